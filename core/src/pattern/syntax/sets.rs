//! Everything that matches one character: literals, tables such as `\w`, and classes of both.

use regex_syntax::utf8::Utf8Sequences;
use rustc_hash::{FxHashMap, FxHashSet};

use super::extent::Extent;
use super::{Last, Meaning, Result, Scanner};
use crate::pattern::SyntaxErrorKind;
use crate::pattern::cases::CaseRule;
use crate::pattern::points::{self, Points};
use crate::pattern::tree::{PartId, Span, Units, normalized};

/// A table with more ranges counts as size: a few bytes of pattern can name hundreds.
const SMALL_TABLE: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TableId(usize);

/// What matches one character, alone or as part of a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Member {
    /// It may be a surrogate.
    Code(u32),
    /// The first and the last code point.
    Range(u32, u32),
    Table {
        id: TableId,
        negated: bool,
    },
}

impl From<char> for Member {
    fn from(character: char) -> Self {
        Self::Code(character.into())
    }
}

/// How an engine ignores case.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Folding {
    pub rule: CaseRule,
    pub tables: TableFolding,
}

/// How a table such as `\p{Lu}` or `\P{Lu}` is folded. A class is always folded before it is negated.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum TableFolding {
    Never,
    BeforeNegation,
    AfterNegation,
}

#[derive(Default)]
pub struct Sets {
    tables: Vec<Points>,
    table_ids: FxHashMap<String, Option<TableId>>,
    /// Each class is worked out once.
    classes: FxHashMap<(Vec<Member>, bool, Option<Folding>), PartId>,
    emptiness: FxHashMap<(Vec<Member>, bool, Option<Folding>), bool>,
    folded_tables: FxHashSet<(TableId, CaseRule)>,
    ranges_loaded: u64,
    ranges_used: u64,
}

fn weight(points: &[Span]) -> u64 {
    if points.len() > SMALL_TABLE { points.len() as u64 } else { 0 }
}

impl Scanner<'_> {
    /// The table that regex-syntax knows by `spelling`, if any.
    pub fn find_table(&mut self, spelling: &str) -> Result<Option<TableId>> {
        if let Some(&id) = self.sets.table_ids.get(spelling) {
            return Ok(id);
        }
        let id = points::table(spelling).map(|points| {
            self.sets.ranges_loaded += weight(&points);
            self.sets.tables.push(points);
            TableId(self.sets.tables.len() - 1)
        });
        self.admit(self.sets.ranges_loaded)?;
        self.sets.table_ids.insert(spelling.into(), id);
        Ok(id)
    }

    /// The member for a shorthand or a property, given in regex-syntax's spelling.
    pub fn table(&mut self, at: usize, spelling: &str, negated: bool) -> Result<Member> {
        let Some(id) = self.find_table(spelling)? else {
            return self.refuse(at, SyntaxErrorKind::UnknownProperty);
        };
        let member = Member::Table { id, negated };
        self.record_class(at, &[member], false)?;
        Ok(member)
    }

    /// Whether ignoring case adds to the table. It answers `true` once at most for each.
    pub fn folding_first_widens(&mut self, member: Member) -> bool {
        let (Member::Table { id, .. }, Some(Folding { rule, .. })) = (member, self.folding()) else {
            return false;
        };
        let table = &self.sets.tables[id.0];
        self.sets.folded_tables.insert((id, rule)) && rule.fold(table) != *table
    }

    pub fn literal(&mut self, at: usize, character: char) -> Result {
        self.member(at, character.into())
    }

    pub fn member(&mut self, at: usize, member: Member) -> Result {
        self.class(at, vec![member], false)
    }

    pub fn class(&mut self, at: usize, members: Vec<Member>, negated: bool) -> Result {
        self.count_elements(members.len().max(1))?;
        self.record_class(at, &members, negated)?;
        let part = self.class_part(members, negated, self.folding())?;
        self.push(part, Extent::CHARACTER, Last::Atom)
    }

    /// Any character but those given, which have no cases.
    pub fn any_but(&mut self, at: usize, excluded: &str) -> Result {
        let excluded = normalized(excluded.chars().map(|c| (c.into(), u32::from(c) + 1)).collect());
        let part = self.set_part(&points::complement(&excluded));
        self.push_set(at, Some(part), part)
    }

    /// A class that is already folded and negated.
    pub fn set(&mut self, at: usize, points: &[Span]) -> Result {
        let part = self.set_part(points);
        self.push_set(at, Some(part).filter(|_| !self.flags.ignore_case), part)
    }

    fn push_set(&mut self, at: usize, unfolded: Option<PartId>, folded: PartId) -> Result {
        self.count_elements(1)?;
        self.record(at, Meaning::Set { unfolded, folded });
        self.push(folded, Extent::CHARACTER, Last::Atom)
    }

    /// In a text of bytes, the UTF-8 of any character among `points`.
    pub fn encoded_set(&mut self, points: &[Span]) -> Result {
        let characters = points::within(points, Units::Scalars).into_iter();
        let ranges = characters.filter_map(|(start, end)| char::from_u32(start).zip(char::from_u32(end - 1)));
        let mut branches = Vec::new();
        for sequence in ranges.flat_map(|(first, last)| Utf8Sequences::new(first, last)) {
            self.count_elements(sequence.len())?;
            let spans =
                sequence.as_slice().iter().map(|bytes| (bytes.start.into(), u32::from(bytes.end) + 1));
            let parts = spans.map(|span| self.set_part(&[span])).collect();
            branches.push(self.tree.sequence(parts));
        }
        let part = self.tree.choice(branches);
        self.push(part, Extent::between(1, 4), Last::Atom)
    }

    /// What `member` matches under the flags in force, for a class that is worked out by set operations.
    pub fn points_of(&mut self, member: Member) -> Result<Points> {
        self.count_elements(1)?;
        let points = self.evaluate(&[member], self.folding())?;
        self.count_ranges(&points)?;
        Ok(points)
    }

    /// Whether this class has no character at all, not even one that is too large for a text of bytes.
    pub fn is_empty_class(&mut self, members: &[Member], negated: bool) -> Result<bool> {
        let key = (members.to_vec(), negated, self.folding());
        if let Some(&is_empty) = self.sets.emptiness.get(&key) {
            return Ok(is_empty);
        }
        let points = self.evaluate(members, key.2)?;
        let points = if negated { points::complement(&points) } else { points };
        Ok(*self.sets.emptiness.entry(key).or_insert(points::within(&points, Units::Scalars).is_empty()))
    }

    /// Counts the work of one pass over `points`.
    pub fn count_ranges(&mut self, points: &[Span]) -> Result {
        self.sets.ranges_used += weight(points);
        self.admit(self.sets.ranges_used)
    }

    /// A table as it stands, whatever the flags are.
    pub(super) fn table_part(&mut self, at: usize, spelling: &str) -> Result<PartId> {
        match self.find_table(spelling)? {
            Some(id) => self.class_part(vec![Member::Table { id, negated: false }], false, None),
            None => self.refuse(at, SyntaxErrorKind::UnknownProperty),
        }
    }

    fn folding(&self) -> Option<Folding> {
        self.flags.ignore_case.then(|| (self.dialect.folding)(self))
    }

    fn set_part(&mut self, points: &[Span]) -> PartId {
        self.tree.set(points::within(points, self.units).into_iter().map(|(start, end)| start..end))
    }

    fn class_part(
        &mut self,
        members: Vec<Member>,
        negated: bool,
        folding: Option<Folding>,
    ) -> Result<PartId> {
        let key = (members, negated, folding);
        if let Some(&part) = self.sets.classes.get(&key) {
            return Ok(part);
        }
        let points = self.evaluate(&key.0, folding)?;
        let part = self.set_part(&if negated { points::complement(&points) } else { points });
        self.sets.classes.insert(key, part);
        Ok(part)
    }

    fn evaluate(&mut self, members: &[Member], folding: Option<Folding>) -> Result<Points> {
        let (mut to_fold, mut settled) = (Vec::new(), Vec::new());
        for &member in members {
            let (id, negated) = match member {
                Member::Code(code) => {
                    to_fold.push((code, code + 1));
                    continue;
                }
                Member::Range(first, last) => {
                    to_fold.push((first, last + 1));
                    continue;
                }
                Member::Table { id, negated } => (id, negated),
            };
            let table = &self.sets.tables[id.0];
            let signed = |points: Points| if negated { points::complement(&points) } else { points };
            match folding {
                Some(Folding { rule, tables: TableFolding::BeforeNegation }) if negated => {
                    settled.extend(signed(rule.fold(table)));
                }
                None | Some(Folding { tables: TableFolding::Never, .. }) => {
                    settled.extend(signed(table.clone()))
                }
                Some(_) => to_fold.extend(signed(table.clone())),
            }
            self.sets.ranges_used += weight(table);
            self.admit(self.sets.ranges_used)?;
        }
        settled.extend(match folding {
            Some(Folding { rule, .. }) => rule.fold(&to_fold),
            None => to_fold,
        });
        Ok(normalized(settled))
    }

    fn record_class(&mut self, at: usize, members: &[Member], negated: bool) -> Result {
        if self.trace.is_some() {
            let unfolded = Some(self.class_part(members.to_vec(), negated, None)?);
            let folded = self.class_part(members.to_vec(), negated, self.folding())?;
            self.record(at, Meaning::Set { unfolded, folded });
        }
        Ok(())
    }
}
