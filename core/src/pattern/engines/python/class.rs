//! Classes, and the places where `re` departs from its own rules.

use super::{Global, escape};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::cases::CaseRule;
use crate::pattern::points::BMP_END;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{DashAfterSet, Member, Members, Result, Scanner};

const ASTRAL_CASE: Cause = Cause::Other(
    "ignoring the case of this character or range above U+FFFF is not supported: python does so unevenly",
    Kind::CodePoint,
);
const LEADING_SHORTHAND: Cause = Cause::Other(
    "a search that starts with this shorthand inside (?a:...) or (?u:...) is not supported: python reads it both ways",
    Kind::UnknownFlag,
);

/// `ŉ`, and the first character of its capital.
const APOSTROPHE_N: (u32, u32) = (0x149, 0x2BC);

pub fn read(scan: &mut Scanner, open: usize, global: &Global) -> Result {
    let negated = scan.cursor.eat("^");
    let mut members = Members::new(DashAfterSet::Rejected);
    loop {
        let Some((at, character)) = scan.cursor.next_at() else {
            return scan.refuse(open, Kind::UnclosedClass);
        };
        match character {
            ']' if !members.is_empty() => return finish(scan, open, members.finish(), negated, global),
            '-' => members.dash(scan, at)?,
            '\\' => {
                let member = escape::in_class(scan, at)?;
                members.push(scan, at, member)?;
            }
            _ => members.push(scan, at, character.into())?,
        }
    }
}

/// Adds a class. A lone character is one too, because `re` joins alternatives of one character into a class.
pub fn finish(
    scan: &mut Scanner,
    at: usize,
    mut members: Vec<Member>,
    negated: bool,
    global: &Global,
) -> Result {
    let unicode = scan.flags.unicode;
    // A search skips to the characters of its first class, which it reads under the global flags.
    let is_read_twice = scan.source.options.search
        && !scan.follows_text()
        && unicode != global.unicode.unwrap_or(!scan.is_bytes());
    let mut gains_apostrophe_n = false;
    for &member in &members {
        match member {
            Member::Table { negated: inner, .. } if is_read_twice && (inner != negated) != unicode => {
                return scan.refuse(at, LEADING_SHORTHAND);
            }
            _ if !scan.flags.ignore_case => {}
            // In a class, it is compared with the text's small letters without being made small itself.
            Member::Code(code @ BMP_END..) if unicode && is_astral_capital(code) => {
                return scan.refuse(at, ASTRAL_CASE);
            }
            // Such a range also takes each character whose capital starts within it, whatever the a flag says.
            Member::Range(_, BMP_END..) if !unicode => return scan.refuse(at, ASTRAL_CASE),
            Member::Range(first, BMP_END..) => gains_apostrophe_n |= first <= APOSTROPHE_N.1,
            _ => {}
        }
    }
    members.extend(gains_apostrophe_n.then_some(Member::Code(APOSTROPHE_N.0)));
    scan.class(at, members, negated)
}

/// Above U+FFFF, every capital comes before its small letter.
fn is_astral_capital(code: u32) -> bool {
    CaseRule::Simple.fold(&[(code, code + 1)]).last().is_some_and(|&(_, end)| end > code + 1)
}
