//! Checks tables in the clear, and names each check that they fail. A proof only says whether any does.

use std::collections::BTreeSet;

use p3_field::PrimeCharacteristicRing;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::evaluate::for_each_row;
pub(crate) use super::trace::meet_demand;
use super::trace::{Tuple, tuple};
use super::{Air, Constraint, Message, Node, NodeId, Role, Rows, Table, Trace, Val};
use crate::zk::Check;

impl Air {
    /// The label of each constraint and each message.
    pub fn checks(&self) -> impl Iterator<Item = Check> {
        let of_messages = self.messages.iter().map(|message| message.bus.check);
        self.constraints.iter().map(|constraint| constraint.check).chain(of_messages)
    }
}

impl Constraint {
    pub fn applies_to(&self, row: usize, height: usize) -> bool {
        match self.rows {
            Rows::Every => true,
            Rows::First => row == 0,
            Rows::AllButLast => row + 1 < height,
        }
    }
}

impl Message {
    /// What a row with this `count` adds to the bus.
    pub fn signed(&self, count: Val) -> Val {
        if self.role == Role::Receive { -count } else { count }
    }
}

/// The value of a node in one row, given those of the nodes before it.
pub(crate) fn value_of(node: Node, earlier: &[Val], table: &Table, trace: &Trace, row: usize) -> Val {
    match node {
        Node::Constant(value) => value,
        Node::Cell(column) => trace[column][row],
        Node::Next(column) => trace[column][(row + 1) % table.height],
        Node::Public(column) => table.public[column.0][row % table.public[column.0].len()],
        Node::Add(a, b) => earlier[a.0] + earlier[b.0],
        Node::Sub(a, b) => earlier[a.0] - earlier[b.0],
        Node::Mul(a, b) => earlier[a.0] * earlier[b.0],
    }
}

/// The value of each node in one row.
pub(crate) fn values_in_row(table: &Table, trace: &Trace, row: usize) -> Vec<Val> {
    table.air.nodes.iter().fold(Vec::new(), |mut values, &node| {
        values.push(value_of(node, &values, table, trace, row));
        values
    })
}

/// The constraints that some row breaks, and every message whose tuple does not balance.
pub(crate) fn failed_checks(tables: &[Table], traces: &[Trace]) -> BTreeSet<Check> {
    let mut failed = BTreeSet::new();
    let mut balances: FxHashMap<Tuple, (Val, SmallVec<[&Check; 2]>)> = FxHashMap::default();
    for (table, trace) in tables.iter().zip(traces) {
        for_each_row(table, trace, (0..table.air.nodes.len()).map(NodeId), |number, row| {
            for constraint in &table.air.constraints {
                if row[constraint.zero] != Val::ZERO && constraint.applies_to(number, table.height) {
                    failed.insert(constraint.check);
                }
            }
            for message in table.air.messages.iter().filter(|message| row[message.count] != Val::ZERO) {
                let (balance, checks) = balances.entry(tuple(message, &row)).or_default();
                *balance += message.signed(row[message.count]);
                if !checks.contains(&&message.bus.check) {
                    checks.push(&message.bus.check);
                }
            }
        });
    }
    let unbalanced = balances.into_values().filter(|(balance, _)| *balance != Val::ZERO);
    failed.extend(unbalanced.flat_map(|(_, checks)| checks).copied());
    failed
}
