//! `database_url`: a libpq URL, whose password is never shown.

use std::fmt;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use percent_encoding::percent_decode_str;
use serde::{Deserialize, Deserializer};
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode};

use super::{ConfigError, Resolve};

const KEY: &str = "database_url";

/// Shorter than the idle timeouts of common balancers and firewalls.
const KEEPALIVE_IDLE: Duration = Duration::from_secs(30);

/// Where a PostgreSQL database is, and how to reach it safely.
#[derive(Clone)]
pub struct DatabaseUrl {
    config: Box<Config>,
    tls: Tls,
}

/// What is checked of the server's certificate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Checks {
    Nothing,
    Issuer,
    #[default]
    IssuerAndName,
}

/// The files are read for each connection, so a rotated certificate needs no restart.
#[derive(Clone, Default)]
pub(crate) struct Tls {
    pub(crate) checks: Checks,
    /// The system's, if there is no file.
    pub(crate) roots: Option<PathBuf>,
    pub(crate) certificate: Option<PathBuf>,
    pub(crate) key: Option<PathBuf>,
}

impl DatabaseUrl {
    pub(crate) fn config(&self, connect_timeout: Duration) -> Config {
        let mut config = (*self.config).clone();
        config.connect_timeout(self.config.get_connect_timeout().copied().unwrap_or(connect_timeout));
        config.keepalives_idle(self.config.get_keepalives_idle().min(KEEPALIVE_IDLE));
        config.application_name(self.config.get_application_name().unwrap_or("crepe"));
        config
    }

    pub(crate) fn tls(&self) -> Tls {
        self.tls.clone()
    }
}

impl FromStr for DatabaseUrl {
    type Err = ConfigError;

    fn from_str(url: &str) -> Result<Self, ConfigError> {
        parse(url).map_err(|problem| ConfigError::at(KEY, problem))
    }
}

impl<'de> Deserialize<'de> for DatabaseUrl {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

/// No problem quotes the URL: a slip in its password puts parts of that anywhere.
fn parse(url: &str) -> Result<DatabaseUrl, &'static str> {
    const MALFORMED: &str = "expected postgresql://USER:PASSWORD@HOST:PORT/DATABASE?OPTION=VALUE with known options, \
                             and with any other @, and / and ? in the password, written as %40, %2F and %3F";
    let rest = url.strip_prefix("postgresql://").or(url.strip_prefix("postgres://")).ok_or(MALFORMED)?;
    let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (authority, database) = place.split_once('/').unwrap_or((place, ""));
    if authority.matches('@').count() > 1 || database.contains('@') || query.contains('@') {
        return Err(MALFORMED);
    }

    // The driver knows only three of libpq's modes, and none of its files.
    let (mut mode, mut tls, mut others) = (None, Tls::default(), Vec::new());
    for option in query.split('&').filter(|option| !option.is_empty()) {
        let (name, value) = option.split_once('=').ok_or(MALFORMED)?;
        let value = percent_decode_str(value).decode_utf8().map_err(|_| MALFORMED)?.into_owned();
        match name {
            "sslmode" => mode = Some(value),
            "sslrootcert" => tls.roots = Some(PathBuf::from(value)),
            "sslcert" => tls.certificate = Some(value.into()),
            "sslkey" => tls.key = Some(value.into()),
            _ => others.push(option),
        }
    }
    let mut config: Config =
        format!("postgresql://{place}?{}", others.join("&")).parse().map_err(|_| MALFORMED)?;
    if config.get_hosts().is_empty() && config.get_hostaddrs().is_empty() {
        return Err("it names no host; for a Unix socket, add ?host=FOLDER");
    }
    if tls.certificate.is_some() != tls.key.is_some() {
        return Err("sslcert and sslkey go together");
    }

    let has_roots = tls.roots.is_some();
    tls.roots.take_if(|roots| roots.as_os_str() == "system");
    let default = if is_local(&config) && !has_roots { "prefer" } else { "verify-full" };
    let (wanted, checks) = match mode.as_deref().unwrap_or(default) {
        "disable" => (SslMode::Disable, Checks::Nothing),
        "allow" | "prefer" => (SslMode::Prefer, Checks::Nothing),
        "require" if !has_roots => (SslMode::Require, Checks::Nothing),
        "require" | "verify-ca" if tls.roots.is_some() => (SslMode::Require, Checks::Issuer),
        "require" | "verify-ca" => {
            return Err(
                "anyone can get a certificate from the system's authorities; name a file in sslrootcert, \
                        or use sslmode=verify-full",
            );
        }
        "verify-full" => (SslMode::Require, Checks::IssuerAndName),
        _ => return Err("sslmode is one of disable, allow, prefer, require, verify-ca and verify-full"),
    };
    config.ssl_mode(wanted);
    Ok(DatabaseUrl { config: config.into(), tls: Tls { checks, ..tls } })
}

/// Whether no connection leaves this machine.
fn is_local(config: &Config) -> bool {
    let is_local = |host: &Host| match host {
        Host::Tcp(name) => name == "localhost" || name.parse().is_ok_and(|ip: IpAddr| ip.is_loopback()),
        Host::Unix(_) => true,
    };
    match config.get_hostaddrs() {
        [] => config.get_hosts().iter().all(is_local),
        dialled => dialled.iter().all(IpAddr::is_loopback),
    }
}

impl Resolve for DatabaseUrl {
    fn resolve(&mut self, folder: &Path) {
        let Tls { roots, certificate, key, .. } = &mut self.tls;
        [roots, certificate, key].into_iter().flatten().for_each(|path| *path = folder.join(&*path));
    }
}

/// The hosts and the database.
impl fmt::Display for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |host: &Host| match host {
            Host::Tcp(name) => name.clone(),
            Host::Unix(folder) => folder.display().to_string(),
        };
        let hosts: Vec<_> = self.config.get_hosts().iter().map(name).collect();
        let database = self.config.get_dbname().or(self.config.get_user()).unwrap_or_default();
        write!(f, "{database:?} at {}", hosts.join(","))
    }
}

impl fmt::Debug for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DatabaseUrl({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tls_is_checked_in_full_off_loopback_unless_the_url_says_otherwise() {
        for (rest, mode, checks) in [
            ("db.example/d", SslMode::Require, Checks::IssuerAndName),
            ("10.0.0.1/d", SslMode::Require, Checks::IssuerAndName),
            ("localhost,db.example/d", SslMode::Require, Checks::IssuerAndName),
            ("localhost/d?hostaddr=10.0.0.1", SslMode::Require, Checks::IssuerAndName),
            ("localhost/d?host=db.example", SslMode::Require, Checks::IssuerAndName),
            ("localhost/d?sslrootcert=ca.pem", SslMode::Require, Checks::IssuerAndName),
            ("db.example/d?sslrootcert=system", SslMode::Require, Checks::IssuerAndName),
            ("localhost/d", SslMode::Prefer, Checks::Nothing),
            ("[::1]:5433/d", SslMode::Prefer, Checks::Nothing),
            ("/d?host=/run/postgresql", SslMode::Prefer, Checks::Nothing),
            ("db.example/d?sslmode=disable", SslMode::Disable, Checks::Nothing),
            ("db.example/d?sslmode=require", SslMode::Require, Checks::Nothing),
            ("db.example/d?sslmode=require&sslrootcert=ca.pem", SslMode::Require, Checks::Issuer),
            ("db.example/d?sslrootcert=ca.pem&sslmode=verify-ca", SslMode::Require, Checks::Issuer),
        ] {
            let url = parse(&format!("postgresql://u:p@{rest}")).unwrap();
            assert_eq!((url.config.get_ssl_mode(), url.tls.checks), (mode, checks), "{rest}");
        }
    }

    #[test]
    fn no_part_of_a_password_is_shown_however_it_is_written() {
        for (url, is_valid) in [
            ("postgresql://u:MARKER@h/d", true),
            ("postgres://u:a%40MARKER@h/d", true),
            ("postgresql://u@h/d?password=MARKER", true),
            ("postgresql://u:a@MARKER@h/d", false),
            ("postgresql://u:a@MARKER/b@h/d", false),
            ("postgresql://u:a@MARKER?b=c@h/d", false),
            ("postgresql://u:1/MARKER@h/d", false),
            ("postgresql://u:a?MARKER@h/d", false),
            ("postgresql://u:MARKER/d", false),
            ("postgresql://u:MARKER@h/d?MARKER=1", false),
            ("postgresql://u:MARKER@h/d?sslmode=MARKER", false),
            ("postgresql://u:MARKER@h/d?sslmode=verify-ca", false),
            ("postgresql://u:MARKER@h/d?sslcert=c.pem", false),
            ("postgresql://u:MARKER@/d", false),
            ("host=h password=MARKER", false),
        ] {
            let parsed = url.parse::<DatabaseUrl>();
            assert_eq!(
                (parsed.is_ok(), format!("{parsed:?}").contains("MARKER")),
                (is_valid, false),
                "{url}"
            );
        }
    }
}
