//! Which protocol makes how many correlations. Everything here follows from the public total.

use std::ops::Range;

use crate::zk::vole::batch::{FOREST, base_length};
use crate::zk::vole::lpn::NOISE_WEIGHT;

/// Up to here, Ferret saves less than it spends on its base and its extra round trip.
pub const SOFTSPOKEN_LIMIT: u64 = 1 << 20;

pub struct Plan {
    /// How many correlations SoftSpokenOT makes.
    pub extended: usize,
    /// Ferret's batches, if it runs.
    pub schedule: Option<Schedule>,
}

impl Plan {
    pub fn new(total: u64) -> Self {
        if total <= SOFTSPOKEN_LIMIT {
            return Self { extended: (total as usize).max(1).next_multiple_of(128), schedule: None };
        }
        let schedule = Schedule::new(total);
        Self { extended: schedule.base_length(), schedule: Some(schedule) }
    }

    /// The length of Ferret's largest output.
    pub fn expanded(&self) -> usize {
        self.schedule.map_or(0, |schedule| schedule.forests() * FOREST)
    }
}

/// The Ferret batches still to come.
#[derive(Clone, Copy)]
pub struct Schedule {
    remaining: u64,
    number: u64,
}

/// One Ferret iteration.
pub struct Batch {
    pub number: u64,
    pub forests: usize,
    /// What the caller gets. The outputs before it are the next batch's base.
    pub released: Range<usize>,
}

impl Schedule {
    pub fn new(total: u64) -> Self {
        Self { remaining: total, number: 0 }
    }

    /// How many correlations the first batch consumes. No later one needs more.
    pub fn base_length(&self) -> usize {
        base_length(self.forests())
    }

    /// The last batch stops early: a prefix of an LPN instance is no easier than the whole.
    fn forests(&self) -> usize {
        self.remaining.div_ceil(FOREST as u64).min(NOISE_WEIGHT as u64) as usize
    }
}

impl Iterator for Schedule {
    type Item = Batch;

    fn next(&mut self) -> Option<Batch> {
        if self.remaining == 0 {
            return None;
        }
        let (number, forests) = (self.number, self.forests());
        let length = forests * FOREST;
        let reserved = if self.remaining > length as u64 { base_length(NOISE_WEIGHT) } else { 0 };
        self.remaining = self.remaining.saturating_sub((length - reserved) as u64);
        self.number += 1;
        Some(Batch { number, forests, released: reserved..length })
    }
}
