//! Go 1.19's `regexp`, and the `(?<name>…)` of later versions.

mod class;
mod escape;
mod group;

use super::tables::Shorthands;
use super::{Dialect, warn_of_delimiters};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::cases::CaseRule;
use crate::pattern::syntax::{
    Assertion, Braces, Count, Folding, Greed, Lines, Lookbehind, Result, Scanner, Side, TableFolding,
};

pub const DIALECT: Dialect = Dialect {
    read,
    folding: |_| Folding { rule: CaseRule::Simple, tables: TableFolding::BeforeNegation },
    lookbehind: Lookbehind::Any,
    empty_round_ends_count: false,
    has_bytes: false,
    splits_characters: false,
};

const SHORTHANDS: Shorthands = Shorthands { space: r"[\t\n\f\r ]", ..Shorthands::ASCII };
const MAX_COPIES: u32 = 1000;

fn read(scan: &mut Scanner) -> Result {
    warn_of_delimiters(scan);
    let last_posix_end = scan.cursor.rest().rfind(":]");
    // Flags or an empty quotation may stand between two repetitions, and then the second repeats the first.
    let mut repetition_end = None;
    while let Some((at, character)) = scan.cursor.next_at() {
        if let Some(count) = count(scan, character) {
            repetition(scan, at, count, repetition_end == Some(at))?;
            repetition_end = Some(scan.cursor.offset());
            continue;
        }
        match character {
            '(' => group::open(scan, at)?,
            ')' => scan.close(at)?,
            '|' => scan.bar()?,
            '[' => class::read(scan, at, last_posix_end)?,
            '\\' => escape::outside_class(scan, at)?,
            '.' => scan.any_but(at, if scan.flags.dot_all { "" } else { "\n" })?,
            '^' => anchor(scan, at, Side::Start)?,
            '$' => anchor(scan, at, Side::End)?,
            _ => scan.literal(at, character)?,
        }
    }
    Ok(())
}

fn anchor(scan: &mut Scanner, at: usize, side: Side) -> Result {
    let line = Assertion::Line(side, Lines::NEWLINE);
    scan.assertion(at, if scan.flags.multi_line { line } else { Assertion::Text(side) })
}

/// Reads the count that `character` starts, if it starts one.
fn count(scan: &mut Scanner, character: char) -> Option<Count> {
    match character {
        '*' | '+' | '?' => Some(Count::of_operator(character)),
        '{' => {
            let braces = Braces::read(scan.cursor)
                .filter(|braces| braces.is_classic() && !braces.has_leading_zero())?;
            scan.cursor = braces.after;
            Some(braces.count())
        }
        _ => None,
    }
}

fn repetition(scan: &mut Scanner, at: usize, count: Count, follows_repetition: bool) -> Result {
    if follows_repetition {
        return scan.reject(at, "a repetition of a repetition", Kind::NothingToRepeat);
    }
    let greed = Greed::read(&mut scan.cursor);
    if greed == Greed::Possessive {
        return scan.reject(at, "a possessive repetition", Kind::Possessive);
    }
    scan.repeat(at, count, greed)?;
    if count.largest() > MAX_COPIES || scan.last_copies() > MAX_COPIES.into() {
        return scan.reject(at, "a count above 1000, or nested counts whose product is", Kind::Malformed);
    }
    Ok(())
}
