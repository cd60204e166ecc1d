//! No output takes the place of a secret, and the only copy of a secret goes nowhere that would lose it.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::{Deployment, Ran, Scratch, program, rules};

fn run(scratch: &Scratch, line: &str) -> Ran {
    scratch.crepe(&line.split(' ').collect::<Vec<_>>())
}

/// Makes the files `opening`, `secrets` and `rules.jsonl`.
fn make_secrets(scratch: &Scratch) {
    scratch.write("rules.jsonl", rules(&[("r", "a")]));
    run(scratch, "commit a+ --opening-out opening").exits(0);
    run(scratch, "release seal rules.jsonl --out manifest --secrets secrets").exits(0);
}

#[test]
fn no_output_replaces_any_kind_of_secret() {
    let site = Deployment::start();
    let scratch = &site.scratch;
    make_secrets(scratch);
    fs::copy(scratch.path("secrets"), scratch.path("read")).unwrap();
    symlink("opening", scratch.path("link")).unwrap();
    let commitment = site.crepe(&["commit", "b"]).exits(0).stdout;
    site.crepe(&["submit", "a", "a", "--out", "statement"]).exits(0);
    let export = format!("commitments export {} --out", commitment.trim());
    let outputs = [
        "prove a a --proof-out",
        "prove a a --proof-out proof --statement-out",
        "prove a a --proof-out proof --left-opening-out",
        "prove a a --out",
        "prove a a --key-out",
        "commit a --opening-out",
        "submit a a --out",
        "attest statement --out",
        "keys --out",
        &export,
        "release seal rules.jsonl --secrets new --out",
        "release seal rules.jsonl --out new --secrets",
        "release prove read read --out",
        "release manifest read --out",
        "release attest manifest manifest --out",
    ];
    let secrets = [
        ("opening", "a commitment's opening"),
        ("link", "a commitment's opening"),
        ("secrets", "a release's secrets file"),
        ("site/ca.key", "a private key"),
        ("site/attestation.key", "a private key"),
        ("site/prover-data/prover.db", "part of a database"),
        ("site/prover-data/prover.db-wal", "part of a database"),
    ];
    let opening = scratch.read("opening");
    for (output, (secret, kind)) in outputs.iter().flat_map(|output| secrets.map(|secret| (output, secret))) {
        let args: Vec<_> = output.split(' ').chain([secret]).collect();
        site.crepe(&args).exits(2).says(&format!("{secret}: is {kind}, which is never written over"));
    }
    assert_eq!(scratch.read("opening"), opening);

    for _ in ["over a file that is no secret", "again"] {
        site.crepe(&export.split(' ').chain(["statement"]).collect::<Vec<_>>()).exits(0);
        run(scratch, "check-opening statement b").exits(0);
    }
}

#[test]
fn a_secret_is_known_however_it_was_saved() {
    let scratch = Scratch::new();
    make_secrets(&scratch);
    run(&scratch, "init site").exits(0);
    let sorted = |name| {
        let document: serde_json::Value = serde_json::from_str(&scratch.read(name)).unwrap();
        // In UTF-16, one byte of this character is that of a quotation mark.
        format!("{}{{\"about\":\"\u{2022}\",{}", " ".repeat(300), &document.to_string()[1..])
    };
    let bundle = scratch.read("site/prover.pem") + &scratch.read("site/prover.key");
    for text in [scratch.read("opening"), sorted("opening"), sorted("secrets"), bundle] {
        let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
        for saved in [
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
            marked.into_bytes(),
            text.into_bytes(),
        ] {
            scratch.write("saved", &saved);
            run(&scratch, "release manifest secrets --out saved").exits(2).says("never written over");
            assert_eq!(fs::read(scratch.path("saved")).unwrap(), saved);
        }
    }
}

#[test]
fn a_public_file_that_speaks_of_secrets_is_replaced() {
    let scratch = Scratch::new();
    let pattern = r#"(-----BEGIN PRIVATE KEY-----|"salt"|"encoding")"#;
    for _ in ["the first time", "again"] {
        let outputs = ["--proof-out", "proof", "--statement-out", "statement"];
        scratch.crepe(&[&["prove", "--reveal", "both", pattern, pattern], &outputs[..]].concat()).exits(0);
    }
}

#[test]
fn the_only_copy_of_a_secret_is_not_thrown_away() {
    let scratch = Scratch::new();
    scratch.write("rules.jsonl", rules(&[("r", "a")]));
    symlink("/dev/null", scratch.path("link")).unwrap();
    for command in [
        "release seal rules.jsonl --out public --secrets",
        "commit a --opening-out",
        "prove a a --proof-out public --right-opening-out",
    ] {
        for place in ["/dev/null", "/dev/zero", "link", "/dev/stdout", "/dev/fd/2"] {
            run(&scratch, &format!("{command} {place}")).exits(2).says("would be lost");
            assert!(!scratch.path("public").exists());
        }
    }
}

#[test]
fn a_secret_can_go_into_a_pipe_or_an_empty_file_that_the_shell_has_opened() {
    let scratch = Scratch::new();
    let shell = |script| Ran::of(scratch.command("sh").args(["-c", script]).arg(program("crepe")));
    shell(r#""$0" commit a --opening-out /dev/fd/3 3>&1 >/dev/null | cat >piped"#).exits(0);
    shell(r#""$0" commit a --opening-out /dev/fd/3 3>opened"#).exits(0);
    shell(r#""$0" commit b --opening-out /dev/fd/3 3>>opened"#).exits(2);
    for file in ["piped", "opened"] {
        run(&scratch, &format!("check-opening {file} a")).exits(0);
    }
}
