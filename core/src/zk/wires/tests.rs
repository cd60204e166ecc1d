//! Every operation, on every set of instructions that this CPU can run, against polynomials that are multiplied
//! one coefficient at a time by the portable multiplier.

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::kernels::{CHOSEN, Isa};
use super::{Formula, Gates, Pool, Wires};
use crate::zk::field::{Gf128, Multiplier, Portable};

type Polynomial = Vec<Gf128>;

fn plus(a: &[Gf128], b: &[Gf128]) -> Polynomial {
    let at = |a: &[Gf128], power: usize| a.get(power).copied().unwrap_or_default();
    (0..a.len().max(b.len())).map(|power| at(a, power) + at(b, power)).collect()
}

fn times(a: &[Gf128], b: &[Gf128]) -> Polynomial {
    let mut product = vec![Gf128::ZERO; a.len() + b.len() - 1];
    for (i, &a) in a.iter().enumerate() {
        b.iter().enumerate().for_each(|(j, &b)| product[i + j] += Portable.mul(a, b));
    }
    product
}

fn shifted(a: &[Gf128], by: usize) -> Polynomial {
    times(a, &[Gf128::new(1 << by)])
}

fn lane(wires: &Wires, lane: usize) -> Polynomial {
    let higher = (1..wires.planes).map(|power| wires.elements(power)[lane]);
    [Gf128::new(wires.value(lane))].into_iter().chain(higher).collect()
}

fn random(rng: &mut SmallRng, lanes: usize, planes: usize, is_masks: bool) -> Wires {
    let mut wires = Wires::blank(lanes, planes, planes - 1, is_masks);
    for power in 0..planes {
        wires.elements_mut(power).fill_with(|| Gf128::new(rng.random()));
    }
    if is_masks {
        wires.elements_mut(0).iter_mut().for_each(|element| *element = element.low_bit_mask());
    }
    wires
}

fn any(rng: &mut SmallRng, lanes: usize) -> Wires {
    let (planes, is_masks) = ([1, 1, 2, 2, 3, 5, 17][rng.random_range(0..7)], rng.random());
    random(rng, lanes, planes, is_masks)
}

#[track_caller]
fn assert_lanes(wires: &Wires, lanes: usize, expected: impl Fn(usize) -> Polynomial) {
    let (found, expected): (Vec<_>, Vec<_>) = (0..lanes).map(|at| (lane(wires, at), expected(at))).unzip();
    assert_eq!((wires.lanes(), found), (lanes, expected), "on {}", Isa::best().name());
    let is_mask = |element: &Gf128| *element == element.low_bit_mask();
    assert!(!wires.is_masks || wires.elements(0).iter().all(is_mask));
}

fn on_every_isa(rounds: usize, test: impl Fn(&mut SmallRng, usize)) {
    // The pool hands out buffers that are not zero.
    let _pool = Pool::open();
    for isa in Isa::available(true) {
        let is_native = Isa::available(false).any(|native| native.name() == isa.name());
        println!("{}{}", isa.name(), if is_native { "" } else { ", with narrow multiplications" });
        CHOSEN.set(Some(isa));
        let mut rng = SmallRng::seed_from_u64(1);
        (0..rounds).for_each(|round| test(&mut rng, [1, 3, 8, 13, 64, 70][round % 6]));
    }
    CHOSEN.set(None);
}

#[test]
fn sums_and_products_are_those_of_polynomials() {
    on_every_isa(240, |rng, lanes| {
        let [a, b, c, d] = [(); 4].map(|()| any(rng, lanes));
        let (sum, product) =
            (|at| plus(&lane(&a, at), &lane(&b, at)), |at| times(&lane(&a, at), &lane(&b, at)));
        assert_lanes(&(&a + &b), lanes, sum);
        assert_lanes(&(a.clone() + &b), lanes, sum);
        assert_lanes(&Wires::sum(&[&a, &b, &c]), lanes, |at| plus(&sum(at), &lane(&c, at)));
        assert_lanes(&Wires::sum(&[&a, &a, &a]), lanes, |at| lane(&a, at));
        assert_lanes(&(&a * &b), lanes, product);
        assert_lanes(&Wires::multiply_add(&a, &b, Some(&c)), lanes, |at| plus(&product(at), &lane(&c, at)));
        assert_lanes(&Wires::combine(&[[&a, &b], [&c, &d]], &[&a]), lanes, |at| {
            plus(&plus(&product(at), &times(&lane(&c, at), &lane(&d, at))), &lane(&a, at))
        });
        assert_lanes(&Wires::product(&[a.clone(), b.clone(), c.clone()]), lanes, |at| {
            times(&product(at), &lane(&c, at))
        });
        assert_lanes(&!&a, lanes, |at| plus(&lane(&a, at), &[Gf128::ONE]));
        assert_lanes(&a.clone().plus(6), lanes, |at| plus(&lane(&a, at), &[Gf128::new(6)]));
        assert_eq!(((&a + &b).degree(), (&a * &b).degree()), (a.degree.max(b.degree), a.degree + b.degree));
    });
}

#[test]
fn shifts_multiply_by_powers_of_x() {
    on_every_isa(60, |rng, lanes| {
        let by =
            |rng: &mut SmallRng| [0, 1, 63, 64, 65, 127, rng.random_range(0..128)][rng.random_range(0..7)];
        let terms: Vec<(Wires, usize)> =
            (0..rng.random_range(1..5)).map(|_| (any(rng, lanes), by(rng))).collect();
        assert_lanes(&Wires::shifted_sum(terms.iter().map(|(a, by)| (a, *by))), lanes, |at| {
            terms.iter().fold(Vec::new(), |sum, (a, by)| plus(&sum, &shifted(&lane(a, at), *by)))
        });
    });
}

#[test]
fn lanes_move_with_all_their_coefficients() {
    on_every_isa(24, |rng, lanes| {
        let (a, b) = (any(rng, 3 * lanes), any(rng, 5));
        let filled = |from: &Wires, at| plus(&lane(from, at), &vec![Gf128::ZERO; a.planes.max(b.planes)]);
        assert_lanes(&a.slice(1..1 + lanes), lanes, |at| lane(&a, 1 + at));
        assert_lanes(&a.strided(2, 3, lanes), lanes, |at| lane(&a, 2 + 3 * at));
        assert_lanes(&b.repeated(lanes), lanes, |_| lane(&b, 0));
        assert_lanes(&a.total(), 1, |_| (0..3 * lanes).fold(Vec::new(), |sum, at| plus(&sum, &lane(&a, at))));
        let joined = Wires::join(&[(&b, 3..5), (&a, 0..lanes)]);
        assert_lanes(&joined, 2 + lanes, |at| if at < 2 { filled(&b, 3 + at) } else { filled(&a, at - 2) });
        assert_lanes(&a.clone().into_values(), 3 * lanes, |at| lane(&a, at)[..1].into());
    });
}

#[test]
fn what_is_committed_becomes_wires_and_is_weighed() {
    on_every_isa(24, |rng, lanes| {
        let bits: Vec<bool> = (0..lanes).map(|_| rng.random()).collect();
        assert_lanes(&Wires::bits(lanes, |at| bits[at]), lanes, |at| vec![Gf128::new(bits[at].into())]);

        let (y, keys) = (Gf128::new(rng.random()), random(rng, lanes, 1, false));
        let fill = |to: &mut [Gf128]| to.copy_from_slice(keys.elements(0));
        let of_keys = Wires::of_keys(lanes, y, |to| Ok::<_, ()>(()).map(|()| fill(to))).unwrap();
        assert_lanes(&of_keys, lanes, |at| times(&lane(&keys, at), &[y]));

        let a = any(rng, lanes);
        let expected =
            (0..lanes).fold(Vec::new(), |sum, at| plus(&sum, &times(&lane(&a, at), &lane(&keys, at))));
        for first in 0..2 {
            let mut sums = vec![y; a.planes - first];
            a.weigh_into(first, &mut sums, fill);
            assert_eq!(sums, expected[first..].iter().map(|&sum| sum + y).collect::<Vec<_>>());
        }
    });
}

/// Uses every gate, and the shapes of product that SHA-256 does.
struct Sample;

impl Formula for Sample {
    const DEGREE: usize = 7;

    #[inline(always)]
    fn evaluate<G: Gates>(&self, g: &mut G) {
        let two = g.and::<1, 1, 2>(g.hidden(0), g.xor::<0, 1>(g.public(2), g.hidden(1)));
        let three = g.and::<1, 2, 3>(g.not::<1>(g.hidden(2)), two);
        let four =
            g.and::<2, 2, 4>(two, g.xor::<1, 2>(g.hidden(3), g.xor::<2, 2>(g.not::<2>(g.zero::<2>()), two)));
        let seven = g.and::<3, 4, 7>(three, four);
        g.emit::<7>(seven, 63);
        g.emit::<3>(three, 0);
        g.emit::<2>(two, 17);
    }
}

#[test]
fn a_formula_gives_what_the_same_operations_on_wires_do() {
    on_every_isa(6, |rng, lanes| {
        let lanes = lanes.next_multiple_of(4);
        // The prover's bits, the verifier's, and bits in the clear.
        for (planes, is_masks) in [(2, true), (1, false), (1, true)] {
            let hidden = Wires { degree: 1, ..random(rng, lanes + 3, planes, is_masks) };
            let public = random(rng, lanes + 2, 1, true);
            let from = |wires: &Wires, offset| wires.slice(offset..offset + lanes);
            let two = &from(&hidden, 0) * &(from(&hidden, 1) + &from(&public, 2));
            let three = &!from(&hidden, 2) * &two;
            let seven = &three * &(&two * &(!from(&hidden, 3) + &two));
            let expected = Wires::shifted_sum([(&seven, 63), (&three, 0), (&two, 17)]);
            assert_lanes(&Wires::evaluate(&Sample, lanes, &hidden, &public), lanes, |at| lane(&expected, at));
        }
    });
}
