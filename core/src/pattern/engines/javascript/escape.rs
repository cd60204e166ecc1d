//! Everything that starts with a backslash.

use super::{shorthands, units};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::tables;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{Assertion, Member, Result, Scanner, control_escape, number};

/// What can be escaped anywhere under the `u` and `v` flags.
const SYNTAX_CHARACTERS: &str = r"^$\.*+?()[]{}|/";
/// The names and aliases of properties that are not capitalized word by word.
const ODD_NAMES: &[&str] = &["cntrl", "digit", "punct", "space"];
const STRING_PROPERTIES: &[&str] = &["Basic_Emoji", "Emoji_Keycap_Sequence", "RGI_"];

pub const STRINGS: Cause =
    Cause::Other("a class or property whose members are strings is not supported", Kind::UnknownProperty);

pub fn outside_class(scan: &mut Scanner, at: usize, first_k: &mut Option<usize>) -> Result {
    let word = shorthands(scan).word;
    if scan.cursor.eat("b") {
        return scan.assertion(at, Assertion::Boundary { word });
    }
    if scan.cursor.eat("B") {
        return scan.assertion(at, Assertion::NoBoundary { word });
    }
    let member = match (scan.cursor.peek(), scan.flags.unicode) {
        (Some('1'..='9' | 'k'), true) => return scan.refuse(at, Kind::Backreference),
        (_, true) => unicode(scan, at)?,
        (next, false) => {
            if matches!(next, Some('1'..='9')) {
                scan.unless_group(at, number({ scan.cursor }.digits(usize::MAX, 10), 10));
            }
            legacy(scan, at, false, first_k)?
        }
    };
    units(scan, member).try_for_each(|unit| scan.member(at, unit))
}

/// Reads what follows the backslash at `at`. An escape that is unknown or incomplete is its letter.
pub fn legacy(scan: &mut Scanner, at: usize, in_class: bool, first_k: &mut Option<usize>) -> Result<Member> {
    let longest = if scan.cursor.rest().starts_with(['0', '1', '2', '3']) { 3 } else { 2 };
    let octal = scan.cursor.digits(longest, 8);
    if !octal.is_empty() {
        return Ok(Member::Code(number(octal, 8)));
    }
    let before = scan.cursor;
    let Some(letter) = scan.cursor.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
    let code = match letter {
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => return shorthands(scan).member(scan, at, letter),
        'f' | 'n' | 'r' | 't' | 'v' => control_escape(letter),
        'b' => Some(0x08),
        'c' => match scan.cursor.next() {
            Some(key) if key.is_ascii_alphabetic() || in_class && (key.is_ascii_digit() || key == '_') => {
                Some(u32::from(key) % 32)
            }
            // The backslash stands for itself, and the c is read again.
            _ => {
                scan.cursor = before;
                Some('\\'.into())
            }
        },
        'x' => scan.cursor.fixed_hex(2),
        'u' => scan.cursor.fixed_hex(4),
        'k' => {
            first_k.get_or_insert(at);
            None
        }
        _ => None,
    };
    Ok(Member::Code(code.unwrap_or(letter.into())))
}

/// Like [`unicode`], for a class in which `punctuation` can be escaped too.
pub fn in_unicode_class(scan: &mut Scanner, at: usize, punctuation: &str) -> Result<Member> {
    let member = match scan.cursor.peek() {
        Some('b') => Member::Code(0x08),
        Some(next) if punctuation.contains(next) => next.into(),
        _ => return unicode(scan, at),
    };
    scan.cursor.next();
    Ok(member)
}

/// Reads what follows the backslash at `at`, under the `u` or `v` flag.
fn unicode(scan: &mut Scanner, at: usize) -> Result<Member> {
    let Some(letter) = scan.cursor.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
    let next = scan.cursor.peek().unwrap_or(' ');
    let code = match letter {
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => return shorthands(scan).member(scan, at, letter),
        'p' | 'P' => return property(scan, at, letter == 'P'),
        'f' | 'n' | 'r' | 't' | 'v' => control_escape(letter),
        '0' if !next.is_ascii_digit() => Some(0),
        'c' if next.is_ascii_alphabetic() => scan.cursor.next().map(|key| u32::from(key) % 32),
        'x' => scan.cursor.fixed_hex(2),
        'u' if scan.cursor.eat("{") => scan.cursor.digits_and_brace(16),
        'u' => scan.cursor.fixed_hex(4).map(|unit| scan.cursor.low_surrogate(unit).unwrap_or(unit)),
        _ if SYNTAX_CHARACTERS.contains(letter) => Some(letter.into()),
        _ => return scan.reject(at, "this escape under the u or v flag", Kind::UnknownEscape),
    };
    match code {
        Some(code) if code > char::MAX.into() => scan.refuse(at, Kind::CodePoint),
        Some(code) => Ok(Member::Code(code)),
        None => scan.refuse(at, Kind::EscapeDigits),
    }
}

fn property(scan: &mut Scanner, at: usize, negated: bool) -> Result<Member> {
    let name = scan.cursor.eat("{").then(|| scan.cursor.through("}")).flatten().unwrap_or("");
    let (kind, value) = name.split_once('=').map_or((None, name), |(kind, value)| (Some(kind), value));
    if STRING_PROPERTIES.iter().any(|start| name.starts_with(start)) {
        return scan.refuse(at, STRINGS);
    }
    if !tables::is_capitalized(value) && !ODD_NAMES.contains(&value) {
        return scan.refuse(at, Kind::UnknownProperty);
    }
    let table = match (kind, value) {
        (None | Some("gc" | "General_Category"), "Cs" | "Surrogate") => {
            return scan.table(at, tables::ANYTHING, !negated);
        }
        (Some("gc" | "General_Category" | "sc" | "Script" | "scx" | "Script_Extensions"), _) => name,
        (None, _) if scan.find_table(&format!(r"\p{{sc={value}}}"))?.is_some() => {
            return scan.reject(at, "a script without Script= before it", Kind::UnknownProperty);
        }
        (None, _) => name,
        (Some(_), _) => return scan.refuse(at, Kind::UnknownProperty),
    };
    scan.table(at, &format!(r"\p{{{table}}}"), negated)
}
