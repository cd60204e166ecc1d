//! A row that is not in use sends, receives and offers nothing, whatever its free cells hold.

use super::*;
use crate::air::{FLAG, NodeId};
use crate::succinct::buses::SMALL;

/// The columns that a node reads, in this row or the next.
fn columns_of(air: &Air, node: NodeId) -> BTreeSet<usize> {
    let (mut pending, mut columns) = (BTreeSet::from([node.0]), BTreeSet::new());
    while let Some(id) = pending.pop_last() {
        match air.nodes[id] {
            Node::Cell(column) | Node::Next(column) => _ = columns.insert(column.0),
            Node::Add(a, b) | Node::Sub(a, b) | Node::Mul(a, b) => pending.extend([a.0, b.0]),
            Node::Constant(_) | Node::Public(_) => {}
        }
    }
    columns
}

fn says_that_a_row_is_in_use(name: &str) -> bool {
    let stem = name.split(['.', '[']).nth(1).unwrap();
    let flags = ["head", "follows", "is_root", "is_node", "is_range", "stage", "is_digest", "live"];
    flags.contains(&stem)
        || name.starts_with("steps") && Inference::ALL.iter().any(|rule| rule.name() == stem)
}

/// Switches on each message alone in an idle row, and then all together. A constraint must object that reads only flags
/// and counts, since a prover might mend any other with the row's free cells.
#[test]
fn an_idle_row_of_any_part_has_no_message() {
    const ROW: usize = 200;
    let (tables, traces) = Sheet::of(&[&proof(Claim::Equal, "a", "a")]).finished();
    let mut tried = 0;
    for (table, honest) in tables.iter().zip(traces) {
        let (air, read) = (table.air, |node| columns_of(table.air, node));
        // Every row offers its number, and every row offers a statement.
        let is_always_on = |message: &&Message| {
            (message.bus, message.role) == (SMALL, crate::air::Role::Offer)
                || read(message.count).iter().any(|&column| air.columns[column].starts_with("statements"))
        };
        let messages: Vec<&Message> = air.messages.iter().filter(|message| !is_always_on(message)).collect();
        let flags =
            air.constraints.iter().filter(|constraint| constraint.check == FLAG).map(|flag| flag.zero);
        let known: BTreeSet<usize> =
            flags.chain(messages.iter().map(|message| message.count)).flat_map(read).collect();
        let guards: Vec<_> =
            air.constraints.iter().filter(|guard| read(guard.zero).is_subset(&known)).collect();

        for chosen in messages.chunks(1).chain([&messages[..]]) {
            let mut trace = honest.clone();
            let switches = chosen.iter().flat_map(|message| read(message.count));
            for column in switches.filter(|&column| !says_that_a_row_is_in_use(&air.columns[column])) {
                trace.columns[column][ROW] = Val::ONE;
            }
            let values = values_in_row(table, &trace, ROW);
            if let Some(message) = chosen.iter().find(|message| values[message.count.0] != Val::ZERO) {
                assert!(guards.iter().any(|guard| values[guard.zero.0] != Val::ZERO), "{:?}", message.bus);
                tried += 1;
            }
        }
    }
    assert!(tried > 30, "{tried}");
}
