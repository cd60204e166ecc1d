use crepe_rules::Format::ModSecurity;
use crepe_rules::{Dialect, Problem};

use crate::support::*;

#[test]
fn rx_is_read_in_each_spelling() {
    let text = r#"SecRule ARGS "@rx a b" "id:1"
        secrule ARGS c+ id:'2'
        SecRule "ARGS" '!@rx d' "msg:'id:9, chain', id:3" # why
        SecRule ARGS "!e""#;
    let set = read(ModSecurity, text);
    assert_eq!(listed(&set), ["1=a b", "2=c+", "3=d", "=e"]);
    assert_eq!(set.rules.iter().map(|rule| rule.negated).collect::<Vec<_>>(), [false, false, true, true]);
    assert!(set.rules.iter().all(|rule| rule.flags == "s" && rule.dialect == Some(Dialect::ModSecurity)));
}

#[test]
fn only_a_quote_loses_its_backslash() {
    assert_eq!(rules(ModSecurity, r#"SecRule ARGS "@rx \"\d\'\\" "id:1""#), [r#"1="\d\'\\"#]);
}

#[test]
fn continued_lines_are_joined() {
    let set = read(
        ModSecurity,
        "# why\nSecRule ARGS \"@rx a\\\nb\" \\ \n  \"phase:1,\\\n  id:1\"\nSecRule ARGS c id:2",
    );
    assert_eq!(listed(&set), ["1=ab", "2=c"]);
    assert_eq!(lines(&set), [2, 6]);
}

#[test]
fn links_are_numbered_whatever_their_operators() {
    let text = r#"SecRule A a "id:1,chain"
        SecRule A "@eq 0" chain
        SecRule A b
        SecAction "id:2,chain"
        SecRule A c chain
        SecRule A d id:3"#;
    assert_eq!(rules(ModSecurity, text), ["1=a", "1.2=b", "2.1=c", "3=d"]);
}

#[test]
fn a_macro_is_a_problem_and_a_repeat_is_not() {
    let set = read(ModSecurity, "SecRule A ^%{tx.host}$ id:1\nSecRule A %{2} id:2");
    assert_eq!(problems(&set), [Some(Problem::Macro), None]);
}

#[test]
fn a_broken_rule_does_not_stop_the_rest() {
    assert_eq!(rules(ModSecurity, "SecRule A \"@rx a\nSecRule A\nSecRule A b id:2"), ["=!", "=!", "2=b"]);
}

#[test]
fn versions_are_no_other_part() {
    let others =
        |actions: &str| read(ModSecurity, &format!("SecRule A a \"id:1,{actions}\"")).rules.remove(0).others;
    assert_eq!(others("t:none,ver:'1',rev:1"), others(" t:none, ver:'2'"));
    assert_ne!(others("t:none")["transformations"], others("t:lowercase")["transformations"]);
}

#[test]
fn what_is_skipped_is_counted_and_kept() {
    let text = "Include More.conf\nSecMarker END\nSecRule A \"@pm a b\" id:1\nhush+\" \"id:2\"";
    let set = read(ModSecurity, text);
    let counts = [
        ("`Include` directives", 1),
        ("directives other than `SecRule`", 2),
        ("rules with an operator other than `@rx`", 1),
    ];
    assert_eq!(skipped(&set), counts);
    assert_eq!(set.others.keys().collect::<Vec<_>>(), ["1", "Include", "SecMarker", "other directives"]);
    assert_ne!(set.others, read(ModSecurity, &text.replace("More", "more")).others);
}
