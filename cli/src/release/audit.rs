//! `crepe release audit`: for whoever may see both the rules and the secrets.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::documents::Documents;
use super::seal::{explain, require_whole};
use crate::failure::{Exit, Failure, Result};
use crate::limits::LimitArgs;
use crate::output::Console;
use crate::output::summary::count;
use crate::rules::RuleArgs;

#[derive(Args)]
#[command(after_help = "\
Give the options for reading rules that `seal` was given.

Example:
  crepe release audit rules/ --secrets v2.secrets --manifest v2.json")]
pub struct Audit {
    /// A rule file (- is standard input), or a folder of them
    #[arg(value_name = "RULES")]
    path: PathBuf,
    /// The release's secrets
    #[arg(long, value_name = "FILE")]
    secrets: PathBuf,
    /// Also require that the secrets are those of this published manifest
    #[arg(long, value_name = "FILE")]
    manifest: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    documents: Documents,
}

impl Audit {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let secrets = self.documents.secrets(&self.secrets)?;
        let sha256 = secrets.manifest().digest();
        if let Some(path) = &self.manifest
            && self.documents.manifest(path)?.digest() != sha256
        {
            return Err(Failure::rejected(format!("the secrets are those of another manifest, {sha256}")));
        }
        let rules = self.rules.read((&self.path).into(), secrets.rules(), console)?.rules;
        require_whole(&rules)?;
        let rules: Vec<_> = rules.into_iter().map(|rule| rule.core).collect();
        console.progress.set_activity("opening the commitments");
        let faults = secrets.audit(&rules, &self.limits.limits());
        let faults: Vec<_> = faults.iter().map(|(id, fault)| (id, explain(fault))).collect();

        let listed: Vec<_> =
            faults.iter().map(|(id, fault)| json!({ "id": id, "error": fault.message })).collect();
        let result = if faults.is_empty() { "holds" } else { "fails" };
        console.report(
            &json!({ "result": result, "sha256": sha256, "rules": rules.len(), "faults": listed }),
            || {
                if faults.is_empty() {
                    let rules = count(rules.len(), "rule");
                    return console
                        .line(format_args!("holds: the manifest {sha256} stands for exactly these {rules}"));
                }
                let rows: Vec<_> =
                    faults.iter().map(|(id, fault)| [id.to_string(), fault.to_string()]).collect();
                console.line(format_args!("fails: the manifest {sha256} does not stand for these rules"));
                console.table("  ", &rows);
            },
        );
        let exit =
            |(_, fault): &(_, Failure)| if fault.exit == Exit::Limit { Exit::Limit } else { Exit::Rejected };
        // A fault that is certain counts for more than one that a higher limit might clear.
        Ok(faults.iter().map(exit).min().unwrap_or(Exit::Success))
    }
}
