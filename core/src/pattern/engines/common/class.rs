//! Bracketed classes, read as flat lists of members: no nesting and no set operators.

use super::escape::{self, Position};
use super::shorthands;
use crate::pattern::engines::tables;
use crate::pattern::points::is_surrogate;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{Assertion, Member, Result, Scanner, Side};
use crate::pattern::{SyntaxErrorKind as Kind, WarningKind};

const BOUNDARY_IN_CLASS: Cause = Cause::Other(
    "a word boundary, [[:<:]] or [[:>:]], cannot share its brackets with other members",
    Kind::WordBoundary,
);

struct Item {
    at: usize,
    member: Member,
    /// An unescaped dash, which can join its neighbours into a range.
    joins: bool,
}

/// The ends of the range that `items` starts with, if it starts with one.
fn leading_range(items: &[Item]) -> Option<(u32, u32)> {
    match *items {
        [
            Item { member: Member::Code(first), .. },
            Item { joins: true, .. },
            Item { member: Member::Code(last), .. },
            ..,
        ] => Some((first, last)),
        _ => None,
    }
}

fn has_unescaped_bracket(text: &str) -> bool {
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b']' => return true,
            b'\\' => _ = bytes.next(),
            _ => {}
        }
    }
    false
}

/// `inner_bracket` gets the offset of the first `[` that is read as a member.
pub fn read(scan: &mut Scanner, at: usize, inner_bracket: &mut Option<usize>) -> Result {
    for (spelling, side) in [("[:<:]]", Side::Start), ("[:>:]]", Side::End)] {
        if scan.cursor.eat(spelling) {
            return scan.assertion(at, Assertion::Word { side, word: shorthands(scan).word });
        }
    }
    scan.cursor.skip_empty_quotations();
    let negated = scan.cursor.eat("^");
    let items = read_items(scan, at, inner_bracket)?;
    let members = join(scan, &items)?;
    scan.class(at, members, negated)
}

/// Reads to the end of the class that opens at `open`.
fn read_items(scan: &mut Scanner, open: usize, inner_bracket: &mut Option<usize>) -> Result<Vec<Item>> {
    let mut items = Vec::new();
    loop {
        scan.admit(items.len() as u64)?;
        scan.cursor.skip_empty_quotations();
        if scan.cursor.eat(r"\Q") {
            let quoted = scan.cursor.quotation();
            items.extend(quoted.map(|(at, character)| Item { at, member: character.into(), joins: false }));
            continue;
        }
        let Some((at, character)) = scan.cursor.next_at() else {
            return scan.refuse(open, Kind::UnclosedClass);
        };
        let member = match character {
            // With no later bracket to close it, `[]` or `[^]` can only be JavaScript's.
            ']' if !items.is_empty() || !has_unescaped_bracket(scan.cursor.rest()) => return Ok(items),
            '\\' => escape::member(scan, at, position_after(&items))?,
            '[' => posix_class(scan, at)?.unwrap_or_else(|| {
                inner_bracket.get_or_insert(at);
                character.into()
            }),
            _ => {
                warn_of_character(scan, at, character);
                character.into()
            }
        };
        items.push(Item { at, member, joins: character == '-' });
    }
}

fn warn_of_character(scan: &mut Scanner, at: usize, character: char) {
    let doubled = scan.cursor.peek() == Some(character);
    let kind = match character {
        ']' => WarningKind::LeadingBracket,
        '&' if doubled => WarningKind::ClassIntersection,
        '-' if doubled => WarningKind::ClassDifference,
        '~' if doubled => WarningKind::ClassSymmetricDifference,
        _ if scan.flags.verbose && (character == '#' || character.is_whitespace()) => {
            WarningKind::VerboseClass
        }
        _ => return,
    };
    scan.warn(at, kind);
}

fn posix_class(scan: &mut Scanner, at: usize) -> Result<Option<Member>> {
    let mut ahead = scan.cursor;
    if ahead.eat(":<:]") || ahead.eat(":>:]") {
        return scan.refuse(at, BOUNDARY_IN_CLASS);
    }
    if !ahead.eat(":") {
        return Ok(None);
    }
    let negated = ahead.eat("^");
    let name = ahead.take_while(usize::MAX, |letter| letter.is_ascii_alphabetic());
    if name.is_empty() || !ahead.eat(":]") {
        return Ok(None);
    }
    let Some(table) = tables::posix(name) else { return scan.refuse(at, Kind::UnknownPosixClass) };
    scan.cursor = ahead;
    scan.table(at, &table, negated).map(Some)
}

fn join(scan: &mut Scanner, mut items: &[Item]) -> Result<Vec<Member>> {
    let mut members = Vec::with_capacity(items.len());
    while let [first, rest @ ..] = items {
        if let Some((start, end)) = leading_range(items) {
            if start > end {
                return scan.refuse(first.at, Kind::ReversedRange);
            }
            members.push(Member::Range(start, end));
            items = &items[3..];
            continue;
        }
        members.push(first.member);
        items = match rest {
            // A dash beside a set is a member, and starts no range.
            [dash, rest @ ..] if dash.joins => {
                if leading_range(rest).is_some() {
                    scan.warn(dash.at, WarningKind::RangeAfterShorthand);
                }
                members.push(dash.member);
                rest
            }
            rest => rest,
        };
    }
    Ok(members)
}

fn position_after(items: &[Item]) -> Position {
    match *items {
        [.., Item { member: Member::Code(start), .. }, Item { joins: true, .. }] if is_surrogate(start) => {
            Position::SurrogateRangeEnd
        }
        _ => Position::InClass,
    }
}
