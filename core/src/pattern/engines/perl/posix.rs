//! POSIX classes such as `[:alpha:]`, and the spellings that Perl warns of because they resemble one.

use std::ops::Range;

use zeroize::Zeroizing;

use super::{is_blank, property, unsupported};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{Charset, Cursor, Member, Result, Scanner};

/// Looks ahead from just after `[` for `:name:]` or `:^name:]`. Returns whether it is negated, its name and what
/// follows it. Perl takes a name of under three characters for plain members.
fn named_form(mut cursor: Cursor<'_>) -> Option<(bool, &str, Cursor<'_>)> {
    let negated = cursor.eat(":").then(|| cursor.eat("^"))?;
    let name = cursor.take_while(LONGEST_NAME, |letter| letter.is_ascii_lowercase());
    (name.len() >= 3 && cursor.eat(":]")).then_some((negated, name, cursor))
}

/// Looks ahead from just after `[` for the rest of `[.name.]` or `[=name=]`, and returns the length of the name.
fn reserved_form(mut cursor: Cursor) -> Option<usize> {
    let end = if cursor.eat(".") { ".]" } else { cursor.eat("=").then_some("=]")? };
    let mut after_one = cursor;
    if after_one.next().is_some_and(|only| only.is_ascii()) && after_one.eat(end) {
        return Some(1);
    }
    let name = cursor.take_while(usize::MAX, |c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    cursor.eat(end).then_some(name.len())
}

/// Comes before the first member of the class that opens at `open`.
pub fn check_outside_class(scan: &Scanner, open: usize) -> Result {
    if named_form(scan.cursor).is_some() || reserved_form(scan.cursor).is_some_and(|length| length > 0) {
        return scan.reject(open, "a POSIX form outside a class: write [[:name:]]", Kind::UnknownPosixClass);
    }
    Ok(())
}

/// Reads the POSIX class that the `[` at `at` starts, if it starts one.
pub fn read(scan: &mut Scanner, at: usize) -> Result<Option<Member>> {
    if reserved_form(scan.cursor).is_some() {
        return scan.reject(at, "a POSIX collating element", Kind::UnknownPosixClass);
    }
    let Some((negated, name, after)) = named_form(scan.cursor) else { return Ok(None) };
    let is_unicode = scan.flags.charset == Charset::Unicode;
    let Some(table) = property::posix(name, is_unicode, scan.flags.ignore_case) else {
        return scan.refuse(at, Kind::UnknownPosixClass);
    };
    scan.cursor = after;
    scan.table(at, &table, negated).map(Some)
}

const LONGEST_NAME: usize = 8;

/// Finds what may be a misspelled POSIX class, such as `[[:alpha]]` or `[a:digit:]`.
///
/// Perl guesses at these by likeness, and warns of them. The test here is simpler and catches more than Perl's does.
pub struct Lookalikes<'a> {
    /// Just after the bracket that opens the class.
    start: Cursor<'a>,
    /// The offsets of the POSIX classes that are spelled properly.
    proper: Vec<Range<usize>>,
}

impl<'a> Lookalikes<'a> {
    pub fn new(start: Cursor<'a>) -> Self {
        Self { start, proper: Vec::new() }
    }

    pub fn skip(&mut self, proper: Range<usize>) {
        self.proper.push(proper);
    }

    /// Comes just after the class that opens at `open`.
    pub fn check(&self, scan: &Scanner, open: usize) -> Result {
        let mut text = Zeroizing::new(Vec::new());
        let (mut cursor, mut proper) = (self.start, self.proper.iter().peekable());
        while let Some((at, character)) = cursor.next_at().filter(|&(at, _)| at < scan.cursor.offset()) {
            proper.next_if(|range| range.end <= at);
            if proper.peek().is_some_and(|range| range.contains(&at)) {
                text.push('\0');
            } else if !is_blank(character) {
                text.push(character.to_ascii_lowercase());
            }
        }
        if has_misspelled_name(&text) || has_colons_around_name(&text) {
            let message = "a class that resembles a misspelled POSIX class is not supported, \
                           because perl warns of many: correct it, or put its members in another order";
            return unsupported(scan, open, message, Kind::UnknownPosixClass);
        }
        Ok(())
    }
}

/// Whether the class has a mark of a POSIX form, and something within one slip of a class's name.
fn has_misspelled_name(text: &[char]) -> bool {
    let has_mark = text.iter().enumerate().any(|(at, &c)| "[:;.=".contains(c) || c == '^' && at > 0);
    let starts_with_name =
        |start: usize| property::POSIX_NAMES.iter().any(|name| resembles(&text[start..], name.as_bytes(), 1));
    has_mark && (0..text.len()).any(starts_with_name)
}

/// Whether the class has a short stretch that starts like a POSIX class and ends like one, with letters between.
fn has_colons_around_name(text: &[char]) -> bool {
    let is_colon = |character: char| matches!(character, ':' | ';');
    (0..text.len()).filter(|&at| is_colon(text[at])).any(|colon| {
        let opens = matches!(text[..colon], [] | [.., '['] | ['^'] | [.., '[', '^']);
        let after = &text[colon + 1..text.len().min(colon + 2 * LONGEST_NAME)];
        let end = after.windows(2).position(|pair| is_colon(pair[0]) && pair[1] == ']');
        opens && end.is_some_and(|length| length >= 3)
    })
}

/// Whether `text` starts with `name`, but for at most `slips` characters that are added, dropped, changed or swapped.
fn resembles(text: &[char], name: &[u8], slips: u32) -> bool {
    let same = text.iter().zip(name).take_while(|&(&a, &b)| a == char::from(b)).count();
    let (text, name) = (&text[same..], &name[same..]);
    let after = |skipped_text: usize, skipped_name: usize| {
        let rests = text.get(skipped_text..).zip(name.get(skipped_name..));
        rests.is_some_and(|(text, name)| resembles(text, name, slips - 1))
    };
    let is_swap =
        matches!((text, name), ([a, b, ..], [c, d, ..]) if (*a, *b) == (char::from(*d), char::from(*c)));
    name.is_empty() || slips > 0 && (after(1, 0) || after(0, 1) || after(1, 1) || is_swap && after(2, 2))
}
