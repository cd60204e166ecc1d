//! Checks tables in the clear, and names each check that they fail. A proof only says whether any does.

use std::collections::BTreeSet;

use p3_field::PrimeCharacteristicRing;
use rustc_hash::FxHashMap;

use super::evaluate::for_each_row;
use super::trace::{Tuple, tuple};
use super::{NodeId, Role, Rows, Table, Trace, Val};
use crate::zk::Check;

/// The constraints that some row breaks, and the buses that do not balance.
pub(crate) fn failed_checks(tables: &[Table], traces: &[Trace]) -> BTreeSet<Check> {
    let mut failed = BTreeSet::new();
    let mut balances: FxHashMap<Tuple, (Check, Val)> = FxHashMap::default();
    for (table, trace) in tables.iter().zip(traces) {
        for_each_row(table, trace, (0..table.air.nodes.len()).map(NodeId), |number, row| {
            for constraint in &table.air.constraints {
                let applies = match constraint.rows {
                    Rows::Every => true,
                    Rows::First => number == 0,
                    Rows::AllButLast => number + 1 < table.height,
                };
                if applies && row[constraint.zero] != Val::ZERO {
                    failed.insert(constraint.check);
                }
            }
            for message in table.air.messages.iter().filter(|message| row[message.count] != Val::ZERO) {
                let count =
                    if message.role == Role::Receive { -row[message.count] } else { row[message.count] };
                balances.entry(tuple(message, &row)).or_insert((message.bus.check, Val::ZERO)).1 += count;
            }
        });
    }
    failed
        .extend(balances.into_values().filter(|&(_, balance)| balance != Val::ZERO).map(|(check, _)| check));
    failed
}
