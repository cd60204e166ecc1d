//! A CI system obeys some lines of a log, such as `::error::…`. No text of a user's or a vendor's may become one.

use crate::support::{Ran, Scratch, program, rules, text};

const COMMANDS: [&str; 5] =
    ["::error::x", "  ::add-mask::x", "a ##[error]x", "##vso[task.complete]x", "##teamcity[buildProblem]"];

#[track_caller]
fn assert_only_text(ran: &Ran) {
    let shown = format!("{}{}", ran.stdout, ran.stderr);
    assert!(["error", "add-mask", "vso", "teamcity"].iter().any(|word| shown.contains(word)), "{ran:?}");
    for line in shown.lines() {
        let has_command = ["##[", "##vso[", "##teamcity["].iter().any(|start| line.contains(start));
        assert!(!has_command && !line.trim_start().starts_with("::"), "{line}");
    }
}

#[test]
fn ids_and_names_stay_text_and_keep_their_values_in_json() {
    let scratch = Scratch::new();
    scratch.write("old.jsonl", rules(&[("kept", "a")]));
    scratch.write("new.jsonl", rules(&[("kept", "a")]) + &rules(&COMMANDS.map(|id| (id, "a"))));
    let run = |line: &str| scratch.crepe(&line.split(' ').collect::<Vec<_>>());
    run("release seal old.jsonl --out 1.json --secrets 1.secrets").exits(0);
    run("release seal new.jsonl --out 2.json --secrets 2.secrets --after 1.secrets --name ##[error]name")
        .exits(0);
    for line in [
        "diff old.jsonl new.jsonl --require wider",
        "release prove 1.secrets 2.secrets --out proof",
        "release verify 1.json 2.json proof",
    ] {
        assert_only_text(&run(line).exits(0));
        let json = run(&format!("{line} --json")).exits(0);
        assert_only_text(&json);
        let rows = json.json_lines();
        assert!(
            COMMANDS.iter().all(|id| rows.iter().any(|row| text(&row["id"]).trim() == id.trim())),
            "{json:?}"
        );
    }
    assert_only_text(&run("diff old.jsonl new.jsonl --markdown").exits(1));
    assert_only_text(&run("release audit old.jsonl --secrets 2.secrets").exits(1));
}

#[test]
fn witnesses_file_names_and_errors_stay_text() {
    let scratch = Scratch::new();
    for command in COMMANDS {
        let member = ["check", "--member", command, "z"];
        assert_only_text(&scratch.crepe(&member).exits(1));
        let json = scratch.crepe(&[&member[..], &["--json"]].concat());
        assert_only_text(&json);
        assert_eq!(json.json()["witness"], command);

        scratch.write("batch", serde_json::json!({ "id": command, "left": "a", "right": "a" }).to_string());
        assert_only_text(&scratch.crepe(&["check", "--batch", "batch"]).exits(0));
        assert_only_text(&scratch.crepe(&["diff", command, command]).exits(2));
        let with_line_break = format!("x\n{command}");
        assert_only_text(&scratch.crepe(&[&with_line_break]).exits(2));
        assert_only_text(&Ran::of(
            scratch.command(program("crepe")).env("CREPE_CONFIG", with_line_break).arg("-h"),
        ));
    }
}
