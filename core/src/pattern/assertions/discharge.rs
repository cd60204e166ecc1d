//! Removes one level of lookarounds in one direction, by running their bodies alongside the pattern.

use super::classes::Classes;
use super::graph::{Edge, Explorer, Graph, Label, Place};
use super::obligations::{Obligations, Owed};
use super::store::{Allowance, Bounded};
use super::tidy::tidy;

/// A graph for the same texts. Its checks are those of the other direction, and those that the bodies held.
pub fn discharge(
    graph: &Graph,
    behind: bool,
    obligations: &mut Obligations,
    classes: &mut Classes,
    work: &Allowance,
) -> Bounded<Graph> {
    if !behind {
        let (product, _) = product(graph, behind, obligations, classes, work)?;
        return tidy(&product, None, classes, work);
    }
    let (product, origins) = product(&graph.reversed(work)?, behind, obligations, classes, work)?;
    // Copies of a place merge again where what they owe is always met. Merging any other places in this
    // direction would factor out prefixes, and let an edit to one alternative change the terms of others.
    let merged = tidy(&product, Some(origins), classes, work)?;
    tidy(&merged.reversed(work)?, None, classes, work)
}

/// Pairs each place with what is owed there. Also gives the place of `graph` that each new place copies.
fn product(
    graph: &Graph,
    behind: bool,
    obligations: &mut Obligations,
    classes: &mut Classes,
    work: &Allowance,
) -> Bounded<(Graph, Vec<Place>)> {
    let mut explorer = Explorer::new(work);
    explorer.graph.start = explorer.place((graph.start, Owed::NOTHING))?;
    let mut edges = Vec::new();
    while let Some((place, (origin, owed))) = explorer.unvisited() {
        edges.clear();
        let mut lead = |label, to, owed| explorer.place((to, owed)).map(|to| edges.push(Edge { label, to }));
        if let Some(cases) = obligations.cases(owed)? {
            cases.iter().try_for_each(|&(label, owed)| lead(label, origin, owed))?;
        } else {
            work.spend(graph.edges(origin).len())?;
            for &Edge { label, to } in graph.edges(origin) {
                match label {
                    Label::Check(look) if look.behind == behind => {
                        obligations.add(owed, look)?.map_or(Ok(()), |owed| lead(Label::Skip, to, owed))?;
                    }
                    Label::Read(class) if owed != Owed::NOTHING => {
                        let ways = obligations.read(owed, class, classes)?;
                        ways.iter().try_for_each(|&(label, owed)| lead(label, to, owed))?;
                    }
                    _ => lead(label, to, owed)?,
                }
            }
            if origin == graph.accept && obligations.allows_end(owed) {
                edges.push(Edge::skip(explorer.graph.accept));
            }
        }
        explorer.graph.define(place, &edges, work)?;
    }
    let (product, states) = explorer.finish();
    Ok((product, states.map(|state| state.map_or(graph.accept, |(origin, _)| origin)).collect()))
}
