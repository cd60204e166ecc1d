//! A client that writes HTTP/2's frames by hand.

use std::sync::Arc;

use crepe_svc_common::config::{Http2, Timeouts};
use crepe_svc_common::pki::Validity;
use rustls_pki_types::pem::PemObject;
use rustls_pki_types::{CertificateDer, PrivateKeyDer};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_rustls::client::TlsStream;

use crate::rig::*;

const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
const HEADERS: u8 = 1;
const RESET: u8 = 3;
const SETTINGS: u8 = 4;
const PING: u8 = 6;
const GO_AWAY: u8 = 7;

async fn connect(rig: &Rig) -> TlsStream<TcpStream> {
    let (tls, mut roots) = (rig.submitter(), rustls::RootCertStore::empty());
    roots
        .add(CertificateDer::from_pem_slice(rig.authority.issued().certificate.as_bytes()).unwrap())
        .unwrap();
    let certificate = CertificateDer::from_pem_slice(&tls.certificate.read("").unwrap()).unwrap();
    let key = PrivateKeyDer::from_pem_slice(&tls.key.read("").unwrap()).unwrap();
    #[allow(deprecated, reason = "ring is the provider that the daemons use")]
    let builder =
        rustls::ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    let builder = builder.with_safe_default_protocol_versions().unwrap().with_root_certificates(roots);
    let config = builder.with_client_auth_cert(vec![certificate], key).unwrap();
    let socket = TcpStream::connect(rig.running.local_addr()).await.unwrap();
    tokio_rustls::TlsConnector::from(Arc::new(config))
        .connect("127.0.0.1".try_into().unwrap(), socket)
        .await
        .unwrap()
}

fn frame(kind: u8, flags: u8, stream: u32, payload: &[u8]) -> Vec<u8> {
    [&(payload.len() as u32).to_be_bytes()[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat()
}

/// The kind of the next frame that answers a ping or ends the connection.
async fn verdict(stream: &mut TlsStream<TcpStream>) -> u8 {
    loop {
        let mut head = [0; 9];
        stream.read_exact(&mut head).await.unwrap();
        stream
            .read_exact(&mut vec![0; u32::from_be_bytes([0, head[0], head[1], head[2]]) as usize])
            .await
            .unwrap();
        if [PING, GO_AWAY].contains(&head[3]) {
            return head[3];
        }
    }
}

#[tokio::test]
async fn a_client_can_cancel_all_of_its_calls_at_once_again_and_again() {
    const END_HEADERS: u8 = 4;
    const CANCEL: u32 = 8;
    let rig = Rig::start().await;
    let mut stream = connect(&rig).await;
    stream.write_all(&[PREFACE, &frame(SETTINGS, 0, 0, &[])].concat()).await.unwrap();
    // POST, https, and a path that is spelt out.
    let path = b"/grpc.health.v1.Health/Watch";
    let headers = [&[0x83, 0x87, 0x04, path.len() as u8][..], path].concat();
    let mut ids = (1..).step_by(2);
    for _ in 0..6 {
        let cancelled = |id| {
            [frame(HEADERS, END_HEADERS, id, &headers), frame(RESET, 0, id, &CANCEL.to_be_bytes())].concat()
        };
        let burst: Vec<_> =
            ids.by_ref().take(1024).flat_map(cancelled).chain(frame(PING, 0, 0, &[0; 8])).collect();
        stream.write_all(&burst).await.unwrap();
        stream.flush().await.unwrap();
        assert_eq!(soon(verdict(&mut stream)).await, PING);
    }
}

#[tokio::test]
async fn a_peer_that_falls_silent_after_tls_is_closed_and_an_idle_one_is_not() {
    let (timeouts, http2) = (
        Timeouts { connect_seconds: 3, ..Timeouts::default() },
        Http2 { keepalive_seconds: 2, ..Http2::default() },
    );
    let rig = Rig::with([Validity::days(1); 2], timeouts, http2).await;
    let mut idle = tonic_health::pb::health_client::HealthClient::new(rig.connect());
    let mut statuses =
        idle.watch(tonic_health::pb::HealthCheckRequest::default()).await.unwrap().into_inner();
    statuses.message().await.unwrap();

    let greeting = [PREFACE, &frame(SETTINGS, 0, 0, &[])].concat();
    for sent in [0, PREFACE.len() - 1, greeting.len()] {
        let mut stream = connect(&rig).await;
        stream.write_all(&greeting[..sent]).await.unwrap();
        stream.flush().await.unwrap();
        let _ = soon(stream.read_to_end(&mut Vec::new())).await;
    }
    assert!(rig.metric(r#"crepe_denials_total{reason="SILENT"}"#).await >= Some(2));
    rig.change(|world| world.storage = Storage::Full);
    assert!(soon(statuses.message()).await.unwrap().is_some());
}
