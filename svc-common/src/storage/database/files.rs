//! Opens, upgrades and copies a database's files.

use std::fs::{self, DirBuilder, File, OpenOptions, Permissions, TryLockError};
use std::io;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt, PermissionsExt};
use std::path::Path;

use rusqlite::{Connection, OpenFlags, TransactionBehavior};

use super::{Connections, OpenCause, OpenError, Schema};

pub(super) const OWNER_ONLY_FILE: u32 = 0o600;
pub(super) const OWNER_ONLY_FOLDER: u32 = 0o700;

/// Deleted rows are overwritten, and nothing spills into temporary files.
const PRAGMAS: &str = "PRAGMA secure_delete = ON; PRAGMA temp_store = MEMORY; PRAGMA foreign_keys = ON;
    PRAGMA trusted_schema = OFF; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216;";

/// More than a daemon has. One claim uses more than the default of 16, so every run would compile its queries again.
const KEPT_STATEMENTS: usize = 256;

pub(super) fn open_in_memory(schema: Schema) -> Result<Connections, OpenCause> {
    let mut writer = Connection::open_in_memory()?;
    configure(&writer)?;
    migrate(&mut writer, schema)?;
    Ok(Connections { reader: None, writer: writer.into(), is_unwiped: false.into(), _lock: None })
}

pub(super) fn open_file(folder: &Path, schema: Schema) -> Result<Connections, OpenCause> {
    DirBuilder::new().recursive(true).mode(OWNER_ONLY_FOLDER).create(folder)?;
    let path = folder.join(schema.file_name);
    let lock = Lock::take(owner_only().create(true).open(path.with_extension("lock"))?)?;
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

/// One daemon's hold on a database.
pub(super) struct Lock(File);

impl Lock {
    pub(super) fn take(file: File) -> Result<Self, OpenCause> {
        match file.try_lock() {
            Ok(()) => Ok(Self(file)),
            Err(TryLockError::WouldBlock) => Err(OpenCause::Locked),
            Err(TryLockError::Error(error)) => Err(error.into()),
        }
    }
}

impl Drop for Lock {
    /// Closing is not enough: a child process that is just starting has a copy of every open file.
    fn drop(&mut self) {
        drop(self.0.unlock());
    }
}

fn owner_only() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.write(true).mode(OWNER_ONLY_FILE);
    options
}

fn connect(path: &Path, access: OpenFlags) -> Result<Connection, OpenCause> {
    // A relative path could be mistaken for a URI.
    let connection =
        Connection::open_with_flags(std::path::absolute(path)?, access | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    configure(&connection)?;
    Ok(connection)
}

fn configure(connection: &Connection) -> rusqlite::Result<()> {
    connection.set_prepared_statement_cache_capacity(KEPT_STATEMENTS);
    connection.execute_batch(PRAGMAS)
}

fn migrate(connection: &mut Connection, schema: Schema) -> Result<(), OpenCause> {
    let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
    upgrade(&transaction, schema)?;
    Ok(transaction.commit()?)
}

fn upgrade(transaction: &Connection, schema: Schema) -> Result<(), OpenCause> {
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
    _lock: Option<Lock>,
}

impl Upgraded {
    pub(crate) fn open(path: &Path, schema: Schema) -> Result<Self, OpenError> {
        let open = || {
            // SQLite would take an empty file for a new database, and not say why it cannot open another.
            if fs::metadata(path)?.len() == 0 {
                return Err(OpenCause::Foreign);
            }
            let lock = File::open(path.with_extension("lock")).ok().map(Lock::take).transpose()?;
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
pub fn back_up(folder: &Path, schema: Schema, copy: &Path) -> Result<(), OpenError> {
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
