//! Everything that starts with a backslash.

use super::{property, shorthands};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::{perl_style, tables};
use crate::pattern::points::is_surrogate;
use crate::pattern::syntax::{Braces, Member, Result, Scanner, number};

pub fn outside_class(scan: &mut Scanner, at: usize) -> Result {
    match scan.cursor.peek() {
        Some('C') if !scan.is_bytes() => scan.refuse(at, Kind::CodeUnit),
        Some('g') if scan.cursor.rest()[1..].starts_with(['<', '\'']) => scan.refuse(at, Kind::Recursion),
        Some('1'..='9') if is_backreference(scan) => scan.refuse(at, Kind::Backreference),
        _ => match perl_style::assertion_escape(scan, at, shorthands(scan).word)? {
            Some(assertion) => scan.assertion(at, assertion),
            None => consuming(scan, at),
        },
    }
}

fn is_backreference(scan: &Scanner) -> bool {
    let digits = { scan.cursor }.digits(usize::MAX, 10);
    digits.len() == 1 || digits.starts_with(['8', '9']) || number(digits, 10) <= scan.captures
}

fn consuming(scan: &mut Scanner, at: usize) -> Result {
    if scan.cursor.eat("Q") {
        scan.cursor.quotation().try_for_each(|(at, character)| scan.literal(at, character))
    } else if scan.cursor.eat("R") {
        scan.line_break(at)
    } else if scan.cursor.eat("C") {
        scan.any_but(at, "")
    } else if !scan.cursor.rest().starts_with("N{U+") && scan.cursor.eat("N") {
        let mut ahead = scan.cursor;
        if ahead.eat("{") && !Braces::read(ahead).is_some_and(|braces| braces.is_classic()) {
            return scan.reject(at, "a character name, \\N{NAME}", Kind::CharacterName);
        }
        scan.any_but(at, "\n")
    } else {
        let member = in_class(scan, at)?;
        scan.member(at, member)
    }
}

/// Reads what follows the backslash at `at`. Outside a class, it reads what is left for it.
pub fn in_class(scan: &mut Scanner, at: usize) -> Result<Member> {
    let octal = scan.cursor.digits(3, 8);
    if !octal.is_empty() {
        return checked(scan, at, number(octal, 8));
    }
    let Some(letter) = scan.cursor.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
    let code = match letter {
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => return shorthands(scan).member(scan, at, letter),
        'h' | 'H' => return scan.table(at, tables::HORIZONTAL_SPACE, letter == 'H'),
        'v' | 'V' => return scan.table(at, tables::VERTICAL_SPACE, letter == 'V'),
        'p' | 'P' => return property::read(scan, at, letter == 'P'),
        'N' if scan.cursor.eat("{U+") => match scan.is_bytes() {
            true => return scan.reject(at, "\\N{U+HEX} on bytes", Kind::UnknownEscape),
            false => scan.cursor.digits_and_brace(16),
        },
        'a' | 'b' | 'e' | 'f' | 'n' | 'r' | 't' => perl_style::control_character(letter),
        'c' => match scan.cursor.next() {
            Some(key @ ' '..='~') => Some(u32::from(key.to_ascii_uppercase()) ^ 0x40),
            Some(_) => return scan.refuse(at, Kind::UnknownEscape),
            None => return scan.refuse(at, Kind::TrailingBackslash),
        },
        'o' => scan.cursor.eat("{").then(|| scan.cursor.digits_and_brace(8)).flatten(),
        'x' if scan.cursor.eat("{") => scan.cursor.digits_and_brace(16),
        'x' => Some(number(scan.cursor.digits(2, 16), 16)),
        'u' | 'U' => return scan.reject(at, "the escapes \\u and \\U: write \\x{HEX}", Kind::UnknownEscape),
        'A' | 'B' | 'C' | 'G' | 'K' | 'N' | 'R' | 'X' | 'Z' | 'k' | 'z' => {
            return scan.refuse(at, Kind::EscapeInClass);
        }
        'g' => Some(letter.into()),
        'a'..='z' | 'A'..='Z' => return scan.refuse(at, Kind::UnknownEscape),
        _ => Some(letter.into()),
    };
    let Some(code) = code else { return scan.refuse(at, Kind::EscapeDigits) };
    checked(scan, at, code)
}

fn checked(scan: &Scanner, at: usize, code: u32) -> Result<Member> {
    if scan.is_bytes() && code > 0xFF {
        scan.reject(at, "an escape above \\xFF on bytes", Kind::CodePoint)
    } else if code > char::MAX.into() {
        scan.refuse(at, Kind::CodePoint)
    } else if is_surrogate(code) {
        scan.reject(at, "a surrogate", Kind::CodePoint)
    } else {
        Ok(Member::Code(code))
    }
}
