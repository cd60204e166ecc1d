//! Makes text from users and peers safe to show: nothing in it can move the cursor, hide, or give a command to the CI
//! system that reads the log.

use std::fmt::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Characters of a long pattern that are shown on each side of an error.
const CONTEXT_CHARS: usize = 36;

fn is_invisible(c: char) -> bool {
    match c {
        ' '..='~' => false,
        _ => c.escape_debug().len() > 1 || c.width() == Some(0),
    }
}

/// Whether the byte at `at` is the second `#` of `##[`, `##vso[`, `##teamcity[` or the like. GitHub Actions, Azure
/// Pipelines and TeamCity obey these wherever they stand in a line.
fn is_in_ci_command(text: &str, at: usize) -> bool {
    let (before, after) = text.as_bytes().split_at(at);
    let [b'#', after @ ..] = after else { return false };
    before.ends_with(b"#") && after.iter().find(|byte| !byte.is_ascii_alphabetic()) == Some(&b'[')
}

/// `text` with every control, format, combining and unusual space character written as an escape, and with
/// `##[error]` written as `#\u{23}[error]`.
pub fn visible(text: &str) -> String {
    visible_start(text, text.len())
}

/// What [`visible`] makes of the first `bytes` of `text`.
fn visible_start(text: &str, bytes: usize) -> String {
    let mut shown = String::with_capacity(bytes);
    for (at, c) in text[..bytes].char_indices() {
        match c {
            _ if is_in_ci_command(text, at) => shown.extend(c.escape_unicode()),
            _ if is_invisible(c) => shown.extend(c.escape_default()),
            _ => shown.push(c),
        }
    }
    shown
}

/// The same for text that starts a line, where GitHub Actions also obeys `::error::`, even after spaces.
pub(crate) fn line(text: &str) -> String {
    let shown = visible(text);
    if shown.trim_start().starts_with("::") { shown.replacen(':', r"\u{3a}", 1) } else { shown }
}

/// `text` in quotes. Text beyond ASCII is given twice, since the Kelvin sign looks like a K.
pub fn quoted(text: &str) -> String {
    let shown = visible(&text.replace('\\', r"\\").replace('"', "\\\""));
    match text {
        "" => "\"\" (the empty string)".to_owned(),
        _ if shown.is_ascii() => format!("\"{shown}\""),
        _ => format!("\"{shown}\" (that is \"{}\")", text.escape_default()),
    }
}

/// The same JSON, with `\u` escapes for the invisible characters that JSON lets stand in a string, and in commands
/// to a CI system.
pub fn visible_json(json: &str) -> String {
    let mut shown = String::with_capacity(json.len());
    for (at, c) in json.char_indices() {
        if (c >= '\u{7f}' && is_invisible(c)) || is_in_ci_command(json, at) {
            for unit in c.encode_utf16(&mut [0; 2]) {
                let _ = write!(shown, "\\u{unit:04x}");
            }
        } else {
            shown.push(c);
        }
    }
    shown
}

/// The part of `pattern` around its 1-based `column`, and a line with a caret under that column.
pub fn point_at(pattern: &str, column: usize) -> [String; 2] {
    let index = column.saturating_sub(1);
    let skipped = index.saturating_sub(CONTEXT_CHARS);
    let mut chars = pattern.chars().skip(skipped);
    let before: String = chars.by_ref().take(index - skipped).collect();
    let after: String = chars.by_ref().take(CONTEXT_CHARS).collect();
    let ellipsis = |cut: bool| if cut { "…" } else { "" };
    let (start, part) = (ellipsis(skipped > 0), format!("{before}{after}"));
    let caret = format!("{}^", " ".repeat(start.width() + visible_start(&part, before.len()).width()));
    [format!("{start}{}{}", visible(&part), ellipsis(chars.next().is_some())), caret]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_witness_can_be_read_whatever_it_holds() {
        assert_eq!(quoted("a\n\u{1b}[2J\\\""), r#""a\n\u{1b}[2J\\\"""#);
        assert_eq!(
            quoted("\u{a0}\u{200b}\u{202e}\u{9b}\u{3164}"),
            r#""\u{a0}\u{200b}\u{202e}\u{9b}\u{3164}""#
        );
        assert_eq!(quoted("\u{212a}"), "\"\u{212a}\" (that is \"\\u{212a}\")");
        assert_eq!(quoted(""), "\"\" (the empty string)");
    }

    #[test]
    fn escaped_json_keeps_its_value() {
        let text = "é\u{7f}\u{85}\u{2028}\u{e0041}";
        let json = visible_json(&serde_json::to_string(text).unwrap());
        assert_eq!(json, r#""é\u007f\u0085\u2028\udb40\udc41""#);
        assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
    }

    #[test]
    fn a_command_to_a_ci_system_stays_text() {
        for (text, shown) in [
            ("::error::x", r"\u{3a}:error::x"),
            ("  :::add-mask::x", r"  \u{3a}::add-mask::x"),
            ("\u{3000}::error::x", r"\u{3000}::error::x"),
            ("a ###[error]##vso[x] ##teamcity[y]", r"a ##\u{23}[error]#\u{23}vso[x] #\u{23}teamcity[y]"),
            ("## Title, #[a], [::1]", "## Title, #[a], [::1]"),
        ] {
            assert_eq!(line(text), shown);
            let json = visible_json(&serde_json::to_string(text).unwrap());
            assert_eq!(serde_json::from_str::<String>(&json).unwrap(), text);
        }
        assert_eq!(visible_json(r###""##[a]""###), r##""#\u0023[a]""##);
        assert_eq!(point_at("##[a", 3), [r"#\u{23}[a", "       ^"]);
    }

    #[test]
    fn the_caret_allows_for_wide_and_escaped_characters() {
        assert_eq!(point_at("日\t(b", 3), ["日\\t(b", "    ^"]);
        assert_eq!(point_at("ab", 3), ["ab", "  ^"]);
    }

    #[test]
    fn a_long_pattern_is_cut_around_the_caret() {
        let [line, caret] = point_at(&format!("{0}({0}", "a".repeat(500)), 501);
        assert_eq!(line, format!("…{}({}…", "a".repeat(36), "a".repeat(35)));
        assert_eq!(caret.len(), 38);
    }
}
