//! `crepe diff`: its findings, its exit status, and what it prints.

use serde_json::json;

use crate::support::{ENDLESS, Ran, Scratch, changes, rules, text};

fn diff(old: &[(&str, &str)], new: &[(&str, &str)], options: &[&str]) -> Ran {
    let scratch = Scratch::new();
    scratch.write("old.jsonl", rules(old));
    scratch.write("new.jsonl", rules(new));
    scratch.crepe(&[&["diff", "old.jsonl", "new.jsonl"], options].concat())
}

#[test]
fn each_rule_gets_its_change_and_examples_and_a_bad_one_stops_no_other() {
    let old = [("u", "a("), ("e", "aa*"), ("w", "a"), ("n", "a|b"), ("d", "a"), ("x", "a"), ("r", "a")];
    let new = [("a", "a"), ("u", "a("), ("e", "a+"), ("w", "a|b"), ("n", "b"), ("d", "b"), ("x", "ab)")];
    for jobs in ["1", "3"] {
        let ran = diff(&old, &new, &["--json", "--jobs", jobs]).exits(2);
        assert_eq!(
            changes(&ran),
            "a:added u:unchanged e:equal w:wider n:narrower d:different x:error r:removed"
        );
        let lines = ran.json_lines();
        let examples: Vec<_> = lines[2..6].iter().map(|rule| json!([rule["gained"], rule["lost"]])).collect();
        assert_eq!(json!(examples), json!([[null, null], ["b", null], [null, "a"], ["b", "a"]]));
        assert!(text(&lines[6]["error"]).starts_with("new.jsonl:7: "), "{}", lines[6]);
        assert_eq!(lines[6]["column"], 3);
    }
    diff(&old, &new, &[]).says(
        "8 rules: 1 unchanged, 1 equal, 1 wider, 1 narrower, 1 different, 1 added, 1 removed, 1 error.",
    );
}

#[test]
fn rules_match_anywhere_unless_they_are_whole() {
    let change =
        |options: &[&str]| changes(&diff(&[("r", "a")], &[("r", "a+")], &[&["--json"], options].concat()));
    assert_eq!([change(&[]), change(&["--whole"])], ["r:equal", "r:wider"]);
}

#[test]
fn the_user_chooses_what_fails_the_build() {
    let status = |old, new, options: &[&str]| {
        diff(&[("same", "a"), old], &[("same", "a"), new], options).status.unwrap()
    };
    let choices: [&[&str]; 6] = [
        &[],
        &["--fail-on", "narrower,flipped"],
        &["--fail-on", "none"],
        &["--require", "equal"],
        &["--require", "wider"],
        &["--require", "narrower"],
    ];
    let cases = [
        (("r", "a"), ("r", "a|a"), [0, 0, 0, 0, 0, 0]),
        (("r", "a"), ("r", "a|b"), [1, 0, 0, 1, 0, 1]),
        (("r", "a|b"), ("r", "a"), [1, 1, 0, 1, 1, 0]),
        (("!r", "a"), ("!r", "a|b"), [1, 0, 0, 1, 1, 0]),
        (("r", "a"), ("!r", "a"), [1, 1, 0, 1, 1, 1]),
        (("r", "a"), ("r", "b"), [1, 0, 0, 1, 1, 1]),
        (("r", "a"), ("s", "a"), [1, 0, 0, 0, 0, 0]),
        (("r", "a"), ("s", "b"), [1, 0, 0, 1, 1, 1]),
        (("r", "a"), ("r", "("), [2, 0, 0, 2, 2, 2]),
    ];
    for (old, new, expected) in cases {
        assert_eq!(choices.map(|options| status(old, new, options)), expected, "{old:?} to {new:?}");
    }
    let flipped = diff(&[("r", "a")], &[("!r", "a")], &["--json"]).json();
    assert_eq!(
        json!([flipped["change"], flipped["negated"], flipped["flipped"]]),
        json!(["unchanged", true, true])
    );
}

#[test]
fn a_rule_past_a_limit_is_an_error_of_its_own() {
    let options = ["--json", "--whole", "--max-seconds", "1"];
    let ran =
        diff(&[("hard", ENDLESS[0]), ("easy", "a")], &[("hard", ENDLESS[1]), ("easy", "a|b")], &options);
    assert_eq!(changes(&ran.exits(3).says("raises it")), "hard:error easy:wider");
}

#[test]
fn a_finding_that_depends_on_the_engine_comes_with_a_warning() {
    let (old, new) = ([("digit", r"\d")], [("digit", "[0-9]")]);
    let ran = diff(&old, &new, &["--json"]).exits(0).says("warning: rule digit: old.jsonl:1: ");
    assert!(text(&ran.json()["warnings"][0]["message"]).contains("Python"));
    assert_eq!(changes(&diff(&old, &new, &["--json", "--engine", "python"])), "digit:narrower");
}

#[test]
fn an_added_rule_that_cannot_be_read_gets_a_warning_and_a_long_id_widens_only_its_row() {
    let long = "x".repeat(5000);
    let ran = diff(&[("r", "a")], &[("r", "a"), (&long, "a"), ("new", "(")], &[])
        .says("warning: rule new: new.jsonl:3: ");
    assert!(ran.stdout.len() < 6000);
}

#[test]
fn users_text_stays_text() {
    let id = "``|<b>\\|@all\n\u{1b}[2J";
    let (old, new) = ([(id, "a")], [(id, r"a|`\|<i>\x1b")]);
    let markdown = diff(&old, &new, &["--markdown"]).exits(1).stdout;
    let row = r#"| ``` ``\|<b>\\\|@all\n\u{1b}[2J ``` | **wider** (fails) | gained ``"`\|<i>\u{1b}"`` |"#;
    assert_eq!(markdown.lines().skip(4).collect::<Vec<_>>(), [row]);
    assert!(!diff(&old, &new, &[]).stdout.contains('\u{1b}'));
    assert_eq!(diff(&old, &new, &["--json"]).json()["id"], id);
}
