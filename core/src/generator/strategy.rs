//! Which way a claim is attacked first, and which next if that does not get through.

use crate::calculus::Edition;
use crate::limits::{Budget, Limit, Stopped};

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
