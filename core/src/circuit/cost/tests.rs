use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::calculus::Calculus::{self, Graph, Paper};
use crate::circuit::evaluate;
use crate::circuit::tests::{CALCULI, Case, MODES};
use crate::limits::Limits;
use crate::pattern::{ReadOptions, parse};
use crate::protocol::Version::V2;
use crate::statement::{Encoding, Shape};
use crate::tables::Problem;
use crate::zk::party::testing::{Circuit, Run, in_the_clear};
use crate::zk::{Error, Tape};

fn encoded(pattern: &str, shape: Shape) -> Encoding {
    Encoding::new(&parse(pattern, ReadOptions::default(), &Limits::default()).unwrap().regex, Some(shape))
}

/// Sizes as a hostile prover may announce them, with no size above 2^`most`.
fn random_sizes(
    random: &mut Xoshiro256PlusPlus,
    calculus: Calculus,
    multiplex: Multiplex,
    most: u32,
) -> Sizes {
    let mut power = |least: u32| 1 << random.random_range(least..=most).min(27);
    let [left, right] = [(); 2]
        .map(|()| Shape::SMALLEST.at_least(Shape { nodes: power(0), classes: power(0), ranges: power(0) }));
    let (letters, intervals) = (power(1), power(1));
    let terms = power(1).max((left.nodes + right.nodes + 1).next_power_of_two());
    let (strings, string_length) =
        if calculus == Paper { (power(1).min(terms), power(0) / 23) } else { (0, 0) };
    let counts = [0, 0, 1, 3, power(0) - 1, power(0) + 1];
    let categories = calculus.categories_in(V2, multiplex);
    let steps = categories.iter().map(|_| *counts.choose(random).unwrap()).collect();
    Sizes { calculus, multiplex, left, right, letters, intervals, terms, strings, string_length, steps }
}

fn modes() -> impl Iterator<Item = (Calculus, Multiplex)> {
    CALCULI.into_iter().flat_map(|calculus| MODES.map(|multiplex| (calculus, multiplex)))
}

#[test]
fn any_tape_of_any_valid_sizes_takes_the_stated_cost_and_is_rejected_without_a_panic() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for (calculus, multiplex) in modes() {
        for (claim, hidden) in [Claim::Equal, Claim::Subset, Claim::Member]
            .into_iter()
            .flat_map(|claim| (0..4).map(move |hidden| (claim, hidden)))
        {
            let most = *[1, 5, 7].choose(random).unwrap();
            let sizes = random_sizes(random, calculus, multiplex, most);
            sizes.validate_in(V2, &Limits::default()).unwrap();
            let [left, right] = [(1, sizes.left), (2, sizes.right)].map(|(bit, shape)| match hidden & bit {
                0 => KnownSide::Open(encoded("a", shape)),
                _ => KnownSide::Hidden(Digest([0; 32])),
            });
            let instance = Instance { claim, left, right, sizes };
            let (cost, mut tape) = (cost(&instance), Tape::default());
            while tape.len() < cost.bits {
                tape.push(random.random(), (cost.bits - tape.len()).min(128) as usize);
            }
            let circuit: Circuit = &|party| evaluate(party, &instance);
            assert_eq!(in_the_clear(circuit, &tape).cost, cost, "{claim:?} {:?}", instance.sizes);
            let told = crate::compat::protocol::cost_in(V2, &instance);
            assert_eq!(
                [told.taped_bits(), told.supplied_bits(), told.constraints()],
                [cost.bits, 128 * cost.elements, cost.constraints]
            );
            let transcript = Run::default().prove(circuit, cost.lengths(), &tape).unwrap();
            assert_eq!(
                Run::default().verify(circuit, cost.lengths(), transcript),
                Err(Error::CheckFailed("constraint check"))
            );
        }
    }
}

/// No walk of these would end.
#[test]
fn the_largest_sizes_overflow_nothing() {
    let limits = Limits {
        max_expanded_size: u64::MAX,
        max_steps: u64::MAX,
        max_memory_mib: u64::MAX,
        ..Limits::default()
    };
    let (random, mut largest) = (&mut Xoshiro256PlusPlus::seed_from_u64(2), 0);
    for (calculus, multiplex) in modes() {
        for most in (10..40).cycle().take(600) {
            let sizes = random_sizes(random, calculus, multiplex, most);
            if sizes.validate_in(V2, &limits).is_ok() {
                largest = largest.max(memory_bytes(&sizes));
            }
        }
    }
    assert!((1 << 45..1 << 63).contains(&largest), "{largest}");
}

/// The tags are ideal here. The real ones are partly in mapped memory, and have an estimate and a test of their own.
#[track_caller]
fn assert_within_the_estimate(
    calculus: Calculus,
    multiplex: Multiplex,
    shape: Shape,
    enlarge: fn(&mut Sizes),
) {
    let problem =
        Problem { claim: Claim::Member, left: encoded("ab", shape), right: encoded("a*b", Shape::SMALLEST) };
    let case = Case { multiplex, ..Case::hidden(&problem, calculus) };
    let mut sizes = case.sizes();
    enlarge(&mut sizes);
    sizes.validate_in(V2, &Limits::default()).unwrap();

    let peak = |work: &mut dyn FnMut()| allocation_counter::measure(work).bytes_max;
    let (mut attempt, mut transcript) = (None, None);
    let recording = peak(&mut || attempt = Some(case.attempt_with(sizes.clone(), &[], |_| ())));
    let attempt = attempt.unwrap();
    let (circuit, lengths, run) = (attempt.circuit(), cost(&attempt.0.instance).lengths(), Run::default());
    let proving = peak(&mut || transcript = run.prove(&circuit, lengths, attempt.tape()).ok());
    let verifying = peak(&mut || run.verify(&circuit, lengths, transcript.take().unwrap()).unwrap());
    let estimate = memory_bytes(&sizes) - tagging::memory_bytes(lengths);
    let peaks = [recording, proving, verifying];
    println!("{peaks:?} of {estimate} bytes");
    assert!(peaks.iter().all(|&peak| peak <= estimate), "{peaks:?} of {estimate} bytes for {sizes:?}");
}

#[test]
fn memory_is_within_the_estimate_for_many_steps_or_long_walks() {
    let shape = Shape::SMALLEST;
    assert_within_the_estimate(Graph, Multiplex::Full, shape, |_| ());
    assert_within_the_estimate(Graph, Multiplex::Full, shape, |sizes| sizes.steps[0] = 50_000);
    assert_within_the_estimate(Paper, Multiplex::Grouped, shape, |sizes| sizes.steps[0] = 50_000);
    assert_within_the_estimate(Paper, Multiplex::None, shape, |sizes| sizes.string_length = 2048);
}

#[test]
fn memory_is_within_the_estimate_for_large_tables() {
    let shape = Shape::SMALLEST;
    assert_within_the_estimate(Graph, Multiplex::Full, shape, |sizes| sizes.terms = 1 << 18);
    assert_within_the_estimate(Graph, Multiplex::Full, shape, |sizes| sizes.letters = 1 << 15);
    assert_within_the_estimate(Graph, Multiplex::Full, shape, |sizes| sizes.intervals = 1 << 15);
}

#[test]
fn memory_is_within_the_estimate_for_a_large_side() {
    let of = |nodes, classes, ranges| Shape { nodes, classes, ranges };
    assert_within_the_estimate(Graph, Multiplex::Full, of(1 << 13, 4, 4), |_| ());
    assert_within_the_estimate(Graph, Multiplex::Full, of(32, 4, 1 << 12), |_| ());
    assert_within_the_estimate(Graph, Multiplex::Full, of(1024, 1024, 1024), |sizes| {
        (sizes.letters, sizes.intervals) = (128, 256)
    });
}
