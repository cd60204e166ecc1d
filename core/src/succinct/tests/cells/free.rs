//! The cells that may be changed alone. Nothing that a proof shows depends on them.

use p3_field::PrimeCharacteristicRing;

use crate::air::{Column, Table, Trace, Val};
use crate::succinct::layout::LAYOUT;
use crate::succinct::parts::steps::Choice;

/// One row of one part.
#[derive(Clone, Copy)]
pub struct RowView<'a> {
    table: &'a Table<'a>,
    trace: &'a Trace,
    part: &'a str,
    row: usize,
}

impl<'a> RowView<'a> {
    pub fn new(table: &'a Table, trace: &'a Trace, part: &'a str, row: usize) -> Self {
        Self { table, trace, part, row }
    }

    fn next(self) -> Self {
        Self { row: (self.row + 1) % self.table.height, ..self }
    }

    fn is_set(&self, flag: Column) -> bool {
        self.trace[flag][self.row] == Val::ONE
    }

    /// Whether one of these flags is set.
    fn has(&self, flags: &str) -> bool {
        let column = |name: String| self.table.air.columns.iter().position(|known| *known == name).unwrap();
        flags.split(' ').any(|flag| self.is_set(Column(column(format!("{}.{flag}", self.part)))))
    }

    /// Whether any row receives what this one offers.
    fn is_taken_up(&self) -> bool {
        let (named, start) =
            (self.table.air.columns.iter().zip(&self.trace.columns), format!("{}.demand", self.part));
        named.filter(|(name, _)| name.starts_with(&start)).any(|(_, cells)| cells[self.row] != Val::ZERO)
    }

    pub fn choice(&self) -> Option<&'static Choice> {
        LAYOUT.steps.choices.iter().find(|choice| self.is_set(choice.selector))
    }

    fn uses_register(&self, name: &str) -> bool {
        let mut variables = self.choice().into_iter().flat_map(|choice| &choice.assignment.variables);
        variables.any(|&(_, register)| self.table.air.columns[LAYOUT.steps.register(register).0] == name)
    }

    fn uses_time(&self, name: &str) -> bool {
        let reads = self.choice().map_or(0, |choice| choice.rule.instruction().reads.len());
        LAYOUT.steps.times[..reads].iter().any(|time| self.table.air.columns[time.0] == name)
    }

    fn is_in_stages(&self, stages: std::ops::Range<usize>) -> bool {
        LAYOUT.hashes.control.stages[stages].iter().any(|&stage| self.is_set(stage))
    }
}

/// A part, some of its columns without their indices, the rows in which they are free, and why.
type Entry = (&'static str, &'static str, fn(&RowView, &str) -> bool, &'static str);

#[rustfmt::skip]
pub const FREE: &[Entry] = &[
    ("steps", "claim letter_count left right", |row, _| row.choice().is_none(), "the row has no step"),
    ("steps", "pointer letter", |row, name| !row.uses_register(name), "the row's rule does not use this register"),
    ("steps", "time", |row, name| !row.uses_time(name), "the row's rule reads fewer facts"),
    ("terms", "claim id a b", |row, _| !row.has("head follows"), "the row has no term"),
    ("classes", "claim class letter ordinal reached run_start", |row, _| !row.has("head follows"), "the row is in no walk"),
    ("classes", "from to", |row, _| !row.has("is_held"), "the row visits no interval"),
    ("bodies", "claim is_right offset nodes classes ranges index position", |row, _| !row.has("is_root is_node is_range"),
        "the row is in no body"),
    ("bodies", "first_gap", |row, _| !row.has("is_root is_node is_live_range"), "a padding range or an idle row compares nothing"),
    ("bodies", "second_gap", |row, _| !row.has("is_node") && !row.next().has("is_live_range"),
        "the row has no second child, and no live range follows it"),
    ("intervals", "claim letter ordinal is_last from to length", |row, _| !row.has("head follows"), "the row has no interval"),
    ("intervals", "is_last", |row, _| row.has("head follows") && !row.next().has("follows") && !row.is_taken_up(),
        "no interval follows it, and no walk visits it"),
    ("hashes", "side position in_salt is_open length a e", |row, _| !row.is_in_stages(0..17) && !row.has("is_digest"),
        "the row is in no hash"),
    ("hashes", "in_last", |row, _| !row.is_in_stages(0..17), "the row is in no block"),
    ("hashes", "w_carry", |row, _| !row.is_in_stages(1..13), "no word of the schedule is summed from this row"),
    ("hashes", "e_carry a_carry", |row, _| !row.is_in_stages(0..16), "no round starts from this row"),
    ("claims", "claim is_inclusion letter_count left_is_first left_nodes right_nodes left_root right_root time",
        |row, _| !row.has("live"), "the row has no claim"),
];

pub fn reason_to_be_free(name: &str, row: &RowView) -> Option<&'static str> {
    let stem = name.split(['.', '[']).nth(1).unwrap();
    let applies = |(part, columns, is_free, _): &&Entry| {
        *part == row.part && columns.split(' ').any(|column| column == stem) && is_free(row, name)
    };
    FREE.iter().find(applies).map(|entry| entry.3)
}
