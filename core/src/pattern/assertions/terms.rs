//! Builds terms without needless ∅ and ε, and with each union in an order that depends on its members alone.

use rustc_hash::FxHashMap;

use super::classes::{Class, Classes, HIGH_SURROGATES, LOW_SURROGATES};
use super::store::{Allowance, Bounded, ENTRY};
use crate::limits::Limits;
use crate::pattern::builder::Builder;
use crate::pattern::tree::normalized;
use crate::pattern::{CharIndex, CharRange, NodeId, Regex};

#[derive(Clone, Copy)]
enum Shape {
    /// A class and then a term, which is ε for a class on its own.
    Headed(Class, NodeId),
    Union,
    Other,
}

#[derive(Clone, Copy)]
struct Facts {
    shape: Shape,
    /// A hash of the term as written out. It only orders unions, so a collision is harmless.
    print: u64,
}

pub struct Terms<'a> {
    builder: Builder<'a>,
    classes: Classes<'a>,
    leaves: FxHashMap<Class, NodeId>,
    /// Indexed by node id.
    facts: Vec<Facts>,
    work: &'a Allowance,
}

impl<'a> Terms<'a> {
    pub fn new(classes: Classes<'a>, limits: &'a Limits, work: &'a Allowance) -> Self {
        let facts = [0, 1].map(|print| Facts { shape: Shape::Other, print }).to_vec();
        Self { builder: Builder::new(limits), classes, leaves: FxHashMap::default(), facts, work }
    }

    pub fn class(&mut self, class: Class) -> Bounded<NodeId> {
        if let Some(&leaf) = self.leaves.get(&class) {
            return Ok(leaf);
        }
        let gap = LOW_SURROGATES.1 - HIGH_SURROGATES.0;
        let dense = |point: u32| if point <= HIGH_SURROGATES.0 { point } else { point - gap };
        let spans = self.classes.spans(class);
        self.work.spend(2 * spans.len())?;
        let spans = normalized(spans.iter().map(|&(start, end)| (dense(start), dense(end))).collect());
        let print = spans.iter().fold(2, |print, &(start, end)| mix(mix(print, start.into()), end.into()));
        let range = |(start, end)| CharRange { start: CharIndex(start), end: CharIndex(end) };
        let leaf = self.builder.class(spans.into_iter().map(range).collect());
        self.leaves.insert(class, leaf);
        self.note(leaf, Shape::Headed(class, NodeId::BLANK), print)
    }

    pub fn concat(&mut self, a: NodeId, b: NodeId) -> Bounded<NodeId> {
        match (a, b) {
            (NodeId::EMPTY, _) | (_, NodeId::EMPTY) => return Ok(NodeId::EMPTY),
            (NodeId::BLANK, other) | (other, NodeId::BLANK) => return Ok(other),
            _ => {}
        }
        let shape = match self.facts(a).shape {
            Shape::Headed(class, NodeId::BLANK) => Shape::Headed(class, b),
            _ => Shape::Other,
        };
        let id = self.builder.concat(a, b);
        self.note(id, shape, mix(mix(3, self.facts(a).print), self.facts(b).print))
    }

    pub fn star(&mut self, body: NodeId) -> Bounded<NodeId> {
        if body < NodeId::FIRST {
            return Ok(NodeId::BLANK);
        }
        let id = self.builder.star(body);
        self.note(id, Shape::Other, mix(4, self.facts(body).print))
    }

    /// Members that differ only in a leading class become one. A member that is a union stays whole, and shared.
    pub fn union(&mut self, members: &[NodeId]) -> Bounded<NodeId> {
        if let [only] = *members {
            return Ok(only);
        }
        self.work.spend(members.len())?;
        let (mut headed, mut kept) = (Vec::new(), Vec::new());
        for &member in members.iter().filter(|&&member| member != NodeId::EMPTY) {
            match self.facts(member).shape {
                Shape::Headed(class, tail) => headed.push((tail, class)),
                _ => kept.push(member),
            }
        }
        headed.sort_unstable();
        for run in headed.chunk_by(|a, b| a.0 == b.0) {
            let class = self.classes.union(run.iter().map(|&(_, class)| class).collect())?;
            let head = self.class(class)?;
            kept.push(self.concat(head, run[0].0)?);
        }
        kept.sort_unstable_by_key(|&id| {
            (matches!(self.facts(id).shape, Shape::Union), self.facts(id).print, id)
        });
        kept.dedup();
        let last = kept.pop().unwrap_or(NodeId::EMPTY);
        kept.into_iter().try_rfold(last, |rest, member| {
            let id = self.builder.union(member, rest);
            self.note(id, Shape::Union, mix(mix(5, self.facts(member).print), self.facts(rest).print))
        })
    }

    pub fn finish(self, root: NodeId) -> Bounded<Regex> {
        self.builder.finish_shared(root)
    }

    fn facts(&self, id: NodeId) -> Facts {
        self.facts[id.0 as usize]
    }

    fn note(&mut self, id: NodeId, shape: Shape, print: u64) -> Bounded<NodeId> {
        let is_new = id.0 as usize == self.facts.len();
        if is_new {
            self.facts.push(Facts { shape, print });
        }
        self.work.spend(if is_new { ENTRY } else { 1 })?;
        Ok(id)
    }
}

/// Written here because a library's hash may change between versions or platforms.
fn mix(print: u64, word: u64) -> u64 {
    const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
    (print.wrapping_mul(GOLDEN_RATIO).rotate_left(29) ^ word).wrapping_mul(GOLDEN_RATIO)
}
