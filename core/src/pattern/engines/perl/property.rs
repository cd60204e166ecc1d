//! `\p{…}`, and the tables of the POSIX classes. A name ignores case, spaces, dashes and underscores.

use super::escape::in_braces;
use super::unsupported;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::engines::tables;
use crate::pattern::syntax::{Member, Result, Scanner, is_ascii_space};

pub const BLANK: &str = r"[\t\p{Zs}]";
const CASED: &str = r"\p{Cased}";
const CASED_LETTER: &str = r"\p{LC}";
const UNKNOWN: &str = "this Unicode property is unknown, or is one of perl's that are not supported";

pub const POSIX_NAMES: [&str; 14] = [
    "alnum", "alpha", "ascii", "blank", "cntrl", "digit", "graph", "lower", "print", "punct", "space",
    "upper", "word", "xdigit",
];

/// The binary properties that are read. regex-syntax has others, some of which Perl rejects.
const BINARY: &str = "ahex alphabetic asciihexdigit assigned bidic bidicontrol cased caseignorable dash \
    defaultignorablecodepoint di dia diacritic emoji emojicomponent emojimodifier emojimodifierbase emojipresentation \
    ext extendedpictographic extender hex hexdigit idc idcontinue ideo ideographic ids idstart joinc joincontrol math \
    nchar noncharactercodepoint patsyn patternsyntax patternwhitespace patws qmark quotationmark radical \
    regionalindicator uideo unifiedideograph variationselector vs whitespace wspace xidc xidcontinue xids xidstart";

/// The table of a POSIX class, in its Unicode or its ASCII meaning.
pub fn posix(name: &str, is_unicode: bool, ignore_case: bool) -> Option<String> {
    let table = match name {
        "lower" | "upper" if ignore_case && !is_unicode => return tables::posix("alpha"),
        _ if !is_unicode => return tables::posix(name),
        "lower" | "upper" if ignore_case => CASED,
        "alnum" => r"[\p{Alphabetic}\p{Nd}]",
        "alpha" => r"\p{Alphabetic}",
        "ascii" => r"\p{ASCII}",
        "blank" => BLANK,
        "cntrl" => r"\p{Cc}",
        "digit" => r"\d",
        "graph" => r"[^\s\p{Cc}\p{Cn}]",
        "lower" => r"\p{Lowercase}",
        "print" => r"[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}]",
        "punct" => r"[\pP[:punct:]]",
        "space" => r"\s",
        "upper" => r"\p{Uppercase}",
        "word" => r"\w",
        "xdigit" => r"\p{Hex_Digit}",
        _ => return None,
    };
    Some(table.into())
}

/// Reads what follows `\p` or `\P`.
pub fn read(scan: &mut Scanner, at: usize, mut negated: bool) -> Result<Member> {
    let written = match scan.cursor.peek() {
        Some('{') => in_braces(&mut scan.cursor).unwrap_or(""),
        _ => scan.cursor.take_while(1, |letter| letter.is_ascii_alphabetic()),
    };
    let written = written.strip_prefix('^').inspect(|_| negated = !negated).unwrap_or(written);
    if written.is_empty() {
        return scan.refuse(at, Kind::UnknownProperty);
    }
    let mut name = written.replace(|c| is_ascii_space(c) || c == '-' || c == '_', "").to_ascii_lowercase();
    // Here alone an underscore counts: `L_` is `L&`. Perl gives looser spellings, such as `IsL_`, other members.
    let value = written.rsplit([':', '=']).next().unwrap_or(written);
    if value.contains('_') && ["l", "isl"].contains(&name.rsplit([':', '=']).next().unwrap_or("")) {
        if name.starts_with("is") || !value.eq_ignore_ascii_case("l_") {
            return unsupported(scan, at, UNKNOWN, Kind::UnknownProperty);
        }
        name.push('&');
    }
    negated ^= matches!(name.as_str(), "cs" | "surrogate");
    match table(scan, &name)? {
        Some(table) => scan.table(at, &table, negated),
        None => unsupported(scan, at, UNKNOWN, Kind::UnknownProperty),
    }
}

fn table(scan: &mut Scanner, name: &str) -> Result<Option<String>> {
    if matches!(name, "cs" | "surrogate") {
        return Ok(Some(tables::ANYTHING.into()));
    }
    let name = name.strip_prefix("is").unwrap_or(name);
    let (kind, value) = name.split_once([':', '=']).map_or((None, name), |(kind, value)| (Some(kind), value));
    // regex-syntax would drop a second "is".
    if value.starts_with("is") || !(value == "l&" || value.bytes().all(|byte| byte.is_ascii_alphabetic())) {
        return Ok(None);
    }
    match kind {
        Some("gc" | "category" | "generalcategory") => category(scan, value),
        Some("sc" | "script") => script(scan, "sc", value),
        Some("scx" | "scriptextensions") => script(scan, "scx", value),
        Some(_) => Ok(None),
        None => match own_table(value, scan.flags.ignore_case) {
            Some(table) => Ok(Some(table)),
            None => {
                category(scan, value)?.map_or_else(|| script(scan, "scx", value), |table| Ok(Some(table)))
            }
        },
    }
}

/// The properties that are neither a category nor a script.
fn own_table(name: &str, ignore_case: bool) -> Option<String> {
    let unicode = |name| posix(name, true, ignore_case);
    let ascii = |name| posix(name, false, ignore_case);
    match name {
        "all" | "any" | "unicode" => Some(tables::ANYTHING.into()),
        "horizspace" => Some(BLANK.into()),
        "vertspace" => Some(tables::VERTICAL_SPACE.into()),
        "perlspace" => ascii("space"),
        "perlword" => ascii("word"),
        "spaceperl" | "xperlspace" => unicode("space"),
        "lowercase" => unicode("lower"),
        "uppercase" => unicode("upper"),
        "title" | "titlecase" => Some(if ignore_case { CASED } else { r"\p{Lt}" }.into()),
        // The first is the category P, which lacks symbols such as `$`. The others do not exist.
        "punct" | "posixascii" | "xposixascii" => None,
        _ if BINARY.split(' ').any(|known| known == name) => Some(format!(r"\p{{{name}}}")),
        _ => match name.strip_prefix("posix") {
            Some(name) => ascii(name),
            None => unicode(name.strip_prefix("xposix").unwrap_or(name)),
        },
    }
}

fn category(scan: &mut Scanner, value: &str) -> Result<Option<String>> {
    let table = match value {
        "l&" | "lc" => CASED_LETTER.into(),
        "lu" | "uppercaseletter" | "ll" | "lowercaseletter" if scan.flags.ignore_case => CASED_LETTER.into(),
        "lt" | "titlecaseletter" if scan.flags.ignore_case => CASED.into(),
        // regex-syntax counts these among the categories, and Perl does not.
        "any" | "ascii" | "assigned" => return Ok(None),
        _ => format!(r"\p{{gc={value}}}"),
    };
    Ok(scan.find_table(&table)?.map(|_| table))
}

/// A script is known to Perl 5.36 only if Unicode 14.0 has it.
fn script(scan: &mut Scanner, kind: &str, value: &str) -> Result<Option<String>> {
    let old_members = scan.find_table(&format!(r"[\p{{sc={value}}}&&\p{{Age=14.0}}]"))?;
    Ok(old_members.map(|_| format!(r"\p{{{kind}={value}}}")))
}
