//! `crepe release verify`: anyone's offline check of a release, or of a chain of them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use clap::Args;
use crepe_core::Digest;
use crepe_rules::{Manifest, Product, ProofError, ReleaseError, Report, Verified, VerifyError};

use super::attest::{open_for, signed_by};
use super::changes::{RequireArgs, totals};
use super::documents::{Documents, sha256};
use crate::failure::{Exit, Failure, Result};
use crate::input;
use crate::limits::LimitArgs;
use crate::output::Console;
use crate::output::summary::count;
use crate::parallel::Jobs;

/// What ties the first and the last manifest to things that the customer knows.
#[derive(Args)]
pub struct Ties {
    /// Require that the first manifest has this digest
    #[arg(long, value_name = "HEX")]
    old_sha256: Option<Digest>,
    /// Require that the last manifest has this digest
    #[arg(long, value_name = "HEX")]
    new_sha256: Option<Digest>,
    /// Require that the last manifest names this file as what was shipped
    #[arg(long, value_name = "FILE")]
    artifact: Option<PathBuf>,
}

impl Ties {
    pub fn check(&self, [old, new]: [&Manifest; 2]) -> Result<()> {
        for (age, manifest, required) in [("old", old, self.old_sha256), ("new", new, self.new_sha256)] {
            if let Some(required) = required.filter(|&required| required != manifest.digest()) {
                let digest = manifest.digest();
                return Err(Failure::rejected(format!(
                    "the {age} manifest's digest is {digest}, not {required}"
                )));
            }
        }
        let Some(path) = &self.artifact else { return Ok(()) };
        let cause = match (sha256(path)?, new.label().artifact) {
            (given, Some(named)) if given == named => return Ok(()),
            (given, Some(named)) => format!("its SHA-256 is {given}, and the new manifest names {named}"),
            (_, None) => "the new manifest names no artifact".to_owned(),
        };
        Err(Failure::rejected(cause).within(input::name(path)))
    }
}

#[derive(Args)]
#[command(after_help = "\
Here `wider` says that a pattern accepts at least what it did, and `narrower` at most.

Examples:
  crepe release verify v1.json v2.json v1-v2.proof --require wider
  crepe release verify v1.json v2.json v3.json v1-v2.proof v2-v3.proof")]
pub struct Verify {
    /// The manifests, oldest first, and then the proof between each two
    #[arg(value_name = "FILE", num_args = 3.., required = true)]
    files: Vec<PathBuf>,
    /// Take attestations in place of proofs, signed by one of the public keys in this PEM file; may be repeated
    #[arg(long = "key", value_name = "FILE")]
    keys: Vec<PathBuf>,
    #[command(flatten)]
    require: RequireArgs,
    #[command(flatten)]
    ties: Ties,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    documents: Documents,
    #[command(flatten)]
    jobs: Jobs,
}

impl Verify {
    pub fn run(self, console: &Console) -> Result<Exit> {
        if self.files.len().is_multiple_of(2) {
            return Err(Failure::bad_input("give the manifests, oldest first, and then one proof fewer"));
        }
        let (paths, proofs) = self.files.split_at(self.files.len() / 2 + 1);
        let manifests = paths.iter().map(|path| self.documents.manifest(path)).collect::<Result<Vec<_>>>()?;
        self.ties.check([&manifests[0], &manifests[proofs.len()]])?;
        let Verified { mut report, steps, .. } = if self.keys.is_empty() {
            self.check_proofs(&manifests, proofs, console)?
        } else {
            self.check_attestations(&manifests, proofs, console)?
        };
        describe(paths.iter().map(|path| input::name(path)).zip(&manifests), &report, console);
        if steps.len() > 1 {
            for (pair, step) in paths.windows(2).zip(&steps) {
                let [from, to] = [&pair[0], &pair[1]].map(|path| input::name(path));
                console.aside(format_args!("From {from} to {to}, {}", totals(&step.rows)));
            }
            console.aside("From the first to the last:");
        }
        let conclusion = self.require.judge(&mut report);
        self.require.show(&report.rows, console);
        Ok(conclusion.show(console))
    }

    fn check_proofs(&self, manifests: &[Manifest], paths: &[PathBuf], console: &Console) -> Result<Verified> {
        let limits = self.limits.limits();
        let files = paths.iter().map(|path| input::seekable(path, &limits)).collect::<Result<Vec<_>>>()?;
        let verified = self.jobs.run(limits, console, |work| crepe_rules::verify(manifests, files, work));
        let verified = verified.map_err(|error| match error {
            VerifyError::Proof { step, error: ProofError::Foreign } => {
                Failure::bad_input(format!("{error}; an attestation needs --key"))
                    .within(input::name(&paths[step]))
            }
            VerifyError::Proof { step, .. } | VerifyError::OtherOrder { step } => {
                Failure::from(error).within(input::name(&paths[step]))
            }
            VerifyError::Release(ReleaseError::OtherIds) => Failure::rejected(error),
            _ => error.into(),
        })?;
        console.aside(if paths.len() == 1 { "The proof is good." } else { "The proofs are good." });
        Ok(verified)
    }

    fn check_attestations(
        &self,
        manifests: &[Manifest],
        paths: &[PathBuf],
        console: &Console,
    ) -> Result<Verified> {
        let keys = input::read_keys(&self.keys)?;
        let open = |(pair, path): (&[Manifest], &PathBuf)| {
            let opened = open_for([&pair[0], &pair[1]], &self.documents.text(path)?, &keys);
            opened.map_err(|failure| failure.within(input::name(path)))
        };
        let (attested, proved): (Vec<_>, Vec<_>) =
            manifests.windows(2).zip(paths).map(open).collect::<Result<_>>()?;
        attested.iter().for_each(|attested| console.aside(signed_by(attested)));
        Ok(crepe_rules::report_on(manifests, &proved)?)
    }
}

/// Each manifest's digest, and all that only its owner says of it.
pub fn describe<'a>(
    manifests: impl Iterator<Item = (String, &'a Manifest)>,
    report: &Report,
    console: &Console,
) {
    let mut last: Option<&Manifest> = None;
    console.aside("");
    for (name, manifest) in manifests {
        let label = manifest.label();
        console.aside(format_args!("  {name}: SHA-256 {}", manifest.digest()));
        label.name.iter().for_each(|name| console.aside(format_args!("    named {name}")));
        label
            .artifact
            .iter()
            .for_each(|artifact| console.aside(format_args!("    shipped as SHA-256 {artifact}")));
        let Some(last) = last.replace(manifest) else { continue };
        match label.previous {
            _ if last.label().previous == Some(manifest.digest()) => {
                console.warn(format_args!("the manifests are in the wrong order: {name} is the older one"));
            }
            Some(previous) if previous != last.digest() => {
                console.warn(format_args!("{name} says that another manifest came before it: {previous}"));
            }
            _ => {}
        }
    }
    let mut readings = BTreeMap::<String, usize>::new();
    for reading in last.iter().flat_map(|manifest| manifest.rules()).map(|rule| rule.reading) {
        let options = [
            (reading.bytes, " on bytes"),
            (reading.unicode, " with Unicode classes"),
            (!reading.search, " on whole texts"),
        ];
        let options: String =
            options.into_iter().filter_map(|(is_set, words)| is_set.then_some(words)).collect();
        *readings
            .entry(reading.engine.map_or("no named engine", |engine| engine.name()).to_owned() + &options)
            .or_default() += 1;
    }
    let readings: Vec<_> =
        readings.iter().map(|(words, &rules)| format!("{words} ({})", count(rules, "pattern"))).collect();
    if report.products == [Product::Plain.name()] {
        console.aside("  The vendor names no product, so the rules' other keys were judged by their names.");
    } else if !report.products.is_empty() {
        console.aside(format_args!(
            "  The vendor says that these rules are for {}.",
            report.product_titles().join("; and for ")
        ));
    }
    console.aside(format_args!("  Read, on the owner's word, for {}.", readings.join("; ")));
    console.aside("  This is true of the shipped rules only if these are the digests of their releases, and an audit has passed.");
    console.aside("");
}
