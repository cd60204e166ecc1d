//! The allowance that bounds time and memory, and a table that stores equal values once.

use std::cell::Cell;
use std::hash::Hash;

use rustc_hash::FxHashMap;
use zeroize::{Zeroize, Zeroizing};

use crate::limits::{Budget, Limit, LimitExceeded};

pub type Bounded<T> = Result<T, LimitExceeded>;

/// Units of work for each unit of `max_expanded_size`.
const WORK_FACTOR: u64 = 96;
/// Places in any one automaton, for each unit of `max_expanded_size`.
const PLACES_FACTOR: u64 = 2;
/// Added to the limit first, since even the smallest term takes some work.
const HEADROOM: u64 = 1 << 10;
/// The units that one entry of a hash table costs. A unit is one edge or span visited, or 8 bytes kept.
pub const ENTRY: usize = 8;

/// About a millisecond's work. A pattern that needs less is read whatever the time limit is.
const UNITS_PER_LOOK_AT_THE_CLOCK: u64 = 1 << 16;

/// Work is counted, so that every party reaches the size limit on the same pattern. The time limit applies as well.
pub struct Allowance {
    budget: Budget,
    /// The value of `left` at the last look at the clock.
    left_when_timed: Cell<u64>,
    left: Cell<u64>,
    max_places: u64,
    exceeded: LimitExceeded,
}

impl Allowance {
    pub fn new(budget: &Budget) -> Self {
        let limits = budget.limits();
        // The cap keeps every id within 32 bits.
        let size = limits.max_expanded_size.min(super::Regex::MAX_SIZE.into()) + HEADROOM;
        Self {
            budget: budget.clone(),
            left_when_timed: Cell::new(size * WORK_FACTOR),
            left: Cell::new(size * WORK_FACTOR),
            max_places: size * PLACES_FACTOR,
            exceeded: limits.exceeded(Limit::ExpandedSize),
        }
    }

    pub fn spend(&self, units: usize) -> Bounded<()> {
        let left = self.left.get().checked_sub(units as u64).ok_or(self.exceeded)?;
        self.left.set(left);
        if self.left_when_timed.get() - left >= UNITS_PER_LOOK_AT_THE_CLOCK {
            self.left_when_timed.set(left);
            self.budget.check_time()?;
        }
        Ok(())
    }

    pub fn admit_places(&self, count: usize) -> Bounded<()> {
        if count as u64 > self.max_places { Err(self.exceeded) } else { Ok(()) }
    }
}

/// Numbers lists in the order in which they first appear.
pub struct Lists<T: Zeroize> {
    lists: Zeroizing<Vec<Vec<T>>>,
    numbers: FxHashMap<Vec<T>, u32>,
}

impl<T: Zeroize + Clone + Eq + Hash> Lists<T> {
    pub fn new() -> Self {
        Self { lists: Zeroizing::default(), numbers: FxHashMap::default() }
    }

    pub fn number(&mut self, list: &[T], work: &Allowance) -> Bounded<u32> {
        work.spend(1 + list.len())?;
        if let Some(&number) = self.numbers.get(list) {
            return Ok(number);
        }
        work.spend(2 * ENTRY + 2 * list.len())?;
        let number = self.lists.len() as u32;
        self.lists.push(list.to_vec());
        self.numbers.insert(list.to_vec(), number);
        Ok(number)
    }

    pub fn get(&self, number: u32) -> &[T] {
        &self.lists[number as usize]
    }
}
