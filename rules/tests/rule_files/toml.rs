use crepe_rules::Dialect;
use crepe_rules::Format::Toml;

use crate::support::*;

const GITLEAKS: &str = r#"title = "mine"
[[rules]]
id = "badge"
regex = '''badge-\d+'''
keywords = ["badge"]
[[rules.allowlists]]
regexes = ['badge-0']
[[rules]]
id = "key-file"
path = '\.key$'
"#;

#[test]
fn gitleaks_rules_keep_their_other_parts() {
    let set = read(Toml, GITLEAKS);
    assert_eq!(listed(&set), [r"badge=badge-\d+"]);
    assert_eq!((set.rules[0].dialect, lines(&set)), (Some(Dialect::Gitleaks), vec![2]));
    assert_eq!(set.rules[0].others.keys().collect::<Vec<_>>(), ["allowlists", "keywords"]);
    assert_eq!(skipped(&set), [("rules without a pattern", 1), ("settings outside the rules", 1)]);
    assert_eq!(set.others.keys().collect::<Vec<_>>(), ["key-file", "title"]);
}

#[test]
fn other_tables_have_no_engine_and_keep_their_order() {
    let set = read(Toml, "[rules.z]\npattern = 'a'\n[rules.b]\npattern = 'b'");
    assert_eq!(listed(&set), ["z=a", "b=b"]);
    assert_eq!(set.rules[0].dialect, None);
}

#[test]
fn a_mistake_is_placed_and_not_quoted() {
    let message = refusal(Toml, "[[rules]]\nregex = \"hush\\d\"");
    assert!(
        message.starts_with("f:2:") && message.contains("not TOML") && !message.contains("hush"),
        "{message}"
    );
}
