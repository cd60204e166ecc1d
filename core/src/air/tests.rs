//! What the builder adds to a table by itself. The tables of `succinct` are cheated in their own tests.

use std::collections::BTreeSet;

use super::faults::failed_checks;
use super::*;

const BUS: Bus = Bus { number: 1, check: Check::new("the bus balances") };

/// Two rows send or receive the same message, as often as they say.
fn failures(counts: [[u32; 2]; 2]) -> BTreeSet<Check> {
    let mut builder = Builder::default();
    let [sent, received] = ["sent", "received"].map(|name| builder.column(name));
    builder.send(BUS, sent, fields![7]);
    builder.receive(BUS, received, fields![7]);
    let air = builder.finish();
    let tables = [Table { air: &air, height: 2, public: Vec::new() }];
    let mut trace = Trace::new(&tables[0]);
    for (column, counts) in [sent, received].into_iter().zip(counts) {
        (0..).zip(counts).for_each(|(row, count)| trace.set(row, column, count));
    }
    failed_checks(&tables, &[trace])
}

#[test]
fn a_row_sends_or_receives_a_message_at_most_once() {
    assert_eq!(failures([[1, 0], [0, 1]]), [].into());
    assert_eq!(failures([[1, 0], [1, 1]]), [BUS.check].into());
    assert_eq!(failures([[2, 0], [1, 1]]), [FLAG].into());
    assert_eq!(failures([[1, 1], [0, 2]]), [FLAG].into());
}
