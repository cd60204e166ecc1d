//! The syntax that Perl and the engines modelled on it have in common. Each reader adds its own differences.

use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{Assertion, Flags, Result, Scanner, Side, control_escape, is_ascii_space};

/// Unicode's Pattern_White_Space, which the x flag skips.
pub fn is_pattern_space(character: char) -> bool {
    is_ascii_space(character)
        || matches!(character, '\u{85}' | '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}')
}

/// Skips a comment group and then, under the x flag, white space and a `#` comment. An error is placed at `at`.
pub fn skip_one_comment(scan: &mut Scanner, at: usize, is_space: fn(char) -> bool) -> Result {
    if scan.cursor.eat("(?#") && scan.cursor.through(")").is_none() {
        return scan.refuse(at, Kind::UnclosedComment);
    }
    if scan.flags.verbose {
        scan.cursor.take_while(usize::MAX, is_space);
        if scan.cursor.eat("#") {
            scan.cursor.take_while(usize::MAX, |character| character != '\n');
        }
    }
    Ok(())
}

/// Reads the letter after the backslash at `at` if it names an assertion, and refuses the escapes that no reading
/// takes. `word` is the table of word characters.
pub fn assertion_escape(scan: &mut Scanner, at: usize, word: &'static str) -> Result<Option<Assertion>> {
    let assertion = match scan.cursor.peek() {
        Some('A') => Assertion::Text(Side::Start),
        Some('z') => Assertion::Text(Side::End),
        Some('Z') => Assertion::EndOrFinalNewline,
        Some('b') => Assertion::Boundary { word },
        Some('B') => Assertion::NoBoundary { word },
        Some('K') if scan.in_lookaround() => return scan.reject(at, "\\K in a lookaround", Kind::Malformed),
        Some('K') => Assertion::Always,
        Some('G') => return scan.refuse(at, Kind::PreviousMatchAnchor),
        Some('X') => return scan.refuse(at, Cause::GRAPHEME),
        Some('g' | 'k') => return scan.refuse(at, Kind::Backreference),
        _ => return Ok(None),
    };
    scan.cursor.next();
    Ok(Some(assertion))
}

/// The character that `\a`, `\e`, `\f`, `\n`, `\r` or `\t` stands for, or `\b` in a class.
pub fn control_character(letter: char) -> Option<u32> {
    match letter {
        'b' => Some(0x08),
        'e' => Some(0x1B),
        _ => control_escape(letter),
    }
}

/// Reads `?<name>`, `?P<name>` or `?'name'` if one follows a parenthesis, and returns the name with its offset.
/// Besides `_`, a name has the characters that pass `is_allowed`, and on bytes only ASCII ones.
pub fn group_name<'a>(
    scan: &mut Scanner<'a>,
    is_allowed: fn(char) -> bool,
) -> Result<Option<(usize, &'a str)>> {
    let end = if scan.cursor.eat("?P<") || scan.cursor.eat("?<") {
        ">"
    } else if scan.cursor.eat("?'") {
        "'"
    } else {
        return Ok(None);
    };
    let (at, is_bytes) = (scan.cursor.offset(), scan.is_bytes());
    let name =
        scan.cursor.take_while(usize::MAX, |c| c == '_' || is_allowed(c) && (c.is_ascii() || !is_bytes));
    if name.is_empty() || !scan.cursor.eat(end) {
        return scan.refuse(scan.cursor.offset(), Kind::GroupName);
    }
    Ok(Some((at, name)))
}

/// One letter among a group's flags.
pub struct Letter {
    pub at: usize,
    pub letter: char,
    /// Whether it comes before the dash.
    pub on: bool,
}

/// Reads up to the `:` or `)` that ends the flags of the group at `group`. It knows `^`, `i`, `m`, `n`, `s`, `x`
/// and `xx`, and passes any other letter to `read_other`.
pub fn read_flags(
    scan: &mut Scanner,
    group: usize,
    mut read_other: impl FnMut(&Scanner, &mut Flags, Letter) -> Result,
) -> Result<Flags> {
    let mut flags = scan.flags;
    let resets = scan.cursor.eat("^");
    if resets {
        let Flags { unicode, ungreedy, duplicate_names, .. } = flags;
        flags = Flags { unicode, ungreedy, duplicate_names, ..Flags::default() };
    }
    let (mut on, mut doubled_x) = (true, false);
    while !scan.cursor.rest().starts_with([':', ')']) {
        let Some((at, letter)) = scan.cursor.next_at() else {
            return scan.refuse(group, Kind::UnclosedGroup);
        };
        match letter {
            '-' if on && !resets => on = false,
            'i' => flags.ignore_case = on,
            'm' => flags.multi_line = on,
            's' => flags.dot_all = on,
            'x' => {
                doubled_x |= scan.cursor.eat("x");
                (flags.verbose, flags.verbose_classes) = (on, on && doubled_x);
            }
            'n' => flags.only_named_captures = on,
            _ => read_other(scan, &mut flags, Letter { at, letter, on })?,
        }
    }
    Ok(flags)
}

/// Reads the `:` or `)` after a group's flags. Returns whether it was `)`: then no group opens, and the flags apply to
/// the rest of the enclosing one.
pub fn end_flags(scan: &mut Scanner, flags: Flags) -> bool {
    let stands_alone = scan.cursor.next() == Some(')');
    if stands_alone {
        scan.flags = flags;
        scan.leave_nothing_to_repeat();
    }
    stands_alone
}
