//! Groups and flags.

use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{Group, Opener, Result, Scanner};

pub fn open(scan: &mut Scanner, at: usize) -> Result {
    if let Some(opener) = Opener::at(scan.cursor) {
        return opener.reject(scan, at);
    }
    if scan.cursor.eat("?P<") || scan.cursor.eat("?<") {
        let name = scan.cursor.take_while(usize::MAX, |c| c == '_' || c.is_ascii_alphanumeric());
        if name.is_empty() || !scan.cursor.eat(">") {
            return scan.refuse(scan.cursor.offset(), Kind::GroupName);
        }
    } else if scan.cursor.eat("?#") {
        return scan.reject(at, "a comment group", Kind::UnknownFlag);
    } else if scan.cursor.eat("?") {
        return flags(scan, at);
    }
    scan.open(at, Group::Plain, scan.flags)
}

fn flags(scan: &mut Scanner, group: usize) -> Result {
    let (mut flags, mut on) = (scan.flags, true);
    loop {
        let Some((at, letter)) = scan.cursor.next_at() else {
            return scan.refuse(group, Kind::UnclosedGroup);
        };
        match letter {
            '-' if on && !scan.cursor.rest().starts_with([':', ')']) => on = false,
            'i' => flags.ignore_case = on,
            'm' => flags.multi_line = on,
            's' => flags.dot_all = on,
            'U' => flags.ungreedy = on,
            ':' => return scan.open(group, Group::Plain, flags),
            ')' => {
                scan.flags = flags;
                return Ok(());
            }
            'x' => return scan.reject(at, "the x flag", Kind::UnknownFlag),
            _ => return scan.refuse(at, Kind::UnknownFlag),
        }
    }
}
