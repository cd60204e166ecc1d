//! Groups and flags.

use super::numbering::Numbering;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{Flags, Group, Opener, Result, Scanner};

const MAX_DEPTH: usize = 250;
const MAX_NAME_BYTES: usize = 32;

pub fn open<'a>(scan: &mut Scanner<'a>, at: usize, numbering: &mut Numbering<'a>) -> Result {
    if scan.depth() >= MAX_DEPTH {
        return scan.reject(at, "groups nested more than 250 deep", Kind::Malformed);
    }
    if let Some(opener) = Opener::at(scan.cursor) {
        return opener.open(scan, at);
    }
    let mut flags = scan.flags;
    if scan.cursor.eat("?P<") || scan.cursor.eat("?<") {
        name(scan, ">", numbering)?;
    } else if scan.cursor.eat("?'") {
        name(scan, "'", numbering)?;
    } else if scan.cursor.eat("?|") {
        numbering.start_reset(scan);
    } else if scan.cursor.eat("?") {
        flags = read_flags(scan, at)?;
        if scan.cursor.next() == Some(')') {
            scan.flags = flags;
            scan.leave_nothing_to_repeat();
            return Ok(());
        }
    } else if !flags.only_named_captures {
        scan.captures += 1;
    }
    scan.open(at, Group::Plain, flags)
}

fn name<'a>(scan: &mut Scanner<'a>, end: &str, numbering: &mut Numbering<'a>) -> Result {
    let (at, is_bytes) = (scan.cursor.offset(), scan.is_bytes());
    let name = scan
        .cursor
        .take_while(usize::MAX, |c| c == '_' || c.is_alphanumeric() && (c.is_ascii() || !is_bytes));
    if name.is_empty() || !scan.cursor.eat(end) {
        return scan.refuse(scan.cursor.offset(), Kind::GroupName);
    }
    if name.starts_with(char::is_numeric) || name.len() > MAX_NAME_BYTES {
        return scan.reject(
            at,
            "a group name that starts with a digit or has over 32 bytes",
            Kind::GroupName,
        );
    }
    numbering.name_group(scan, at, name)
}

/// Reads up to the `:` or `)` that ends the flags.
fn read_flags(scan: &mut Scanner, group: usize) -> Result<Flags> {
    let mut flags = scan.flags;
    let resets = scan.cursor.eat("^");
    if resets {
        let Flags { unicode, ungreedy, duplicate_names, .. } = flags;
        flags = Flags { unicode, ungreedy, duplicate_names, ..Flags::default() };
    }
    let (mut on, mut doubled_x) = (true, false);
    while !scan.cursor.rest().starts_with([':', ')']) {
        let Some((at, letter)) = scan.cursor.next_at() else {
            return scan.refuse(group, Kind::UnclosedGroup);
        };
        match letter {
            '-' if on && !resets => on = false,
            'i' => flags.ignore_case = on,
            'm' => flags.multi_line = on,
            's' => flags.dot_all = on,
            'x' => {
                doubled_x |= scan.cursor.eat("x");
                (flags.verbose, flags.verbose_classes) = (on, on && doubled_x);
            }
            'U' => flags.ungreedy = on,
            'J' => flags.duplicate_names = on,
            'n' => flags.only_named_captures = on,
            _ => return scan.refuse(at, Kind::UnknownFlag),
        }
    }
    Ok(flags)
}
