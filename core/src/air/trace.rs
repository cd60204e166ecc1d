//! The cells of a table, which are the prover's secret.

use std::ops::{Index, IndexMut};

use p3_field::{PrimeCharacteristicRing, PrimeField32};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::evaluate::{RowValues, for_each_row};
use super::{Column, Digits, Hint, Message, NodeId, Role, Table, Val};

/// The cells of one table, column by column.
#[derive(Clone)]
pub(crate) struct Trace {
    pub columns: Vec<Vec<Val>>,
}

impl Index<Column> for Trace {
    type Output = [Val];

    fn index(&self, column: Column) -> &[Val] {
        &self.columns[column.0]
    }
}

impl IndexMut<Column> for Trace {
    fn index_mut(&mut self, column: Column) -> &mut [Val] {
        &mut self.columns[column.0]
    }
}

impl Trace {
    /// A table that is all zeros.
    pub fn new(table: &Table) -> Self {
        Self { columns: table.air.columns.iter().map(|_| Val::zero_vec(table.height)).collect() }
    }

    pub fn set(&mut self, row: usize, column: Column, value: impl Into<u32>) {
        self[column][row] = Val::from_u32(value.into());
    }

    /// A `value` that is too large loses its high bits, and the constraints then refuse the row.
    pub fn set_digits(&mut self, row: usize, digits: &Digits, value: u32) {
        for (place, &digit) in digits.0.iter().enumerate() {
            self.set(row, digit, value >> (2 * place) & 3);
        }
    }

    fn values(&self, table: &Table, node: NodeId) -> Vec<Val> {
        let mut values = Vec::with_capacity(table.height);
        for_each_row(table, self, [node], |_, row| values.push(row[node]));
        values
    }

    /// Fills the columns that follow from others of the same table, in the order in which they were declared.
    fn derive(&mut self, table: &Table) {
        for hint in &table.air.hints {
            match hint {
                Hint::Value(column, node) => self.columns[column.0] = self.values(table, *node),
                Hint::Digits(digits, node) => {
                    for (row, value) in self.values(table, *node).into_iter().enumerate() {
                        self.set_digits(row, digits, value.as_canonical_u32());
                    }
                }
                Hint::Demand(..) => {}
            }
        }
    }
}

/// One message as one row has it.
pub(super) type Tuple = (u32, SmallVec<[Val; 8]>);

pub(super) fn tuple(message: &Message, row: &RowValues) -> Tuple {
    (message.bus.number, message.fields.iter().map(|&field| row[field]).collect())
}

/// Fills the columns that follow from the others: defined values, digits, and how often each offer is taken up.
pub(crate) fn complete(tables: &[Table], traces: &mut [Trace]) {
    tables.iter().zip(&mut *traces).for_each(|(table, trace)| trace.derive(table));
    meet_demand(tables, traces);
}

/// The first row that offers a message supplies all the rows that receive it.
pub(crate) fn meet_demand(tables: &[Table], traces: &mut [Trace]) {
    let messages = || tables.iter().flat_map(|table| &table.air.messages);
    let offered: Vec<u32> = messages().filter(|m| m.role == Role::Offer).map(|m| m.bus.number).collect();
    let mut demand: FxHashMap<Tuple, Val> = FxHashMap::default();
    for (table, trace) in tables.iter().zip(&*traces) {
        let is_demand =
            |message: &&Message| message.role == Role::Receive && offered.contains(&message.bus.number);
        let received: Vec<&Message> = table.air.messages.iter().filter(is_demand).collect();
        let wanted = received.iter().flat_map(|message| message.fields.iter().chain([&message.count]));
        for_each_row(table, trace, wanted.copied(), |_, row| {
            for message in received.iter().filter(|message| row[message.count] != Val::ZERO) {
                *demand.entry(tuple(message, &row)).or_default() += row[message.count];
            }
        });
    }
    for (table, trace) in tables.iter().zip(traces) {
        for hint in &table.air.hints {
            let &Hint::Demand(column, message, when) = hint else { continue };
            let (message, mut counts) = (&table.air.messages[message], Val::zero_vec(table.height));
            for_each_row(table, trace, message.fields.iter().copied().chain([when]), |number, row| {
                if row[when] != Val::ZERO {
                    counts[number] = demand.remove(&tuple(message, &row)).unwrap_or_default();
                }
            });
            trace.columns[column.0] = counts;
        }
    }
}
