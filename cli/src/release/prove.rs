//! `crepe release prove`: one file that proves every changed rule, made with no service.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use clap::Args;
use crepe_core::release::Upgrade;
use crepe_rules::{
    Change, JobError, ProofError, ProveOptions, Report, Secrets, Unproved, Written, changed_patterns,
};

use super::changes::{Conclusion, RequireArgs};
use super::documents::{Documents, FormatVersion};
use crate::failure::{Exit, Failure, Result};
use crate::limits::{LimitArgs, ShardArgs};
use crate::options::MethodArgs;
use crate::output::file::{OutFile, require_distinct};
use crate::output::{Console, summary};
use crate::parallel::Jobs;

/// What is proved, by this command or by a prover.
#[derive(Args)]
pub struct UpgradeArgs {
    /// The old release's secrets
    pub old: PathBuf,
    /// The new release's secrets
    pub new: PathBuf,
    #[command(flatten)]
    pub require: RequireArgs,
    /// Pad every rule's proof to the sizes of the largest
    #[arg(long)]
    pub pad_alike: bool,
    #[command(flatten)]
    pub method: MethodArgs,
    #[command(flatten)]
    pub documents: Documents,
}

impl UpgradeArgs {
    /// Reads both releases, and warns of what is likely a slip.
    pub fn read(&self, console: &Console) -> Result<[Secrets; 2]> {
        let [old, new] = [self.documents.secrets(&self.old)?, self.documents.secrets(&self.new)?];
        Upgrade::new(old.manifest(), new.manifest())?;
        if old.manifest().label().previous == Some(new.manifest().digest()) {
            console.warn("the releases are in the wrong order: the second is the older one");
        } else if new.manifest().label().previous.is_none() && old.manifest() != new.manifest() {
            console.warn("the new release was sealed without --after, so every rule counts as changed");
        }
        Ok([old, new])
    }

    /// For proofs that show each commitment's shape, as all do but succinct ones.
    pub fn warn_of_shapes(&self, releases: [&Secrets; 2], console: &Console) -> Result<()> {
        let changed = changed_patterns(releases)?;
        let openings = changed.iter().filter_map(|pattern| pattern.openings);
        let shapes: Vec<_> = openings.map(|both| both.map(|opening| opening.encoding.shape)).collect();
        if self.pad_alike && shapes.windows(2).any(|pair| pair[0] != pair[1]) {
            console.warn("the rules' commitments differ in size, and a customer will see that; `seal --pad-alike` hides it");
        }
        Ok(())
    }
}

/// Each name is that of a size that some rule has needed more of than was asked for.
pub fn warn_of_outgrown<'a>(sizes: impl Iterator<Item = &'a str>, console: &Console) {
    for size in sizes.collect::<BTreeSet<_>>() {
        console.warn(format_args!("a rule's proof outgrows --pad-{size}, and a customer will see that"));
    }
}

/// What is said after a succinct proof has been made without vector instructions.
pub const NO_VECTORS: &str = "this processor has no AVX2 or NEON, so the proof was made without vector instructions, which is several times slower";

fn warn_of_too_large(ids: &[String], pads_alike: bool, advice: &str, console: &Console) {
    let which = match ids {
        [] => return,
        [_, _, ..] if pads_alike => "padded to the largest, no rule fits in a shard, so each has".to_owned(),
        [only] => format!("rule {only} does not fit in a shard, so it has"),
        [first, ..] => {
            format!("{} rules, starting with {first}, do not fit in a shard, so each has", ids.len())
        }
    };
    console
        .warn(format_args!("{which} a proof file of its own, which is larger and shows its sizes; {advice}"));
}

#[derive(Args)]
#[command(after_help = "\
A rule that cannot be proved does not stop the rest: it is left out, and a customer sees it as unproved.

The proof is succinct: about a megabyte for each shard, however many rules that holds. With --format-version 1,
--calculus paper, or a --multiplex other than full, each rule gets a proof file of its own, which is far larger.

Example:
  crepe release prove v1.secrets v2.secrets --out v1-v2.proof")]
pub struct Prove {
    /// Write the proof, which anyone can check and pass on, to this file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    version: FormatVersion,
    #[command(flatten)]
    upgrade: UpgradeArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    shards: ShardArgs,
    #[command(flatten)]
    jobs: Jobs,
}

impl Prove {
    pub fn run(self, console: &Console) -> Result<Exit> {
        require_distinct([&self.out], [&self.upgrade.old, &self.upgrade.new])?;
        let out = OutFile::for_binary(&self.out)?;
        let [old, new] = &self.upgrade.read(console)?;
        if self.version.is_1() && [old, new].iter().any(|release| release.outline().is_some()) {
            return Err(Failure::bad_input(
                "--format-version 1 needs two releases that were sealed with --format-version 1",
            ));
        }
        let (limits, mut options) = (self.limits.limits(), ProveOptions::default());
        (options.recipe, options.pads_alike) = (self.upgrade.method.recipe(), self.upgrade.pad_alike);
        options.is_version_1 = self.version.is_1();
        options.shard_memory_mib = self.shards.memory_mib();
        let Written { report, unproved, outgrown, shards, too_large, bytes, .. } =
            out.write_with(|writer| {
                let prove = |work: &crepe_rules::Work| crepe_rules::prove([old, new], options, work, writer);
                self.jobs.run(limits, console, prove).map_err(|error| match error {
                    JobError::Proof(ProofError::Io(error)) => out.unwritable(error),
                    _ => error.into(),
                })
            })?;

        if shards == 0 {
            self.upgrade.warn_of_shapes([old, new], console)?;
        } else if crepe_core::vector_unit().is_none() {
            console.warn(NO_VECTORS);
        }
        warn_of_too_large(&too_large, options.pads_alike, &self.shards.advice(&limits), console);
        warn_of_outgrown(outgrown.into_iter(), console);
        let cause = |(id, unproved)| match unproved {
            Unproved::Failed(error) => (id, Failure::from(error).message),
            _ => (id, unproved.to_string()),
        };
        let conclusion =
            show_to_owner(report, &unproved.into_iter().map(cause).collect(), self.upgrade.require, console);
        console.aside(format_args!(
            "Wrote {} ({}). Anyone who has the two manifests can check it with `crepe release verify`.",
            self.out.display(),
            summary::bytes(bytes)
        ));
        Ok(conclusion.show(console))
    }
}

/// Shows what a customer will see, with the `causes` of the unproved rules by their ids.
pub fn show_to_owner(
    mut report: Report,
    causes: &HashMap<String, String>,
    require: RequireArgs,
    console: &Console,
) -> Conclusion {
    let conclusion = require.judge(&mut report);
    for row in report.rows.iter().filter(|row| row.change == Change::Unproved) {
        let cause = causes
            .get(&row.id)
            .map_or("one version is about bytes and the other about characters", String::as_str);
        console.warn(format_args!("rule {} is unproved: {cause}", row.id));
    }
    require.show(&report.rows, console);
    conclusion
}
