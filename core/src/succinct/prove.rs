//! Makes a shard's proof from the secrets behind its claims.

use zeroize::Zeroizing;

use super::{Shard, fill};
use crate::air::complete;
use crate::calculus::Field;
use crate::stark::{self, Phase};
use crate::tables::Derivation;

/// The secrets behind one claim.
pub struct Witness {
    pub derivation: Derivation,
    /// Of the left and the right commitment.
    pub salts: Zeroizing<[[u8; 32]; 2]>,
}

impl Witness {
    /// The plaintext checker also accepts a class that has no range, and a run of letters that goes on past n. The
    /// tables offer no fact about either. Neither a seal nor the generator makes one.
    pub fn suits_the_tables(&self) -> bool {
        let Derivation { problem, alphabet, formulas, .. } = &self.derivation;
        [&problem.left, &problem.right].iter().all(|side| side.validate().is_ok())
            && formulas.iter().all(|formula| formula[Field::Hi] <= alphabet.letter_count.0)
    }
}

impl Shard {
    /// There must be one witness for each claim, in order, and the heights must hold their footprints. If a witness is
    /// false, so is the proof, and it may then reveal something: check it before it is passed on.
    pub fn prove(
        &self,
        context: &[u8; 32],
        witnesses: Vec<Witness>,
        threads: usize,
        on_phase: &(dyn Fn(Phase) + Sync),
    ) -> Vec<u8> {
        let tables = self.tables();
        let mut traces = fill::chosen_cells(&tables, &witnesses);
        drop(witnesses);
        complete(&tables, &mut traces);
        stark::prove(context, &tables, traces.into(), threads, on_phase)
    }
}
