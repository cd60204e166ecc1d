//! A daemon's records, in SQLite or in PostgreSQL behind one interface.
//!
//! Queries are written once, in the SQL that both understand, with parameters `?1`, `?2` and so on. In either
//! database, writing transactions take turns, and a reading one sees a single moment.

mod db;
mod import;
mod lease;
mod leases;
mod postgres;
mod probe;
mod value;

use std::sync::Arc;
use std::time::Duration;

use crepe_proto::v1::Failure;

pub use db::{Db, Row};
pub use import::import;
pub use lease::{Holder, Lease};
pub use leases::{Leases, Standing};
use postgres::Postgres;
pub use value::{Column, Param, Params, Value};

pub use crate::config::database_url::DatabaseUrl;
use crate::config::{ConfigError, DataDir, DatabaseTuning};
use crate::database::{self as sqlite, Schema};
use crate::{Daemon, StartError};

pub type Result<T> = std::result::Result<T, Failure>;

/// One daemon's tables in either database, which have the same names and columns in both.
#[derive(Clone, Copy, Debug)]
pub struct Tables {
    sqlite: Schema,
    /// The SQL that leads from version n to n + 1, at index n.
    postgres: &'static [&'static str],
}

impl Tables {
    pub const fn new(sqlite: Schema, postgres: &'static [&'static str]) -> Self {
        Self { sqlite, postgres }
    }

    /// The table that says in PostgreSQL whose tables these are, and of which version.
    fn marker(&self) -> String {
        format!("crepe_{}_version", self.sqlite.file_name.trim_end_matches(".db"))
    }
}

/// Where a daemon keeps its tables.
#[derive(Clone, Copy)]
pub struct Storage<'a> {
    tables: Tables,
    data_dir: &'a DataDir,
    pub(crate) url: Option<&'a DatabaseUrl>,
    tuning: DatabaseTuning,
}

impl<'a> Storage<'a> {
    /// At `url` if there is one, and otherwise in `data_dir`.
    pub fn new(
        tables: Tables,
        data_dir: &'a DataDir,
        url: Option<&'a DatabaseUrl>,
        tuning: DatabaseTuning,
    ) -> Self {
        Self { tables, data_dir, url, tuning }
    }

    /// Finds what is wrong with the settings and the files they name, without connecting.
    pub fn check(&self) -> std::result::Result<(), ConfigError> {
        self.tuning.validate()?;
        let check = |url: &DatabaseUrl| postgres::client_config(&url.security).map(drop);
        self.url.map_or(Ok(()), check).map_err(|error| ConfigError::at("database_url", error))
    }
}

/// An open database. Queries run on blocking threads.
#[derive(Clone)]
pub struct Database {
    daemon: Arc<Daemon>,
    tuning: DatabaseTuning,
    backend: Backend,
}

#[derive(Clone)]
enum Backend {
    Sqlite(sqlite::Database, DataDir),
    Postgres(Postgres),
}

/// How often a write that must not be lost looks whether the database is back.
const RETRY_INTERVAL: Duration = Duration::from_millis(250);

impl Database {
    /// Opens the database, creating or upgrading its tables as needed.
    pub async fn open(daemon: Arc<Daemon>, storage: Storage<'_>) -> std::result::Result<Self, StartError> {
        storage.check()?;
        let Storage { tables, data_dir, url, tuning } = storage;
        let backend = match url {
            Some(url) => Backend::Postgres(Postgres::open(daemon.clone(), url, tuning, tables).await?),
            None => Backend::Sqlite(
                sqlite::Database::open(daemon.clone(), data_dir, tables.sqlite)?,
                data_dir.clone(),
            ),
        };
        Ok(Self { daemon, tuning, backend })
    }

    /// Whether other processes may be using it too.
    fn is_shared(&self) -> bool {
        matches!(self.backend, Backend::Postgres(_))
    }

    pub async fn read<T: Send + 'static>(
        &self,
        query: impl FnOnce(&Db<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        match &self.backend {
            Backend::Postgres(postgres) => postgres.read(query).await,
            Backend::Sqlite(sqlite, _) => {
                sqlite.read(|db| in_sqlite(&*db.unchecked_transaction()?, query)).await
            }
        }
    }

    /// Makes `change` in one transaction, which is on the disk when this returns. If the database becomes
    /// unavailable meanwhile, the change may have been made or not.
    pub async fn write<T: Send + 'static>(
        &self,
        change: impl FnOnce(&Db<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        match &self.backend {
            Backend::Postgres(postgres) => postgres.write(change).await,
            Backend::Sqlite(sqlite, _) => sqlite.write(|db| in_sqlite(db, change)).await,
        }
    }

    /// Like [`Self::write`], for a change that deletes secrets. SQLite's files are rid of them.
    pub async fn erase<T: Send + 'static>(
        &self,
        change: impl FnOnce(&Db<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        match &self.backend {
            Backend::Postgres(postgres) => postgres.write(change).await,
            Backend::Sqlite(sqlite, _) => sqlite.erase(|db| in_sqlite(db, change)).await,
        }
    }

    /// Like [`Self::write`], for a change that can be made twice. It outwaits a restart of the database.
    pub async fn write_patiently<T: Send + 'static>(
        &self,
        change: impl Fn(&Db<'_>) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let (change, started) = (Arc::new(change), std::time::Instant::now());
        loop {
            let change = change.clone();
            let result = self.write(move |db| change(db)).await;
            let is_away = result.as_ref().is_err_and(|failure| *failure == postgres::unavailable());
            if !is_away || started.elapsed() > self.tuning.timeout() || self.daemon.is_interrupted() {
                return result;
            }
            tokio::time::sleep(RETRY_INTERVAL).await;
        }
    }
}

fn in_sqlite<T>(db: &rusqlite::Connection, work: impl FnOnce(&Db<'_>) -> Result<T>) -> sqlite::Result<T> {
    Ok(work(&Db::sqlite(db))?)
}
