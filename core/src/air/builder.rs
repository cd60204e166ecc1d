//! Collects a table's columns, constraints and messages.
//!
//! Its only callers are the fixed descriptions of tables, which the tests build, so a mistake in one panics.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::expr::{Operator, Shape};
use super::{
    Air, Bus, Column, Constraint, Expr, Hint, MAX_DEGREE, Message, Node, NodeId, PublicColumn, Role, Rows,
    sum,
};
use crate::zk::Check;

pub(crate) const FLAG: Check = Check::new("a flag, and the count of a message, is 0 or 1");
pub(crate) const DIGIT: Check = Check::new("a digit is within its base");
pub(crate) const DEFINED: Check = Check::new("a column holds the value that it stands for");
pub(crate) const IDLE_OFFER: Check = Check::new("a row that is not in use offers nothing");

/// A number as digits of base 4, lowest first. If it has an odd number of bits, the last digit is a single bit.
#[derive(Clone, Debug)]
pub(crate) struct Digits(pub(super) Vec<Column>);

impl Digits {
    pub fn value(&self) -> Expr {
        self.0.iter().rev().fold(0.into(), |higher: Expr, &digit| higher * 4 + digit)
    }
}

/// An [`Air`] under construction.
#[derive(Default)]
pub(crate) struct Builder {
    air: Air,
    /// Goes before the name of each new column.
    part: &'static str,
    /// Equal polynomials get one node, so that they are computed once.
    ids: FxHashMap<Node, NodeId>,
    /// The expressions met so far, by address. Each is kept, so that no other can take its address.
    met: FxHashMap<*const Shape, (Expr, NodeId)>,
}

impl Builder {
    /// Names the group of columns that follows.
    pub fn start_part(&mut self, part: &'static str) {
        self.part = part;
    }

    /// A column that may hold any field element.
    pub fn column(&mut self, name: impl std::fmt::Display) -> Column {
        self.air.columns.push(format!("{}.{name}", self.part));
        Column(self.air.columns.len() - 1)
    }

    /// A column that holds 0 or 1.
    pub fn flag(&mut self, name: impl std::fmt::Display) -> Column {
        let flag = self.column(name);
        self.assert_flag(FLAG, flag);
        flag
    }

    /// A column that holds `value`. It can stand for that in polynomials whose degree would otherwise be too high.
    pub fn define(&mut self, name: impl std::fmt::Display, value: Expr) -> Column {
        let (column, node) = (self.column(name), self.node(&value));
        self.air.hints.push(Hint::Value(column, node));
        self.assert_zero(DEFINED, column - value);
        column
    }

    /// A column that holds what the verifier says. Messages need this copy, since they cannot read a public column.
    pub fn public(&mut self, name: impl std::fmt::Display) -> Column {
        self.air.public_columns += 1;
        self.define(name, PublicColumn(self.air.public_columns - 1).into())
    }

    /// Columns for a number below 2^`bits`, which the prover chooses.
    pub fn digits(&mut self, name: &str, bits: u32) -> Digits {
        let digit = |place| {
            let digit = self.column(format_args!("{name}[{place}]"));
            // x(x − 1)(x − 2)(x − 3) is y(y + 2) for y = x(x − 3), which takes one product fewer.
            let outer = digit * (digit - 3);
            let is_whole = 2 * place + 1 < bits;
            self.assert_zero(DIGIT, if is_whole { &outer * (&outer + 2) } else { digit * (digit - 1) });
            digit
        };
        Digits((0..bits.div_ceil(2)).map(digit).collect())
    }

    /// Holds a value to the integers below 2^`bits`, and returns it. Each case names a check, a flag, and the value in
    /// the rows that have that flag. No row may have two of the flags, since the cases share their digits.
    pub fn assert_bits(&mut self, name: &str, bits: u32, cases: &[(Check, Expr, Expr)]) -> Expr {
        let digits = self.digits(name, bits);
        let number = digits.value();
        for (check, when, value) in cases {
            self.assert_zero(*check, when * (&number - value));
        }
        let chosen = self.node(&sum(cases.iter().map(|(_, when, value)| when * value)));
        self.air.hints.push(Hint::Digits(digits, chosen));
        number
    }

    pub fn assert_flag(&mut self, check: Check, flag: impl Into<Expr>) {
        let flag = flag.into();
        self.assert_zero(check, &flag * (&flag - 1));
    }

    pub fn assert_zero(&mut self, check: Check, zero: impl Into<Expr>) {
        self.assert_zero_on(Rows::Every, check, zero);
    }

    pub fn assert_zero_on(&mut self, rows: Rows, check: Check, zero: impl Into<Expr>) {
        let zero = self.node(&zero.into());
        if !self.air.constraints.iter().any(|known| (known.rows, known.zero) == (rows, zero)) {
            self.air.constraints.push(Constraint { check, rows, zero });
        }
    }

    /// Puts the message on the bus once, in each row where `when` is 1.
    pub fn send(&mut self, bus: Bus, when: impl Into<Expr>, fields: Vec<Expr>) {
        self.once(bus, Role::Send, when.into(), &fields);
    }

    /// Takes the message off the bus once, in each row where `when` is 1.
    pub fn receive(&mut self, bus: Bus, when: impl Into<Expr>, fields: Vec<Expr>) {
        self.once(bus, Role::Receive, when.into(), &fields);
    }

    /// Lets any number of rows receive the message of each row where `when` is 1.
    pub fn offer(&mut self, bus: Bus, when: impl Into<Expr>, fields: Vec<Expr>) {
        let (when, number) = (when.into(), self.air.messages.len());
        let demand = self.column(format_args!("demand[{number}]"));
        if when.not().constant() != Some(Default::default()) {
            self.assert_zero(IDLE_OFFER, demand * when.not());
        }
        let when = self.node(&when);
        self.air.hints.push(Hint::Demand(demand, number, when));
        self.message(bus, Role::Offer, &demand.into(), &fields);
    }

    /// A bus is balanced modulo the prime. That says something of integers only while each row counts 0 or 1.
    fn once(&mut self, bus: Bus, role: Role, when: Expr, fields: &[Expr]) {
        if when.not().constant() != Some(Default::default()) {
            self.assert_flag(FLAG, &when);
        }
        self.message(bus, role, &when, fields);
    }

    fn message(&mut self, bus: Bus, role: Role, count: &Expr, fields: &[Expr]) {
        let (count, fields) = (self.node(count), fields.iter().map(|field| self.node(field)).collect());
        self.air.messages.push(Message { bus, role, fields, count });
    }

    fn node(&mut self, expr: &Expr) -> NodeId {
        if let Some(&(_, id)) = self.met.get(&Rc::as_ptr(&expr.0)) {
            return id;
        }
        let node = match &*expr.0 {
            Shape::Leaf(node) => *node,
            Shape::Operation(operator, a, b) => {
                let (a, b) = (self.node(a), self.node(b));
                match operator {
                    Operator::Add => Node::Add(a, b),
                    Operator::Sub => Node::Sub(a, b),
                    Operator::Mul => Node::Mul(a, b),
                }
            }
        };
        let id = *self.ids.entry(node).or_insert_with(|| {
            self.air.nodes.push(node);
            NodeId(self.air.nodes.len() - 1)
        });
        self.met.insert(Rc::as_ptr(&expr.0), (expr.clone(), id));
        id
    }

    pub fn finish(self) -> Air {
        let degrees = self.air.degrees();
        for Constraint { check, rows, zero } in &self.air.constraints {
            let degree = degrees[zero.0] + usize::from(*rows == Rows::First);
            assert!(degree <= MAX_DEGREE, "\"{check}\" has degree {degree}");
        }
        for message in &self.air.messages {
            let is_low = |node: &NodeId| degrees[node.0] <= MAX_DEGREE / 2;
            assert!(message.fields.iter().chain([&message.count]).all(is_low), "{:?}", message.bus);
        }
        self.air
    }
}
