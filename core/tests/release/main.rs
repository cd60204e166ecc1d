//! Manifests, secrets files and release proofs.

mod changes;
mod frozen;
mod hostile;
mod sealing;

use std::io::Cursor;

use crepe_core::limits::Limits;
use crepe_core::pattern::ReadOptions;
use crepe_core::release::{
    self, Manifest, ProofError, ReleaseProof, Rule, RuleChange, SealOptions, Secrets, Upgrade,
};

const OLD: &str = include_str!("samples/old.json");
const NEW: &str = include_str!("samples/new.json");
const PROOF: &[u8] = include_bytes!("samples/old-new.proof");

fn manifest(json: &str) -> Manifest {
    Manifest::from_json(json.as_bytes()).unwrap()
}

fn verify([old, new]: [&Manifest; 2], proof: &[u8]) -> Result<Vec<RuleChange>, ProofError> {
    let upgrade = Upgrade::new(old, new).unwrap();
    let proved =
        ReleaseProof::open(Cursor::new(proof))?.verify(&upgrade, &Limits::default(), 2, &|_, _| ())?;
    Ok(upgrade.changes(&proved))
}

fn rules(rules: &[(&str, &str)]) -> Vec<Rule> {
    rules.iter().map(|&(id, pattern)| Rule::new(id.into(), pattern.into(), ReadOptions::default())).collect()
}

fn seal(rules: Vec<Rule>, after: Option<&Secrets>, choose: fn(&mut SealOptions)) -> Secrets {
    let mut options = SealOptions::default();
    choose(&mut options);
    release::seal(rules, after, &options, &Limits::default()).unwrap().secrets
}

fn names(changes: &[RuleChange]) -> Vec<(&str, &str)> {
    changes.iter().map(|rule| (&*rule.id, rule.change.name())).collect()
}
