//! Whether the database would take a record now.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use futures_util::future::BoxFuture;
use tokio::sync::{Mutex, OwnedMutexGuard};

use super::{Backend, Database};
use crate::config::DataDir;
use crate::database as sqlite;

/// Above a small proof. One page proves too little: the log keeps the room that a failed write took.
const ROOM_BYTES: usize = 1 << 20;

impl Database {
    /// For [`Server::probe_storage`](crate::server::Server::probe_storage): commits a write that changes nothing.
    pub fn probe(&self) -> impl Fn() -> BoxFuture<'static, Result<(), String>> + Send + Sync + use<> {
        let (backend, turns) = (self.backend.clone(), Arc::new(Mutex::new(())));
        move || {
            let (backend, turns) = (backend.clone(), turns.clone());
            Box::pin(async move {
                // The thread holds the turn, so storage that hangs takes one thread and not one for each probe.
                let turn = turns.lock_owned().await;
                match backend {
                    Backend::Postgres(postgres) => postgres.probe(turn).await,
                    Backend::Sqlite(database, DataDir::Path(folder)) => {
                        probe_file(database, folder, turn).await
                    }
                    Backend::Sqlite(_, DataDir::Memory) => Ok(()),
                }
            })
        }
    }
}

async fn probe_file(
    database: sqlite::Database,
    folder: PathBuf,
    turn: OwnedMutexGuard<()>,
) -> Result<(), String> {
    let writing = database.write(move |db| {
        let _turn = turn;
        let version: i64 = db.pragma_query_value(None, "user_version", |row| row.get(0))?;
        db.pragma_update(None, "user_version", version)?;
        Ok(find_room(&folder).map_err(|error| format!("{}: {error}", folder.display())))
    });
    writing.await.map_err(|failure| failure.message)?
}

/// The file has no name and is never synced, so it is gone before it reaches the disk.
fn find_room(folder: &Path) -> std::io::Result<()> {
    tempfile::tempfile_in(folder)?.write_all(&vec![0; ROOM_BYTES])
}
