//! `crepe release prove`: one file that proves every changed rule, made with no service.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use clap::Args;
use crepe_core::limits::{Budget, Limit, Limits};
use crepe_core::owner::{Recipe, Unproved, openings_of, prove_rule};
use crepe_core::protocol::{PreparedProof, file};
use crepe_core::release::{self, Change, ProofError, Relation, RuleChange, RuleProof, Secrets, Upgrade};

use super::changes::RequireArgs;
use super::documents::Documents;
use crate::failure::{Exit, Failure, Result};
use crate::limits::LimitArgs;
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
        let upgrade = Upgrade::new(old.manifest(), new.manifest())?;
        if old.manifest().label().previous == Some(new.manifest().digest()) {
            console.warn("the releases are in the wrong order: the second is the older one");
        } else if new.manifest().label().previous.is_none() && old.manifest() != new.manifest() {
            console.warn("the new release was sealed without --after, so every rule counts as changed");
        }
        let openings = upgrade.changed().filter_map(|(_, id)| openings_of([&old, &new], id).ok());
        let shapes: Vec<_> = openings.map(|both| both.map(|opening| opening.encoding.shape)).collect();
        if self.pad_alike && shapes.windows(2).any(|pair| pair[0] != pair[1]) {
            console.warn("the rules' commitments differ in size, and a customer will see that; `seal --pad-alike` hides it");
        }
        Ok([old, new])
    }
}

/// Each name is that of a size that some rule has needed more of than was asked for.
pub fn warn_of_outgrown<'a>(sizes: impl Iterator<Item = &'a str>, console: &Console) {
    for size in sizes.collect::<BTreeSet<_>>() {
        console.warn(format_args!("a rule's proof outgrows --pad-{size}, and a customer will see that"));
    }
}

#[derive(Args)]
#[command(after_help = "\
A rule that cannot be proved does not stop the rest: it is left out, and a customer sees it as unproved.

Example:
  crepe release prove v1.secrets v2.secrets --out v1-v2.proof")]
pub struct Prove {
    /// Write the proof, which anyone can check and pass on, to this file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    #[command(flatten)]
    upgrade: UpgradeArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    jobs: Jobs,
}

impl Prove {
    pub fn run(self, console: &Console) -> Result<Exit> {
        require_distinct([&self.out], [&self.upgrade.old, &self.upgrade.new])?;
        let out = OutFile::for_binary(&self.out)?;
        let [old, new] = &self.upgrade.read(console)?;
        let upgrade = Upgrade::new(old.manifest(), new.manifest())?;
        let (changed, limits): (Vec<_>, _) = (upgrade.changed().collect(), self.limits.limits());

        let mut recipe = self.upgrade.method.recipe();
        if self.upgrade.pad_alike {
            let measure =
                |(_, id): &(u32, &str)| Some(prove([old, new], id, recipe, &limits).ok()?.1.sizes().clone());
            let sizes = self.jobs.map(&changed, "measuring", &console.progress, measure);
            recipe.padding =
                sizes.iter().flatten().fold(recipe.padding, |padding, sizes| padding.covering(sizes));
        }
        let outcomes = self
            .jobs
            .map(&changed, "proving", &console.progress, |(_, id)| prove([old, new], id, recipe, &limits));
        let (mut proofs, mut causes) = (Vec::new(), HashMap::new());
        for ((position, id), outcome) in changed.into_iter().zip(outcomes) {
            match outcome {
                Ok((relation, proof)) => proofs.push(RuleProof::new(position, relation, proof)),
                Err(failure) => drop(causes.insert(id.to_owned(), failure.message)),
            }
        }
        warn_of_outgrown(
            proofs.iter().flat_map(|rule| recipe.padding.outgrown_by(rule.proof.sizes())),
            console,
        );
        let bytes = out.write_with(|writer| {
            let mut on_progress = |done, all| console.progress.count("writing the proof", done, all);
            release::write(&upgrade, &proofs, writer, &mut on_progress).map_err(|error| {
                if let ProofError::Io(error) = error { out.unwritable(error) } else { error.into() }
            })
        })?;

        let rules = upgrade.changes(&proofs.iter().map(|rule| (rule.position, rule.relation)).collect());
        let rules = show_to_owner(rules, [old, new], &causes, self.upgrade.require, console);
        console.aside(format_args!(
            "Wrote {} ({}). Anyone who has the two manifests can check it with `crepe release verify`.",
            self.out.display(),
            summary::bytes(bytes)
        ));
        Ok(self.upgrade.require.conclude(&rules, console))
    }
}

fn prove(
    releases: [&Secrets; 2],
    id: &str,
    recipe: Recipe,
    limits: &Limits,
) -> Result<(Relation, PreparedProof)> {
    let proved =
        openings_of(releases, id).and_then(|openings| prove_rule(openings, recipe, &Budget::new(*limits)));
    let (relation, proof) = proved.map_err(|unproved| match unproved {
        Unproved::Failed(error) => error.into(),
        _ => Failure::rejected(unproved),
    })?;
    limits.admit(Limit::MemoryMib, file::memory_bytes(&proof)?.div_ceil(1 << 20))?;
    Ok((relation, proof))
}

/// Shows what a customer will see, but under the rules' own ids, and with the `causes` of unproved ones.
pub fn show_to_owner(
    mut rules: Vec<RuleChange>,
    [old, new]: [&Secrets; 2],
    causes: &HashMap<String, String>,
    require: RequireArgs,
    console: &Console,
) -> Vec<RuleChange> {
    for rule in &mut rules {
        let cause = causes
            .get(&rule.id)
            .map_or("one version is about bytes and the other about characters", String::as_str);
        if let Some((own, _)) = new.rule(&rule.id).or_else(|| old.rule(&rule.id)) {
            rule.id.clone_from(&own.id);
        }
        if rule.change == Change::Unproved {
            console.warn(format_args!("rule {} is unproved: {cause}", rule.id));
        }
    }
    require.show(&rules, console);
    rules
}
