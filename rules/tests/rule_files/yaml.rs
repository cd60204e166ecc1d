use crepe_rules::Format::Yaml;
use crepe_rules::{Dialect, Problem};

use crate::support::*;

#[test]
fn uap_rules_have_groups_and_flags() {
    let set = read(
        Yaml,
        "os_parsers:\n- regex: 'Plan (9)'\ndevice_parsers:\n- regex: 'kettle'\n  regex_flag: 'i'\n",
    );
    let found: Vec<_> = set.rules.iter().map(|rule| (&*rule.group, &*rule.flags, rule.dialect)).collect();
    assert_eq!(found, [("os_parsers", "", Some(Dialect::Uap)), ("device_parsers", "i", Some(Dialect::Uap))]);
    assert_eq!(listed(&set), ["=Plan (9)", "=kettle"]);
}

#[test]
fn one_nosey_parker_rule_speaks_for_its_file() {
    let text = "rules:\n- {name: A, id: np.a.1, pattern: a}\n- name: B\n  id: b\n  pattern: |\n    (?x) b\n";
    let set = read(Yaml, text);
    assert_eq!(listed(&set), ["np.a.1=a", "b=(?x) b\n"]);
    assert!(set.rules.iter().all(|rule| rule.dialect == Some(Dialect::NoseyParker)));
    assert_eq!(read(Yaml, &text.replace("np.", "")).rules[0].dialect, None);
}

#[test]
fn plain_scalars_stay_as_written() {
    assert_eq!(
        rules(Yaml, "- {id: 007, pattern: 0x10}\n- {id: no, pattern: !!str null}"),
        ["007=0x10", "no=null"]
    );
}

#[test]
fn what_yaml_reads_as_no_string_is_no_pattern() {
    for value in ["[a-z]", "", "~", "!include other.txt", "!!binary YQ=="] {
        assert_eq!(
            problems(&read(Yaml, &format!("- pattern: {value}"))),
            [Some(Problem::NotAString)],
            "{value}"
        );
    }
}

#[test]
fn aliases_merges_and_documents_are_followed() {
    let text = "- &a {id: a, pattern: &p x, flags: i}\n- {<<: *a, id: b}\n- {id: c, pattern: *p}\n---\nid: d\npattern: y";
    let set = read(Yaml, text);
    assert_eq!(listed(&set), ["a=x", "b=x", "c=x", "d=y"]);
    assert_eq!(set.rules[1].flags, "i");
}

#[test]
fn an_id_repeated_by_an_alias_has_two_places() {
    assert_eq!(
        refusal(Yaml, "- &a {id: a, pattern: x}\n- *a"),
        "the id \"a\" is used twice: at f:1 and at f:2"
    );
}

#[test]
fn a_mistake_is_placed_and_not_quoted() {
    assert_eq!(refusal(Yaml, "- pattern: @home"), "f:1:12: this is not YAML: unexpected character");
    assert_eq!(refusal(Yaml, "&a [*a]"), "f:1:5: an alias stands inside its own anchor");
}
