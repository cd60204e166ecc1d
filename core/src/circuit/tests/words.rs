//! A column of more than 64 classes is several rows of its memory, which must not pass for each other.

use std::cell::RefCell;

use super::{Attempt, Case, problem, versions};
use crate::calculus::Calculus::Graph;
use crate::circuit::checks::COLUMNS;
use crate::statement::{Claim, Encoding, Shape};
use crate::zk::field::Gf128;
use crate::zk::party::Clear;
use crate::zk::party::testing::Cheat;

/// Each side's classes fill a word of their own. The letters a and b have the same two words, in either order.
fn two_words() -> Case {
    let mut problem = problem(Claim::Equal, r"a[^\s\S]", r"b[^\s\S]");
    let shape = Shape { nodes: 64, classes: 64, ranges: 64 };
    for side in [&mut problem.left, &mut problem.right] {
        *side = Encoding::new(&side.regex(), Some(shape));
    }
    Case::hidden(&problem, Graph)
}

/// Only the interval's letter is changed, and its column stays true of its characters.
#[test]
fn an_interval_that_takes_the_letter_whose_words_are_swapped_is_caught() {
    for version in versions() {
        let case = two_words().under(version);
        assert!(case.attempt().is_accepted());
        let mut other = case.clone();
        let intervals = &mut other.proof.alphabet.intervals;
        let a = intervals.iter().position(|interval| interval.start.0 == u32::from('a')).unwrap();
        assert_eq!((intervals[a].letter.0 ^ intervals[a + 1].letter.0).count_ones(), 1);
        intervals[a].letter = intervals[a + 1].letter;
        let [honest, changed] = [&case, &other].map(Case::attempt);
        let differs = |&at: &u64| (honest.tape().window(at) ^ changed.tape().window(at)) & 1 == 1;
        case.attempt_with(case.sizes(), &[(0..).find(differs).unwrap()], |_| ())
            .assert_caught_only_by(COLUMNS);
    }
}

/// The ratios follow from every bit of each row that is read. The frozen proof files have only one word.
#[test]
fn protocol_2_packs_the_rows_as_it_always_has() {
    let (attempt, hasher): (Attempt, _) = (two_words().attempt(), RefCell::new(blake3::Hasher::new()));
    let note = |ratios: &mut [Gf128]| _ = hasher.borrow_mut().update(bytemuck::cast_slice(ratios));
    let mut clear = Clear::new(attempt.tape(), Gf128::new(!7));
    attempt.circuit()(&mut Cheat::new(&mut clear).rewriting(Some(&note))).unwrap();
    assert_eq!(&hasher.borrow().finalize().to_hex()[..32], "74011cf9b3118f1e36a1363d825202dc");
}
