//! Shrinks a graph: no dead places, no place that only skips, one edge between two places, no equal places.

use rustc_hash::FxHashMap;

use super::classes::Classes;
use super::graph::{Edge, Graph, Label, Place};
use super::store::{Allowance, Bounded, ENTRY};

/// One sweep finishes a graph without cycles. Further ones only improve loops, so they need not go on for long.
const MAX_SWEEPS: usize = 4;

/// With `origins`, two places merge only if they have the same origin.
pub fn tidy(
    graph: &Graph,
    origins: Option<Vec<Place>>,
    classes: &mut Classes,
    work: &Allowance,
) -> Bounded<Graph> {
    let mut alive = vec![false; graph.place_count()];
    for place in graph.reversed(work)?.post_order(work)? {
        alive[place.index()] = true;
    }
    let origins = origins.unwrap_or_else(|| vec![graph.start; graph.place_count()]);
    let mut swept = sweep(graph, |place| alive[place.index()], &origins, classes, work)?;
    for _ in 1..MAX_SWEEPS {
        if swept.unfinished {
            swept = sweep(&swept.graph, |_| true, &swept.origins, classes, work)?;
        }
    }
    Ok(swept.graph)
}

struct Swept {
    graph: Graph,
    origins: Vec<Place>,
    /// Whether a place merged with another after an edge had already led back to it.
    unfinished: bool,
}

impl Swept {
    fn reserve(&mut self, origin: Place, work: &Allowance) -> Bounded<Place> {
        self.origins.push(origin);
        self.graph.reserve(work)
    }
}

fn sweep(
    old: &Graph,
    is_alive: impl Fn(Place) -> bool,
    origins: &[Place],
    classes: &mut Classes,
    work: &Allowance,
) -> Bounded<Swept> {
    let mut new =
        Swept { graph: Graph::new(), origins: vec![origins[old.accept.index()]], unfinished: false };
    if !is_alive(old.start) {
        new.graph.start = new.reserve(origins[old.start.index()], work)?;
        return Ok(new);
    }
    let mut renamed = vec![None; old.place_count()];
    renamed[old.accept.index()] = Some(new.graph.accept);
    let mut known: FxHashMap<(Place, Vec<Edge>), Place> = FxHashMap::default();
    for place in old.post_order(work)?.into_iter().filter(|&place| is_alive(place)) {
        work.spend(ENTRY / 2 + old.edges(place).len())?;
        let mut edges = Vec::with_capacity(old.edges(place).len());
        for edge in old.edges(place).iter().filter(|edge| is_alive(edge.to)) {
            let to = match renamed[edge.to.index()] {
                Some(to) => to,
                None => *renamed[edge.to.index()].insert(new.reserve(origins[edge.to.index()], work)?),
            };
            edges.push(Edge { to, ..*edge });
        }
        let signature = (origins[place.index()], join_parallel(edges, classes)?);
        let equal = match signature.1[..] {
            _ if place == old.accept => None,
            [Edge { label: Label::Skip, to }] => Some(to),
            _ => known.get(&signature).copied(),
        };
        let name = match (equal, renamed[place.index()]) {
            (Some(equal), None) => equal,
            (Some(equal), Some(reserved)) => {
                new.graph.define(reserved, &[Edge::skip(equal)], work)?;
                new.unfinished = true;
                equal
            }
            (None, reserved) => {
                let name = reserved.map_or_else(|| new.reserve(signature.0, work), Ok)?;
                new.graph.define(name, &signature.1, work)?;
                if place != old.accept {
                    known.insert(signature, name);
                }
                name
            }
        };
        renamed[place.index()] = Some(name);
        // The start comes last.
        new.graph.start = name;
    }
    Ok(new)
}

/// Sorts edges, and joins the classes of those that read their way to the same place.
fn join_parallel(mut edges: Vec<Edge>, classes: &mut Classes) -> Bounded<Vec<Edge>> {
    if edges.len() < 2 {
        return Ok(edges);
    }
    edges.sort_unstable_by_key(|edge| (edge.to, edge.label));
    edges.dedup();
    let mut joined = Vec::with_capacity(edges.len());
    for run in edges.chunk_by(|a, b| a.to == b.to) {
        let mut read = Vec::new();
        for &edge in run {
            match edge.label {
                Label::Read(class) => read.push(class),
                _ => joined.push(edge),
            }
        }
        if !read.is_empty() {
            joined.push(Edge::read(classes.union(read)?, run[0].to));
        }
    }
    Ok(joined)
}
