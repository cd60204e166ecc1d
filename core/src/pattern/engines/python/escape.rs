//! Everything that starts with a backslash.

use super::shorthands;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{Assertion, Member, Result, Scanner, Side, control_escape, number};

/// Reads an escape that matches no character, if one comes next.
pub fn assertion(scan: &mut Scanner) -> Option<Assertion> {
    let word = shorthands(scan).word;
    let assertion = match scan.cursor.peek()? {
        'A' => Assertion::Text(Side::Start),
        'Z' => Assertion::Text(Side::End),
        'b' => Assertion::Boundary { word },
        'B' => Assertion::NoBoundaryInText { word },
        _ => return None,
    };
    scan.cursor.next();
    Some(assertion)
}

pub fn outside_class(scan: &mut Scanner, at: usize) -> Result<Member> {
    match scan.cursor.peek() {
        Some('1'..='9') if { scan.cursor }.digits(3, 8).len() < 3 => scan.refuse(at, Kind::Backreference),
        Some('z') => scan.reject(at, "\\z: write \\Z", Kind::UnknownEscape),
        _ => in_class(scan, at),
    }
}

/// Reads what follows the backslash at `at`.
pub fn in_class(scan: &mut Scanner, at: usize) -> Result<Member> {
    let octal = scan.cursor.digits(3, 8);
    if !octal.is_empty() {
        return match number(octal, 8) {
            code @ ..=0o377 => Ok(Member::Code(code)),
            _ => scan.reject(at, "an octal escape above \\377", Kind::CodePoint),
        };
    }
    let Some(letter) = scan.cursor.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
    let code = match letter {
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => return shorthands(scan).member(scan, at, letter),
        'a' | 'f' | 'n' | 'r' | 't' | 'v' => control_escape(letter),
        'b' => Some(0x08),
        'x' => scan.cursor.fixed_hex(2),
        'u' | 'U' | 'N' if scan.is_bytes() => {
            return scan.reject(at, "\\u, \\U or \\N on bytes", Kind::UnknownEscape);
        }
        'u' => scan.cursor.fixed_hex(4),
        'U' => scan.cursor.fixed_hex(8),
        'N' if scan.cursor.eat("{") => return scan.refuse(at, Kind::CharacterName),
        'p' | 'P' => return scan.reject(at, "a Unicode property", Kind::UnknownProperty),
        _ if letter.is_ascii_alphanumeric() => return scan.refuse(at, Kind::UnknownEscape),
        _ => Some(letter.into()),
    };
    match code {
        Some(code) if code > char::MAX.into() => scan.refuse(at, Kind::CodePoint),
        Some(code) => Ok(Member::Code(code)),
        None => scan.refuse(at, Kind::EscapeDigits),
    }
}
