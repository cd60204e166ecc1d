//! Perl 5.36, compiling a string at run time with `qr/$text/`, so nothing is interpolated or quoted. On bytes neither
//! the pattern nor the text is marked as UTF-8; on characters both are. The `unicode` flag is a leading `(?u)`.
//!
//! Programs such as SpamAssassin drop a pattern that Perl warns of, so a warning counts as a rejection here.

mod charset;
mod class;
mod escape;
mod group;
mod literal;
mod posix;
mod property;
mod repetition;

use super::perl_style::{is_pattern_space, skip_one_comment};
use super::{Dialect, warn_of_delimiters};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{Assertion, Charset, Last, Lines, Lookbehind, Result, Scanner, Side};

pub const DIALECT: Dialect = Dialect {
    read,
    folding: charset::folding,
    // Perl's own conditions are checked when the group is closed.
    lookbehind: Lookbehind::Any,
    empty_round_ends_count: true,
    has_bytes: true,
    splits_characters: true,
};

/// The offset of the latest spelling of each kind. A group holds one if that offset is not below the group's own.
#[derive(Default)]
struct Latest {
    capture: Option<usize>,
    empty_class: Option<usize>,
    negative_lookaround: Option<usize>,
    /// An atomic group or a possessive repetition.
    atomic: Option<usize>,
    /// A repetition that may have no rounds.
    optional: Option<usize>,
    /// `\A`, or `^` without the m flag.
    text_start: Option<usize>,
    /// `{0}` on something whose length varies. Perl may still count that length.
    dropped_choice: Option<usize>,
    /// Characters that, with case ignored, match texts of more than one length.
    long_fold: Option<usize>,
}

/// What Perl's warnings and quirks depend on, beyond what the scanner knows.
#[derive(Default)]
struct Reader {
    groups: Vec<group::Open>,
    latest: Latest,
    /// The offset of the last atom.
    last_atom: usize,
    literals: literal::Run,
    native: charset::NativeUse,
    /// A count, outside every group, on something that matches no characters.
    idle_count: Option<usize>,
}

fn read(scan: &mut Scanner) -> Result {
    warn_of_delimiters(scan);
    if scan.source.options.unicode || !scan.is_bytes() {
        scan.flags.charset = Charset::Unicode;
    }
    let mut reader = Reader::default();
    loop {
        skip_ignored(scan)?;
        let Some((at, character)) = scan.cursor.next_at() else { break };
        reader.element(scan, at, character)?;
    }
    reader.end_literals(scan)?;
    reader.check_idle_count(scan)?;
    reader.native.check(scan)
}

impl Reader {
    /// Reads what starts with `character`, and the repetition after it.
    fn element(&mut self, scan: &mut Scanner, at: usize, character: char) -> Result {
        if !"()|[\\.^$*+?{".contains(character) {
            return self.literal(scan, at, character.into());
        }
        if character == '{' {
            return self.brace(scan, at);
        }
        if character == '\\' {
            return self.escape(scan, at);
        }
        self.end_literals(scan)?;
        let multi_line = scan.flags.multi_line;
        match character {
            '(' => self.open(scan, at),
            ')' => self.close(scan, at),
            '|' => {
                self.literals.separate();
                scan.bar()
            }
            '[' => self.class(scan, at),
            '.' => {
                scan.any_but(at, if scan.flags.dot_all { "" } else { "\n" })?;
                self.end_atom(scan, at)
            }
            '^' if multi_line => self.assertion(scan, at, Assertion::InnerLineStart),
            '^' => self.assertion(scan, at, Assertion::Text(Side::Start)),
            '$' if multi_line => self.assertion(scan, at, Assertion::Line(Side::End, Lines::NEWLINE)),
            '$' => self.assertion(scan, at, Assertion::EndOrFinalNewline),
            _ if scan.last() == Last::Repetition => repetition::reject_second(scan, at),
            _ => scan.refuse(at, Kind::NothingToRepeat),
        }
    }

    fn assertion(&mut self, scan: &mut Scanner, at: usize, assertion: Assertion) -> Result {
        scan.assertion(at, assertion)?;
        if matches!(assertion, Assertion::Text(Side::Start)) {
            self.latest.text_start = Some(at);
        }
        self.end_atom(scan, at)
    }

    /// Comes after an atom that starts at `at`, and that Perl does not join to the characters around it.
    fn end_atom(&mut self, scan: &mut Scanner, at: usize) -> Result {
        self.literals.separate();
        self.repeat_atom(scan, at)
    }
}

fn skip_ignored(scan: &mut Scanner) -> Result {
    loop {
        let at = scan.cursor.offset();
        skip_one_comment(scan, at, is_pattern_space)?;
        if scan.cursor.offset() == at {
            return Ok(());
        }
    }
}

/// Perl allows these inside braces, and skips them in a class under the xx flag.
fn is_blank(character: char) -> bool {
    matches!(character, ' ' | '\t')
}

/// Refuses what Perl may accept, but this reader does not model.
fn unsupported<T>(scan: &Scanner, at: usize, message: &'static str, nearest: Kind) -> Result<T> {
    scan.refuse(at, Cause::Other(message, nearest))
}
