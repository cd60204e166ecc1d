//! Cheats on what is claimed, and on the borders between claims.

use super::*;
use crate::calculus::Field;

fn a_is_b() -> Statement {
    statement(&problem(Claim::Equal, "a", "b"))
}

/// Gives the rows of each claim to another.
fn renumbered(sheet: Sheet, new: fn(i64) -> i64) -> Sheet {
    let sheet = sheet.map("hashes.side", 0..HEIGHT, |side| 2 * new(side / 2) + side % 2);
    let parts = ["steps", "terms", "classes", "bodies", "intervals", "claims"];
    parts.iter().fold(sheet, |sheet, part| sheet.map(&format!("{part}.claim"), 0..HEIGHT, new))
}

fn a_in_a_or_b() -> Sheet {
    together(&[&proof(Claim::Subset, "a", "a|b")])
}

fn inclusion_for_equality() -> Sheet {
    a_in_a_or_b().stating(|all| all[0].claim = Claim::Equal)
}

fn reversed_inclusion() -> Sheet {
    a_in_a_or_b().stating(|all| {
        let Statement { left, right, .. } = &mut all[0];
        std::mem::swap(left, right);
    })
}

/// For the false a = b, three steps that take the goal to be a = a. The term a is 2.
fn with_another_goal() -> Sheet {
    let case = false_claim(Graph, |case, a, _| {
        case.proof.formulas[0] = Row::new(Tag::Unequal, a, a);
        case.add_step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, a, a))
    });
    sheet(case).map("steps.right", 0..3, |_| 2)
}

/// The true a = a and then the false a = b, whose terms have the same ids. Also returns the second's last row.
fn true_then_false() -> (Sheet, usize) {
    let first = proof(Claim::Equal, "a", "a");
    (together(&[&first, &unproved(Graph).proof]), first.steps.len() + 1)
}

/// The column that says how often a claim's context is taken up.
fn context_demand() -> &'static str {
    LAYOUT.airs.hashes.columns.iter().rfind(|name| name.starts_with("claims.demand")).unwrap()
}

/// The right side is hashed and read a second time, so that the two could trade states or bytes.
fn second_right_side() -> Sheet {
    let others =
        [("steps", 5..10), ("terms", 1..2), ("classes", 5..10), ("bodies", 70..105), ("intervals", 7..14)];
    let others = others.into_iter().chain([("hashes", 104..156), ("claims", 1..2)]);
    others
        .fold(renumbered(twice(), |_| 0), |sheet, (part, rows)| sheet.clear(part, rows))
        .stating(|all| all.truncate(1))
}

#[test]
fn a_second_hash_of_one_side_that_nothing_reads() {
    assert_eq!(second_right_side().clear("bodies", 105..140).failures(), BTreeSet::from([SHAPE, BYTES]));
}

cheats! {
    alone;
    no_claim_at_all: CLAIMS_COUNTED => together(&[]).stating(|all| all.push(a_is_b()));
    the_first_claim_left_out: CLAIMS_COUNTED.at(1) =>
        renumbered(plain(), |_| 1).stating(|all| all.insert(0, a_is_b()));
    a_claim_doubled: CLAIMS_COUNTED.at(2) =>
        renumbered(twice(), |_| 0).swap("claims", [1, 2]).put("claims", 1, "claim=-1").stating(|all| all.truncate(1));
    a_middle_claim_left_out: CLAIMS_COUNTED.at(3) =>
        renumbered(twice(), |claim| 2 * claim).stating(|all| all.insert(1, a_is_b()));
    the_last_claim_left_out: GOAL => plain().stating(|all| all.push(a_is_b()));
    an_inclusion_for_an_equality: GOAL => inclusion_for_equality();
    a_false_copy_of_a_public_column: DEFINED => inclusion_for_equality().pin("statements.is_inclusion", 0, 1);

    swapped_sides: COMMITMENT => reversed_inclusion();
    swapped_digests: SAME_HASH => reversed_inclusion().swap("hashes.side", [51, 103]);
    one_root_for_both_sides: BOTH_SIDES =>
        with_another_goal().put("claims", 0, "right_root=2").put("terms", 0, "b=2");
    a_side_that_lies_over_the_other: BOTH_SIDES => {
        let sheet = with_another_goal().put("claims", 0, "right_root=2").put("terms", 0, "b=2");
        sheet.map("bodies.offset", 35..70, |_| 0).map("classes.class", 0..HEIGHT, |class| class % 32)
    };
    a_second_hash_and_body_of_one_side: BOTH_SIDES => second_right_side();
    steps_about_another_goal: CONTEXT => with_another_goal();
    an_idle_row_that_offers_another_goal: IDLE_OFFER => with_another_goal()
        .put("claims", 9, "letter_count=2 left_root=2 right_root=2")
        .pin(context_demand(), 9, 3);
    steps_that_reach_no_contradiction: CONTRADICTION => sheet(unproved(Graph)).clear("steps", 1..2);

    another_claims_contradiction: CONTRADICTION => {
        let (sheet, last) = true_then_false();
        sheet.clear("steps", last..last + 1).set("claims.time", 1, last as i64 - 1)
    };
    another_claims_step: FACTS => {
        let (sheet, last) = true_then_false();
        let time = sheet.get("steps.time[1]", last - 2);
        sheet.set("steps.time[1]", last, time)
    };
    another_claims_term: FACTS => {
        let mut case = with_ranges(&RANGES);
        let term = case.add_term(Row::new(Tag::Union, EMPTY, TermId(2)));
        case.add_step(Inference::OrSwap, &[term.into()], Row::new(Tag::Union, TermId(2), EMPTY).with(Field::X, term.0));
        together(&[&case.proof; 2]).clear("terms", 3..4)
    };
    another_claims_interval: HELD_INTERVAL =>
        twice().put("intervals", 9, "to=55").put("intervals", 13, "from=55");
    another_claims_bytes: BYTES => {
        let both = together(&[&proof(Claim::Equal, "a", "a"), &proof(Claim::Equal, "b", "b")]);
        let crossed = both.map("hashes.side", 0..HEIGHT, |side| [0, 3, 2, 1][side as usize]);
        crossed.commit_to(1, 207).commit_to(3, 103)
    };
    a_term_added_to_another_claim: SAME_SEGMENT => plain().put("terms", 1, "follows=1 claim=1 id=65 Union=1");
}
