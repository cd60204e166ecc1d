//! What only a server can do or get wrong.

use std::sync::atomic::{AtomicU32, Ordering};

use crepe_proto::v1::Reason;
use crepe_svc_common::database::Schema;
use crepe_svc_common::sql::Tables;
use crepe_test_store::url_text;

use crate::rig::*;

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn replicas_that_start_and_write_together_take_turns() {
    assert_writers_take_turns(&Rig::new()).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_lost_connection_fails_a_write_and_only_delays_a_patient_one() {
    const CUT: &str = "SELECT pg_terminate_backend(pg_backend_pid())";
    let database = Rig::new().open().await.unwrap();
    let cut = database.write(|db| add(db, "lost").and(db.execute(CUT, &[]))).await;
    assert_eq!(cut.unwrap_err().reason(), Reason::Unavailable);
    let tries = AtomicU32::new(0);
    let patient = database.write_patiently(move |db| {
        add(db, "kept")?;
        if tries.fetch_add(1, Ordering::SeqCst) < 2 { db.execute(CUT, &[]) } else { Ok(0) }
    });
    patient.await.unwrap();
    assert_eq!(notes(&database).await, ["kept"]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_change_that_ignores_a_failed_statement_is_not_acknowledged() {
    let database = Rig::new().open().await.unwrap();
    database.write(|db| add(db, "a").map(|()| add(db, "a").is_ok())).await.unwrap_err();
    assert_eq!(notes(&database).await, [""; 0]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_replica_that_freezes_in_a_transaction_holds_up_no_other() {
    let mut rig = Rig::new();
    let other = rig.open().await.unwrap();
    rig.tuning.lease_seconds = 4;
    let frozen = rig.open().await.unwrap();
    let ((freeze, has_frozen), (thaw, thawed)) =
        (tokio::sync::oneshot::channel(), std::sync::mpsc::channel());
    let freezing = frozen.write(move |db| {
        add(db, "stale")?;
        freeze.send(()).unwrap();
        Ok(thawed.recv())
    });
    let overtaking = async {
        has_frozen.await.unwrap();
        other.write(|db| add(db, "fresh")).await.unwrap();
        thaw.send(()).unwrap();
    };
    assert_eq!(tokio::join!(freezing, overtaking).0.unwrap_err().reason(), Reason::Unavailable);
    assert_eq!(notes(&frozen).await, ["fresh"]);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn commits_are_durable_whatever_the_servers_default() {
    let mut rig = Rig::new();
    rig.url =
        Some(format!("{}?options=-csynchronous_commit%3Doff", url_text(&rig.data_dir)).parse().unwrap());
    let database = rig.open().await.unwrap();
    let setting = database.write(|db| db.value("SELECT current_setting('synchronous_commit')", &[])).await;
    assert_eq!(setting, Ok(Some("on".to_owned())));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn older_tables_are_upgraded_and_newer_or_another_daemons_refused() {
    const FIRST: &str = "CREATE TABLE notes (position BIGINT, text TEXT)";
    let mut rig = Rig::new();
    rig.tables = Tables::new(SCHEMA, &[FIRST]);
    rig.open().await.unwrap().write(|db| add(db, "old")).await.unwrap();
    rig.tables = Tables::new(SCHEMA, &[FIRST, "UPDATE notes SET text = text || 'er'"]);
    rig.open().await.unwrap();
    assert_eq!(notes(&rig.open().await.unwrap()).await, ["older"]);

    rig.tables = Tables::new(SCHEMA, &[FIRST]);
    assert!(rig.refusal().await.contains("version 2"));
    rig.tables = Tables::new(Schema { file_name: "other.db", ..SCHEMA }, &[]);
    assert!(rig.refusal().await.contains("a database of its own"));
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn each_sslmode_checks_what_it_promises() {
    let (mut rig, files) = (Rig::new(), std::env::var("CREPE_TEST_POSTGRES_FILES").unwrap());
    let url = url_text(&rig.data_dir);
    for (host, options, expected) in [
        ("127.0.0.1", "sslmode=disable", Ok(false)),
        ("127.0.0.1", "", Ok(true)),
        ("127.0.0.1", "sslmode=require", Ok(true)),
        ("127.0.0.1", "sslmode=require&sslrootcert=stranger.pem", Err("UnknownIssuer")),
        ("127.0.0.1", "sslmode=verify-ca&sslrootcert=ca.pem", Ok(true)),
        ("127.0.0.1", "sslmode=verify-full&sslrootcert=ca.pem", Err("not valid for name")),
        ("localhost", "sslmode=verify-full&sslrootcert=ca.pem", Ok(true)),
        ("localhost", "sslmode=verify-full&sslrootcert=stranger.pem", Err("UnknownIssuer")),
        ("localhost", "sslrootcert=absent.pem", Err("absent.pem")),
    ] {
        let options = options.replace("sslrootcert=", &format!("sslrootcert={files}/"));
        rig.url = Some(format!("{}?{options}", url.replace("127.0.0.1", host)).parse().unwrap());
        match expected {
            Err(cause) => assert!(rig.refusal().await.contains(cause), "{options}: {}", rig.refusal().await),
            Ok(is_encrypted) => {
                let sql = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
                let found = rig.open().await.unwrap().read(|db| db.value(sql, &[])).await;
                assert_eq!(found, Ok(Some(is_encrypted)), "{options}");
            }
        }
    }
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_certificate_stands_in_for_a_password_and_a_wrong_password_is_not_shown() {
    let (mut rig, files) = (Rig::new(), std::env::var("CREPE_TEST_POSTGRES_FILES").unwrap());
    let creating = "CREATE ROLE by_certificate LOGIN IN ROLE test";
    rig.open().await.unwrap().write(|db| db.execute(creating, &[])).await.unwrap();
    let place = url_text(&rig.data_dir).split_once('@').unwrap().1.to_owned();

    rig.url = Some(format!("postgresql://test:MARKER@{place}").parse().unwrap());
    let refusal = rig.refusal().await;
    assert!(refusal.contains("password authentication failed") && !refusal.contains("MARKER"), "{refusal}");
    let (url, name) = (format!("postgresql://by_certificate@{place}"), format!("{files}/by_certificate"));
    rig.url = Some(url.parse().unwrap());
    assert!(rig.refusal().await.contains("certificate"));
    rig.url = Some(format!("{url}?sslcert={name}.pem&sslkey={name}.key").parse().unwrap());
    rig.open().await.unwrap();
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn the_probe_fails_on_a_full_disk_on_newer_tables_and_when_its_write_does() {
    for (fault, cause) in [
        ("DO $$ BEGIN RAISE disk_full; END $$", "disk is full"),
        ("UPDATE crepe_notes_version SET version = 2", "version 2"),
        ("ALTER TABLE crepe_notes_version ADD CHECK (FALSE) NOT VALID", "check constraint"),
    ] {
        let database = Rig::new().open().await.unwrap();
        assert_eq!(database.probe()().await, Ok(()));
        let _ = database.write(|db| db.execute(fault, &[])).await;
        assert!(database.probe()().await.unwrap_err().contains(cause), "{fault}");
    }
}
