//! The plain HTTP port from which Prometheus reads the metrics.

use std::convert::Infallible;
use std::sync::Arc;

use http::{Response, StatusCode, header};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use crate::Daemon;
use crate::metrics::Metrics;

const CONTENT_TYPE: &str = "application/openmetrics-text; version=1.0.0; charset=utf-8";
const MAX_SCRAPES: usize = 16;

/// Answers `GET /metrics` until the daemon drains.
pub(super) async fn serve(daemon: Arc<Daemon>, listener: TcpListener) {
    let scrapes = Arc::new(Semaphore::new(MAX_SCRAPES));
    while let Some((socket, _)) = daemon.accept(&listener).await {
        let Ok(permit) = scrapes.clone().try_acquire_owned() else { continue };
        let scraped = daemon.clone();
        daemon.spawn(async move {
            let service = service_fn(|request| {
                std::future::ready(Ok::<_, Infallible>(respond(&scraped.metrics, request.uri().path())))
            });
            let scrape =
                http1::Builder::new().keep_alive(false).serve_connection(TokioIo::new(socket), service);
            let _ = scraped.unless_draining(tokio::time::timeout(scraped.timeouts.connect(), scrape)).await;
            drop(permit);
        });
    }
}

fn respond(metrics: &Metrics, path: &str) -> Response<String> {
    let mut response = Response::new(String::new());
    if let Some(text) = (path == "/metrics").then(|| metrics.to_text()).flatten() {
        *response.body_mut() = text;
        response.headers_mut().insert(header::CONTENT_TYPE, header::HeaderValue::from_static(CONTENT_TYPE));
    } else {
        *response.status_mut() = StatusCode::NOT_FOUND;
    }
    response
}
