//! Provers that announce sizes which the circuit is not sound for, or which a verifier's limits do not admit.

use super::forgeries::unproved;
use super::{CALCULI, Case, MODES, versions};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Calculus, Multiplex};
use crate::circuit::{Padding, Sizes, SizesError};
use crate::limits::{Limit, Limits};
use crate::protocol::file::{self, FileError};
use crate::protocol::{VerifyError, Version};
use crate::statement::Shape;
use crate::zk::Error;

type Change = fn(&mut Sizes);

/// Those of a = a: two of the smallest shapes, and 256 terms.
fn honest(version: Version, calculus: Calculus, multiplex: Multiplex) -> Sizes {
    Sizes::fitting_in(
        version.edition(),
        &Case::open("a", "a", calculus).proof,
        multiplex,
        &Padding::default(),
    )
}

fn changed(sizes: &Sizes, change: impl FnOnce(&mut Sizes)) -> Sizes {
    let mut sizes = sizes.clone();
    change(&mut sizes);
    sizes
}

fn in_each_mode() -> impl Iterator<Item = (Version, Sizes)> {
    let modes = || CALCULI.into_iter().flat_map(|calculus| MODES.map(|multiplex| (calculus, multiplex)));
    versions().flat_map(move |version| {
        modes().map(move |(calculus, multiplex)| (version, honest(version, calculus, multiplex)))
    })
}

/// The circuit takes the count after the last category's for that of the contradiction, so the proof needs none.
#[test]
fn a_prover_that_counts_one_category_too_many_cannot_pass_a_for_b() {
    for (version, calculus) in versions().flat_map(|version| CALCULI.map(|calculus| (version, calculus))) {
        let case = unproved(calculus).under(version);
        assert!(!case.attempt().is_accepted());
        let attempt = case.attempt_with(changed(&case.sizes(), |sizes| sizes.steps.push(0)), &[], |_| ());
        assert!(attempt.is_accepted_ideally(None, None), "the circuit alone lets it pass");
        let refusal = VerifyError::Protocol(Error::Malformed("announcement of sizes"));
        assert_eq!(attempt.verdict().err(), Some(refusal));
        if version == file::PROTOCOL {
            assert!(matches!(attempt.verdict_on_a_file(), Err(FileError::Damaged("no proof has its sizes"))));
        }
    }
}

/// Each change breaks one rule, and no limit stands behind it.
#[test]
fn each_rule_of_form_refuses_the_sizes_that_break_it_alone() {
    let in_both: [Change; 11] = [
        |sizes| sizes.steps.push(0),
        |sizes| _ = sizes.steps.pop(),
        |sizes| sizes.steps[0] = (1 << 28) - (sizes.step_total() as u32 - sizes.steps[0]),
        |sizes| sizes.letters = 1,
        |sizes| sizes.letters = 6,
        |sizes| sizes.letters = 1 << 28,
        |sizes| sizes.intervals = 1,
        |sizes| sizes.intervals = 12,
        |sizes| sizes.terms = 384,
        |sizes| sizes.terms = 64,
        |sizes| sizes.terms = 32,
    ];
    let in_graph: &[Change] = &[|sizes| sizes.strings = 16, |sizes| sizes.string_length = 4];
    let in_paper: &[Change] = &[
        |sizes| sizes.strings = 0,
        |sizes| sizes.strings = 1,
        |sizes| sizes.strings = 24,
        |sizes| sizes.strings = 512,
        |sizes| (sizes.string_length, sizes.steps) = (1 << 28, vec![0; sizes.steps.len()]),
    ];
    let shapes = [(48, 4, 4), (16, 4, 4), (32, 2, 4), (32, 6, 8), (32, 8, 4), (32, 64, 64), (32, 4, 6)];
    for (version, honest) in in_each_mode() {
        let own = if honest.calculus == Graph { in_graph } else { in_paper };
        let shaped = shapes.into_iter().flat_map(|(nodes, classes, ranges)| {
            let shape = Shape { nodes, classes, ranges };
            [Sizes { left: shape, ..honest.clone() }, Sizes { right: shape, ..honest.clone() }]
        });
        for sizes in in_both.iter().chain(own).map(|change| changed(&honest, change)).chain(shaped) {
            // A memory limit of zero shows that no later check is what refuses them.
            let limits = Limits { max_memory_mib: 0, ..Limits::NONE };
            assert_eq!(sizes.validate_in(version, &limits), Err(SizesError::Unsupported), "{sizes:?}");
        }
    }
}

#[test]
fn the_sizes_next_to_those_are_admitted() {
    let in_both: [Change; 4] = [
        |sizes| sizes.steps.fill(0),
        |sizes| sizes.letters = 2,
        |sizes| sizes.intervals = 2,
        |sizes| sizes.terms = 128,
    ];
    let in_paper: [Change; 3] =
        [|sizes| sizes.strings = 2, |sizes| sizes.strings = 256, |sizes| sizes.string_length = 0];
    for (version, honest) in in_each_mode() {
        for change in in_both.iter().chain(in_paper.iter().filter(|_| honest.calculus == Paper)) {
            let sizes = changed(&honest, change);
            assert_eq!(sizes.validate_in(version, &Limits::default()), Ok(()), "{sizes:?}");
        }
    }
}

/// A row that ran over the end of its element would be taken for another.
#[test]
fn rows_too_wide_for_an_element_are_refused_under_any_limits() {
    for (version, honest) in in_each_mode() {
        let wide = changed(&honest, |sizes| {
            (sizes.terms, sizes.letters, sizes.steps[0]) = (1 << 27, 1 << 27, 1 << 20)
        });
        assert_eq!(wide.validate_in(version, &Limits::NONE), Err(SizesError::Unsupported), "{wide:?}");
    }
}

#[test]
fn each_limit_admits_its_last_size_and_not_the_next() {
    for version in versions() {
        let [full, grouped] = [Multiplex::Full, Multiplex::Grouped].map(|mode| honest(version, Graph, mode));
        let check = |limit, limits: Limits, within: &Sizes, beyond: Change| {
            assert_eq!(within.validate_in(version, &limits), Ok(()));
            assert_eq!(
                changed(within, beyond).validate_in(version, &limits),
                Err(limits.exceeded(limit).into())
            );
        };
        let steps = |max_steps| Limits { max_steps, ..Limits::default() };
        let one_more: Change = |sizes| sizes.steps[0] += 1;
        check(Limit::Steps, steps(300), &Sizes { steps: vec![320], ..full.clone() }, one_more);
        // A quarter more for the rounding, and the least size of each of three categories.
        check(Limit::Steps, steps(400), &Sizes { steps: vec![500, 64, 32], ..grouped }, one_more);
        // The sides and their union take 65 terms, and each step may add one.
        check(Limit::Steps, steps(191), &full, |sizes| sizes.terms = 512);
        check(Limit::Steps, steps(192), &Sizes { terms: 512, ..full.clone() }, |sizes| sizes.terms = 1024);

        let small = Limits { max_expanded_size: 62, ..Limits::default() };
        let largest = Shape { nodes: 64, classes: 4, ranges: 64 };
        let sides = Sizes { left: largest, right: largest, ..full.clone() };
        check(Limit::ExpandedSize, small, &sides, |sizes| sizes.left.nodes = 128);
        check(Limit::ExpandedSize, small, &sides, |sizes| sizes.right.ranges = 128);

        let needed = full.memory_bytes_in(version).div_ceil(1 << 20);
        let memory = |max_memory_mib| Limits { max_memory_mib, ..Limits::default() };
        assert_eq!(full.validate_in(version, &memory(needed)), Ok(()));
        let short = memory(needed - 1);
        assert_eq!(full.validate_in(version, &short), Err(short.exceeded(Limit::MemoryMib).into()));
    }
}

#[test]
fn protocol_1_refuses_more_reads_than_a_counter_can_tell_apart() {
    let side = Shape { nodes: 512, classes: 512, ranges: 512 };
    let verdict = |intervals| {
        let sizes = Sizes {
            left: side,
            right: side,
            terms: 2048,
            intervals,
            ..honest(Version::V1, Graph, Multiplex::Full)
        };
        sizes.validate_in(Version::V1, &Limits::NONE)
    };
    assert_eq!([1 << 26, 1 << 27].map(verdict), [Ok(()), Err(SizesError::Unsupported)]);
}
