use std::path::PathBuf;

use crepe_svc_common::database::Schema;
use crepe_svc_common::sql::{Database, Tables, import};

use crate::rig::*;

/// A SQLite database of the first version, with its daemon's hold on it.
async fn source(schema: Schema, texts: &'static [&str]) -> (Rig, PathBuf, Database) {
    let rig =
        Rig { url: None, tables: Tables::new(Schema { migrations: &[FIRST], ..schema }, &[]), ..Rig::new() };
    let (file, database) = (rig.folder.path().join(schema.file_name), rig.open().await.unwrap());
    database.write(|db| texts.iter().try_for_each(|text| add(db, text))).await.unwrap();
    (rig, file, database)
}

async fn refusal(target: &Rig, file: &std::path::Path) -> String {
    import(Some(target.storage()), file).await.unwrap_err().to_string()
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_older_file_is_imported_once_and_stays_as_it_is() {
    let (target, (_source, file, running)) = (Rig::new(), source(SCHEMA, &["a", "b\0"]).await);
    assert!(refusal(&target, &file).await.contains("another daemon is using it"));
    drop(running);
    let before = std::fs::read(&file).unwrap();
    assert_eq!(import(Some(target.storage()), &file).await.unwrap(), [("notes".into(), 2)]);
    assert!(refusal(&target, &file).await.contains("already has rows in notes"));
    assert_eq!(notes(&target.open().await.unwrap()).await, ["a", "b\0"]);
    assert!(std::fs::read(&file).unwrap() == before);
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn an_import_that_fails_names_the_cause_and_leaves_nothing() {
    let target = Rig::new();
    let (foreign, file, _) = source(Schema { application_id: 8, ..SCHEMA }, &["a"]).await;
    assert!(refusal(&target, &file).await.contains("not this daemon's database"));
    assert!(refusal(&foreign, &file).await.starts_with("database_url: "));
    assert!(refusal(&target, &file.with_extension("absent")).await.contains("No such file"));
    for (content, cause) in [("", "not this daemon's database"), ("some text", "not a database")] {
        std::fs::write(&file, content).unwrap();
        assert!(refusal(&target, &file).await.contains(cause));
    }

    let (_source, file, _) = source(SCHEMA, &["a", "b"]).await;
    let database = target.open().await.unwrap();
    database.write(|db| db.execute("ALTER TABLE notes ADD CHECK (position < 2)", &[])).await.unwrap();
    assert!(refusal(&target, &file).await.contains("check constraint"));
    assert_eq!(notes(&database).await, [""; 0]);
}
