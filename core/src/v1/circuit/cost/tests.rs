use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::limits::Limits;
use crate::pattern::{ReadOptions, parse};
use crate::protocol::Version;
use crate::statement::Claim;
use crate::statement::{Digest, Encoding};
use crate::v1::circuit::run;

const HIDDEN: KnownSide = KnownSide::Hidden(Digest([0; 32]));

fn counts(counter: &Counter) -> [u64; 3] {
    [counter.taped_bits(), counter.supplied_bits(), counter.constraints()]
}

fn every_mode() -> impl Iterator<Item = (Version, Calculus, Multiplex)> {
    let multiplexes = [Multiplex::Full, Multiplex::Grouped, Multiplex::None];
    [Calculus::Graph, Calculus::Paper]
        .into_iter()
        .flat_map(move |calculus| multiplexes.map(|multiplex| (Version::V1, calculus, multiplex)))
}

fn side(random: &mut Xoshiro256PlusPlus, is_hidden: bool) -> (KnownSide, Shape) {
    let [nodes, classes, ranges] = [(); 3].map(|()| 1 << random.random_range(0..8));
    let shape = Shape::SMALLEST.at_least(Shape { nodes, classes, ranges });
    let regex = parse("a", ReadOptions::default(), &Limits::default()).unwrap().regex;
    (if is_hidden { HIDDEN } else { KnownSide::Open(Encoding::new(&regex, Some(shape))) }, shape)
}

#[test]
fn the_cost_is_what_a_walk_of_the_circuit_counts() {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for (version, calculus, multiplex) in every_mode() {
        for (claim, hidden) in [Claim::Equal, Claim::Subset, Claim::Member]
            .into_iter()
            .flat_map(|claim| (0..4).map(move |hidden| (claim, hidden)))
        {
            let [(left, left_shape), (right, right_shape)] =
                [1, 2].map(|bit| side(random, hidden & bit != 0));
            let has_strings = u32::from(calculus == Calculus::Paper);
            let categories = calculus.categories_in(version, multiplex);
            let most_steps = 1 << random.random_range(0..8);
            let sizes = Sizes {
                calculus,
                multiplex,
                left: left_shape,
                right: right_shape,
                letters: 1 << random.random_range(1..8),
                intervals: 1 << random.random_range(1..7),
                terms: 1 << random.random_range(9..13),
                strings: has_strings << random.random_range(1..8),
                string_length: has_strings * random.random_range(0..6),
                steps: categories.iter().map(|_| random.random_range(0..most_steps)).collect(),
            };
            sizes.validate_in(version, &Limits::default()).unwrap();
            let instance = Instance { claim, left, right, sizes };
            let mut walked = Counter::new();
            run(&mut walked, &instance).unwrap();
            assert_eq!(
                counts(&crate::protocol::cost(&instance).unwrap()),
                counts(&walked),
                "{claim:?} {:?}",
                instance.sizes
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
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    let mut largest = 0;
    for (version, calculus, multiplex) in every_mode() {
        let categories = calculus.categories_in(version, multiplex).len();
        let has_strings = u32::from(calculus == Calculus::Paper);
        for _ in 0..2000 {
            let mut size = || 1 << random.random_range(1..40).min(27);
            let shape = Shape::SMALLEST.at_least(Shape { nodes: size(), classes: size(), ranges: size() });
            let sizes = Sizes {
                calculus,
                multiplex,
                left: shape,
                right: shape,
                letters: size(),
                intervals: size(),
                terms: size(),
                strings: has_strings * size(),
                string_length: has_strings * size(),
                steps: vec![size() / categories as u32; categories],
            };
            if sizes.validate_in(version, &limits).is_ok() {
                let instance = Instance { claim: Claim::Member, left: HIDDEN, right: HIDDEN, sizes };
                largest = largest.max(cost(&instance).total_bits());
            }
        }
    }
    assert!((1 << 50..1 << 63).contains(&largest), "{largest}");
}
