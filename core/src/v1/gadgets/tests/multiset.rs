use super::*;
use crate::v1::gadgets::*;

/// An element and its condition, if it has one.
type Push = (u128, Option<bool>);

struct Sides([Vec<Push>; 2]);

impl Circuit for Sides {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let mut multiset = Multiset::<B>::new(CHECK);
        for (pushes, is_left) in self.0.iter().zip([true, false]) {
            for &(element, condition) in pushes {
                let bits = commit(b, element, 16)?;
                let (element, gate) = (b.pack(&bits), commit(b, condition.unwrap_or(true).into(), 1)?[0]);
                match (is_left, condition) {
                    (true, None) => multiset.push_left(element),
                    (false, None) => multiset.push_right(element),
                    (true, Some(_)) => multiset.push_left_if(gate, element),
                    (false, Some(_)) => multiset.push_right_if(gate, element),
                }
            }
        }
        let challenge = b.challenge()?;
        verify_all(b, challenge, [], [multiset])
    }
}

#[test]
fn a_permutation_is_accepted_however_it_is_gated() {
    for count in [0, 1, 2, 15, 16, 30, 31, 32, 100] {
        let left = (0..count).map(|i| (i / 2, (i % 3 == 0).then_some(true))).chain([(999, Some(false))]);
        let right = (0..count).rev().flat_map(|i| [(i / 2, None), (i, Some(false))]);
        assert_accepted(&Sides([left.collect(), right.collect()]));
    }
}

#[test]
fn an_element_repeated_twice_more_is_caught() {
    let forged = Sides([vec![(1, None), (2, None), (2, None)], vec![(1, None), (3, None), (3, None)]]);
    assert_caught_by(CHECK, &forged, &forged.record());
}

#[test]
fn an_element_that_is_gated_off_does_not_count() {
    for element in [0, 1, 7] {
        let forged = Sides([vec![(element, Some(false))], vec![(element, Some(true))]]);
        assert_caught_by(CHECK, &forged, &forged.record());
    }
}

#[test]
fn only_a_prover_who_knows_the_challenge_beforehand_balances_unequal_multisets() {
    for (known, condition) in [(7, None), (9, Some(true))] {
        let side = |other| vec![(known, condition), (other, condition)];
        assert_passes_only_under(known, CHECK, &Sides([side(1), side(2)]));
    }
}
