//! The PostgreSQL database that a daemon's replicas share.

mod schema;
mod tls;

use std::cell::Cell;
use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crepe_proto::v1::{Failure, Reason};
use deadpool_postgres::{Hook, HookError, Manager, Object, Pool, PoolError, Runtime};
use tokio::runtime::Handle;
use tokio::sync::{Mutex, OwnedMutexGuard, watch};
use tokio::time::timeout;
use tokio_postgres::error::SqlState;
use tokio_postgres::types::ToSql;

use super::{DatabaseUrl, Db, Result, Tables, Value};
use crate::Daemon;
use crate::config::DatabaseTuning;

const BEGIN_READING: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

/// The lock makes writers take turns, as in SQLite. Each statement then sees all that earlier writers did.
const BEGIN_WRITING: &str =
    "BEGIN ISOLATION LEVEL READ COMMITTED READ WRITE; SELECT pg_advisory_xact_lock(x'4372657065'::bigint)";

/// A probe needs no new room, so it succeeds on a full disk. It is not believed for this long after a write has failed.
const FULL_DISK_MEMORY: Duration = Duration::from_secs(30);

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
    pool: Pool,
    tables: Tables,
    timeout: Duration,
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
        let pool = Pool::builder(Manager::new(url.config(daemon.timeouts.connect()), url.tls()))
            .max_size(tuning.max_connections as usize)
            .runtime(Runtime::Tokio1)
            .post_create(set_up_session(tuning))
            .build()
            .map_err(|error| named(&error.to_string()))?;
        let postgres = Self {
            daemon,
            pool,
            tables,
            timeout: tuning.timeout(),
            last_full: Default::default(),
            writer: Arc::default(),
        };
        drop(postgres.connect().await.map_err(|cause| named(&cause))?);
        let migrating = postgres.transact(BEGIN_WRITING, move |session| schema::migrate(session, tables));
        migrating.await.map_err(|failure| named(&failure.message))?;
        Ok(postgres)
    }

    async fn connect(&self) -> std::result::Result<Object, String> {
        match timeout(self.timeout, self.pool.get()).await {
            Ok(Ok(client)) => Ok(client),
            Ok(Err(PoolError::Backend(error) | PoolError::PostCreateHook(HookError::Backend(error)))) => {
                Err(describe(&error))
            }
            Ok(Err(other)) => Err(other.to_string()),
            Err(_) => Err("no connection within database.timeout_seconds".into()),
        }
    }

    pub(super) async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Db<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.transact(BEGIN_READING, |session| query(&Db::postgres(session))).await
    }

    pub(super) async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&Db<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let turn = timeout(self.timeout, self.writer.lock()).await;
        let _turn = turn.map_err(|_| away("no turn to write within database.timeout_seconds"))?;
        self.transact(BEGIN_WRITING, |session| change(&Db::postgres(session))).await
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
        begin: &'static str,
        work: impl FnOnce(&Session) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let client = Some(self.connect().await.map_err(|cause| away(&cause))?);
        let (timeout, last_full) = (self.timeout, self.last_full.clone());
        let transacting = self.daemon.blocking(move || {
            let session = Session { client, timeout, last_full, state: Cell::new(State::Open) };
            session.batch(begin)?;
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

/// A replica that freezes within a transaction loses the writers' lock before the others' leases run out. What
/// has been acknowledged is on the disk, whatever the server's default.
fn set_up_session(tuning: DatabaseTuning) -> Hook {
    let (idle_ms, timeout_seconds) = (tuning.lease_seconds * 1000 / 2, tuning.timeout_seconds);
    Hook::async_fn(move |client, _| {
        let sql = format!(
            "SET statement_timeout = '{timeout_seconds}s';
             SET idle_in_transaction_session_timeout = '{idle_ms}ms';
             SELECT set_config('synchronous_commit', 'on', false) WHERE current_setting('synchronous_commit') = 'off'"
        );
        Box::pin(async move { client.batch_execute(&sql).await.map_err(HookError::Backend) })
    })
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Open,
    Failed,
    Ended,
}

/// A connection for one transaction. It returns to the pool only if that has ended in order.
pub(super) struct Session {
    client: Option<Object>,
    timeout: Duration,
    last_full: watch::Sender<Option<Instant>>,
    state: Cell<State>,
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.state.get() != State::Ended {
            self.client.take().map(Object::take);
        }
    }
}

fn bound<'a>(values: &'a [Value<'_>]) -> Vec<&'a (dyn ToSql + Sync)> {
    values.iter().map(|value| value as _).collect()
}

impl Session {
    fn call<T>(
        &self,
        call: impl AsyncFnOnce(&Object) -> std::result::Result<T, tokio_postgres::Error>,
    ) -> Result<T> {
        let client = self.client.as_ref().ok_or_else(unavailable)?;
        let failure = match Handle::current().block_on(async { timeout(self.timeout, call(client)).await }) {
            Ok(Ok(answer)) => return Ok(answer),
            Err(_) => away("no answer within database.timeout_seconds"),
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
        self.call(async |client| client.execute(&prepare(client, sql).await?, &bound(values)).await)
    }

    pub(super) fn query(&self, sql: &str, values: &[Value<'_>]) -> Result<Vec<tokio_postgres::Row>> {
        self.call(async |client| client.query(&prepare(client, sql).await?, &bound(values)).await)
    }
}

async fn prepare(
    client: &Object,
    sql: &str,
) -> std::result::Result<tokio_postgres::Statement, tokio_postgres::Error> {
    client.prepare_cached(&sql.replace('?', "$")).await
}
