//! Tests on a small example: one table lists squares, and the others look secret numbers up in it.

mod hostile;
pub(super) mod security;
mod soundness;

use p3_field::PrimeCharacteristicRing;

use super::*;
use crate::air::{Air, Builder, Bus, Column, Rows, Trace, Val, complete, fields};
use crate::zk::Check;

pub(super) const CONTEXT: [u8; 32] = [7; 32];
const RULE: Check = Check::new("a rule of the example");
const SQUARES: Bus = Bus { number: 1, check: RULE };
const CUBES: Bus = Bus { number: 2, check: RULE };

/// The numbers below this are listed.
pub(super) const LISTED: u32 = 16;

/// The columns that a user of the list fills.
const SECRET: Column = Column(0);
const SQUARE: Column = Column(1);
const COUNTER: Column = Column(2);

pub(super) struct Example {
    list: Air,
    user: Air,
}

impl Example {
    pub fn new() -> Self {
        let mut list = Builder::default();
        let number = list.public("number");
        let square = list.define("square", number * number);
        // These have the highest degree that their rows allow.
        let step = number.next() - number;
        list.assert_zero_on(Rows::First, RULE, number * number * number);
        list.assert_zero_on(Rows::AllButLast, RULE, (&step - 1) * (&step + (LISTED - 1)) * number * number);
        list.offer(SQUARES, 1, fields![number, square]);
        list.offer(CUBES, 1, fields![number, number * square]);

        let mut user = Builder::default();
        let (secret, square, counter) =
            (user.column("secret"), user.column("square"), user.column("counter"));
        user.assert_zero_on(Rows::First, RULE, counter);
        user.assert_zero_on(Rows::AllButLast, RULE, counter.next() - counter - 1);
        user.assert_bits("digits", 4, &[(RULE, 1.into(), secret.into())]);
        user.receive(CUBES, 1, fields![secret, secret * square]);
        for _ in 0..3 {
            user.receive(SQUARES, 1, fields![secret, square]);
            user.receive(SQUARES, 1, fields![secret.next(), square.next()]);
        }
        Self { list: list.finish(), user: user.finish() }
    }

    /// The list has the first height, and there is a user for each of the others.
    pub fn tables(&self, heights: &[usize]) -> Vec<Table<'_>> {
        let list = Table {
            air: &self.list,
            height: heights[0],
            public: vec![(0..LISTED).map(Val::from_u32).collect()],
        };
        let users = heights[1..].iter().map(|&height| Table { air: &self.user, height, public: Vec::new() });
        [list].into_iter().chain(users).collect()
    }
}

/// Each user has the `secret` in its first row, and zero in the others.
pub(super) fn traces(tables: &[Table], secret: u32) -> Vec<Trace> {
    let mut traces: Vec<Trace> = tables.iter().map(Trace::new).collect();
    for (table, trace) in tables.iter().zip(&mut traces).skip(1) {
        trace.set(0, SECRET, secret);
        trace.set(0, SQUARE, secret * secret);
        (0..table.height).for_each(|row| trace.set(row, COUNTER, row as u32));
    }
    complete(tables, &mut traces);
    traces
}

pub(super) fn proof_of(tables: &[Table], traces: Vec<Trace>) -> Vec<u8> {
    prove(&CONTEXT, tables, traces, 1, &|_| ())
}
