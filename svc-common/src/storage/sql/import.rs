//! Copies a SQLite database into PostgreSQL, whole or not at all.

use std::path::Path;

use crepe_proto::v1::{Failure, Reason};

use super::{Database, Db, Param, Result, Row, Storage};
use crate::config::ConfigError;
use crate::database::Upgraded;
use crate::{Daemon, Hooks, StartError};

/// Returns each table's name and the number of its rows. The file stays as it is.
pub async fn import(
    storage: Option<Storage<'_>>,
    file: &Path,
) -> std::result::Result<Vec<(String, usize)>, StartError> {
    let unset = || ConfigError::at("database_url", "set it to the database to import into");
    let storage = storage.filter(|storage| storage.url.is_some()).ok_or_else(unset)?;
    let source = Upgraded::open(file, storage.tables.sqlite)?;
    let daemon = Daemon::new(Default::default(), Default::default(), Hooks::default());
    let target = Database::open(daemon, storage).await?;
    Ok(target.write(move |target| copy(&Db::sqlite(source.connection()), target)).await?)
}

fn copy(source: &Db<'_>, target: &Db<'_>) -> Result<Vec<(String, usize)>> {
    // A table comes after those that it refers to. Leases belong to processes that are gone.
    let sql = "WITH RECURSIVE depths (name, depth) AS (
                   SELECT name, 0 FROM sqlite_schema WHERE type = 'table' AND name <> 'leases' AND name NOT LIKE 'sqlite%'
                   UNION SELECT child.name, depth + 1 FROM depths, sqlite_schema AS child, pragma_foreign_key_list(child.name)
                   WHERE \"table\" = depths.name AND depth < 16)
               SELECT name FROM depths GROUP BY name ORDER BY max(depth), name";
    let tables: Vec<String> = source.column(sql, &[])?;
    for table in &tables {
        if target.value(&format!("SELECT EXISTS (SELECT FROM {})", quoted(table)), &[])? == Some(true) {
            let message = format!(
                "the database at database_url already has rows in {table}; import into a new one, before any replica starts"
            );
            return Err(Failure::new(Reason::InUse, message));
        }
    }
    tables.into_iter().map(|table| copy_table(source, target, &table).map(|rows| (table, rows))).collect()
}

fn copy_table(source: &Db<'_>, target: &Db<'_>, table: &str) -> Result<usize> {
    let columns: Vec<String> = source.column("SELECT name FROM pragma_table_info(?1)", &[&table])?;
    let (table, names) =
        (quoted(table), columns.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", "));
    let places = (1..=columns.len()).map(|place| format!("?{place}")).collect::<Vec<_>>().join(", ");
    let insert = format!("INSERT INTO {table} ({names}) VALUES ({places})");
    let copy_row = |row: &Row<'_>| {
        let values = (0..columns.len()).map(|column| row.value(column)).collect::<Result<Vec<_>>>()?;
        target.execute(&insert, &values.iter().map(|value| value as &dyn Param).collect::<Vec<_>>()).map(drop)
    };
    Ok(source.all(&format!("SELECT {names} FROM {table}"), &[], copy_row)?.len())
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
