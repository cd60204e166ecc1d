//! Whole runs between the real prover and the real verifier, honest and otherwise.
//!
//! `CREPE_THOROUGH=1` runs every combination and alters every message, in place of a selection.

mod altered;
mod frozen;
mod hello;
mod honest;
mod paths;
mod privacy;
mod statements;
mod stored;
mod versions;
mod wire;

use crepe_core::calculus::{Calculus, Multiplex};
use crepe_core::generator::{Verdict, arrange_in, find_derivation};
use crepe_core::limits::{Budget, Limits};
use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::{Input, Padding, PreparedProof, Submission, Version};
use crepe_core::statement::{Claim, Encoding, Opening, Which};

const WHOLE: ReadOptions = ReadOptions { search: false, unicode: false };
const SEARCH: ReadOptions = ReadOptions { search: true, unicode: false };
const CALCULI: [Calculus; 2] = [Calculus::Graph, Calculus::Paper];
const MULTIPLEXES: [Multiplex; 3] = [Multiplex::Full, Multiplex::Grouped, Multiplex::None];

const VERSIONS: [Version; 2] = [Version::V1, Version::V2];

fn thorough() -> bool {
    std::env::var_os("CREPE_THOROUGH").is_some()
}

fn public(pattern: &str) -> Input {
    Input::Public { pattern: pattern.into(), options: WHOLE }
}

fn encode(claim: Claim, which: Which, text: &str, options: ReadOptions) -> Encoding {
    Encoding::new(&claim.read(which, text, options, &Limits::default()).unwrap().regex, None)
}

fn hidden(pattern: &str) -> Input {
    Input::Hidden(Opening::commit(encode(Claim::Equal, Which::Left, pattern, WHOLE)))
}

fn submission(claim: Claim, left: Input, right: Input) -> Submission {
    let (calculus, multiplex, padding) = (Calculus::Graph, Multiplex::Full, Padding::default());
    Submission { claim, left, right, calculus, multiplex, padding }
}

fn prepared(submission: &Submission) -> PreparedProof {
    prepared_in(Version::NEWEST, submission)
}

fn prepared_in(version: Version, submission: &Submission) -> PreparedProof {
    let limits = Limits::default();
    match find_derivation(submission, version, &Budget::new(limits)).unwrap() {
        Verdict::Holds(tables) => arrange_in(version, submission, &tables, &limits).unwrap(),
        Verdict::Fails(refutation) => panic!("refuted by {:?}", refutation.witness),
    }
}
