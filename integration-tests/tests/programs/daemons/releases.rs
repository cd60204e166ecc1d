//! Whole releases through both daemons, and openings brought back to a prover.

use base64::prelude::{BASE64_STANDARD, Engine as _};

use crate::support::{Deployment, ENDLESS, Ran, Relay, changes, free_address, rules, text, wait_until};

const PRIVATE: &str = "QZ7private";
const SUBMIT: &str = "release submit old.secrets new.secrets --json";
const ATTEST: &str = "release attest old.json new.json --out attestation --json";

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn run(site: &Deployment, line: &str) -> Ran {
    site.crepe(&words(line))
}

pub fn seal(site: &Deployment, old: &[(&str, &str)], new: &[(&str, &str)]) {
    site.scratch.write("old.jsonl", rules(old));
    site.scratch.write("new.jsonl", rules(new));
    run(site, "release seal old.jsonl --whole --out old.json --secrets old.secrets").exits(0);
    run(site, "release seal new.jsonl --whole --out new.json --secrets new.secrets --after old.secrets")
        .exits(0);
}

#[test]
fn one_call_submits_a_release_and_one_has_it_attested() {
    let settings = [("LOG__LEVEL", "trace")];
    let mut site = Deployment::with(&free_address(), &settings, &settings);
    let wider = format!("{PRIVATE}|b");
    seal(
        &site,
        &[("u", PRIVATE), ("w", PRIVATE), ("e", "a+"), ("d", "a"), ("r", "a")],
        &[("u", PRIVATE), ("w", &wider), ("e", "aa*"), ("d", "b")],
    );
    run(&site, ATTEST).exits(4).says("no release with these manifests is ready");

    let expected = "u:unchanged w:wider e:equal d:unproved r:removed";
    assert_eq!(changes(&run(&site, SUBMIT).exits(0).says("rule d is unproved: each")), expected);
    run(&site, &format!("{SUBMIT} --pad-letters 4")).says("outgrows --pad-letters");
    site.prover.restart();
    assert_eq!(changes(&run(&site, ATTEST).exits(0)), expected);
    let verify = "release verify old.json new.json attestation --key site/attestation.pub.pem --json";
    assert_eq!(changes(&run(&site, verify).exits(0)), expected);
    run(&site, &format!("{verify} --require wider")).exits(1);
    run(&site, &verify.replace("old.json", "new.json")).exits(1).says("for other manifests");
    run(&site, "release verify old.json new.json attestation").exits(2).says("needs --key");
    run(&site, "verify attestation --key site/attestation.pub.pem").exits(0).says("1 wider");

    let record = site.json(&words("release attestations list"));
    run(&site, &format!("release attestations get {} --out again", text(&record["id"]))).exits(0);
    assert_eq!(site.scratch.read("again"), site.scratch.read("attestation"));
    run(&site, &format!("release delete {}", text(&site.json(&words("release list"))["id"]))).exits(0);
    run(&site, ATTEST).exits(4);
    assert!(!(site.prover.log() + &site.verifier.log()).contains(PRIVATE));
}

#[test]
fn an_attestation_goes_on_where_a_cut_or_a_kill_stopped_it() {
    let address = free_address();
    let relay = Relay::to(&address);
    let mut site = Deployment::with(
        &address,
        &[],
        &[("PROVERS__0__ADDRESS", &relay.address), ("CAPACITY__MAX_RUNS", "1")],
    );
    let ids = ["0", "1", "2", "3", "4", "5"];
    seal(&site, &ids.map(|id| (id, "a")), &ids.map(|id| (id, "a|b")));
    run(&site, SUBMIT).exits(0);
    let whole = changes(&run(&site, ATTEST).exits(0));
    let rule_bytes = relay.passed() / ids.len();

    for kills in [false, true] {
        relay.hold_after(rule_bytes * 5 / 2);
        let client = site.command(&words(ATTEST)).spawn().unwrap();
        relay.wait_until_holding();
        if kills {
            site.verifier.kill()
        } else {
            relay.cut()
        }
        Ran::from(client.wait_with_output().unwrap()).exits(4).says("the same command goes on");
        if kills {
            relay.cut();
            site.verifier.start();
        }
        let record = run(&site, "release attestations list --json").json_lines().remove(0);
        assert_eq!(
            (text(&record["state"]), record["passed"].as_u64()),
            ("error", Some(if kills { 4 } else { 2 }))
        );
    }
    let before = relay.passed();
    assert_eq!(changes(&run(&site, ATTEST).exits(0)), whole);
    assert_eq!((relay.passed() - before + rule_bytes / 2) / rule_bytes, 2, "the rules that were left");
    assert_eq!(run(&site, "release attestations list --json").json_lines().len(), 2);
}

#[test]
fn a_killed_prover_goes_on_with_a_release_and_offers_it_only_when_it_is_whole() {
    let mut site = Deployment::with(&free_address(), &[("LIMITS__MAX_SECONDS", "4")], &[]);
    seal(&site, &[("easy", "a"), ("hard", ENDLESS[0])], &[("easy", "a|b"), ("hard", ENDLESS[1])]);
    run(&site, &format!("{SUBMIT} --no-wait")).exits(0);
    let release = |site: &Deployment| site.json(&words("release list"));
    wait_until("the easy rule is proved", || release(&site)["done"] != 0);
    site.prover.kill();
    site.prover.start();
    run(&site, ATTEST).exits(4);
    wait_until("the release is ready", || release(&site)["state"] == "ready");
    let attested = run(&site, ATTEST).exits(0);
    assert_eq!(changes(&attested), "easy:wider hard:unproved");
    assert!(!attested.stderr.contains("max_"));
}

#[test]
fn an_exported_opening_is_restored_and_proves_again() {
    let site = Deployment::start();
    let sha256 = text(&site.json(&["commit", "(a*a)*"])["sha256"]).to_owned();
    run(&site, &format!("commitments export {sha256} --out opening")).exits(0);
    run(&site, &format!("commitments delete {sha256}")).exits(0);
    for label in ["restored", "again"] {
        let imported = site.json(&["commitments", "import", "opening", "--label", label]);
        assert_eq!((text(&imported["sha256"]), text(&imported["label"])), (&*sha256, "restored"));
    }
    run(&site, &format!("submit --left-commitment {sha256} a* --out statement")).exits(0);
    run(&site, "attest statement").exits(0);
    run(&site, "commitments import statement").exits(2).says("not a valid opening");
}

#[test]
fn a_configuration_and_its_certificates_may_be_in_utf16() {
    let site = Deployment::start();
    for file in ["site/client.toml", "site/ca.pem"] {
        let saved = format!("\u{feff}{}", site.scratch.read(file).replace('\n', "\r\n"));
        site.scratch.write(file, saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    }
    run(&site, "health").exits(0);
}

#[test]
fn an_attestation_that_comes_in_pieces_is_saved_whole() {
    let (site, id) = (Deployment::start(), "i".repeat(1 << 20));
    seal(&site, &[(&id, "a")], &[(&id, "a|b")]);
    run(&site, SUBMIT).exits(0);
    assert!(changes(&run(&site, ATTEST).exits(0)) == format!("{id}:wider"));
    let record = site.json(&words("release attestations list"));
    run(&site, &format!("release attestations get {} --out again", text(&record["id"]))).exits(0);
    assert!(site.scratch.read("again") == site.scratch.read("attestation"));
}

#[test]
fn the_daemons_judge_whole_rules_and_say_which_version_they_attest() {
    let site = Deployment::start();
    site.scratch.write("old.conf", "SecRule ARGS a \"id:1,deny\"\nSecRule ARGS \"@pm b\" \"id:2,deny\"\n");
    site.scratch
        .write("new.conf", "SecRule ARGS a|c \"id:1,pass\"\nSecRule ARGS \"@pm b d\" \"id:2,deny\"\n");
    for (version, rows, status) in [("1", "1:wider", 0), ("2", "1:wider 2/pm:wider", 1)] {
        let seal = |age: &str| {
            _ = std::fs::remove_file(site.scratch.path(&format!("{age}.secrets")));
            format!(
                "release seal {age}.conf --out {age}.json --secrets {age}.secrets --format-version {version}"
            )
        };
        run(&site, &seal("old")).exits(0);
        run(&site, &format!("{} --after old.secrets", seal("new"))).exits(0);
        run(&site, SUBMIT).exits(0);
        assert_eq!(changes(&run(&site, &format!("{ATTEST} --require wider")).exits(status)), rows);
        let verify =
            "release verify old.json new.json attestation --key site/attestation.pub.pem --require wider";
        run(&site, verify).exits(status);
        run(&site, &format!("{verify} --patterns-only")).exits(0);
        run(&site, &format!("{verify} --strict")).exits(1);
        let envelope: serde_json::Value = serde_json::from_str(&site.scratch.read("attestation")).unwrap();
        let payload = String::from_utf8(BASE64_STANDARD.decode(text(&envelope["payload"])).unwrap()).unwrap();
        assert!(payload.contains(&format!("urn:crepe:release-attestation:v{version}")));
        assert_eq!(payload.contains(r#""conditions":true"#), version == "2");
    }
}
