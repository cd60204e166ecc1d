//! Anchors, word boundaries and `\R`, spelled as lookaround.

use super::extent::Extent;
use super::{Last, Meaning, Result, Scanner};
use crate::pattern::tree::{Part, PartId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Start,
    End,
}

/// What ends a line.
#[derive(Clone, Copy)]
pub enum Lines {
    /// Any character of this table.
    AnyOf(&'static str),
    /// `\r`, `\n`, or the two together.
    Crlf,
}

impl Lines {
    pub const NEWLINE: Self = Self::AnyOf(r"\n");
}

/// A `word` is the table of word characters, in regex-syntax's spelling.
#[derive(Clone, Copy)]
pub enum Assertion {
    Always,
    Text(Side),
    /// The end of the text, or just before a newline that ends it.
    EndOrFinalNewline,
    Line(Side, Lines),
    /// The start of the text, or just after a newline that does not end it.
    InnerLineStart,
    Boundary {
        word: &'static str,
    },
    NoBoundary {
        word: &'static str,
    },
    /// No boundary, in a text that is not empty.
    NoBoundaryInText {
        word: &'static str,
    },
    Word {
        side: Side,
        word: &'static str,
    },
    /// No word character on the outer side, whatever is on the inner.
    HalfWord {
        side: Side,
        word: &'static str,
    },
}

const BEHIND: bool = true;
const AHEAD: bool = false;

impl Scanner<'_> {
    pub fn assertion(&mut self, at: usize, assertion: Assertion) -> Result {
        self.count_elements(1)?;
        let part = self.assertion_part(at, assertion)?;
        self.record(at, Meaning::Other(part));
        let between_halves = matches!(assertion, Assertion::NoBoundary { .. });
        self.push(part, Extent { between_halves, ..Extent::BLANK }, Last::Anchor)
    }

    /// `\R`, which never takes the `\r` of `\r\n` alone.
    pub fn line_break(&mut self, at: usize) -> Result {
        self.count_elements(1)?;
        let (cr, lf) = (self.table_part(at, r"\r")?, self.table_part(at, r"\n")?);
        let others = self.table_part(at, r"[\n\v\f\x85\u2028\u2029]")?;
        let no_lf = self.tree.look(lf, AHEAD, true);
        let branches = vec![self.tree.sequence(vec![cr, lf]), self.tree.sequence(vec![cr, no_lf]), others];
        let part = self.tree.choice(branches);
        self.record(at, Meaning::Other(part));
        self.push(part, Extent::between(1, 2), Last::Atom)
    }

    fn assertion_part(&mut self, at: usize, assertion: Assertion) -> Result<PartId> {
        Ok(match assertion {
            Assertion::Always => self.tree.add(Part::Blank),
            Assertion::Text(Side::Start) => self.tree.add(Part::Start),
            Assertion::Text(Side::End) => self.tree.add(Part::End),
            Assertion::EndOrFinalNewline => {
                let (other, newline) = (self.table_part(at, r"[^\n]")?, self.table_part(at, r"\n")?);
                let any = self.table_part(at, r"(?s).")?;
                let inner_newline = self.tree.sequence(vec![newline, any]);
                let more = self.tree.choice(vec![other, inner_newline]);
                self.tree.look(more, AHEAD, true)
            }
            Assertion::Line(side, Lines::AnyOf(ends)) => self.line_edge(at, side, ends)?,
            Assertion::Line(side, Lines::Crlf) => {
                let edge = self.line_edge(at, side, r"[\r\n]")?;
                let (cr, lf) = (self.table_part(at, r"\r")?, self.table_part(at, r"\n")?);
                let apart = vec![self.tree.look(cr, BEHIND, true), self.tree.look(lf, AHEAD, true)];
                let apart = self.tree.choice(apart);
                self.tree.sequence(vec![edge, apart])
            }
            Assertion::InnerLineStart => {
                let (newline, any) = (self.table_part(at, r"\n")?, self.table_part(at, r"(?s).")?);
                let inner = vec![self.tree.look(newline, BEHIND, false), self.tree.look(any, AHEAD, false)];
                let branches = vec![self.tree.add(Part::Start), self.tree.sequence(inner)];
                self.tree.choice(branches)
            }
            Assertion::Boundary { word } => self.between(at, word, &[(true, false), (false, true)])?,
            Assertion::NoBoundary { word } => self.between(at, word, &[(true, true), (false, false)])?,
            Assertion::NoBoundaryInText { word } => {
                let no_boundary = self.assertion_part(at, Assertion::NoBoundary { word })?;
                let any = self.table_part(at, r"(?s).")?;
                let neighbours = vec![self.tree.look(any, BEHIND, false), self.tree.look(any, AHEAD, false)];
                let in_text = self.tree.choice(neighbours);
                self.tree.sequence(vec![no_boundary, in_text])
            }
            Assertion::Word { side, word } => {
                self.between(at, word, &[(side == Side::End, side == Side::Start)])?
            }
            Assertion::HalfWord { side, word } => {
                let word = self.table_part(at, word)?;
                self.tree.look(word, side == Side::Start, true)
            }
        })
    }

    fn line_edge(&mut self, at: usize, side: Side, ends: &str) -> Result<PartId> {
        let in_line = self.table_part(at, &format!("[^{ends}]"))?;
        Ok(self.tree.look(in_line, side == Side::Start, true))
    }

    /// Holds in each of `cases`: whether a word character comes before, and whether one comes after.
    fn between(&mut self, at: usize, word: &str, cases: &[(bool, bool)]) -> Result<PartId> {
        let word = self.table_part(at, word)?;
        let branches = cases.iter().map(|&(before, after)| {
            let looks = vec![self.tree.look(word, BEHIND, !before), self.tree.look(word, AHEAD, !after)];
            self.tree.sequence(looks)
        });
        let branches = branches.collect();
        Ok(self.tree.choice(branches))
    }
}
