//! Queries within one transaction.

use std::fmt::Display;

use prost::Message;
use rusqlite::types::ValueRef;

use super::postgres::Session;
use super::{Column, Params, Result, Value};
use crate::database::{self, damaged};

/// An open transaction. Its methods block.
pub struct Db<'a>(Transaction<'a>);

enum Transaction<'a> {
    Sqlite(&'a rusqlite::Connection),
    Postgres(&'a Session),
}

pub struct Row<'a>(Fields<'a>);

enum Fields<'a> {
    Sqlite(&'a rusqlite::Row<'a>),
    Postgres(&'a tokio_postgres::Row),
}

/// A column's name, or its place from 0.
pub trait Index: rusqlite::RowIndex + tokio_postgres::row::RowIndex + Display + Copy {}

impl Index for usize {}
impl Index for &str {}

fn values(params: Params<'_>) -> Vec<Value<'_>> {
    params.iter().map(|param| param.value()).collect()
}

impl<'a> Db<'a> {
    pub(super) fn sqlite(connection: &'a rusqlite::Connection) -> Self {
        Self(Transaction::Sqlite(connection))
    }

    pub(super) fn postgres(session: &'a Session) -> Self {
        Self(Transaction::Postgres(session))
    }

    /// The SQL for the database's own clock, in milliseconds.
    pub(super) fn now(&self) -> &'static str {
        match self.0 {
            Transaction::Sqlite(_) => "unixepoch() * 1000",
            Transaction::Postgres(_) => "(extract(epoch FROM clock_timestamp()) * 1000)::bigint",
        }
    }

    /// Returns the number of rows changed.
    pub fn execute(&self, sql: &str, params: Params<'_>) -> Result<u64> {
        let values = values(params);
        match self.0 {
            Transaction::Postgres(session) => session.execute(sql, &values),
            Transaction::Sqlite(connection) => {
                let params = rusqlite::params_from_iter(values.iter().map(ValueRef::from));
                let changed = connection.prepare_cached(sql).and_then(|mut query| query.execute(params));
                Ok(changed.map_err(database::Error::from)? as u64)
            }
        }
    }

    /// Reads every row that `sql` gives.
    pub fn all<T>(
        &self,
        sql: &str,
        params: Params<'_>,
        mut read: impl FnMut(&Row<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let values = values(params);
        match self.0 {
            Transaction::Postgres(session) => {
                let rows = session.query(sql, &values)?;
                rows.iter().map(|row| read(&Row(Fields::Postgres(row)))).collect()
            }
            Transaction::Sqlite(connection) => {
                let params = rusqlite::params_from_iter(values.iter().map(ValueRef::from));
                let all = || -> database::Result<_> {
                    let read = |row: &rusqlite::Row<'_>| Ok(read(&Row(Fields::Sqlite(row)))?);
                    connection.prepare_cached(sql)?.query_and_then(params, read)?.collect()
                };
                Ok(all()?)
            }
        }
    }

    /// Reads the row that `sql` gives, if it gives one.
    pub fn find<T>(
        &self,
        sql: &str,
        params: Params<'_>,
        read: impl FnMut(&Row<'_>) -> Result<T>,
    ) -> Result<Option<T>> {
        Ok(self.all(sql, params, read)?.pop())
    }

    /// The first column of every row.
    pub fn column<T: Column>(&self, sql: &str, params: Params<'_>) -> Result<Vec<T>> {
        self.all(sql, params, |row| row.get(0))
    }

    /// The first column of the row that `sql` gives, if it gives one.
    pub fn value<T: Column>(&self, sql: &str, params: Params<'_>) -> Result<Option<T>> {
        Ok(self.column(sql, params)?.pop())
    }
}

impl Row<'_> {
    pub(super) fn value(&self, column: impl Index) -> Result<Value<'_>> {
        let value = match self.0 {
            Fields::Sqlite(row) => row.get_ref(column).ok().and_then(Value::from_sqlite),
            Fields::Postgres(row) => row.try_get(column).ok(),
        };
        value.ok_or_else(|| damaged("row"))
    }

    pub fn get<T: Column>(&self, column: impl Index) -> Result<T> {
        T::read(self.value(column)?).ok_or_else(|| damaged("row"))
    }

    /// Decodes the API message that `column` holds, unless it is NULL.
    pub fn message<M: Message + Default>(&self, column: &str) -> Result<Option<M>> {
        match self.value(column)? {
            Value::Null => Ok(None),
            Value::Blob(bytes) => M::decode(bytes).map(Some).map_err(|_| damaged(column)),
            _ => Err(damaged(column)),
        }
    }

    /// Decodes the API message that the `record` column holds.
    pub fn record<M: Message + Default>(&self) -> Result<M> {
        self.message("record")?.ok_or_else(|| damaged("record"))
    }
}
