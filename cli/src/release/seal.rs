//! `crepe release seal` and `crepe release manifest`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use clap::Args;
use crepe_rules::{JobError, SealOptions, SealedSet};
use serde_json::json;

use super::audit::find_in_artifact;
use super::documents::{Documents, FormatVersion, sha256};
use crate::failure::{Exit, Failure, Result};
use crate::limits::LimitArgs;
use crate::options::ShapeArgs;
use crate::output::Console;
use crate::output::file::{OutFile, Readers, require_distinct};
use crate::output::summary::{count, row};
use crate::parallel::Jobs;
use crate::rules::{RuleArgs, no_rules};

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
    /// Commit again to rules that have not changed, so that the commitments do not show which have; conditions, and patterns whose spelling matters, still do
    #[arg(long, requires = "after")]
    fresh: bool,
    /// Publish a keyed hash of each id; later releases inherit this
    #[arg(long)]
    hide_ids: bool,
    /// Give every new commitment the size of the largest
    #[arg(long)]
    pad_alike: bool,
    #[command(flatten)]
    version: FormatVersion,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    shape: ShapeArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    documents: Documents,
    #[command(flatten)]
    jobs: Jobs,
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
        let reading = self.rules.options(self.limits.limits(), self.version.is_1());
        let loaded = self.rules.read((&self.path).into(), &reading, console)?;
        let files: BTreeSet<PathBuf> = loaded.files.iter().map(|file| file.name.as_str().into()).collect();
        require_distinct([&self.out], &files)?;

        let mut options = SealOptions::default();
        (options.label.name, options.at_least) = (self.name.clone(), self.shape.at_least());
        (options.is_fresh, options.hides_ids, options.pads_alike) =
            (self.fresh, self.hide_ids, self.pad_alike);
        options.label.artifact = self.artifact.as_deref().map(sha256).transpose()?;
        let absolute = |path| std::path::absolute(path).ok()?.into_os_string().into_string().ok();
        options.artifact_path = self.artifact.as_deref().and_then(absolute);
        let seal = |work: &crepe_rules::Work| crepe_rules::seal(&loaded.set, after.as_ref(), &options, work);
        let sealed = self.jobs.run(reading.limits, console, seal).map_err(|error| match error {
            JobError::NoRules => no_rules((&self.path).into()),
            _ => error.into(),
        })?;
        let secrets = sealed.secrets.to_json();
        self.documents.admit(secrets.len() + 1).map_err(|failure| failure.within(self.secrets.display()))?;
        manifest_out.write_with(|writer| {
            let manifest = sealed.secrets.manifest().to_json();
            writer.write_all(manifest.as_bytes()).map_err(|error| manifest_out.unwritable(error))?;
            // A manifest must not appear before the secrets that open it.
            secrets_out.write(&secrets)
        })?;

        warn(&sealed, console);
        if self.version.is_1() && after.is_some_and(|after| after.outline().is_some()) {
            console.warn(
                "this release has version 1 and the one before has version 2, so it will meet no --require",
            );
        }
        if let Some(artifact) = self.artifact.as_deref().filter(|path| !self.version.is_1() && path.is_file())
            && let Err(failure) = find_in_artifact(artifact, &loaded.files, &reading, self.documents)
        {
            console.warn(format_args!("an audit will not find these rules in the artifact: {failure}"));
        }
        self.show(&sealed, console);
        Ok(Exit::Success)
    }

    fn show(&self, SealedSet { secrets, kept, unread, .. }: &SealedSet, console: &Console) {
        let (manifest, [out, secrets_out]) =
            (secrets.manifest(), [&self.out, &self.secrets].map(|path| path.to_string_lossy()));
        let (sha256, rules) = (manifest.digest(), manifest.rules().len());
        let report = json!({
            "manifest": out, "secrets": secrets_out, "sha256": sha256, "rules": rules, "kept": kept, "unread": unread.len(),
        });
        console.report(&report, || {
            let kept = self.after.as_ref().map(|_| format!(", {kept} of them unchanged"));
            let sealed = match secrets.outline().map_or(rules, |outline| outline.rules.len()) {
                wholes if wholes == rules => count(rules, "rule"),
                wholes => format!("{} with {}", count(wholes, "rule"), count(rules, "pattern")),
            };
            console.line(format_args!("Sealed {sealed}{}.", kept.unwrap_or_default()));
            let manifest = row(&out, format_args!("public; its SHA-256 is {sha256}"));
            let secrets = row(&secrets_out, "as secret as the rules; keep it, to prove the next release");
            console.table("  ", &[manifest, secrets]);
        });
    }
}

fn warn(SealedSet { unread, warnings, exposed, reread, .. }: &SealedSet, console: &Console) {
    for (id, cause) in unread {
        let cause = Failure::from(cause);
        console.warn(format_args!("rule {id} is sealed as text, and no change to it can be proved: {cause}"));
    }
    warnings.iter().for_each(|(id, warning)| console.warn(format_args!("rule {id}: {warning}")));
    for place in exposed {
        console.warn(format_args!(
            "{place}: the rule's id, which is public, is its pattern; --hide-ids hides it"
        ));
    }
    // The likely cause is a flag that was forgotten.
    if *reread > 0 {
        console.warn(format_args!(
            "the engine or options of {} are not those of the release before, and a customer will see that",
            count(*reread, "rule")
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
