//! Sequences, choices, groups and repetitions, put together on a stack of open groups.

use std::mem;

use super::extent::Extent;
use super::{Count, Flags, Greed, Meaning, Result, Scanner};
use crate::limits::Limit;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::tree::{Part, PartId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Plain,
    Atomic,
    Look { behind: bool, negated: bool },
}

/// What an engine accepts in a lookbehind.
#[derive(Clone, Copy)]
pub enum Lookbehind {
    Any,
    OneLength,
    OneLengthPerBranch,
}

/// What a repetition here would repeat.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Last {
    #[default]
    Nothing,
    /// A character, a class, or a group that is no lookaround.
    Atom,
    /// An anchor or a word boundary.
    Anchor,
    Lookahead,
    Lookbehind,
    Repetition,
}

#[derive(Clone, Copy)]
struct Item {
    part: PartId,
    extent: Extent,
}

/// The inside of a group, or the whole pattern, as far as it has been read.
#[derive(Default)]
struct Body {
    branches: Vec<Item>,
    /// The last branch.
    items: Vec<Item>,
    /// Whether a character can be matched before this body.
    follows_text: bool,
    in_lookaround: bool,
}

struct OpenGroup {
    at: usize,
    group: Group,
    outer_flags: Flags,
    outer_body: Body,
}

#[derive(Default)]
pub struct Structure {
    body: Body,
    open: Vec<OpenGroup>,
    last: Last,
    follows_text: bool,
    only_at_start: bool,
}

impl Scanner<'_> {
    pub fn last(&self) -> Last {
        self.structure.last
    }

    pub fn leave_nothing_to_repeat(&mut self) {
        self.structure.last = Last::Nothing;
    }

    /// The number of open groups.
    pub fn depth(&self) -> usize {
        self.structure.open.len()
    }

    pub fn in_lookaround(&self) -> bool {
        self.structure.body.in_lookaround
    }

    /// Whether a character can be matched before this place.
    pub fn follows_text(&self) -> bool {
        self.structure.follows_text
    }

    /// Whether nothing but flags and comments has been read.
    pub fn is_at_start(&self) -> bool {
        let Structure { body, open, .. } = &self.structure;
        open.is_empty() && body.branches.is_empty() && body.items.is_empty()
    }

    /// The greatest product of nested counts in what was read last.
    pub fn last_copies(&self) -> u64 {
        self.structure.body.items.last().map_or(1, |item| item.extent.copies)
    }

    /// The measures of what was read last.
    pub fn last_extent(&self) -> Extent {
        self.structure.body.items.last().map_or(Extent::BLANK, |item| item.extent)
    }

    /// The measures of the innermost open group, as far as it has been read.
    pub fn group_extent(&self) -> Extent {
        let Body { branches, items, .. } = &self.structure.body;
        let last_branch = items.iter().map(|item| item.extent).fold(Extent::BLANK, Extent::then);
        branches.iter().map(|branch| branch.extent).fold(last_branch, Extent::or)
    }

    /// Whether the innermost open group, or else the whole pattern, has had a bar so far.
    pub fn has_alternatives(&self) -> bool {
        !self.structure.body.branches.is_empty()
    }

    pub(super) fn push(&mut self, part: PartId, extent: Extent, last: Last) -> Result {
        self.budget.limits().admit(Limit::Nesting, extent.nesting)?;
        self.structure.body.items.push(Item { part, extent });
        self.structure.last = last;
        self.structure.follows_text |= extent.most > 0;
        Ok(())
    }

    /// Opens a group, with `flags` in force inside it.
    pub fn open(&mut self, at: usize, group: Group, flags: Flags) -> Result {
        self.budget.limits().admit(Limit::Nesting, self.depth() as u64 + 1)?;
        let body = Body {
            follows_text: self.follows_text(),
            in_lookaround: self.in_lookaround() || matches!(group, Group::Look { .. }),
            ..Body::default()
        };
        let outer_body = mem::replace(&mut self.structure.body, body);
        let outer_flags = mem::replace(&mut self.flags, flags);
        self.structure.open.push(OpenGroup { at, group, outer_flags, outer_body });
        self.leave_nothing_to_repeat();
        self.count_elements(1)
    }

    pub fn bar(&mut self) -> Result {
        self.end_branch();
        self.structure.follows_text = self.structure.body.follows_text;
        self.leave_nothing_to_repeat();
        self.count_elements(1)
    }

    pub fn close(&mut self, at: usize) -> Result {
        let Some(open) = self.structure.open.pop() else { return self.refuse(at, Kind::UnopenedGroup) };
        let Item { part, extent } = self.end_body();
        let body = mem::replace(&mut self.structure.body, open.outer_body);
        self.flags = open.outer_flags;
        self.structure.follows_text = body.follows_text;
        let extent = Extent { nesting: extent.nesting + 1, ..extent };
        match open.group {
            Group::Plain => self.push(part, extent, Last::Atom),
            Group::Atomic => {
                let part = self.tree.atomic(part);
                self.push(part, extent, Last::Atom)
            }
            Group::Look { behind, negated } => {
                let is_allowed = match self.dialect.lookbehind {
                    Lookbehind::Any => true,
                    Lookbehind::OneLength => extent.least == extent.most,
                    Lookbehind::OneLengthPerBranch => body.branches.iter().all(|branch| branch.extent.rigid),
                };
                if behind && !is_allowed {
                    return self.reject(open.at, "a lookbehind whose length varies", Kind::Lookbehind);
                }
                let part = self.tree.look(part, behind, negated);
                let last = if behind { Last::Lookbehind } else { Last::Lookahead };
                let between_halves = extent.between_halves != negated;
                self.push(part, Extent { nesting: extent.nesting, between_halves, ..Extent::BLANK }, last)
            }
        }
    }

    /// Repeats what was read last, whatever it is.
    pub fn repeat(&mut self, at: usize, count: Count, greed: Greed) -> Result {
        let last = self.last();
        let Some(body) = self.structure.body.items.pop_if(|_| last != Last::Nothing) else {
            return self.refuse(at, Kind::NothingToRepeat);
        };
        if count.max.is_some_and(|max| max < count.min) {
            return self.refuse(at, Kind::ReversedCount);
        }
        let possessive = matches!(greed, Greed::Possessive | Greed::PossessiveRounds);
        self.record(at, Meaning::Repeat { count, possessive });
        let mut extent = body.extent.repeated(count);
        extent.rigid |= last == Last::Lookahead;
        let has_choices = body.extent.least != body.extent.most;
        let round = match greed {
            Greed::PossessiveRounds if has_choices => self.tree.atomic(body.part),
            _ => body.part,
        };
        let greedy = possessive || (greed == Greed::Lazy) == self.flags.ungreedy;
        let mut part = self.tree.repeat(round, count.min, count.max, greedy);
        if possessive {
            part = self.tree.atomic(part);
        }
        self.push(part, extent, Last::Repetition)?;
        self.count_elements(1)
    }

    /// Repeats what was read last, in an engine that repeats no repetition and none of `unrepeatable`.
    pub fn repeat_unless(&mut self, at: usize, count: Count, greed: Greed, unrepeatable: &[Last]) -> Result {
        let feature = match self.last() {
            Last::Repetition => "a repetition of a repetition",
            last if unrepeatable.contains(&last) => "a repetition of this assertion",
            _ => return self.repeat(at, count, greed),
        };
        self.reject(at, feature, Kind::NothingToRepeat)
    }

    /// Whether the pattern so far matches between the halves of a character, where no class and no anchor does.
    pub fn matches_between_halves(&self) -> bool {
        let Body { branches, items, .. } = &self.structure.body;
        let matches = |item: &Item| item.extent.between_halves;
        branches.iter().any(matches) || items.iter().all(matches)
    }

    /// Puts `\A` before the whole pattern.
    pub fn match_only_at_start(&mut self) {
        self.structure.only_at_start = true;
    }

    pub(super) fn finish(&mut self) -> Result<PartId> {
        if let Some(open) = self.structure.open.last() {
            return self.refuse(open.at, Kind::UnclosedGroup);
        }
        let start = self.structure.only_at_start.then(|| self.tree.add(Part::Start));
        let body = self.end_body().part;
        Ok(self.tree.sequence(start.into_iter().chain([body]).collect()))
    }

    fn end_branch(&mut self) {
        let items = mem::take(&mut self.structure.body.items);
        let part = self.tree.sequence(items.iter().map(|item| item.part).collect());
        let extent = items.iter().map(|item| item.extent).fold(Extent::BLANK, Extent::then);
        self.structure.body.branches.push(Item { part, extent });
    }

    fn end_body(&mut self) -> Item {
        self.end_branch();
        let branches = &self.structure.body.branches;
        Item {
            part: self.tree.choice(branches.iter().map(|branch| branch.part).collect()),
            extent: branches.iter().map(|branch| branch.extent).reduce(Extent::or).unwrap_or(Extent::BLANK),
        }
    }
}
