//! Makes the proofs that the tests run, or write to files.

use crepe_core::calculus::{Calculus, Multiplex};
use crepe_core::generator::Verdict;
use crepe_core::limits::{Budget, Limits};
use crepe_core::owner::{arrange_in, find_derivation};
use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::{Input, PreparedProof, Submission, Version};
use crepe_core::statement::{Claim, Encoding, Opening, Which};

pub const WHOLE: ReadOptions = ReadOptions { search: false, unicode: false };
pub const SEARCH: ReadOptions = ReadOptions { search: true, unicode: false };
pub const CALCULI: [Calculus; 2] = [Calculus::Graph, Calculus::Paper];
pub const MULTIPLEXES: [Multiplex; 3] = [Multiplex::Full, Multiplex::Grouped, Multiplex::None];

pub fn thorough() -> bool {
    std::env::var_os("CREPE_THOROUGH").is_some()
}

pub fn public(pattern: &str) -> Input {
    Input::Public { pattern: pattern.into(), options: WHOLE }
}

pub fn encode(claim: Claim, which: Which, text: &str, options: ReadOptions) -> Encoding {
    Encoding::new(&claim.read(which, text, options, &Limits::default()).unwrap().regex, None)
}

pub fn hidden(pattern: &str) -> Input {
    Input::Hidden(Opening::commit(encode(Claim::Equal, Which::Left, pattern, WHOLE)))
}

pub fn submission(claim: Claim, left: Input, right: Input) -> Submission {
    Submission::new(claim, left, right)
}

pub fn prepared(submission: &Submission) -> PreparedProof {
    prepared_in(Version::NEWEST, submission)
}

pub fn prepared_in(version: Version, submission: &Submission) -> PreparedProof {
    let limits = Limits::default();
    match find_derivation(submission, version, &Budget::new(limits)).unwrap() {
        Verdict::Holds(tables) => arrange_in(version, submission, &tables, &limits).unwrap(),
        Verdict::Fails(refutation) => panic!("refuted by {:?}", refutation.witness),
    }
}
