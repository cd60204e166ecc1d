use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use crepe_core::protocol::Version;
use crepe_proto::v1::{self, Reason};
use crepe_prover::{Config, Settings};
use crepe_svc_common::Hooks;
use crepe_svc_common::client::Connection;
use crepe_svc_common::clock::Clock;
use crepe_svc_common::config::{DataDir, Pem, is_default, load};
use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::Validity;

use crate::rig::*;

const DAY: Duration = Duration::from_secs(24 * 3600);

struct SetClock(Mutex<SystemTime>);

impl Clock for SetClock {
    fn now(&self) -> SystemTime {
        *self.0.lock().unwrap()
    }
}

async fn refusal(connection: &Connection) -> v1::Failure {
    connection.prover().list_submissions(v1::ListSubmissionsRequest::default()).await.unwrap_err().into()
}

#[tokio::test]
async fn certificates_are_refused_with_the_cause() {
    let mut rig = Rig::new();
    let stolen = rig.vendor.issue(Role::Submitter, "build", &[], Validity::days(1)).unwrap();
    rig.config.tls.revoked.push(stolen.fingerprint().unwrap());
    let prover = rig.start().await;
    let past = Validity { not_before: SystemTime::now() - 2 * DAY, not_after: SystemTime::now() - DAY };

    for (tls, reason, cause) in [
        (stolen.tls(), Reason::Unauthenticated, "revoked"),
        (
            rig.vendor.issue(Role::Submitter, "build", &[], past).unwrap().tls(),
            Reason::Unauthenticated,
            "expired",
        ),
        (certificate(&Rig::new().vendor, Role::Submitter, "build"), Reason::Unauthenticated, "authority"),
        (certificate(&rig.customers[0], Role::Submitter, "build"), Reason::WrongRole, "submitter"),
        (certificate(&rig.customers[0], Role::Verifier, "build"), Reason::WrongRole, "submitter"),
        (rig.config.tls.clone(), Reason::WrongRole, "submitter"),
    ] {
        let failure = refusal(&rig.connect(&prover, &tls)).await;
        assert!(failure.reason() == reason && failure.message.contains(cause), "{cause}: {failure:?}");
    }
}

#[tokio::test]
async fn an_open_connection_does_not_outlast_its_certificate() {
    let (rig, start) = (Rig::new(), SystemTime::now());
    let clock = Arc::new(SetClock(start.into()));
    let prover = crepe_prover::start_with(rig.config.clone(), Hooks { clock: clock.clone(), on_run: None })
        .await
        .unwrap();
    let connection = rig.connect(&prover, &certificate(&rig.vendor, Role::Submitter, "build"));
    let submission = submit(&mut connection.prover(), true_claim()).await.unwrap();
    assert_eq!(submission.create_time.unwrap().seconds, crepe_proto::Timestamp::from(start).seconds);

    *clock.0.lock().unwrap() += 2 * DAY;
    assert_eq!(refusal(&connection).await.reason(), Reason::Unauthenticated);
}

#[tokio::test]
async fn a_daemon_checks_its_own_health_and_no_one_elses() {
    let mut rig = Rig::new();
    rig.config.tls = certificate(&Rig::new().vendor, Role::Prover, "from-a-third-authority");
    let prover = rig.start().await;
    let itself = Connection::to_itself(prover.local_addr(), &rig.config.tls).unwrap();
    itself.check_health().await.unwrap();
    assert_eq!(refusal(&itself).await.reason(), Reason::Unauthenticated);

    let trusted = certificate(&rig.vendor, Role::Submitter, "build");
    assert_eq!(
        reason(Connection::to_itself(prover.local_addr(), &trusted).unwrap().check_health().await),
        Reason::Unavailable
    );
    prover.shutdown().await;
    assert_eq!(reason(itself.check_health().await), Reason::Unavailable);
}

#[tokio::test]
async fn metrics_count_work_without_saying_what_it_found() {
    let mut rig = Rig::new();
    rig.config.metrics_listen = Some(rig.config.listen);
    let prover = rig.start().await;
    for request in [true_claim(), equal(hidden("MARKER"), hidden("b"))] {
        submit(&mut rig.submitter(&prover, "build"), request).await.unwrap();
    }
    let page = metrics(&prover).await;
    assert!(
        page.contains("crepe_jobs_total{outcome=\"OK\"} 2\n")
            && page.contains("crepe_reserved_memory_mib 0\n"),
        "{page}"
    );
    assert!(!page.contains("MARKER"));
}

#[tokio::test]
async fn bad_settings_are_named_at_the_start() {
    let rig = Rig::new();
    type Change = fn(&mut Config);
    let changes: [(Change, &str); 6] = [
        (|config| config.capacity.max_jobs = 0, "capacity.max_jobs"),
        (|config| config.capacity.memory_mib = 1, "capacity.memory_mib"),
        (|config| config.http2.stream_window_mib = 4096, "http2.stream_window_mib"),
        (|config| config.verifiers[1].name = "first".into(), "verifiers"),
        (|config| config.submitters.ca = vec![Pem::file("no-such-file.pem")], "submitters.ca"),
        (|config| config.tls.key = Rig::new().config.tls.key, "tls.key"),
    ];
    for (change, key) in changes {
        let mut config = rig.config.clone();
        change(&mut config);
        let error = crepe_prover::start(config).await.err().unwrap().to_string();
        assert!(error.starts_with(&format!("{key}: ")), "{error}");
    }
}

#[test]
fn the_sample_configuration_shows_the_defaults() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config: Config = load(&folder.join("sample.toml"), "CREPE_SAMPLE").unwrap();
    assert_eq!(config.data_dir, DataDir::Path(folder.join("prover-data")));
    assert!(
        is_default(&config.capacity)
            && is_default(&config.timeouts)
            && is_default(&config.http2)
            && is_default(&config.log)
    );
    let defaults = Settings::from(config);
    let comments = format!(
        "# min_protocol = {}\n# head_start_seconds = {}\n",
        defaults.min_protocol, defaults.head_start_seconds
    );
    assert!(include_str!("../../sample.toml").contains(&comments));
}

#[test]
fn the_keys_beside_config_are_read_from_the_same_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("prover.toml");
    let read = |keys: &str| {
        std::fs::write(&path, format!("{keys}\n{}", include_str!("../../sample.toml"))).unwrap();
        load::<Settings>(&path, "CREPE_SAMPLE").map_err(|error| error.to_string())
    };
    let settings = read("min_protocol = 2\nhead_start_seconds = 9").unwrap();
    assert_eq!((settings.min_protocol, settings.head_start_seconds), (Version::V2, 9));
    // A program that reads only a `Config` must not run with a protocol that the owner has turned off.
    assert!(load::<Config>(&path, "CREPE_SAMPLE").unwrap_err().to_string().contains("unknown field"));

    for (keys, cause) in [
        ("min_protocol = 0", "0 is not between 1 and 2 in `min_protocol`"),
        ("min_protocol = 3", "3 is not between 1 and 2 in `min_protocol`"),
        ("min_protocol = 'two'", "in `min_protocol`"),
        ("head_start_seconds = -1", "in `head_start_seconds`"),
        ("min_protocl = 2", "`min_protocol`"),
    ] {
        let error = read(keys).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }

    let settings = read("").unwrap();
    let config: Config = load(&path, "CREPE_SAMPLE").unwrap();
    assert_eq!(format!("{:?}", Settings::from(config)), format!("{settings:?}"));
}
