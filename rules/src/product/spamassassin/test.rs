//! One definition of a SpamAssassin rule: what it looks at, and its regex if it has one.

use super::lines::is_space;
use crate::read::{append, has_macro};
use crate::written::{Dialect, WrittenPattern};
use crate::{Place, Problem};

/// The pattern of a `body`, `header` or like test, with its `others` filled in. An `eval:` or `exists:` test has none.
pub fn written(kind: &str, text: &str, place: &Place) -> Option<WrittenPattern> {
    if ["eval:", "rbleval:", "exists:"].iter().any(|start| text.starts_with(start)) {
        return None;
    }
    let mut rule = WrittenPattern::new(text, place.clone());
    rule.dialect = Some(Dialect::SpamAssassin);
    append(&mut rule.others, "test", kind);
    let mut literal = text;
    if kind.ends_with("header") {
        let operator = [text.find("=~"), text.find("!~")].into_iter().flatten().min();
        append(&mut rule.others, "header", text[..operator.unwrap_or(0)].trim_matches(is_space));
        if let Some(operator) = operator {
            rule.negated = text[operator..].starts_with('!');
            literal = text[operator + 2..].trim_start_matches(is_space);
        }
        if let Some((before, default)) = split_default(literal) {
            append(&mut rule.others, "if-unset", default);
            literal = before;
        }
    }
    let Some((pattern, close, flags)) = split_literal(literal) else {
        rule.mark(Problem::Unreadable {
            cause: "its pattern does not stand between delimiters, as in /…/ or m{…}".into(),
        });
        return Some(rule);
    };
    let mut flags: Vec<char> = flags.chars().collect();
    flags.sort_unstable();
    (rule.pattern, rule.flags) = (as_bytes(pattern), flags.into_iter().collect());
    if has_macro(pattern) {
        rule.mark(Problem::Macro);
    } else if has_bare_delimiter(pattern, close) || pattern.contains("(?{") || pattern.contains("(??{") {
        // The delimiter is part of the text, so that the rule is not taken for the one that works.
        rule.pattern.push(close);
        rule.mark(Problem::Dropped);
    } else if rule.pattern.is_ascii() && pattern.contains('\u{85}') {
        // Under the x flag this byte is white space, and its escape is not.
        rule.mark(Problem::RawByte);
    }
    Some(rule)
}

/// Splits off a final ` [if-unset: TEXT]`.
fn split_default(literal: &str) -> Option<(&str, &str)> {
    literal.match_indices("[if-unset:").find_map(|(start, opener)| {
        let (before, after) = (&literal[..start], &literal[start + opener.len()..]);
        (before.ends_with(is_space) && after.starts_with(is_space) && after.len() > 2 && after.ends_with(']'))
            .then(|| (before.trim_end_matches(is_space), after.trim_start_matches(is_space)))
    })
}

/// The pattern, the closing delimiter and the flags of `/…/flags`, or of `m` with any delimiter.
fn split_literal(literal: &str) -> Option<(&str, char, &str)> {
    let delimited = if literal.starts_with('/') {
        literal
    } else {
        literal.strip_prefix('m').or(literal.strip_prefix("qr"))?
    };
    let mut chars = delimited.chars();
    let close = match chars.next().filter(|&open| open.is_ascii_punctuation() && !"\\_".contains(open))? {
        '{' => '}',
        '(' => ')',
        '[' => ']',
        '<' => '>',
        same => same,
    };
    let (pattern, flags) = chars.as_str().rsplit_once(close)?;
    flags.chars().all(|c| c.is_ascii_alphabetic()).then_some((pattern, close, flags))
}

fn has_bare_delimiter(pattern: &str, close: char) -> bool {
    let pattern = pattern.replace(r"\\", "");
    !"})]".contains(close)
        && pattern.match_indices(close).any(|(offset, _)| !pattern[..offset].ends_with('\\'))
}

/// A pattern is read as its UTF-8 bytes. Bytes that are not UTF-8 are written as escapes.
fn as_bytes(pattern: &str) -> String {
    String::from_utf8(pattern.chars().map(|c| c as u8).collect()).unwrap_or_else(|_| {
        let (mut text, mut is_escaped) = (String::new(), false);
        for c in pattern.chars() {
            match c {
                _ if c.is_ascii() => text.push(c),
                _ => text += &format!("{}x{{{:X}}}", if is_escaped { "" } else { "\\" }, u32::from(c)),
            }
            is_escaped = c == '\\' && !is_escaped;
        }
        text
    })
}

/// A named group sets a tag, which other rules' patterns can hold.
pub fn sets_tag(pattern: &str) -> bool {
    let is_named = |rest: &str| rest.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    ["(?<", "(?P<", "(?'"].iter().any(|opener| pattern.split(opener).skip(1).any(is_named))
}

/// An endless recursion or an unknown property makes Perl die at the match, and the other tests of its kind are lost.
pub fn may_die(pattern: &str) -> bool {
    let recurses = |rest: &str| {
        rest.starts_with(['R', '&'])
            || rest.starts_with("P>")
            || rest.trim_start_matches(['+', '-']).starts_with(|c: char| c.is_ascii_digit())
    };
    pattern.split("(?").skip(1).any(recurses) || pattern.contains(r"\p") || pattern.contains(r"\P")
}

/// These `eval:` tests work out a score of either sign, or end the scan.
pub fn sets_own_score(test: &str) -> bool {
    ["auto_whitelist", "auto_welcomelist", "senders_reputation", "shortcircuit"]
        .iter()
        .any(|name| test.contains(name))
}
