//! Repetitions, and the braces that start none.

use super::{Reader, is_blank, skip_ignored, unsupported};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{Braces, Count, Cursor, Greed, Last, Result, Scanner};

const MAX_COUNT: u32 = 65_534;
/// Perl warns of a higher count on something that matches no characters, as it does of `*`.
const MAX_IDLE_COUNT: u32 = 21_845;

const IDLE_COUNT: &str =
    "a count on something that matches no characters is not supported: perl warns of it in most places";

pub const ONCE: Count = Count { min: 1, max: Some(1) };

/// Looks ahead from just after `{` for a count. It needs one number at least, and may have spaces and tabs.
pub fn braces(cursor: Cursor<'_>) -> Option<Braces<'_>> {
    let braces = Braces::read(cursor)?;
    let inside = &cursor.rest()[..braces.after.offset() - cursor.offset()];
    let has_number = inside.contains(|character: char| character.is_ascii_digit());
    (has_number && inside.chars().all(|character| character > ' ' || is_blank(character))).then_some(braces)
}

/// The count that comes next, if one does.
pub fn next_count(mut cursor: Cursor) -> Option<Count> {
    match cursor.next()? {
        operator @ ('*' | '+' | '?') => Some(Count::of_operator(operator)),
        '{' => braces(cursor).map(|braces| braces.count()),
        _ => None,
    }
}

pub fn reject_second(scan: &Scanner, at: usize) -> Result {
    scan.reject(at, "a repetition of a repetition", Kind::NothingToRepeat)
}

impl Reader {
    /// Reads a `{` that repeats nothing. Perl takes it for a character, but in most places with a warning.
    pub(super) fn brace(&mut self, scan: &mut Scanner, at: usize) -> Result {
        self.end_literals(scan)?;
        let has_text_start = self.latest.text_start >= Some(self.last_atom);
        match scan.last() {
            Last::Repetition if braces(scan.cursor).is_some() => reject_second(scan, at),
            Last::Nothing | Last::Repetition => self.literal(scan, at, '{'.into()),
            Last::Anchor if has_text_start => self.literal(scan, at, '{'.into()),
            // Perl gives no warning if the group compiles to something that starts with that anchor.
            Last::Atom if has_text_start => {
                let message = "an unescaped left brace after a group with ^ is not supported: write \\{";
                unsupported(scan, at, message, Kind::Malformed)
            }
            _ => reject_brace(scan, at),
        }
    }

    /// Reads the repetition, if there is one, of the atom that starts at `atom` and has just been read.
    pub(super) fn repeat_atom(&mut self, scan: &mut Scanner, atom: usize) -> Result {
        self.last_atom = atom;
        skip_ignored(scan)?;
        let at = scan.cursor.offset();
        let Some(count) = next_count(scan.cursor) else { return Ok(()) };
        if scan.cursor.next() == Some('{')
            && let Some(braces) = braces(scan.cursor)
        {
            if braces.has_leading_zero() {
                return scan.reject(at, "a count with a leading zero", Kind::Malformed);
            }
            scan.cursor = braces.after;
        }
        if count.largest() > MAX_COUNT {
            return scan.reject(at, "a count above 65534", Kind::Malformed);
        }
        skip_ignored(scan)?;
        let greed = Greed::read(&mut scan.cursor);
        if greed == Greed::Lazy && count.max == Some(count.min) {
            return scan.reject(at, "a lazy mark on a fixed count", Kind::Malformed);
        }
        self.check_width(scan, atom, at, count)?;
        if count.min == 0 {
            self.latest.optional = Some(at);
        }
        if count.max == Some(0) {
            self.check_zero_count(scan, at)?;
        }
        if greed == Greed::Possessive {
            self.latest.atomic = Some(at);
        }
        if count != ONCE {
            self.literals.separate();
        }
        scan.repeat(at, count, greed)
    }

    fn check_zero_count(&mut self, scan: &Scanner, at: usize) -> Result {
        let extent = scan.last_extent();
        if !extent.rigid {
            self.latest.dropped_choice = Some(at);
        }
        if extent.most == 1 && !scan.is_bytes() {
            let message = "{0} on one character is not supported: perl 5.36 may still match that character";
            return unsupported(scan, at, message, Kind::Malformed);
        }
        Ok(())
    }

    /// Perl warns of most repetitions of something that matches no characters.
    fn check_width(&mut self, scan: &Scanner, atom: usize, at: usize, count: Count) -> Result {
        let extent = scan.last_extent();
        let is_optional = count.min == 0 && count.max != Some(0);
        if extent.most == 0 && count.max.is_none_or(|max| max > MAX_IDLE_COUNT) {
            let feature = "an unbounded repetition of something that matches no characters";
            scan.reject(at, feature, Kind::NothingToRepeat)
        } else if self.latest.empty_class >= Some(atom) {
            let message = "a repetition of a class with no members is not supported: perl warns of some";
            unsupported(scan, at, message, Kind::NothingToRepeat)
        } else if extent.most > 0 || is_optional {
            Ok(())
        } else if self.is_studied(scan) && scan.last() != Last::Atom && self.latest.capture < Some(atom) {
            self.idle_count.get_or_insert(at);
            Ok(())
        } else {
            unsupported(scan, at, IDLE_COUNT, Kind::NothingToRepeat)
        }
    }

    /// Whether Perl's optimizer is sure to look at this place. It stops at what can never match, such as `(?!)`.
    fn is_studied(&self, scan: &Scanner) -> bool {
        scan.depth() == 0 && self.latest.empty_class.or(self.latest.negative_lookaround).is_none()
    }

    /// Comes at the end, because Perl's optimizer gives this warning only if the pattern has no alternatives.
    pub(super) fn check_idle_count(&self, scan: &Scanner) -> Result {
        match self.idle_count {
            Some(at) if scan.has_alternatives() => unsupported(scan, at, IDLE_COUNT, Kind::NothingToRepeat),
            Some(at) => {
                scan.reject(at, "a count on something that matches no characters", Kind::NothingToRepeat)
            }
            None => Ok(()),
        }
    }
}

pub fn reject_brace<T>(scan: &Scanner, at: usize) -> Result<T> {
    scan.reject(at, "an unescaped left brace here: write \\{", Kind::Malformed)
}
