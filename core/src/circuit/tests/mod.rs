//! A prover that skips its own checks, against the verifier.

mod coverage;
mod forgeries;
mod mutation;
mod rules;

use std::collections::BTreeSet;

use super::{Instance, KnownSide, Padding, Secrets, Sizes, Witness};
use crate::calculus::{Calculus, Inference, Multiplex, Row, TermId};
use crate::generator::{Verdict, derive, derive_by_inclusion};
use crate::limits::{Budget, Limits};
use crate::pattern::{ReadOptions, parse};
use crate::protocol::{PreparedProof, VerifyError, Version, prove, verify_in};
use crate::statement::{Claim, Encoding, Opening, Side, Statement, Which};
use crate::tables::{Derivation, Premise, Problem, Step, StepId, StepRows};
use crate::v1::circuit::{commit, run};
use crate::zk::backend::{Backend, Cheat, Check, Clear, Recorder, Tape};
use crate::zk::field::Gf128;
use crate::zk::quicksilver::ideal::{Circuit, Run};
use crate::zk::{self, MemoryChannel};

const SALTS: [[u8; 32]; 2] = [[1; 32], [2; 32]];
const FACTS: &str = "a row read is in the tables";

/// What a dishonest prover commits in place of what its tables hold.
#[derive(Default)]
pub(super) struct Lies {
    /// By turn.
    pub steps: Vec<(Inference, StepRows)>,
    /// The rows to present for a walk.
    pub walks: Vec<(Row, Vec<(Row, Row)>)>,
}

fn is_thorough() -> bool {
    std::env::var_os("CREPE_THOROUGH").is_some()
}

fn encode(pattern: &str) -> Encoding {
    Encoding::new(&parse(pattern, ReadOptions::default(), &Limits::default()).unwrap().regex, None)
}

fn problem(claim: Claim, left: &str, right: &str) -> Problem {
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
struct Case {
    proof: Derivation,
    version: Version,
    /// The text of each side that is public.
    public: [Option<&'static str>; 2],
    multiplex: Multiplex,
}

impl Case {
    fn hidden(problem: &Problem, calculus: Calculus) -> Self {
        let proof = holds(derive(problem, calculus, Version::V1, &Budget::new(Limits::default())).unwrap());
        Self { proof, version: Version::V1, public: [None; 2], multiplex: Multiplex::Full }
    }

    fn open(left: &'static str, right: &'static str, calculus: Calculus) -> Self {
        Self {
            public: [Some(left), Some(right)],
            ..Self::hidden(&problem(Claim::Equal, left, right), calculus)
        }
    }

    fn by_inclusion(left: &'static str, right: &'static str) -> Self {
        let proof = derive_by_inclusion(&problem(Claim::Equal, left, right), &Budget::new(Limits::default()));
        Self { proof: holds(proof.unwrap()), ..Self::open(left, right, Calculus::Graph) }
    }

    /// Changes the statement under the proof.
    fn restate(&mut self, change: impl FnOnce(&mut Problem)) {
        change(&mut self.proof.problem);
        let fixed = self.proof.problem.terms();
        self.proof.terms[..fixed.len()].copy_from_slice(&fixed);
    }

    fn add_term(&mut self, row: Row) -> TermId {
        let id = TermId(self.proof.terms.len() as u32);
        self.proof.terms.push(row.naming(id));
        id
    }

    /// The id that the next added step will have.
    fn next_step(&self) -> StepId {
        StepId(self.proof.steps.len() as u32 - 1)
    }

    /// Adds a step just before the contradiction.
    fn add_step(&mut self, rule: Inference, premises: &[Premise], conclusion: Row) -> StepId {
        let id = self.next_step();
        self.proof.steps.insert(id.index(), Step::new(rule, premises));
        self.proof.formulas.insert(id.index(), conclusion);
        id
    }

    fn repeat_step(&mut self, id: StepId) -> StepId {
        let step = self.proof.steps[id.index()];
        self.add_step(step.rule, &step.premises, self.proof.formulas[id.index()])
    }

    /// Makes the contradiction rest on `step`.
    fn conclude(&mut self, step: StepId) {
        self.proof.steps.last_mut().unwrap().premises[1] = step.into();
    }

    /// With hardly any padding steps, which keeps the many runs short.
    fn sizes(&self) -> Sizes {
        let mut sizes = Sizes::fitting_in(self.version, &self.proof, self.multiplex, &Padding::default());
        let by_category = super::witness::by_category(self.version, &self.proof, self.multiplex);
        sizes.steps = by_category.iter().map(|steps| steps.len() as u32 + 1).collect();
        sizes
    }

    fn attempt(&self) -> Attempt {
        self.attempt_with(self.sizes(), &[], |_| ())
    }

    fn attempt_with(&self, sizes: Sizes, flips: &[u64], rearrange: impl FnOnce(&mut Secrets)) -> Attempt {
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
        let mut witness = Witness::new_in(self.version, &self.proof, SALTS, &sizes);
        rearrange(&mut witness);
        let instance = Instance { claim, left: known_left, right: known_right, sizes };
        let mut recorder = Recorder::new();
        commit(&mut Cheat::new(&mut recorder).flipping(flips), &instance, Some(&witness)).unwrap();
        Attempt(PreparedProof {
            version: self.version,
            statement: Statement { claim, left, right },
            instance,
            tape: recorder.into_tape(),
            step_count: 0,
        })
    }
}

impl Circuit for PreparedProof {
    fn run<B: Backend>(&self, b: &mut B) -> zk::Result<()> {
        run(b, &self.instance)
    }
}

/// All that a prover will commit.
struct Attempt(PreparedProof);

impl Attempt {
    fn tape(&self) -> &Tape {
        &self.0.tape
    }

    fn in_the_clear(&self) -> Clear<'_> {
        let mut clear = Clear::new(self.tape(), Gf128::new(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835));
        self.0.run(&mut clear).unwrap();
        clear
    }

    fn failures(&self) -> BTreeSet<Check> {
        self.in_the_clear().failures()
    }

    /// The verdict of the whole protocol, oblivious transfers included.
    fn is_accepted(&self) -> bool {
        self.is_accepted_from(|channel| prove(channel, &self.0))
    }

    fn is_accepted_from(&self, prover: impl FnOnce(&mut MemoryChannel) -> zk::Result<()> + Send) -> bool {
        let (mut near, mut far) = MemoryChannel::pair();
        std::thread::scope(|scope| {
            scope.spawn(move || prover(&mut far).unwrap());
            match verify_in(self.0.version, &mut near, &self.0.statement, &Limits::default()) {
                Ok(_) => true,
                Err(VerifyError::Protocol(zk::Error::CheckFailed(_))) => false,
                Err(other) => panic!("the run broke off: {other}"),
            }
        })
    }

    /// The verdict of QuickSilver, on ideal correlations, with one check taken out of the circuit.
    fn is_accepted_without(&self, check: Check) -> bool {
        Run { skipped: Some(check), ..Run::default() }.verdict(&self.0, self.tape()).is_ok()
    }

    #[track_caller]
    fn assert_caught_only_by(&self, check: Check) {
        assert_eq!(self.failures(), BTreeSet::from([check]));
        assert!(!self.is_accepted(), "the verifier missed: {check}");
        assert!(self.is_accepted_without(check), "something else also caught: {check}");
    }
}

/// Runs a change on one honest proof for each calculus.
fn both_calculi(test: impl Fn(Calculus)) {
    [Calculus::Graph, Calculus::Paper].into_iter().for_each(test);
}
