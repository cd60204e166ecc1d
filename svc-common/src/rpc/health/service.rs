//! `grpc.health.v1.Health`. All of a daemon's services share one status.

use crepe_proto::health::health_check_response::ServingStatus;
use crepe_proto::health::health_server::Health;
use crepe_proto::health::{HealthCheckRequest, HealthCheckResponse, HealthListRequest, HealthListResponse};
use futures_util::stream::{self, BoxStream, StreamExt};
use tokio::sync::watch;
use tonic::metadata::MetadataValue;
use tonic::{Request, Response, Status};

use super::Fault;

/// The header in which `Check` says why the daemon is not serving.
pub(crate) const CAUSE_KEY: &str = "crepe-not-serving";

pub(crate) struct HealthApi {
    /// The empty name, which stands for the daemon, is among them.
    pub services: Vec<&'static str>,
    pub faults: watch::Receiver<Fault>,
}

fn answer(is_known: bool, fault: Fault) -> HealthCheckResponse {
    let status = match (is_known, fault) {
        (false, _) => ServingStatus::ServiceUnknown,
        (true, None) => ServingStatus::Serving,
        (true, Some(_)) => ServingStatus::NotServing,
    };
    HealthCheckResponse { status: status.into() }
}

impl HealthApi {
    fn knows(&self, request: &Request<HealthCheckRequest>) -> bool {
        self.services.contains(&request.get_ref().service.as_str())
    }
}

#[tonic::async_trait]
impl Health for HealthApi {
    type WatchStream = BoxStream<'static, Result<HealthCheckResponse, Status>>;

    async fn check(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        if !self.knows(&request) {
            return Err(Status::not_found("no such service"));
        }
        let fault = *self.faults.borrow();
        let mut response = Response::new(answer(true, fault));
        if let Some(cause) = fault {
            response.metadata_mut().insert(CAUSE_KEY, MetadataValue::from_static(cause));
        }
        Ok(response)
    }

    async fn list(&self, _: Request<HealthListRequest>) -> Result<Response<HealthListResponse>, Status> {
        let status = answer(true, *self.faults.borrow());
        let statuses = self.services.iter().map(|&service| (service.into(), status)).collect();
        Ok(Response::new(HealthListResponse { statuses }))
    }

    async fn watch(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        let is_known = self.knows(&request);
        let changes = stream::unfold((self.faults.clone(), None), move |(mut faults, sent)| async move {
            let fault = *faults.wait_for(|&fault| Some(answer(is_known, fault)) != sent).await.ok()?;
            let next = answer(is_known, fault);
            Some((Ok(next), (faults, Some(next))))
        });
        Ok(Response::new(changes.boxed()))
    }
}
