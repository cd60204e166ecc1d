//! Python 3.11's `re`, on `str` or on `bytes`.

mod class;
mod escape;
mod group;

use super::tables::{self, Shorthands};
use super::{Dialect, warn_of_delimiters};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::cases::CaseRule;
use crate::pattern::syntax::{
    Assertion, Braces, Count, Folding, Greed, Last, Lines, Lookbehind, Result, Scanner, Side, TableFolding,
    is_ascii_space,
};

pub const DIALECT: Dialect = Dialect {
    read,
    folding,
    lookbehind: Lookbehind::OneLength,
    empty_round_ends_count: true,
    has_bytes: true,
    splits_characters: true,
};

/// The flags that the pattern starts with, which apply to all of it.
#[derive(Default)]
struct Global {
    /// Whether `(?u)` or `(?a)` was given, and which.
    unicode: Option<bool>,
}

fn folding(scan: &Scanner) -> Folding {
    let rule = if scan.flags.unicode { CaseRule::SimpleAndTurkic } else { CaseRule::Ascii };
    Folding { rule, tables: TableFolding::Never }
}

fn shorthands(scan: &Scanner) -> Shorthands {
    const UNICODE: Shorthands =
        Shorthands { digit: r"\p{Nd}", space: r"[\s\x1c-\x1f]", word: tables::LETTER_NUMBER_OR_UNDERSCORE };
    if scan.flags.unicode { UNICODE } else { Shorthands::ASCII }
}

fn read(scan: &mut Scanner) -> Result {
    warn_of_delimiters(scan);
    scan.flags.unicode = !scan.is_bytes();
    let mut global = Global::default();
    while let Some((at, character)) = scan.cursor.next_at() {
        let multi_line = scan.flags.multi_line;
        match character {
            _ if scan.flags.verbose && is_ascii_space(character) => {}
            '#' if scan.flags.verbose => _ = skip_comment(scan, '\n')?,
            '(' if scan.cursor.eat("?#") => {
                if !skip_comment(scan, ')')? {
                    return scan.refuse(at, Kind::UnclosedComment);
                }
            }
            '(' => group::open(scan, at, &mut global)?,
            ')' => scan.close(at)?,
            '|' => scan.bar()?,
            '*' | '+' | '?' => repetition(scan, at, Count::of_operator(character))?,
            '{' => match Braces::read(scan.cursor).filter(|braces| !braces.spaced) {
                Some(braces) => {
                    scan.cursor = braces.after;
                    repetition(scan, at, braces.count())?;
                }
                None => scan.literal(at, '{')?,
            },
            '[' => class::read(scan, at, &global)?,
            '.' => scan.any_but(at, if scan.flags.dot_all { "" } else { "\n" })?,
            '^' if multi_line => scan.assertion(at, Assertion::Line(Side::Start, Lines::NEWLINE))?,
            '^' => scan.assertion(at, Assertion::Text(Side::Start))?,
            '$' if multi_line => scan.assertion(at, Assertion::Line(Side::End, Lines::NEWLINE))?,
            '$' => scan.assertion(at, Assertion::EndOrFinalNewline)?,
            '\\' => match escape::assertion(scan) {
                Some(assertion) => scan.assertion(at, assertion)?,
                None => {
                    let member = escape::outside_class(scan, at)?;
                    class::finish(scan, at, vec![member], false, &global)?;
                }
            },
            _ => class::finish(scan, at, vec![character.into()], false, &global)?,
        }
    }
    Ok(())
}

/// Reads past an unescaped `end`, and returns whether there was one.
fn skip_comment(scan: &mut Scanner, end: char) -> Result<bool> {
    while let Some((at, character)) = scan.cursor.next_at() {
        if character == end {
            return Ok(true);
        }
        if character == '\\' && scan.cursor.next().is_none() {
            return scan.refuse(at, Kind::TrailingBackslash);
        }
    }
    Ok(false)
}

fn repetition(scan: &mut Scanner, at: usize, count: Count) -> Result {
    let greed = match Greed::read(&mut scan.cursor) {
        // Only the rounds that must be made can be worth going back into.
        Greed::Possessive if count.min > 1 => Greed::PossessiveRounds,
        greed => greed,
    };
    scan.repeat_unless(at, count, greed, &[Last::Anchor])
}
