//! Nothing is guessed in silence.

use crepe_rules::{Format, LoadOptions, SealOptions, Work};

use crate::support::{load, load_as, reading, refusal};

#[test]
fn a_file_that_looks_like_another_format_is_refused_unless_the_user_insists() {
    let as_text = reading(|options| options.format = Some(Format::Text));
    for (text, cause) in [
        ("<rules>\n<rule pattern=\"a\"/>\n</rules>\n", "XML"),
        ("alert tcp any any -> any any (content:\"a\"; sid:1;)\n", "Suricata"),
        ("rule one {\n  strings:\n    $a = /a/\n  condition: $a\n}\n", "YARA"),
        ("[Definition]\nfailregex = ^bad <HOST>$\n", "fail2ban"),
        ("1:/a/i\n2:/b/\n", "Hyperscan"),
        ("/a/i\n/b/\n", "between slashes"),
        ("#!/bin/sh\ngrep a\n", "a script"),
        ("a$b\nc(\nd\n", "most of its lines"),
    ] {
        let said = refusal("rules", text, &LoadOptions::default());
        assert!(said.contains(cause) && said.contains("--format text"), "{said}");
        assert!(load_as("rules", text, &as_text).guessed_as_text().is_empty());
    }
}

#[test]
fn a_file_in_a_legacy_code_page_is_refused_at_its_first_bad_byte() {
    let said = refusal("rules.txt", *b"caf\xe9\n", &LoadOptions::default());
    assert!(said.starts_with("rules.txt: is not valid UTF-8 at byte 4;"), "{said}");
}

#[test]
fn a_guess_is_reported_and_a_file_name_is_no_guess() {
    assert_eq!(load("rules", "kettle\nurn+\n").guessed_as_text(), ["rules"]);
    assert!(load("rules.txt", "kettle\nurn+\n").guessed_as_text().is_empty());
}

#[test]
fn a_cell_that_a_comma_has_cut_is_not_sealed() {
    let seal =
        |text| crepe_rules::seal(&load("r.csv", text), None, &SealOptions::default(), &Work::default());
    let said = seal("id,pattern,note\nr,a{2,5}\n").unwrap_err().to_string();
    assert!(
        said.starts_with("r.csv:2: ") && said.contains("cut its pattern") && !said.contains("a{2"),
        "{said}"
    );
    assert!(seal("id,pattern,note\nr,\"a{2,5}\"\ns,a{2},five\n").is_ok());
}

#[test]
fn a_slip_is_pointed_out_in_a_sealed_rule_and_in_an_added_one() {
    let [old, new] = ["- {id: r, pattern: a}", "- {id: r, pattern: a}\n- {id: s, pattern: 'cost$5'}"];
    let [old, new] = [old, new].map(|text| load("r.yaml", text));
    let sealed = crepe_rules::seal(&new, None, &SealOptions::default(), &Work::default()).unwrap();
    assert_eq!(sealed.warnings.iter().map(|(id, _)| &**id).collect::<Vec<_>>(), ["s"]);
    let found = crepe_rules::diff(&old, &new, &Work::default()).unwrap();
    assert_eq!(found.details.iter().map(|detail| detail.warnings.len()).collect::<Vec<_>>(), [0, 1]);
}
