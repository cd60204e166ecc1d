//! The rules, the generators and the plaintext checker, each against a reference that shares no code with it.
//!
//! `CREPE_THOROUGH=1` makes the seeded loops longer.

mod agreement;
mod checker;
mod congruence;
mod gaps;
mod instance;
mod language;
mod limits;
mod pairs;
mod readable;
mod reference;
mod rules;
mod scale;
mod world;

use crepe_core::calculus::Calculus;
use crepe_core::generator::{Outcome, Verdict, derive, generate};
use crepe_core::limits::{Budget, Limits};
use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::Version;
use crepe_core::statement::{Claim, Encoding, Which};
use crepe_core::tables::{Derivation, Problem, Proof};

const WHOLE: ReadOptions = ReadOptions { search: false, unicode: false };
const SEARCH: ReadOptions = ReadOptions { search: true, unicode: false };

fn rounds(quick: usize) -> usize {
    if std::env::var_os("CREPE_THOROUGH").is_some() { 20 * quick } else { quick }
}

fn problem(claim: Claim, left: &str, right: &str, options: ReadOptions) -> Problem {
    let encode = |which, text| {
        Encoding::new(&claim.read(which, text, options, &Limits::default()).unwrap().regex, None)
    };
    Problem { claim, left: encode(Which::Left, left), right: encode(Which::Right, right) }
}

fn derivation_of(problem: &Problem) -> Derivation {
    match derive(problem, Calculus::Graph, Version::NEWEST, &Budget::new(Limits::default())).unwrap() {
        Verdict::Holds(proof) => proof,
        Verdict::Fails(refutation) => panic!("refuted by {:?}", refutation.witness),
    }
}

fn proof_of(problem: &Problem, calculus: Calculus) -> Proof {
    match generate(problem, calculus, &Budget::new(Limits::default())).unwrap() {
        Outcome::Holds(proof) => proof,
        Outcome::Fails(counterexample) => panic!("refuted by {:?}", counterexample.witness),
    }
}
