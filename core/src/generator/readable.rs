//! Swaps a witness for one that a person can read and type, if there is one.
//!
//! A search returns whichever shortest witness it meets first, which may hold `ſ` where `s` would do. So a claim that
//! fails is decided once more, on the printable texts alone. A claim that holds never comes here.

use std::ops::RangeInclusive;

use super::{Refutation, Verdict, settle_silently};
use crate::calculus::Edition;
use crate::limits::Budget;
use crate::pattern;
use crate::statement::{Encoding, Which};
use crate::tables::Problem;

/// Units of work for each further decision: about a second at most.
const EFFORT: u64 = 1 << 22;

/// The characters that a witness should keep to, best choice first. The second serves patterns that span lines.
const REPERTOIRES: [&[RangeInclusive<char>]; 2] = [&[' '..='~'], &['\t'..='\n', '\r'..='\r', ' '..='~']];

/// A refutation of `problem` in printable ASCII, or else `found`. Reaching a limit here is no error.
pub fn prefer_ascii(edition: Edition, problem: &Problem, found: Refutation, budget: &Budget) -> Refutation {
    // The only text that can refute a membership is the claim's own.
    if problem.claim.is_text(Which::Left) {
        return found;
    }
    let length = found.witness.chars().count();
    for repertoire in REPERTOIRES {
        if found.witness.chars().all(|character| repertoire.iter().any(|range| range.contains(&character))) {
            break;
        }
        let Some(other) = refute_within(repertoire, edition, problem, budget) else { continue };
        let is_no_longer = other.witness.chars().count() <= length;
        // The released functions for the first edition promise a shortest counterexample, and have no way to say otherwise.
        if is_no_longer || edition != Edition::First {
            return Refutation { shortest: found.shortest && is_no_longer, ..other };
        }
    }
    found
}

fn refute_within(
    repertoire: &[RangeInclusive<char>],
    edition: Edition,
    problem: &Problem,
    budget: &Budget,
) -> Option<Refutation> {
    let restrict = |side: &Encoding| {
        // The generator also takes encodings that are not canonical, and those have no `regex`.
        side.validate().ok()?;
        Some(Encoding::new(&pattern::restricted(&side.regex(), repertoire).ok()?, None))
    };
    let problem =
        Problem { claim: problem.claim, left: restrict(&problem.left)?, right: restrict(&problem.right)? };
    match budget.attempt(EFFORT, |budget| settle_silently(edition, &problem, budget)) {
        Ok(Some(Verdict::Fails(found))) => Some(found),
        Ok(Some(Verdict::Holds(())) | None) | Err(_) => None,
    }
}
