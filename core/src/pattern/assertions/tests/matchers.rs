//! Two matchers written from the definitions, sharing nothing with the construction.

use std::cell::Cell;

use crate::pattern::tree::{Part, PartId, Tree};
use crate::pattern::{CharIndex, Node, Regex};

/// Tries the rest of the pattern from a position.
type Rest<'a> = &'a mut dyn FnMut(usize) -> bool;

/// Nested repeats of what may be empty take a backtracking matcher exponential time, even on a short text.
const MAX_TRIES: u32 = 20_000;

/// Whether the tree accepts the text, or `None` if finding out takes too many tries.
pub fn tree_accepts(tree: &Tree, text: &[u32], search: bool) -> Option<bool> {
    let matcher = Backtracker { tree, text, tries: Cell::new(0) };
    let last_start = if search { text.len() } else { 0 };
    let accepts =
        (0..=last_start).any(|at| matcher.part(tree.root(), at, &mut |end| search || end == text.len()));
    (matcher.tries.get() <= MAX_TRIES).then_some(accepts)
}

struct Backtracker<'a> {
    tree: &'a Tree,
    text: &'a [u32],
    tries: Cell<u32>,
}

impl Backtracker<'_> {
    fn part(&self, id: PartId, at: usize, rest: Rest) -> bool {
        if self.tries.replace(self.tries.get() + 1) >= MAX_TRIES {
            return false;
        }
        match self.tree.part(id) {
            Part::Blank => rest(at),
            &Part::Set(set) => {
                let holds = |unit| self.tree.set(set).iter().any(|&(start, end)| (start..end).contains(unit));
                self.text.get(at).is_some_and(holds) && rest(at + 1)
            }
            Part::Start => at == 0 && rest(at),
            Part::End => at == self.text.len() && rest(at),
            Part::Sequence(parts) => self.sequence(parts, at, rest),
            Part::Choice(branches) => branches.iter().any(|&branch| self.part(branch, at, rest)),
            &Part::Repeat { body, min, max, greedy } => self.repeat(body, (min, max), greedy, at, rest),
            &Part::Look { body, behind, negated } => {
                let found = match behind {
                    true => (0..=at).any(|start| self.part(body, start, &mut |end| end == at)),
                    false => self.part(body, at, &mut |_| true),
                };
                found != negated && rest(at)
            }
            &Part::Atomic(body) => {
                let mut first_end = 0;
                let mut keep = |end| {
                    first_end = end;
                    true
                };
                self.part(body, at, &mut keep) && rest(first_end)
            }
        }
    }

    fn sequence(&self, parts: &[PartId], at: usize, rest: Rest) -> bool {
        match parts {
            [] => rest(at),
            [first, others @ ..] => self.part(*first, at, &mut |end| self.sequence(others, end, rest)),
        }
    }

    fn repeat(
        &self,
        body: PartId,
        (min, max): (u32, Option<u32>),
        greedy: bool,
        at: usize,
        rest: Rest,
    ) -> bool {
        if max == Some(0) {
            return rest(at);
        }
        let fewer = (min.saturating_sub(1), max.map(|max| max - 1));
        let ends_if_empty = min == 0 && (max.is_none() || self.tree.empty_round_ends_count());
        let round = |rest: Rest| {
            self.part(body, at, &mut |end| match end == at && ends_if_empty {
                true => rest(end),
                false => self.repeat(body, fewer, greedy, end, rest),
            })
        };
        match (min, greedy) {
            (0, true) => round(rest) || rest(at),
            (0, false) => rest(at) || round(rest),
            _ => round(rest),
        }
    }
}

/// For each node and each start, finds the set of ends. The text must be shorter than 64 characters.
pub fn regex_accepts(regex: &Regex, text: &[char]) -> bool {
    let width = text.len() + 1;
    let mut ends: Vec<u64> = vec![0; width];
    ends.extend((0..width).map(|at| 1 << at));
    for &node in &regex.nodes {
        let row = ends.len();
        ends.resize(row + width, 0);
        for at in (0..width).rev() {
            let from = |starts: u64, row: usize| {
                (at..width)
                    .filter(|start| starts >> start & 1 == 1)
                    .fold(0, |all, start| all | ends[row + start])
            };
            ends[row + at] = match node {
                Node::Class(class) => {
                    let ranges = &regex.classes[class.0 as usize];
                    let holds =
                        |&c| ranges.iter().any(|range| (range.start..range.end).contains(&CharIndex::of(c)));
                    u64::from(text.get(at).is_some_and(holds)) << (at + 1)
                }
                Node::Union(a, b) => ends[a.0 as usize * width + at] | ends[b.0 as usize * width + at],
                Node::Concat(a, b) => from(ends[a.0 as usize * width + at], b.0 as usize * width),
                Node::Star(a) => 1 << at | from(ends[a.0 as usize * width + at], row),
            };
        }
    }
    ends[regex.root.0 as usize * width] >> text.len() & 1 == 1
}
