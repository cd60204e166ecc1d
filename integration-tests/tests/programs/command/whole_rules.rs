//! Verdicts on whole rules, as the command gives them. The tests of `crepe-rules` have each product's details.

use serde_json::Value;

use crate::support::{Ran, Scratch, in_repository, text};

fn run(scratch: &Scratch, line: &str) -> Ran {
    scratch.crepe(&line.split_whitespace().collect::<Vec<_>>())
}

fn words(list: &Value) -> String {
    list.as_array().into_iter().flatten().map(text).collect::<Vec<_>>().join(" ")
}

/// The status of `diff`, and that of `verify` or of the first step before it that fails.
fn statuses(case: &Value) -> [i32; 2] {
    let (scratch, versions) = (Scratch::new(), case["versions"].as_array().unwrap());
    let file = |number: usize| format!("{number}/{}", text(&case["file"]));
    for (number, version) in versions.iter().map(text).enumerate() {
        std::fs::create_dir(scratch.path(&number.to_string())).unwrap();
        let in_latin_1 = || version.chars().map(|c| u8::try_from(c).unwrap()).collect();
        scratch
            .write(&file(number), if case["encoding"].is_null() { Vec::from(version) } else { in_latin_1() });
    }
    let (reading, last) = (words(&case["args"]), versions.len() - 1);
    let judging =
        format!("--require {} {}", case["require"].as_str().unwrap_or("wider"), words(&case["judge"]));

    let compared = run(&scratch, &format!("diff {} {} --json {reading} {judging}", file(0), file(last)));
    for (id, change) in case["change"].as_object().into_iter().flatten() {
        let rows = compared.json_lines();
        assert!(rows.iter().any(|row| row["id"] == **id && row["change"] == *change), "{case}: {rows:?}");
    }
    let seal =
        |number| format!("seal {} --out {number}.json --secrets {number}.secrets {reading}", file(number));
    let mut steps = vec![seal(0)];
    for (old, new) in (0..last).zip(1..) {
        steps.push(format!("{} --after {old}.secrets", seal(new)));
        steps.push(format!("prove {old}.secrets {new}.secrets --out {new}.proof"));
    }
    let files = (0..=last)
        .map(|number| format!("{number}.json"))
        .chain((1..=last).map(|number| format!("{number}.proof")));
    steps.push(format!("verify {} {judging}", files.collect::<Vec<_>>().join(" ")));
    let mut outcomes = steps.iter().map(|step| run(&scratch, &format!("release {step}")).status.unwrap());
    [compared.status.unwrap(), outcomes.find(|&status| status != 0).unwrap_or(0)]
}

#[test]
fn each_known_change_gets_its_verdict_from_diff_and_through_a_release() {
    let cases = std::fs::read_to_string(in_repository("integration-tests/data/verdicts.jsonl")).unwrap();
    assert!(cases.lines().count() > 60);
    for case in cases.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let allowed = match text(&case["expect"]) {
            "passes" => 0..=0,
            "fails" => 1..=1,
            _ => 1..=2,
        };
        let found = statuses(&case);
        assert!(found.iter().all(|status| allowed.contains(status)), "{found:?} for {case}");
    }
}

const RULES: &str = "SecRule ARGS \"@pmFromFile words.data\" \"id:1,deny\"\n";

/// A tar archive of a folder that holds the rules and these `words`.
fn archive(words: &str) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (path, content) in [("set/rules.conf", RULES), ("set/words.data", words)] {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, path, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

#[test]
fn an_audit_looks_for_the_sealed_rules_in_the_artifact() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path("set")).unwrap();
    scratch.write("set/rules.conf", RULES);
    scratch.write("set/words.data", "kettle\nurn\n");
    scratch.write("honest.tar", archive("kettle\nurn\n"));
    scratch.write("weaker.tar", archive("kettle\n"));
    let seal = |name: &str| {
        format!("release seal set --out {name}.json --secrets {name}.secrets --artifact {name}.tar")
    };
    let audit = |words: &str| run(&scratch, &format!("release audit set --secrets {words}"));

    assert_eq!(run(&scratch, &seal("honest")).exits(0).stderr, "");
    audit("honest.secrets").exits(0).says("honest.tar holds these files");
    audit("honest.secrets --artifact weaker.tar")
        .exits(1)
        .says("is not the artifact that the manifest names");
    std::fs::rename(scratch.path("honest.tar"), scratch.path("moved.tar")).unwrap();
    audit("honest.secrets").exits(1).says("give it with --artifact");
    audit("honest.secrets --artifact moved.tar").exits(0);

    run(&scratch, &seal("weaker")).exits(0).says("warning: ");
    audit("weaker.secrets").exits(1).says("words.data");
    audit("weaker.secrets --without-artifact").exits(0).says("was not checked");
}

#[test]
fn an_audit_checks_a_given_artifact_though_the_rule_file_is_the_one_that_is_named() {
    let scratch = Scratch::new();
    scratch.write("rules.txt", "kettle\n");
    scratch.write("other.txt", "urn\n");
    run(&scratch, "release seal rules.txt --out manifest --secrets secrets --artifact rules.txt").exits(0);
    run(&scratch, "release audit rules.txt --secrets secrets").exits(0).says("this very file");
    run(&scratch, "release audit rules.txt --secrets secrets --artifact other.txt").exits(1);
}

#[test]
fn the_product_and_any_guess_are_named() {
    let scratch = Scratch::new();
    scratch.write("rules.toml", "[[rules]]\nid = 'r'\nregex = 'a'\n");
    run(&scratch, "diff rules.toml rules.toml --require wider").exits(0).says("judged as gitleaks reads it");
    run(&scratch, "release seal rules.toml --out manifest --secrets secrets").exits(0);
    run(&scratch, "release prove secrets secrets --out proof").exits(0);
    run(&scratch, "release verify manifest manifest proof").exits(0).says("these rules are for gitleaks");
    scratch.write("rules", "kettle\n");
    run(&scratch, "diff rules rules").exits(0).says("nothing shows this file's format");
    assert_eq!(run(&scratch, "diff rules rules --format text").exits(0).stderr, "");
}
