//! No check can be taken out: for each, some dishonest rows get past all the others. The exceptions are in [`implied`].

use super::*;
use crate::air::{DEFINED, DIGIT, FLAG, IDLE_OFFER};
use crate::circuit::tests::forgeries::false_claim;
use crate::succinct::checks::*;

/// Declares a test for each cheat, and lists their checks.
macro_rules! cheats {
    ($judge:ident; $($(#[$doc:meta])* $test:ident: $check:expr => $sheet:expr;)*) => {
        pub const CHECKS: &[Check] = &[$($check),*];

        $($(#[$doc])* #[test]
        fn $test() {
            $judge($check, &$sheet);
        })*
    };
}

mod bodies;
mod claims;
mod hashes;
mod implied;
mod letters;
mod steps;

#[track_caller]
fn alone(check: Check, sheet: &Sheet) {
    assert_eq!(sheet.failures(), BTreeSet::from([check]));
}

/// The height of each table in these cheats.
const HEIGHT: usize = 256;

/// Class 0 has two ranges, and class 1 has one.
const RANGES: [[u32; 3]; 3] = [[0, 10, 20], [0, 30, 40], [1, 50, 60]];

fn with_ranges(ranges: &[[u32; 3]]) -> Case {
    nothing_is_nothing(nothing(Shape::SMALLEST, ranges), nothing(Shape::SMALLEST, &[]))
}

/// The true claim that most cheats start from. Its left side has [`RANGES`], and its right side is all zeros.
///
/// | Part | Rows |
/// |---|---|
/// | steps | 0 assumes, and 4 concludes the contradiction |
/// | terms | 0 is the union of the sides, which has the id 64 |
/// | classes | class 0 visits letter 0 in rows 0 and 1, and skips letter 1 in row 2; class 1 skips in row 3, and visits in row 4 |
/// | bodies | the left root is in 0, with ranges from 31; the right root is in 35, with ranges from 66 to 69 |
/// | intervals | letter 0 has rows 0 and 1, letter 1 has row 2, and letter 2, which is n, has rows 3 to 6 |
/// | hashes | the left side's digest is in 51; the right side's blocks start in 52, 69 and 86, and its digest is in 103 |
fn plain() -> Sheet {
    changed(|_| ())
}

/// The same, with a change to its derivation before that is written down.
fn changed(change: impl FnOnce(&mut Case)) -> Sheet {
    let mut case = with_ranges(&RANGES);
    change(&mut case);
    sheet(case)
}

fn sheet(case: Case) -> Sheet {
    together(&[&case.proof])
}

fn together(proofs: &[&Derivation]) -> Sheet {
    Sheet::with_heights(proofs, [HEIGHT; 3].into())
}

/// Two claims that are both the plain one.
fn twice() -> Sheet {
    together(&[&with_ranges(&RANGES).proof; 2])
}

/// Where a body starts in the hashed message.
const BODY: usize = crate::succinct::parts::hashes::BODY_START as usize;

#[test]
fn the_rows_that_the_cheats_start_from_pass() {
    [plain(), twice(), sheet(with_ranges(&[]))].iter().for_each(Sheet::assert_passes);
}

#[test]
fn every_check_is_alone_in_catching_some_cheat_or_is_listed_as_implied() {
    let alone = [bodies::CHECKS, claims::CHECKS, hashes::CHECKS, letters::CHECKS, steps::CHECKS].concat();
    assert_eq!(implied::CHECKS.iter().find(|check| alone.contains(check)), None);
    let covered: BTreeSet<Check> = alone.iter().chain(implied::CHECKS).copied().collect();
    let survivors: Vec<_> = every_check().symmetric_difference(&covered).map(Check::to_string).collect();
    assert!(survivors.is_empty(), "nothing fails without {survivors:?}");
    println!("{} checks, of which {} follow from others", covered.len(), implied::CHECKS.len());
}
