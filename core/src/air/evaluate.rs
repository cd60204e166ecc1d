//! Computes polynomials on every row of a table.

use p3_field::PrimeCharacteristicRing;

use super::{Node, NodeId, Table, Trace, Val};

/// Each operation is done for this many rows at once, which spreads the cost of looking it up.
const BLOCK_ROWS: usize = 64;

type Block = [Val; BLOCK_ROWS];

/// The values of the wanted nodes in one row.
pub(super) struct RowValues<'a> {
    blocks: &'a [Block],
    slots: &'a [usize],
    lane: usize,
}

impl std::ops::Index<NodeId> for RowValues<'_> {
    type Output = Val;

    fn index(&self, node: NodeId) -> &Val {
        &self.blocks[self.slots[node.0]][self.lane]
    }
}

/// The `wanted` nodes and all that they are made of, in order.
fn needed_for(nodes: &[Node], wanted: impl IntoIterator<Item = NodeId>) -> Vec<usize> {
    let mut is_needed = vec![false; nodes.len()];
    wanted.into_iter().for_each(|node| is_needed[node.0] = true);
    for (id, node) in nodes.iter().enumerate().rev() {
        if let (true, Node::Add(a, b) | Node::Sub(a, b) | Node::Mul(a, b)) = (is_needed[id], node) {
            (is_needed[a.0], is_needed[b.0]) = (true, true);
        }
    }
    (0..nodes.len()).filter(|&id| is_needed[id]).collect()
}

/// Calls `visit` for each row, in order. It may look at the `wanted` nodes.
pub(super) fn for_each_row(
    table: &Table,
    trace: &Trace,
    wanted: impl IntoIterator<Item = NodeId>,
    mut visit: impl FnMut(usize, RowValues),
) {
    let (nodes, needed) = (&table.air.nodes, needed_for(&table.air.nodes, wanted));
    let mut slots = vec![usize::MAX; nodes.len()];
    needed.iter().enumerate().for_each(|(slot, &id)| slots[id] = slot);
    let mut blocks = vec![[Val::ZERO; BLOCK_ROWS]; needed.len()];
    let cyclic = |values: &[Val], start: usize| -> Block {
        let whole = values.get(start..start + BLOCK_ROWS).and_then(|block| block.try_into().ok());
        whole.unwrap_or_else(|| std::array::from_fn(|lane| values[(start + lane) & (values.len() - 1)]))
    };
    for start in (0..table.height).step_by(BLOCK_ROWS) {
        for (slot, &id) in needed.iter().enumerate() {
            let of = |node: NodeId| &blocks[slots[node.0]];
            blocks[slot] = match nodes[id] {
                Node::Constant(_) if start > 0 => continue,
                Node::Constant(value) => [value; BLOCK_ROWS],
                Node::Cell(column) => cyclic(&trace[column], start),
                Node::Next(column) => cyclic(&trace[column], start + 1),
                Node::Public(column) => cyclic(&table.public[column.0], start),
                Node::Add(a, b) => combine(of(a), of(b), |a, b| a + b),
                Node::Sub(a, b) => combine(of(a), of(b), |a, b| a - b),
                Node::Mul(a, b) => combine(of(a), of(b), |a, b| a * b),
            };
        }
        for lane in 0..BLOCK_ROWS.min(table.height - start) {
            visit(start + lane, RowValues { blocks: &blocks, slots: &slots, lane });
        }
    }
}

fn combine(a: &Block, b: &Block, operation: impl Fn(Val, Val) -> Val) -> Block {
    std::array::from_fn(|lane| operation(a[lane], b[lane]))
}
