//! The verdicts on a tape, in either protocol.

use std::collections::BTreeSet;
use std::io::Cursor;

use crate::circuit::{self, Arrangement, Instance};
use crate::limits::Limits;
use crate::protocol::file::{self, FileError, ProofFile};
use crate::protocol::{PreparedProof, Verified, VerifyError, Version, prove, verify_in};
use crate::v1::backend::{self, Backend};
use crate::v1::quicksilver::ideal;
use crate::zk::field::Gf128;
use crate::zk::party::Party;
use crate::zk::party::testing::{self, Assertion, Run};
use crate::zk::{self, Check, MemoryChannel, Tape};

/// The tape of a witness, whose later hints build on these flipped bits.
pub fn record(version: Version, instance: &Instance, witness: &Arrangement, flips: &[u64]) -> Tape {
    if version > Version::V1 {
        return testing::record(&|party| circuit::commit(party, instance, Some(witness)).map(drop), flips);
    }
    let mut recorder = backend::Recorder::new();
    crate::v1::circuit::commit(
        &mut backend::Cheat::new(&mut recorder).flipping(flips),
        instance,
        Some(witness),
    )
    .unwrap();
    recorder.into_tape()
}

/// All that a prover will commit.
pub struct Attempt(pub PreparedProof);

impl ideal::Circuit for Attempt {
    fn run<B: Backend>(&self, b: &mut B) -> zk::Result<()> {
        circuit::run(b, &self.0.instance)
    }
}

impl Attempt {
    pub fn tape(&self) -> &Tape {
        &self.0.tape
    }

    /// Protocol 2's.
    pub fn circuit(&self) -> impl Fn(&mut dyn Party) -> zk::Result<()> {
        assert_eq!(self.0.version, Version::V2);
        |party| circuit::evaluate(party, &self.0.instance)
    }

    /// Protocol 2's, in order.
    pub fn assertions(&self) -> Vec<Assertion> {
        testing::in_the_clear(&self.circuit(), self.tape()).assertions
    }

    pub fn checks(&self) -> BTreeSet<Check> {
        if self.0.version > Version::V1 {
            return self.assertions().iter().map(|assertion| assertion.check).collect();
        }
        let mut clear = backend::Clear::new(self.tape(), Gf128::ZERO);
        ideal::Circuit::run(self, &mut clear).unwrap();
        clear.seen()
    }

    pub fn failures(&self) -> BTreeSet<Check> {
        match self.0.version {
            Version::V1 => ideal::Circuit::failures(self, self.tape()).into_iter().collect(),
            _ => testing::in_the_clear(&self.circuit(), self.tape()).failures,
        }
    }

    pub fn sole_failure(&self) -> Option<Check> {
        let failures = self.failures();
        failures.first().copied().filter(|_| failures.len() == 1)
    }

    /// Of the whole protocol. The prover fails only if the verifier hangs up on it.
    pub fn verdict(&self) -> Result<Verified, VerifyError> {
        let (mut near, mut far) = MemoryChannel::pair();
        std::thread::scope(|scope| {
            let prover = scope.spawn(move || prove(&mut far, &self.0));
            let verdict = verify_in(self.0.version, &mut near, &self.0.statement, &Limits::default());
            drop(near);
            let is_refused = matches!(verdict, Err(VerifyError::Protocol(zk::Error::Malformed(_))));
            assert!(prover.join().unwrap().is_ok() || is_refused);
            verdict
        })
    }

    pub fn is_accepted(&self) -> bool {
        match self.verdict() {
            Ok(_) => true,
            Err(VerifyError::Protocol(zk::Error::CheckFailed(_))) => false,
            Err(other) => panic!("the run broke off: {other}"),
        }
    }

    pub fn verdict_on_a_file(&self) -> Result<Verified, FileError> {
        let mut bytes = Vec::new();
        file::write(&self.0, &mut bytes, &mut |_, _| ()).unwrap();
        ProofFile::open(Cursor::new(bytes), &Limits::default())?.verify(&mut |_, _| ())
    }

    fn is_accepted_in_a_file(&self) -> bool {
        match self.verdict_on_a_file() {
            Ok(_) => true,
            Err(FileError::Rejected("constraint check")) => false,
            Err(other) => panic!("the file is malformed: {other}"),
        }
    }

    /// The verdict on ideal tags, with a check taken out of the circuit or a supplied element altered.
    pub fn is_accepted_ideally(&self, skipped: Option<Check>, altered: Option<usize>) -> bool {
        if self.0.version == Version::V1 {
            let run = ideal::Run { skipped, altered_product: altered, ..ideal::Run::default() };
            return run.verdict(self, self.tape()).is_ok();
        }
        let rewrite = |elements: &mut [Gf128]| altered.into_iter().for_each(|at| elements[at] += Gf128::ONE);
        Run { skipped, rewrite: Some(&rewrite), ..Run::default() }.accepts(&self.circuit(), self.tape())
    }

    /// In a run, and in a proof file if its protocol has them.
    #[track_caller]
    pub fn assert_rejected(&self) {
        let version = self.0.version;
        assert!(!self.is_accepted(), "the verifier of protocol {version} accepts");
        assert!(version != file::PROTOCOL || !self.is_accepted_in_a_file(), "a proof file passes");
    }

    #[track_caller]
    pub fn assert_caught_only_by(&self, check: Check) {
        let version = self.0.version;
        assert_eq!(self.failures(), BTreeSet::from([check]), "in protocol {version}");
        self.assert_rejected();
        assert!(
            self.is_accepted_ideally(Some(check), None),
            "something else in protocol {version} also caught: {check}"
        );
    }
}
