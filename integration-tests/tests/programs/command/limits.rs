//! Each limit is a clean refusal that names itself, and the defaults admit large real patterns.

use crate::support::{ENDLESS, HUNGRY, Ran, Scratch, crepe};

#[test]
fn each_limit_exits_3_and_names_its_setting_and_its_flag() {
    for (flag, setting, [left, right]) in [
        ("--max-pattern-bytes", "3", ["abcd", "a"]),
        ("--max-nesting", "2", ["((((a))))", "a"]),
        ("--max-expanded-size", "100", ["a", "(ab){500}"]),
        ("--max-steps", "5", ["(a*b)*a*", "[ab]*"]),
        ("--max-seconds", "0", ENDLESS),
        ("--max-memory-mib", "2", HUNGRY),
    ] {
        let named = format!("{} = {setting}", flag[2..].replace('-', "_"));
        crepe(&["check", "--proof", left, right, flag, setting]).exits(3).says(&named).says(flag);
        crepe(&["prove", left, right, flag, setting]).exits(3).says(&named).says(flag);
    }
}

#[test]
fn a_claim_that_is_out_of_reach_is_told_what_else_to_try() {
    for command in ["check", "prove"] {
        let ran = crepe(&[&[command, "--max-memory-mib", "2"], &HUNGRY[..]].concat()).exits(3);
        ran.says("--max-memory-mib raises it").says("alternative on its own").says("counted gap");
        let ran = crepe(&[command, "--max-nesting", "1", "((a))", "a"]).exits(3);
        assert!(!ran.stderr.contains("counted gap"), "{ran:?}");
    }
}

#[test]
fn an_endless_file_or_line_is_refused() {
    crepe(&["check", "--left-file", "/dev/zero", "a"]).exits(3).says("max_pattern_bytes");
    let scratch = Scratch::new();
    scratch.write("batch", format!("{}\n{}", "x".repeat(100_000), r#"{"left": "a", "right": "a"}"#));
    let ran = scratch.crepe(&["check", "--batch", "batch", "--max-pattern-bytes", "10"]);
    ran.exits(3).says("max_pattern_bytes = 10").says("#2: holds");
}

#[cfg(target_os = "linux")]
#[test]
fn under_an_address_space_limit_small_claims_are_proved_and_large_ones_refused() {
    let scratch = Scratch::new();
    let limited = |kib: u32, args: &[&str]| Ran::of(&mut scratch.under_ulimit(&format!("-v {kib}"), args));
    limited(300_000, &["prove", "(a*a)*", "a*"]).exits(0);
    scratch.write("long", "a*".repeat(250_000));
    for command in [&["check"][..], &["check", "--proof"], &["prove"]] {
        limited(300_000, &[command, &HUNGRY].concat()).exits(3).says("max_memory_mib").says("ulimit");
        let long = [command, &["--left-file", "long", "a"]].concat();
        limited(100_000, &long).exits(3).says("max_expanded_size").says("ulimit");
    }
    limited(300_000, &["prove", "a", "a", "--pad-steps", "2000000"]).exits(3).says("limit");
}

#[test]
fn a_long_literal_and_a_long_word_list_are_decided() {
    let scratch = Scratch::new();
    let literal: String = (0..50_000u32).map(|i| char::from(b'a' + (i * 7 % 26) as u8)).collect();
    scratch.write("literal", &literal);
    scratch.crepe(&["check", "--member", "--left-file", "literal", "[a-z]+"]).exits(0);

    let mut words: Vec<_> = (0..5_000u32).map(|i| format!("w{}", i * 7919 % 100_003)).collect();
    scratch.write("words", words.join("|"));
    scratch.crepe(&["check", "--subset", "--left-file", "words", r"w\d+"]).exits(0);
    words.reverse();
    scratch.write("reversed", words.join("|"));
    scratch.crepe(&["check", "--left-file", "words", "--right-file", "reversed"]).exits(0);
    scratch.write("shorter", words[1..].join("|"));
    let answer = scratch
        .crepe(&["check", "--json", "--left-file", "words", "--right-file", "shorter"])
        .exits(1)
        .json();
    assert_eq!(answer["witness"], words[0]);
}
