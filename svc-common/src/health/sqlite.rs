//! The storage probe of a SQLite database.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use tokio::sync::Mutex;

use crate::config::DataDir;
use crate::database::Database;

/// Above a small proof. One page proves too little: the log keeps the room that a failed write took.
const ROOM_BYTES: usize = 1 << 20;

/// For [`Server::probe_storage`](crate::server::Server::probe_storage): finds room in the database's folder, and commits
/// a write that changes nothing.
pub fn sqlite_probe(
    database: Database,
    data_dir: DataDir,
) -> impl Fn() -> BoxFuture<'static, Result<(), String>> + Send + Sync {
    let turns = Arc::new(Mutex::new(()));
    move || {
        let (database, data_dir, turns) = (database.clone(), data_dir.clone(), turns.clone());
        Box::pin(async move {
            let DataDir::Path(folder) = data_dir else { return Ok(()) };
            // The thread holds the turn, so a disk that hangs takes one thread and not one for each probe.
            let turn = turns.lock_owned().await;
            let writing = database.write(move |db| {
                let _turn = turn;
                let version: i64 = db.pragma_query_value(None, "user_version", |row| row.get(0))?;
                db.pragma_update(None, "user_version", version)?;
                Ok(find_room(&folder).map_err(|error| format!("{}: {error}", folder.display())))
            });
            writing.await.map_err(|failure| failure.message)?
        })
    }
}

/// The file has no name and is never synced, so it is gone before it reaches the disk.
fn find_room(folder: &Path) -> std::io::Result<()> {
    tempfile::tempfile_in(folder)?.write_all(&vec![0; ROOM_BYTES])
}
