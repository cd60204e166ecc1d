//! Pages of records, newest first.
//!
//! A token is a position in the caller's own list, so a listing goes on past records deleted under it.

use crepe_proto::v1::Failure;
use prost::Message;
use rusqlite::{Row, Rows};

use crate::database::Result;

const DEFAULT_SIZE: u32 = 50;

/// The most records in a page.
pub const MAX_SIZE: u32 = 1000;

/// Keeps a page within the 4 MiB that gRPC clients accept by default.
const MAX_BYTES: usize = 3 << 20;

/// Where a page starts and how long it may be.
#[derive(Clone, Copy, Debug)]
pub struct PageRequest {
    size: usize,
    /// The page holds records whose position is below this.
    pub before: i64,
}

#[derive(Debug)]
pub struct Page<T> {
    pub records: Vec<T>,
    /// Empty on the last page.
    pub next_token: String,
}

impl PageRequest {
    pub fn new(size: u32, token: &str) -> std::result::Result<Self, Failure> {
        let size = if size == 0 { DEFAULT_SIZE } else { size.min(MAX_SIZE) } as usize;
        let before = if token.is_empty() { Ok(i64::MAX) } else { token.parse() };
        Ok(Self {
            size,
            before: before.map_err(|_| Failure::bad_input("page_token is not from an earlier page"))?,
        })
    }

    /// Fills the page from `rows`, which come in falling order of their `position` column.
    pub fn fill<T: Message>(
        self,
        mut rows: Rows<'_>,
        read: impl Fn(&Row<'_>) -> Result<T>,
    ) -> Result<Page<T>> {
        let (mut records, mut bytes, mut last_position) = (Vec::new(), 0, self.before);
        while let Some(row) = rows.next()? {
            let record = read(row)?;
            bytes += record.encoded_len();
            if records.len() == self.size || (bytes > MAX_BYTES && !records.is_empty()) {
                return Ok(Page { records, next_token: last_position.to_string() });
            }
            records.push(record);
            last_position = row.get("position")?;
        }
        Ok(Page { records, next_token: String::new() })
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
