//! Everything that starts with a backslash.

use super::charset::shorthands;
use super::repetition::{self, braces};
use super::{Reader, is_blank, property, unsupported};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::{perl_style, tables};
use crate::pattern::syntax::{Cursor, Member, Result, Scanner, number};

impl Reader {
    /// Reads what follows the backslash at `at`, outside a class.
    pub(super) fn escape(&mut self, scan: &mut Scanner, at: usize) -> Result {
        let mut after = scan.cursor;
        let Some(letter) = after.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
        let has_brace = after.eat("{");
        let has_count = has_brace && braces(after).is_some();
        match letter {
            'b' | 'B' if has_count => {
                return scan.reject(at, "a count directly after \\b or \\B", Kind::WordBoundary);
            }
            'b' | 'B' if has_brace => {
                let message = "a Unicode boundary, such as \\b{wb}, is not supported";
                return unsupported(scan, at, message, Kind::WordBoundary);
            }
            'A' if has_brace && !has_count => return repetition::reject_brace(scan, after.offset() - 1),
            'b' | 'B' => self.native.note_set(scan),
            'C' => return scan.reject(at, "the single code unit \\C", Kind::CodeUnit),
            'K' if self.is_in_named_atomic() => {
                return scan.reject(at, "\\K in (*atomic:...)", Kind::Malformed);
            }
            '1'..='9' => check_for_backreference(scan, at)?,
            _ => {}
        }
        if let Some(assertion) = perl_style::assertion_escape(scan, at, shorthands(scan).word)? {
            self.end_literals(scan)?;
            return self.assertion(scan, at, assertion);
        }
        if letter == 'R' || letter == 'N' && (has_count || !has_brace) {
            scan.cursor.next();
            self.end_literals(scan)?;
            if letter == 'R' {
                scan.line_break(at)?
            } else {
                scan.any_but(at, "\n")?
            }
            return self.end_atom(scan, at);
        }
        match self.member(scan, at)? {
            Member::Code(code) => self.literal(scan, at, code),
            set => {
                self.end_literals(scan)?;
                self.set(scan, at, vec![set], false)?;
                self.end_atom(scan, at)
            }
        }
    }

    /// Reads the character or the set that follows the backslash at `at`, in a class or outside one.
    pub(super) fn member(&mut self, scan: &mut Scanner, at: usize) -> Result<Member> {
        let octal = scan.cursor.digits(3, 8);
        if octal.len() < 3 && !octal.is_empty() && scan.cursor.rest().starts_with(['8', '9']) {
            return scan.reject(at, "an 8 or a 9 after a short octal escape", Kind::EscapeDigits);
        } else if !octal.is_empty() {
            return Ok(Member::Code(number(octal, 8)));
        }
        let Some(letter) = scan.cursor.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
        let code = match letter {
            'd' | 'D' => return shorthands(scan).member(scan, at, letter),
            's' | 'S' | 'w' | 'W' => {
                self.native.note_set(scan);
                return shorthands(scan).member(scan, at, letter);
            }
            'h' | 'H' => return scan.table(at, property::BLANK, letter == 'H'),
            'v' | 'V' => return scan.table(at, tables::VERTICAL_SPACE, letter == 'V'),
            'p' | 'P' => {
                self.native.ask_for_unicode(at);
                return property::read(scan, at, letter == 'P');
            }
            'N' => {
                self.native.ask_for_unicode(at);
                Some(named_character(scan, at)?)
            }
            'a' | 'b' | 'e' | 'f' | 'n' | 'r' | 't' => perl_style::control_character(letter),
            'c' => Some(control_key(scan, at)?),
            'o' => in_braces(&mut scan.cursor).filter(|digits| !digits.is_empty()).and_then(|d| value(d, 8)),
            'x' if scan.cursor.peek() == Some('{') => in_braces(&mut scan.cursor).and_then(|d| value(d, 16)),
            'x' => Some(byte_code(scan, at)?),
            'E' | 'F' | 'L' | 'Q' | 'U' | 'l' | 'u' if scan.cursor.peek() != Some('{') => {
                let feature =
                    "\\Q, \\E, \\L, \\U, \\F, \\l or \\u in a pattern that it compiles from a string";
                return scan.reject(at, feature, Kind::UnknownEscape);
            }
            'A' | 'B' | 'C' | 'G' | 'K' | 'R' | 'X' | 'Z' | 'g' | 'k' | 'z' | '8' | '9' => {
                return scan.refuse(at, Kind::EscapeInClass);
            }
            'a'..='z' | 'A'..='Z' => return unknown_letter(scan, at),
            _ => Some(letter.into()),
        };
        match code {
            None => scan.refuse(at, Kind::EscapeDigits),
            Some(code) if code > char::MAX.into() => {
                unsupported(scan, at, "a code point above U+10FFFF is not supported", Kind::CodePoint)
            }
            Some(code) => Ok(Member::Code(code)),
        }
    }
}

/// `\12` is an octal escape unless the pattern has that many groups.
fn check_for_backreference(scan: &mut Scanner, at: usize) -> Result {
    let digits = { scan.cursor }.digits(usize::MAX, 10);
    if digits.len() == 1 || digits.starts_with(['8', '9']) {
        return scan.refuse(at, Kind::Backreference);
    }
    scan.unless_group(at, number(digits, 10));
    Ok(())
}

fn unknown_letter<T>(scan: &Scanner, at: usize) -> Result<T> {
    if scan.cursor.peek() == Some('{') {
        // Perl forgets its warning here, and reads the letter.
        return unsupported(
            scan,
            at,
            "an unknown escape before a brace is not supported",
            Kind::UnknownEscape,
        );
    }
    scan.refuse(at, Kind::UnknownEscape)
}

/// Reads a pair of braces, and returns what is between them without the blanks at its ends.
pub fn in_braces<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    cursor.eat("{").then(|| cursor.through("}")).flatten().map(|inside| inside.trim_matches(is_blank))
}

/// The value of digits, each of which may have an underscore before it.
fn value(digits: &str, radix: u32) -> Option<u32> {
    let is_number = digits.chars().all(|digit| digit == '_' || digit.is_digit(radix));
    (is_number && !digits.contains("__") && !digits.ends_with('_')).then(|| number(digits, radix))
}

fn byte_code(scan: &mut Scanner, at: usize) -> Result<u32> {
    let digits = scan.cursor.digits(2, 16);
    if digits.len() < 2 && scan.cursor.peek().is_some() {
        return scan.reject(
            at,
            "\\x with fewer than two digits, unless it ends the pattern",
            Kind::EscapeDigits,
        );
    }
    Ok(number(digits, 16))
}

fn control_key(scan: &mut Scanner, at: usize) -> Result<u32> {
    match scan.cursor.next().map(|key| key.to_ascii_uppercase()) {
        Some(key @ '?'..='_') => Ok(u32::from(key) ^ 0x40),
        Some(_) => scan.reject(at, "a \\c escape that gives no control character", Kind::UnknownEscape),
        None => scan.refuse(at, Kind::TrailingBackslash),
    }
}

/// Reads the braces after `\N`.
fn named_character(scan: &mut Scanner, at: usize) -> Result<u32> {
    if scan.cursor.peek() != Some('{') {
        return scan.refuse(at, Kind::EscapeInClass);
    }
    let Some(name) = in_braces(&mut scan.cursor) else { return scan.refuse(at, Kind::EscapeDigits) };
    match name.strip_prefix("U+") {
        Some(digits) if !digits.contains('.') => {
            let code = value(digits, 16).filter(|_| !digits.is_empty() && !digits.starts_with('_'));
            code.map_or_else(|| scan.refuse(at, Kind::EscapeDigits), Ok)
        }
        _ => scan.refuse(at, Kind::CharacterName),
    }
}
