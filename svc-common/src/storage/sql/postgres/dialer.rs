//! Opens a connection to the first of a URL's servers that will do, trying each in the ways that libpq does.

use std::error::Error;
use std::io;
use std::net::IpAddr;
use std::time::Duration;

use deadpool::managed::{Manager, Metrics, RecycleError, RecycleResult};
use rand::seq::SliceRandom;
use tokio::time::timeout;
use tokio_postgres::config::{LoadBalanceHosts, SslMode};
use tokio_postgres::error::SqlState;
use tokio_postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;
use tokio_util::task::AbortOnDropHandle;

use super::{describe, tls};
use crate::config::database_url::{DatabaseUrl, Server};

pub(super) struct Dialer {
    pub url: DatabaseUrl,
    /// The time for TCP to connect, unless the URL has a `connect_timeout`.
    pub tcp_timeout: Duration,
}

pub(super) struct Connection {
    pub client: Client,
    /// Closes the socket even if the server owes an answer.
    _traffic: AbortOnDropHandle<()>,
}

impl Manager for Dialer {
    type Type = Connection;
    type Error = String;

    async fn create(&self) -> Result<Connection, String> {
        // The files are read for each connection, so a rotated certificate needs no restart.
        let tls = tls::client_config(&self.url.security).map_err(|error| error.to_string())?;
        let (tls, mut causes) = (MakeRustlsConnect::new(tls), Vec::new());
        for server in self.in_order(self.url.servers.iter().collect()) {
            let routes = self.routes(server).await.unwrap_or_else(|error| {
                causes.push(format!("error connecting to server: {error}"));
                Vec::new()
            });
            for route in routes {
                let patience = self.url.driver.get_connect_timeout().copied().unwrap_or(Duration::MAX);
                match timeout(patience, self.dial(route, &tls)).await {
                    Ok(Ok(connection)) => return Ok(connection),
                    Ok(Err(cause)) => causes.push(cause),
                    Err(_) => causes.push("error connecting to server: connection timed out".into()),
                }
            }
        }
        causes.dedup();
        Err(causes.join("; "))
    }

    async fn recycle(&self, connection: &mut Connection, _: &Metrics) -> RecycleResult<String> {
        if connection.client.is_closed() { Err(RecycleError::message("it is closed")) } else { Ok(()) }
    }
}

impl Dialer {
    fn in_order<T>(&self, mut items: Vec<T>) -> Vec<T> {
        if self.url.driver.get_load_balance_hosts() == LoadBalanceHosts::Random {
            items.shuffle(&mut rand::rng());
        }
        items
    }

    /// The driver's settings for each address of `server`.
    async fn routes(&self, server: &Server) -> io::Result<Vec<Config>> {
        let mut config = (*self.url.driver).clone();
        config.connect_timeout(config.get_connect_timeout().copied().unwrap_or(self.tcp_timeout));
        config.host(&server.host).port(server.port);
        if server.is_unix_socket() {
            // A server offers no TLS there, and libpq asks for none, whatever the sslmode.
            config.ssl_mode(SslMode::Disable);
            return Ok(vec![config]);
        }
        config.ssl_mode(self.url.security.mode);
        let addresses: Vec<IpAddr> = match server.address {
            Some(address) => vec![address],
            None => {
                tokio::net::lookup_host((&*server.host, server.port)).await?.map(|found| found.ip()).collect()
            }
        };
        Ok(self
            .in_order(addresses)
            .into_iter()
            .map(|address| config.clone().hostaddr(address).clone())
            .collect())
    }

    async fn dial(&self, mut route: Config, tls: &MakeRustlsConnect) -> Result<Connection, String> {
        let (client, traffic) = match route.connect(tls.clone()).await {
            Err(first) if route.get_ssl_mode() == SslMode::Prefer && may_be_due_to_tls(&first) => {
                tracing::warn!(
                    cause = describe(&first),
                    "trying the database without TLS, as sslmode allows"
                );
                let plain = route.ssl_mode(SslMode::Disable).connect(tls.clone()).await;
                plain.map_err(|second| format!("{}; without TLS: {}", describe(&first), describe(&second)))?
            }
            connected => connected.map_err(|error| describe(&error))?,
        };
        let traffic = AbortOnDropHandle::new(tokio::spawn(async {
            if let Err(error) = traffic.await {
                tracing::warn!(cause = describe(&error), "lost a connection to the database");
            }
        }));
        if self.url.needs_primary {
            let standby = client.execute_typed("SELECT WHERE pg_catalog.pg_is_in_recovery()", &[]).await;
            if standby.map_err(|error| describe(&error))? > 0 {
                return Err("the server is a standby".into());
            }
        }
        Ok(Connection { client, _traffic: traffic })
    }
}

/// The handshake failed, or `pg_hba.conf` has no line for such a connection.
fn may_be_due_to_tls(error: &tokio_postgres::Error) -> bool {
    let cause = error.source().and_then(|cause| cause.downcast_ref::<io::Error>()?.get_ref());
    cause.is_some_and(|cause| cause.is::<rustls::Error>())
        || error.code() == Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION)
}
