//! What the flags `d`, `u`, `a` and `aa` do to shorthands and to case.

use super::unsupported;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::cases::CaseRule;
use crate::pattern::engines::tables::Shorthands;
use crate::pattern::syntax::{Charset, Folding, Member, Result, Scanner, TableFolding};

pub fn folding(scan: &Scanner) -> Folding {
    let rule = match scan.flags.charset {
        Charset::Native => CaseRule::Ascii,
        Charset::Unicode | Charset::Ascii => CaseRule::Simple,
        Charset::StrictAscii => CaseRule::SimpleApartFromAscii,
    };
    Folding { rule, tables: TableFolding::Never }
}

pub fn shorthands(scan: &Scanner) -> Shorthands {
    if scan.flags.charset == Charset::Unicode { Shorthands::UNICODE } else { Shorthands::ASCII }
}

/// A property, `\N{U+HEX}` or a character above U+00FF turns `d` into `u`. How much of the pattern that affects
/// depends on where Perl's parser starts again, so a pattern in which it could matter is refused.
#[derive(Default)]
pub struct NativeUse {
    /// Whether `d` was in force at a spelling that `u` reads otherwise.
    matters: bool,
    unicode_asked_at: Option<usize>,
}

impl NativeUse {
    /// Notes a shorthand, a word boundary or a POSIX class.
    pub fn note_set(&mut self, scan: &Scanner) {
        self.matters |= scan.flags.charset == Charset::Native;
    }

    /// Notes a character or a range.
    pub fn note_member(&mut self, scan: &Scanner, at: usize, member: Member) {
        let (Member::Code(last) | Member::Range(_, last)) = member else { return };
        // Under `u`, `ss` also matches the byte of `ß`.
        if scan.flags.ignore_case && (last > 0x7F || last | 0x20 == u32::from('s')) {
            self.note_set(scan);
        }
        if last > 0xFF {
            self.ask_for_unicode(at);
        }
    }

    pub fn ask_for_unicode(&mut self, at: usize) {
        self.unicode_asked_at.get_or_insert(at);
    }

    pub fn check(&self, scan: &Scanner) -> Result {
        let Some(at) = self.unicode_asked_at.filter(|_| self.matters) else { return Ok(()) };
        let message = "on bytes, this turns on Unicode rules for other parts of the pattern, \
                       which is not supported: start the pattern with (?u), (?a) or (?aa)";
        unsupported(scan, at, message, Kind::Malformed)
    }
}
