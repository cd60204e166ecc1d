//! Proof files: written with no daemon or by a prover, and checked by anyone or by a verifier.

use std::os::unix::fs::PermissionsExt;

use serde_json::{Value, json};

use crate::support::{Deployment, Ran, Scratch, program, text};

fn prove(scratch: &Scratch, args: &[&str]) -> Value {
    scratch.crepe(&[&["--json", "prove", "--proof-out", "proof"], args].concat()).exits(0).json()
}

fn bytes(scratch: &Scratch, name: &str) -> Vec<u8> {
    std::fs::read(scratch.path(name)).unwrap()
}

#[test]
fn a_file_is_written_and_checked_for_each_claim_and_option() {
    let scratch = Scratch::new();
    for args in [
        &["(a*a)*", "a*"][..],
        &["--subset", "--search", "--reveal", "left", "--engine", "pcre", r"\bab", "b"],
        &["--member", "--reveal", "right", "--bytes", "é", r"\xc3\xa9"],
        &["--reveal", "both", "--calculus", "paper", "--multiplex", "grouped", "a+", "aa*"],
        &["--pad-steps", "600", "--pad-nodes", "64", "--multiplex", "none", "a|b", "[ab]"],
    ] {
        let proved = prove(&scratch, args);
        assert_eq!(proved["proof_bytes"], bytes(&scratch, "proof").len());
        let checked = scratch.crepe(&["verify", "proof", "--json"]).exits(0).json();
        for key in ["result", "statement", "leaked"] {
            assert!(!proved[key].is_null() && proved[key] == checked[key], "{key}");
        }
        assert!(proved["prove_ms"].is_f64() && checked["verify_ms"].is_f64() && proved["steps"].is_u64());
        assert_eq!(checked["proof"]["kind"], "file");
    }
    let leaked = &prove(&scratch, &["--pad-steps", "600", "--pad-nodes", "64", "a", "a"])["leaked"];
    assert_eq!((&leaked["steps"], &leaked["left"]["nodes"]), (&json!([640]), &json!(64)));
}

#[test]
fn verify_says_what_was_proved_and_what_commitments_are_worth() {
    let scratch = Scratch::new();
    let said = |reveal| {
        prove(&scratch, &["--reveal", reveal, "(marker)+", "marker(marker)*"]);
        scratch.crepe(&["verify", "proof"]).exits(0).says("accept exactly the same strings").stdout
    };
    assert!(said("none").contains("mean nothing until one is tied"));
    assert!(!bytes(&scratch, "proof").windows(6).any(|window| window == b"marker"));
    assert!(said("left").contains("its owner's word"));
    assert!(!said("both").contains("commitment"));
}

#[test]
fn a_claim_that_fails_or_cannot_be_read_leaves_the_old_file() {
    let scratch = Scratch::new();
    scratch.write("proof", "old");
    let keeping = ["prove", "--proof-out", "proof", "--left-opening-out", "opening"];
    scratch.crepe(&[&keeping[..], &["a+", "a*"]].concat()).exits(1).says("the right side accepts");
    scratch.crepe(&[&keeping[..], &["a", "a("]].concat()).exits(2).says("right pattern");
    scratch
        .crepe(&[&keeping[..], &["a", "a", "--max-memory-mib", "1"]].concat())
        .exits(3)
        .says("--max-memory-mib");
    assert_eq!(scratch.read("proof"), "old");
    assert_eq!(std::fs::read_dir(scratch.path("")).unwrap().count(), 1);
    for out in ["missing/proof", "-", "/dev/stdout", "/dev/full"] {
        assert_eq!(scratch.crepe(&["prove", "a", "a", "--proof-out", out]).exits(2).stdout, "");
    }
}

#[test]
fn commitments_are_kept_in_files_and_chain_one_proof_to_the_next() {
    let scratch = Scratch::new();
    let first =
        scratch.crepe(&["commit", "--engine", "go", "x[0-9]+", "--opening-out", "v1"]).exits(0).stdout;
    let second = prove(&scratch, &["--left-opening", "v1", "x[0-9][0-9]*", "--right-opening-out", "v2"]);
    assert_eq!(second["statement"]["left"]["sha256"], first.trim());
    let third = prove(
        &scratch,
        &["--subset", "--left-opening", "v2", "--reveal", "right", "x.*", "--statement-out", "s"],
    );
    assert_eq!(third["statement"]["left"], second["statement"]["right"]);
    scratch.crepe(&["verify", "proof", "--statement", "s"]).exits(0);
    scratch
        .crepe(&["check-opening", "v1", "--engine", "go", "x[0-9]+", "--commitment", first.trim()])
        .exits(0);
    prove(&scratch, &["--left-opening", "v1", "--right-opening", "v2"]);
    scratch.crepe(&["verify", "proof", "--statement", "s"]).exits(1).says("different statement");

    scratch.crepe(&["commit", "--literal", "x1", "--opening-out", "text"]).exits(0);
    prove(&scratch, &["--member", "--left-opening", "text", "--right-opening", "v1"]);
    scratch
        .crepe(&["prove", "--proof-out", "proof", "--member", "--left-opening", "v1", "x"])
        .exits(2)
        .says("plain text");
}

#[test]
fn an_opening_is_private_and_never_written_over() {
    let scratch = Scratch::new();
    scratch.crepe(&["commit", "a", "--opening-out", "v1"]).exits(0);
    let opening = scratch.read("v1");
    assert_eq!(std::fs::metadata(scratch.path("v1")).unwrap().permissions().mode() & 0o777, 0o600);
    for args in [
        &["commit", "b", "--opening-out", "v1"][..],
        &["prove", "a", "a", "--proof-out", "proof", "--left-opening-out", "v1"],
        &["prove", "a", "--left-opening", "v1", "--proof-out", "./v1"],
        &["prove", "a", "--left-opening", "v1", "--proof-out", "proof", "--statement-out", "v1"],
        &["prove", "a", "a", "--proof-out", "new", "--left-opening-out", "./new"],
    ] {
        scratch.crepe(args).exits(2).says("written over");
        assert_eq!(scratch.read("v1"), opening);
    }
    scratch
        .crepe(&["prove", "a", "--left-opening", "v1", "--reveal", "left", "--proof-out", "proof"])
        .exits(2);
}

#[test]
fn a_batch_writes_a_file_for_each_line_that_holds() {
    let scratch = Scratch::new();
    let batch = r#"{"id": "../x", "left": "a+", "right": "aa*"}
{"left": "a", "right": "b"}
{"left": "a", "right": "a*", "claim": "subset"}"#;
    let answers =
        scratch.crepe_with_input(&["prove", "--json", "--batch", "-", "--proof-out", "out"], batch).exits(1);
    let files: Vec<Value> = answers.json_lines().iter().map(|answer| answer["proof_file"].clone()).collect();
    assert_eq!(files, [json!("out/1.proof"), Value::Null, json!("out/3.proof")]);
    assert_eq!(
        scratch.crepe(&["verify", "--json", "out/3.proof"]).exits(0).json()["statement"]["claim"],
        "subset"
    );
}

#[test]
fn a_bad_file_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    prove(&scratch, &["(a*a)*", "a*"]);
    let good = bytes(&scratch, "proof");
    let flipped = |at: usize| [&good[..at], &[good[at] ^ 2], &good[at + 1..]].concat();
    for (file, status, words) in [
        (good[..good.len() / 2].to_vec(), 1, "cut short"),
        ([&good[..], b"\n"].concat(), 1, "trailing bytes"),
        (flipped(good.len() / 2), 1, "was altered"),
        (flipped(16), 2, "format version 3"),
        (b"{}".to_vec(), 2, "not a proof file"),
        (Vec::new(), 2, "not a proof file"),
        (b"\x89PNG\r\n\x1a\n\xff".to_vec(), 2, "neither a proof file"),
    ] {
        scratch.write("bad", file);
        let answer = scratch.crepe(&["verify", "bad", "--json"]).exits(status).says(words).json();
        assert!(answer["result"] == "error" && text(&answer["error"]).starts_with("bad: "));
    }
    scratch.crepe(&["verify", "proof", "--max-memory-mib", "1"]).exits(3).says("--max-memory-mib");
    let piped = format!("cat proof | '{}' verify -", program("crepe").display());
    Ran::of(scratch.command("sh").args(["-c", &piped])).exits(0);
}

/// Whoever passes a key relies on who signed.
#[test]
fn a_proof_file_does_not_pass_for_an_attestation() {
    let scratch = Scratch::new();
    scratch.crepe(&["prove", "a", "a", "--out", "attestation", "--key-out", "key"]).exits(0);
    let attested = scratch.crepe(&["verify", "attestation", "--key", "key", "--json"]).exits(0).json();
    assert_eq!(attested["proof"], json!({ "kind": "interactive" }));
    scratch.crepe(&["verify", "attestation"]).exits(2).says("--key");
    prove(&scratch, &["a", "a"]);
    scratch.crepe(&["verify", "proof", "--key", "key"]).exits(2).says("nobody signs");
}

#[test]
fn a_provers_file_is_attested_after_the_prover_has_gone() {
    let mut site = Deployment::start();
    let submitted = site.json(&["submit", "(a*a)*", "a*", "--pad-steps", "4000", "--out", "statement"]);
    let written =
        site.json(&["submissions", "prove", text(&submitted["submission"]), "--proof-out", "proof"]);
    assert_eq!(written["statement"], submitted["statement"]);
    assert_eq!(written["proof_bytes"], bytes(&site.scratch, "proof").len());
    site.crepe(&["submissions", "prove", "unknown", "--proof-out", "proof"]).exits(2);
    site.prover.stop();

    let checked = site.json(&["verify", "proof", "--statement", "statement"]);
    site.crepe(&["attest", "proof", "--statement", "statement", "--out", "attestation"])
        .exits(0)
        .says("a file");
    site.verify("attestation", "statement").exits(0).says(text(&checked["proof"]["sha256"]));
    site.crepe(&["attest", "proof", "--prover", "prover"]).exits(2).says("--prover");
    let mut altered = bytes(&site.scratch, "proof");
    altered[9000] ^= 1;
    site.scratch.write("altered", altered);
    site.crepe(&["attest", "altered"]).exits(1).says("was altered");
    let states: Vec<Value> = site.list("attestations").iter().map(|record| record["state"].clone()).collect();
    assert_eq!(states, ["rejected", "attested"]);
}
