//! What a term accepts.

use crepe_core::pattern::{CharIndex, Class, Node, NodeId, Regex};
use rand::prelude::*;

pub const LONGEST_TEXT: usize = 15;

pub fn contains(class: &Class, character: char) -> bool {
    let index = CharIndex::of(character);
    class.get(class.partition_point(|range| range.end <= index)).is_some_and(|range| range.start <= index)
}

pub fn accepts(regex: &Regex, text: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // For each node and start, a bit for each end of a match.
    let mut ends = vec![[0u16; LONGEST_TEXT + 1], std::array::from_fn(|start| 1 << start)];
    for node in &regex.nodes {
        let mut row = [0; LONGEST_TEXT + 1];
        for start in (0..=text.len()).rev() {
            let of = |id: NodeId| ends[id.0 as usize][start];
            let then = |middles: u16, rest: &[u16]| {
                (start..=text.len())
                    .filter(|middle| middles >> middle & 1 == 1)
                    .fold(0, |all, middle| all | rest[middle])
            };
            row[start] = match *node {
                Node::Class(class) => match text.get(start) {
                    Some(&next) if contains(&regex.classes[class.0 as usize], next) => 2 << start,
                    _ => 0,
                },
                Node::Union(a, b) => of(a) | of(b),
                Node::Concat(a, b) => then(of(a), &ends[b.0 as usize]),
                Node::Star(a) => 1 << start | then(of(a), &row),
            };
        }
        ends.push(row);
    }
    ends[regex.root.0 as usize][0] >> text.len() & 1 == 1
}

/// A random text that the term accepts, made of `characters`, if the walk finds a short one.
pub fn sample(regex: &Regex, characters: &[char], rng: &mut StdRng) -> Option<String> {
    let (mut text, mut pending) = (String::new(), vec![regex.root]);
    for _ in 0..200 {
        let Some(id) = pending.pop() else { return Some(text) };
        match regex.node(id) {
            None if id == NodeId::BLANK => {}
            None => return None,
            Some(Node::Concat(a, b)) => pending.extend([b, a]),
            Some(Node::Union(a, b)) => pending.push(if rng.random() { a } else { b }),
            Some(Node::Star(a)) if rng.random() => pending.extend([id, a]),
            Some(Node::Star(_)) => {}
            Some(Node::Class(class)) => {
                let class = &regex.classes[class.0 as usize];
                text.push(*characters.iter().filter(|&&character| contains(class, character)).choose(rng)?);
            }
        }
    }
    None
}
