//! ECMAScript 2024's `RegExp`. Without the `u` or `v` flag it has the web's legacy syntax (Annex B), and both
//! the pattern and the text are UTF-16 code units. The `unicode` flag stands for either.

mod class;
mod class_set;
mod escape;

use super::tables::Shorthands;
use super::{Dialect, warn_of_delimiters};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::cases::CaseRule;
use crate::pattern::points::{self, BMP_END};
use crate::pattern::syntax::{
    Assertion, Braces, Count, Folding, Greed, Group, Last, Lines, Lookbehind, Member, Opener, Result,
    Scanner, Side, TableFolding,
};
use crate::pattern::tree::Units;

pub const DIALECT: Dialect = Dialect {
    read,
    folding,
    lookbehind: Lookbehind::Any,
    empty_round_ends_count: false,
    has_bytes: false,
    splits_characters: false,
};

const FLAGS: &str = "dgimsuvy";
const OPENERS: &[&str] = &["?=", "?!", "?<=", "?<!"];
const LINE_ENDS: &str = "\n\r\u{2028}\u{2029}";

fn folding(scan: &Scanner) -> Folding {
    Folding {
        rule: if scan.flags.unicode { CaseRule::Simple } else { CaseRule::Capitals },
        tables: if scan.flags.class_sets {
            TableFolding::BeforeNegation
        } else {
            TableFolding::AfterNegation
        },
    }
}

fn shorthands(scan: &Scanner) -> Shorthands {
    let folds = scan.flags.unicode && scan.flags.ignore_case;
    Shorthands {
        space: r"[\t-\r\p{Zs}\u2028\u2029\ufeff]",
        word: if folds { r"[0-9A-Z_a-z\u017f\u212a]" } else { Shorthands::ASCII.word },
        ..Shorthands::ASCII
    }
}

/// What stands between the slashes of a literal, and all that follows the second.
pub fn split_literal(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('/').filter(|inside| !inside.starts_with(['/', '*']))?;
    let (mut bytes, mut in_class) = (inside.bytes().enumerate(), false);
    while let Some((offset, byte)) = bytes.next() {
        match byte {
            b'\\' => _ = bytes.next(),
            b'[' | b']' => in_class = byte == b'[',
            b'/' if !in_class => return Some((&inside[..offset], &inside[offset + 1..])),
            _ => {}
        }
    }
    None
}

fn read(scan: &mut Scanner) -> Result {
    let is_sticky = read_flags(scan)?.contains('y') && scan.source.options.search;
    if !scan.flags.unicode {
        scan.units = Units::Utf16;
    }
    // The first `\k`, which is a letter only in a pattern without named groups.
    let mut first_k = None;
    while let Some((at, character)) = scan.cursor.next_at() {
        match character {
            '(' => open_group(scan, at)?,
            ')' => scan.close(at)?,
            '|' => scan.bar()?,
            '*' | '+' | '?' => repetition(scan, at, Count::of_operator(character))?,
            '{' => match Braces::read(scan.cursor).filter(Braces::is_classic) {
                Some(braces) => {
                    scan.cursor = braces.after;
                    repetition(scan, at, braces.count())?;
                }
                None => lone_bracket(scan, at, character)?,
            },
            '}' | ']' => lone_bracket(scan, at, character)?,
            '[' if scan.flags.class_sets => class_set::read(scan, at)?,
            '[' => class::read(scan, at, &mut first_k)?,
            '\\' => escape::outside_class(scan, at, &mut first_k)?,
            '.' => scan.any_but(at, if scan.flags.dot_all { "" } else { LINE_ENDS })?,
            '^' => anchor(scan, at, Side::Start)?,
            '$' => anchor(scan, at, Side::End)?,
            _ => units(scan, character.into()).try_for_each(|unit| scan.member(at, unit))?,
        }
    }
    if let Some(at) = first_k.filter(|_| scan.has_named_groups()) {
        return scan.refuse(at, Kind::Backreference);
    }
    if is_sticky {
        scan.match_only_at_start();
    } else if scan.flags.unicode && scan.source.options.search && scan.matches_between_halves() {
        // V8 tries an empty match there too, which the standard does not.
        scan.bar()?;
        scan.set(scan.cursor.offset(), &[(BMP_END, points::END)])?;
    }
    Ok(())
}

/// Takes the slashes and flags off a literal, and returns the flags. Any other text is a pattern without flags.
fn read_flags<'a>(scan: &mut Scanner<'a>) -> Result<&'a str> {
    let is_flags = |(_, flags): &(&str, &str)| flags.chars().all(|flag| FLAGS.contains(flag));
    let Some((body, flags)) = split_literal(scan.source.pattern).filter(is_flags) else {
        warn_of_delimiters(scan);
        return Ok("");
    };
    let distinct = FLAGS.chars().filter(|&flag| flags.contains(flag)).count();
    if distinct != flags.len() || (flags.contains('u') && flags.contains('v')) {
        return scan.reject(body.len() + 2, "a flag given twice, or u with v", Kind::UnknownFlag);
    }
    scan.cursor.next();
    scan.cursor.drop_last(flags.len() + 1);
    scan.flags.ignore_case = flags.contains('i');
    scan.flags.multi_line = flags.contains('m');
    scan.flags.dot_all = flags.contains('s');
    scan.flags.unicode = flags.contains(['u', 'v']);
    scan.flags.class_sets = flags.contains('v');
    Ok(flags)
}

/// `member`, or its two surrogates if the pattern is read by code units.
fn units(scan: &Scanner, member: Member) -> impl Iterator<Item = Member> + use<> {
    let (first, second) = match member {
        Member::Code(code @ BMP_END..) if !scan.flags.unicode => {
            let offset = code - BMP_END;
            (Member::Code(0xD800 + (offset >> 10)), Some(Member::Code(0xDC00 + (offset & 0x3FF))))
        }
        _ => (member, None),
    };
    [first].into_iter().chain(second)
}

fn lone_bracket(scan: &mut Scanner, at: usize, bracket: char) -> Result {
    if scan.flags.unicode {
        return scan.reject(at, "an unescaped {, } or ] under the u or v flag", Kind::Malformed);
    }
    scan.literal(at, bracket)
}

fn anchor(scan: &mut Scanner, at: usize, side: Side) -> Result {
    let line = Assertion::Line(side, Lines::AnyOf(LINE_ENDS));
    scan.assertion(at, if scan.flags.multi_line { line } else { Assertion::Text(side) })
}

fn repetition(scan: &mut Scanner, at: usize, count: Count) -> Result {
    let greed = Greed::read(&mut scan.cursor);
    if greed == Greed::Possessive {
        return scan.reject(at, "a possessive repetition", Kind::Possessive);
    }
    let unrepeatable: &[Last] = match scan.flags.unicode {
        true => &[Last::Anchor, Last::Lookbehind, Last::Lookahead],
        false => &[Last::Anchor, Last::Lookbehind],
    };
    scan.repeat_unless(at, count, greed, unrepeatable)
}

fn open_group(scan: &mut Scanner, at: usize) -> Result {
    if let Some(opener) = Opener::at(scan.cursor) {
        return opener.open_if_among(OPENERS, scan, at);
    }
    if scan.cursor.eat("?<") {
        group_name(scan)?;
    } else if !scan.cursor.rest().starts_with('?') {
        scan.captures += 1;
    } else if scan.cursor.eat("?P<") {
        return scan.reject(at, "this spelling of a named group: write (?<name>...)", Kind::GroupName);
    } else if !scan.cursor.eat("?:") {
        return scan.reject(
            at,
            "inline flags or this kind of group: flags go in /.../flags",
            Kind::UnknownFlag,
        );
    }
    scan.open(at, Group::Plain, scan.flags)
}

fn group_name(scan: &mut Scanner) -> Result {
    let at = scan.cursor.offset();
    let name = scan.cursor.take_while(usize::MAX, |c| c.is_alphanumeric() || "_$".contains(c));
    if name.is_empty() || !scan.cursor.eat(">") {
        scan.refuse(scan.cursor.offset(), Kind::GroupName)
    } else if name.starts_with(char::is_numeric) {
        scan.reject(at, "a group name that starts with a digit", Kind::GroupName)
    } else if !scan.name_group(name) {
        scan.reject(at, "two groups of one name", Kind::GroupName)
    } else {
        Ok(())
    }
}
