//! Rule files and folders, as the commands find them and give them their engines.

use crate::support::{Ran, Scratch, changes, rules, text};

/// Compares two files of one kind, which differ in what stands for `@@`.
fn diff(extension: &str, template: &str, [old, new]: [&str; 2], options: &[&str]) -> Ran {
    let (scratch, names) = (Scratch::new(), ["old", "new"].map(|age| format!("{age}.{extension}")));
    scratch.write(&names[0], template.replace("@@", old));
    scratch.write(&names[1], template.replace("@@", new));
    scratch.crepe(&[&["diff", "--json", &names[0], &names[1]], options].concat())
}

const GITLEAKS: &str = "[[rules]]\nid = 'r'\nregex = '''@@'''\n";
const MODSECURITY: &str = "SecRule ARGS \"@rx @@\" \\\n  \"id:1,deny\"\n";
const UAP: &str = "device_parsers:\n  - regex: @@\n";

#[test]
fn a_known_format_brings_its_engine_unless_told_otherwise() {
    let end = ["a$", r"a\z"];
    assert_eq!(changes(&diff("toml", GITLEAKS, end, &[])), "r:equal");
    assert_eq!(changes(&diff("toml", GITLEAKS, end, &["--engine", "pcre"])), "r:narrower");
    assert_eq!(changes(&diff("conf", MODSECURITY, end, &[])), "1:narrower");
    let any_byte = ["a.", r"a[\x00-\xff]"];
    for (options, expected) in
        [(&[][..], "1:equal"), (&["--engine", "pcre"], "1:equal"), (&["--engine", "go"], "1:narrower")]
    {
        assert_eq!(changes(&diff("conf", MODSECURITY, any_byte, options)), expected);
    }
    assert_eq!(changes(&diff("cf", "body R @@\n", ["/a/i", "/[aA]/"], &[])), "R:equal");
}

#[test]
fn flags_and_slashes_reach_javascript_and_columns_lead_back_to_the_file() {
    let change = |old, new| text(&diff("yaml", UAP, [old, new], &[]).json()["change"]).to_owned();
    assert_eq!(change("'ab/c[/]'\n    regex_flag: i", r"'[aA][bB]\/[cC]/'"), "equal");
    assert_eq!(change("'/name/i'", "'[/]name[/]i'"), "equal");
    for broken in [r"'name\'", "'*name'", "'name['"] {
        assert_eq!(change("'name'", broken), "error", "{broken}");
    }
    assert_eq!(diff("yaml", UAP, ["'a/b/c'", "'a/b/c)'\n    regex_flag: i"], &[]).json()["column"], 6);
    assert_eq!(diff("conf", MODSECURITY, ["a", "ab)"], &[]).json()["column"], 3);
}

#[test]
fn other_parts_are_noted_and_fail_only_on_request() {
    let template = "SecRule ARGS \"@rx a\" \"id:1,@@\"\nSecRule ARGS \"@pm a\" \"id:2,@@\"\n";
    let ran = diff("conf", template, ["t:none", "t:lowercase"], &[]).exits(0);
    assert_eq!(changes(&ran), "1:unchanged 2/pm:unchanged");
    assert!(
        ran.json_lines()
            .iter()
            .all(|row| row["other_parts"][0] == "transformations" && row["conditions"] == true)
    );
    diff("conf", template, ["msg:a", "msg:b"], &["--require", "equal"]).exits(0);
    diff("conf", template, ["msg:a", "msg:b"], &["--fail-on", "other", "--require", "wider"]).exits(1);
}

#[test]
fn a_macro_may_stay_as_it_is_and_a_garbled_line_may_not() {
    assert_eq!(changes(&diff("conf", MODSECURITY, ["%{tx.a}"; 2], &[]).exits(0)), "1:unchanged");
    diff("conf", MODSECURITY, ["%{tx.a}", "%{tx.b}"], &[]).exits(2).says("macro");
    let ran = diff("jsonl", &(rules(&[("r", "a")]) + "{\"id\": \"s\", \"patt\n"), [""; 2], &[]).exits(2);
    assert!(changes(&ran).starts_with("r:unchanged ") && changes(&ran).ends_with(":error"));
}

#[test]
fn files_as_people_save_them_read_the_same() {
    let (scratch, clean) = (Scratch::new(), "id,pattern\nr,é+\ns,\"a,b\"\n");
    let windows = format!("\u{feff}{}\r\n,\r\n", clean.replace('\n', "\r\n"));
    scratch.write("clean.csv", clean);
    let utf16 = |unit: fn(u16) -> [u8; 2]| windows.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
    for saved in [windows.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        scratch.write("saved.CSV", saved);
        assert_eq!(
            changes(&scratch.crepe(&["diff", "--json", "clean.csv", "saved.CSV"]).exits(0)),
            "r:unchanged s:unchanged"
        );
    }
    let piped =
        scratch.crepe_with_input(&["diff", "--json", "-", "clean.csv"], &rules(&[("r", "é"), ("s", "a,b")]));
    assert_eq!(changes(&piped), "r:equal s:unchanged");
}

#[test]
fn a_folder_is_read_whole_and_says_what_it_skipped() {
    let scratch = Scratch::new();
    ["set/deep", "set/.git"].iter().for_each(|folder| std::fs::create_dir_all(scratch.path(folder)).unwrap());
    scratch.write("set/a.jsonl", rules(&[("a", "a")]));
    scratch.write("set/deep/b.yaml", "- id: b\n  regex: b\n");
    ["set/.git/c.jsonl", "set/LICENSE.txt", "set/notes"].iter().for_each(|name| scratch.write(name, "("));
    std::os::unix::fs::symlink("nowhere", scratch.path("set/.#a.jsonl")).unwrap();
    let diff = |options: &[&str]| scratch.crepe(&[&["diff", "--json", "set", "set"], options].concat());
    let ran = diff(&[]).exits(0).says("set: skipped files of other kinds: 2; hidden files and folders: 2");
    assert_eq!(changes(&ran), "a:unchanged b:unchanged");
    diff(&["--max-rules", "1"]).exits(3).says("--max-rules raises");
    diff(&["--max-file-mib", "0"]).exits(3).says("--max-file-mib raises");
    diff(&["--pattern-key", "expression", "--format", "yaml"]).exits(2).says("holds no rules");
    scratch.write("set/z.jsonl", rules(&[("z", "a"), ("a", "b")]));
    diff(&[]).exits(2).says("at set/a.jsonl:1").says("at set/z.jsonl:2");
}
