//! One database, and any number of replicas on it.

use std::sync::Arc;

use crepe_svc_common::config::{DataDir, DatabaseTuning};
use crepe_svc_common::database::Schema;
use crepe_svc_common::sql::{Database, DatabaseUrl, Db, Leases, Result, Storage, Tables};
use crepe_svc_common::{Daemon, Hooks, StartError};
use tempfile::TempDir;

pub const FIRST: &str = "CREATE TABLE notes (position INTEGER PRIMARY KEY, text TEXT UNIQUE) STRICT";
const SECOND: &str = "ALTER TABLE notes ADD COLUMN kept INTEGER NOT NULL DEFAULT 1;
    CREATE TABLE leases (work TEXT PRIMARY KEY, replica TEXT, token TEXT, expires_ms BIGINT, renewed BOOLEAN,
        done BIGINT, total BIGINT)";
const POSTGRES: &str =
    "CREATE TABLE notes (position BIGINT PRIMARY KEY, text TEXT UNIQUE, kept BOOLEAN NOT NULL DEFAULT TRUE);
    CREATE TABLE leases (work TEXT PRIMARY KEY, replica TEXT, token TEXT, expires_ms BIGINT, renewed BOOLEAN,
        done BIGINT, total BIGINT)";

pub const SCHEMA: Schema = Schema { file_name: "notes.db", application_id: 7, migrations: &[FIRST, SECOND] };
pub const TABLES: Tables = Tables::new(SCHEMA, &[POSTGRES]);

pub struct Rig {
    pub folder: TempDir,
    pub data_dir: DataDir,
    pub url: Option<DatabaseUrl>,
    pub tuning: DatabaseTuning,
    pub tables: Tables,
}

impl Rig {
    pub fn new() -> Self {
        let rig = Self::at(None);
        Self { url: crepe_test_store::url(&rig.data_dir), ..rig }
    }

    pub fn at(url: Option<DatabaseUrl>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let data_dir = DataDir::Path(folder.path().into());
        Self { url, tuning: Default::default(), tables: TABLES, folder, data_dir }
    }

    pub fn storage(&self) -> Storage<'_> {
        Storage::new(self.tables, &self.data_dir, self.url.as_ref(), self.tuning)
    }

    pub async fn open(&self) -> std::result::Result<Database, StartError> {
        Database::open(Daemon::new(Default::default(), Default::default(), Hooks::default()), self.storage())
            .await
    }

    pub async fn refusal(&self) -> String {
        self.open().await.err().expect("the database is refused").to_string()
    }

    pub async fn replica(&self) -> (Database, Arc<Leases>) {
        let database = self.open().await.unwrap();
        (database.clone(), Leases::start(database).await.unwrap())
    }
}

pub fn add(db: &Db<'_>, text: &str) -> Result<()> {
    let sql =
        "INSERT INTO notes (position, text) VALUES ((SELECT coalesce(max(position), 0) + 1 FROM notes), ?1)";
    db.execute(sql, &[&text]).map(drop)
}

pub async fn notes(database: &Database) -> Vec<String> {
    database.read(|db| db.column("SELECT text FROM notes ORDER BY position", &[])).await.unwrap()
}

/// Starts two replicas together, and has them write together.
pub async fn assert_writers_take_turns(rig: &Rig) {
    let (one, other) = tokio::join!(rig.open(), rig.open());
    let replicas = [one.unwrap(), other.unwrap()];
    let mut writes = tokio::task::JoinSet::new();
    for n in 0..100 {
        let database = replicas[n % 2].clone();
        writes.spawn(async move { database.write(move |db| add(db, &n.to_string())).await.unwrap() });
    }
    writes.join_all().await;
    assert_eq!(notes(&replicas[0]).await.len(), 100);
}
