//! Cheats in the steps and the terms.

use super::*;
use crate::calculus::Letter;
use crate::circuit::checks::{COVERS_END, COVERS_START};
use crate::circuit::tests::forgeries::within;
use crate::tables::StepId;

const MINUS_ONE: u32 = 0x7f00_0000;

/// A second term, with the id 65.
fn with_term(cells: &str) -> Sheet {
    plain().put("terms", 1, "follows=1 id=65").put("terms", 1, cells)
}

fn no_derivative([lo, hi]: [u32; 2]) -> Row {
    Row::new(Tag::Derivative, EMPTY, EMPTY).over(Letter(lo), Letter(hi))
}

/// A step about letters 1 to 3, whose premises are about these.
fn covered_by(letters: [[u32; 2]; 2]) -> Sheet {
    changed(|case| {
        let [first, second] = letters.map(|run| case.add_step(Inference::DerEmpty, &[], no_derivative(run)));
        let union = case.add_step(Inference::OrSelf, &[], Row::new(Tag::Union, EMPTY, EMPTY));
        case.add_step(Inference::DerBoth, &[first, second, union].map(Into::into), no_derivative([1, 3]));
    })
}

fn over_letters(run: [u32; 2]) -> Sheet {
    changed(|case| _ = case.add_step(Inference::DerEmpty, &[], no_derivative(run)))
}

/// Shows the false a = b from a ⊆ b and b ⊆ a. Each of those has itself for the premise in this `slot`.
fn own_reason(slot: usize) -> Sheet {
    sheet(false_claim(Graph, |case, a, b| {
        let both = [(a, b), (b, a)].map(|(narrow, wide)| {
            let (own, term) = (case.next_step(), [wide, narrow][slot]);
            let mut premises = [StepId(own.0 + 1); 2];
            premises[1 - slot] = case.add_step(Inference::WithinRefl, &[], within(term, term));
            case.add_step(Inference::WithinTrans, &premises.map(Into::into), within(narrow, wide)).into()
        });
        case.add_step(Inference::BisimMutual, &both, Row::new(Tag::Bisim, a, b))
    }))
}

/// A step that gives ∅ ⊆ ∅ from four premises, and has itself for the one in this `slot`.
fn own_later_reason(slot: usize) -> Sheet {
    changed(|case| {
        let union = case.add_step(Inference::OrSelf, &[], Row::new(Tag::Union, EMPTY, EMPTY));
        let same = case.add_step(Inference::WithinRefl, &[], within(EMPTY, EMPTY));
        let mut premises = [union, union, same, same];
        premises[slot] = case.next_step();
        case.add_step(Inference::WithinBoth, &premises.map(Into::into), within(EMPTY, EMPTY));
    })
}

cheats! {
    alone;
    a_step_that_is_its_own_first_premise: PREMISE_EARLIER => own_reason(0);
    a_step_that_is_its_own_second_premise: PREMISE_EARLIER.at(1) => own_reason(1);
    a_step_that_is_its_own_third_premise: PREMISE_EARLIER.at(2) => own_later_reason(2);
    a_step_that_is_its_own_fourth_premise: PREMISE_EARLIER.at(3) => own_later_reason(3);
    two_steps_that_cite_each_other: PREMISE_EARLIER => sheet(false_claim(Graph, |case, a, b| {
        let both = [(a, b), (b, a)].map(|(narrow, wide)| {
            let (ahead, union) = (StepId(case.next_step().0 + 1), |p, q| Row::new(Tag::Union, p, q).naming(wide));
            let absorbed = case.add_step(Inference::OrSwap, &[ahead.into()], union(narrow, wide)).into();
            case.add_step(Inference::OrSwap, &[absorbed], union(wide, narrow));
            let same = case.add_step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, wide, wide)).into();
            case.add_step(Inference::WithinBisim, &[absorbed, same], within(narrow, wide)).into()
        });
        case.add_step(Inference::BisimMutual, &both, Row::new(Tag::Bisim, a, b))
    }));
    /// The difference between the row and this time is small, but no step has it.
    a_time_that_goes_round_the_prime: FACTS => sheet(unproved(Graph)).put("steps", 1, "time[1]=-1");
    a_second_assumption: FACTS => sheet(false_claim(Graph, |case, a, _| {
        let assumed = case.add_step(Inference::Assume, &[], Row::new(Tag::Unequal, a, a));
        case.proof.steps.last_mut().unwrap().premises[0] = assumed.into();
        case.add_step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, a, a))
    }));
    a_step_of_two_rules: ONE_RULE => plain().put("steps", 9, "NullEmpty=1 NullBlank=1 letter_count=2 right=32");

    /// That makes −1 a small number.
    rows_numbered_from_minus_one: ROWS_COUNTED => {
        let sheet = with_term("Union=1 a=65").add("steps.row", 0..HEIGHT, -1).add("claims.time", 0..1, -1);
        (0..4).fold(sheet, |sheet, slot| sheet.map(&format!("steps.time[{slot}]"), 0..5, |time| (time - 1).max(0)))
    };
    a_row_numbered_minus_one: ROWS_COUNTED.at(1) => with_term("Union=1 a=65").put("steps", HEIGHT - 1, "row=-1");
    a_number_offered_that_nothing_takes: SMALL_NUMBER => plain().pin("steps.demand[0]", 200, 1);

    a_first_letter_that_goes_round_the_prime: LETTER_IN_RANGE => over_letters([MINUS_ONE, 1]);
    a_last_letter_that_is_not_small: LETTER_IN_RANGE.at(1) => over_letters([0, HEIGHT as u32]);
    a_first_premise_that_starts_late: COVERS_START => covered_by([[2, 3], [1, 3]]);
    a_second_premise_that_starts_late: COVERS_START.at(1) => covered_by([[1, 3], [2, 3]]);
    a_first_premise_that_ends_early: COVERS_END => covered_by([[1, 2], [1, 3]]);
    a_second_premise_that_ends_early: COVERS_END.at(1) => covered_by([[1, 3], [1, 2]]);

    a_union_of_other_terms_than_the_sides: UNION_OF_SIDES => plain().put("terms", 0, "a=32");
    a_second_start_of_the_terms: UNION_OF_SIDES => plain().put("terms", 1, "head=1 id=7 Union=1");
    a_concatenation_for_the_union: UNION_OF_SIDES.at(1) => plain().put("terms", 0, "Union=0 Concat=1");
    a_term_with_two_meanings: TERMS_COUNTED => with_term("id=64 Concat=1");
    terms_that_have_no_head: SEGMENT.at(1) =>
        plain().put("terms", 4, "id=6").put("terms", 5, "follows=1 id=7 Star=1");
    /// The sum of their tags is that of SameStar.
    a_term_of_two_kinds: ONE_KIND => with_term("Union=1 Star=1");
    /// That is a star with two children.
    two_unions_less_a_concatenation: FLAG => with_term("Union=2 Concat=-1 b=1");
    a_star_with_two_children: TERM_HAS_ONE_CHILD => with_term("Star=1 b=1");
    a_term_that_is_its_own_child: TERM_CHILD_EARLIER => with_term("Star=1 a=65");
    a_term_that_points_ahead: TERM_CHILD_EARLIER.at(1) => with_term("Concat=1 b=66");
    a_first_child_that_goes_round_the_prime: TERM_CHILD_EARLIER.at(2) => with_term("Star=1 a=-1");
    a_second_child_that_goes_round_the_prime: TERM_CHILD_EARLIER.at(3) => with_term("Union=1 b=-1");
}

/// Its ids rise all the way round, and must fall somewhere.
#[test]
fn terms_that_close_into_a_ring() {
    let ring = (0..HEIGHT).fold(plain(), |sheet, row| {
        sheet.put("terms", row, &format!("head=0 follows=1 Union=1 a=0 b=0 id={}", row + 1))
    });
    assert_eq!(ring.failures(), BTreeSet::from([TERMS_COUNTED, UNION_OF_SIDES]));
}
