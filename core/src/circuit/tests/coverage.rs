//! No check can be taken out: for each, some lie gets past all the others.

use std::collections::BTreeSet;

use super::{Attempt, Case, FACTS, forgeries, problem, rules};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Inference, Multiplex, Row, Tag, TermId};
use crate::statement::Claim;
use crate::zk::backend::Check;
use crate::zk::gadgets::RUNNING_PRODUCT;

/// These are inside the memory gadget, whose own tests cheat on each.
const OF_THE_GADGETS: [Check; 3] =
    [RUNNING_PRODUCT, Check::new(FACTS).at(1), Check::new("an interval has its letter's column").at(1)];

fn sole_failure(attempt: &Attempt) -> Option<Check> {
    let failures = attempt.failures();
    failures.first().copied().filter(|_| failures.len() == 1)
}

/// Flips `width` neighbouring bits at each position while recording, until only `wanted` checks are left to find.
fn search(case: &Case, width: u64, from: u64, wanted: &[Check]) -> Vec<Check> {
    let mut missing = wanted.to_vec();
    for position in from..case.attempt().tape().len() - width {
        let attempt =
            case.attempt_with(case.sizes(), &(position..position + width).collect::<Vec<_>>(), |_| ());
        if let Some(found) = sole_failure(&attempt).filter(|check| missing.contains(check)) {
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
fn break_each_helper_value() -> Vec<Check> {
    let mut graph = Case::open("", "", Graph);
    graph.add_step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, TermId::EMPTY, TermId::EMPTY));
    let run_end = Check::new("a cell's run ends where its class changes");
    let of_tables =
        ["the letters below n come first", "a term has one kind", "a step has one rule"].map(Check::new);
    let of_alphabet = [run_end.at(0), run_end.at(1), Check::new("an interval has its letter's column")];

    let open = Case::open("a", "a", Graph);
    let hidden = Case { public: [None, Some("a")], ..open.clone() };
    let side_bits = hidden.attempt().tape().len() - open.attempt().tape().len();
    [
        search(&graph, 1, 0, &of_tables),
        search(&Case::open(r"[^\s\S]a", r"[^\s\S]", Graph), 1, 0, &of_alphabet),
        search(&Case::open("", "", Paper), 2, 3000, &[Check::new("a walk that has ended stays ended")]),
        search(&hidden, 1, side_bits - 100, &[Check::new("the class flag follows the node's kind")]),
    ]
    .concat()
}

#[test]
fn every_check_is_alone_in_catching_some_lie() {
    let mut needed: BTreeSet<Check> = forgeries::CAUGHT_BY.iter().copied().chain(OF_THE_GADGETS).collect();
    needed.extend(break_each_helper_value());
    needed.extend(rules::break_each_walk());
    needed.extend(rules::forward_citations().filter_map(|(case, ..)| sole_failure(&case.attempt())));
    needed.extend(rules::break_each_constraint());

    let mut all = BTreeSet::new();
    for calculus in [Graph, Paper] {
        let case = Case::hidden(&problem(Claim::Member, "ab", "a*b"), calculus);
        all.extend(case.attempt().in_the_clear().seen());
        // The other modes have the same checks, and one more.
        let grouped = Case { multiplex: Multiplex::Grouped, ..case }.attempt().in_the_clear().seen();
        all.extend(grouped.into_iter().filter(|check| check.name == "step ids are a permutation"));
    }
    let survivors: Vec<&Check> = all.difference(&needed).collect();
    assert!(survivors.is_empty(), "nothing fails without {survivors:?}");
    println!("{} checks, none of which can be taken out", all.len());
}
