//! Groups and flags.

use super::{Reader, unsupported};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::perl_style::{self, Letter};
use crate::pattern::syntax::{Charset, Flags, Group, Opener, Result, Scanner};

const MAX_DEPTH: usize = 999;
const MAX_LOOKBEHIND: u64 = 255;
/// No character folds to more than this many.
const LONGEST_FOLD: u64 = 3;

pub struct Open {
    at: usize,
    group: Group,
    /// Whether Perl compiles the group to its contents alone, unless it has alternatives.
    is_transparent: bool,
    /// Whether it is, or lies in, an atomic group that is spelled `(*atomic:`.
    in_named_atomic: bool,
    /// Whether a character can be matched before it.
    follows_text: bool,
}

impl Reader {
    pub(super) fn open(&mut self, scan: &mut Scanner, at: usize) -> Result {
        if scan.depth() >= MAX_DEPTH {
            return scan.reject(at, "groups nested 1000 deep", Kind::Malformed);
        }
        let follows_text = scan.follows_text();
        if let Some(opener) = Opener::at(scan.cursor) {
            if ["?*", "?<*", "*na", "*non_atomic"].iter().any(|start| opener.spelling.starts_with(start)) {
                return scan.reject(at, "non-atomic lookaround", Kind::Lookahead);
            }
            let group = opener.group().unwrap_or(Group::Plain);
            match group {
                Group::Atomic => self.latest.atomic = Some(at),
                Group::Look { negated: true, .. } => self.latest.negative_lookaround = Some(at),
                Group::Look { .. } | Group::Plain => {}
            }
            let in_named_atomic = self.is_in_named_atomic() || opener.spelling == "*atomic:";
            self.enter(Open { at, group, is_transparent: false, in_named_atomic, follows_text });
            return opener.open(scan, at);
        }
        let mut flags = scan.flags;
        let captures = if let Some((at, name)) = perl_style::group_name(scan, char::is_alphanumeric)? {
            check_name(scan, at, name)?;
            true
        } else if scan.cursor.eat("?|") {
            // A branch reset changes only how captures are numbered.
            false
        } else if scan.cursor.eat("?") {
            flags = read_flags(scan, at)?;
            if perl_style::end_flags(scan, flags) {
                return Ok(());
            }
            false
        } else {
            !flags.only_named_captures
        };
        if captures {
            scan.captures += 1;
            self.latest.capture = Some(at);
        }
        let in_named_atomic = self.is_in_named_atomic();
        self.enter(Open {
            at,
            group: Group::Plain,
            is_transparent: !captures,
            in_named_atomic,
            follows_text,
        });
        scan.open(at, Group::Plain, flags)
    }

    /// Perl parses `(*atomic:…)` as it does a lookaround, though not `(?>…)`.
    pub(super) fn is_in_named_atomic(&self) -> bool {
        self.groups.last().is_some_and(|open| open.in_named_atomic)
    }

    fn enter(&mut self, open: Open) {
        if !open.is_transparent {
            self.literals.separate();
        }
        self.groups.push(open);
    }

    pub(super) fn close(&mut self, scan: &mut Scanner, at: usize) -> Result {
        let Some(open) = self.groups.pop() else { return scan.refuse(at, Kind::UnopenedGroup) };
        match open.group {
            Group::Look { behind: true, .. } => self.check_lookbehind(scan, open.at)?,
            Group::Look { negated: false, .. } if !open.follows_text => {
                self.check_first_lookahead(scan, open.at)?
            }
            _ => {}
        }
        if !open.is_transparent || scan.has_alternatives() {
            self.literals.separate();
        }
        scan.close(at)?;
        self.repeat_atom(scan, open.at)
    }

    /// Perl searches for `(?=a?)\w` only where there is an `a`, as if the lookahead needed one.
    fn check_first_lookahead(&self, scan: &Scanner, at: usize) -> Result {
        if scan.group_extent().least > 0 || self.latest.optional < Some(at) {
            return Ok(());
        }
        let message = "a leading lookahead in which everything is optional is not supported: \
                       perl 5.36 misses some of its matches";
        unsupported(scan, at, message, Kind::Lookahead)
    }

    fn check_lookbehind(&self, scan: &Scanner, at: usize) -> Result {
        let (extent, captures) = (scan.group_extent(), self.latest.capture > Some(at));
        let has_unsure_length = self.latest.long_fold > Some(at) || self.latest.empty_class > Some(at);
        if extent.most > MAX_LOOKBEHIND {
            scan.reject(at, "a lookbehind that can be longer than 255 characters", Kind::Lookbehind)
        } else if has_unsure_length && (captures || extent.most * LONGEST_FOLD > MAX_LOOKBEHIND) {
            let message = "a long or capturing lookbehind is not supported if it has an empty class, \
                           or letters that fold to or from several";
            unsupported(scan, at, message, Kind::Lookbehind)
        } else if captures && extent.least != extent.most {
            scan.reject(at, "a capture in a lookbehind whose length varies", Kind::Lookbehind)
        } else if self.latest.dropped_choice > Some(at) {
            let message = "in a lookbehind, {0} on something whose length varies is not supported";
            unsupported(scan, at, message, Kind::Lookbehind)
        } else if self.latest.atomic > Some(at) {
            let message = "in a lookbehind, an atomic group or a possessive repetition is not supported: \
                           perl 5.36 matches it unreliably";
            unsupported(scan, at, message, Kind::Lookbehind)
        } else {
            Ok(())
        }
    }
}

fn check_name(scan: &Scanner, at: usize, name: &str) -> Result {
    if name.starts_with(|first: char| first.is_ascii_digit()) {
        scan.reject(at, "a group name that starts with a digit", Kind::GroupName)
    } else if name.is_ascii() {
        Ok(())
    } else {
        unsupported(scan, at, "a group name beyond ASCII is not supported", Kind::GroupName)
    }
}

/// Reads up to the `:` or `)` that ends the flags.
fn read_flags(scan: &mut Scanner, group: usize) -> Result<Flags> {
    let start = scan.cursor;
    let resets = start.rest().starts_with('^');
    let mut named = None;
    let mut flags = perl_style::read_flags(scan, group, |scan, flags, Letter { at, letter, on }| {
        flags.charset = match (letter, named) {
            ('p', _) if on => return Ok(()),
            ('p', _) => return scan.reject(at, "turning off the p flag", Kind::UnknownFlag),
            ('c' | 'g' | 'o', _) => {
                return scan.reject(at, "the flags c, g and o inside a pattern", Kind::UnknownFlag);
            }
            ('a' | 'd' | 'l' | 'u', _) if !on => {
                return scan.reject(at, "turning off the flags a, d, l and u", Kind::UnknownFlag);
            }
            ('a', Some(Charset::Ascii)) => Charset::StrictAscii,
            ('a' | 'd' | 'l' | 'u', Some(_)) => {
                return scan.reject(at, "more than one of the flags a, aa, d, l and u", Kind::UnknownFlag);
            }
            ('l', _) => return unsupported(scan, at, "the locale flag l is not supported", Kind::LocaleFlag),
            ('a', _) => Charset::Ascii,
            ('u', _) => Charset::Unicode,
            ('d', _) if !resets => Charset::Native,
            _ => return scan.refuse(at, Kind::UnknownFlag),
        };
        named = Some(flags.charset);
        Ok(())
    })?;
    // Unlike PCRE, Perl counts two x's that stand apart.
    let letters = &start.rest()[..scan.cursor.offset() - start.offset()];
    flags.verbose_classes |= flags.verbose && letters.matches('x').count() > 1;
    if flags.charset == Charset::Native && !scan.is_bytes() {
        flags.charset = Charset::Unicode;
    }
    Ok(flags)
}
