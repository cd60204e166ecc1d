//! Groups and flags.

use super::Global;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::syntax::{Group, Opener, Result, Scanner};

const OPENERS: &[&str] = &["?=", "?!", "?<=", "?<!", "?>", "?P=", "?("];

pub fn open(scan: &mut Scanner, at: usize, global: &mut Global) -> Result {
    if let Some(opener) = Opener::at(scan.cursor) {
        return opener.open_if_among(OPENERS, scan, at);
    }
    if scan.cursor.eat("?P<") {
        name(scan)?;
    } else if scan.cursor.eat("?<") || scan.cursor.eat("?'") {
        return scan.reject(at, "this spelling of a named group: write (?P<name>...)", Kind::GroupName);
    } else if !scan.cursor.eat("?:") && scan.cursor.eat("?") {
        return flags(scan, at, global);
    }
    scan.open(at, Group::Plain, scan.flags)
}

fn name(scan: &mut Scanner) -> Result {
    let at = scan.cursor.offset();
    let name = scan.cursor.take_while(usize::MAX, |c| c == '_' || c.is_alphanumeric());
    if name.is_empty() || !scan.cursor.eat(">") {
        scan.refuse(scan.cursor.offset(), Kind::GroupName)
    } else if name.starts_with(char::is_numeric) {
        scan.reject(at, "a group name that starts with a digit", Kind::GroupName)
    } else if !scan.name_group(name) {
        scan.reject(at, "two groups of one name", Kind::GroupName)
    } else {
        Ok(())
    }
}

/// Reads `(?on)` or `(?on-off:`, from just after the question mark.
fn flags(scan: &mut Scanner, group: usize, global: &mut Global) -> Result {
    let start = scan.cursor.offset();
    let on = scan.cursor.take_while(usize::MAX, |letter| "imsxauL".contains(letter));
    let off =
        scan.cursor.eat("-").then(|| scan.cursor.take_while(usize::MAX, |letter| "imsx".contains(letter)));
    if let Some(locale) = on.find('L') {
        return scan.refuse(start + locale, Kind::LocaleFlag);
    }
    let is_global = match scan.cursor.next_at() {
        Some((_, ':')) if off != Some("") => false,
        Some((_, ')')) if off.is_none() && !on.is_empty() => true,
        Some((_, ')')) if off.is_some() => {
            return scan.reject(
                group,
                "turning a flag off outside a group: write (?-i:...)",
                Kind::UnknownFlag,
            );
        }
        Some((at, _)) => return scan.refuse(at, Kind::UnknownFlag),
        None => return scan.refuse(group, Kind::UnclosedGroup),
    };
    let mut flags = scan.flags;
    let switches = [
        ('i', &mut flags.ignore_case),
        ('m', &mut flags.multi_line),
        ('s', &mut flags.dot_all),
        ('x', &mut flags.verbose),
    ];
    for (letter, flag) in switches {
        match (on.contains(letter), off.is_some_and(|off| off.contains(letter))) {
            (true, true) => {
                return scan.reject(group, "a flag that is turned both on and off", Kind::UnknownFlag);
            }
            (false, false) => {}
            (is_on, _) => *flag = is_on,
        }
    }
    let earlier = global.unicode.filter(|_| is_global);
    let (ascii, unicode) =
        (on.contains('a') || earlier == Some(false), on.contains('u') || earlier == Some(true));
    if unicode && (ascii || scan.is_bytes()) {
        return scan.reject(group, "the u flag with the a flag, or on bytes", Kind::UnknownFlag);
    }
    flags.unicode = unicode || (flags.unicode && !ascii);
    if !is_global {
        return scan.open(group, Group::Plain, flags);
    }
    if !scan.is_at_start() {
        return scan.reject(group, "flags after the start of the pattern: write (?i:...)", Kind::UnknownFlag);
    }
    global.unicode = (ascii || unicode).then_some(unicode);
    scan.flags = flags;
    Ok(())
}
