//! The cases in `data/`, each with a known answer, through `check`, `check --proof` and `prove`.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use crate::support::{Scratch, text};

const SPELLINGS: (&str, usize) = (include_str!("../../../data/spellings.jsonl"), 47);
const ASSERTIONS: (&str, usize) = (include_str!("../../../data/assertions.jsonl"), 27);
const ENGINES: (&str, usize) = (include_str!("../../../data/engines.jsonl"), 96);
const GAPS: (&str, usize) = (include_str!("../../../data/gaps.jsonl"), 12);

fn answers(command: &[&str], options: &[&str], lines: impl Iterator<Item = Value>) -> Vec<Value> {
    let scratch = Scratch::new();
    scratch.write("batch", lines.map(|line| format!("{line}\n")).collect::<String>());
    scratch.crepe(&[command, &["--json", "--batch", "batch"], options].concat()).json_lines()
}

fn assert_cases((lines, count): (&str, usize), command: &[&str]) {
    let mut batches: BTreeMap<Vec<String>, Vec<Value>> = BTreeMap::new();
    for case in lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        batches
            .entry(serde_json::from_value(case["args"].clone()).unwrap_or_default())
            .or_default()
            .push(case);
    }
    assert_eq!(batches.values().map(Vec::len).sum::<usize>(), count);
    for (options, cases) in batches {
        let options: Vec<_> = options.iter().map(String::as_str).collect();
        let answers = answers(command, &options, cases.iter().cloned());
        assert_eq!(answers.len(), cases.len());
        for (answer, case) in answers.iter().zip(&cases) {
            assert_answer(answer, case, &options, command == ["prove"]);
        }
    }
}

fn assert_answer(answer: &Value, case: &Value, options: &[&str], attested: bool) {
    assert_eq!((&answer["id"], &answer["result"]), (&case["id"], &case["expect"]), "{answer}");
    if let Some(warns) = case["warns"].as_bool() {
        assert_eq!(answer.get("warnings").is_some(), warns, "{answer}");
    }
    let length = |value: &Value| text(&value["witness"]).chars().count();
    match (text(&case["expect"]), answer.get("shortest")) {
        ("fails", None) => assert_eq!(length(answer), length(case), "{answer}"),
        ("fails", Some(shortest)) => {
            assert_eq!(shortest, false, "{answer}");
            assert_separates(answer, case, options);
        }
        ("error", _) => {
            assert!(text(&answer["error"]).to_lowercase().contains(text(&case["mentions"])), "{answer}");
        }
        _ => assert_eq!(answer["attestation"].is_object(), attested, "{answer}"),
    }
}

/// A witness that was steered to, not searched for, is put to each side on its own.
fn assert_separates(answer: &Value, case: &Value, options: &[&str]) {
    let sides = ["left", "right"];
    let lines = sides.map(|side| json!({"claim": "member", "left": answer["witness"], "right": case[side]}));
    for (member, side) in answers(&["check"], options, lines.into_iter()).iter().zip(sides) {
        let expected = if answer["accepted_by"] == side { "holds" } else { "fails" };
        assert_eq!(member["result"], expected, "{answer}");
    }
}

macro_rules! through_each_command {
    ($name:ident, $cases:expr) => {
        mod $name {
            use super::*;

            #[test]
            fn are_decided() {
                assert_cases($cases, &["check"]);
            }

            #[test]
            fn get_proofs_that_check() {
                assert_cases($cases, &["check", "--proof"]);
            }

            #[test]
            fn are_attested() {
                assert_cases($cases, &["prove"]);
            }
        }
    };
}

through_each_command!(spellings, SPELLINGS);
through_each_command!(assertions, ASSERTIONS);
through_each_command!(engines, ENGINES);
through_each_command!(gaps, GAPS);
