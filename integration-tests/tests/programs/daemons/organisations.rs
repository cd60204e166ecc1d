//! Two organisations, each with its own keys, that exchange only public files.

use std::time::{Duration, UNIX_EPOCH};

use crepe_svc_common::pki::{Authority, Validity};

use crate::support::{Daemon, Ran, Scratch, free_address, text};

/// Each side has a folder of its own, and only `send` crosses between them.
pub struct Organisations {
    pub prover: Daemon,
    pub verifier: Daemon,
    pub vendor: Scratch,
    pub customer: Scratch,
}

fn send(from: &Scratch, name: &str, to: &Scratch, received: &str) {
    let contents = from.read(name);
    assert!(!contents.contains("PRIVATE"), "{name} is not public");
    to.write(received, contents);
}

fn client(scratch: &Scratch, folder: &str, args: &[&str]) -> Ran {
    scratch.crepe(&[&["--config", &format!("{folder}/client.toml")], args].concat())
}

impl Organisations {
    pub fn start() -> Self {
        let (vendor, customer, address) = (Scratch::new(), Scratch::new(), free_address());
        let made = vendor.crepe(&[
            "init",
            "own",
            "--json",
            "--only",
            "prover",
            "--name",
            "vendor",
            "--prover-addr",
            &address,
        ]);
        customer
            .crepe(&[
                "init",
                "own",
                "--only",
                "verifier",
                "--name",
                "customer",
                "--verifier-addr",
                &free_address(),
            ])
            .exits(0);
        send(&vendor, "own/ca.pem", &customer, "theirs.pem");
        send(&customer, "own/ca.pem", &vendor, "theirs.pem");
        vendor.crepe(&["trust", "own", "theirs.pem", "--verifier", "customer"]).exits(0);
        let trusted =
            customer.crepe(&["trust", "own", "theirs.pem", "--prover", "vendor", "--address", &address]);
        trusted.exits(0).says(text(&made.exits(0).json()["fingerprints"][0]));
        Self {
            prover: Daemon::new(&vendor, "own", "prover", &[]).started(),
            verifier: Daemon::new(&customer, "own", "verifier", &[]).started(),
            vendor,
            customer,
        }
    }

    pub fn submit(&self) {
        client(&self.vendor, "own", &["submit", "(a*a)*", "a*", "--out", "statement.json"]).exits(0);
        send(&self.vendor, "statement.json", &self.customer, "statement.json");
    }

    pub fn attest(&self) -> Ran {
        client(&self.customer, "own", &["attest", "statement.json", "--out", "attestation.json"])
    }
}

#[test]
fn a_vendor_convinces_a_customer_whose_word_a_third_party_checks() {
    let both = Organisations::start();
    both.submit();
    both.attest().exits(0);
    let third_party = Scratch::new();
    send(&both.customer, "attestation.json", &third_party, "attestation.json");
    send(&both.customer, "own/attestation.pub.pem", &third_party, "key.pem");
    let verified =
        third_party.crepe(&["verify", "attestation.json", "--key", "key.pem", "--json"]).exits(0).json();
    assert_eq!([&verified["prover"], &verified["verifier"]], ["vendor", "customer"]);
    client(&both.customer, "own", &["attest", "statement.json", "--prover", "stranger"]).exits(2);
}

#[test]
fn an_authority_is_rotated_with_no_gap_in_service() {
    let both = Organisations::start();
    both.submit();
    both.vendor.crepe(&["issue", "own", "--submitter", "early", "--out", "early"]).exits(0);
    for (what, is_sent) in [("authority", true), ("certificates", false), ("drop-old-authority", true)] {
        both.vendor.crepe(&["rotate", "own", what]).exits(0);
        both.prover.reload().unwrap();
        if is_sent {
            send(&both.vendor, "own/ca.pem", &both.customer, "theirs.pem");
            both.customer.crepe(&["trust", "own", "theirs.pem", "--prover", "vendor", "--replace"]).exits(0);
            both.verifier.reload().unwrap();
        }
        both.attest().exits(0);
        both.vendor.write("early/ca.pem", both.vendor.read("own/ca.pem"));
        client(&both.vendor, "early", &["submissions", "list"]).exits(if what == "drop-old-authority" {
            4
        } else {
            0
        });
    }
    assert_eq!(
        client(&both.vendor, "own", &["submissions", "list", "--json"]).exits(0).json_lines().len(),
        1
    );
}

#[test]
fn one_submitter_cannot_see_or_use_the_records_of_another() {
    let both = Organisations::start();
    both.vendor.crepe(&["issue", "own", "--submitter", "second", "--out", "second"]).exits(0);
    let answer = client(&both.vendor, "own", &["submit", "--json", "a+", "aa*"]).exits(0).json();
    let (id, sha256) = (text(&answer["submission"]), text(&answer["statement"]["left"]["sha256"]));
    for kind in ["submissions", "commitments"] {
        assert_eq!(client(&both.vendor, "second", &[kind, "list", "--json"]).exits(0).stdout, "");
    }
    for args in [
        &["submissions", "get", id][..],
        &["submissions", "watch", id],
        &["submissions", "cancel", id],
        &["commitments", "get", sha256],
        &["commitments", "export", sha256, "--out", "opening"],
        &["submit", "--left-commitment", sha256, "a+"],
        &["submissions", "delete", id],
    ] {
        client(&both.vendor, "second", args).exits(2);
        client(&both.vendor, "own", args).exits(0);
    }
}

#[test]
fn trust_refuses_a_private_key_and_a_silent_replacement() {
    let scratch = Scratch::new();
    scratch.crepe(&["init", "own", "--only", "prover"]).exits(0);
    scratch.crepe(&["init", "other", "--only", "verifier"]).exits(0);
    let trust = |file, rest: &[&str]| scratch.crepe(&[&["trust", "own", file, "--verifier"], rest].concat());
    trust("other/ca.key", &["peer"]).exits(2).says("private key");
    trust("other/client.toml", &["peer"]).exits(2).says("certificates");
    trust("other/ca.pem", &["../peer"]).exits(2);
    trust("other/ca.pem", &["peer", "--replace"]).exits(2);
    trust("other/ca.pem", &["peer"]).exits(0);
    trust("own/ca.pem", &["peer"]).exits(2).says("already trusted");
    assert_eq!(scratch.read("own/peers/verifier-peer.pem"), scratch.read("other/ca.pem"));
}

#[test]
fn an_expired_authority_is_neither_trusted_nor_issued_from() {
    let scratch = Scratch::new();
    scratch.crepe(&["init", "own", "--only", "prover"]).exits(0);
    let past = Validity { not_before: UNIX_EPOCH, not_after: UNIX_EPOCH + Duration::from_secs(1) };
    let expired = Authority::generate("own", past).unwrap();
    scratch.write("own/ca.pem", &expired.issued().certificate);
    scratch.write("own/ca.key", &expired.issued().key);
    let commands = [
        &["trust", "own", "own/ca.pem", "--verifier", "peer"][..],
        &["issue", "own", "--submitter", "build", "--out", "build"],
        &["rotate", "own", "certificates"],
    ];
    for args in commands {
        scratch.crepe(args).exits(2).says("own/ca.pem: the authority has expired");
    }
    scratch.crepe(&["rotate", "own", "authority"]).exits(0);
    for args in commands {
        scratch.crepe(args).exits(0);
    }
}
