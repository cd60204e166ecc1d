//! Everything that starts with a backslash.

use super::shorthands;
use crate::pattern::engines::tables;
use crate::pattern::points::is_surrogate;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{
    Assertion, Braces, Cursor, Member, Result, Scanner, Side, control_escape, number,
};
use crate::pattern::{SyntaxErrorKind as Kind, WarningKind};

const ABOVE_BYTE: Cause = Cause::Other("this escape is above \\xFF, the last byte", Kind::CodePoint);
const NAMED_BOUNDARY: Cause = Cause::Other(
    "a word boundary such as \\b{start} is Rust's alone: name the engine, or write [[:<:]] or [[:>:]]",
    Kind::WordBoundary,
);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Position {
    Outside,
    InClass,
    /// The end of a range of surrogates, which does not pair up with the start of the next range.
    SurrogateRangeEnd,
}

pub fn outside_class(scan: &mut Scanner, at: usize) -> Result {
    if scan.cursor.eat("Q") {
        return scan.cursor.quotation().try_for_each(|(at, character)| scan.literal(at, character));
    }
    if scan.cursor.eat("R") {
        return scan.line_break(at);
    }
    let word = shorthands(scan).word;
    let assertion = match scan.cursor.peek() {
        Some('A') => Assertion::Text(Side::Start),
        Some('z') => Assertion::Text(Side::End),
        Some('Z') => {
            scan.warn(at, WarningKind::EndAnchor);
            Assertion::Text(Side::End)
        }
        // \K moves the reported start of a match, and leaves the language as it is.
        Some('K') => Assertion::Always,
        Some('b') if is_named_boundary(scan.cursor) => return scan.refuse(at, NAMED_BOUNDARY),
        Some('b') => Assertion::Boundary { word },
        Some('B') => Assertion::NoBoundary { word },
        Some('G') => return scan.refuse(at, Kind::PreviousMatchAnchor),
        _ => {
            let member = member(scan, at, Position::Outside)?;
            return scan.member(at, member);
        }
    };
    scan.cursor.next();
    scan.assertion(at, assertion)
}

fn is_named_boundary(mut cursor: Cursor) -> bool {
    cursor.eat("b{") && ["start}", "end}", "start-half}", "end-half}"].iter().any(|name| cursor.eat(name))
}

/// Reads what follows the backslash at `at`.
pub fn member(scan: &mut Scanner, at: usize, position: Position) -> Result<Member> {
    let outside = position == Position::Outside;
    if scan.cursor.peek().is_some_and(|next| next.is_ascii_digit()) {
        let code = digit_escape(scan, at, outside)?;
        return checked(scan, at, code);
    }
    let Some(letter) = scan.cursor.next() else { return scan.refuse(at, Kind::TrailingBackslash) };
    let code = match letter {
        'd' | 'D' | 's' | 'S' | 'w' | 'W' => return shorthands(scan).member(scan, at, letter),
        'h' | 'H' => return scan.table(at, tables::HORIZONTAL_SPACE, letter == 'H'),
        'V' => return scan.table(at, tables::VERTICAL_SPACE, true),
        'p' | 'P' => return property(scan, at, letter == 'P'),
        'N' if scan.cursor.eat("{U+") => scan.cursor.digits_and_brace(16),
        'N' => return not_newline(scan, at, outside),
        'a' | 'f' | 'n' | 'r' | 't' => control_escape(letter),
        'b' => Some(0x08),
        'e' => Some(0x1B),
        'v' => {
            scan.warn(at, WarningKind::VerticalTab);
            control_escape(letter)
        }
        'c' => match scan.cursor.next() {
            Some(key @ ' '..='~') => Some(u32::from(key.to_ascii_uppercase()) ^ 0x40),
            Some(_) => return scan.refuse(at, Kind::UnknownEscape),
            None => return scan.refuse(at, Kind::TrailingBackslash),
        },
        'o' if scan.cursor.eat("{") => scan.cursor.digits_and_brace(8),
        'x' | 'u' | 'U' if scan.cursor.eat("{") => scan.cursor.digits_and_brace(16),
        'x' => byte_code(scan, at),
        'u' => utf16_code(scan, at, position),
        'U' => scan.cursor.fixed_hex(8),
        'A' | 'B' | 'C' | 'G' | 'K' | 'R' | 'X' | 'Z' | 'g' | 'k' | 'z' if !outside => {
            return scan.refuse(at, Kind::EscapeInClass);
        }
        'g' if scan.cursor.rest().starts_with(['<', '\'']) => return scan.refuse(at, Kind::Recursion),
        'g' | 'k' => return scan.refuse(at, Kind::Backreference),
        'X' => return scan.refuse(at, Cause::GRAPHEME),
        'C' => return scan.refuse(at, Kind::CodeUnit),
        'a'..='z' | 'A'..='Z' => return scan.refuse(at, Kind::UnknownEscape),
        '<' | '>' if outside => {
            scan.warn(at, WarningKind::AngleEscape);
            Some(letter.into())
        }
        _ => Some(letter.into()),
    };
    let Some(code) = code else { return scan.refuse(at, Kind::EscapeDigits) };
    checked(scan, at, code)
}

fn checked(scan: &mut Scanner, at: usize, code: u32) -> Result<Member> {
    if scan.is_bytes() && code > 0xFF {
        return scan.refuse(at, ABOVE_BYTE);
    }
    if code > char::MAX.into() {
        return scan.refuse(at, Kind::CodePoint);
    }
    if is_surrogate(code) {
        scan.warn(at, WarningKind::LoneSurrogate);
    }
    Ok(Member::Code(code))
}

/// An octal escape, unless it can be a backreference.
fn digit_escape(scan: &mut Scanner, at: usize, outside: bool) -> Result<u32> {
    let decimal = { scan.cursor }.digits(usize::MAX, 10);
    let octal = scan.cursor.digits(3, 8);
    if outside && !decimal.starts_with('0') {
        if decimal.len() == 1 || octal.is_empty() {
            return scan.refuse(at, Kind::Backreference);
        }
        // JavaScript counts the groups after an escape too.
        scan.unless_group(at, number(decimal, 10));
    }
    if octal.is_empty() {
        // In a class, \8 and \9 are the digits themselves.
        return Ok(u32::from('0') + number(scan.cursor.digits(1, 10), 10));
    }
    let code = number(octal, 8);
    if code > 0o377 {
        scan.warn(at, WarningKind::LongOctal);
    }
    Ok(code)
}

fn byte_code(scan: &mut Scanner, at: usize) -> Option<u32> {
    let digits = scan.cursor.digits(2, 16);
    if digits.len() == 1 {
        scan.warn(at, WarningKind::ShortHex);
    }
    (!digits.is_empty()).then(|| number(digits, 16))
}

fn utf16_code(scan: &mut Scanner, at: usize, position: Position) -> Option<u32> {
    let unit = scan.cursor.fixed_hex(4)?;
    if position != Position::SurrogateRangeEnd
        && let Some(code) = scan.cursor.low_surrogate(unit)
    {
        scan.warn(at, WarningKind::SurrogatePair);
        return Some(code);
    }
    Some(unit)
}

/// PCRE's `\N`. Braces after it hold either a count or Python's character name.
fn not_newline(scan: &mut Scanner, at: usize, outside: bool) -> Result<Member> {
    let mut ahead = scan.cursor;
    if ahead.eat("{") && Braces::read(ahead).is_none() {
        return scan.refuse(at, Kind::CharacterName);
    }
    if outside { scan.table(at, r"\n", true) } else { scan.refuse(at, Kind::EscapeInClass) }
}

fn property(scan: &mut Scanner, at: usize, mut negated: bool) -> Result<Member> {
    let name = if scan.cursor.eat("{") {
        negated ^= scan.cursor.eat("^");
        scan.cursor.through("}").unwrap_or("")
    } else {
        scan.cursor.take_while(1, |letter| letter.is_ascii_alphabetic())
    };
    negated ^= name.contains("!=");
    let name = name.replacen("!=", "=", 1);
    if name.is_empty() || !name.chars().all(|c| c.is_ascii_alphanumeric() || " _-.=:&".contains(c)) {
        return scan.refuse(at, Kind::UnknownProperty);
    }
    // The names that regex-syntax lacks.
    let table = match name.as_str() {
        "Cs" | "Surrogate" => return scan.table(at, tables::ANYTHING, !negated),
        "Xsp" | "Xps" => return scan.table(at, tables::PCRE_SPACE, negated),
        "Xuc" => return scan.table(at, tables::UNIVERSAL_NAME, negated),
        "L&" => r"\p{LC}",
        "Xan" => tables::LETTER_OR_NUMBER,
        "Xwd" => tables::LETTER_NUMBER_OR_UNDERSCORE,
        name => &format!(r"\p{{{name}}}"),
    };
    let member = scan.table(at, table, negated)?;
    if scan.folding_first_widens(member) {
        scan.warn(at, WarningKind::FoldedProperty);
    }
    Ok(member)
}
