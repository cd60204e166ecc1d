//! What the owner's commands say of readings, warnings and witnesses that the prover holds.

use serde_json::{Value, json};

use crate::support::{Deployment, HUNGRY, free_address, text};

fn messages(answer: &Value) -> String {
    answer["warnings"].as_array().into_iter().flatten().map(|warning| text(&warning["message"])).collect()
}

#[test]
fn a_commitment_keeps_its_reading_and_opens_only_with_it() {
    let site = Deployment::start();
    let reading = ["--engine", "python", "--search"];
    let committed =
        site.crepe(&[&["commit", r"\d"], &reading[..]].concat()).exits(0).says("--engine python --search");
    let sha256 = committed.stdout.trim();
    let expected =
        json!({"engine": "python", "bytes": false, "search": true, "unicode": false, "literal": false});
    assert_eq!(site.json(&["commitments", "get", sha256])["reading"], expected);
    assert_eq!(site.list("commitments")[0]["reading"], expected);
    site.crepe(&["commitments", "list"]).exits(0).says("--engine python --search");

    site.crepe(&["commitments", "export", sha256, "--out", "opening"]).exits(0);
    let open = |args: &[&str]| site.crepe(&[&["--json", "check-opening", "opening"], args].concat());
    open(&[&[r"\d"], &reading[..]].concat()).exits(0);
    assert_eq!(open(&[r"\d", "--search"]).exits(1).says("different strings").json()["equivalent"], false);
    let respelled =
        open(&[&[r"\d+"], &reading[..]].concat()).exits(1).says("exactly the same strings").json();
    assert_eq!((&respelled["result"], &respelled["equivalent"]), (&json!("error"), &json!(true)));
    let undecided =
        open(&[&[r"\d+", "--max-seconds", "0"], &reading[..]].concat()).exits(1).says("not known");
    assert_eq!(undecided.json().get("equivalent"), None);

    let submit =
        |engine| site.json(&["submit", "--left-commitment", sha256, "--search", "--engine", engine, r"\d"]);
    assert_eq!(submit("python").get("warnings"), None);
    assert!(messages(&submit("rust")).contains("made without this --engine"));
}

#[test]
fn commit_and_check_opening_warn_of_slips() {
    let site = Deployment::start();
    site.scratch.write("v1.re", "a");
    for (pattern, words, column) in [("v1.re", "--pattern-file", None), ("^a$ ", "accepts no text", Some(4))]
    {
        let committed = site.json(&["commit", "--engine", "go", pattern]);
        let sha256 = text(&committed["sha256"]);
        site.crepe(&["commitments", "export", sha256, "--out", sha256]).exits(0);
        let opened = site.json(&["check-opening", sha256, "--engine", "go", pattern]);
        for answer in [committed, opened] {
            assert!(messages(&answer).contains(words), "{answer}");
            assert_eq!(answer["warnings"][0]["column"].as_u64(), column);
            assert_eq!(answer["warnings"][0].get("side"), None);
        }
    }
    assert_eq!(site.crepe(&["--json", "commit", "--engine", "go", "ab("]).exits(2).json()["column"], 3);
}

#[test]
fn a_text_committed_as_bytes_is_a_member_of_a_pattern_on_bytes() {
    let site = Deployment::start();
    let committed = site.json(&["commit", "--literal", "--bytes", "日"]);
    let submit = ["submit", "--member", "--bytes", "--left-commitment", text(&committed["sha256"]), "..."];
    assert_eq!(site.json(&submit)["result"], "holds");
}

#[test]
fn a_warning_that_the_job_finds_reaches_every_later_answer_once() {
    let site = Deployment::start();
    let submitted = site.crepe(&["--json", "submit", "\u{8}\\d", r"\x08[0-9]"]).exits(0);
    let answer = submitted.json();
    assert_eq!(answer["warnings"].as_array().unwrap().len(), 2, "{answer}");
    assert_eq!(submitted.stderr.lines().count(), 2, "{submitted:?}");
    assert!(messages(&answer).contains("Python and Rust"), "{answer}");

    let id = text(&answer["submission"]);
    assert_eq!(site.json(&["submissions", "watch", id])["warnings"], answer["warnings"]);
    let record = site.json(&["submissions", "get", id]);
    assert_eq!(record["warning_details"], answer["warnings"]);
    assert_eq!(record["warnings"][0], answer["warnings"][0]["message"]);
    site.crepe(&["submissions", "get", id]).exits(0).says("Python and Rust");
}

#[test]
fn a_witness_that_may_not_be_a_shortest_one_says_so_everywhere() {
    let site = Deployment::start();
    let run = |args: &[&str]| site.crepe(&[&["--json"], args].concat()).exits(1).json();
    for command in ["check", "prove", "submit"] {
        assert_eq!(run(&[command, "a", "b"]).get("shortest"), None);
        let far = [command, "--search", "--subset", "^[ab]{60}c|^[ab]{90,120}d", "a[ab]{40}c|b[ab]{40}[ce]"];
        assert_eq!(run(&far)["shortest"], false);
    }
    let records = site.list("submissions");
    assert_eq!([records[0].get("shortest"), records[1].get("shortest")], [Some(&json!(false)), None]);
    assert_eq!(run(&["submissions", "watch", text(&records[0]["id"])])["shortest"], false);
}

#[test]
fn the_owner_sees_which_verifiers_can_have_a_claim_proved() {
    let site = Deployment::with(
        &free_address(),
        &[("HEAD_START_SECONDS", "120"), ("LIMITS__MAX_MEMORY_MIB", "64")],
        &[],
    );
    site.crepe(&["submit", "a+", "aa*"]).exits(0).says("protocol 1");
    let gaps = site.json(&["submit", "--search", "a.{0,40}b(?:=|>)", "a.{0,40}b[=>]"]);
    assert!(messages(&gaps).contains("protocol 1 must upgrade"), "{gaps}");
    let records = site.list("submissions");
    let states = |record: &Value| [0, 1].map(|index| text(&record["protocols"][index]["state"]).to_owned());
    assert_eq!([states(&records[0]), states(&records[1])], [["failed", "ready"], ["ready", "ready"]]);

    let ran = site.crepe(&[&["submit"], &HUNGRY[..]].concat()).exits(3);
    ran.says("max_memory_mib = 64").says("daemon's configuration").says("counted gap");
}
