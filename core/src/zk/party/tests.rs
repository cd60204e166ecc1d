use super::testing::{Circuit, Run, assert_caught_only_by, assert_holds, end, in_the_clear, passes, record};
use super::{Elements, Later, MASKS, Party, WRONG_SIZE};
use crate::zk::field::Gf128;
use crate::zk::tagging::Lengths;
use crate::zk::vole::prg::Cipher;
use crate::zk::wires::Wires;
use crate::zk::{Check, Error, MAX_DEGREE, Result};

const CHECK: Check = Check::new("the claim holds");
const LANES: usize = 67;

/// The product of so many bits is one in just the even lanes.
fn products_of_bits(degree: usize) -> impl Fn(&mut dyn Party) -> Result<()> {
    move |party| {
        let bits = party.commit(degree, LANES, |lane| !((lane as u128 % 2) << (lane % degree)))?;
        party.assert_zero(CHECK, &(&Wires::product(&bits) + &Wires::bits(LANES, |lane| lane % 2 == 0)));
        end(party)
    }
}

/// A committed bit, times the challenge, is the product of so many supplied elements.
fn product_of_elements(degree: usize) -> impl Fn(&mut dyn Party) -> Result<()> {
    move |party| {
        let (bit, challenge) = (party.commit_bit(1, |_| true)?, party.challenge()?);
        party.supply(&|| {
            let others: Vec<Gf128> = (1..degree as u128).map(|index| Gf128::new(!index)).collect();
            let last = others.iter().fold(challenge, |last, other| last * other.inverse());
            Elements::new([others, vec![last]].concat())
        })?;
        let factors = (0..degree).map(|_| party.commit_elements(1)).collect::<Result<Vec<_>>>()?;
        party.assert_zero(
            CHECK,
            &(&Wires::product(&factors) + &(&bit * &Wires::number(1, challenge.to_u128()))),
        );
        Ok(())
    }
}

#[test]
fn a_constraint_of_each_degree_passes_only_if_it_is_true() {
    for degree in 1..=MAX_DEGREE {
        let circuit = products_of_bits(degree);
        assert_holds(&circuit);
        for position in [0, degree * LANES - 1] {
            assert_caught_only_by(&circuit, &record(&circuit, &[position as u64]), CHECK);
        }

        let circuit = product_of_elements(degree);
        assert_holds(&circuit);
        let rewrite = |elements: &mut [Gf128]| elements[degree / 2] += Gf128::new(1 << 127);
        assert!(!Run { rewrite: Some(&rewrite), ..Run::default() }.accepts(&circuit, &record(&circuit, &[])));
    }
}

#[test]
fn a_verdict_does_not_depend_on_where_stretches_end() {
    let circuits: [Circuit; 2] = [&products_of_bits(3), &product_of_elements(3)];
    for circuit in circuits {
        for stretch_bits in [1, 66, 67, 68, 127, 128, 129, 201, 1 << 20] {
            let run = Run { stretch_bits, ..Run::default() };
            assert!(run.accepts(circuit, &record(circuit, &[])));
            assert!(!run.accepts(circuit, &record(circuit, &[0])));
        }
    }
}

#[test]
fn a_degree_above_the_bound_fails_in_the_clear() {
    let circuit = products_of_bits(MAX_DEGREE + 1);
    assert!(!passes(&circuit, &record(&circuit, &[])));
}

/// Any two of these errors are the same element, so they would cancel under equal weights.
#[test]
fn errors_in_two_lanes_or_two_assertions_do_not_cancel() {
    const WIDTHS: [usize; 4] = [9, 1, 9, 3];
    let circuit: Circuit = &|party| {
        for (lanes, is_later) in WIDTHS.into_iter().zip([true, true, false, true]) {
            let bits = party.commit_bit(lanes, |_| false)?;
            if is_later {
                party.assert_zero_later(Later::new(CHECK, lanes, move || bits.clone()));
            } else {
                party.assert_zero(CHECK, &bits);
            }
        }
        end(party)
    };
    let length = WIDTHS.iter().sum::<usize>() as u64;
    for (stretch_bits, stretches_per_seed) in [(100, Some(1)), (5, Some(2)), (5, None)] {
        let run = Run { stretch_bits, stretches_per_seed, ..Run::default() };
        assert!(run.accepts(circuit, &record(circuit, &[])));
        for flips in (0..length).flat_map(|second| (0..second).map(move |first| [first, second])) {
            assert!(!run.accepts(circuit, &record(circuit, &flips)), "{flips:?}");
        }
    }
}

/// The prover cancels a false first assertion with a second, which only a verifier who keeps its seed lets pass.
#[test]
fn a_weight_seed_is_of_no_use_for_the_bits_that_follow_it() {
    let careful = Run { stretch_bits: 200, stretches_per_seed: Some(1), ..Run::default() };
    let weights = Cipher::new(careful.first_weight_seed());
    let cancelling = weights.block(0, 0) * weights.block(0, 1).inverse();
    // All of the second error is committed after the seed, or only its last bit, or it is supplied.
    for (filler, is_supplied) in [(199, false), (72, false), (0, true)] {
        let circuit: Circuit = &|party| {
            let first = party.commit_bit(1, |_| true)?;
            party.assert_zero(CHECK, &first);
            party.commit_bit(filler, |_| false)?;
            if !is_supplied {
                let second = Wires::pack(&party.commit(128, 1, |_| cancelling.to_u128())?);
                party.assert_zero(CHECK, &second);
                return end(party);
            }
            party.challenge()?;
            party.supply(&|| Elements::new(vec![cancelling]))?;
            let second = party.commit_elements(1)?;
            party.assert_zero(CHECK, &second);
            Ok(())
        };
        let tape = record(circuit, &[]);
        assert!(Run { stretches_per_seed: None, ..careful }.accepts(circuit, &tape));
        assert!(!careful.accepts(circuit, &tape));
    }
}

fn lengths(circuit: Circuit) -> Lengths {
    in_the_clear(circuit, &record(circuit, &[])).cost.lengths()
}

#[test]
fn an_altered_answer_is_rejected() {
    let (circuit, run) = (products_of_bits(2), Run::default());
    let lengths = lengths(&circuit);
    let honest = run.prove(&circuit, lengths, &record(&circuit, &[])).unwrap();
    assert_eq!(run.verify(&circuit, lengths, honest.clone()), Ok(()));
    for power in 0..MAX_DEGREE {
        let mut altered = honest.clone();
        altered.answer[power] += Gf128::new(1 << (4 * power));
        assert_eq!(run.verify(&circuit, lengths, altered), Err(Error::CheckFailed("constraint check")));
    }
}

fn rank(mut rows: Vec<Vec<Gf128>>) -> usize {
    let mut rank = 0;
    while let Some(row) = rows.pop() {
        let Some(pivot) = row.iter().position(|&element| element != Gf128::ZERO) else { continue };
        let inverse = row[pivot].inverse();
        for other in &mut rows {
            let factor = other[pivot] * inverse;
            other.iter_mut().zip(&row).for_each(|(other, &element)| *other += factor * element);
        }
        rank += 1;
    }
    rank
}

/// The verifier knows one linear relation among the coefficients. With the MACs and the weights held fixed, the
/// answers must fill the whole space that this leaves, which a dropped, shared or repeated mask would shrink.
#[test]
fn each_coefficient_of_the_answer_has_its_own_fresh_mask() {
    let circuits: [Circuit; 3] =
        [&products_of_bits(1), &products_of_bits(MAX_DEGREE), &product_of_elements(5)];
    for circuit in circuits {
        let (lengths, tape) = (lengths(circuit), record(circuit, &[]));
        let answer = || Run::default().prove(circuit, lengths, &tape).unwrap().answer;
        let first = answer();
        let difference = |_| answer().iter().zip(first).map(|(&own, first)| own + first).collect();
        let differences: Vec<Vec<Gf128>> = (0..64).map(difference).collect();
        for power in 0..MASKS {
            let changed = differences.iter().fold(0, |changed, row| changed | row[power].to_u128());
            assert_eq!(changed, u128::MAX, "some bit of coefficient {power} has no mask");
        }
        assert_eq!(rank(differences), MAX_DEGREE - 1);
    }
}

#[test]
fn wrong_lengths_are_errors() {
    let (circuit, run) = (product_of_elements(2), Run::default());
    let (right, tape) = (lengths(&circuit), record(&circuit, &[]));
    let transcript = run.prove(&circuit, right, &tape).unwrap();
    let mut longer = tape.clone();
    longer.push(0, 1);
    assert_eq!(run.prove(&circuit, right, &longer).err(), Some(WRONG_SIZE));
    for (lengths, tape) in [
        (Lengths { tape: 2, ..right }, &longer),
        (Lengths { supplement: right.supplement + 128, ..right }, &tape),
        (Lengths { supplement: right.supplement - 128, ..right }, &tape),
        (Lengths { supplement: 128, ..right }, &tape),
    ] {
        assert_eq!(run.prove(&circuit, lengths, tape).err(), Some(WRONG_SIZE));
        assert_eq!(run.verify(&circuit, lengths, transcript.clone()), Err(WRONG_SIZE));
    }

    let unlike: [Circuit; 5] = [
        &|party| party.commit_bits(2).and_then(|_| end(party)),
        &|party| party.commit_bits(1).map(drop),
        &|party| circuit(party).and_then(|()| party.challenge().map(drop)),
        &|party| circuit(party).and_then(|()| party.commit_elements(1).map(drop)),
        &product_of_elements(1),
    ];
    for circuit in unlike {
        assert_eq!(run.prove(circuit, right, &tape).err(), Some(WRONG_SIZE));
        assert_eq!(run.verify(circuit, right, transcript.clone()), Err(WRONG_SIZE));
    }
}
