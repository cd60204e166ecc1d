//! Lets the daemons' tests run on either database.
//!
//! They use SQLite, unless `integration-tests/scripts/with-postgres` has started a server for them. Then each
//! `data_dir` stands for a database there, and a database in memory for a new one.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use crepe_svc_common::config::DataDir;
use crepe_svc_common::program::Program;
use crepe_svc_common::request::random_id;
use crepe_svc_common::sql::{self, DatabaseUrl};
use rusqlite::Connection;
use rusqlite::types::Value;

const SERVER: &str = "CREPE_TEST_POSTGRES";

pub fn is_postgres() -> bool {
    std::env::var_os(SERVER).is_some()
}

fn psql(url: &str, sql: &str) -> String {
    let output = Command::new("psql")
        .args([url, "-XAtq", &format!("--command={sql}")])
        .output()
        .expect("psql is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).trim_end().into()
}

/// The URL of the database that `data_dir` stands for, which is made if need be. It has no options.
pub fn url_text(data_dir: &DataDir) -> String {
    let server = std::env::var(SERVER).expect("this test runs under integration-tests/scripts/with-postgres");
    let mut hasher = DefaultHasher::new();
    match data_dir {
        DataDir::Path(folder) => folder.hash(&mut hasher),
        DataDir::Memory => random_id().hash(&mut hasher),
    }
    let name = format!("test_{:x}", hasher.finish());
    if psql(&server, &format!("SELECT 1 FROM pg_database WHERE datname = '{name}'")).is_empty() {
        psql(&server, &format!("CREATE DATABASE {name}"));
    }
    format!("{}/{name}", server.rsplit_once('/').expect("the URL names a database").0)
}

/// A daemon's `database_url`.
pub fn url(data_dir: &DataDir) -> Option<DatabaseUrl> {
    is_postgres().then(|| url_text(data_dir).parse().unwrap())
}

/// Writes a SQLite database, which a daemon then opens in place or through [`import_restored`].
pub fn restore<P: Program>(folder: &Path, dump: &str) {
    Connection::open(folder.join(P::SCHEMA.file_name)).unwrap().execute_batch(dump).unwrap();
}

/// Like [`restore`], for a `dump` of PostgreSQL.
pub fn restore_postgres(folder: &Path, dump: &str) {
    psql(&url_text(&DataDir::Path(folder.into())), dump);
}

/// Moves what [`restore`] has written to the daemon's `database_url`, if it has one.
pub async fn import_restored<P: Program>(program: &P) {
    let DataDir::Path(folder) = program.basics().data_dir else { return };
    let file = folder.join(P::SCHEMA.file_name);
    if is_postgres() && file.exists() {
        sql::import(program.storage(), &file).await.unwrap();
        std::fs::remove_file(file).unwrap();
    }
}

/// Runs one statement behind a daemon's back. Returns the first value that it gives, as text.
pub fn query<P: Program>(folder: &Path, sql: &str) -> String {
    let file = folder.join(P::SCHEMA.file_name);
    if !file.exists() {
        return psql(&url_text(&DataDir::Path(folder.into())), sql);
    }
    match Connection::open(file).unwrap().query_row(sql, (), |row| row.get(0)) {
        Ok(Value::Integer(number)) => number.to_string(),
        Ok(Value::Text(text)) => text,
        Err(rusqlite::Error::QueryReturnedNoRows) => String::new(),
        other => format!("{:?}", other.unwrap()),
    }
}

/// Only a hung test runs out of tries.
pub async fn wait_until(what: &str, mut holds: impl AsyncFnMut() -> bool) {
    for _ in 0..3600 {
        if holds().await {
            return;
        }
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    panic!("gave up waiting until {what}");
}
