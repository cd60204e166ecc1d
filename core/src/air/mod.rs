//! The language in which the succinct proof system's tables are written: an algebraic intermediate representation, or AIR.
//!
//! An [`Air`] describes one table of field elements. Its *constraints* are polynomials in the cells of a row and of
//! the next one, which must be zero. Its *messages* are tuples that a row sends to or receives from a *bus*; over all
//! tables of a proof, every bus must balance. An `Air` is plain data, so the prover, the verifier and the tests all
//! read the same one. This module knows nothing of regexes or of cryptography.

mod builder;
#[cfg(feature = "prover")]
mod evaluate;
mod expr;
#[cfg(test)]
pub(crate) mod faults;
#[cfg(test)]
mod tests;
#[cfg(feature = "prover")]
mod trace;

pub(crate) use builder::{Builder, Digits};
#[cfg(test)]
pub(crate) use builder::{DEFINED, DIGIT, FLAG, IDLE_OFFER};
pub(crate) use expr::{Expr, fields, sum};
#[cfg(feature = "prover")]
pub(crate) use trace::{Trace, complete};

use crate::zk::Check;

/// An element of the KoalaBear field, whose prime is 2^31 − 2^24 + 1.
pub(crate) type Val = p3_koala_bear::KoalaBear;

/// No constraint has a higher degree. A message's fields and its count have at most half of it.
pub(crate) const MAX_DEGREE: usize = 4;

/// A column that the prover fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Column(pub usize);

/// A column that the verifier knows, by its position in [`Table::public`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PublicColumn(pub usize);

/// A position in [`Air::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(pub usize);

/// One operation of a polynomial. Its operands are earlier nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    Constant(Val),
    Cell(Column),
    /// The cell one row down. The row after the last one is the first.
    Next(Column),
    Public(PublicColumn),
    Add(NodeId, NodeId),
    Sub(NodeId, NodeId),
    Mul(NodeId, NodeId),
}

/// The rows on which a constraint must hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rows {
    Every,
    /// Singling out this row adds one to the constraint's degree.
    First,
    AllButLast,
}

/// A polynomial that must be zero.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Constraint {
    pub check: Check,
    pub rows: Rows,
    pub zero: NodeId,
}

/// A channel between rows. All of its messages have the same number of fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Bus {
    /// Tells the buses of one proof apart. Zero is kept for the proof system's own use.
    pub number: u32,
    /// Says what holds if the bus balances.
    pub check: Check,
}

impl Bus {
    /// The same bus, for a message that stands for a check of its own.
    pub const fn checking(self, check: Check) -> Self {
        Self { check, ..self }
    }
}

/// What a row does with a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It adds the message to the bus. A constraint holds the count to 0 or 1.
    Send,
    /// It takes the message off the bus. A constraint holds the count to 0 or 1.
    Receive,
    /// It adds the message as often as others receive it. The count is a column of its own.
    Offer,
}

/// A tuple that each row puts on a bus, or takes off it, `count` times. It reads no public column.
#[derive(Clone, Debug)]
pub(crate) struct Message {
    pub bus: Bus,
    pub role: Role,
    pub fields: Vec<NodeId>,
    pub count: NodeId,
}

/// How the prover fills a column that follows from the others.
#[derive(Clone, Debug)]
enum Hint {
    Value(Column, NodeId),
    Digits(Digits, NodeId),
    /// The count of the message with this number, which is on offer in the rows where the node is not zero.
    Demand(Column, usize, NodeId),
}

/// The columns, constraints and messages of one table.
#[derive(Debug, Default)]
pub(crate) struct Air {
    /// The name of each column, for the manual and for tests.
    pub columns: Vec<String>,
    pub public_columns: usize,
    pub nodes: Vec<Node>,
    pub constraints: Vec<Constraint>,
    pub messages: Vec<Message>,
    hints: Vec<Hint>,
}

impl Air {
    /// The degree of each node, with a public column counted as any other.
    pub fn degrees(&self) -> Vec<usize> {
        let mut degrees: Vec<usize> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            degrees.push(match *node {
                Node::Constant(_) => 0,
                Node::Cell(_) | Node::Next(_) | Node::Public(_) => 1,
                Node::Add(a, b) | Node::Sub(a, b) => degrees[a.0].max(degrees[b.0]),
                Node::Mul(a, b) => degrees[a.0] + degrees[b.0],
            });
        }
        degrees
    }
}

/// All that a verifier knows of one table of a proof.
#[derive(Clone, Debug)]
pub(crate) struct Table<'a> {
    pub air: &'a Air,
    /// The number of rows, which is a power of two.
    pub height: usize,
    /// Each public column repeats these values. Their number is a power of two, and at most the height.
    pub public: Vec<Vec<Val>>,
}
