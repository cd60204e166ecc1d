//! Counts work, and consults the budget once in a while.

use crate::limits::{Budget, Stopped};

const UNITS_PER_CHECKPOINT: u64 = 1 << 10;

pub struct Meter<'a> {
    budget: &'a Budget,
    spent: u64,
    reported: u64,
    counts_towards_attempt: bool,
}

impl<'a> Meter<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, spent: 0, reported: 0, counts_towards_attempt: true }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// The work that the budget has not been told of yet.
    pub fn unreported(&self) -> usize {
        (self.spent - self.reported) as usize
    }

    /// For work with a bound of its own, which has to run even if the attempt has had its share. Limits still apply.
    pub fn leave_attempt(&mut self) {
        self.counts_towards_attempt = false;
    }

    /// `lemmas` and `bytes` are all that the work has made and holds so far.
    pub fn work(&mut self, units: usize, lemmas: u64, bytes: u64) -> Result<(), Stopped> {
        self.spent += units as u64;
        if self.spent - self.reported < UNITS_PER_CHECKPOINT {
            return Ok(());
        }
        let unreported = self.spent - std::mem::replace(&mut self.reported, self.spent);
        if self.counts_towards_attempt {
            self.budget.spend(unreported)?;
        }
        // However much memory is allowed, ids stay far from overflowing.
        self.budget.checkpoint(lemmas, if bytes < 1 << 37 { bytes } else { u64::MAX })
    }
}
