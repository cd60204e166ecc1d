//! `\p{…}`. Names ignore case, spaces, dashes and underscores.

use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::tables;
use crate::pattern::syntax::{Member, Result, Scanner, is_ascii_space};

/// Reads what follows `\p` or `\P`.
pub fn read(scan: &mut Scanner, at: usize, mut negated: bool) -> Result<Member> {
    let written = if scan.cursor.eat("{") {
        negated ^= scan.cursor.eat("^");
        scan.cursor.through("}").unwrap_or("")
    } else {
        scan.cursor.take_while(1, |letter| letter.is_ascii_alphabetic())
    };
    let name = written.replace(|c| is_ascii_space(c) || c == '-' || c == '_', "").to_ascii_lowercase();
    negated ^= name == "cs";
    match table(scan, &name)? {
        Some(table) => scan.table(at, &table, negated),
        None => scan.refuse(at, Kind::UnknownProperty),
    }
}

fn table(scan: &mut Scanner, name: &str) -> Result<Option<String>> {
    let (kind, value) = name.split_once([':', '=']).map_or((None, name), |(kind, value)| (Some(kind), value));
    let own = match name {
        "any" | "cs" => tables::ANYTHING,
        "ascii" => r"\p{ASCII}",
        "l&" => r"\p{LC}",
        "xan" => tables::LETTER_OR_NUMBER,
        "xps" | "xsp" => tables::PCRE_SPACE,
        "xuc" => tables::UNIVERSAL_NAME,
        "xwd" => tables::LETTER_NUMBER_OR_UNDERSCORE,
        // regex-syntax would drop a leading "is".
        _ if value.starts_with("is") || !value.bytes().all(|byte| byte.is_ascii_alphabetic()) => {
            return Ok(None);
        }
        _ => return standard_table(scan, kind, value),
    };
    Ok(Some(own.into()))
}

fn standard_table(scan: &mut Scanner, kind: Option<&str>, value: &str) -> Result<Option<String>> {
    let script = format!(r"\p{{sc={value}}}");
    let with_extensions = format!(r"[{script}\p{{scx={value}}}]");
    let category = format!(r"\p{{gc={value}}}");
    Ok(match kind {
        Some("sc" | "script") => Some(script),
        Some("scx" | "scriptextensions") => Some(with_extensions),
        Some(_) => None,
        // A category is known only by its short name.
        None if scan.find_table(&category)?.is_some() => (value.len() <= 2).then_some(category),
        None if scan.find_table(&script)?.is_some() => Some(with_extensions),
        None => Some(format!(r"\p{{{value}}}")),
    })
}
