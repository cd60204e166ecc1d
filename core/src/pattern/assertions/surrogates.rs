//! From a graph over UTF-16 code units to one over scalar values.

use rustc_hash::FxHashMap;

use super::classes::{Class, Classes, FIRST_ASTRAL, HIGH_SURROGATES, LOW_SURROGATES};
use super::graph::{Edge, Explorer, Graph, Label};
use super::store::{Allowance, Bounded};
use super::tidy::tidy;
use crate::pattern::tree::normalized;

/// A high surrogate is held back until its low one is read. A path with a lone surrogate dies.
pub fn join(graph: &Graph, classes: &mut Classes, work: &Allowance) -> Bounded<Graph> {
    let (highs, lows) = (classes.of(&[HIGH_SURROGATES])?, classes.of(&[LOW_SURROGATES])?);
    let mut pairs = FxHashMap::default();
    let mut explorer = Explorer::new(work);
    explorer.graph.start = explorer.place((graph.start, None))?;
    while let Some((place, (origin, held))) = explorer.unvisited() {
        let mut edges = Vec::new();
        for &Edge { label, to } in graph.edges(origin) {
            let Label::Read(class) = label else {
                edges.push(Edge { label, to: explorer.place((to, held))? });
                continue;
            };
            let low = classes.split(class, lows)?;
            let whole = match held {
                Some(high) => match pairs.get(&(high, low.inside)) {
                    Some(&astral) => astral,
                    None => {
                        *pairs.entry((high, low.inside)).or_insert(paired(high, low.inside, classes, work)?)
                    }
                },
                None => {
                    let high = classes.split(low.outside, highs)?;
                    if high.inside != Class::NONE {
                        edges.push(Edge::skip(explorer.place((to, Some(high.inside)))?));
                    }
                    high.outside
                }
            };
            if whole != Class::NONE {
                edges.push(Edge::read(whole, explorer.place((to, None))?));
            }
        }
        if origin == graph.accept && held.is_none() {
            edges.push(Edge::skip(explorer.graph.accept));
        }
        explorer.graph.define(place, &edges, work)?;
    }
    tidy(&explorer.graph, None, classes, work)
}

/// The characters that are written as one of `highs` and then one of `lows`.
fn paired(highs: Class, lows: Class, classes: &mut Classes, work: &Allowance) -> Bounded<Class> {
    let block = LOW_SURROGATES.1 - LOW_SURROGATES.0;
    let mut spans = Vec::new();
    for high in classes.spans(highs).iter().flat_map(|&(start, end)| start..end) {
        work.spend(1 + classes.spans(lows).len())?;
        let scalar = |low: u32| FIRST_ASTRAL + (high - HIGH_SURROGATES.0) * block + (low - LOW_SURROGATES.0);
        spans.extend(classes.spans(lows).iter().map(|&(start, end)| (scalar(start), scalar(end))));
    }
    classes.of(&normalized(spans))
}
