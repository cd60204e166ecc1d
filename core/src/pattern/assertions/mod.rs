//! Eliminates anchors, lookarounds and atomic groups, leaving a plain [`Regex`].
//!
//! `compile` turns the tree into an automaton whose edges may check a lookaround. `discharge` removes one
//! level of lookahead, and of lookbehind when the automaton is turned round. `tidy` keeps the automaton small,
//! and `solve` writes it as a term. `docs/assertions.md` gives the argument.
//!
//! A verifier rebuilds the term of a public pattern, and a commitment binds it. So the term must never change:
//! nothing here iterates over a hash table, or depends on the platform.

mod classes;
mod compile;
mod discharge;
mod graph;
mod obligations;
mod solve;
mod store;
mod surrogates;
mod terms;
#[cfg(test)]
mod tests;
mod tidy;

use super::Regex;
use super::tree::{Tree, Units};
use crate::limits::{Budget, LimitExceeded};
use classes::Classes;
use obligations::Obligations;
use store::Allowance;

/// The regex for the texts that `tree` matches whole or, with `search`, somewhere.
pub fn eliminate(tree: &Tree, units: Units, search: bool, budget: &Budget) -> Result<Regex, LimitExceeded> {
    let work = &Allowance::new(budget);
    let mut classes = Classes::new(units, work)?;
    let bodies = compile::compile(tree, search, &mut classes, work)?;
    let mut graph = tidy::tidy(&bodies.graph, None, &mut classes, work)?;
    let mut obligations = Obligations::new(&bodies, work)?;
    while graph.looks().next().is_some() {
        for behind in [false, true] {
            if graph.looks().any(|look| look.behind == behind) {
                graph = discharge::discharge(&graph, behind, &mut obligations, &mut classes, work)?;
            }
        }
    }
    if units == Units::Utf16 {
        graph = surrogates::join(&graph, &mut classes, work)?;
    }
    solve::solve(&graph, terms::Terms::new(classes, budget.limits(), work), work)
}
