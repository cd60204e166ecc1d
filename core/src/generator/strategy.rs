//! Which way a claim is attacked first, which next if that does not get through, and whether to look for a shorter proof.

use super::graph::inclusion::congruence;
use crate::calculus::Edition;
use crate::limits::{Budget, Limit, Stopped};
use crate::tables::Derivation;

/// A run is padded to this many steps anyway, and congruence seldom shortens so small a proof.
const SHORT_ENOUGH: usize = 256;
/// The units of work that the search for a shorter proof gets, for each step of the first one.
const EFFORT_FOR_A_STEP: u64 = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Method {
    /// Pairs whole derivatives. It has the shortest proofs of small claims, and is all that the first edition has.
    Bisimulation,
    Inclusion,
}

/// Each method with the units of work that it gets. Inclusion is the better one on nearly all large claims, but a
/// bisimulation gets turns between, so that it still proves what it does in the first edition.
fn turns(edition: Edition) -> &'static [(Method, u64)] {
    match edition {
        Edition::First => &[(Method::Bisimulation, u64::MAX)],
        Edition::Second => &[
            (Method::Bisimulation, 1 << 11),
            (Method::Inclusion, 1 << 21),
            (Method::Bisimulation, 1 << 20),
            (Method::Inclusion, 1 << 24),
            (Method::Bisimulation, 1 << 23),
            (Method::Inclusion, 1 << 27),
            (Method::Bisimulation, 1 << 26),
            (Method::Inclusion, u64::MAX),
            (Method::Bisimulation, u64::MAX),
        ],
    }
}

/// The first answer that a method gives. If none does, the first limit that one has reached.
pub fn first_answer<T>(
    edition: Edition,
    budget: &Budget,
    mut attempt: impl FnMut(Method, &Budget) -> Result<T, Stopped>,
) -> Result<T, Stopped> {
    let mut failed: Vec<(Method, Stopped)> = Vec::new();
    for &(method, effort) in turns(edition) {
        if failed.iter().any(|&(other, _)| other == method) {
            continue;
        }
        match budget.attempt(effort, |budget| attempt(method, budget)) {
            Ok(Some(answer)) => return Ok(answer),
            Ok(None) => {}
            Err(Stopped::Limit(passed)) if passed.limit != Limit::Seconds => {
                failed.push((method, passed.into()))
            }
            Err(stopped) => return Err(stopped),
        }
    }
    Err(failed.first().map_or(Stopped::Cancelled, |&(_, stopped)| stopped))
}

/// A proof of the same claim by congruence, if that is found soon and is shorter. Otherwise it is `found`.
pub fn shortest(edition: Edition, found: Derivation, budget: &Budget) -> Result<Derivation, Stopped> {
    let steps = found.step_count();
    if edition == Edition::First || steps <= SHORT_ENOUGH {
        return Ok(found);
    }
    let effort = EFFORT_FOR_A_STEP * steps as u64;
    let attempt = budget.attempt(effort, |budget| congruence::prove(&found.problem, &found.alphabet, budget));
    match attempt {
        Ok(Some(Some(other))) if other.step_count() < steps => Ok(other),
        // The claim is proved, so a limit that only this attempt reaches is no failure.
        Ok(_) | Err(Stopped::Limit(_)) => Ok(found),
        Err(stopped) => Err(stopped),
    }
}
