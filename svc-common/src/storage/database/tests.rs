use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::files::{Lock, OWNER_ONLY_FILE, OWNER_ONLY_FOLDER};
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
    database.write(|db| Ok(db.execute("INSERT INTO notes (text) VALUES (?1)", ["MARKER"])?)).await.unwrap();
}

async fn count_notes(database: &Database) -> i64 {
    database.read(|db| Ok(db.query_row("SELECT count(*) FROM notes", (), |row| row.get(0))?)).await.unwrap()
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

#[test]
fn a_lock_ends_with_its_holder_though_a_child_process_has_the_file() {
    let path = tempfile::NamedTempFile::new().unwrap();
    let file = path.reopen().unwrap();
    let _inherited = file.try_clone().unwrap();
    let first = Lock::take(file).unwrap();
    assert!(matches!(Lock::take(path.reopen().unwrap()), Err(OpenCause::Locked)));
    drop(first);
    assert!(Lock::take(path.reopen().unwrap()).is_ok());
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
