//! Bracketed classes.

use super::escape;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::tables;
use crate::pattern::syntax::{DashAfterSet, Member, Members, Result, Scanner};

/// `last_posix_end` is the offset of the pattern's last `:]`. Any `[:` before that starts a POSIX class.
pub fn read(scan: &mut Scanner, open: usize, last_posix_end: Option<usize>) -> Result {
    let negated = scan.cursor.eat("^");
    let mut members = Members::new(DashAfterSet::Ordinary);
    loop {
        let Some((at, character)) = scan.cursor.next_at() else {
            return scan.refuse(open, Kind::UnclosedClass);
        };
        let member = match character {
            ']' if !members.is_empty() => return scan.class(open, members.finish(), negated),
            '-' => {
                members.dash(scan, at)?;
                continue;
            }
            '\\' => escape::member(scan, at)?,
            '[' if !members.is_in_range() && last_posix_end > Some(at + 1) && scan.cursor.eat(":") => {
                posix_class(scan, at)?
            }
            _ => character.into(),
        };
        members.push(scan, at, member)?;
    }
}

fn posix_class(scan: &mut Scanner, at: usize) -> Result<Member> {
    let negated = scan.cursor.eat("^");
    match scan.cursor.through(":]").and_then(tables::posix) {
        Some(table) => scan.table(at, &table, negated),
        None => scan.refuse(at, Kind::UnknownPosixClass),
    }
}
