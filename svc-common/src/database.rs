//! A daemon's SQLite database: private to its owner, durable at every commit, and of a known schema.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use crepe_proto::v1::{Failure, Reason};
use rusqlite::{Connection, OpenFlags, Params, Row, Transaction, TransactionBehavior};

use crate::Daemon;
use crate::config::DataDir;

const OWNER_ONLY_FILE: u32 = 0o600;
const OWNER_ONLY_FOLDER: u32 = 0o700;

/// Deleted rows are overwritten, and nothing spills into temporary files.
const PRAGMAS: &str = "PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY; PRAGMA foreign_keys = ON;
    PRAGMA trusted_schema = OFF; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216;";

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

/// A database cannot be opened or copied.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct OpenError {
    pub path: PathBuf,
    pub cause: OpenCause,
}

#[derive(Debug, thiserror::Error)]
pub enum OpenCause {
    #[error(
        "its schema is version {found}, and this program knows versions up to {known}; upgrade the program"
    )]
    UnknownVersion { found: i64, known: usize },
    #[error("it is not this daemon's database")]
    Foreign,
    #[error("another daemon is using it")]
    Locked,
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Sqlite(#[from] rusqlite::Error),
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

/// Decodes the API message that a row's `record` column holds.
pub fn record<M: prost::Message + Default>(row: &Row<'_>) -> Result<M> {
    let bytes = row.get_ref("record")?.as_blob().ok();
    Ok(bytes.and_then(|bytes| M::decode(bytes).ok()).ok_or_else(|| damaged("record"))?)
}

/// Reads the first row that `sql` gives, if it gives any.
pub fn find<T>(
    db: &Connection,
    sql: &str,
    params: impl Params,
    read: impl FnOnce(&Row<'_>) -> Result<T>,
) -> Result<Option<T>> {
    db.prepare_cached(sql)?.query(params)?.next()?.map(read).transpose()
}

/// An open database. Queries run on blocking threads.
#[derive(Clone)]
pub struct Database {
    daemon: Arc<Daemon>,
    connections: Arc<Connections>,
}

struct Connections {
    /// Lets a read go ahead while a write waits for the disk. A database in memory has none.
    reader: Option<Mutex<Connection>>,
    writer: Mutex<Connection>,
    /// The files may hold rows that were erased.
    is_unwiped: AtomicBool,
    /// Dropped last.
    _lock: Option<File>,
}

impl Connections {
    fn read<T>(&self, query: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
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

    /// Like [`Self::read`], for a thread that may block.
    pub fn read_blocking<T>(
        &self,
        query: impl FnOnce(&Connection) -> Result<T>,
    ) -> std::result::Result<T, Failure> {
        Ok(self.connections.read(query)?)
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

fn open_in_memory(schema: Schema) -> std::result::Result<Connections, OpenCause> {
    let mut writer = Connection::open_in_memory()?;
    writer.execute_batch(PRAGMAS)?;
    migrate(&mut writer, schema)?;
    Ok(Connections { reader: None, writer: writer.into(), is_unwiped: false.into(), _lock: None })
}

fn open_file(folder: &Path, schema: Schema) -> std::result::Result<Connections, OpenCause> {
    DirBuilder::new().recursive(true).mode(OWNER_ONLY_FOLDER).create(folder)?;
    let path = folder.join(schema.file_name);
    let lock = owner_only().create(true).open(path.with_extension("lock"))?;
    hold(&lock)?;
    // SQLite gives its log files the database's mode. A restored copy may have come with another.
    owner_only().create(true).open(&path)?.set_permissions(Permissions::from_mode(OWNER_ONLY_FILE))?;

    let mut writer = connect(&path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
    migrate(&mut writer, schema)?;
    writer.pragma_update(None, "journal_mode", "WAL")?;
    let reader = connect(&path, OpenFlags::SQLITE_OPEN_READ_ONLY)?;
    Ok(Connections {
        reader: Some(reader.into()),
        writer: writer.into(),
        is_unwiped: false.into(),
        _lock: Some(lock),
    })
}

fn hold(lock: &File) -> std::result::Result<(), OpenCause> {
    lock.try_lock().map_err(|error| match error {
        TryLockError::WouldBlock => OpenCause::Locked,
        TryLockError::Error(error) => error.into(),
    })
}

fn owner_only() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).mode(OWNER_ONLY_FILE);
    options
}

fn connect(path: &Path, access: OpenFlags) -> std::result::Result<Connection, OpenCause> {
    // A relative path could be mistaken for a URI.
    let connection =
        Connection::open_with_flags(std::path::absolute(path)?, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.execute_batch(PRAGMAS)?;
    Ok(connection)
}

fn migrate(connection: &mut Connection, schema: Schema) -> std::result::Result<(), OpenCause> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    upgrade(&transaction, schema)?;
    Ok(transaction.commit()?)
}

fn upgrade(transaction: &Connection, schema: Schema) -> std::result::Result<(), OpenCause> {
    let number = |sql| transaction.query_row(sql, (), |row| row.get::<_, i64>(0));
    let (application_id, found) = (number("PRAGMA application_id")?, number("PRAGMA user_version")?);
    let is_new = (application_id, found, number("SELECT count(*) FROM sqlite_schema")?) == (0, 0, 0);
    if !is_new && application_id != i64::from(schema.application_id) {
        return Err(OpenCause::Foreign);
    }
    let known = schema.migrations.len();
    let pending = usize::try_from(found).ok().and_then(|found| schema.migrations.get(found..));
    for (migration, version) in
        pending.ok_or(OpenCause::UnknownVersion { found, known })?.iter().zip(found + 1..)
    {
        transaction.execute_batch(migration)?;
        transaction.pragma_update(None, "application_id", schema.application_id)?;
        transaction.pragma_update(None, "user_version", version)?;
    }
    Ok(())
}

/// A file that no daemon is using, as it would be after an upgrade. The upgrade is never committed.
pub(crate) struct Upgraded {
    connection: Connection,
    _lock: Option<File>,
}

impl Upgraded {
    pub(crate) fn open(path: &Path, schema: Schema) -> std::result::Result<Self, OpenError> {
        let open = || {
            // SQLite would take an empty file for a new database, and not say why it cannot open another.
            if fs::metadata(path)?.len() == 0 {
                return Err(OpenCause::Foreign);
            }
            let lock = File::open(path.with_extension("lock")).ok();
            lock.iter().try_for_each(hold)?;
            let connection = connect(path, OpenFlags::SQLITE_OPEN_READ_WRITE)?;
            connection.execute_batch("BEGIN")?;
            upgrade(&connection, schema)?;
            Ok(Self { connection, _lock: lock })
        };
        open().map_err(|cause| OpenError { path: path.into(), cause })
    }

    pub(crate) fn connection(&self) -> &Connection {
        &self.connection
    }
}

/// Writes a consistent copy of the database in `folder` to the new file `copy`. Its daemon may be running.
pub fn back_up(folder: &Path, schema: Schema, copy: &Path) -> std::result::Result<(), OpenError> {
    let path = folder.join(schema.file_name);
    let source =
        connect(&path, OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(|cause| OpenError { path, cause })?;
    let write = || {
        let target = std::path::absolute(copy)?;
        let name = target.to_str().ok_or_else(|| io::Error::other("the path is not UTF-8"))?;
        let file = owner_only().create_new(true).open(&target)?;
        source.execute("VACUUM INTO ?1", [name]).inspect_err(|_| drop(fs::remove_file(&target)))?;
        Ok(file.sync_all()?)
    };
    write().map_err(|cause| OpenError { path: copy.into(), cause })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Hooks;

    const FIRST: &str = "CREATE TABLE notes (text TEXT) STRICT";
    const V1: Schema = Schema { file_name: "test.db", application_id: 7, migrations: &[FIRST] };
    const V2: Schema = Schema { migrations: &[FIRST, "ALTER TABLE notes ADD COLUMN more TEXT"], ..V1 };

    fn open(folder: &Path, schema: Schema) -> std::result::Result<Database, OpenCause> {
        let daemon = Daemon::new(Default::default(), Default::default(), Hooks::default());
        Database::open(daemon, &DataDir::Path(folder.into()), schema).map_err(|error| error.cause)
    }

    async fn add_note(database: &Database) {
        database
            .write(|db| Ok(db.execute("INSERT INTO notes (text) VALUES (?1)", ["MARKER"])?))
            .await
            .unwrap();
    }

    async fn count_notes(database: &Database) -> i64 {
        database
            .read(|db| Ok(db.query_row("SELECT count(*) FROM notes", (), |row| row.get(0))?))
            .await
            .unwrap()
    }

    fn files(folder: &Path) -> impl Iterator<Item = PathBuf> {
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
    }

    fn has_marker(folder: &Path) -> bool {
        files(folder).any(|file| fs::read(file).unwrap().windows(6).any(|text| text == b"MARKER"))
    }

    #[tokio::test]
    async fn older_schemas_are_upgraded_and_newer_or_foreign_ones_refused() {
        let folder = tempfile::tempdir().unwrap();
        add_note(&open(folder.path(), V1).unwrap()).await;
        assert_eq!(count_notes(&open(folder.path(), V2).unwrap()).await, 1);
        assert!(matches!(open(folder.path(), V1), Err(OpenCause::UnknownVersion { found: 2, known: 1 })));
        assert!(matches!(open(folder.path(), Schema { application_id: 8, ..V2 }), Err(OpenCause::Foreign)));
    }

    #[tokio::test]
    async fn a_second_daemon_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let _first = open(folder.path(), V1).unwrap();
        assert!(matches!(open(folder.path(), V1), Err(OpenCause::Locked)));
    }

    #[tokio::test]
    async fn files_are_private_and_erased_rows_leave_no_trace() {
        let root = tempfile::tempdir().unwrap();
        let folder = root.path().join("data");
        let database = open(&folder, V1).unwrap();
        add_note(&database).await;
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
        assert_eq!(mode(&folder), OWNER_ONLY_FOLDER);
        assert_eq!(files(&folder).map(|file| mode(&file)).collect::<Vec<_>>(), [OWNER_ONLY_FILE; 4]);

        assert!(has_marker(&folder));
        database.erase(|db| Ok(db.execute("DELETE FROM notes", ())?)).await.unwrap();
        assert!(!has_marker(&folder));
    }

    #[tokio::test]
    async fn rows_erased_under_another_reader_are_wiped_once_it_has_gone() {
        for restarts in [false, true] {
            let folder = tempfile::tempdir().unwrap();
            let database = open(folder.path(), V1).unwrap();
            add_note(&database).await;
            let reader = Connection::open(folder.path().join(V1.file_name)).unwrap();
            reader.execute_batch("BEGIN; SELECT count(*) FROM notes").unwrap();
            database.erase(|db| Ok(db.execute("DELETE FROM notes", ())?)).await.unwrap();
            assert!(has_marker(folder.path()));

            let _running = if restarts {
                drop(database);
                reader.execute_batch("COMMIT").unwrap();
                open(folder.path(), V1).unwrap()
            } else {
                reader.execute_batch("COMMIT").unwrap();
                database
            };
            let wiped = async {
                while has_marker(folder.path()) {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
            };
            tokio::time::timeout(Duration::from_secs(120), wiped).await.unwrap();
        }
    }

    #[tokio::test]
    async fn a_backup_of_a_running_database_restores_and_overwrites_nothing() {
        let (live, restored) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
        let database = open(live.path(), V1).unwrap();
        add_note(&database).await;
        let copy = restored.path().join(V1.file_name);
        back_up(live.path(), V1, &copy).unwrap();
        assert!(matches!(back_up(live.path(), V1, &copy).unwrap_err().cause, OpenCause::Io(_)));
        assert_eq!(count_notes(&open(restored.path(), V1).unwrap()).await, 1);
    }
}
