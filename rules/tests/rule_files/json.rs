use crepe_rules::Format::{Json, JsonLines};

use crate::support::*;

#[test]
fn a_broken_line_is_one_unreadable_rule() {
    let (good, broken) = (r#"{"pattern": "a"}"#, r#"{"pattern": "\d"}"#);
    assert_eq!(rules(JsonLines, &[good, broken, good].join("\n")), ["=a", "=!", "=a"]);
    let set = read(JsonLines, &[broken, "", good].join("\n"));
    assert_eq!((listed(&set), lines(&set)), (vec!["=!".into(), "=a".into()], vec![1, 3]));
    assert!(set.rules[0].problem.as_ref().unwrap().to_string().contains(r"write `\` as `\\`"));
}

#[test]
fn either_name_reads_either_form() {
    for format in [Json, JsonLines] {
        assert_eq!(rules(format, "{\"pattern\": \"a\"}\n{\"pattern\": \"b\"}"), ["=a", "=b"]);
        assert_eq!(rules(format, "[\n{\"pattern\": \"a\"}, // why\n{\"pattern\": \"b\"},\n]"), ["=a", "=b"]);
    }
}

#[test]
fn bare_strings_are_patterns() {
    assert_eq!(rules(Json, r#"["a", "b"]"#), ["=a", "=b"]);
    assert_eq!(rules(JsonLines, "\"a\"\n\"b\""), ["=a", "=b"]);
    assert_eq!(rules(JsonLines, "\"a\""), ["=a"]);
}

#[test]
fn a_line_without_a_pattern_is_counted() {
    let set = read(JsonLines, "{\"id\": \"a\", \"patern\": \"x\"}\n{\"id\": 7, \"pattern\": \"y\"}");
    assert_eq!(listed(&set), ["7=y"]);
    assert_eq!(skipped(&set), [("rules without a pattern", 1)]);
}

#[test]
fn a_mistake_is_placed_and_not_quoted() {
    assert_eq!(refusal(Json, "[\n {\"pattern\" \"a\"}]").split(": ").nth(1), Some("this is not JSON"));
    let message = refusal(Json, "[\n{\"pattern\": \"\\ud8ab\"}]");
    assert!(message.starts_with("f:2:") && !message.contains("d8ab"), "{message}");
}
