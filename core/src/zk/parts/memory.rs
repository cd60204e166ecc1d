//! A growing set of rows, checked offline with timestamps (Blum, Evans, Gemmell, Kannan and Naor).
//!
//! Each access has a time. It puts (row, its own time), and takes (row, a time that the prover names). A read must
//! name an earlier time; an insertion may name any. If the same pairs are put and taken, then each read takes what an
//! earlier access put, and so on back to an insertion. So a row is read only *after* it was inserted.

use zeroize::Zeroizing;

use super::balance::{Balance, ELEMENT_BITS, Section};
use super::integers::{
    MAX_BOUNDED_BITS, Order, assert_bounded, assert_ordered, comparison_cost, public_number,
};
use super::pile::Pile;
use crate::zk::party::{Cost, Party};
use crate::zk::wires::Wires;
use crate::zk::{Check, Result};

const LATE_ONLY: Check = Check::new("only a late read follows a late read");

/// The widths of a row and a time, and what the turns' rows are like.
///
/// From the least significant bit, a time is a slot, a turn's id, and whether the read is late. A turn inserts at its
/// last slot, so it cannot read its own row. Rows that are given from the start have time 0.
#[derive(Clone, Copy, Debug)]
pub struct Dimensions {
    /// Every row must be below 2^`row_bits` by construction.
    pub row_bits: usize,
    pub slot_bits: usize,
    pub id_bits: usize,
    pub has_late_reads: bool,
    /// Of the turns' rows. That of a given row is at most 1.
    pub degree: usize,
}

/// What a turn is known by. Ids start at 1, and need not differ.
pub enum Ids {
    /// The first lane's; the others follow it.
    From(u32),
    /// They are committed. Only a party that records needs the values.
    Secret(Zeroizing<Vec<u32>>),
}

pub struct Read {
    pub row: Wires,
    /// Labels the assertion that the row was there before.
    pub order: Check,
    /// Where this bit is set, the read happens after every insertion.
    pub is_late: Option<Wires>,
}

/// In each lane, a turn that makes some reads and may then insert a row.
pub struct Turns {
    pub lanes: usize,
    pub ids: Ids,
    pub reads: Vec<Read>,
    pub inserted: Option<Wires>,
}

impl Dimensions {
    fn early_bits(self) -> usize {
        self.slot_bits + self.id_bits
    }

    fn time_bits(self) -> usize {
        self.early_bits() + usize::from(self.has_late_reads)
    }

    /// A memory can be made only if they do.
    pub fn fit(self) -> bool {
        self.early_bits() <= MAX_BOUNDED_BITS && self.row_bits + self.time_bits() <= ELEMENT_BITS
    }

    /// Of a row that is given or inserted.
    pub fn insertion_cost(self) -> Cost {
        Cost::bits(self.time_bits())
    }

    pub fn read_cost(self, has_secret_id: bool, may_be_late: bool) -> Cost {
        let order = if has_secret_id { comparison_cost(self.early_bits()) } else { Cost::constraints(1) };
        Cost::bits(self.early_bits()) + order + (Cost::bits(1) + Cost::constraints(1)) * may_be_late.into()
    }

    pub fn balance_cost(self, given: u64, accesses: u64) -> Cost {
        Balance::cost(&[(1, given), (self.degree, accesses)])
    }

    fn last_slot(self) -> u32 {
        (1 << self.slot_bits) - 1
    }

    /// `row` with the bits of a time above it.
    fn stamped<'a>(self, row: &'a Wires, time: impl IntoIterator<Item = (&'a Wires, usize)>) -> Wires {
        let time = time.into_iter().map(|(bits, at)| (bits, self.row_bits + at));
        row + &Wires::shifted_sum(time)
    }
}

impl Turns {
    /// Where ids are secret, it is right only for a party that records.
    fn time(&self, dimensions: Dimensions, slot: u32, lane: usize) -> u32 {
        let id = match &self.ids {
            Ids::From(first) => first + lane as u32,
            Ids::Secret(ids) => ids.get(lane).copied().unwrap_or(0),
        };
        id << dimensions.slot_bits | slot
    }
}

pub struct Memory {
    check: Check,
    dimensions: Dimensions,
    given: Pile,
    turns: Vec<Turns>,
}

impl Memory {
    /// `check` labels the assertion that the same pairs are put and taken.
    pub fn new(check: Check, dimensions: Dimensions) -> Self {
        assert!(dimensions.fit(), "a row and its time fit one element");
        Self { check, dimensions, given: Pile::default(), turns: Vec::new() }
    }

    /// Adds rows that every turn may read.
    pub fn give(&mut self, rows: Wires) {
        self.given.push(rows);
    }

    pub fn add(&mut self, turns: Turns) {
        assert!(turns.reads.len() <= 1 << self.dimensions.slot_bits, "each read has a slot");
        assert!(self.dimensions.has_late_reads || turns.reads.iter().all(|read| read.is_late.is_none()));
        self.turns.push(turns);
    }

    /// The time that each access takes, in the order in which `seal` commits them. A row's first insertion and its
    /// reads form a cycle, and any other insertion takes its own time.
    fn taken_times(&self) -> Zeroizing<Vec<u32>> {
        let count = |turns: &Turns| turns.lanes * (turns.reads.len() + 1);
        let capacity = self.given.lanes() + self.turns.iter().map(count).sum::<usize>();
        let mut accesses = Zeroizing::new(Vec::with_capacity(capacity));
        let mut note = |rows: &Wires, is_read: bool, time: &dyn Fn(usize) -> u32| {
            (0..rows.lanes()).for_each(|lane| {
                let position = accesses.len() as u32;
                accesses.push((rows.value(lane), is_read, time(lane), position));
            });
        };
        self.given.runs().iter().for_each(|rows| note(rows, false, &|_| 0));
        for turns in &self.turns {
            for (slot, read) in (0..).zip(&turns.reads) {
                let lateness = |lane| read.is_late.as_ref().map_or(0, |is_late| is_late.value(lane) as u32);
                let time = |lane| turns.time(self.dimensions, slot, lane);
                note(&read.row, true, &|lane| time(lane) | lateness(lane) << self.dimensions.early_bits());
            }
            let time = |lane| turns.time(self.dimensions, self.dimensions.last_slot(), lane);
            turns.inserted.iter().for_each(|rows| note(rows, false, &time));
        }

        accesses.sort_unstable();
        let mut taken = Zeroizing::new(vec![0; accesses.len()]);
        for of_a_row in accesses.chunk_by(|a, b| a.0 == b.0) {
            let (_, is_missing, first_time, first_position) = of_a_row[0];
            let mut latest = if is_missing { 0 } else { first_time };
            for &(_, is_read, time, position) in of_a_row {
                taken[position as usize] = if is_read { std::mem::replace(&mut latest, time) } else { time };
            }
            taken[first_position as usize] = if is_missing { 0 } else { latest };
        }
        taken
    }

    /// Commits the time that each access takes, and returns what is left to check after the challenge.
    pub fn seal(self, party: &mut dyn Party) -> Result<Balance> {
        let hints = if party.recording().is_some() { self.taken_times() } else { Zeroizing::default() };
        let Self { check, dimensions, given, turns } = self;
        let mut sealing = Sealing { party, dimensions, hints: &hints, section: Section::new(1) };
        for rows in given.into_runs() {
            sealing.take(&rows, dimensions.time_bits())?;
            sealing.section.sides[1].push(rows);
        }
        let of_given = std::mem::replace(&mut sealing.section, Section::new(dimensions.degree));
        turns.into_iter().try_for_each(|turns| sealing.turns(&turns))?;
        Ok(Balance { check, sections: vec![of_given, sealing.section] })
    }
}

struct Sealing<'a> {
    party: &'a mut dyn Party,
    dimensions: Dimensions,
    /// The times that are still to be committed.
    hints: &'a [u32],
    /// What is taken, and what is put.
    section: Section,
}

impl Sealing<'_> {
    /// Commits a time for each row, and returns its bits.
    fn take(&mut self, rows: &Wires, width: usize) -> Result<Vec<Wires>> {
        let time = self.party.commit(width, rows.lanes(), |lane| self.hints[lane].into())?;
        self.hints = self.hints.get(rows.lanes()..).unwrap_or_default();
        self.section.sides[0].push(self.dimensions.stamped(rows, time.iter().zip(0..)));
        Ok(time)
    }

    fn turns(&mut self, turns: &Turns) -> Result<()> {
        let (dimensions, lanes) = (self.dimensions, turns.lanes);
        let (early_bits, slot_bits) = (dimensions.early_bits(), dimensions.slot_bits);
        let secret_id = match &turns.ids {
            Ids::From(_) => None,
            Ids::Secret(ids) => Some(self.party.commit(dimensions.id_bits, lanes, |lane| ids[lane].into())?),
        };
        let id = match &secret_id {
            Some(bits) => Wires::shifted_sum(bits.iter().zip(slot_bits..)),
            None => Wires::numbers(lanes, |lane| turns.time(dimensions, 0, lane).into()),
        };
        let put = |rows: &Wires, slot: u32, is_late: Option<&Wires>| {
            let time = [(&id, 0)].into_iter().chain(is_late.zip(Some(early_bits)));
            dimensions.stamped(rows, time).plus(u128::from(slot) << dimensions.row_bits)
        };

        for (slot, read) in (0..).zip(&turns.reads) {
            let mut taken = self.take(&read.row, early_bits + usize::from(read.is_late.is_some()))?;
            self.section.sides[1].push(put(&read.row, slot, read.is_late.as_ref()));
            let took_late = taken.split_off(early_bits);
            // An early time is before a late one whatever its other bits are.
            let is_as_late = read.is_late.as_ref().zip(took_late.first()).map(|(is_late, took_late)| {
                self.party.assert_zero_if(LATE_ONLY, took_late, &!is_late);
                !(is_late + took_late)
            });
            if let Some(id) = &secret_id {
                let mut own = public_number(slot_bits, lanes, |_| slot);
                own.extend(id.iter().cloned());
                assert_ordered(self.party, read.order, is_as_late.as_ref(), Order::Less, [&taken, &own])?;
            } else {
                let before_first = turns.time(dimensions, slot, 0) - 1;
                assert_bounded(self.party, read.order, is_as_late, taken, before_first, 1 << slot_bits);
            }
        }
        if let Some(rows) = &turns.inserted {
            self.take(rows, dimensions.time_bits())?;
            self.section.sides[1].push(put(rows, dimensions.last_slot(), None));
        }
        Ok(())
    }
}
