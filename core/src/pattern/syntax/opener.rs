//! The special forms that a parenthesis can open in any engine, so that every reader knows them by name.

use super::{Cursor, Group, Result, Scanner};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::refusal::Cause;

#[derive(Clone, Copy)]
pub struct Opener {
    /// What follows the parenthesis.
    pub spelling: &'static str,
    name: &'static str,
    nearest: Kind,
    /// The group that it opens, or why it is never read.
    meaning: std::result::Result<Group, Cause>,
}

type Form = (&'static str, Kind, std::result::Result<Group, Cause>, &'static [&'static str]);

const fn look(behind: bool, negated: bool, spellings: &'static [&'static str]) -> Form {
    let (name, kind) = if behind { ("lookbehind", Kind::Lookbehind) } else { ("lookahead", Kind::Lookahead) };
    (name, kind, Ok(Group::Look { behind, negated }), spellings)
}

const fn unread(name: &'static str, kind: Kind, spellings: &'static [&'static str]) -> Form {
    (name, kind, Err(Cause::Kind(kind)), spellings)
}

/// Without backreferences, non-atomic lookaround accepts the same texts as the usual kind.
const FORMS: &[Form] = &[
    look(false, false, &["?=", "*pla:", "*positive_lookahead:"]),
    look(false, false, &["?*", "*napla:", "*non_atomic_positive_lookahead:"]),
    look(false, true, &["?!", "*nla:", "*negative_lookahead:"]),
    look(true, false, &["?<=", "*plb:", "*positive_lookbehind:"]),
    look(true, false, &["?<*", "*naplb:", "*non_atomic_positive_lookbehind:"]),
    look(true, true, &["?<!", "*nlb:", "*negative_lookbehind:"]),
    ("an atomic group", Kind::AtomicGroup, Ok(Group::Atomic), &["?>", "*atomic:"]),
    unread("a backreference", Kind::Backreference, &["?P="]),
    unread("recursion", Kind::Recursion, &["?R)", "?P>", "?&"]),
    unread("a conditional group", Kind::Conditional, &["?("]),
    unread("a callout", Kind::Callout, &["?C", "?{", "??{"]),
    (
        "a script run",
        Kind::Verb,
        Err(Cause::Other("a script run, (*sr:...), is not supported", Kind::Verb)),
        &["*sr:", "*asr:", "*script_run:", "*atomic_script_run:"],
    ),
    (
        "an extended character class",
        Kind::UnknownFlag,
        Err(Cause::Other("an extended character class, (?[...]), is not supported", Kind::UnknownFlag)),
        &["?["],
    ),
];

impl Opener {
    /// The special form that starts just after a parenthesis, if one does.
    pub fn at(cursor: Cursor) -> Option<Self> {
        let rest = cursor.rest();
        let new = |(name, nearest, meaning, _): Form, spelling| Self { spelling, name, nearest, meaning };
        let listed = || {
            FORMS
                .iter()
                .find_map(|&form| Some(new(form, form.3.iter().find(|start| rest.starts_with(**start))?)))
        };
        match rest.as_bytes() {
            [b'?', b'0'..=b'9', ..] | [b'?', b'+' | b'-', b'0'..=b'9', ..] => {
                Some(new(unread("recursion", Kind::Recursion, &[]), "?"))
            }
            [b'*', b'A'..=b'Z' | b':', ..] => {
                Some(new(unread("a control verb, (*NAME)", Kind::Verb, &[]), "*"))
            }
            [b'?' | b'*', ..] => listed(),
            _ => None,
        }
    }

    /// The group that it opens, unless it is never read.
    pub fn group(self) -> Option<Group> {
        self.meaning.ok()
    }

    /// Opens the group, or refuses a form that is never read.
    pub fn open(self, scan: &mut Scanner, at: usize) -> Result {
        scan.cursor.eat(self.spelling);
        match self.meaning {
            Ok(group) => scan.open(at, group, scan.flags),
            Err(cause) => scan.refuse(at, cause),
        }
    }

    /// The same for an engine that has only these spellings.
    pub fn open_if_among(self, spellings: &[&str], scan: &mut Scanner, at: usize) -> Result {
        if spellings.contains(&self.spelling) { self.open(scan, at) } else { self.reject(scan, at) }
    }

    /// Refuses the form as one that the engine lacks.
    pub fn reject<T>(self, scan: &Scanner, at: usize) -> Result<T> {
        let is_pcre_only = self.meaning.is_ok() && self.spelling.contains('*');
        let name = if is_pcre_only { "PCRE's spellings of lookaround and atomic groups" } else { self.name };
        scan.reject(at, name, self.nearest)
    }
}
