//! Computes some of a table's nodes on a block of rows.

use bytemuck::zeroed_vec;

use super::kernels::{self, BLOCK_LINES, Block, Instruction, LANES, Line, Operator, to_word};
use super::matrix::Matrix;
use crate::air::{Node, NodeId};

/// Nodes, compiled to instructions on *slots* of one block each. A slot is reused after its node's last use.
pub struct Program {
    /// The nodes that have no operands, with their slots.
    inputs: Vec<(Node, usize)>,
    instructions: Vec<Instruction>,
    slot_of: Vec<usize>,
    slots: usize,
}

fn operation(node: Node) -> Option<(Operator, [usize; 2])> {
    match node {
        Node::Add(a, b) => Some((Operator::Add, [a.0, b.0])),
        Node::Sub(a, b) => Some((Operator::Sub, [a.0, b.0])),
        Node::Mul(a, b) => Some((Operator::Mul, [a.0, b.0])),
        _ => None,
    }
}

impl Program {
    pub fn new(nodes: &[Node], wanted: impl IntoIterator<Item = NodeId>) -> Self {
        const FOR_EVER: usize = usize::MAX;
        let mut last_use = vec![None; nodes.len()];
        wanted.into_iter().for_each(|node| last_use[node.0] = Some(FOR_EVER));
        for (id, &node) in nodes.iter().enumerate().rev() {
            match (last_use[id], node, operation(node)) {
                (Some(_), Node::Constant(_), _) => last_use[id] = Some(FOR_EVER),
                (Some(_), _, Some((_, operands))) => {
                    operands.into_iter().for_each(|operand| _ = last_use[operand].get_or_insert(id))
                }
                _ => {}
            }
        }
        let needed = || nodes.iter().enumerate().filter(|&(id, _)| last_use[id].is_some());
        let (mut slot_of, mut inputs) = (vec![usize::MAX; nodes.len()], Vec::new());
        for (id, &node) in needed().filter(|&(_, &node)| operation(node).is_none()) {
            slot_of[id] = inputs.len();
            inputs.push((node, inputs.len()));
        }
        let (mut slots, mut free, mut instructions) = (inputs.len(), Vec::new(), Vec::new());
        for (id, (operator, [a, b])) in needed().filter_map(|(id, &node)| Some((id, operation(node)?))) {
            let operands = [slot_of[a], slot_of[b]];
            let distinct = [a].into_iter().chain((a != b).then_some(b));
            free.extend(
                distinct.filter(|&operand| last_use[operand] == Some(id)).map(|operand| slot_of[operand]),
            );
            slot_of[id] = free.pop().unwrap_or(slots);
            slots = slots.max(slot_of[id] + 1);
            instructions.push(Instruction { operator, operands, result: slot_of[id] });
        }
        Self { inputs, instructions, slot_of, slots }
    }

    /// Slots for one thread, with the constants in place.
    pub fn start(&self) -> Values<'_> {
        let mut slots: Vec<Block> = zeroed_vec(self.slots);
        for &(node, slot) in &self.inputs {
            if let Node::Constant(value) = node {
                slots[slot] = [Line([to_word(value); LANES]); BLOCK_LINES];
            }
        }
        Values { program: self, slots }
    }
}

/// The wanted nodes' values on the block that was last computed.
pub struct Values<'a> {
    program: &'a Program,
    slots: Vec<Block>,
}

impl Values<'_> {
    /// Messages read no public column, so they can be computed without.
    pub fn compute(&mut self, cells: &Matrix, public: Option<&Matrix>, block: usize) {
        let next = cells.block_after(block);
        for &(node, slot) in &self.program.inputs {
            self.slots[slot] = *match node {
                Node::Cell(column) => cells.block(column.0, block),
                Node::Next(column) => cells.block(column.0, next),
                Node::Public(column) => {
                    public.expect("a message reads no public column").block(column.0, block)
                }
                _ => continue,
            };
        }
        kernels::execute(&self.program.instructions, &mut self.slots);
    }

    pub fn of(&self, node: NodeId) -> &Block {
        &self.slots[self.program.slot_of[node.0]]
    }
}
