//! Cheats in the intervals and the walks. Most of them make some class seem to hold other letters than it does.

use super::*;
use crate::pattern::CharIndex;

/// The letters and walks of [`RANGES`], for a side that has these.
fn committing_to(ranges: &[[u32; 3]]) -> Sheet {
    changed(|case| case.proof.problem.left = nothing(Shape::SMALLEST, ranges))
}

/// Class 0 has only the first interval of letter 0, and skips on from there.
fn half_held(ordinal: i64) -> Sheet {
    let sheet = committing_to(&[RANGES[0], RANGES[2]]).clear("classes", 2..3);
    sheet.put("classes", 1, "is_held=0 reached=2").set("classes.ordinal", 1, ordinal)
}

/// Class 1 seems to hold no letter.
fn skipping_all() -> Sheet {
    plain().put("classes", 3, "reached=2").clear("classes", 4..5)
}

fn with_letter_count(sheet: Sheet, count: i64) -> Sheet {
    sheet.set("claims.letter_count", 0, count).map("steps.letter_count", 0..5, |_| count)
}

/// The characters below 60 have letter 2 as well.
fn going_back() -> Sheet {
    let sheet = plain().put("intervals", 6, "is_last=0 to=0");
    sheet.put("intervals", 7, &format!("follows=1 letter=2 ordinal=4 is_last=1 to={}", CharIndex::END.0))
}

cheats! {
    alone;
    a_second_list_of_intervals: ONE_ALPHABET => plain().put("intervals", 7, "head=1 is_last=1");
    letters_counted_from_one: INTERVALS_COUNTED => sheet(with_ranges(&[])).add("intervals.letter", 0..2, 1);
    intervals_counted_from_one: INTERVALS_COUNTED.at(1) => sheet(with_ranges(&[])).put("intervals", 0, "ordinal=1");
    a_letter_with_two_lists: INTERVALS_COUNTED.at(2) => plain().add("intervals.letter", 3..7, -1);
    two_intervals_with_one_ordinal: INTERVALS_COUNTED.at(3) => plain().put("intervals", 6, "ordinal=0");
    characters_without_a_letter: PARTITION => plain().put("intervals", 6, "to=100");
    an_interval_that_runs_backwards: INTERVALS_SORTED => going_back().pin("intervals.length[10]", 6, 0);
    a_length_with_a_negative_digit: DIGIT => {
        let sheet = (1..11).fold(going_back(), |sheet, at| sheet.pin(&format!("intervals.length[{at}]"), 6, 0));
        sheet.pin("intervals.length[0]", 6, -60)
    };
    a_number_of_22_bits: DIGIT => plain().put("intervals", 9, "to[10]=2");

    a_class_that_seems_to_hold_nothing: BOUNDARIES => skipping_all();
    a_visit_outside_any_walk: VISIT_IN_WALK =>
        skipping_all().put("classes", 9, "class=1 is_held=1 letter=1 reached=2 from=50 to=60");
    a_class_walked_twice: ONE_WALK => plain().put("classes", 5, "head=1 reached=2");
    a_walk_that_changes_its_class: SAME_SEGMENT => plain().put("classes", 2, "class=1");
    a_visit_to_an_interval_that_the_letter_lacks: HELD_INTERVAL =>
        plain().put("intervals", 2, "to=55").put("intervals", 6, "from=55");
    a_letter_beyond_the_claims_count: LETTER_COUNT => with_letter_count(plain(), 1);

    a_walk_that_starts_at_letter_one: WALK_ORDER =>
        plain().clear("classes", 3..4).put("classes", 4, "head=1 follows=0 run_start=0");
    a_walk_that_starts_within_a_letter: WALK_ORDER.at(1) =>
        committing_to(&RANGES[1..]).clear("classes", 0..1).put("classes", 1, "head=1 follows=0");
    a_walk_that_jumps_back: WALK_ORDER.at(2) => plain().put("classes", 2, "letter=0");
    a_walk_that_forgets_a_half_held_letter: WALK_ORDER.at(3) => half_held(0);
    a_skip_from_a_half_held_letter: WALK_ORDER.at(4) => half_held(1);
    a_skip_backwards: WALK_ORDER.at(5) => plain()
        .put("classes", 5, "follows=1 class=1 letter=2 reached=0 run_start=2")
        .put("classes", 6, "follows=1 class=1 letter=0 reached=2 run_start=2");
    /// Enough such skips would go round the prime.
    a_skip_to_a_letter_that_is_not_small: WALK_ORDER.at(6) => with_letter_count(plain(), 257)
        .put("classes", 2, "reached=257")
        .put("classes", 5, "follows=1 class=1 letter=2 reached=257 run_start=2");
    a_walk_that_ends_within_letter_n: WALK_ORDER.at(7) => committing_to(&[RANGES[0], RANGES[1], [1, 0, 10], RANGES[2]])
        .put("classes", 5, "follows=1 class=1 is_held=1 letter=2 reached=2 run_start=1 to=10");
    a_run_from_before_the_first_letter: RUN_START => plain().put("classes", 3, "run_start=-1");
    a_run_that_goes_on_where_its_class_changes: RUN_START.at(1) => plain().put("classes", 4, "run_start=0");
}

#[test]
fn a_class_that_is_not_walked() {
    assert_eq!(plain().clear("classes", 3..5).failures(), BTreeSet::from([ONE_WALK, BOUNDARIES]));
}
