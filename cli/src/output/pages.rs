//! Listings, fetched and shown one page at a time.

use clap::Args;
use serde_json::Value;

use super::Console;
use crate::failure::{Exit, Result};

const PAGE_SIZE: u32 = 200;

#[derive(Args)]
pub struct Pages {
    /// Show no more than this many records, newest first
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    limit: Option<u32>,
    /// Go on from where an earlier listing with --limit stopped
    #[arg(long, value_name = "TOKEN")]
    page_token: Option<String>,
}

impl Pages {
    /// `fetch` takes a page size and token, and returns records and the next token. A reader sees `columns`.
    pub fn show<const N: usize>(
        self,
        console: &Console,
        columns: [&str; N],
        mut fetch: impl FnMut(u32, String) -> Result<(Vec<Value>, String)>,
    ) -> Result<Exit> {
        let mut token = self.page_token.unwrap_or_default();
        let mut wanted = self.limit.unwrap_or(u32::MAX);
        let mut rows = if console.json { Vec::new() } else { vec![columns.map(str::to_uppercase)] };
        loop {
            let records;
            (records, token) = fetch(wanted.min(PAGE_SIZE), token)?;
            wanted = wanted.saturating_sub(records.len() as u32);
            for record in &records {
                console.report(record, || rows.push(columns.map(|column| cell(&record[column]))));
            }
            console.table("", &std::mem::take(&mut rows));
            if token.is_empty() || records.is_empty() || console.is_closed() {
                return Ok(Exit::Success);
            }
            if wanted == 0 {
                console.note(format_args!("There are more: --page-token {token}"));
                return Ok(Exit::Success);
            }
        }
    }
}

/// A record's field in words.
pub fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => items.iter().map(cell).collect::<Vec<_>>().join(", "),
        _ => value.to_string(),
    }
}

/// One row for each of `fields` that the record has a value for.
pub fn rows(record: &Value, fields: &[&str]) -> Vec<[String; 2]> {
    let rows = fields.iter().map(|field| [field.replace('_', " "), cell(&record[field])]);
    rows.filter(|[_, value]| !value.is_empty()).collect()
}

/// The lower-case last word of a protobuf enum's name, such as `holds`.
pub fn state(name: &str) -> String {
    name.rsplit('_').next().unwrap_or(name).to_lowercase()
}
