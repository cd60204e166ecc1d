//! `crepe history`: which verifier has had which statement proved.

use clap::Args;
use crepe_proto::v1::{HistoryEntry, ListHistoryRequest};
use serde_json::{Value, json};

use crate::failure::{Exit, Result};
use crate::output::Console;
use crate::output::pages::Pages;
use crate::service::{Service, required};

#[derive(Args)]
pub struct History {
    /// Show only this verifier's runs
    #[arg(long, value_name = "NAME")]
    verifier: Option<String>,
    #[command(flatten)]
    pages: Pages,
}

impl History {
    pub fn run(self, prover: &Service, console: &Console) -> Result<Exit> {
        let columns = ["verifier", "last", "begun", "finished", "submission", "release", "rule"];
        self.pages.show(console, columns, |page_size, page_token| {
            let mut request = ListHistoryRequest::default();
            (request.page_size, request.page_token) = (page_size, page_token);
            request.verifier = self.verifier.clone().unwrap_or_default();
            let page = prover.call(prover.connection.history().list_history(request))?;
            Ok((page.entries.iter().map(record).collect::<Result<_>>()?, page.next_page_token))
        })
    }
}

fn record(entry: &HistoryEntry) -> Result<Value> {
    let mut record = json!({
        "verifier": entry.verifier,
        "statement_sha256": entry.statement_sha256,
        "protocol": entry.protocol,
        "begun": entry.runs_begun,
        "finished": entry.runs_finished,
        "first": required(entry.first_time)?.to_string(),
        "last": required(entry.last_time)?.to_string(),
    });
    match entry.rule_position {
        None => record["submission"] = entry.submission_id.as_str().into(),
        Some(position) => {
            record["release"] = entry.release_id.as_str().into();
            record["rule"] = (u64::from(position) + 1).into();
        }
    }
    Ok(record)
}
