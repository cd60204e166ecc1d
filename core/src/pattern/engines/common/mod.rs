//! The reading of a pattern that names no engine: every spelling that has one meaning among the engines that
//! accept it, and for the others one meaning and a warning.

mod class;
mod escape;
mod group;

use super::perl_style::skip_one_comment;
use super::tables::Shorthands;
use super::{Dialect, looks_delimited};
use crate::pattern::cases::CaseRule;
use crate::pattern::syntax::{
    Assertion, Braces, Count, Folding, Greed, Last, Lines, Lookbehind, Result, Scanner, Side, TableFolding,
    is_ascii_space,
};
use crate::pattern::{SyntaxErrorKind as Kind, WarningKind};

pub const DIALECT: Dialect = Dialect {
    read,
    folding,
    lookbehind: Lookbehind::Any,
    empty_round_ends_count: false,
    has_bytes: true,
    splits_characters: true,
};

fn folding(scan: &Scanner) -> Folding {
    let rule = if scan.flags.unicode { CaseRule::Simple } else { CaseRule::Ascii };
    Folding { rule, tables: TableFolding::BeforeNegation }
}

fn shorthands(scan: &Scanner) -> Shorthands {
    if scan.flags.unicode { Shorthands::UNICODE } else { Shorthands::ASCII }
}

fn read(scan: &mut Scanner) -> Result {
    scan.flags.unicode = scan.source.options.unicode;
    // The offset of the first `[` that was read as a member of a class.
    let mut inner_bracket = None;
    // Unescaped slashes outside classes.
    let mut slashes = 0;
    loop {
        skip_ignored(scan)?;
        let Some((at, character)) = scan.cursor.next_at() else { break };
        match character {
            '(' => group::open(scan, at)?,
            ')' => scan.close(at)?,
            '|' => scan.bar()?,
            '*' | '+' | '?' => repetition(scan, at, Count::of_operator(character))?,
            '{' => brace(scan, at)?,
            '[' => class::read(scan, at, &mut inner_bracket)?,
            '\\' => escape::outside_class(scan, at)?,
            '.' if scan.flags.dot_all => scan.any_but(at, "")?,
            '.' => scan.any_but(at, if scan.flags.crlf { "\r\n" } else { "\n" })?,
            '^' => anchor(scan, at, Side::Start)?,
            '$' => anchor(scan, at, Side::End)?,
            _ => {
                match (character, inner_bracket) {
                    // Only with a `]` to spare can Rust read the inner `[` as the start of a class.
                    (']', Some(bracket)) => scan.warn(bracket, WarningKind::NestedClass),
                    ('/', _) => slashes += 1,
                    _ if scan.flags.verbose && character.is_whitespace() && !scan.is_bytes() => {
                        scan.warn(at, WarningKind::VerboseUnicodeSpace);
                    }
                    _ => {}
                }
                scan.literal(at, character)?;
            }
        }
    }
    if slashes == 2 && looks_delimited(scan.source.pattern) {
        scan.warn(0, WarningKind::Delimiters);
    }
    Ok(())
}

fn skip_ignored(scan: &mut Scanner) -> Result {
    skip_ignored_with(scan, is_ascii_space)
}

/// Skips comments, empty quotations and, under the x flag, white space.
pub fn skip_ignored_with(scan: &mut Scanner, is_space: fn(char) -> bool) -> Result {
    loop {
        let at = scan.cursor.offset();
        scan.cursor.skip_empty_quotations();
        skip_one_comment(scan, at, is_space)?;
        if scan.cursor.offset() == at {
            return Ok(());
        }
    }
}

fn anchor(scan: &mut Scanner, at: usize, side: Side) -> Result {
    let lines = if scan.flags.crlf { Lines::Crlf } else { Lines::NEWLINE };
    scan.assertion(
        at,
        if scan.flags.multi_line { Assertion::Line(side, lines) } else { Assertion::Text(side) },
    )
}

fn brace(scan: &mut Scanner, at: usize) -> Result {
    let Some(braces) = Braces::read(scan.cursor) else { return scan.literal(at, '{') };
    if braces.spaced {
        scan.warn(at, WarningKind::SpacedCount);
        return scan.literal(at, '{');
    }
    if braces.lacks_minimum() {
        scan.warn(at, WarningKind::MissingMinimum);
    }
    if braces.has_leading_zero() {
        scan.warn(at, WarningKind::ZeroLedCount);
    }
    scan.cursor = braces.after;
    repetition(scan, at, braces.count())
}

/// Reads the mark after a repetition, which PCRE finds even behind a comment.
fn repetition(scan: &mut Scanner, at: usize, count: Count) -> Result {
    if scan.last() == Last::Nothing {
        return scan.refuse(at, Kind::NothingToRepeat);
    }
    let end = scan.cursor.offset();
    skip_ignored(scan)?;
    let mark = scan.cursor.offset();
    let greed = Greed::read(&mut scan.cursor);
    if greed == Greed::Lazy && mark != end {
        scan.warn(mark, WarningKind::DetachedLazy);
    }
    scan.repeat(at, count, greed)
}
