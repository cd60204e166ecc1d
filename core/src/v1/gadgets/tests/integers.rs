use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::v1::gadgets::*;

#[derive(Clone, Copy, Debug)]
enum Relation {
    Less,
    AtMost,
    Successor,
}

#[derive(Clone, Copy, Debug)]
struct Comparison {
    relation: Relation,
    condition: bool,
    width: usize,
    x: u128,
    y: u128,
}

impl Comparison {
    fn all(width: usize, x: u128, y: u128) -> impl Iterator<Item = Self> {
        [Relation::Less, Relation::AtMost, Relation::Successor].into_iter().flat_map(move |relation| {
            [false, true].map(|condition| Self { relation, condition, width, x, y })
        })
    }

    fn holds(&self) -> bool {
        !self.condition
            || match self.relation {
                Relation::Less => self.x < self.y,
                Relation::AtMost => self.x <= self.y,
                Relation::Successor => self.x + 1 == self.y,
            }
    }
}

impl Circuit for Comparison {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let condition = commit(b, self.condition.into(), 1)?[0];
        let (x, y) = (commit(b, self.x, self.width)?, commit(b, self.y, self.width)?);
        match self.relation {
            Relation::Less => assert_less_if(b, CHECK, condition, &x, &y)?,
            Relation::AtMost => assert_at_most_if(b, CHECK, condition, &x, &y)?,
            Relation::Successor => assert_successor_if(b, CHECK, condition, &x, &y),
        }
        Ok(())
    }
}

#[test]
fn comparisons_are_exact_on_all_small_numbers() {
    for width in 0..=6 {
        for pair in 0..1 << (2 * width) {
            for case in Comparison::all(width, pair >> width, pair % (1 << width)) {
                assert_eq!(case.failures(&case.record()).is_empty(), case.holds(), "{case:?}");
            }
        }
    }
}

#[test]
fn comparisons_are_exact_on_close_numbers_of_every_width() {
    let mut rng = StdRng::seed_from_u64(2);
    for width in 1..=64 {
        for position in 0..width {
            let x = (rng.random::<u128>() | ((1 << position) - 1)) % (1 << width);
            for y in [x, x ^ (1 << position), x ^ rng.random_range(0..1 << position), (x + 1) % (1 << width)]
            {
                for case in Comparison::all(width, x, y) {
                    assert_eq!(case.failures(&case.record()).is_empty(), case.holds(), "{case:?}");
                }
            }
        }
    }
}

#[test]
fn no_choice_of_carries_proves_a_false_comparison() {
    let honest = Comparison { relation: Relation::Less, condition: true, width: 17, x: 70_000, y: 70_001 };
    assert_accepted(&honest);
    let carry_bits = honest.count().taped_bits() as usize - 35;
    for carries in 0..1 << carry_bits {
        assert_caught_by(
            CHECK,
            &honest,
            &tape_of(&[(1, 1), (70_001, 17), (70_001, 17), (carries, carry_bits)]),
        );
    }
}

#[test]
fn a_successor_that_wraps_around_is_caught() {
    let honest = Comparison { relation: Relation::Successor, condition: true, width: 9, x: 255, y: 256 };
    assert_accepted(&honest);
    assert_caught_by(CHECK, &honest, &Comparison { x: 511, y: 0, ..honest }.record());
}

struct Selector {
    choices: usize,
    mask: u128,
}

impl Circuit for Selector {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let mut bits = vec![B::Bit::default(); self.choices];
        commit_one_hot(b, CHECK, &mut bits, || self.mask)?;
        if !B::ASSERTS && self.mask.is_power_of_two() {
            assert_eq!(B::peek(&bits), self.mask);
        }
        Ok(())
    }
}

#[test]
fn a_selector_admits_each_single_choice_and_nothing_else() {
    for choices in 1..=11 {
        for mask in 0..1 << (choices - 1) {
            let selector = Selector { choices, mask: if mask == 0 { 1 << (choices - 1) } else { mask } };
            assert_eq!(selector.failures(&selector.record()).is_empty(), mask.count_ones() < 2);
        }
    }
}

#[test]
fn two_selector_bits_are_caught() {
    for choices in [3, 20, 64, 65, 128] {
        for mask in [1, 1 << (choices - 2), 1 << (choices - 1)] {
            assert_accepted(&Selector { choices, mask });
        }
        let forged = Selector { choices, mask: 1 | 1 << (choices - 2) };
        assert_caught_by(CHECK, &forged, &forged.record());
    }
}
