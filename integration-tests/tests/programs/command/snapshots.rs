//! What the command prints, word for word, with its exit status. Each test is one session in `snapshots/`.
//!
//! After an intended change, run the tests with `INSTA_UPDATE=always` and read the difference with `git diff`.

use std::fmt::Write;

use crate::support::{Scratch, in_repository, rules};

/// The parts of the output that differ from run to run, and what a snapshot shows in their place.
const REDACTIONS: [(&str, &str); 7] = [
    (r"\b[0-9a-f]{64}\b", "[digest]"),
    (r"\d{4}-\d\d-\d\d[T ][\d:.]+Z?", "[date]"),
    (r#"_ms":[\d.e-]+"#, r#"_ms":[time]"#),
    (r"\b[\d.]+ (µs|ms|s)\b", "[time]"),
    // A shard's length varies with the places that it opens.
    (r"\(\d+ kB\)\. Anyone who has the two", "([size]). Anyone who has the two"),
    ("tested-crepe", "crepe"),
    // Editors remove white space at the end of a line.
    (r"(?m) +$", ""),
];

struct Session {
    scratch: Scratch,
    transcript: String,
}

impl Session {
    fn with_files(files: &[(&str, &str)]) -> Self {
        let scratch = Scratch::new();
        files.iter().for_each(|(name, text)| scratch.write(name, text));
        Self { scratch, transcript: String::new() }
    }

    /// Runs `crepe` with the words of `line`. Its standard error follows its standard output, marked with `2>`.
    fn run(&mut self, line: &str) {
        let ran = self.scratch.crepe(&line.split(' ').collect::<Vec<_>>());
        let errors: String = ran.stderr.lines().map(|line| format!("2> {line}\n")).collect();
        let status = ran.status.expect("no signal ends the command");
        writeln!(self.transcript, "$ crepe {line}\n{}{errors}[exit {status}]\n", ran.stdout).unwrap();
    }

    /// Runs the command twice: for a reader, and with `--json`.
    fn run_both(&mut self, line: &str) {
        self.run(line);
        self.run(&format!("{line} --json"));
    }

    fn matches(self, name: &str) {
        let redact = |text: String, (pattern, shown): &(&str, &str)| {
            regex::Regex::new(pattern).unwrap().replace_all(&text, *shown).into_owned()
        };
        insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
            insta::assert_snapshot!(name, REDACTIONS.iter().fold(self.transcript, redact));
        });
    }
}

/// Two versions of a plain rule set, with one rule for each kind of change.
fn plain_rules() -> Session {
    let old = [("same", "a"), ("equal", "bb*c"), ("wider", "c"), ("narrower", "d|e"), ("different", "f")];
    let new = [("same", "a"), ("equal", "b+c"), ("wider", "c|d"), ("narrower", "d"), ("different", "g")];
    Session::with_files(&[
        ("old.jsonl", &rules(&[&old[..], &[("flipped", "h"), ("removed", "i")]].concat())),
        ("new.jsonl", &rules(&[&new[..], &[("!flipped", "h"), ("added", r"(j)\1")]].concat())),
    ])
}

fn diff_of_product(name: &str, extension: &str, [old, new]: [&str; 2]) {
    let files = ["old", "new"].map(|version| format!("{version}.{extension}"));
    let mut session = Session::with_files(&[(&files[0], old), (&files[1], new)]);
    let diff = format!("diff {}", files.join(" "));
    session.run(&diff);
    session.run_both(&format!("{diff} --require wider"));
    session.run(&format!("{diff} --require wider --markdown"));
    session.matches(name);
}

#[test]
fn check() {
    let batch = "{\"id\":1,\"left\":\"a+\",\"right\":\"aa*\"}\n{\"id\":2,\"left\":\"a(\",\"right\":\"a\"}\n";
    let mut session = Session::with_files(&[("claims.jsonl", batch)]);
    for claim in ["a+ aa*", "a+ a*", "--subset a a|b", "--member ab a*", r"\d [0-9]", "--batch claims.jsonl"]
    {
        session.run_both(&format!("check {claim}"));
    }
    session.matches("check");
}

#[test]
fn proof_files() {
    let mut session = Session::with_files(&[]);
    session.run("commit a+ --opening-out a.opening");
    session.run("commit b+ --opening-out b.opening --json");
    session.run_both("check-opening a.opening a+");
    session.run_both("prove --left-opening a.opening aa* --reveal right --proof-out a.proof");
    session.run_both("verify a.proof");
    session.run_both("prove a+ a* --proof-out false.proof");
    let mut proof = std::fs::read(session.scratch.path("a.proof")).unwrap();
    *proof.last_mut().unwrap() ^= 1;
    session.scratch.write("changed.proof", proof);
    session.run_both("verify changed.proof");
    session.matches("proof_files");
}

#[test]
fn diff_of_plain_rules() {
    let mut session = plain_rules();
    session.run_both("diff old.jsonl new.jsonl");
    session.run("diff old.jsonl new.jsonl --markdown");
    session.run("diff old.jsonl new.jsonl --require wider");
    session.run("diff old.jsonl old.jsonl --require equal");
    session.matches("diff_plain");
}

#[test]
fn diff_of_modsecurity_rules() {
    let old = r#"SecRule ARGS "@rx union" "id:1,phase:2,deny,msg:'SQL'"
SecRule ARGS "@rx <script" "id:2,phase:2,deny"
SecRule REQUEST_URI "@rx admin" "id:3,phase:1,deny,chain"
    SecRule REQUEST_METHOD "!@rx GET" "t:none"
SecRule ARGS "@pm cmd exec" "id:4,phase:2,deny"
"#;
    let new = r#"SecRule ARGS "@rx union|select" "id:1,phase:2,deny,msg:'SQL injection'"
SecRule ARGS "@rx <script" "id:2,phase:2,pass"
SecRule REQUEST_URI "@rx admin" "id:3,phase:1,deny,chain"
    SecRule REQUEST_METHOD "!@rx GET|HEAD" "t:none"
SecRule ARGS "@pm cmd exec eval" "id:4,phase:2,deny"
"#;
    diff_of_product("diff_modsecurity", "conf", [old, new]);
}

#[test]
fn diff_of_spamassassin_rules() {
    let old =
        "body PRIZE /prize/i\nscore PRIZE 2.0\nheader URGENT Subject =~ /urgent|now/\nbody LOAN /loan/\n";
    let new = "body PRIZE /prize|award/i\nscore PRIZE 2.0\nheader URGENT Subject =~ /urgent/\nbody LOAN /loan/\n\
               score LOAN 0.1\n";
    diff_of_product("diff_spamassassin", "cf", [old, new]);
}

#[test]
fn diff_of_gitleaks_rules() {
    let file = |token: &str, entropy: &str| {
        format!(
            "title = \"gitleaks config\"\n\
             [[rules]]\nid = \"token\"\nregex = '''{token}'''\nkeywords = [\"tok_\"]\n\
             [[rules]]\nid = \"key\"\nregex = '''key_[a-z]{{4}}'''\nentropy = {entropy}\n"
        )
    };
    diff_of_product("diff_gitleaks", "toml", [&file("tok_[0-9]{4}", "2.0"), &file("tok_[0-9a-f]{4}", "3.0")]);
}

#[test]
fn release() {
    let mut session = plain_rules();
    session.run("release seal old.jsonl --out v1.json --secrets v1.secrets --name v1");
    session.run("release seal new.jsonl --out v2.json --secrets v2.secrets --name v2 --after v1.secrets");
    session.run("release seal new.jsonl --out other.json --secrets other.secrets --after v1.secrets --json");
    session.run_both("release manifest v2.secrets --out again.json");
    session.run_both("release prove v1.secrets v2.secrets --out v1-v2.proof");
    session.run_both("release verify v1.json v2.json v1-v2.proof");
    session.run_both("release verify v1.json v2.json v1-v2.proof --require wider");
    session.run_both("release verify v1.json other.json v1-v2.proof");
    session.run_both("release audit new.jsonl --secrets v2.secrets --manifest v2.json");
    session.run_both("release audit old.jsonl --secrets v2.secrets");
    session.matches("release");
}

#[test]
fn frozen_release() {
    let mut session = Session::with_files(&[]);
    for name in ["old.json", "new.json", "old-new.proof"] {
        let sample = in_repository("core/tests/release/samples").join(name);
        session.scratch.write(name, std::fs::read(sample).unwrap());
    }
    session.run_both("release verify old.json new.json old-new.proof");
    session.run("release verify old.json new.json old-new.proof --require wider");
    session.matches("frozen_release");
}

#[test]
fn errors() {
    let mut session = Session::with_files(&[
        ("good.jsonl", &rules(&[("r", "a")])),
        ("bad.jsonl", &rules(&[("r", "a(")])),
        ("twice.jsonl", &rules(&[("r", "a"), ("r", "b")])),
        ("empty.yaml", "title: nothing\n"),
    ]);
    for line in ["check a( a", "check a", "diff good.jsonl bad.jsonl", "diff good.jsonl absent.jsonl"] {
        session.run_both(line);
    }
    for line in [
        "check --unknown a a",
        r"check (a)\1 a",
        "verify good.jsonl",
        "submit a a",
        "diff good.jsonl twice.jsonl",
        "diff empty.yaml empty.yaml",
        "diff good.jsonl good.jsonl --max-rules 0",
        "release seal good.jsonl --out v1.json --secrets v1.secrets",
        "release seal good.jsonl --out v1.json --secrets v1.secrets",
        "release manifest v1.secrets --out v1.secrets",
        "release prove v1.json v1.json --out proof",
        "release verify v1.secrets v1.json good.jsonl",
        "release verify v1.json v1.json good.jsonl",
    ] {
        session.run(line);
    }
    session.matches("errors");
}

#[test]
fn help() {
    let mut session = Session::with_files(&[]);
    session.run("--help");
    for command in ["check", "prove", "verify", "commit"] {
        session.run(&format!("{command} --help"));
    }
    session.matches("help");
}

#[test]
fn help_for_rule_sets() {
    let mut session = Session::with_files(&[]);
    for command in ["diff", "release", "release seal", "release prove", "release verify", "release audit"] {
        session.run(&format!("{command} --help"));
    }
    session.matches("help_rule_sets");
}
