//! What the keys of JSON, YAML and TOML stand for.

use crepe_rules::Format::{Csv, Json, Yaml};
use crepe_rules::Problem;

use crate::support::*;

#[test]
fn the_first_id_key_wins_however_it_is_spelled() {
    let text = "- {name: n, Rule-ID: r, ID: i, regex: a}\n- {name: n, ruleId: r, RegExp: b}\n- {id: '', name: n, pattern: c}";
    assert_eq!(rules(Yaml, text), ["i=a", "r=b", "n=c"]);
}

#[test]
fn options_name_other_keys() {
    for (format, text) in
        [(Yaml, "- {id: a, sid: b, pattern: x, match: y}"), (Csv, "id,sid,pattern,match\na,b,x,y")]
    {
        let chosen = options(|o| (o.id_key, o.pattern_key) = (Some("sid".into()), Some("match".into())));
        assert_eq!(listed(&read_with(format, text, &chosen).unwrap()), ["b=y"]);
        let no_id = options(|o| o.id_key = Some(String::new()));
        assert_eq!(listed(&read_with(format, text, &no_id).unwrap()), ["=x"]);
    }
}

#[test]
fn a_key_is_the_id_when_no_list_is_above() {
    assert_eq!(rules(Yaml, "rules: {a: {pattern: x}}\nweb: {b: {pattern: y}}"), ["a=x", "web.b=y"]);
    assert_eq!(rules(Yaml, "- a: {pattern: x}\n- a: {pattern: y}"), ["=x", "=y"]);
    assert_eq!(rules(Yaml, "regex: [{id: a, pattern: x}]"), ["a=x"]);
}

#[test]
fn flags_are_read_or_refused_but_never_ignored() {
    let rule = |flags: &str| read(Json, &format!(r#"{{"pattern": "a", "flags": {flags}}}"#)).rules.remove(0);
    for (written, flags) in [(r#""sgi""#, "is"), (r#"["m", "i"]"#, "im"), ("null", ""), ("[]", "")] {
        assert_eq!((&*rule(written).flags, rule(written).problem), (flags, None));
    }
    for written in [r#""u""#, r#""xx""#, "2", r#"["IGNORECASE"]"#, r#"{"i": true}"#] {
        assert_eq!(rule(written).problem, Some(Problem::UnknownFlag), "{written}");
    }
    assert_ne!(rule(r#""u""#).pattern, rule(r#""y""#).pattern);
}

#[test]
fn negation_is_true_or_false() {
    let set =
        read(Yaml, "- {regex: a, negated: Yes}\n- {regex: b, negated: false}\n- {regex: c, negated: maybe}");
    assert_eq!(listed(&set), ["=a", "=b", "=!"]);
    assert!(set.rules[0].negated && !set.rules[1].negated);
}

#[test]
fn two_patterns_in_one_rule_are_unreadable() {
    assert_eq!(rules(Yaml, "- {id: a, regex: x, pattern: y}\n- {id: b, regex: x, regex: y}"), ["a=!", "b=!"]);
}

#[test]
fn rules_inside_a_rule_are_counted() {
    let set = read(Yaml, "- {id: a, regex: x, unless: [{regex: y}, {regex: z}]}");
    assert_eq!(listed(&set), ["a=x"]);
    assert_eq!(skipped(&set), [("rules inside another rule", 2)]);
}

#[test]
fn other_parts_change_with_their_values_and_not_their_layout() {
    let others = |format, text| read(format, text).rules.remove(0).others;
    let json = others(Json, r#"{"regex": "a", "meta": {"x": 1, "y": ["b", "c"]}}"#);
    assert_eq!(json, others(Yaml, "meta:\n  y: [b, c] # why\n  x: 1\nregex: a"));
    assert_ne!(json, others(Yaml, "meta: {x: 1, y: [bc]}\nregex: a"));
}
