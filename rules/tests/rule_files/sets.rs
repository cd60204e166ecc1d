//! Several files in one set, and repeated ids.

use crepe_rules::{Format, Options, RuleSet};

use crate::samples::sample;
use crate::support::*;

#[test]
fn a_repeated_id_has_both_places_in_each_format() {
    for &format in Format::ALL.iter().filter(|&&format| format != Format::Text) {
        let places = lines(&read(format, sample(format)));
        let expected = format!("the id \"A\" is used twice: at f:{} and at f:{}", places[0], places[1]);
        assert_eq!(refusal(format, &sample(format).replace('B', "A")), expected);
    }
}

#[test]
fn a_column_tells_two_places_on_one_line_apart() {
    let text = r#"[{"id": "a\n", "regex": "x"}, {"id": "a\n", "regex": "y"}]"#;
    assert_eq!(refusal(Format::Json, text), r#"the id "a\n" is used twice: at f:1 and at f:1:31"#);
}

#[test]
fn a_refused_file_leaves_the_set_as_it_was() {
    let (mut set, options) = (RuleSet::default(), Options::default());
    set.read("one", "", "id,regex\na,x", Format::Csv, &options).unwrap();
    let error = set.read("two", "", "id,regex\nb,y\nc,\na,z", Format::Csv, &options).unwrap_err();
    assert_eq!(error.to_string(), "the id \"a\" is used twice: at one:2 and at two:4");
    set.read("three", "", "id,regex\nb,w", Format::Csv, &options).unwrap();
    assert_eq!(listed(&set), ["a=x", "b=w"]);
    assert_eq!(skipped(&set), []);
}

#[test]
fn files_prefix_their_groups_and_add_up_what_they_skip() {
    let (mut set, options) = (RuleSet::default(), Options::default());
    set.read("d/one", "one", "v: 1\nweb: [{regex: x}]", Format::Yaml, &options).unwrap();
    set.read("d/two", "two", "- regex: y\n- 2", Format::Yaml, &options).unwrap();
    assert_eq!(set.rules.iter().map(|rule| &rule.group).collect::<Vec<_>>(), ["one:web", "two"]);
    assert_eq!(skipped(&set), [("settings outside the rules", 2)]);
}
