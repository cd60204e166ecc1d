//! `crepe release audit`: for whoever may see both the rules and the secrets.

use std::path::{Path, PathBuf};

use clap::Args;
use crepe_core::Digest;
use crepe_rules::{Fault, LoadOptions, RuleFile, Secrets};
use serde_json::json;
use sha2::{Digest as _, Sha256};

use super::artifact::{self, Whereabouts};
use super::documents::{Documents, sha256};
use crate::failure::{Exit, Failure, Result};
use crate::limits::LimitArgs;
use crate::output::Console;
use crate::output::summary::count;
use crate::parallel::Jobs;
use crate::rules::{RuleArgs, is_rule_file};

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
    /// What was shipped, if the manifest names it: the rule file, or a tar or zip archive that holds the rules
    #[arg(long, value_name = "FILE")]
    artifact: Option<PathBuf>,
    /// Do not look for the rules in the artifact that the manifest names
    #[arg(long, conflicts_with = "artifact")]
    without_artifact: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    documents: Documents,
    #[command(flatten)]
    jobs: Jobs,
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
        let is_version_1 = secrets.outline().is_none();
        let reading = self.rules.options(self.limits.limits(), is_version_1);
        let loaded = self.rules.read((&self.path).into(), &reading, console)?;
        let faults =
            self.jobs.run(reading.limits, console, |work| crepe_rules::audit(&loaded.set, &secrets, work))?;
        let mut faults: Vec<_> = faults.iter().map(|(id, fault)| (&**id, explain(fault))).collect();
        let shipped = self.check_artifact(&secrets, &loaded.files, &reading).unwrap_or_else(|failure| {
            faults.push((ARTIFACT_ROW, failure));
            None
        });

        let listed: Vec<_> =
            faults.iter().map(|(id, fault)| json!({ "id": id, "error": fault.message })).collect();
        let (result, patterns) =
            (if faults.is_empty() { "holds" } else { "fails" }, loaded.set.pattern_count());
        console.report(
            &json!({ "result": result, "sha256": sha256, "rules": patterns, "faults": listed }),
            || {
                if faults.is_empty() {
                    let rules =
                        count(secrets.outline().map_or(patterns, |outline| outline.rules.len()), "rule");
                    return console.line(format_args!(
                        "holds: the manifest {sha256} stands for exactly this set, of {rules}"
                    ));
                }
                let rows: Vec<_> =
                    faults.iter().map(|(id, fault)| [id.to_string(), fault.to_string()]).collect();
                console.line(format_args!("fails: the manifest {sha256} does not stand for these rules"));
                console.table("  ", &rows);
            },
        );
        shipped.iter().for_each(|sentence| console.aside(sentence));
        if is_version_1 {
            console.aside("Conditions were not covered: a manifest of version 1 holds only regexes.");
        }
        let exit =
            |(_, fault): &(_, Failure)| if fault.exit == Exit::Limit { Exit::Limit } else { Exit::Rejected };
        // A fault that is certain counts for more than one that a higher limit might clear.
        Ok(faults.iter().map(exit).min().unwrap_or(Exit::Success))
    }

    /// Customers tie what they received to the manifest by the artifact's hash, so the audited rules must be in it.
    fn check_artifact(
        &self,
        secrets: &Secrets,
        files: &[RuleFile],
        reading: &LoadOptions,
    ) -> Result<Option<String>> {
        let Some(named) = secrets.manifest().label().artifact else {
            let unasked = Failure::rejected("the manifest names no artifact");
            return if self.artifact.is_some() { Err(unasked) } else { Ok(None) };
        };
        if let Some(given) = self.artifact.as_deref()
            && sha256(given)? != named
        {
            let cause = format!("is not the artifact that the manifest names, {named}");
            return Err(Failure::rejected(cause).within(given.display()));
        }
        if matches!(files, [only] if Digest(Sha256::digest(&only.bytes).into()) == named) {
            return Ok(Some("The artifact that the manifest names is this very file.".into()));
        }
        let is_it = |path: &&Path| path.is_file() && sha256(path).is_ok_and(|found| found == named);
        let path = match self.artifact.as_deref() {
            Some(given) => given,
            // Version 1 does not say where its artifact is, and its audits never needed one.
            None if self.without_artifact || secrets.outline().is_none() => {
                return Ok(Some(format!("The artifact that the manifest names, {named}, was not checked: it may hold other rules.")));
            }
            None => secrets.artifact_path().map(Path::new).filter(is_it).ok_or_else(|| {
                Failure::rejected(format!(
                    "the manifest names the artifact {named}, which these rules are not; give it with --artifact, or leave it out with --without-artifact"
                ))
            })?,
        };
        let Whereabouts { folder, others: other_rule_files } =
            find_in_artifact(path, files, reading, self.documents)?;
        let within = folder
            .filter(|folder| *folder != Path::new(""))
            .map(|folder| format!(", in its folder {}", folder.display()));
        let others = (other_rule_files > 0).then(|| {
            format!(
                " Elsewhere it has {}, which were not audited.",
                count(other_rule_files, "more rule-like file")
            )
        });
        Ok(Some(format!(
            "The artifact {} holds these files{}.{}",
            path.display(),
            within.unwrap_or_default(),
            others.unwrap_or_default()
        )))
    }
}

/// Stands in place of a rule's id beside a fault of the artifact.
const ARTIFACT_ROW: &str = "/artifact";

pub fn find_in_artifact(
    path: &Path,
    files: &[RuleFile],
    reading: &LoadOptions,
    documents: Documents,
) -> Result<Whereabouts> {
    let within_folder = |file: &'_ RuleFile| -> PathBuf {
        if file.path.is_empty() {
            Path::new(&file.name).file_name().unwrap_or_default().into()
        } else {
            (&file.path).into()
        }
    };
    let paths: Vec<PathBuf> = files.iter().map(within_folder).collect();
    let files: Vec<(&Path, &[u8])> =
        paths.iter().zip(files).map(|(path, file)| (&**path, &file.bytes[..])).collect();
    artifact::find(path, &files, &|member| is_rule_file(member, reading), documents.max_mib())
}

fn explain(fault: &Fault) -> Failure {
    match fault.clone() {
        Fault::Unreadable(error) => error.into(),
        Fault::Limit(exceeded) => exceeded.into(),
        other => Failure::rejected(other),
    }
}
