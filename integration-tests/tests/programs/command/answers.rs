//! What `check` and `prove` answer, and their exit statuses.

use serde_json::{Value, json};

use crate::support::{Scratch, crepe, text};

#[test]
fn a_false_claim_exits_1_with_a_shortest_witness_and_its_side() {
    for command in ["check", "prove"] {
        let answer = crepe(&[command, "--json", "ab?", "ab?|ac"]).exits(1).json();
        assert_eq!(answer, json!({"result": "fails", "witness": "ac", "accepted_by": "right"}));
        crepe(&[command, r"a|\x1b", "a"]).exits(1).says(r#"the left side accepts "\u{1b}""#);
    }
}

#[test]
fn a_syntax_error_exits_2_and_names_its_column_but_not_the_pattern() {
    for command in ["check", "prove"] {
        let ran = crepe(&[command, "--json", "a", "secret(?1)"]).exits(2);
        assert_eq!((&ran.json()["side"], &ran.json()["column"]), (&json!("right"), &json!(7)));
        assert!(!format!("{ran:?}").contains("secret"), "{ran:?}");
        let ran = crepe(&[command, "a", "secret(?1)"]).exits(2).says("right pattern").says("column 7");
        assert!(!format!("{ran:?}").contains("secret"), "{ran:?}");
    }
}

#[test]
fn a_proof_is_listed_step_by_step() {
    for calculus in ["graph", "paper"] {
        let args = ["check", "--proof", "--calculus", calculus, "(a*a)*", "a*"];
        let answer = crepe(&[&args[..], &["--json"]].concat()).exits(0).json();
        assert!(answer["generate_ms"].as_f64().unwrap() > 0.0);
        let ran = crepe(&args).exits(0).says("Premises").says("Assume").says("Contra");
        let listed = ran.stdout.lines().filter(|line| line.trim_start().starts_with('#')).count();
        assert_eq!(answer["steps"], listed);
    }
}

#[test]
fn a_proved_claim_has_its_figures_and_an_attestation_that_verifies() {
    let scratch = Scratch::new();
    let answer = scratch
        .crepe(&["prove", "(a*a)*", "a*", "--json", "--out", "a.json", "--key-out", "k.pem"])
        .exits(0)
        .json();
    for figure in ["steps", "generate_ms", "zk_ms", "bytes"] {
        assert!(answer[figure].as_f64().unwrap() > 0.0, "{figure}");
    }
    assert_eq!(answer["attestation"], serde_json::from_str::<Value>(&scratch.read("a.json")).unwrap());
    let verified = scratch.crepe(&["verify", "a.json", "--key", "k.pem", "--json"]).exits(0).json();
    assert_eq!((&verified["result"], &verified["leaked"]), (&json!("holds"), &answer["leaked"]));
}

#[test]
fn the_summary_shows_only_the_revealed_patterns() {
    let [left, right] = ["x+y", "xx*y"];
    for (reveal, shown) in
        [("none", [false, false]), ("left", [true, false]), ("right", [false, true]), ("both", [true, true])]
    {
        let ran = crepe(&["prove", left, right, "--reveal", reveal]).exits(0).says("All that it learned");
        assert_eq!([left, right].map(|pattern| ran.stdout.contains(pattern)), shown, "{}", ran.stdout);
    }
}

#[test]
fn each_calculus_is_attested_in_each_multiplexing_mode() {
    let mut leaked = std::collections::BTreeSet::new();
    for calculus in ["graph", "paper"] {
        for multiplex in ["full", "grouped", "none"] {
            let ran =
                crepe(&["prove", "--json", "(a*a)*", "a*", "--calculus", calculus, "--multiplex", multiplex]);
            leaked.insert(ran.exits(0).json()["leaked"].to_string());
        }
    }
    assert_eq!(leaked.len(), 6, "each choice reaches the verifier: {leaked:?}");
}

#[test]
fn padding_makes_different_claims_look_alike() {
    let padding = "--pad-steps 1024 --pad-terms 1024 --pad-letters 32 --pad-intervals 64 \
                   --pad-nodes 128 --pad-classes 32 --pad-ranges 32";
    let seen = |pair: [&str; 2], padding: &str| {
        let args =
            [&["prove", "--json"], &pair[..], &padding.split_whitespace().collect::<Vec<_>>()].concat();
        let answer = crepe(&args).exits(0).json();
        (answer["leaked"].clone(), answer["bytes"].clone())
    };
    let (small, large) = (["a+", "aa*"], ["(ab|cd|ef)+g", "(ab|cd|ef)*(ef|cd|ab)g"]);
    assert_ne!(seen(small, ""), seen(large, ""));
    assert_eq!(seen(small, padding), seen(large, padding));
}

#[test]
fn a_batch_goes_on_after_a_bad_line_and_exits_with_its_highest() {
    let batch = r#"{"id": 12345678901234567890123, "left": "a+", "right": "aa*"}
        {"id": "b", "left": "a", "right": "b"}
        {"id": "c", "left": "secret\d", "right": "a"}
        {"id": "d", "left": ["secret"], "right": "a"}
        {"id": "e", "left": "a", "left": "b", "right": "a"}
        {"id": "f", "left": "a"}
        "secret"
        {"left": "a", "right": "a", "args": []}"#;
    for command in ["check", "prove"] {
        let ran = Scratch::new().crepe_with_input(&[command, "--json", "--batch", "-"], batch).exits(2);
        let results: Vec<_> =
            ran.json_lines().iter().map(|answer| text(&answer["result"]).to_owned()).collect();
        assert_eq!(results, ["holds", "fails", "error", "error", "error", "error", "error", "holds"]);
        assert!(!ran.stdout.contains("secret"), "{}", ran.stdout);
        ran.says(r#""id":12345678901234567890123"#)
            .says("line 3: is not valid JSON")
            .says("is not a string")
            .says("twice")
            .says("has no field")
            .says("line 7: is not a JSON object")
            .says(r#"the field "args" is ignored"#);
    }
}

#[test]
fn a_pattern_may_start_with_a_dash() {
    crepe(&["check", r"-?\d+", "--unicode", r"-?\d\d*"]).exits(0);
    crepe(&["check", "-h+", "-hh*"]).exits(0).says("holds");
    crepe(&["check", "--[a-z]+", "-{2}[a-z]+"]).exits(0);
    crepe(&["check", "--member", "--", "--json", "--[a-z]+"]).exits(0).says("holds:");
}

#[test]
fn a_mistyped_option_is_not_taken_for_a_pattern() {
    crepe(&["check", "--serach", "a"]).exits(2).says("--search");
}

#[test]
fn bad_usage_exits_2_and_is_json_when_asked() {
    crepe(&["check", "a"]).exits(2).says("two sides");
    crepe(&["check", "a", "b", "--subset", "--member"]).exits(2);
    crepe(&["submit", "a", "b"]).exits(2).says("--config");
    let answer = crepe(&["check", "--json", "a", "b", "secret"]).exits(2).json();
    assert_eq!(answer, json!({"result": "error", "error": "bad usage: unexpected argument found"}));
}

#[test]
fn a_disputed_spelling_is_warned_of_on_standard_error() {
    for command in ["check", "prove"] {
        let ran = crepe(&[command, "--json", "a{,3}", "a{,3}"]).exits(0);
        assert_eq!(ran.json()["result"], "holds");
        assert!(
            ran.stderr.contains("warning: left pattern") && ran.stderr.contains("warning: right pattern"),
            "{ran:?}"
        );
    }
}

#[test]
fn completions_name_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish"] {
        crepe(&["completions", shell]).exits(0).says("check-opening").says("left-file");
    }
}
