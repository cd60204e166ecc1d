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
    match reserved_form(scan.cursor) {
        // Perl passes over `[..]` and `[==]` only at the end of the pattern.
        Some(0) if scan.cursor.rest().len() > "..]".len() => refuse_lookalike(scan, open),
        None | Some(0) if named_form(scan.cursor).is_none() => Ok(()),
        // Whether Perl warns then depends on the blanks that were skipped.
        _ if scan.flags.verbose_classes => refuse_lookalike(scan, open),
        _ => scan.reject(open, "a POSIX form outside a class: write [[:name:]]", Kind::UnknownPosixClass),
    }
}

/// Reads the POSIX class that the `[` at `at` starts, if it starts one.
pub fn read(scan: &mut Scanner, at: usize) -> Result<Option<Member>> {
    match reserved_form(scan.cursor) {
        Some(0) => return refuse_lookalike(scan, at),
        Some(_) => return scan.reject(at, "a POSIX collating element", Kind::UnknownPosixClass),
        None => {}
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
/// How many characters after a colon may be part of a misspelled name and its end.
const REACH: usize = 20;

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
        let (length, is_negated) = (text.len(), self.start.peek() == Some('^'));
        // Perl's search for the end of a name does not stop at the end of the class.
        text.extend(scan.cursor.rest().chars().take(REACH).filter(|&c| !is_blank(c)));
        if has_misspelled_name(&text[usize::from(is_negated)..length])
            || has_colons_around_name(&text, length)
        {
            return refuse_lookalike(scan, open);
        }
        // Perl takes the second caret of `[^^[:alpha:]]` for the start of a POSIX form.
        if text.starts_with(&['^', '^']) && !self.proper.is_empty() {
            return refuse_lookalike(scan, open);
        }
        Ok(())
    }
}

fn refuse_lookalike<T>(scan: &Scanner, at: usize) -> Result<T> {
    let message = "a class that resembles a misspelled POSIX class is not supported, \
                   because perl warns of many: correct it, or put its members in another order";
    unsupported(scan, at, message, Kind::UnknownPosixClass)
}

/// Whether the class has a mark of a POSIX form, and something within one slip of a class's name.
fn has_misspelled_name(text: &[char]) -> bool {
    let has_mark = text.iter().any(|&character| "[:;.=^".contains(character));
    let starts_with_name =
        |start: usize| property::POSIX_NAMES.iter().any(|name| resembles(&text[start..], name.as_bytes(), 1));
    has_mark && (0..text.len()).any(starts_with_name)
}

/// Whether a short stretch starts like a POSIX class and ends like one. The class is the first `length` of `text`.
fn has_colons_around_name(text: &[char], length: usize) -> bool {
    let is_colon = |character: char| matches!(character, ':' | ';');
    (0..length).filter(|&at| is_colon(text[at])).any(|colon| {
        let opens = matches!(text[..colon], [] | [.., '['] | ['^'] | [.., '[', '^']);
        let after = &text[colon + 1..text.len().min(colon + REACH)];
        let end = after.windows(2).position(|pair| is_colon(pair[0]) && pair[1] == ']');
        // Beyond the class, Perl gives up at a second bracket.
        let is_in_reach = |end: usize| {
            colon + end + 2 < length || after[..end].iter().filter(|&&c| c == '[' || c == ']').count() < 2
        };
        opens && end.is_some_and(|end| end >= 3 && is_in_reach(end))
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
