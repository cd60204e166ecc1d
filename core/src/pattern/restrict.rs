//! Narrows a regex to the texts that are made of given characters.

use std::ops::RangeInclusive;

use super::builder::Builder;
use super::{CharIndex, CharRange, Class, Node, NodeId, Regex};
use crate::limits::{LimitExceeded, Limits};

/// The regex for those of `regex`'s texts that have only `allowed` characters. The ranges are sorted, with gaps between.
pub fn restricted(regex: &Regex, allowed: &[RangeInclusive<char>]) -> Result<Regex, LimitExceeded> {
    // Each node gives one node at most, so the limits that admitted `regex` need no second check.
    let mut builder = Builder::new(&Limits::NONE);
    let mut renamed = vec![NodeId::EMPTY, NodeId::BLANK];
    for node in &regex.nodes {
        let of = |id: NodeId| renamed[id.0 as usize];
        // Branches that have lost all their texts are dropped, so that no search walks into them.
        let id = match *node {
            Node::Class(class) => builder.class(intersection(&regex.classes[class.0 as usize], allowed)),
            Node::Concat(a, b) if of(a) == NodeId::EMPTY || of(b) == NodeId::EMPTY => NodeId::EMPTY,
            Node::Concat(a, b) => builder.concat(of(a), of(b)),
            Node::Union(a, b) if of(a) == NodeId::EMPTY => of(b),
            Node::Union(a, b) if of(b) == NodeId::EMPTY => of(a),
            Node::Union(a, b) => builder.union(of(a), of(b)),
            Node::Star(a) if of(a) == NodeId::EMPTY => NodeId::BLANK,
            Node::Star(a) => builder.star(of(a)),
        };
        renamed.push(id);
    }
    builder.finish_shared(renamed[regex.root.0 as usize])
}

fn intersection(class: &Class, allowed: &[RangeInclusive<char>]) -> Class {
    let overlaps = class.iter().flat_map(|range| {
        allowed.iter().map(move |allowed| CharRange {
            start: range.start.max(CharIndex::of(*allowed.start())),
            end: range.end.min(CharIndex(CharIndex::of(*allowed.end()).0 + 1)),
        })
    });
    overlaps.filter(|range| range.start < range.end).collect()
}
