//! Files of no known product, whose keys are judged by their names.

use crate::support::{check, check_as, judged_folder, reading};

#[test]
fn a_key_is_a_note_a_condition_or_a_doubt() {
    check(
        "rules.yaml",
        &[
            ("wider", "- {id: r, pattern: a«→|b», description: «Old→New», tags: [«→new»]}"),
            ("equal", "- {id: r, «pattern: a, enabled: true→enabled: true, pattern: a»}"),
            ("none", "- {id: r, pattern: a«→, enabled: false»}"),
            ("none", "- {id: r, pattern: a, metadata: {Is-Cool: 1, enabled: «true→false»}}"),
            ("none", "- {id: r, pattern: a, metadata: [{enabled: «true→false»}]}"),
            ("none", "- {id: r, pattern: a, action: «block→log»}"),
            ("equal?", "- {id: r, pattern: a, colour: «red→blue»}"),
            ("none", "disabled_rules: [«→r»]\nrules:\n- {id: r, pattern: a}"),
            ("equal?", "tuning: «1→2»\nrules:\n- {id: r, pattern: a}"),
            ("equal", "version: «1→2»\nrules:\n- {id: r, pattern: a}"),
            ("none", "web:\n  enabled: «true→false»\n  rules:\n  - {id: r, pattern: a}"),
            ("none", "«block→later»:\n- {id: r, pattern: a}"),
            ("none", "«deny→disabled»: {id: r, pattern: a}"),
        ],
    );
}

#[test]
fn keys_and_list_names_give_a_direction() {
    check(
        "rules.yaml",
        &[
            ("narrower", "- {id: r, pattern: a«→|b», action: allow}"),
            ("narrower", "- {id: r, pattern: a«→|b», score: -2}"),
            ("narrower", "- {id: r, pattern: a«→|b», invert: true}"),
            ("narrower", "exclude_patterns:\n- {id: r, pattern: a«→|b»}"),
            ("narrower", "false_positives:\n- {id: r, pattern: a«→|b»}"),
            ("wider?", "not_allowed:\n- {id: r, pattern: a«→|b»}"),
            ("wider?", "- {id: r, pattern: a}«→\n- {id: s, pattern: b, suppresses: r}»"),
            ("wider?", "- {id: r, pattern: a}«→\n- {id: s, pattern: b, then: allow}»"),
            ("wider?", "«→- {id: s, pattern: b, stop: true}\n»- {id: r, pattern: a}"),
            ("narrower", "allowlist:\n- {id: r, pattern: a«→|b»}"),
            ("narrower", "- {id: r, pattern: a}«→\n- {id: s, pattern: b, type: ignore}»"),
            ("wider", "- {id: r, pattern: a«→|b», action: block}"),
            ("wider?", "- {id: r, pattern: a«→|b», action: ponder}"),
            ("none", "- {id: r, pattern: a«→|b», min_entropy: 3}"),
            ("equal?", "- {id: r, pattern: '«(a)b→a(b)»', replacement: $1}"),
            ("wider?", "- {id: r, pattern: a«→|b»}\n- {id: s, pattern: c, unless: r}"),
        ],
    );
}

#[test]
fn a_table_and_a_list_are_judged_alike() {
    check(
        "rules.csv",
        &[
            ("wider", "id,pattern,Description\nr,a«→|b»,«Old→New»\n"),
            ("none", "id,pattern,Enabled\nr,a,«TRUE→FALSE»\n"),
            ("equal", "id,pattern,Enabled\nr,a,«TRUE→true»\n"),
            ("narrower", "id,pattern,action\nr,a«→|b»,Allow\n"),
        ],
    );
    check("rules.jsonl", &[("none", "{\"id\": \"r\", \"pattern\": \"a\"«→, \"disabled\": true»}\n")]);
    check("rules.txt", &[("wider", "kettle\n«→teapot\n»"), ("narrower", "kettle\n«teapot\n→»")]);
}

#[test]
fn a_key_that_changes_how_a_pattern_is_read_makes_its_spelling_count() {
    let whole = "- {id: r, pattern: a«→|b», fullmatch: true}";
    check(
        "rules.yaml",
        &[
            ("none", whole),
            ("none", "- {id: r, pattern: a«→|b», match_type: literal}"),
            ("wider", "- {id: r, pattern: a«→|b», match_type: regex, ignore_case: false}"),
            ("wider?", "- {id: r, pattern: '«A→[^a]»', case_sensitive: false}"),
            ("equal?", r"- {id: r, pattern: '«^→\A»a', multiline: true}"),
        ],
    );
    check_as("rules.yaml", &reading(|options| options.is_whole = true), &[("wider?", whole)]);
}

#[test]
fn a_rule_without_a_pattern_is_judged_too() {
    let beside = |others: &str| format!("- {{id: r, pattern: a}}\n{others}");
    check(
        "rules.yaml",
        &[
            ("none", &beside("- {id: s, words: [«a→b»]}")),
            ("none", &beside("«- {name: s, address: 10.0.0.1}→»")),
            (
                "none",
                &beside(
                    "- {name: s, enabled: false}\n- {name: t, enabled: true}\n- {name: u, enabled: «true→false»}",
                ),
            ),
            ("equal", &beside("- {id: s, words: [a], description: «Old→New»}«→\n- {comment: More to come}»")),
            ("wider", &beside("«- {id: s, address: 10.0.0.1, action: allow}→»")),
            ("none", "«→- {id: s, action: allow}\n»- {id: r, pattern: a}\n«- {id: s, action: allow}→»"),
            (
                "none",
                "block:\n- {id: r, pattern: a}\n«- {id: s}\n→»later:\n- {id: t, pattern: b}\n«→- {id: s}»",
            ),
        ],
    );
    check("rules.csv", &[("none", "id,pattern,address,action\nr,a,,deny\ns,,10.0.0.1,«deny→allow»\n")]);
    let settings =
        [("a.yaml", "enabled: true"), ("b.yaml", "enabled: false"), ("c.yaml", "enabled: «true→false»")];
    assert_eq!(judged_folder(&[&settings[..], &[("r.yaml", "- {id: r, pattern: a}")]].concat()), "none");
}

#[test]
fn a_note_or_an_id_that_a_setting_picks_is_a_condition() {
    check(
        "rules.yaml",
        &[
            ("none", "disabled_tags: [old]\nrules:\n- {id: r, pattern: a, tags: [«new→old»]}"),
            ("equal", "disabled_tags: [old]\nrules:\n- {id: r, pattern: a, tags: [«new→newer»]}"),
            ("none", "disabled: [old]\nrules:\n- {id: r, pattern: a, name: «new→old»}"),
            ("none", "disabled: ['test-*']\nrules:\n- {id: «→test-»r, pattern: a}"),
        ],
    );
}

#[test]
fn the_name_of_a_file_in_a_folder_counts_as_that_of_a_list() {
    let [kept, grown] = ["- {id: r, pattern: a}", "- {id: r, pattern: a«→|b»}"];
    assert_eq!(judged_folder(&[("allowlist.yaml", grown)]), "narrower");
    assert_eq!(judged_folder(&[("«deny→allow».yaml", kept)]), "none");
    assert_eq!(judged_folder(&[("«web→http».yaml", grown)]), "wider");
    assert_eq!(judged_folder(&[("«web→disabled».yaml", kept)]), "equal?");
    assert_eq!(judged_folder(&[("«→old/»web.yaml", kept)]), "equal?");
}
