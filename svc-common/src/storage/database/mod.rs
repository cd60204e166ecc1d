//! A daemon's SQLite database: private to its owner, durable at every commit, and of a known schema.

mod files;
#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use crepe_proto::v1::{Failure, Reason};
use rusqlite::{Connection, Transaction, TransactionBehavior};

use crate::Daemon;
#[cfg(feature = "compat")]
pub use crate::compat::database::{find, record};
use crate::config::DataDir;
pub use crate::start_error::{OpenCause, OpenError};
pub(crate) use files::Upgraded;
pub use files::back_up;
use files::{Lock, open_file, open_in_memory};

/// How long a write waits for another process's.
const BUSY_TIMEOUT: Duration = Duration::from_secs(5);

/// How often deleted rows are wiped that another process may have been reading.
const WIPE_INTERVAL: Duration = Duration::from_millis(500);

/// One daemon's tables.
#[derive(Clone, Copy, Debug)]
pub struct Schema {
    pub file_name: &'static str,
    /// Tells this daemon's file from any other SQLite file.
    pub application_id: i32,
    /// The SQL that leads from version n to n + 1, at index n.
    pub migrations: &'static [&'static str],
}

/// Why a query ended early. Either way its transaction is rolled back.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
    #[error(transparent)]
    Refused(#[from] Failure),
}

pub type Result<T> = std::result::Result<T, Error>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Refused(failure) => failure,
            // SQLite's messages name tables and columns, never the values bound to a query.
            Error::Sqlite(error) => failed(error),
        }
    }
}

pub(crate) fn failed(error: impl std::fmt::Display) -> Failure {
    tracing::error!(%error, "the database failed");
    Failure::new(Reason::Internal, format!("the service's database failed: {error}"))
}

/// The failure for a stored `record` that cannot be decoded.
pub fn damaged(record: &str) -> Failure {
    tracing::error!(record, "a stored record is damaged");
    Failure::new(
        Reason::Internal,
        format!("a stored {record} is damaged; restore the database from a backup"),
    )
}

/// An open database. Queries run on blocking threads.
#[derive(Clone)]
pub struct Database {
    daemon: Arc<Daemon>,
    pub(crate) connections: Arc<Connections>,
}

pub(crate) struct Connections {
    /// Lets a read go ahead while a write waits for the disk. A database in memory has none.
    reader: Option<Mutex<Connection>>,
    writer: Mutex<Connection>,
    /// The files may hold rows that were erased.
    is_unwiped: AtomicBool,
    /// Dropped last.
    _lock: Option<Lock>,
}

impl Connections {
    pub(crate) fn read<T>(&self, query: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        query(&lock(self.reader.as_ref().unwrap_or(&self.writer)))
    }

    /// Empties the write-ahead log into the database, unless another process is reading. Returns whether it has.
    fn wipe(&self) -> bool {
        let (writer, _no_reads) = (lock(&self.writer), self.reader.as_ref().map(lock));
        let is_blocked = writer
            .busy_timeout(Duration::ZERO)
            .and_then(|()| writer.query_row("PRAGMA wal_checkpoint(TRUNCATE)", (), |row| row.get(0)));
        let is_wiped = writer.busy_timeout(BUSY_TIMEOUT).and(is_blocked) == Ok(false);
        self.is_unwiped.store(!is_wiped, Ordering::SeqCst);
        is_wiped
    }
}

/// A panic rolls its transaction back, so the connection is still good.
fn lock(connection: &Mutex<Connection>) -> MutexGuard<'_, Connection> {
    connection.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Database {
    /// Opens the database, creating or upgrading it as needed.
    pub fn open(
        daemon: Arc<Daemon>,
        data_dir: &DataDir,
        schema: Schema,
    ) -> std::result::Result<Self, OpenError> {
        let (path, connections) = match data_dir {
            DataDir::Memory => (PathBuf::from(":memory:"), open_in_memory(schema)),
            DataDir::Path(folder) => (folder.join(schema.file_name), open_file(folder, schema)),
        };
        let connections = Arc::new(connections.map_err(|cause| OpenError { path, cause })?);
        // The last process may have died between a deletion and its wipe.
        connections.wipe();
        if connections.reader.is_some() && tokio::runtime::Handle::try_current().is_ok() {
            daemon.spawn(keep_wiping(daemon.clone(), Arc::downgrade(&connections)));
        }
        Ok(Self { daemon, connections })
    }

    pub async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Connection) -> Result<T> + Send + 'static,
    ) -> std::result::Result<T, Failure> {
        self.run(|open| open.read(query)).await
    }

    /// Makes `change` in one transaction, which is on the disk when this returns.
    pub async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&Transaction<'_>) -> Result<T> + Send + 'static,
    ) -> std::result::Result<T, Failure> {
        self.run(|open| transact(&mut lock(&open.writer), change)).await
    }

    /// Like [`Self::write`], and also empties the write-ahead log, which still holds what `change` deleted. If
    /// another process is reading, that happens as soon as it has stopped.
    pub async fn erase<T: Send + 'static>(
        &self,
        change: impl FnOnce(&Transaction<'_>) -> Result<T> + Send + 'static,
    ) -> std::result::Result<T, Failure> {
        self.run(|open| {
            let result = transact(&mut lock(&open.writer), change)?;
            if !open.wipe() {
                tracing::warn!(
                    "deleted rows stay in the database's files until no other process is reading it"
                );
            }
            Ok(result)
        })
        .await
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Connections) -> Result<T> + Send + 'static,
    ) -> std::result::Result<T, Failure> {
        let connections = self.connections.clone();
        self.daemon.blocking(move || Ok(work(&connections)?)).await
    }
}

async fn keep_wiping(daemon: Arc<Daemon>, connections: Weak<Connections>) {
    while daemon.unless_draining(tokio::time::sleep(WIPE_INTERVAL)).await.is_ok() {
        let Some(open) = connections.upgrade() else { return };
        if open.is_unwiped.load(Ordering::SeqCst)
            && daemon.blocking(move || Ok(open.wipe())).await == Ok(true)
        {
            tracing::info!("deleted rows are gone from the database's files");
        }
    }
}

fn transact<T>(connection: &mut Connection, change: impl FnOnce(&Transaction<'_>) -> Result<T>) -> Result<T> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    let result = change(&transaction)?;
    transaction.commit()?;
    Ok(result)
}
