//! Everything that starts with a parenthesis: groups and flags.

use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::perl_style;
use crate::pattern::syntax::{Flags, Group, Opener, Result, Scanner};

pub fn open(scan: &mut Scanner, at: usize) -> Result {
    if let Some(opener) = Opener::at(scan.cursor) {
        return opener.open(scan, at);
    }
    let mut flags = scan.flags;
    if scan.cursor.eat("?P<") || scan.cursor.eat("?<") {
        name(scan, ">")?;
    } else if scan.cursor.eat("?'") {
        name(scan, "'")?;
    } else if scan.cursor.eat("?|") {
        // A branch reset changes only how captures are numbered.
    } else if scan.cursor.eat("?") {
        flags = read_flags(scan, at)?;
        if perl_style::end_flags(scan, flags) {
            return Ok(());
        }
    } else {
        scan.captures += 1;
    }
    scan.open(at, Group::Plain, flags)
}

/// Names may repeat. JavaScript allows `$` in one, and Rust `.`, `[` and `]`.
fn name(scan: &mut Scanner, end: &str) -> Result {
    let name = scan.cursor.take_while(usize::MAX, |c| c.is_alphanumeric() || "_$.[]".contains(c));
    if name.is_empty() || !scan.cursor.eat(end) {
        return scan.refuse(scan.cursor.offset(), Kind::GroupName);
    }
    scan.captures += 1;
    Ok(())
}

/// Reads up to the `:` or `)` that ends the flags.
fn read_flags(scan: &mut Scanner, group: usize) -> Result<Flags> {
    let mut flags = scan.flags;
    if scan.cursor.eat("^") {
        flags = Flags { ignore_case: false, multi_line: false, dot_all: false, verbose: false, ..flags };
    }
    let mut on = true;
    while !scan.cursor.rest().starts_with([':', ')']) {
        let Some((at, letter)) = scan.cursor.next_at() else {
            return scan.refuse(group, Kind::UnclosedGroup);
        };
        match letter {
            '-' if on => on = false,
            'i' => flags.ignore_case = on,
            'm' => flags.multi_line = on,
            's' => flags.dot_all = on,
            'x' => flags.verbose = on,
            'R' => flags.crlf = on,
            'U' => flags.ungreedy = on,
            'u' => flags.unicode = on,
            'a' if on => flags.unicode = false,
            // Automatic captures and duplicate names leave the language as it is.
            'n' | 'J' => {}
            'L' => return scan.refuse(at, Kind::LocaleFlag),
            _ => return scan.refuse(at, Kind::UnknownFlag),
        }
    }
    Ok(flags)
}
