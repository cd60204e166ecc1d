//! Queries on SQLite's own types. The daemons write theirs once for both databases, with `sql`.

use crepe_proto::v1::Failure;
use prost::Message;
use rusqlite::{Connection, Params, Row, Rows};

use crate::database::{Database, Result, damaged};
use crate::paging::{Filling, Page, PageRequest};

/// Decodes the API message that a row's `record` column holds.
pub fn record<M: Message + Default>(row: &Row<'_>) -> Result<M> {
    let bytes = row.get_ref("record")?.as_blob().ok();
    Ok(bytes.and_then(|bytes| M::decode(bytes).ok()).ok_or_else(|| damaged("record"))?)
}

/// Reads the first row that `sql` gives, if it gives any.
pub fn find<T>(
    db: &Connection,
    sql: &str,
    params: impl Params,
    read: impl FnOnce(&Row<'_>) -> Result<T>,
) -> Result<Option<T>> {
    db.prepare_cached(sql)?.query(params)?.next()?.map(read).transpose()
}

impl Database {
    /// Like [`Self::read`], for a thread that may block.
    pub fn read_blocking<T>(
        &self,
        query: impl FnOnce(&Connection) -> Result<T>,
    ) -> std::result::Result<T, Failure> {
        Ok(self.connections.read(query)?)
    }
}

impl PageRequest {
    /// Fills the page from `rows`, which come in falling order of their `position` column.
    pub fn fill<T: Message>(
        self,
        mut rows: Rows<'_>,
        read: impl Fn(&Row<'_>) -> Result<T>,
    ) -> Result<Page<T>> {
        let mut filling = Filling::new(self);
        while !filling.is_full
            && let Some(row) = rows.next()?
        {
            filling.add(row.get("position")?, read(row)?);
        }
        Ok(filling.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn page_lengths(size: u32, record_bytes: u32) -> Vec<usize> {
        let connection = rusqlite::Connection::open_in_memory().unwrap();
        let sql = "SELECT column1 AS position, zeroblob(?1) FROM (VALUES (5), (4), (3), (2), (1)) WHERE column1 < ?2";
        let mut query = connection.prepare(sql).unwrap();
        let (mut lengths, mut token) = (Vec::new(), String::new());
        loop {
            let request = PageRequest::new(size, &token).unwrap();
            let rows = query.query((record_bytes, request.before)).unwrap();
            let page = request.fill(rows, |row| Ok(row.get::<_, Vec<u8>>(1)?)).unwrap();
            lengths.push(page.records.len());
            token = page.next_token;
            if token.is_empty() {
                return lengths;
            }
        }
    }

    #[test]
    fn pages_are_bounded_in_records_and_bytes() {
        assert_eq!(page_lengths(2, 1), [2, 2, 1]);
        assert_eq!(page_lengths(5, 1), [5]);
        assert_eq!(page_lengths(0, 1 << 20), [2, 2, 1]);
        assert_eq!(page_lengths(0, 4 << 20), [1; 5]);
    }
}
