//! Creates and upgrades a daemon's tables. Replicas that start together take turns.

use crepe_proto::v1::{Failure, Reason};

use super::Session;
use crate::database::OpenCause;
use crate::sql::{Db, Result, Tables};

fn refusal(cause: impl ToString) -> Failure {
    Failure::new(Reason::Internal, cause.to_string())
}

pub(super) fn migrate(session: &Session, tables: Tables) -> Result<()> {
    let (db, marker) = (Db::postgres(session), tables.marker());
    // The catalogue shows every schema of the database, whatever this role may read.
    let others = "SELECT relname FROM pg_class
                  WHERE relkind = 'r' AND relname ~ '^crepe_[a-z]+_version$' AND relname::text <> ?1";
    if let Some(other) = db.value::<String>(others, &[&marker])? {
        return Err(refusal(format!("it has the table {other}; each daemon needs a database of its own")));
    }
    let encoding = db.value::<String>("SELECT current_setting('server_encoding')", &[])?.unwrap_or_default();
    if !["UTF8", "SQL_ASCII"].contains(&&*encoding) {
        return Err(refusal(format!("its encoding is {encoding}; create it with ENCODING 'UTF8'")));
    }

    if db.value("SELECT to_regclass(?1::text) IS NULL", &[&marker])? == Some(true) {
        session.batch(&format!(
            "CREATE TABLE {marker} (version BIGINT NOT NULL); INSERT INTO {marker} VALUES (0)"
        ))?;
    }
    let found = db.value::<i64>(&format!("SELECT version FROM {marker}"), &[])?.unwrap_or(-1);
    let pending = usize::try_from(found).ok().and_then(|found| tables.postgres.get(found..));
    let unknown = || refusal(OpenCause::UnknownVersion { found, known: tables.postgres.len() });
    for migration in pending.ok_or_else(unknown)? {
        session.batch(migration)?;
        db.execute(&format!("UPDATE {marker} SET version = version + 1"), &[])?;
    }
    Ok(())
}

/// Writes to the marker, and fails if a newer replica has upgraded the tables since this one started.
pub(super) fn touch(db: &Db<'_>, tables: Tables) -> Result<()> {
    let sql = format!("UPDATE {} SET version = version RETURNING version", tables.marker());
    let (found, known) = (db.value::<i64>(&sql, &[])?.unwrap_or(-1), tables.postgres.len());
    if usize::try_from(found) == Ok(known) {
        Ok(())
    } else {
        Err(refusal(OpenCause::UnknownVersion { found, known }))
    }
}
