//! The hashes agree with the `sha2` crate, and the reader with [`Encoding`], on bodies of many shapes.

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use sha2::{Digest, Sha256};

use super::*;
use crate::air::Role;
use crate::circuit::tests::is_thorough;
use crate::pattern::CharIndex;
use crate::statement::NodeKind;
use crate::succinct::buses::{BOUNDARIES, FACTS, SIDES};
use crate::succinct::checks::{BYTES, CONTRADICTION};
use crate::succinct::parts::hashes::LARGEST_SHAPE;

/// Every well-formed shape within `most`, from the shortest body up.
pub fn up_to(most: Shape) -> Vec<Shape> {
    let powers = |most: u32| (0..=most.ilog2()).map(|exponent| 1 << exponent);
    let pairs =
        powers(most.nodes).flat_map(|nodes| powers(most.classes).map(move |classes| (nodes, classes)));
    let all = pairs
        .flat_map(|(nodes, classes)| powers(most.ranges).map(move |ranges| shape(nodes, classes, ranges)));
    let mut shapes: Vec<Shape> = all.filter(|shape| shape.is_well_formed()).collect();
    shapes.sort_by_key(|shape| shape.body_bytes());
    shapes
}

/// The shortest body of each node width, of each class width, and of each length modulo 64, if it is short enough.
fn chosen_shapes(most_bytes: usize) -> Vec<Shape> {
    let mut seen = BTreeSet::new();
    let is_new = |shape: &Shape| {
        let traits = [shape.node_bits() as usize, shape.class_bits() as usize, shape.body_bytes() % 64];
        let before = seen.len();
        seen.extend(traits.into_iter().enumerate());
        seen.len() > before
    };
    up_to(LARGEST_SHAPE)
        .into_iter()
        .take_while(|shape| shape.body_bytes() <= most_bytes)
        .filter(is_new)
        .collect()
}

/// Its classes share no character and have few ranges in all, which keeps their walks short.
fn seeded_body(shape: Shape, rng: &mut StdRng) -> Encoding {
    let count = rng.random_range(shape.ranges / 2..=shape.ranges).min(1024);
    let ends: BTreeSet<u32> = (0..2 * count).map(|_| rng.random_range(0..=CharIndex::END.0)).collect();
    let mut classes: Vec<u32> = (0..count).map(|_| rng.random_range(0..shape.classes)).collect();
    classes.sort_unstable();
    let ends = Vec::from_iter(ends);
    let ranges = ends.as_chunks().0.iter().zip(classes).map(|(&[start, end], class)| [class, start, end]);
    let mut body = nothing(shape, &ranges.collect::<Vec<_>>());
    body.root = rng.random_range(0..shape.nodes);
    for (id, row) in (2..).zip(&mut body.rows) {
        let kind = NodeKind::ALL[rng.random_range(0..4)];
        let bounds = [[id, id], [id, id], [id, 1], [shape.classes, 1]][kind as usize];
        let [a, b] = bounds.map(|bound| rng.random_range(0..bound));
        *row = EncodedNode { kind, a, b };
    }
    assert_eq!(body.check_meaning(), Ok(()));
    body
}

fn assert_read_as_encoded(sheet: &Sheet, problem: &Problem) {
    let (terms, mut rows) = (problem.terms(), 0..);
    let mut next_row = || rows.next().unwrap();
    for (is_right, which) in (0..).zip(super::SIDES) {
        let (side, offset) = (problem.side(which), problem.placement().offset(which));
        let placed = [0, is_right, offset, side.shape.nodes, problem.root(which).0];
        assert_eq!(sheet.tuples(1, next_row(), SIDES, Role::Send), [placed]);
        for term in &terms[offset as usize + 2..][..side.rows.len()] {
            let [x, a, b, ..] = term.fields;
            // A star or a class has no second child. Its plaintext row has the side's ∅ there, and its fact has 0.
            let b = if matches!(term.tag, Tag::Star | Tag::Class) { b - offset } else { b };
            let offered = sheet.tuples(1, next_row(), FACTS, Role::Offer).pop().unwrap();
            assert_eq!(offered, [0, term.tag as u32, x, a, b, 0, 0, 0]);
        }
        for range in &side.ranges {
            let row = next_row();
            assert_eq!(sheet.get("bodies.low_bit", row), i64::from(range.live));
            for (role, end) in [(Role::Send, range.start), (Role::Receive, range.end)] {
                assert_eq!(sheet.tuples(1, row, BOUNDARIES, role), [[0, offset + range.class, end]]);
            }
        }
    }
}

/// The commitments are computed by `sha2`. The claims have no steps, so they lack a contradiction and nothing else.
#[test]
fn bodies_of_many_shapes_hash_to_their_commitments_and_are_read_as_encoded() {
    let mut rng = StdRng::seed_from_u64(1);
    let shapes = chosen_shapes(if is_thorough() { 400_000 } else { 15_000 });
    let lengths: BTreeSet<usize> = shapes.iter().map(|shape| shape.body_bytes() % 64).collect();
    println!("{} shapes with {} lengths modulo 64, up to {:?}", shapes.len(), lengths.len(), shapes.last());
    for pair in shapes.chunks(2) {
        let [left, right] = [pair[0], pair[pair.len() - 1]].map(|shape| seeded_body(shape, &mut rng));
        let mut proof = nothing_is_nothing(left, right).proof;
        proof.steps.clear();
        let sheet = Sheet::of(&[&proof]);
        assert_eq!(sheet.failures(), BTreeSet::from([CONTRADICTION]), "{pair:?}");
        assert_read_as_encoded(&sheet, &proof.problem);
    }
}

/// No body has most of these lengths, so nothing reads their bytes. Every check of the hash itself passes.
#[test]
fn messages_of_each_length_modulo_64_hash_as_in_sha2() {
    let (mut rng, side) = (StdRng::seed_from_u64(2), nothing(Shape::SMALLEST, &[]));
    let honest = Sheet::of(&[&nothing_is_nothing(side.clone(), side).proof]);
    for length in 128..192 {
        let mut digest = [0; 32];
        let sheet = honest.clone().rehash(1, |message| {
            message.resize(length, 0);
            rng.fill(&mut message[64..]);
            digest = Sha256::digest(message).into();
        });
        assert_eq!(sheet.committing(1, digest).failures(), BTreeSet::from([BYTES]), "{length}");
    }
}
