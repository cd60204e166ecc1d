//! gitleaks.

use crepe_rules::{Product, Work};

use crate::support::{as_product, check_as, judged_folder, load_as, versions};

/// Each `;` ends a line, and the file starts with a rule's first two.
fn file(short: &str) -> String {
    format!("[[rules]]\nid = 'key'\n{}\n", short.replace("; ", "\n"))
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let files: Vec<_> = cases.iter().map(|(_, short)| file(short)).collect();
    let cases: Vec<_> = cases.iter().zip(&files).map(|((expected, _), file)| (*expected, &**file)).collect();
    check_as("gitleaks.toml", &as_product(Product::Gitleaks), &cases);
}

#[test]
fn keywords_and_paths_are_filters() {
    check(&[
        ("wider", "regex = 'a«→|b»'; description = '«Old→New»'; tags = [«→'new'»]"),
        ("wider", "regex = 'a'; keywords = ['cat'«→, 'dog'»]"),
        ("equal", "regex = 'a'; keywords = ['«cat→CAT»']"),
        ("narrower", "regex = 'a'; keywords = ['cat«→s»']"),
        ("narrower", "regex = 'a'«→; keywords = ['cat']»"),
        ("wider", "regex = 'a'; keywords = [«'cat'→»]"),
        ("narrower", r"regex = 'a'«→; path = '\.env$'»"),
        ("wider", r"path = '\.env«$→»'"),
        ("none", "«regex = 'a'; →»path = 'b'"),
        ("none", "regex = '«a→»'"),
        ("none", "regex = ''«; path = 'b'→»"),
    ]);
}

#[test]
fn an_allow_list_is_safe_to_shrink_wherever_it_stands() {
    for table in ["[rules.allowlist]", "[[rules.allowlists]]", "[allowlist]", "[[allowlists]]"] {
        let with = |list: &str| format!("regex = 'a'; {table}; {list}");
        check(&[
            ("wider", &with("regexes = ['x'«, 'y'→»]")),
            ("narrower", &with("regexes = ['x'«→, 'y'»]")),
            ("narrower", &with("stopwords = ['exam«ple→»']")),
            ("narrower", &with("paths = ['x']«→; commits = ['abc']»")),
            ("none", &with("regexes = ['x']«→; regexTarget = 'line'»")),
            ("none", &with("paths = ['x']; regexes = ['y']«; condition = 'AND'→»")),
            ("none", &with("regexes = ['x'«→, 'a)|(b'»]")),
            ("narrower", &format!("regex = 'a'«→; {table}; paths = ['x']»")),
        ]);
    }
    check(&[(
        "equal",
        "regex = 'a'; «[rules.allowlist]→[[rules.allowlists]]»; paths = [«'x', 'y'→'y', 'x'»]",
    )]);
}

#[test]
fn a_test_of_the_secret_makes_its_spelling_count() {
    check(&[
        ("none", "regex = 'a'; entropy = «3→3.5»"),
        ("none", "regex = '(a«→|b»)'; entropy = 3"),
        ("none", r"regex = '(\w+«→?»)'; Entropy = 3"),
        ("wider", "regex = '(a«→|b»)'; entropy = 0"),
        ("none", "regex = '(a)(b)'; secretGroup = «1→2»"),
        ("equal?", "regex = '«(a)b→a(b)»'; [rules.allowlist]; stopwords = ['b']"),
        ("none", "regex = 'a«→|b»'; [extend]; useDefault = true"),
        ("none", "regex = 'a'; [extend]; disabledRules = [«→'other'»]"),
        ("none", "regex = 'a'«→; skipReport = true»"),
    ]);
}

#[test]
fn a_key_that_gitleaks_lacks_does_not_change_the_reading() {
    let [old, new] = versions(&file("regex = '«(?i)→»a'«→; flags = 'i'»"))
        .map(|text| load_as("gitleaks.toml", &text, &Default::default()));
    let found = crepe_rules::diff(&old, &new, &Work::default()).unwrap();
    assert_eq!(
        (found.report.rows[0].change.name(), found.details[0].lost.as_deref()),
        ("narrower", Some("A"))
    );
}

#[test]
fn a_rule_that_gitleaks_would_refuse_or_not_see_is_no_gain() {
    check(&[
        ("wider", "regex = 'a'«→; [[rules]]; id = 'new'; regex = '(b)'; secretGroup = 1»"),
        ("none", "regex = 'a'«→; [[rules]]; id = 'new'; regex = 'b'; secretGroup = 1»"),
        ("none", "regex = 'a'«→; [[rules]]; id = 'new'»"),
        ("none", "regex = 'a'«→; [[Rules]]; id = 'new'; regex = 'b'»; [allowlist]; paths = ['x']"),
    ]);
    assert_eq!(judged_folder(&[("«a→b».toml", &file("regex = 'a'"))]), "none");
}

#[test]
fn a_file_that_only_looks_like_gitleaks_is_not_trusted_with_a_key_that_turns_a_rule_round() {
    let [negated, allowed, graded] = ["negated = true", "action = 'allow'", "severity = 'high'"]
        .map(|key| file(&format!("regex = 'a«→|b»'; {key}")));
    check_as("r.toml", &Default::default(), &[("none", &negated), ("none", &allowed), ("wider", &graded)]);
    check_as("r.toml", &as_product(Product::Gitleaks), &[("wider", &negated)]);
    check_as("r.toml", &as_product(Product::Plain), &[("narrower", &negated)]);
}
