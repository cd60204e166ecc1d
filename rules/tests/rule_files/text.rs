use crepe_rules::Format::Text;

use crate::support::*;

#[test]
fn a_line_is_a_pattern_with_its_spaces() {
    let set = read(Text, "a+\n\n \t\n b # c \n");
    assert_eq!(listed(&set), ["=a+", "= b # c "]);
    assert_eq!(lines(&set), [1, 4]);
}

#[test]
fn a_hash_starts_a_comment_unless_regex_syntax_follows() {
    let set = read(Text, "# why\n#why\n  ####\n#[0-9a-f]{6}\n#\\w+\n\\#if");
    assert_eq!(listed(&set), ["=#[0-9a-f]{6}", r"=#\w+", r"=\#if"]);
    assert_eq!(skipped(&set), [("comment lines", 3)]);
}

#[test]
fn files_joined_end_to_end_lose_their_byte_order_marks() {
    assert_eq!(rules(Text, "\u{feff}a\r\n\u{feff}b"), ["=a", "=b"]);
}
