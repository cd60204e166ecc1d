//! `database_url`: a libpq URL, whose password is never shown.

mod options;
mod security;
mod syntax;
#[cfg(test)]
mod tests;

use std::fmt;
use std::net::IpAddr;
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer};
use tokio_postgres::Config;
use tokio_postgres::config::{ChannelBinding, LoadBalanceHosts, SslNegotiation, TargetSessionAttrs};

use super::{ConfigError, Resolve};
use options::{Options, Result};
pub(crate) use security::{Checks, Security};

const DEFAULT_PORT: u16 = 5432;

/// Shorter than the idle timeouts of common balancers and firewalls.
const KEEPALIVE_IDLE: Duration = Duration::from_secs(30);

/// Where a PostgreSQL database is, and how to reach it safely.
#[derive(Clone)]
pub struct DatabaseUrl {
    pub(crate) servers: Vec<Server>,
    /// The settings that are the same for every server, less those of TLS.
    pub(crate) driver: Box<Config>,
    pub(crate) security: Security,
    /// A standby is passed over. The driver can ask only whether a session is read-only.
    pub(crate) needs_primary: bool,
}

/// One entry of the URL's list of hosts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Server {
    /// A name, an address, or the folder of a Unix socket.
    pub host: String,
    /// Is dialled in place of the host, which the certificate must still name.
    pub address: Option<IpAddr>,
    pub port: u16,
}

impl Server {
    pub fn is_unix_socket(&self) -> bool {
        self.address.is_none() && self.host.starts_with('/')
    }

    fn is_local(&self) -> bool {
        match self.address.or(self.host.parse().ok()) {
            Some(address) => address.is_loopback(),
            None => self.host == "localhost" || self.is_unix_socket(),
        }
    }
}

impl FromStr for DatabaseUrl {
    type Err = ConfigError;

    fn from_str(url: &str) -> std::result::Result<Self, ConfigError> {
        parse(url).map_err(|problem| ConfigError::at("database_url", problem))
    }
}

impl<'de> Deserialize<'de> for DatabaseUrl {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        parse(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

fn parse(url: &str) -> Result<DatabaseUrl> {
    let options = syntax::split(url)?;
    options.refuse_unsupported()?;
    options.allow_only("client_encoding", &["UTF8", "UTF-8", "unicode", "auto"])?;
    options.allow_only("gssencmode", &["disable", "prefer"])?;
    options.allow_only("replication", &["false", "off", "no", "0"])?;
    options.allow_only("min_protocol_version", &["3.0"])?;
    options.allow_only("max_protocol_version", &["3.0", "3.2", "latest"])?;

    // A daemon writes, so `standby` and `prefer-standby` are of no use to it.
    let targets = [
        ("any", (TargetSessionAttrs::Any, false)),
        ("primary", (TargetSessionAttrs::Any, true)),
        ("read-write", (TargetSessionAttrs::ReadWrite, false)),
        ("read-only", (TargetSessionAttrs::ReadOnly, false)),
    ];
    let (target, needs_primary) = options.choice("target_session_attrs", &targets)?.unwrap_or(targets[0].1);
    let (servers, mut driver) = (servers(&options)?, Box::new(driver(&options)?));
    driver.target_session_attrs(target);
    let security = Security::new(&options, servers.iter().all(Server::is_local))?;
    Ok(DatabaseUrl { servers, driver, security, needs_primary })
}

fn servers(options: &Options) -> Result<Vec<Server>> {
    let (hosts, addresses, ports) = (options.list("host")?, options.list("hostaddr")?, options.list("port")?);
    let count = hosts.len().max(addresses.len()).max(1);
    if [&hosts, &addresses].iter().any(|list| ![0, count].contains(&list.len())) {
        return Err("host and hostaddr list different numbers of servers".into());
    }
    if ![0, 1, count].contains(&ports.len()) {
        return Err("port lists one port for all hosts, or one for each".into());
    }
    let server = |position: usize| {
        let [host, address, port] =
            [hosts.get(position), addresses.get(position), ports.get(position).or(ports.first())]
                .map(|entry| entry.copied().filter(|entry| !entry.is_empty()));
        // Beside an address, a socket's folder means nothing.
        let host = host.filter(|host| address.is_none() || !host.starts_with('/')).or(address);
        let host = host.ok_or("it names no host; for a Unix socket, add ?host=FOLDER")?;
        if host.starts_with('@') {
            return Err("a host that starts with @, an abstract socket, is not supported".into());
        }
        let port =
            port.map_or(Some(DEFAULT_PORT), |port| port.trim_ascii().parse().ok().filter(|&port| port > 0));
        Ok(Server {
            host: host.into(),
            address: address.map(str::parse).transpose().map_err(|_| "hostaddr is an IP address")?,
            port: port.ok_or("port is a number from 1 to 65535")?,
        })
    };
    (0..count).map(server).collect()
}

fn driver(options: &Options) -> Result<Config> {
    let mut config = Config::new();
    let name = options.text("application_name")?.or(options.text("fallback_application_name")?);
    config.application_name(name.unwrap_or("crepe"));
    options.text("user")?.map(|user| config.user(user));
    options.bytes("password").map(|password| config.password(password));
    options.text("dbname")?.map(|database| config.dbname(database));
    options.text("options")?.map(|flags| config.options(flags));

    options.seconds("connect_timeout")?.map(|time| config.connect_timeout(time));
    options.positive("tcp_user_timeout")?.map(|ms| config.tcp_user_timeout(Duration::from_millis(ms.into())));
    config.keepalives(options.integer("keepalives")? != Some(0));
    config.keepalives_idle(options.seconds("keepalives_idle")?.unwrap_or(KEEPALIVE_IDLE).min(KEEPALIVE_IDLE));
    options.seconds("keepalives_interval")?.map(|time| config.keepalives_interval(time));
    let probes = options.positive("keepalives_count")?.or(options.positive("keepalives_retries")?);
    probes.map(|count| config.keepalives_retries(count));

    let bindings = [
        ("disable", ChannelBinding::Disable),
        ("prefer", ChannelBinding::Prefer),
        ("require", ChannelBinding::Require),
    ];
    let negotiations = [("postgres", SslNegotiation::Postgres), ("direct", SslNegotiation::Direct)];
    let orders = [("disable", LoadBalanceHosts::Disable), ("random", LoadBalanceHosts::Random)];
    options.choice("channel_binding", &bindings)?.map(|binding| config.channel_binding(binding));
    options.choice("sslnegotiation", &negotiations)?.map(|negotiation| config.ssl_negotiation(negotiation));
    options.choice("load_balance_hosts", &orders)?.map(|order| config.load_balance_hosts(order));
    Ok(config)
}

impl Resolve for DatabaseUrl {
    fn resolve(&mut self, folder: &Path) {
        let Security { roots, identity, .. } = &mut self.security;
        roots.iter_mut().chain(identity.iter_mut().flatten()).for_each(|path| *path = folder.join(&*path));
    }
}

/// The hosts and the database.
impl fmt::Display for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hosts: Vec<_> = self.servers.iter().map(|server| server.host.as_str()).collect();
        let database = self.driver.get_dbname().or(self.driver.get_user()).unwrap_or_default();
        write!(f, "{database:?} at {}", hosts.join(","))
    }
}

impl fmt::Debug for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "DatabaseUrl({self})")
    }
}
