//! `crepe release seal` and `crepe release manifest`.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use clap::Args;
use crepe_core::pattern::Reading;
use crepe_core::release::{self, Fault, SealOptions, Sealed, Secrets};
use serde_json::json;

use super::documents::{Documents, sha256};
use crate::failure::{Exit, Failure, Result};
use crate::limits::LimitArgs;
use crate::options::ShapeArgs;
use crate::output::Console;
use crate::output::file::{OutFile, Readers, require_distinct};
use crate::output::summary::{count, row};
use crate::rules::{Rule, RuleArgs, no_rules};

#[derive(Args)]
#[command(after_help = "\
Examples:
  crepe release seal rules/ --out v1.json --secrets v1.secrets
  crepe release seal rules/ --out v2.json --secrets v2.secrets --after v1.secrets --artifact rules-v2.tar.gz")]
pub struct Seal {
    /// A rule file (- is standard input), or a folder of them
    #[arg(value_name = "RULES")]
    path: PathBuf,
    /// Write the manifest, which is public, to this file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Write the secrets to this new file, which only you can read
    #[arg(long, value_name = "FILE")]
    secrets: PathBuf,
    /// The secrets of the release before; a rule that has not changed keeps its commitment and needs no proof
    #[arg(long, value_name = "FILE")]
    after: Option<PathBuf>,
    /// A name for the release, such as its version
    #[arg(long, value_name = "TEXT")]
    name: Option<String>,
    /// Tie the manifest to this file, which is what you ship, by its SHA-256
    #[arg(long, value_name = "FILE")]
    artifact: Option<PathBuf>,
    /// Commit again to rules that have not changed, so that the manifest does not show which have
    #[arg(long, requires = "after")]
    fresh: bool,
    /// Publish a keyed hash of each id; later releases inherit this
    #[arg(long)]
    hide_ids: bool,
    /// Give every new commitment the size of the largest
    #[arg(long)]
    pad_alike: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    shape: ShapeArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    documents: Documents,
}

impl Seal {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let secrets_out = OutFile::for_secret(&self.secrets)?;
        require_distinct(
            [&self.out, &self.secrets],
            [&self.path].into_iter().chain(&self.after).chain(&self.artifact),
        )?;
        let manifest_out = OutFile::new(&self.out, Readers::Anyone)?;
        let after = self.after.as_deref().map(|path| self.documents.secrets(path)).transpose()?;
        let rules =
            self.rules.read((&self.path).into(), after.iter().flat_map(Secrets::rules), console)?.rules;
        require_whole(&rules)?;
        if rules.is_empty() {
            return Err(no_rules((&self.path).into()));
        }

        let files: BTreeSet<PathBuf> = rules.iter().map(|rule| rule.place.file.as_str().into()).collect();
        require_distinct([&self.out], &files)?;

        let mut options = SealOptions::default();
        (options.label.name, options.at_least) = (self.name.clone(), self.shape.at_least());
        (options.is_fresh, options.hides_ids, options.pads_alike) =
            (self.fresh, self.hide_ids, self.pad_alike);
        options.label.artifact = self.artifact.as_deref().map(sha256).transpose()?;
        console.progress.set_activity("sealing");
        let to_seal = rules.iter().map(|rule| rule.core.clone()).collect();
        let sealed = release::seal(to_seal, after.as_ref(), &options, &self.limits.limits())?;
        let secrets = sealed.secrets.to_json();
        self.documents.admit(secrets.len() + 1).map_err(|failure| failure.within(self.secrets.display()))?;
        manifest_out.write_with(|writer| {
            let manifest = sealed.secrets.manifest().to_json();
            writer.write_all(manifest.as_bytes()).map_err(|error| manifest_out.unwritable(error))?;
            // A manifest must not appear before the secrets that open it.
            secrets_out.write(&secrets)
        })?;

        for (position, fault) in &sealed.unread {
            let (rule, cause) = (&rules[*position], explain(fault));
            let cause = rule.locate(rule.problem.clone().unwrap_or(cause));
            console.warn(format_args!(
                "rule {} is sealed as text, and no change to it can be proved: {cause}",
                rule.id()
            ));
        }
        for rule in rules.iter().filter(|rule| sealed.secrets.rule(rule.id()).is_some()) {
            if Reading::split(&rule.core.pattern).1 == rule.id() {
                console.warn(format_args!(
                    "{}: the rule's id, which is public, is its pattern; --hide-ids hides it",
                    rule.place
                ));
            }
        }
        after.iter().for_each(|after| warn_of_new_readings(after, &rules, console));
        self.show(&sealed, console);
        Ok(Exit::Success)
    }

    fn show(&self, Sealed { secrets, kept, unread, .. }: &Sealed, console: &Console) {
        let (manifest, [out, secrets_out]) =
            (secrets.manifest(), [&self.out, &self.secrets].map(|path| path.to_string_lossy()));
        let (sha256, rules) = (manifest.digest(), manifest.rules().len());
        let report = json!({
            "manifest": out, "secrets": secrets_out, "sha256": sha256, "rules": rules, "kept": kept, "unread": unread.len(),
        });
        console.report(&report, || {
            let kept = self.after.as_ref().map(|_| format!(", {kept} of them unchanged"));
            console.line(format_args!("Sealed {}{}.", count(rules, "rule"), kept.unwrap_or_default()));
            let manifest = row(&out, format_args!("public; its SHA-256 is {sha256}"));
            let secrets = row(&secrets_out, "as secret as the rules; keep it, to prove the next release");
            console.table("  ", &[manifest, secrets]);
        });
    }
}

/// A line that makes no sense may be a rule, which a manifest must not leave out.
pub fn require_whole(rules: &[Rule]) -> Result<()> {
    let garbled =
        rules.iter().filter(|rule| rule.is_garbled).find_map(|rule| Some(rule.locate(rule.problem.clone()?)));
    garbled.map_or(Ok(()), Err)
}

pub fn explain(fault: &Fault) -> Failure {
    match fault.clone() {
        Fault::Unreadable(error) => error.into(),
        Fault::Limit(exceeded) => exceeded.into(),
        other => Failure::rejected(other),
    }
}

/// The likely cause is a flag that was forgotten.
fn warn_of_new_readings(after: &Secrets, rules: &[Rule], console: &Console) {
    let readings: HashMap<&str, _> = after.rules().map(|rule| (&*rule.id, rule.reading())).collect();
    let is_reread = |rule: &&Rule| readings.get(rule.id()).is_some_and(|old| *old != rule.core.reading());
    if let number @ 1.. = rules.iter().filter(is_reread).count() {
        console.warn(format_args!(
            "the engine or options of {} are not those of the release before, and a customer will see that",
            count(number, "rule")
        ));
    }
}

#[derive(Args)]
pub struct Restore {
    /// The release's secrets
    secrets: PathBuf,
    /// Write the manifest to this file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    documents: Documents,
}

impl Restore {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let out = OutFile::new(&self.out, Readers::Anyone)?;
        let secrets = self.documents.secrets(&self.secrets)?;
        out.write(&secrets.manifest().to_json())?;
        let (path, sha256) = (self.out.to_string_lossy(), secrets.manifest().digest());
        console.report(&json!({ "manifest": path, "sha256": sha256 }), || {
            console.line(format_args!("Wrote {path}. Its SHA-256 is {sha256}."));
        });
        Ok(Exit::Success)
    }
}
