//! Protocol 1's proofs beside the newest protocol's. `scripts/released` runs the released daemons themselves.

use serde_json::Value;

use crate::support::{Deployment, Ran, free_address, program, text, wait_until};

/// The messages that the prover has logged about one submission.
fn logged(site: &Deployment, submission: &str) -> Vec<String> {
    let log = site.prover.log();
    let lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
    lines.filter(|line| line["submission"] == submission).map(|line| text(&line["message"]).into()).collect()
}

#[test]
fn background_work_outlasts_a_kill_and_ends_with_its_submission() {
    let settings =
        [("HEAD_START_SECONDS", "0"), ("LIMITS__MAX_STEPS", "1000000000"), ("LIMITS__MAX_SECONDS", "3600")];
    let mut site = Deployment::with(&free_address(), &settings, &[]);
    let hard = site.json(&["submit", "[ab]*a[ab]{40}", "(a*b*)*a(a|b){40}", "--out", "hard"]);
    assert!(text(&hard["warnings"][0]["message"]).contains("protocol 1 must upgrade"), "{hard}");
    let easy = site.json(&["submit", "(a*a)*", "a*"]);
    site.prover.kill();
    site.prover.start();
    site.crepe(&["attest", "hard"]).exits(0);

    let is_ready = || logged(&site, text(&easy["submission"])).iter().any(|line| line.ends_with("is ready"));
    site.crepe(&["submissions", "delete", text(&hard["submission"])]).exits(0);
    wait_until("the next proof is made", is_ready);
    site.prover.stop();
}

#[test]
fn min_protocol_is_a_key_of_the_provers_file() {
    let mut site = Deployment::start();
    let file = site.scratch.read("site/prover.toml");
    site.scratch.write("site/prover.toml", format!("min_protocol = 9\n{file}"));
    let mut check = site.scratch.command(program("crepe-prover"));
    Ran::of(check.args(["--config", "site/prover.toml", "--check-config"])).exits(2).says("min_protocol");

    let before = site.json(&["submit", "a+", "aa*"]);
    site.scratch.write("site/prover.toml", format!("min_protocol = 2\n{file}"));
    site.prover.restart();
    let after = site.json(&["submit", "a+", "aa*", "--out", "statement"]);
    site.crepe(&["attest", "statement"]).exits(0);
    site.prover.stop();
    let speaks_of_older =
        |answer: &Value| logged(&site, text(&answer["submission"])).concat().contains("older");
    assert_eq!([&before, &after].map(speaks_of_older), [true, false]);
}

#[test]
fn a_public_sides_reading_is_in_the_statement_and_the_attestation() {
    let site = Deployment::start();
    // Go's \s leaves out the vertical tab, so the claim is false without the directive.
    let (hidden, public) = (r"[\t\n\f\r ]", r"(*ENGINE=go)\s");
    site.crepe(&["submit", hidden, r"\s", "--reveal", "right"]).exits(1);
    let submitted = site.json(&["submit", hidden, public, "--reveal", "right", "--out", "statement"]);
    assert_eq!(submitted["statement"]["right"]["pattern"], public);
    site.crepe(&["attest", "statement", "--out", "attestation"]).exits(0);
    let verified = site.json(&["verify", "attestation", "--key", "site/attestation.pub.pem"]);
    assert_eq!(verified["statement"], submitted["statement"]);

    site.scratch.write("bare", site.scratch.read("statement").replace("(*ENGINE=go)", ""));
    site.crepe(&["attest", "bare"]).exits(1);
    site.verify("attestation", "bare").exits(1);
}
