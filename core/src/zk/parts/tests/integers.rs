use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::CHECK;
use crate::zk::Result;
use crate::zk::parts::integers::{
    MAX_BOUNDED_BITS, Order, assert_ordered, commit_one_hot, comparison_cost, excess, one_hot_cost,
    successor_fault, value_of,
};
use crate::zk::party::testing::{Circuit, assert_caught_only_by, assert_holds, end, passes, record};
use crate::zk::party::{Clear, Cost, Party};
use crate::zk::wires::Wires;

fn pairs(width: usize) -> Vec<[u32; 2]> {
    (0..1 << (2 * width)).map(|both| [both >> width, both & ((1 << width) - 1)]).collect()
}

/// Pairs that agree above some place, so that each place decides some of them.
fn close_pairs(width: usize) -> Vec<[u32; 2]> {
    let mut rng = SmallRng::seed_from_u64(width as u64);
    let mut pair = |differing: usize| {
        let x = rng.random_range(0..1 << width);
        [x, x ^ rng.random_range(0..1 << differing)]
    };
    (0..4 * (width + 1)).map(|index| pair(index / 4)).collect()
}

fn commit_pairs(party: &mut dyn Party, width: usize, pairs: &[[u32; 2]]) -> Result<[Vec<Wires>; 2]> {
    let mut commit = |which: usize| party.commit(width, pairs.len(), |lane| pairs[lane][which].into());
    Ok([commit(0)?, commit(1)?])
}

#[track_caller]
fn assert_excess_is_exact(width: usize, pairs: &[[u32; 2]]) {
    let [x, _] = commit_pairs(&mut Clear::recorder(), width, pairs).unwrap();
    let excess = excess(&x, |lane| pairs[lane][1]);
    assert!(excess.degree() <= width);
    for (lane, [x, most]) in pairs.iter().enumerate() {
        assert_eq!(excess.value(lane) == 0, x <= most, "{x} against {most}");
    }
}

#[test]
fn there_is_an_excess_just_above_the_bound() {
    for width in 1..=5 {
        // Bounds past the width are among them, and the runs have one bound, a few, or all.
        let bounded: Vec<[u32; 2]> =
            (0..2 << width).flat_map(|most| (0..1 << width).map(move |x| [x, most])).collect();
        for bounds in [1, 2, 3, 5, 2 << width] {
            bounded.chunks(bounds << width).for_each(|run| assert_excess_is_exact(width, run));
        }
    }
    let widest = close_pairs(MAX_BOUNDED_BITS);
    [1, 2, 128]
        .into_iter()
        .flat_map(|lanes| widest.chunks(lanes))
        .for_each(|run| assert_excess_is_exact(MAX_BOUNDED_BITS, run));
}

#[test]
fn the_widest_excess_leaves_room_for_a_condition() {
    let circuit: Circuit = &|party| {
        let x = party.commit(MAX_BOUNDED_BITS, 1, |_| u128::MAX - 1)?;
        let condition = party.commit_bit(1, |_| true)?;
        party.assert_zero_if(CHECK, &condition, &excess(&x, |_| (1 << MAX_BOUNDED_BITS) - 2));
        end(party)
    };
    assert_holds(circuit);
    assert_caught_only_by(circuit, &record(circuit, &[0]), CHECK);
}

fn holds(order: Order, [x, y]: [u32; 2]) -> bool {
    if order == Order::Less { x < y } else { x <= y }
}

fn comparison(
    width: usize,
    order: Order,
    condition: Option<bool>,
    pairs: &[[u32; 2]],
) -> impl Fn(&mut dyn Party) -> Result<()> {
    move |party| {
        let is_set = party.commit_bit(pairs.len(), |_| condition == Some(true))?;
        let [x, y] = commit_pairs(party, width, pairs)?;
        assert_ordered(party, CHECK, condition.and(Some(&is_set)), order, [&x, &y])?;
        end(party)
    }
}

#[test]
fn a_comparison_passes_just_if_it_is_true_and_so_are_its_carries() {
    let cases = (1..=3)
        .map(|width| (width, pairs(width)))
        .chain([8, 9, 17, 31].map(|width| (width, close_pairs(width))));
    for (width, pairs) in cases {
        let carries = comparison_cost(width).bits;
        for (order, condition) in [Order::Less, Order::AtMost]
            .into_iter()
            .flat_map(|order| [None, Some(true), Some(false)].map(|condition| (order, condition)))
        {
            let is_true = |pair: &[u32; 2]| condition == Some(false) || holds(order, *pair);
            for pair in pairs.chunks(1) {
                let circuit = comparison(width, order, condition, pair);
                for lie in 0..1 << carries {
                    let flips = (0..carries)
                        .filter(|carry| lie >> carry & 1 == 1)
                        .map(|carry| 1 + 2 * width as u64 + carry);
                    let tape = record(&circuit, &flips.collect::<Vec<_>>());
                    assert_eq!(
                        passes(&circuit, &tape),
                        lie == 0 && is_true(&pair[0]),
                        "{order:?} {pair:?} {lie}"
                    );
                }
            }
            let true_pairs: Vec<[u32; 2]> = pairs.iter().copied().filter(is_true).collect();
            let each = Cost::bits(1 + 2 * width) + comparison_cost(width);
            assert_eq!(
                assert_holds(&comparison(width, order, condition, &true_pairs)),
                each * true_pairs.len() as u64
            );
        }
    }
}

#[test]
fn a_false_carry_that_makes_the_verdict_true_is_caught() {
    let circuit = comparison(16, Order::Less, None, &[[0x0702, 0x0701]]);
    assert_caught_only_by(&circuit, &record(&circuit, &[33]), CHECK);
}

#[test]
fn a_successor_has_no_fault_and_does_not_wrap_around() {
    let carrying = (0..=21)
        .flat_map(|ones| [0, 1, 2].map(|step| [(1 << ones) - 1, ((1 << ones) - 1 + step) % (1 << 21)]));
    for (width, pairs) in (1..=5).map(|width| (width, pairs(width))).chain([(21, carrying.collect())]) {
        let [x, y] = commit_pairs(&mut Clear::recorder(), width, &pairs).unwrap();
        let fault = successor_fault(&x, &y);
        assert!(fault.degree() <= 2);
        for (lane, [x, y]) in pairs.into_iter().enumerate() {
            assert_eq!(fault.value(lane) == 0, x + 1 == y, "{x} and {y}");
        }
    }
}

fn selector(choices: usize, masks: &[u128]) -> impl Fn(&mut dyn Party) -> Result<()> {
    move |party| {
        party.commit_bit(masks.len(), |_| false)?;
        commit_one_hot(party, CHECK, choices, masks.len(), |lane| masks[lane])?;
        end(party)
    }
}

#[test]
fn a_selector_has_exactly_one_bit() {
    // The last bit is not committed: it is set if the others leave an even number.
    let few = (1..=9).flat_map(|choices| (0..1 << (choices - 1)).map(move |mask| (choices, mask)));
    let of_two_bits = (0..63).flat_map(|high| (0..high).map(move |low| (64, 1 << high | 1 << low)));
    for (choices, mask) in few.chain(of_two_bits) {
        let masks = [mask];
        let circuit = selector(choices, &masks);
        assert_eq!(passes(&circuit, &record(&circuit, &[])), mask.count_ones() <= 1, "{mask:b} of {choices}");
    }
    for choices in [1, 2, 3, 57, 64] {
        let masks: Vec<u128> = (0..choices).map(|choice| 1 << choice).collect();
        assert_eq!(
            assert_holds(&selector(choices, &masks)),
            (Cost::bits(1) + one_hot_cost(choices)) * choices as u64
        );
        let bits =
            commit_one_hot(&mut Clear::recorder(), CHECK, choices, choices, |lane| masks[lane]).unwrap();
        assert_eq!((0..choices).map(|lane| value_of(&bits, lane)).collect::<Vec<_>>(), masks);
    }
    let circuit = selector(64, &[1 << 62 | 1]);
    assert_caught_only_by(&circuit, &record(&circuit, &[]), CHECK);
}
