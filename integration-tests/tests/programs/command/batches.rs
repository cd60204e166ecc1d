//! A batch line's own options.

use serde_json::{Value, json};

use crate::support::{Ran, Scratch, text};

fn run(args: &[&str], lines: &[Value]) -> Ran {
    let batch: String = lines.iter().map(|line| format!("{line}\n")).collect();
    Scratch::new().crepe_with_input(&[args, &["--json", "--batch", "-"]].concat(), &batch)
}

fn results(ran: &Ran) -> Vec<String> {
    ran.json_lines().iter().map(|answer| text(&answer["result"]).to_owned()).collect()
}

#[test]
fn each_option_of_a_line_changes_that_line_alone() {
    for (options, left, right, with, without) in [
        (json!({"claim": "subset"}), "a", "a|b", "holds", "fails"),
        (json!({"claim": "member"}), "a.", r"a\.", "holds", "fails"),
        (json!({"search": true}), "a+", "a", "holds", "fails"),
        (json!({"unicode": true}), r"\d", "[0-9]", "fails", "holds"),
        (json!({"bytes": true}), "é", r"\xc3\xa9", "holds", "fails"),
        (json!({"engine": "python"}), r"\d", "[0-9]", "fails", "holds"),
        (json!({"left_engine": "python"}), r"\d", r"\d", "fails", "holds"),
        (json!({"engine": "python", "right_engine": "go"}), r"\d", r"\d", "fails", "holds"),
    ] {
        let (plain, mut line) = (json!({"left": left, "right": right}), options);
        (line["left"], line["right"]) = (left.into(), right.into());
        for command in ["check", "prove"] {
            let ran = run(&[command], &[line.clone(), plain.clone()]);
            assert_eq!(results(&ran), [with, without], "{line}");
            assert!(!ran.stderr.contains("ignored"), "{ran:?}");
        }
    }
}

#[test]
fn a_line_overrides_the_flags_and_null_leaves_them() {
    let lines = [
        json!({"left": "a+", "right": "a", "search": false}),
        json!({"left": "a+", "right": "a", "search": null, "claim": null, "engine": null}),
        json!({"left": "ab", "right": "a", "claim": "equal"}),
        json!({"left": r"\d", "right": "[0-9]"}),
        json!({"left": r"\d", "right": "[0-9]", "engine": "go"}),
    ];
    let ran = run(&["check", "--search", "--subset", "--left-engine", "rust"], &lines);
    assert_eq!(results(&ran), ["fails", "holds", "fails", "fails", "holds"]);
}

#[test]
fn a_bad_value_fails_its_line_and_names_what_is_expected() {
    for (field, value, expected) in [
        ("claim", json!("secret"), r#""equal", "subset" or "member""#),
        ("search", json!("true"), "true or false"),
        ("unicode", json!(1), "true or false"),
        ("bytes", json!(["secret"]), "true or false"),
        ("engine", json!("secret"), r#"one of "pcre", "python", "javascript", "go", "rust""#),
        ("right_engine", json!(true), "one of"),
    ] {
        let lines =
            [json!({"id": 7, "left": "a", "right": "a", field: value}), json!({"left": "a", "right": "a"})];
        let ran = run(&["check"], &lines).exits(2);
        assert_eq!(results(&ran), ["error", "holds"]);
        let answer = &ran.json_lines()[0];
        assert_eq!(answer["id"], 7);
        assert!(text(&answer["error"]).contains(&format!(r#""{field}" must be {expected}"#)), "{answer}");
        assert!(!format!("{ran:?}").contains("secret"), "{ran:?}");
    }
}

#[test]
fn a_field_that_looks_like_an_option_is_warned_of_in_every_answer() {
    let line = json!({"left": "a", "right": "a", "subset": true, "left-engine": "go", "note": "mine"});
    let answers = run(&["check"], &[line.clone(), line]).exits(0).json_lines();
    let expected = json!([
        {"message": r#"the field "left-engine" is ignored; write "left_engine""#},
        {"message": r#"the field "subset" is ignored; write "claim": "subset""#},
    ]);
    assert_eq!([&answers[0]["warnings"], &answers[1]["warnings"]], [&expected; 2]);
}
