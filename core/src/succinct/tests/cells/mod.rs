//! Changes one cell of a valid trace at a time, and refills nothing. Each change is caught, or its cell is listed as [`free`].

mod free;
mod idle;

use p3_field::PrimeCharacteristicRing;
use rustc_hash::FxHashMap;

use self::free::{RowView, reason_to_be_free};
use super::*;
use crate::air::faults::{failed_checks, value_of, values_in_row};
use crate::air::{Air, Column, Constraint, Message, Node, Table, Trace, Val};
use crate::circuit::tests::samples::sample;
use crate::protocol::Version;
use crate::succinct::EDITION;

/// All that depends on one column, in this row or the next.
struct Reach<'a> {
    nodes: Vec<usize>,
    constraints: Vec<&'a Constraint>,
    messages: Vec<&'a Message>,
}

impl<'a> Reach<'a> {
    fn of(air: &'a Air, column: Column) -> Self {
        let mut depends: Vec<bool> = Vec::new();
        for node in &air.nodes {
            depends.push(match *node {
                Node::Cell(read) | Node::Next(read) => read == column,
                Node::Add(a, b) | Node::Sub(a, b) | Node::Mul(a, b) => depends[a.0] || depends[b.0],
                Node::Constant(_) | Node::Public(_) => false,
            });
        }
        let reads =
            |message: &&Message| message.fields.iter().chain([&message.count]).any(|id| depends[id.0]);
        Self {
            nodes: (0..air.nodes.len()).filter(|&id| depends[id]).collect(),
            constraints: air.constraints.iter().filter(|constraint| depends[constraint.zero.0]).collect(),
            messages: air.messages.iter().filter(reads).collect(),
        }
    }

    /// Whether a constraint or a bus objects to the column as it now is. The rows that can see the change come with
    /// the values that their nodes had before, and get them back.
    fn catches(&self, table: &Table, trace: &Trace, rows: &mut [(usize, Vec<Val>); 2]) -> bool {
        let (mut is_broken, mut moved) = (false, FxHashMap::<_, Val>::default());
        let mut count = |values: &[Val], sign: Val| {
            for message in &self.messages {
                let fields: Vec<Val> = message.fields.iter().map(|id| values[id.0]).collect();
                *moved.entry((message.bus.number, fields)).or_default() +=
                    sign * message.signed(values[message.count.0]);
            }
        };
        for (row, values) in rows {
            let before: Vec<Val> = self.nodes.iter().map(|&id| values[id]).collect();
            count(values, Val::NEG_ONE);
            self.nodes
                .iter()
                .for_each(|&id| values[id] = value_of(table.air.nodes[id], values, table, trace, *row));
            count(values, Val::ONE);
            let applying =
                self.constraints.iter().filter(|constraint| constraint.applies_to(*row, table.height));
            is_broken |= applying.into_iter().any(|constraint| values[constraint.zero.0] != Val::ZERO);
            self.nodes.iter().zip(before).for_each(|(&id, value)| values[id] = value);
        }
        is_broken || moved.values().any(|&balance| balance != Val::ZERO)
    }
}

/// The flags that tell a part's kinds of row apart, besides the selectors and the stages.
const KINDS: &str = "head follows Union Concat Star is_held is_last is_root is_node is_range is_class is_live_range \
                     starts_class is_right starts is_digest in_header in_salt in_last is_open live is_inclusion left_is_first";

/// The first and the last row of each kind, where a row's kind is its flags and those of the next row.
fn rows_of_each_kind(table: &Table, trace: &Trace, part: &str) -> BTreeSet<usize> {
    let is_kind = |name: &str| KINDS.split(' ').any(|kind| kind == name) || name.starts_with("stage[");
    let named = table.air.columns.iter().zip(&trace.columns);
    let flags = named.filter(|(name, _)| name.strip_prefix(part).is_some_and(|name| is_kind(&name[1..])));
    let flags: Vec<&Vec<Val>> = flags.map(|(_, cells)| cells).collect();
    let mut ends = FxHashMap::default();
    for row in 0..table.height {
        let rule = (part == "steps")
            .then(|| RowView::new(table, trace, part, row).choice().map(|choice| choice.rule));
        let kind: Vec<_> = flags.iter().map(|cells| [cells[row], cells[(row + 1) % table.height]]).collect();
        ends.entry((rule, kind)).or_insert([row; 2])[1] = row;
    }
    ends.into_values().flatten().collect()
}

/// Between them, these use every rule, both goals, and both orders of the sides.
fn valid_sheet() -> Sheet {
    let mut proofs = vec![proof(Claim::Subset, "[ac]", "[a-d]{1,20}|x*")];
    for rule in Graph.rules_of(EDITION) {
        if proofs.iter().flat_map(|proof| &proof.steps).all(|step| step.rule != rule) {
            proofs.push(sample(Version::V2, Graph, rule).0.proof);
        }
    }
    Sheet::of(&proofs.iter().collect::<Vec<_>>())
}

#[test]
fn a_changed_cell_is_caught_exactly_unless_it_is_listed_as_free() {
    let (tables, mut traces) = valid_sheet().finished();
    assert_eq!(failed_checks(&tables, &traces), BTreeSet::new());
    let (mut mistakes, mut reasons, mut changes) = (Vec::new(), BTreeSet::new(), 0);
    for (table, trace) in tables.iter().zip(&mut traces) {
        let part_of = |name: &'static String| name.split_once('.').unwrap().0;
        for part in table.air.columns.iter().map(part_of).collect::<BTreeSet<_>>() {
            let with_values = |row| (row, values_in_row(table, trace, row));
            let rows = rows_of_each_kind(table, trace, part).into_iter();
            let mut rows: Vec<_> =
                rows.map(|row| [row, (row + table.height - 1) % table.height].map(with_values)).collect();
            for (column, name) in
                (0..).map(Column).zip(&table.air.columns).filter(|(_, name)| part_of(name) == part)
            {
                let (reach, mut is_ever_caught) = (Reach::of(table.air, column), false);
                for pair in &mut rows {
                    let row = pair[0].0;
                    let (old, one) = (trace[column][row], Val::ONE);
                    let values = [
                        old + one,
                        old - one,
                        one - old,
                        old.double(),
                        Val::ZERO,
                        Val::from_u32(0x1234_5678),
                    ];
                    let mut is_caught = true;
                    for value in values.into_iter().filter(|&value| value != old) {
                        trace[column][row] = value;
                        is_caught &= reach.catches(table, trace, pair);
                        changes += 1;
                    }
                    trace[column][row] = old;
                    let reason = reason_to_be_free(name, &RowView::new(table, trace, part, row));
                    if is_caught == reason.is_some() {
                        mistakes.push(format!(
                            "{name} in row {row}: caught is {is_caught}, listed is {reason:?}"
                        ));
                    }
                    reasons.extend(reason);
                    is_ever_caught |= is_caught;
                }
                assert!(is_ever_caught, "{name} is free in every row");
            }
        }
    }
    assert!(mistakes.is_empty(), "{} mistakes:\n{}", mistakes.len(), mistakes.join("\n"));
    assert_eq!(reasons.len(), free::FREE.len(), "some entry of the list never applies");
    println!(
        "{changes} changes in {} columns",
        traces.iter().map(|trace| trace.columns.len()).sum::<usize>()
    );
}
