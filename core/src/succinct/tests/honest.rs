//! True claims pass every check, within the heights that their footprints give.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::circuit::tests::is_thorough;
use crate::succinct::parts::hashes::{BODY_START, rows_for};

#[test]
fn true_claims_pass_alone_and_together() {
    let many_letters: String = ('\u{100}'..'\u{240}').flat_map(|letter| [letter, '|']).collect();
    let proofs = [
        &proof(Claim::Equal, "(a*a)*", "a*"),
        &proof(Claim::Subset, "key_[0-9a-f]{8}", r"\w+|(?i)secret"),
        &proof(Claim::Equal, "", "(?:)*"),
        &proof(Claim::Subset, r"[^\s\S]", "(?s)."),
        &proof(Claim::Subset, &many_letters, "(?s).?"),
    ];
    proofs.chunks(1).chain([&proofs[..]]).for_each(|together| Sheet::of(together).assert_passes());
}

fn pattern(rng: &mut StdRng, depth: u32) -> String {
    let atoms =
        ["a", "b", "[a-c]", "[^b]", "(?:)", "(?s:.)", r"\d", r"\p{Greek}", r"\x00", r"\x{10ffff}", "(?i:k)"];
    let mut part =
        || if depth == 0 { atoms.choose(rng).unwrap().to_string() } else { pattern(rng, depth - 1) };
    let (x, y) = (part(), part());
    let forms =
        [format!("{x}{y}"), format!("(?:{x}|{y})"), format!("(?:{x})*"), format!("(?:{x}){{1,2}}"), x];
    forms.choose(rng).unwrap().clone()
}

fn true_claim(rng: &mut StdRng) -> Derivation {
    let [x, y, z] = [2, 1, 0].map(|depth| pattern(rng, depth));
    let claims = [
        (Claim::Equal, format!("{x}(?:{y}|{z})"), format!("{x}{z}|{x}{y}")),
        (Claim::Equal, format!("(?:{y}|{z})*"), format!("(?:(?:{y})*{z})*(?:{y})*")),
        (Claim::Subset, format!("{x}{y}"), format!("(?:{y}|{x})+")),
        (Claim::Subset, x.clone(), format!("{z}|{x}")),
    ];
    let (claim, left, right) = claims.choose(rng).unwrap();
    let mut problem = problem(*claim, left, right);
    for side in [&mut problem.left, &mut problem.right] {
        let [nodes, classes, ranges] = [9, 7, 7].map(|most| 1 << rng.random_range(0..most));
        *side = Encoding::new(&side.regex(), Some(shape(nodes, classes, ranges)));
    }
    derive(&problem)
}

#[test]
fn seeded_true_claims_pass() {
    for seed in 0..if is_thorough() { 400 } else { 16 } {
        let mut rng = StdRng::seed_from_u64(seed);
        let proofs: Vec<Derivation> = (0..=seed % 3).map(|_| true_claim(&mut rng)).collect();
        assert_eq!(Sheet::of(&proofs.iter().collect::<Vec<_>>()).failures(), BTreeSet::new(), "seed {seed}");
    }
}

#[track_caller]
fn assert_passes_with_the_last_row_in_use(sheet: &Sheet, last_rows: &[(&str, usize)]) {
    last_rows.iter().for_each(|&(flag, row)| assert_eq!(sheet.get(flag, row), 1, "{flag}"));
    sheet.assert_passes();
}

/// The row after the last is the first, so a full table has neighbours that no other has.
#[test]
fn each_part_may_use_the_last_row_of_its_table() {
    let of_shapes = |left, right| nothing_is_nothing(nothing(left, &[]), nothing(right, &[]));

    let ranges: Vec<[u32; 3]> = (0..256).map(|at| [0, 2 * at, 2 * at + 1]).collect();
    let mut case = nothing_is_nothing(nothing(shape(32, 4, 256), &ranges), nothing(Shape::SMALLEST, &[]));
    while case.proof.steps.len() < 256 {
        case.repeat_step(crate::tables::StepId(1));
    }
    assert_eq!(heights(&[&case.proof]).into_array()[..2], [256, 512]);
    let last_rows = [("steps.ContraBisim", 255), ("classes.follows", 255), ("intervals.follows", 511)];
    assert_passes_with_the_last_row_in_use(&Sheet::of(&[&case.proof]), &last_rows);

    let mut cases = [Shape::SMALLEST, shape(64, 4, 32)].map(|other| of_shapes(shape(32, 4, 32), other));
    for case in &mut cases {
        (1..128).for_each(|_| _ = case.add_term(Row::new(Tag::Star, EMPTY, EMPTY)));
    }
    let sheet = Sheet::with_heights(&[&cases[0].proof, &cases[1].proof], [256, 256, 512].into());
    assert_passes_with_the_last_row_in_use(&sheet, &[("terms.follows", 255), ("bodies.is_range", 255)]);

    let rows = |shape: Shape| rows_for(BODY_START as usize + shape.body_bytes());
    let all = shapes::up_to(shape(1 << 9, 1 << 8, 1 << 8));
    let mut pairs = all.iter().flat_map(|&left| all.iter().map(move |&right| (left, right)));
    let (left, right) = pairs.find(|&(left, right)| rows(left) + rows(right) == 512).unwrap();
    let proof = &of_shapes(left, right).proof;
    assert_eq!(heights(&[proof]).hashes, 512);
    assert_passes_with_the_last_row_in_use(&Sheet::of(&[proof]), &[("hashes.is_digest", 511)]);
}
