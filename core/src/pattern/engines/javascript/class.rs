//! Bracketed classes, without the `v` flag.

use super::{escape, units};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{DashAfterSet, Members, Result, Scanner};

pub fn read(scan: &mut Scanner, open: usize, first_k: &mut Option<usize>) -> Result {
    let negated = scan.cursor.eat("^");
    let mut members =
        Members::new(if scan.flags.unicode { DashAfterSet::Rejected } else { DashAfterSet::ThreeMembers });
    loop {
        let Some((at, character)) = scan.cursor.next_at() else {
            return scan.refuse(open, Kind::UnclosedClass);
        };
        let member = match character {
            ']' => return scan.class(open, members.finish(), negated),
            '-' => {
                members.dash(scan, at)?;
                continue;
            }
            '\\' if scan.flags.unicode => escape::in_unicode_class(scan, at, "-")?,
            '\\' => escape::legacy(scan, at, true, first_k)?,
            _ => character.into(),
        };
        units(scan, member).try_for_each(|unit| members.push(scan, at, unit))?;
    }
}
