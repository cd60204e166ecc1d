//! Under a `ulimit`, a job on a rule set is done as it would be without one, or is refused with status 3.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::{Ran, Scratch, text, wait_until};

const EXTENSIONS: [&str; 8] = ["yaml", "json", "jsonl", "toml", "csv", "conf", "cf", "txt"];
/// It counts only the heap and the stacks, so what fits does not depend on how the program was built.
const SMALL_HEAP: &str = "-d 24576";

/// A file of so many ordinary rules, in the format that its extension stands for.
fn rules(extension: &str, count: usize) -> String {
    let rule = |id: usize| {
        let (pattern, note) =
            (format!("token{id}_[a-z0-9]+"), format!("Finds the token that has the number {id}"));
        let json = || format!(r#"{{"id": "r{id}", "pattern": "{pattern}", "description": "{note}"}}"#);
        match extension {
            "yaml" => format!("- id: r{id}\n  pattern: {pattern}\n  description: {note}"),
            "json" => json() + ",",
            "jsonl" => json(),
            "toml" => format!("[[rules]]\nid = 'r{id}'\nregex = '{pattern}'\ndescription = '{note}'"),
            "csv" => format!("r{id},{pattern},{note}"),
            "conf" => format!(r#"SecRule ARGS "@rx {pattern}" "id:{id},phase:2,deny,msg:'{note}'""#),
            "cf" => format!("body R{id} /{pattern}/\ndescribe R{id} {note}"),
            _ => pattern,
        }
    };
    let lines: String = (1..=count).map(|id| rule(id) + "\n").collect();
    match extension {
        "json" => format!("[\n{lines}]"),
        "csv" => format!("id,pattern,description\n{lines}"),
        _ => lines,
    }
}

fn run(scratch: &Scratch, limit: &str, line: &str) -> Ran {
    Ran::of(&mut scratch.under_ulimit(limit, &Vec::from_iter(line.split(' '))))
}

#[track_caller]
fn assert_refused(scratch: &Scratch, limit: &str, line: &str) {
    let (option, kib) = limit.split_once(' ').unwrap();
    let cause = format!("ulimit of {} MiB; `ulimit {option}` raises it\n", kib.parse::<u64>().unwrap() >> 10);
    let ran = run(scratch, limit, line).exits(3).says("not enough memory").says(&cause);
    assert_eq!((&*ran.stdout, ran.stderr.lines().count()), ("", 1), "{line}: {ran:?}");
}

#[test]
fn nine_megabytes_of_yaml_are_refused_under_256_mib() {
    let (scratch, yaml) = (Scratch::new(), rules("yaml", 95_000));
    assert!(yaml.len() > 9_000_000);
    scratch.write("rules.yaml", yaml);
    assert_refused(&scratch, "-v 262144", "diff rules.yaml rules.yaml");
    let answer = run(&scratch, "-v 131072", "diff --json rules.yaml rules.yaml").exits(3).json();
    assert!(text(&answer["error"]).contains("ulimit of 128 MiB"), "{answer}");
}

#[test]
fn in_each_format_a_small_set_is_compared_and_a_large_one_refused() {
    let scratch = Scratch::new();
    for extension in EXTENSIONS {
        for (name, count) in [("old", 100), ("new", 101), ("large", 30_000)] {
            scratch.write(&format!("{name}.{extension}"), rules(extension, count));
        }
        let [old, new] = ["old", "new"].map(|name| format!("{name}.{extension}"));
        let limited = run(&scratch, SMALL_HEAP, &format!("diff {old} {new}")).exits(1);
        let free = scratch.crepe(&["diff", &old, &new]).says("100 unchanged, 1 added");
        assert_eq!((limited.stdout, limited.stderr), (free.stdout, free.stderr));
        assert_refused(&scratch, SMALL_HEAP, &format!("diff {old} large.{extension}"));
    }
}

#[test]
fn a_rule_takes_a_few_kilobytes() {
    let scratch = Scratch::new();
    for extension in ["txt", "csv", "cf"] {
        scratch.write(&format!("rules.{extension}"), rules(extension, 10_000));
        run(&scratch, "-d 102400", &format!("diff rules.{extension} rules.{extension}")).exits(0);
    }
}

#[test]
fn many_small_files_and_one_huge_file_are_refused() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("folder")).unwrap();
    (0..3000).for_each(|number| scratch.write(&format!("folder/{number}.txt"), rules("txt", 10)));
    assert_refused(&scratch, SMALL_HEAP, "diff folder folder --format text");

    scratch.write("huge.txt", "a".repeat(30 << 20));
    assert_refused(&scratch, SMALL_HEAP, "diff huge.txt huge.txt");
    for line in ["init -q", "add huge.txt", "-c user.name=t -c user.email=t@example.com commit -qm huge"] {
        Ran::of(scratch.command("git").args(line.split(' '))).exits(0);
    }
    assert_refused(&scratch, "-d 49152", "diff --base HEAD huge.txt");
}

#[test]
fn each_step_of_a_large_release_is_refused_and_leaves_no_file() {
    let scratch = Scratch::new();
    scratch.write("rules.txt", rules("txt", 10_000));
    for line in ["seal rules.txt --out 1.json --secrets 1.secrets", "prove 1.secrets 1.secrets --out 1.proof"]
    {
        run(&scratch, "-v 1048576", &format!("release {line}")).exits(0);
    }
    for line in [
        "seal rules.txt --out 2.json --secrets 2.secrets",
        "seal rules.txt --out 2.json --secrets 2.secrets --after 1.secrets",
        "audit rules.txt --secrets 1.secrets",
        "prove 1.secrets 1.secrets --out 2.proof",
        "manifest 1.secrets --out 2.json",
        "verify 1.json 1.json 1.proof",
    ] {
        assert_refused(&scratch, "-d 12288", &format!("release {line}"));
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 4);
    run(&scratch, "-v 1048576", "release verify 1.json 1.json 1.proof").exits(0);
}

#[test]
fn a_set_is_compared_where_the_threads_that_were_asked_for_cannot_start() {
    let scratch = Scratch::new();
    scratch.write("rules.txt", rules("txt", 600));
    let args = ["diff", "rules.txt", "rules.txt", "--jobs", "500"];
    Ran::of(&mut scratch.under_ulimit("-v 262144", &args)).exits(0).says("600 unchanged");
    // No stack of this size fits, so not one thread starts.
    let stack = ("RUST_MIN_STACK", "2000000000");
    Ran::of(scratch.under_ulimit("-v 1048576", &args).envs([stack])).exits(0).says("600 unchanged");
}

#[test]
fn the_child_reads_standard_input_and_does_not_outlive_a_killed_command() {
    let scratch = Scratch::new();
    scratch.write("old.txt", "# a comment\na");
    let start = || {
        let args = ["diff", "old.txt", "-", "--format", "text"];
        scratch.under_ulimit("-v 1048576", &args).stdin(Stdio::piped()).spawn().unwrap()
    };
    let mut command = start();
    command.stdin.take().unwrap().write_all(b"a|b").unwrap();
    Ran::from(command.wait_with_output().unwrap()).exits(1).says("1 wider");

    let (mut command, mut note) = (start(), String::new());
    BufReader::new(command.stderr.take().unwrap()).read_line(&mut note).unwrap();
    assert_eq!(note, "old.txt: skipped comment lines: 1\n");
    let mut input = command.stdin.take().unwrap();
    command.kill().and_then(|()| command.wait()).unwrap();
    wait_until("nothing reads the command's input", || input.write_all(b"a").is_err());
}
