//! A prover that skips its own checks, against the verifier of each protocol.
//!
//! What only protocol 1 has is tested in `v1::circuit`.

mod attempt;
mod bits;
pub mod committed;
pub mod coverage;
pub mod excerpts;
pub mod forgeries;
mod mutation;
pub mod rules;
pub mod samples;
mod sizes;
mod times;
mod words;

pub use self::attempt::Attempt;
use super::{Arrangement, Instance, KnownSide, Padding, Sizes};
use crate::calculus::{Calculus, Inference, Multiplex, Row, TermId};
use crate::generator::{Verdict, derive, derive_by_inclusion};
use crate::limits::{Budget, Limits};
use crate::pattern::{ReadOptions, parse};
use crate::protocol::{PreparedProof, Version};
use crate::statement::{Claim, Encoding, Opening, Side, Statement, Which};
use crate::tables::{Derivation, Premise, Problem, Step, StepId, StepRows};

const SALTS: [[u8; 32]; 2] = [[1; 32], [2; 32]];
pub const CALCULI: [Calculus; 2] = [Calculus::Graph, Calculus::Paper];
pub const MODES: [Multiplex; 3] = [Multiplex::Full, Multiplex::Grouped, Multiplex::None];

/// What a dishonest prover commits in place of what its tables hold.
#[derive(Default)]
pub(super) struct Lies {
    /// By turn.
    pub steps: Vec<(Inference, StepRows)>,
    /// The rows to present for a walk.
    pub walks: Vec<(Row, Vec<(Row, Row)>)>,
}

pub fn is_thorough() -> bool {
    std::env::var_os("CREPE_THOROUGH").is_some()
}

fn encode(pattern: &str) -> Encoding {
    Encoding::new(&parse(pattern, ReadOptions::default(), &Limits::default()).unwrap().regex, None)
}

pub fn problem(claim: Claim, left: &str, right: &str) -> Problem {
    Problem { claim, left: encode(left), right: encode(right) }
}

fn holds<T>(outcome: Verdict<T>) -> T {
    match outcome {
        Verdict::Holds(proof) => proof,
        Verdict::Fails(counterexample) => panic!("refuted by {:?}", counterexample.witness),
    }
}

/// Tables, true or not, and the way in which they are presented.
#[derive(Clone)]
pub struct Case {
    pub proof: Derivation,
    pub version: Version,
    /// The text of each side that is public.
    pub public: [Option<&'static str>; 2],
    pub multiplex: Multiplex,
}

impl Case {
    /// Its proof has only the rules that every version does.
    pub fn hidden(problem: &Problem, calculus: Calculus) -> Self {
        let proof = holds(derive(problem, calculus, Version::V1, &Budget::new(Limits::default())).unwrap());
        Self { proof, version: Version::NEWEST, public: [None; 2], multiplex: Multiplex::Full }
    }

    pub fn open(left: &'static str, right: &'static str, calculus: Calculus) -> Self {
        Self {
            public: [Some(left), Some(right)],
            ..Self::hidden(&problem(Claim::Equal, left, right), calculus)
        }
    }

    fn by_inclusion(left: &'static str, right: &'static str) -> Self {
        let proof = derive_by_inclusion(&problem(Claim::Equal, left, right), &Budget::new(Limits::default()));
        Self { proof: holds(proof.unwrap()), ..Self::open(left, right, Calculus::Graph) }
    }

    pub fn under(&self, version: Version) -> Self {
        Self { version, ..self.clone() }
    }

    /// Changes the statement under the proof.
    fn restate(&mut self, change: impl FnOnce(&mut Problem)) {
        change(&mut self.proof.problem);
        let fixed = self.proof.problem.terms();
        self.proof.terms[..fixed.len()].copy_from_slice(&fixed);
    }

    pub fn add_term(&mut self, row: Row) -> TermId {
        let id = TermId(self.proof.terms.len() as u32);
        self.proof.terms.push(row.naming(id));
        id
    }

    /// The id that the next added step will have.
    pub fn next_step(&self) -> StepId {
        StepId(self.proof.steps.len() as u32 - 1)
    }

    /// Adds a step just before the contradiction.
    pub fn add_step(&mut self, rule: Inference, premises: &[Premise], conclusion: Row) -> StepId {
        let id = self.next_step();
        self.proof.steps.insert(id.index(), Step::new(rule, premises));
        self.proof.formulas.insert(id.index(), conclusion);
        id
    }

    pub fn repeat_step(&mut self, id: StepId) -> StepId {
        let step = self.proof.steps[id.index()];
        self.add_step(step.rule, &step.premises, self.proof.formulas[id.index()])
    }

    /// Makes the contradiction rest on `step`.
    pub fn conclude(&mut self, step: StepId) {
        self.proof.steps.last_mut().unwrap().premises[1] = step.into();
    }

    /// With hardly any padding steps, which keeps the many runs short.
    pub fn sizes(&self) -> Sizes {
        let mut sizes =
            Sizes::fitting_in(self.version.edition(), &self.proof, self.multiplex, &Padding::default());
        let by_category = super::witness::by_category(self.version.edition(), &self.proof, self.multiplex);
        sizes.steps = by_category.iter().map(|steps| steps.len() as u32 + 1).collect();
        sizes
    }

    pub fn attempt(&self) -> Attempt {
        self.attempt_with(self.sizes(), &[], |_| ())
    }

    pub fn attempt_with(
        &self,
        sizes: Sizes,
        flips: &[u64],
        rearrange: impl FnOnce(&mut Arrangement),
    ) -> Attempt {
        let [(left, known_left), (right, known_right)] =
            [(0, Which::Left), (1, Which::Right)].map(|(at, which)| {
                let encoding = self.proof.problem.side(which).clone();
                match self.public[at] {
                    Some(text) => (
                        Side::Public { pattern: text.into(), options: ReadOptions::default() },
                        KnownSide::Open(encoding),
                    ),
                    None => {
                        let sha256 = Opening { salt: SALTS[at], encoding }.digest();
                        (Side::Committed { sha256 }, KnownSide::Hidden(sha256))
                    }
                }
            });
        let claim = self.proof.problem.claim;
        let mut witness = Arrangement::new(self.version.edition(), &self.proof, SALTS, &sizes);
        rearrange(&mut witness);
        let instance = Instance { claim, left: known_left, right: known_right, sizes };
        let tape = attempt::record(self.version, &instance, &witness, flips);
        Attempt(PreparedProof {
            version: self.version,
            statement: Statement { claim, left, right },
            instance,
            tape,
            step_count: 0,
        })
    }
}

fn versions() -> impl Iterator<Item = Version> {
    Version::ALL.iter().copied()
}
