use super::CHECK;
use crate::zk::Result;
use crate::zk::field::Gf128;
use crate::zk::parts::balance::{Balance, ELEMENT_BITS, Section, settle};
use crate::zk::party::testing::{Run, assert_caught_only_by, assert_holds, record};
use crate::zk::party::{Clear, Cost, Party};
use crate::zk::wires::Wires;

/// The two sides of a section. Those of degree 2 leave out their odd elements, by a condition.
type Lists = (usize, [Vec<u128>; 2]);

fn balance(lists: &[Lists]) -> impl Fn(&mut dyn Party) -> Result<()> {
    move |party| {
        let mut sections = Vec::new();
        for (degree, sides) in lists {
            let mut section = Section::new(*degree);
            for (side, elements) in section.sides.iter_mut().zip(sides) {
                // They arrive in runs that fill no pile evenly.
                for run in elements.chunks(75) {
                    let bits = party.commit(ELEMENT_BITS, run.len(), |lane| run[lane])?;
                    match degree {
                        2 => side.push_if(!&bits[0], Wires::pack(&bits)),
                        _ => side.push(Wires::pack(&bits)),
                    }
                }
            }
            sections.push(section);
        }
        settle(party, &[Balance { check: CHECK, sections }])
    }
}

fn shuffled(length: u128) -> [Vec<u128>; 2] {
    let elements = (0..length).map(|index| (index / 2) << 1 | (index % 3) << 125);
    [elements.clone().collect(), elements.rev().collect()]
}

#[track_caller]
fn assert_unbalanced(lists: &[Lists]) {
    assert_caught_only_by(&balance(lists), &record(&balance(lists), &[]), CHECK);
}

#[test]
fn equal_multisets_balance_at_the_stated_cost_and_no_element_can_change() {
    // Around the ends of a constraint and of a batch of them.
    for (degree, length) in [1, 30, 31, 32, 63, 992, 993]
        .map(|length| (1, length))
        .into_iter()
        .chain([15, 16, 480, 481].map(|length| (2, length)))
    {
        let sides = shuffled(length as u128);
        let cost = Cost::bits(2 * ELEMENT_BITS * length) + Balance::cost(&[(degree, length as u64)]);
        assert_eq!(assert_holds(&balance(&[(degree, sides.clone())])), cost);
        for (side, at) in [(0, 0), (1, length / 2), (0, length - 1), (1, length - 1)] {
            let mut changed = sides.clone();
            changed[side][at] ^= 1 << 100;
            assert_unbalanced(&[(degree, changed)]);
        }
    }
}

#[test]
fn multisets_with_the_same_members_or_the_same_sum_do_not_balance() {
    let unequal: [[&[u128]; 2]; 6] = [
        [&[1, 1, 2], &[1, 2, 2]],
        [&[1, 2], &[0, 3]],
        [&[5, 5], &[6, 6]],
        [&[5, 0], &[5]],
        [&[5], &[5, 1]],
        [&[], &[7, 7]],
    ];
    for sides in unequal {
        assert_unbalanced(&[(1, sides.map(Vec::from))]);
    }
}

#[test]
fn an_element_counts_just_if_its_condition_is_set() {
    let padded = [vec![2, 4, 9], (0..40).map(|index| 2 * index + 1).chain([4, 2]).collect()];
    assert_holds(&balance(&[(2, padded)]));
    assert_unbalanced(&[(2, [vec![2, 4], vec![2, 5]])]);
    assert_unbalanced(&[(2, [vec![2, 0], vec![2, 1]])]);
}

#[test]
fn sections_balance_together() {
    let [left, right] = shuffled(70);
    let mut lists = [(1, [left, vec![]]), (1, [vec![], vec![]]), (2, [vec![3], right])];
    let cost = Cost::bits(141 * ELEMENT_BITS) + Balance::cost(&[(1, 70), (1, 0), (2, 70)]);
    assert_eq!(assert_holds(&balance(&lists)), cost);
    lists[2].1[0] = vec![2];
    assert_unbalanced(&lists);
}

#[test]
fn an_altered_ratio_is_caught() {
    let lists = [(2, shuffled(500))];
    let (circuit, tape) = (balance(&lists), record(&balance(&lists), &[]));
    for at in 0..Balance::cost(&[(2, 500)]).elements as usize {
        // The second leaves every constraint true but the first and the last that it touches.
        let alone = |ratios: &mut [Gf128]| ratios[at] += Gf128::ONE;
        let onwards =
            |ratios: &mut [Gf128]| ratios[at..].iter_mut().for_each(|ratio| *ratio *= Gf128::new(2));
        assert!(!Run { rewrite: Some(&alone), ..Run::default() }.accepts(&circuit, &tape));
        assert!(!Run { rewrite: Some(&onwards), ..Run::default() }.accepts(&circuit, &tape));
    }
}

#[test]
fn ratios_of_zero_do_not_hide_a_difference() {
    let mut sides = shuffled(200);
    sides[0][100] ^= 2;
    let lists = [(1, sides)];
    let run = Run { rewrite: Some(&|ratios| ratios.fill(Gf128::ZERO)), ..Run::default() };
    assert!(!run.accepts(&balance(&lists), &record(&balance(&lists), &[])));
}

/// An honest prover that failed here would tell the verifier that it had guessed an element.
#[test]
fn a_challenge_that_is_an_element_makes_no_factor_zero() {
    for degree in [1, 2] {
        let lists = [(degree, shuffled(100))];
        let tape = record(&balance(&lists), &[]);
        for guess in lists[0].1[0].iter().step_by(7).flat_map(|&element| [element, element ^ 1]) {
            let mut clear = Clear::new(&tape, Gf128::new(guess));
            balance(&lists)(&mut clear).unwrap();
            assert!(clear.failures().is_empty(), "{guess}");
        }
    }
}

#[test]
fn only_a_prover_who_knows_the_challenge_beforehand_balances_unequal_multisets() {
    let known = Run::default();
    let r = Gf128::new(known.challenge().to_u128() | 1 << ELEMENT_BITS);
    let factor = |element| r + Gf128::new(element);
    let partner = |element| (factor(1) * factor(2) * factor(element).inverse() + r).to_u128();
    let third = (3..).find(|&element| partner(element) >> ELEMENT_BITS == 0).unwrap();
    let lists = [(1, [vec![1, 2], vec![third, partner(third)]])];
    let tape = record(&balance(&lists), &[]);
    assert!(known.accepts(&balance(&lists), &tape));
    assert!(!Run { seed: 2, ..known }.accepts(&balance(&lists), &tape));
}
