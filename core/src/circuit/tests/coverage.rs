//! No check can be taken out: for each, some lie gets past all the others.

use std::collections::BTreeSet;

use super::{CALCULI, Case, MODES, excerpts, forgeries, problem, rules, times};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Inference, Multiplex, Row, Tag, TermId};
use crate::circuit::checks::{COLUMNS, COMMITMENT, LETTERS_FIRST, NO_RESTART, ONE_KIND, ONE_RULE, RUN_END};
use crate::protocol::Version;
use crate::statement::Claim;
use crate::zk::Check;

/// These are inside SHA-256 and the memory, whose own tests cheat on each.
const OF_THE_PARTS: [Check; 4] = [
    COMMITMENT.at(1),
    COMMITMENT.at(2),
    COMMITMENT.at(3),
    Check::new("only a late read follows a late read"),
];

/// Flips `width` neighbouring bits at each position while recording, until no `wanted` check is left to find.
pub fn search(case: &Case, width: u64, from: u64, wanted: &[Check]) -> Vec<Check> {
    let mut missing = wanted.to_vec();
    for position in from..case.attempt().tape().len() - width {
        let attempt =
            case.attempt_with(case.sizes(), &(position..position + width).collect::<Vec<_>>(), |_| ());
        if let Some(found) = attempt.sole_failure().filter(|check| missing.contains(check)) {
            attempt.assert_caught_only_by(found);
            missing.retain(|&check| check != found);
        }
        if missing.is_empty() {
            return wanted.to_vec();
        }
    }
    panic!("no lie is caught only by {missing:?}")
}

/// Lies in the values that the circuit commits besides the tables.
fn break_each_helper_value(version: Version) -> Vec<Check> {
    let mut graph = Case::open("", "", Graph).under(version);
    graph.add_step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, TermId::EMPTY, TermId::EMPTY));
    let with_a_class = Case::open(r"[^\s\S]a", r"[^\s\S]", Graph).under(version);
    [
        search(&graph, 1, 0, &[LETTERS_FIRST, ONE_KIND, ONE_RULE]),
        search(&with_a_class, 1, 0, &[RUN_END.at(0), RUN_END.at(1), COLUMNS]),
    ]
    .concat()
}

/// `needed` has the checks for which the caller knows a lie. Of the checks in the modes with several categories,
/// those count that are `of_interest`.
pub fn assert_each_check_is_needed(
    version: Version,
    mut needed: BTreeSet<Check>,
    of_interest: fn(&Check) -> bool,
) {
    needed.extend(forgeries::CAUGHT_BY);
    needed.extend(break_each_helper_value(version));
    needed.extend(excerpts::break_each_walk(version));
    needed.extend(excerpts::break_each_constraint(version));
    needed.extend(rules::forward_citations(version).filter_map(|(case, ..)| case.attempt().sole_failure()));

    let mut all = BTreeSet::new();
    for calculus in CALCULI {
        let case = Case::hidden(&problem(Claim::Member, "ab", "a*b"), calculus);
        for multiplex in MODES {
            let checks = Case { multiplex, ..case.under(version) }.attempt().checks();
            all.extend(checks.into_iter().filter(|check| multiplex == Multiplex::Full || of_interest(check)));
        }
    }
    let survivors: Vec<&Check> = all.difference(&needed).collect();
    assert!(survivors.is_empty(), "nothing fails without {survivors:?}");
    println!("{} checks, none of which can be taken out", all.len());
}

/// With both kinds active, an idle walk's tags add up to those of rows that exist.
#[test]
fn a_walk_that_starts_by_itself() {
    let case = Case::open("", "", Paper);
    let restart =
        case.attempt().assertions().into_iter().find(|assertion| assertion.check == NO_RESTART).unwrap();
    case.attempt_with(case.sizes(), &[1, 2].map(|wires| restart.before(wires, 0)), |_| ())
        .assert_caught_only_by(NO_RESTART);
}

#[test]
fn every_check_is_alone_in_catching_some_lie() {
    let needed = OF_THE_PARTS.into_iter().chain([NO_RESTART]).chain(times::vouch_for_each_kind_of_read());
    assert_each_check_is_needed(Version::V2, needed.collect(), |_| true);
}
