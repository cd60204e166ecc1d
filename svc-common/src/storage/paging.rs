//! Pages of records, newest first.
//!
//! A token is a position in the caller's own list, so a listing goes on past records deleted under it.

use crepe_proto::v1::Failure;
use prost::Message;

use crate::sql::{self, Db, Params};

const DEFAULT_SIZE: u32 = 50;

/// The most records in a page.
pub const MAX_SIZE: u32 = 1000;

/// Keeps a page within the 4 MiB that gRPC clients accept by default.
const MAX_BYTES: usize = 3 << 20;

/// Bounds what a page of large records holds in memory.
const ROWS_AT_ONCE: usize = 16;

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
    pub fn new(size: u32, token: &str) -> Result<Self, Failure> {
        let size = if size == 0 { DEFAULT_SIZE } else { size.min(MAX_SIZE) } as usize;
        let before = if token.is_empty() { Ok(i64::MAX) } else { token.parse() };
        Ok(Self {
            size,
            before: before.map_err(|_| Failure::bad_input("page_token is not from an earlier page"))?,
        })
    }

    /// Fills the page from `sql`, which selects `position` among its columns and ends in a WHERE clause.
    pub fn query<T: Message>(
        self,
        db: &Db<'_>,
        sql: &str,
        params: Params<'_>,
        read: impl Fn(&sql::Row<'_>) -> sql::Result<T>,
    ) -> sql::Result<Page<T>> {
        let before = params.len() + 1;
        let sql = format!("{sql} AND position < ?{before} ORDER BY position DESC LIMIT {ROWS_AT_ONCE}");
        let mut filling = Filling::new(self);
        loop {
            let before = filling.request.before;
            let add = |row: &sql::Row<'_>| {
                if !filling.is_full {
                    filling.add(row.get("position")?, read(row)?);
                }
                Ok(())
            };
            if db.all(&sql, &[params, &[&before]].concat(), add)?.len() < ROWS_AT_ONCE || filling.is_full {
                return Ok(filling.into());
            }
        }
    }
}

pub(crate) struct Filling<T> {
    /// For what follows the records so far.
    request: PageRequest,
    records: Vec<T>,
    bytes: usize,
    /// A record has been turned away.
    pub is_full: bool,
}

impl<T: Message> Filling<T> {
    pub fn new(request: PageRequest) -> Self {
        Self { request, records: Vec::new(), bytes: 0, is_full: false }
    }

    pub fn add(&mut self, position: i64, record: T) {
        self.bytes += record.encoded_len();
        self.is_full =
            self.records.len() == self.request.size || (self.bytes > MAX_BYTES && !self.records.is_empty());
        if !self.is_full {
            self.records.push(record);
            self.request.before = position;
        }
    }
}

impl<T> From<Filling<T>> for Page<T> {
    fn from(Filling { request, records, is_full, .. }: Filling<T>) -> Self {
        Self { records, next_token: if is_full { request.before.to_string() } else { String::new() } }
    }
}
