//! SHA-256's compression function.
//!
//! Each round makes one new word a and one new word e, and reads the four of each before them. A row holds four of each,
//! oldest first, so a row and the next one hold all that four rounds need. A state has the same form: d, c, b, a, h, g, f, e.

use std::array;

use p3_field::{Field, PrimeCharacteristicRing};

use super::word::{Bits, Halves, Word, halves_of};
use super::{BLOCK_BYTES, BLOCK_ROWS, Control, MESSAGE_ROWS, ROUNDS_IN_A_ROW};
use crate::air::{Builder, Column, Expr, Val, fields, sum};
use crate::succinct::buses;
use crate::succinct::checks::{FIRST_STATE, NEW_A, NEW_E, SCHEDULE};
use crate::zk::Check;
use crate::zk::sha256::{INITIAL_STATE, ROUND_CONSTANTS};

pub const STATE_HALVES: usize = 16;

/// The halves of the standard's words a to h, in the order in which a row holds them.
pub fn state_halves([a, b, c, d, e, f, g, h]: [u32; 8]) -> impl Iterator<Item = u32> {
    [d, c, b, a, h, g, f, e].into_iter().flat_map(halves_of)
}

pub type Words = [Word; ROUNDS_IN_A_ROW];

pub struct Rounds {
    pub a: Words,
    pub e: Words,
    /// The words of the message schedule that this row's rounds use.
    pub w: Words,
}

/// This row's words, and then the next row's.
fn window(words: &Words) -> Vec<Bits> {
    words.iter().map(|word| word.bits()).chain(words.iter().map(|word| word.next())).collect()
}

fn total(added: &[Halves], taken: &[Halves]) -> Halves {
    array::from_fn(|half| {
        sum(added.iter().map(|word| &word[half])) - sum(taken.iter().map(|word| &word[half]))
    })
}

/// What may carry out of a half of a sum: a number of `bits` bits, less `borrow`.
struct Carry {
    bits: u32,
    borrow: u32,
}

/// Holds a sum of words to 0 modulo 2^32, in the rows where `when` is 1.
fn assert_cancels(air: &mut Builder, check: Check, name: &str, when: &Expr, total: Halves, carry: Carry) {
    let mut carried = Expr::from(0);
    for (number, half) in (0..).zip(total) {
        let quotient = (half + carried) * Val::from_u32(1 << 16).inverse() + carry.borrow;
        let case = [(check.at(number), when.clone(), quotient)];
        carried = air.assert_bits(&format!("{name}[{number}]"), carry.bits, &case) - carry.borrow;
    }
}

impl Rounds {
    pub fn new(air: &mut Builder, control: &Control) -> Self {
        let [a, e, w] = ["a", "e", "w"].map(|name| array::from_fn(|number| Word::new(air, name, number)));
        let rounds = Self { a, e, w };
        rounds.expand_schedule(air, control);
        rounds.mix(air, control);
        rounds.chain(air, control);
        rounds
    }

    /// A state's row has no words of the schedule. It uses their first bits for the carries of the sums that gave it.
    pub fn state_carries(&self) -> [Column; STATE_HALVES] {
        array::from_fn(|half| self.w[0].0[half])
    }

    /// W(t) is σ₁(W(t − 2)) + W(t − 7) + σ₀(W(t − 15)) + W(t − 16), and those span five rows. So what W(t) still lacks is
    /// handed up from row to row, and each row takes off the part that it can see.
    fn expand_schedule(&self, air: &mut Builder, control: &Control) {
        let (w, when) = (window(&self.w), control.at(1..BLOCK_ROWS - MESSAGE_ROWS));
        for round in 0..ROUNDS_IN_A_ROW {
            let mut hand_up = |stop: usize, lack: Halves| -> Halves {
                array::from_fn(|half| {
                    air.define(format_args!("lack[{round}][{stop}][{half}]"), lack[half].clone()).next()
                })
            };
            let lack = hand_up(
                0,
                total(&[w[round + 4].halves()], &[w[round + 2].small_sigma([17, 19, 10]).halves()]),
            );
            let lack = hand_up(1, total(&[lack], &[w[round + 1].halves()]));
            let lack = hand_up(2, lack);
            let excess = total(&[w[round].halves(), w[round + 1].small_sigma([7, 18, 3]).halves()], &[lack]);
            assert_cancels(
                air,
                SCHEDULE,
                &format!("w_carry[{round}]"),
                &when,
                excess,
                Carry { bits: 2, borrow: 0 },
            );
        }
    }

    /// The rounds that give the next row.
    fn mix(&self, air: &mut Builder, control: &Control) {
        let (a, e, when) = (window(&self.a), window(&self.e), control.at(0..BLOCK_ROWS - 1));
        for round in 0..ROUNDS_IN_A_ROW {
            let (a, e) = (&a[round..], &e[round..]);
            let constants =
                || ROUND_CONSTANTS.into_iter().skip(round).step_by(ROUNDS_IN_A_ROW).zip(control.stages);
            let constant =
                array::from_fn(|half| sum(constants().map(|(word, stage)| stage * halves_of(word)[half])));
            let parts = [
                &a[0],
                &e[0],
                &e[3].big_sigma([6, 11, 25]),
                &e[3].choose(&e[2], &e[1]),
                &self.w[round].next(),
            ];
            let excess = total(&[&parts.map(Bits::halves)[..], &[constant]].concat(), &[e[4].halves()]);
            assert_cancels(
                air,
                NEW_E,
                &format!("e_carry[{round}]"),
                &when,
                excess,
                Carry { bits: 3, borrow: 0 },
            );

            // The standard's T₁ is the new e less d, so it need not be summed again.
            let parts = [&e[4], &a[3].big_sigma([2, 13, 22]), &a[3].majority(&a[2], &a[1])];
            let excess = total(&parts.map(Bits::halves), &[a[0].halves(), a[4].halves()]);
            assert_cancels(
                air,
                NEW_A,
                &format!("a_carry[{round}]"),
                &when,
                excess,
                Carry { bits: 2, borrow: 1 },
            );
        }
    }

    /// Each block's result is added to the state that it started from, which reaches its last row by a bus.
    ///
    /// A side and a position name one state, because a side has only one hash: each hash sends a shape, only a body
    /// receives one, and a claim's row receives one body for each side. The bus of bytes rests on that too.
    fn chain(&self, air: &mut Builder, control: &Control) {
        let Control { starts, stages, is_digest, side, position, .. } = *control;
        let state: Vec<Expr> = self.a.iter().chain(&self.e).flat_map(|word| word.bits().halves()).collect();
        for (half, initial) in state.iter().zip(state_halves(INITIAL_STATE)) {
            air.assert_zero(FIRST_STATE, starts * (half - initial));
        }
        air.send(buses::STATES, stages[0], [fields![side, position], state.clone()].concat());

        let carries = self.state_carries().map(Column::next);
        let added = (0..STATE_HALVES).map(|half| {
            let carried_in = if half % 2 == 1 { carries[half - 1].clone() } else { 0.into() };
            state[half].next() + &carries[half] * (1 << 16) - &state[half] - carried_in
        });
        let started_from = [fields![side, position - BLOCK_BYTES as u32], added.collect()].concat();
        air.receive(buses::STATES, stages[BLOCK_ROWS - 1], started_from);
        air.receive(buses::DIGESTS, is_digest, [fields![side], state].concat());
    }
}
