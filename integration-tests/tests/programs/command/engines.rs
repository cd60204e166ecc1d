//! `--engine` and `--bytes`, and the warnings that stand in for them.

use serde_json::{Value, json};

use crate::support::{Scratch, crepe, text};

fn messages(answer: &Value) -> String {
    answer["warnings"].as_array().into_iter().flatten().map(|warning| text(&warning["message"])).collect()
}

#[test]
fn a_claim_that_an_engine_refutes_holds_with_a_warning_until_the_engine_is_named() {
    for command in ["check", "prove"] {
        let claim = [command, "--json", "--search", "^secret$", r"^secret\z"];
        let ran = crepe(&claim).exits(0);
        let warning = &ran.json()["warnings"][0];
        assert_eq!((&warning["side"], &warning["column"]), (&json!("left"), &json!(8)), "{warning}");
        assert!(text(&warning["message"]).contains("fails in PCRE"), "{warning}");
        assert!(ran.stderr.contains(text(&warning["message"])), "{ran:?}");
        assert!(!ran.stderr.contains("secret"), "{ran:?}");

        let named = |engine| crepe(&[&claim[..], &["--engine", engine]].concat());
        assert_eq!(named("go").exits(0).json().get("warnings"), None);
        assert_eq!(
            named("pcre").exits(1).json(),
            json!({"result": "fails", "witness": "secret\n", "accepted_by": "left"})
        );
    }
}

#[test]
fn a_claim_that_fails_is_not_warned_of_engines() {
    for command in ["check", "prove"] {
        assert_eq!(crepe(&[command, "--json", r"\d", "[0-8]"]).exits(1).json().get("warnings"), None);
    }
}

#[test]
fn a_side_engine_overrides_the_common_one() {
    crepe(&["check", "--engine", "python", r"\d", r"\d"]).exits(0);
    let ran = crepe(&["check", "--json", "--engine", "python", "--left-engine", "go", r"\d", r"\d"]);
    assert_eq!(ran.exits(1).json()["accepted_by"], "right");
    crepe(&["check", "--member", "--left-engine", "go", "a", "a"]).exits(2);
    crepe(&["check", "--engine", "tcl", "a", "a"]).exits(2).says("pcre, python, javascript, go, rust");
}

#[test]
fn columns_are_those_of_the_users_own_text() {
    for command in ["check", "prove"] {
        let flags = [command, "--json", "--engine", "pcre", "--bytes"];
        let answer = crepe(&[&flags[..], &["a\u{8}", "(*BYTES)éb(c"]].concat()).exits(2).json();
        assert_eq!((&answer["side"], &answer["column"]), (&json!("right"), &json!(11)));
        assert!(text(&answer["error"]).ends_with("(column 11)"), "{answer}");

        let answer = crepe(&[&flags[..], &["a\u{8}", r"a\x08"]].concat()).exits(0).json();
        assert_eq!(answer["warnings"][0]["column"], 2);
        assert!(messages(&answer).ends_with("(column 2)"), "{answer}");
    }
}

#[test]
fn a_directive_may_repeat_the_options_but_not_contradict_them() {
    crepe(&["check", "--engine", "python", r"(*ENGINE=python)\d", r"\d"]).exits(0);
    let ran = crepe(&["check", "--engine", "go", "a", "(*ENGINE=python)a"]).exits(2);
    ran.says("right pattern").says("engine python").says("options name go");
}

#[test]
fn a_directive_in_a_members_text_is_text() {
    crepe(&["check", "--member", "--engine", "go", "(*ENGINE=rust)", r"\(\*ENGINE=rust\)"]).exits(0);
}

#[test]
fn under_bytes_a_members_text_is_its_bytes() {
    let scratch = Scratch::new();
    for command in ["check", "prove"] {
        scratch.crepe(&[command, "--member", "--bytes", "日", "日"]).exits(0);
        scratch.crepe(&[command, "--member", "日", "(*BYTES)..."]).exits(0);
        let answer = scratch.crepe(&[command, "--json", "--member", "--bytes", "é", r"\xe9"]).exits(1).json();
        assert_eq!(answer["witness"], "\u{c3}\u{a9}");
        assert!(messages(&answer).contains("UTF-8 bytes"), "{answer}");
    }
    scratch.write("raw", b"\xff\xfe\0\xa0\n");
    let from_file = ["check", "--member", "--bytes", "--left-file", "raw"];
    assert_eq!(scratch.crepe(&[&from_file[..], &[r"\xff\xfe\x00\xa0"]].concat()).exits(0).stderr, "");
    scratch.crepe(&[&from_file[..], &["--verbatim", r"\xff\xfe\x00\xa0\n"]].concat()).exits(0);
    let line = json!({"claim": "member", "bytes": true, "left": "日", "right": r"\xe6\x97\xa5"});
    scratch.crepe_with_input(&["check", "--batch", "-"], &line.to_string()).exits(0);
}

#[test]
fn a_public_side_shows_its_reading_in_the_attestation() {
    let scratch = Scratch::new();
    let proved = scratch.crepe(&[
        "prove",
        "a+",
        "aa*",
        "--left-engine",
        "pcre",
        "--right-engine",
        "go",
        "--reveal",
        "both",
        "--out",
        "a.json",
        "--key-out",
        "k.pem",
    ]);
    let verified = scratch.crepe(&["verify", "a.json", "--key", "k.pem"]);
    for ran in [proved, verified] {
        ran.exits(0).says("the pattern (engine pcre) 'a+'").says("the pattern (engine go) 'aa*'");
    }
    crepe(&["prove", "a+", "aa*", "--bytes", "--reveal", "left"])
        .exits(0)
        .says("the pattern (on bytes) 'a+'");
}
