//! The cells of a shard, for a prover that writes what it likes.
//!
//! Columns go by their names, such as `bodies.index`. A name that stands for several digits or bits takes a whole number.

use std::collections::BTreeSet;
use std::ops::Range;

use p3_field::{PrimeCharacteristicRing, PrimeField32};

use super::*;
use crate::air::faults::{failed_checks, meet_demand, values_in_row};
use crate::air::{Air, Bus, Column, Role, Table, Trace, Val, complete};
use crate::statement::Digest;
use crate::succinct::checks::CONTRADICTION;
use crate::succinct::fill::{self, Pen};
use crate::succinct::parts::hashes::rows_for;
use crate::succinct::shard::blank_tables;
use crate::zk::sha256::INITIAL_STATE;

const HASHES: usize = 2;

/// A table's number, and one of its columns.
type Place = (usize, Column);

fn airs() -> [&'static Air; 3] {
    [&LAYOUT.airs.steps, &LAYOUT.airs.bodies, &LAYOUT.airs.hashes]
}

fn columns(is_wanted: impl Fn(&str) -> bool) -> Vec<Place> {
    let all = airs().into_iter().enumerate().flat_map(|(table, air)| {
        air.columns.iter().enumerate().map(move |(column, name)| (name, (table, Column(column))))
    });
    let found: Vec<Place> = all.filter(|(name, _)| is_wanted(name)).map(|(_, place)| place).collect();
    assert!(!found.is_empty(), "no column has that name");
    found
}

/// The columns that hold a number, lowest first, and the bits in each. A single column holds all of it.
fn digits(name: &str) -> (Vec<Place>, usize) {
    if airs().iter().any(|air| air.columns.iter().any(|known| known == name)) {
        return (columns(|known| known == name), 0);
    }
    let digits = columns(|known| known.strip_prefix(name).is_some_and(|rest| rest.starts_with('[')));
    let bits = if digits.len() == 32 { 1 } else { 2 };
    (digits, bits)
}

#[derive(Clone)]
pub struct Sheet {
    statements: Vec<Statement>,
    heights: ByTable<usize>,
    /// The cells that the prover chooses. Those that follow from them are filled when the sheet is judged.
    chosen: [Trace; 3],
    /// What the prover writes over those.
    pinned: Vec<(Place, usize, Val)>,
    /// What each side's commitment hashes.
    messages: Vec<Vec<u8>>,
    is_in_the_papers_calculus: bool,
}

impl Sheet {
    /// Commits to both sides of each derivation, and writes it down as the prover would.
    pub fn of(proofs: &[&Derivation]) -> Self {
        Self::with_heights(proofs, heights(proofs))
    }

    pub(super) fn with_heights(proofs: &[&Derivation], heights: ByTable<usize>) -> Self {
        let message = |side: &Encoding, salt: [u8; 32]| {
            [&Opening::header(side.shape)[..], &salt, &side.to_bytes()].concat()
        };
        let sides = proofs.iter().flat_map(|proof| SIDES.map(|which| proof.problem.side(which)));
        Self {
            statements: proofs.iter().map(|proof| statement(&proof.problem)).collect(),
            heights,
            chosen: fill::chosen_cells(&blank_tables(heights).into_array(), &witnesses(proofs)),
            pinned: Vec::new(),
            messages: sides.zip(SALTS.into_iter().cycle()).map(|(side, salt)| message(side, salt)).collect(),
            is_in_the_papers_calculus: proofs.iter().any(|proof| proof.calculus != Graph),
        }
    }

    /// Changes what the verifier asks to be proved.
    pub fn stating(mut self, change: impl FnOnce(&mut Vec<Statement>)) -> Self {
        change(&mut self.statements);
        self
    }

    pub(super) fn get(&self, name: &str, row: usize) -> i64 {
        let (digits, bits) = digits(name);
        let cell = |&(table, column): &Place| i64::from(self.chosen[table][column][row].as_canonical_u32());
        digits.iter().rev().fold(0, |higher, digit| (higher << bits) + cell(digit))
    }

    pub(super) fn set(mut self, name: &str, row: usize, value: i64) -> Self {
        let (digits, bits) = digits(name);
        for (at, (table, column)) in digits.into_iter().enumerate() {
            let digit = if bits == 0 { value } else { value >> (bits * at) & ((1 << bits) - 1) };
            self.chosen[table][column][row] = Val::from_i64(digit);
        }
        self
    }

    /// Sets several cells in one row of a part, as in `"letter=1 reached=2"`.
    pub fn put(self, part: &str, row: usize, cells: &str) -> Self {
        cells.split(' ').map(|cell| cell.split_once('=').unwrap()).fold(self, |sheet, (name, value)| {
            sheet.set(&format!("{part}.{name}"), row, value.parse().unwrap())
        })
    }

    pub(super) fn map(self, name: &str, rows: Range<usize>, change: impl Fn(i64) -> i64) -> Self {
        rows.fold(self, |sheet, row| {
            let value = change(sheet.get(name, row));
            sheet.set(name, row, value)
        })
    }

    pub(super) fn add(self, name: &str, rows: Range<usize>, amount: i64) -> Self {
        self.map(name, rows, |value| value + amount)
    }

    /// Exchanges two rows of each column whose name starts so.
    pub(super) fn swap(mut self, start: &str, [first, second]: [usize; 2]) -> Self {
        for (table, column) in columns(|name| name.starts_with(start)) {
            self.chosen[table][column].swap(first, second);
        }
        self
    }

    /// Makes some rows of a part like its last row, which must be idle.
    pub(super) fn clear(mut self, part: &str, rows: Range<usize>) -> Self {
        for (table, column) in columns(|name| name.starts_with(part) && name != "steps.row") {
            let cells = &mut self.chosen[table][column];
            let idle = cells[cells.len() - 1];
            cells[rows.clone()].fill(idle);
        }
        self
    }

    /// Sets a cell that would otherwise follow from the others.
    pub(super) fn pin(mut self, name: &str, row: usize, value: i64) -> Self {
        self.pinned.push((columns(|known| known == name)[0], row, Val::from_i64(value)));
        self
    }

    /// Holds a row of the columns whose names contain this to the values that it would now be given.
    pub(super) fn keep(mut self, word: &str, row: usize) -> Self {
        let (_, traces) = self.finished();
        let kept = columns(|name| name.contains(word));
        self.pinned.extend(kept.into_iter().map(|place| (place, row, traces[place.0][place.1][row])));
        self
    }

    /// Hashes a changed message in place of a side's, and commits to that. Only the last hash may grow by a block.
    pub(super) fn rehash(self, side: usize, change: impl FnOnce(&mut Vec<u8>)) -> Self {
        self.rehash_from(INITIAL_STATE, side, change, |_| ())
    }

    pub(super) fn rehash_from(
        mut self,
        first_state: [u32; 8],
        side: usize,
        change_message: impl FnOnce(&mut Vec<u8>),
        change_blocks: impl FnOnce(&mut Vec<u8>),
    ) -> Self {
        let rows = |messages: &[Vec<u8>]| messages.iter().map(|message| rows_for(message.len())).sum();
        let (mut row, end) = (rows(&self.messages[..side]), rows(&self.messages[..=side]));
        self = self.clear("hashes", row..end);
        let message = &mut self.messages[side];
        change_message(message);
        let mut blocks = fill::pad(&[message], message.len());
        change_blocks(&mut blocks);
        let pen = Pen { trace: &mut self.chosen[HASHES], row: &mut row };
        fill::write_padded(pen, side as u32, first_state, &blocks, message.len());
        self.commit_to(side, row - 1)
    }

    /// Takes the state in this row of the hashes for a side's commitment.
    pub(super) fn commit_to(self, side: usize, row: usize) -> Self {
        let words =
            ["a", "e"].map(|name| [3, 2, 1, 0].map(|at| self.get(&format!("hashes.{name}[{at}]"), row)));
        let bytes: Vec<u8> =
            words.as_flattened().iter().flat_map(|&word| (word as u32).to_be_bytes()).collect();
        self.committing(side, bytes.try_into().unwrap())
    }

    pub(super) fn committing(self, side: usize, digest: [u8; 32]) -> Self {
        self.stating(|all| {
            let Statement { left, right, .. } = &mut all[side / 2];
            *[left, right][side % 2] = Side::Committed { sha256: Digest(digest) };
        })
    }

    pub(super) fn finished(&self) -> ([Table<'static>; 3], [Trace; 3]) {
        let (tables, mut traces) =
            (Shard::new(&self.statements, self.heights).unwrap().tables(), self.chosen.clone());
        let pin = |traces: &mut [Trace; 3]| {
            self.pinned.iter().for_each(|&((table, column), row, value)| traces[table][column][row] = value);
        };
        complete(&tables, &mut traces);
        if !self.pinned.is_empty() {
            pin(&mut traces);
            meet_demand(&tables, &mut traces);
            pin(&mut traces);
        }
        (tables, traces)
    }

    /// The fields of a row's messages on one bus, in use or not. They must not depend on a derived column.
    pub(super) fn tuples(&self, table: usize, row: usize, bus: Bus, role: Role) -> Vec<Vec<u32>> {
        let blank = &blank_tables(self.heights).into_array()[table];
        let values = values_in_row(blank, &self.chosen[table], row);
        let messages = blank.air.messages.iter().filter(|message| (message.bus, message.role) == (bus, role));
        messages
            .map(|message| message.fields.iter().map(|id| values[id.0].as_canonical_u32()).collect())
            .collect()
    }

    pub fn failures(&self) -> BTreeSet<Check> {
        let (tables, traces) = self.finished();
        failed_checks(&tables, &traces)
    }

    #[track_caller]
    pub fn assert_passes(&self) {
        assert_eq!(self.failures(), BTreeSet::new());
    }

    /// For a forgery that the circuit catches, perhaps by a known check.
    #[track_caller]
    pub fn assert_rejected(&self, by: Option<Check>) {
        if self.statements.iter().any(|statement| statement.claim.is_text(Which::Left)) {
            assert!(Shard::new(&self.statements, self.heights).is_none(), "a shard takes a member claim");
            return;
        }
        // The paper's rules have no selector, so their rows are idle and conclude nothing.
        let by = if self.is_in_the_papers_calculus { Some(CONTRADICTION) } else { by };
        let failures = self.failures();
        match by.filter(|check| every_check().contains(check)) {
            Some(check) => assert!(failures.contains(&check), "the tables miss \"{check}\": {failures:?}"),
            None => assert!(!failures.is_empty(), "the tables pass"),
        }
    }
}
