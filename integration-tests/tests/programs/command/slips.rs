//! Slips that would otherwise give a `holds` that means nothing.

use serde_json::{Value, json};

use crate::support::{Ran, Scratch, crepe, text};

#[track_caller]
fn assert_warned(answer: &Value, words: &str, side: &str, column: Option<u64>) {
    let mut warnings = answer["warnings"].as_array().into_iter().flatten();
    let warning =
        warnings.find(|warning| text(&warning["message"]).contains(words) && warning["side"] == side);
    assert_eq!(warning.map(|warning| warning["column"].as_u64()), Some(column), "{answer}");
}

fn check_file(contents: &str, rest: &[&str]) -> Ran {
    let scratch = Scratch::new();
    scratch.write("rules", contents);
    scratch.crepe(&[&["check", "--left-file", "rules"], rest].concat())
}

#[test]
fn a_side_that_accepts_nothing_is_warned_of_whatever_the_verdict() {
    for command in ["check", "prove"] {
        let answer = crepe(&[command, "--json", "^admin$ ", "a^b"]).exits(0).json();
        assert_warned(&answer, "accepts no text", "left", Some(8));
        assert_warned(&answer, "accepts no text", "right", None);
        let answer = crepe(&[command, "--json", "admin", "^admin$ "]).exits(1).json();
        assert_warned(&answer, "accepts no text", "right", Some(8));
    }
}

#[test]
fn backspaces_from_a_batch_are_warned_of_on_their_line_only() {
    let batch = r#"{"left": "\bcat\b", "right": "\bcat\b|\bcat\b"}
        {"left": "\\bcat\\b", "right": "\\bcat\\b"}"#;
    for command in ["check", "prove"] {
        let ran = Scratch::new().crepe_with_input(&[command, "--json", "--batch", "-"], batch).exits(0);
        let answers = ran.json_lines();
        assert_warned(&answers[0], "backspace", "left", Some(1));
        assert_warned(&answers[0], r"must be written \\b", "right", Some(1));
        assert_eq!(answers[1].get("warnings"), None);
        ran.says("warning: #1: left pattern");
    }
}

#[test]
fn an_argument_that_names_a_file_is_warned_of() {
    let scratch = Scratch::new();
    scratch.write("secret.re", "a");
    for command in ["check", "prove"] {
        let ran = scratch.crepe(&[command, "--json", "a", "secret.re"]).exits(1);
        assert_warned(&ran.json(), "--right-file reads the file", "right", None);
        assert!(!ran.stderr.contains("secret"), "{ran:?}");
    }
    let answer = scratch.crepe(&["check", "--json", "--left-file", "secret.re", "secret.re"]).exits(1).json();
    assert_warned(&answer, "--right-file", "right", None);
    assert_eq!(scratch.crepe(&["check", "--json", ".", "."]).exits(0).json(), json!({"result": "holds"}));
    scratch.crepe(&["check", "secret.re"]).exits(2).says("--batch");
}

#[test]
fn a_file_of_several_patterns_is_pointed_to_a_batch() {
    let ran = check_file("cat\ndog\n", &["catdog"]).exits(2).says("--batch");
    for joins in ["(?x)", "--verbatim", "|"] {
        assert!(!ran.stderr.contains(joins), "{ran:?}");
    }
    check_file("cat\ndog\n", &["--member", "(?s).*"]).exits(2).says("--verbatim");
}

#[test]
fn a_list_that_starts_with_the_x_flag_is_warned_of() {
    for list in ["(?x) cat\ndog\n", "(?x)\ncat\n(?x) dog\n", "(*ENGINE=pcre)(?x)cat\n# next\ndog"] {
        assert_warned(&check_file(list, &["--json", "catdog"]).exits(0).json(), "--batch", "left", None);
    }
    for one in ["(?x)\ncat\ndog\n", "(?x) # pets\ncat\ndog", "(?x) (cat\ndog)", "(?x) catdog\n# no more"] {
        assert_eq!(check_file(one, &["catdog"]).exits(0).stderr, "", "{one}");
    }
}

#[test]
fn white_space_in_a_file_reaches_the_json_answer() {
    assert_warned(&check_file("a \n", &["--json", "a[ ]"]).exits(0).json(), "white space", "left", None);
}
