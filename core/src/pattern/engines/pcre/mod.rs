//! PCRE2 10.42 with its default build options: in UTF mode, or on bytes without it. The `unicode` flag is UCP.

mod class;
mod escape;
mod group;
mod numbering;
mod property;

use super::common::skip_ignored_with;
use super::perl_style::is_pattern_space;
use super::tables::{self, Shorthands};
use super::{Dialect, warn_of_delimiters};
use crate::pattern::cases::CaseRule;
use crate::pattern::syntax::{
    Assertion, Braces, Count, Folding, Greed, Last, Lines, Lookbehind, Result, Scanner, Side, TableFolding,
};
use crate::pattern::{DOLLAR_END_ONLY, SyntaxErrorKind as Kind, WarningKind};

pub const DIALECT: Dialect = Dialect {
    read,
    folding,
    lookbehind: Lookbehind::OneLengthPerBranch,
    empty_round_ends_count: false,
    has_bytes: true,
    splits_characters: true,
};

const MAX_COUNT: u32 = 65_535;

fn folding(scan: &Scanner) -> Folding {
    let rule = if scan.is_bytes() && !scan.flags.unicode { CaseRule::Ascii } else { CaseRule::Simple };
    Folding { rule, tables: TableFolding::Never }
}

fn shorthands(scan: &Scanner) -> Shorthands {
    const UCP: Shorthands =
        Shorthands { digit: r"\p{Nd}", space: tables::PCRE_SPACE, word: tables::LETTER_NUMBER_OR_UNDERSCORE };
    if scan.flags.unicode { UCP } else { Shorthands::ASCII }
}

fn read(scan: &mut Scanner) -> Result {
    warn_of_delimiters(scan);
    scan.flags.unicode = scan.source.options.unicode;
    let dollar = if scan.cursor.eat(DOLLAR_END_ONLY) {
        Assertion::Text(Side::End)
    } else {
        Assertion::EndOrFinalNewline
    };
    read_settings(scan);
    let mut numbering = numbering::Numbering::default();
    loop {
        skip_ignored(scan)?;
        let Some((at, character)) = scan.cursor.next_at() else { return Ok(()) };
        let multi_line = scan.flags.multi_line;
        match character {
            '(' => group::open(scan, at, &mut numbering)?,
            ')' => numbering.close(scan, at)?,
            '|' => numbering.bar(scan)?,
            '*' | '+' | '?' => repetition(scan, at, Count::of_operator(character))?,
            '{' => brace(scan, at)?,
            '[' => class::read(scan, at)?,
            '\\' => escape::outside_class(scan, at)?,
            '.' => scan.any_but(at, if scan.flags.dot_all { "" } else { "\n" })?,
            '^' if multi_line => scan.assertion(at, Assertion::InnerLineStart)?,
            '^' => scan.assertion(at, Assertion::Text(Side::Start))?,
            '$' if multi_line => scan.assertion(at, Assertion::Line(Side::End, Lines::NEWLINE))?,
            '$' => scan.assertion(at, dollar)?,
            _ => scan.literal(at, character)?,
        }
    }
}

/// Reads the leading settings that name a mode of this reader. Any other is refused later, as a verb.
fn read_settings(scan: &mut Scanner) {
    loop {
        if scan.cursor.eat("(*UCP)") {
            scan.flags.unicode = true;
        } else if scan.is_bytes() || !scan.cursor.eat("(*UTF)") {
            return;
        }
    }
}

fn skip_ignored(scan: &mut Scanner) -> Result {
    skip_ignored_with(scan, is_pattern_space)
}

fn brace(scan: &mut Scanner, at: usize) -> Result {
    match Braces::read(scan.cursor) {
        Some(braces) if braces.is_classic() => {
            scan.cursor = braces.after;
            repetition(scan, at, braces.count())
        }
        braces => {
            if braces.is_some_and(|braces| braces.spaced) {
                scan.warn(at, WarningKind::SpacedCount);
            }
            scan.literal(at, '{')
        }
    }
}

fn repetition(scan: &mut Scanner, at: usize, count: Count) -> Result {
    if count.largest() > MAX_COUNT {
        return scan.reject(at, "a count above 65535", Kind::Malformed);
    }
    skip_ignored(scan)?;
    let greed = Greed::read(&mut scan.cursor);
    scan.repeat_unless(at, count, greed, &[Last::Anchor])
}
