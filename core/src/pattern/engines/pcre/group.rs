//! Groups and flags.

use super::numbering::Numbering;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::perl_style::{self, Letter};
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
    if let Some((at, name)) = perl_style::group_name(scan, char::is_alphanumeric)? {
        name_group(scan, at, name, numbering)?;
    } else if scan.cursor.eat("?|") {
        numbering.start_reset(scan);
    } else if scan.cursor.eat("?") {
        flags = read_flags(scan, at)?;
        if perl_style::end_flags(scan, flags) {
            return Ok(());
        }
    } else if !flags.only_named_captures {
        scan.captures += 1;
    }
    scan.open(at, Group::Plain, flags)
}

fn name_group<'a>(scan: &mut Scanner<'a>, at: usize, name: &'a str, numbering: &mut Numbering<'a>) -> Result {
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
    perl_style::read_flags(scan, group, |scan, flags, Letter { at, letter, on }| {
        match letter {
            'U' => flags.ungreedy = on,
            'J' => flags.duplicate_names = on,
            _ => return scan.refuse(at, Kind::UnknownFlag),
        }
        Ok(())
    })
}
