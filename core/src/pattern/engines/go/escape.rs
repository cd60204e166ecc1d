//! Everything that starts with a backslash.

use super::SHORTHANDS;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::tables;
use crate::pattern::syntax::{Assertion, Member, Result, Scanner, Side, control_escape, number};

pub fn outside_class(scan: &mut Scanner, at: usize) -> Result {
    if scan.cursor.eat("Q") {
        return scan.cursor.quotation().try_for_each(|(at, character)| scan.literal(at, character));
    }
    let assertion = match scan.cursor.peek() {
        Some('A') => Assertion::Text(Side::Start),
        Some('z') => Assertion::Text(Side::End),
        Some('b') => Assertion::Boundary { word: SHORTHANDS.word },
        Some('B') => Assertion::NoBoundary { word: SHORTHANDS.word },
        _ => {
            let member = member(scan, at)?;
            return scan.member(at, member);
        }
    };
    scan.cursor.next();
    scan.assertion(at, assertion)
}

/// Reads what follows the backslash at `at`.
pub fn member(scan: &mut Scanner, at: usize) -> Result<Member> {
    let octal = scan.cursor.digits(3, 8);
    if octal == "0" || octal.len() > 1 {
        return Ok(Member::Code(number(octal, 8)));
    }
    if !octal.is_empty() {
        return scan.reject(at, "a backreference", Kind::Backreference);
    }
    let Some(letter) = scan.cursor.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
    let code = match letter {
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => return SHORTHANDS.member(scan, at, letter),
        'p' | 'P' => return property(scan, at, letter == 'P'),
        'a' | 'f' | 'n' | 'r' | 't' | 'v' => control_escape(letter),
        'x' if scan.cursor.eat("{") => scan.cursor.digits_and_brace(16),
        'x' => scan.cursor.fixed_hex(2),
        '8' | '9' | 'g' | 'k' => return scan.reject(at, "a backreference", Kind::Backreference),
        'Z' => return scan.reject(at, "\\Z: write \\z", Kind::UnknownEscape),
        'R' => return scan.reject(at, "the line break \\R", Kind::AtomicLineBreak),
        _ if letter.is_ascii_alphabetic() || !letter.is_ascii() => {
            return scan.refuse(at, Kind::UnknownEscape);
        }
        _ => Some(letter.into()),
    };
    match code {
        Some(code) if code > char::MAX.into() => scan.refuse(at, Kind::CodePoint),
        Some(code) => Ok(Member::Code(code)),
        None => scan.refuse(at, Kind::EscapeDigits),
    }
}

/// A category by its short name, a script, or `Any`.
fn property(scan: &mut Scanner, at: usize, mut negated: bool) -> Result<Member> {
    let name = if scan.cursor.eat("{") {
        negated ^= scan.cursor.eat("^");
        scan.cursor.through("}").unwrap_or("")
    } else {
        scan.cursor.take_while(1, |_| true)
    };
    let table = match name {
        "Any" => tables::ANYTHING,
        "Cs" => return scan.table(at, tables::ANYTHING, !negated),
        // Go leaves out what is unassigned.
        "C" => r"[\p{Cc}\p{Cf}\p{Co}]",
        _ if !tables::is_capitalized(name) || name == "Cn" => return scan.refuse(at, Kind::UnknownProperty),
        _ if name.len() <= 2 && name != "Yi" => {
            if name.ends_with(|last: char| last.is_ascii_uppercase()) && name.len() == 2 {
                return scan.refuse(at, Kind::UnknownProperty);
            }
            &format!(r"\p{{gc={name}}}")
        }
        _ => &format!(r"\p{{sc={name}}}"),
    };
    scan.table(at, table, negated)
}
