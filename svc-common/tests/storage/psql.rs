//! The servers of `with-postgres`, and what `psql` and a daemon each make of a URL.

use std::process::Command;

use crate::rig::Rig;

/// The folder of the servers' files and Unix sockets.
pub fn files() -> String {
    std::env::var("CREPE_TEST_POSTGRES_FILES").expect("this test runs under with-postgres")
}

fn read(file: &str) -> String {
    std::fs::read_to_string(format!("{}/{file}", files())).unwrap().trim().into()
}

/// Of `main`, `spare`, `standby` or `pooler`.
pub fn port(server: &str) -> String {
    read(&format!("{server}.port"))
}

/// Of every role.
pub fn password() -> String {
    read("password")
}

pub fn psql(url: &str, sql: &str) -> Result<String, String> {
    // The files in the user's own ~/.postgresql must not count.
    let output = Command::new("psql").args([url, "-XAtqw", "-c", sql]).env("HOME", files()).output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() { Ok(text(&output.stdout)) } else { Err(text(&output.stderr)) }
}

/// Runs openssl among the servers' files.
pub fn openssl(arguments: &str) {
    let output =
        Command::new("openssl").args(arguments.split_whitespace()).current_dir(files()).output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
}

const SESSION: &str =
    "SELECT concat_ws(' ', session_user, current_database(), current_setting('port'), version)
                       FROM pg_stat_ssl WHERE pid = pg_backend_pid()";

/// The user, database, port and version of TLS with which a daemon is connected.
pub async fn daemons_session(url: &str) -> Result<String, String> {
    let rig = Rig::at(Some(url.parse().map_err(|error| format!("{error}"))?));
    let database = rig.open().await.map_err(|error| error.to_string())?;
    Ok(database.read(|db| db.value(SESSION, &[])).await.unwrap().unwrap())
}

pub fn psqls_session(url: &str) -> Result<String, String> {
    psql(url, SESSION)
}

/// Asserts that psql and a daemon get the same session, or else that both are refused, the daemon for this `cause`.
pub async fn assert_like_psql(url: &str, cause: Option<&str>) {
    let (ours, theirs) = (daemons_session(url).await, psqls_session(url));
    let is_alike = match (&ours, cause) {
        (Err(refusal), Some(cause)) => {
            theirs.is_err()
                && refusal.to_lowercase().contains(&cause.to_lowercase())
                && !refusal.contains(&password())
        }
        (ours, _) => cause.is_none() && ours.is_ok() && *ours == theirs,
    };
    assert!(is_alike, "{url}\nexpected: {cause:?}\ndaemon: {ours:?}\npsql: {theirs:?}");
}
