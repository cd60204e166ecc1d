use std::time::{SystemTime, UNIX_EPOCH};

use crepe_proto::health::HealthListRequest;
use crepe_svc_common::client::Connection;
use crepe_svc_common::config::{Http2, Timeouts};
use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::Validity;
use tonic::{Code, Streaming};
use tonic_health::pb::health_check_response::ServingStatus::{self, NotServing, ServiceUnknown, Serving};
use tonic_health::pb::health_client::HealthClient;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse};

use crate::rig::*;

async fn watch(connection: Connection, service: &str) -> Streaming<HealthCheckResponse> {
    HealthClient::new(connection)
        .watch(HealthCheckRequest { service: service.into() })
        .await
        .unwrap()
        .into_inner()
}

async fn next(stream: &mut Streaming<HealthCheckResponse>) -> Option<ServingStatus> {
    soon(stream.message()).await.unwrap().map(|response| response.status())
}

async fn cause(connection: Connection) -> String {
    connection.check_health().await.unwrap_err().message
}

#[tokio::test]
async fn check_list_and_watch_follow_the_specification() {
    let rig = Rig::start().await;
    let unknown =
        HealthClient::new(rig.connect()).check(HealthCheckRequest { service: "no.Such".into() }).await;
    assert_eq!(unknown.unwrap_err().code(), Code::NotFound);
    let list = async || {
        let mut client = crepe_proto::health::health_client::HealthClient::new(rig.connect());
        let statuses = client.list(HealthListRequest {}).await.unwrap().into_inner().statuses;
        statuses.into_iter().map(|(name, response)| (name, response.status)).collect::<Vec<_>>()
    };
    assert_eq!(list().await, [(String::new(), Serving as i32)]);

    let (mut known, mut unknown) = (watch(rig.connect(), "").await, watch(rig.connect(), "no.Such").await);
    assert_eq!((next(&mut known).await, next(&mut unknown).await), (Some(Serving), Some(ServiceUnknown)));
    assert_eq!(rig.metric("crepe_serving").await, Some(1));
    rig.change(|world| world.storage = Storage::Full);
    assert_eq!(next(&mut known).await, Some(NotServing));
    assert_eq!(list().await, [(String::new(), NotServing as i32)]);
    assert_eq!(cause(rig.connect()).await, "the service is not serving: its storage cannot be written");
    assert_eq!(rig.metric("crepe_serving").await, Some(0));
    rig.change(|world| world.storage = Storage::Sound);
    assert_eq!(next(&mut known).await, Some(Serving));
    // The server has had every chance to end the other stream, or to add to it.
    assert!(futures_util::FutureExt::now_or_never(unknown.message()).is_none());

    rig.running.shutdown().await;
    assert_eq!(
        [next(&mut known).await, next(&mut known).await, next(&mut unknown).await],
        [Some(NotServing), None, None]
    );
}

#[tokio::test]
async fn storage_that_hangs_is_not_health() {
    let timeouts = Timeouts { connect_seconds: 3, ..Timeouts::default() };
    let rig = Rig::with([Validity::days(1); 2], timeouts, Http2::default()).await;
    let mut statuses = watch(rig.connect(), "").await;
    assert_eq!(next(&mut statuses).await, Some(Serving));
    rig.change(|world| world.storage = Storage::Hung);
    assert_eq!(next(&mut statuses).await, Some(NotServing));
}

#[tokio::test]
async fn a_daemon_whose_certificate_or_authority_runs_out_is_not_serving() {
    let (short, long) = (Validity::days(1), Validity::days(9));
    for (validities, expected) in
        [([long, short], "its certificate has expired"), ([short, long], "its authority has expired")]
    {
        let rig = Rig::with(validities, Timeouts::default(), Http2::default()).await;
        let mut statuses = watch(rig.itself(), "").await;
        assert_eq!(next(&mut statuses).await, Some(Serving));
        rig.change(|world| world.later = 2 * DAY);
        assert_eq!(next(&mut statuses).await, Some(NotServing));
        assert!(cause(rig.itself()).await.ends_with(expected));
    }
}

#[tokio::test]
async fn a_reload_mends_an_expired_certificate_and_never_brings_one() {
    let past = Validity { not_before: SystemTime::now() - 2 * DAY, not_after: SystemTime::now() - DAY };
    let future = Validity { not_before: SystemTime::now() + DAY, not_after: SystemTime::now() + 2 * DAY };
    let rig = Rig::with([Validity::days(9), past], Timeouts::default(), Http2::default()).await;
    assert!(cause(rig.itself()).await.ends_with("its certificate has expired"));
    assert!(cause(rig.connect()).await.ends_with("its certificate has expired, or its authority has"));

    let prepare = |validity| {
        rig.gatekeeper.prepare(&issue(&rig.authority, Role::Prover, validity), access(&rig.authority))
    };
    for validity in [past, future] {
        assert!(prepare(validity).err().unwrap().0.starts_with("tls.certificate: "));
    }
    rig.gatekeeper.install(prepare(Validity::days(1)).unwrap());
    rig.connect().check_health().await.unwrap();
}

#[tokio::test]
async fn metrics_have_every_counter_from_the_start_and_each_expiry() {
    let validities = [Validity::days(9), Validity::days(1)];
    let rig = Rig::with(validities, Timeouts::default(), Http2::default()).await;
    for series in [
        r#"crepe_calls_total{service="grpc.health.v1.Health"}"#,
        r#"crepe_denials_total{reason="TLS"}"#,
        r#"crepe_denials_total{reason="WRONG_ROLE"}"#,
        r#"crepe_jobs_total{outcome="OK"}"#,
        r#"crepe_older_proofs_total{outcome="LIMIT"}"#,
        r#"crepe_runs_total{outcome="REJECTED"}"#,
        r#"crepe_runs_total{outcome="INTERNAL"}"#,
        r#"crepe_reloads_total{outcome="REFUSED"}"#,
        r#"crepe_queued{work="run"}"#,
    ] {
        assert_eq!(rig.metric(series).await, Some(0), "{series}");
    }
    let expiry = async |of: &str| {
        rig.metric(&format!("crepe_certificate_expiry_timestamp_seconds{{certificate=\"{of}\"}}")).await
    };
    let end = |validity: Validity| Some(validity.not_after.duration_since(UNIX_EPOCH).unwrap().as_secs());
    assert_eq!([expiry("submitter_authority").await, expiry("own").await], validities.map(end));

    let renewed = Validity::days(5);
    let gate = rig.gatekeeper.prepare(&issue(&rig.authority, Role::Prover, renewed), access(&rig.authority));
    rig.gatekeeper.install(gate.unwrap());
    assert_eq!(expiry("own").await, end(renewed));
}
