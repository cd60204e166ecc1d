//! The PostgreSQL database that a daemon's replicas share.
//!
//! Nothing is kept in a session from one transaction to the next: no setting, no lock and no prepared statement. A
//! pooler such as PgBouncer may therefore give each transaction another session.

mod certificate;
mod dialer;
mod roots;
mod schema;
mod tls;

use std::cell::Cell;
use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crepe_proto::v1::{Failure, Reason};
use deadpool::managed::{Object, Pool, PoolError};
use tokio::runtime::Handle;
use tokio::sync::{Mutex, OwnedMutexGuard, watch};
use tokio::time::timeout;
use tokio_postgres::Client;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::{ToSql, Type};

use super::{DatabaseUrl, Db, Result, Tables, Value};
use crate::Daemon;
use crate::config::DatabaseTuning;
use dialer::Dialer;
pub(super) use tls::client_config;

/// A probe needs no new room, so it succeeds on a full disk. It is not believed for this long after a write has failed.
const FULL_DISK_MEMORY: Duration = Duration::from_secs(30);

const NO_ANSWER: &str = "no answer within database.timeout_seconds";

/// What a caller is told. The cause names hosts and roles, so only the log has it.
pub(super) fn unavailable() -> Failure {
    Failure::new(Reason::Unavailable, "the service's database is unavailable; retry")
}

fn away(cause: &str) -> Failure {
    tracing::error!(cause, "the database is unavailable");
    unavailable()
}

/// A server's message names tables and constraints. Its detail, which is left out, can quote a row.
fn describe(error: &tokio_postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(refusal), _) => refusal.message().into(),
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}

/// Whether the same query may succeed later, on another connection.
fn is_transient(error: &tokio_postgres::Error) -> bool {
    // A lost connection, a transaction that the server rolled back, and a restart or a timeout.
    const CLASSES: [&str; 3] = ["08", "40", "57"];
    const STATES: [SqlState; 3] = [
        SqlState::READ_ONLY_SQL_TRANSACTION,
        SqlState::IDLE_IN_TRANSACTION_SESSION_TIMEOUT,
        SqlState::LOCK_NOT_AVAILABLE,
    ];
    match error.code() {
        Some(state) => STATES.contains(state) || CLASSES.iter().any(|class| state.code().starts_with(class)),
        None => error.is_closed() || error.source().is_some_and(|cause| cause.is::<std::io::Error>()),
    }
}

#[derive(Clone)]
pub(super) struct Postgres {
    daemon: Arc<Daemon>,
    pool: Pool<Dialer>,
    tables: Tables,
    tuning: DatabaseTuning,
    /// When the server last said that its disk is full.
    last_full: watch::Sender<Option<Instant>>,
    /// This replica's writers wait here, so that they do not fill the pool while they wait for the server's lock.
    writer: Arc<Mutex<()>>,
}

impl Postgres {
    pub(super) async fn open(
        daemon: Arc<Daemon>,
        url: &DatabaseUrl,
        tuning: DatabaseTuning,
        tables: Tables,
    ) -> Result<Self> {
        let named = |cause: &str| Failure::new(Reason::Unavailable, format!("database_url ({url}): {cause}"));
        let dialer = Dialer { url: url.clone(), tcp_timeout: daemon.timeouts.connect() };
        let pool = Pool::builder(dialer)
            .max_size(tuning.max_connections as usize)
            .build()
            .map_err(|error| named(&error.to_string()))?;
        let postgres =
            Self { daemon, pool, tables, tuning, last_full: Default::default(), writer: Arc::default() };
        postgres.try_a_transaction().await.map_err(|cause| named(&cause))?;
        let migrating =
            postgres.transact(begin_writing(tuning), move |session| schema::migrate(session, tables));
        migrating.await.map_err(|failure| named(&failure.message))?;
        Ok(postgres)
    }

    /// A pooler lets a client in before it reaches the server, and may allow no transactions. Only here, at the
    /// start, may the caller learn such a cause.
    async fn try_a_transaction(&self) -> std::result::Result<(), String> {
        let connection = self.connect().await?;
        for sql in ["BEGIN", "ROLLBACK"] {
            let answer = timeout(self.tuning.timeout(), connection.client.batch_execute(sql)).await;
            answer.map_err(|_| NO_ANSWER)?.map_err(|error| describe(&error))?;
        }
        Ok(())
    }

    async fn connect(&self) -> std::result::Result<Object<Dialer>, String> {
        match timeout(self.tuning.timeout(), self.pool.get()).await {
            Ok(Ok(client)) => Ok(client),
            Ok(Err(PoolError::Backend(cause))) => Err(cause),
            Ok(Err(other)) => Err(other.to_string()),
            Err(_) => Err("no connection within database.timeout_seconds".into()),
        }
    }

    pub(super) async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Db<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.transact(begin_reading(self.tuning), |session| query(&Db::postgres(session))).await
    }

    pub(super) async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&Db<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = timeout(self.tuning.timeout(), self.writer.lock()).await;
        let _turn = turn.map_err(|_| away("no turn to write within database.timeout_seconds"))?;
        self.transact(begin_writing(self.tuning), |session| change(&Db::postgres(session))).await
    }

    pub(super) async fn probe(&self, turn: OwnedMutexGuard<()>) -> std::result::Result<(), String> {
        if self.last_full.borrow().is_some_and(|then| then.elapsed() < FULL_DISK_MEMORY) {
            return Err("the database server's disk is full".into());
        }
        let tables = self.tables;
        let touching = self.write(move |db| {
            let _turn = turn;
            schema::touch(db, tables)
        });
        touching.await.map_err(|failure| failure.message)
    }

    async fn transact<T: Send + 'static>(
        &self,
        begin: String,
        work: impl FnOnce(&Session) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let connection = Some(self.connect().await.map_err(|cause| away(&cause))?);
        let (timeout, last_full) = (self.tuning.timeout(), self.last_full.clone());
        let transacting = self.daemon.blocking(move || {
            let session = Session { connection, timeout, last_full, state: Cell::new(State::Open) };
            session.batch(&begin)?;
            let result = work(&session);
            // After a failed statement, the server would answer COMMIT by rolling back without an error.
            match session.state.get() {
                State::Open => session.batch(if result.is_ok() { "COMMIT" } else { "ROLLBACK" })?,
                _ => return Err(result.err().unwrap_or_else(unavailable)),
            }
            session.state.set(State::Ended);
            result
        });
        transacting.await
    }
}

/// A replica that freezes within a transaction loses the writers' lock before the others' leases run out.
fn time_limits(tuning: DatabaseTuning) -> String {
    let (idle_ms, timeout_seconds) = (tuning.lease_seconds * 1000 / 2, tuning.timeout_seconds);
    format!(
        "SET LOCAL statement_timeout = '{timeout_seconds}s';
         SET LOCAL idle_in_transaction_session_timeout = '{idle_ms}ms'"
    )
}

fn begin_reading(tuning: DatabaseTuning) -> String {
    format!("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {}", time_limits(tuning))
}

/// What has been acknowledged is on the disk, whatever the server's default. The lock makes writers take turns, as in
/// SQLite. Each statement then sees all that earlier writers did.
fn begin_writing(tuning: DatabaseTuning) -> String {
    format!(
        "BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE; {};
         SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
         SELECT pg_advisory_xact_lock(x'4372657065'::bigint)",
        time_limits(tuning)
    )
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    Failed,
    Ended,
}

/// A connection for one transaction. It returns to the pool only if that has ended in order.
pub(super) struct Session {
    connection: Option<Object<Dialer>>,
    timeout: Duration,
    last_full: watch::Sender<Option<Instant>>,
    state: Cell<State>,
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.state.get() != State::Ended {
            self.connection.take().map(Object::take);
        }
    }
}

fn bound<'a>(values: &'a [Value<'_>]) -> Vec<(&'a (dyn ToSql + Sync), Type)> {
    values.iter().map(|value| (value as _, value.postgres_type())).collect()
}

impl Session {
    fn call<T>(
        &self,
        call: impl AsyncFnOnce(&Client) -> std::result::Result<T, tokio_postgres::Error>,
    ) -> Result<T> {
        let client = &self.connection.as_ref().ok_or_else(unavailable)?.client;
        let failure = match Handle::current().block_on(async { timeout(self.timeout, call(client)).await }) {
            Ok(Ok(answer)) => return Ok(answer),
            Err(_) => away(NO_ANSWER),
            Ok(Err(error)) if is_transient(&error) => away(&describe(&error)),
            Ok(Err(error)) => {
                if error.code() == Some(&SqlState::DISK_FULL) {
                    self.last_full.send_replace(Some(Instant::now()));
                }
                crate::database::failed(describe(&error))
            }
        };
        self.state.set(State::Failed);
        Err(failure)
    }

    fn batch(&self, sql: &str) -> Result<()> {
        self.call(async |client| client.batch_execute(sql).await)
    }

    pub(super) fn execute(&self, sql: &str, values: &[Value<'_>]) -> Result<u64> {
        self.call(async |client| client.execute_typed(&sql.replace('?', "$"), &bound(values)).await)
    }

    pub(super) fn query(&self, sql: &str, values: &[Value<'_>]) -> Result<Vec<tokio_postgres::Row>> {
        self.call(async |client| client.query_typed(&sql.replace('?', "$"), &bound(values)).await)
    }
}
