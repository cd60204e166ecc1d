//! Bracketed classes and the POSIX forms.

use super::{escape, shorthands};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::tables;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{
    Assertion, Braces, Cursor, DashAfterSet, Member, Members, Result, Scanner, Side,
};

/// The POSIX classes that UCP changes.
const UCP_CLASSES: &[(&str, &str)] = &[
    ("alnum", tables::LETTER_OR_NUMBER),
    ("alpha", r"\pL"),
    ("blank", tables::HORIZONTAL_SPACE),
    ("cntrl", r"\p{Cc}"),
    ("digit", r"\p{Nd}"),
    ("graph", r"[\pL\pM\pN\pP\pS\p{Cf}--[\u061c\u180e\u2066-\u2069]]"),
    ("lower", r"\p{Ll}"),
    ("print", r"[\pL\pM\pN\pP\pS\p{Cf}\p{Zs}--[\u061c\u2066-\u2069]]"),
    ("punct", r"[\pP[:punct:]]"),
    ("space", tables::PCRE_SPACE),
    ("upper", r"\p{Lu}"),
    ("word", tables::LETTER_NUMBER_OR_UNDERSCORE),
];

/// What decides whether PCRE2 10.42 gets a class wrong above U+00FF. It keeps one flag for "and all of those",
/// which the negation of an ASCII set turns on.
#[derive(Default)]
struct WideCharacters {
    are_members: bool,
    /// A later POSIX class has turned the flag off again.
    are_forgotten: bool,
    has_property: bool,
}

impl WideCharacters {
    /// `spelling` starts with the member's own.
    fn note(&mut self, spelling: &str, ucp: bool) {
        let name = spelling.strip_prefix("[:").map(|name| name.trim_start_matches('^'));
        let is_ascii =
            !ucp || name.is_some_and(|name| name.starts_with("ascii") || name.starts_with("xdigit"));
        match spelling.as_bytes() {
            [b'\\', b'D' | b'S' | b'W', ..] | [b'[', b':', b'^', ..] if is_ascii => {
                (self.are_members, self.are_forgotten) = (true, false);
            }
            [b'[', b':', ..] if is_ascii => self.are_forgotten = self.are_members,
            [b'\\', b'p' | b'P', ..] => self.has_property |= !ucp,
            _ => {}
        }
    }

    fn fault(&self, negated: bool) -> Option<Cause> {
        let message = if self.are_forgotten {
            "a POSIX class after a negated set such as \\W is not supported, because pcre misreads it: put it first"
        } else if negated && self.are_members && self.has_property {
            "a negated class with both \\p and a negated set such as \\W is not supported, because pcre misreads it"
        } else {
            return None;
        };
        Some(Cause::Other(message, Kind::Malformed))
    }
}

pub fn read(scan: &mut Scanner, open: usize) -> Result {
    for (spelling, side) in [("[:<:]]", Side::Start), ("[:>:]]", Side::End)] {
        if scan.cursor.eat(spelling) {
            return word_edge(scan, open, side);
        }
    }
    if posix_form(scan.cursor).is_some() {
        return scan.reject(open, "a POSIX form outside a class: write [[:name:]]", Kind::UnknownPosixClass);
    }
    skip_ignored(scan);
    let negated = scan.cursor.eat("^");
    let mut members = Members::new(DashAfterSet::Ordinary);
    let mut wide = WideCharacters::default();
    loop {
        skip_ignored(scan);
        let spelling = scan.cursor.rest();
        if scan.cursor.eat(r"\Q") {
            scan.cursor
                .quotation()
                .try_for_each(|(at, character)| members.push(scan, at, character.into()))?;
            continue;
        }
        let Some((at, character)) = scan.cursor.next_at() else {
            return scan.refuse(open, Kind::UnclosedClass);
        };
        let member = match character {
            ']' if !members.is_empty() => break,
            '-' => {
                members.dash(scan, at)?;
                continue;
            }
            '\\' => escape::in_class(scan, at)?,
            '[' => posix_class(scan, at)?.unwrap_or(character.into()),
            _ => character.into(),
        };
        if let Member::Table { .. } = member {
            if matches!(scan.cursor.rest().as_bytes(), [b'-', next, ..] if *next != b']') {
                return members.reject_set(scan, at);
            }
            wide.note(spelling, scan.flags.unicode);
        }
        members.push(scan, at, member)?;
    }
    match wide.fault(negated).filter(|_| !scan.is_bytes()) {
        Some(fault) => scan.refuse(open, fault),
        None => scan.class(open, members.finish(), negated),
    }
}

fn skip_ignored(scan: &mut Scanner) {
    scan.cursor.skip_empty_quotations();
    while scan.flags.verbose_classes && (scan.cursor.eat(" ") || scan.cursor.eat("\t")) {
        scan.cursor.skip_empty_quotations();
    }
}

/// PCRE reads `[[:<:]]` as `\b(?=\w)`, and a repetition after it would repeat only the lookahead.
fn word_edge(scan: &mut Scanner, at: usize, side: Side) -> Result {
    super::skip_ignored(scan)?;
    let mut ahead = scan.cursor;
    if ahead.rest().starts_with(['*', '+', '?'])
        || ahead.eat("{") && Braces::read(ahead).is_some_and(|braces| braces.is_classic())
    {
        let message = "a repetition of [[:<:]] or [[:>:]] is not supported: pcre repeats only half of it";
        return scan.refuse(at, Cause::Other(message, Kind::WordBoundary));
    }
    scan.assertion(at, Assertion::Word { side, word: shorthands(scan).word })
}

/// Looks ahead from just after `[` for `[:name:]`, `[.name.]` or `[=name=]`. Returns the mark, the name and
/// what follows.
fn posix_form(mut cursor: Cursor<'_>) -> Option<(char, &str, Cursor<'_>)> {
    let mark = cursor.next().filter(|mark| ":.=".contains(*mark))?;
    let start = cursor;
    loop {
        let length = cursor.offset() - start.offset();
        match (cursor.next()?, cursor.peek()?) {
            ('\\', ']' | '\\') => _ = cursor.next(),
            (']', _) => return None,
            ('[', next) if next == mark => return None,
            (last, ']') if last == mark => {
                cursor.next();
                return Some((mark, &start.rest()[..length], cursor));
            }
            _ => {}
        }
    }
}

fn posix_class(scan: &mut Scanner, at: usize) -> Result<Option<Member>> {
    let Some((mark, name, after)) = posix_form(scan.cursor) else { return Ok(None) };
    if mark != ':' {
        return scan.reject(at, "a POSIX collating element", Kind::UnknownPosixClass);
    }
    scan.cursor = after;
    let (negated, name) = name.strip_prefix('^').map_or((false, name), |name| (true, name));
    let table = match UCP_CLASSES.iter().find(|&&(known, _)| scan.flags.unicode && known == name) {
        Some(&(_, table)) => Some(table.into()),
        None if scan.flags.ignore_case && matches!(name, "lower" | "upper") => tables::posix("alpha"),
        None => tables::posix(name),
    };
    let Some(table) = table else { return scan.refuse(at, Kind::UnknownPosixClass) };
    scan.table(at, &table, negated).map(Some)
}
