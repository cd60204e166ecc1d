//! What each row says, beyond whether a requirement is met.

use crepe_core::pattern::ReadOptions;
use crepe_core::release::{self, Outline, Part, Relation, Upgrade, WholeRule, across};
use crepe_core::statement::Digest;
use crepe_rules::{Change, Direction, Doubt, Effect, Requirement, RuleChange, SealOptions, Secrets, Work};
use serde_json::json;

use crate::forger::forged;
use crate::support::{load, load_as, reading, seal, verified, versions};

fn rows(name: &str, edited: &str) -> Vec<RuleChange> {
    let [old, new] = versions(edited).map(|text| load(name, &text));
    crepe_rules::diff(&old, &new, &Work::default()).unwrap().report.rows
}

/// Each notable row's id and change, and the fields that are set beside `catches`.
fn told(rows: &[RuleChange]) -> Vec<String> {
    let tell = |row: &RuleChange| {
        let json = json!(row);
        let fields = json
            .as_object()
            .unwrap()
            .iter()
            .filter(|(key, _)| !["id", "change", "catches"].contains(&key.as_str()));
        let mut fields: Vec<_> = fields
            .map(|(key, value)| format!(" {key}={value}").replace("=true", "").replace('"', ""))
            .collect();
        fields.sort();
        format!("{} {}{}", row.id, row.change.name(), fields.concat())
    };
    rows.iter().filter(|row| row.is_notable()).map(tell).collect()
}

fn of_modsecurity(edited: &str) -> Vec<String> {
    told(&rows("r.conf", &edited.replace("R ", "SecRule ARGS ").replace("; ", "\n")))
}

#[test]
fn an_added_or_removed_row_says_what_kind_of_rule_or_link_it_is() {
    let beside = |edit: &str| of_modsecurity(&format!(r#"R "a" "id:1,deny"; {edit}"#));
    assert_eq!(beside(r#"«→R "b" "id:2,deny"»"#), ["2 added"]);
    assert_eq!(beside(r#"«→R "b" "id:2,allow"»"#), ["2 added direction=less"]);
    assert_eq!(beside(r#"«R "b" "id:2,allow"→»"#), ["2 removed direction=less"]);
    assert_eq!(beside(r#"«→SecAction "id:2,setvar:tx.a=1"»"#), ["2 added direction=unknown extra"]);
    assert_eq!(beside(r#"R "@gt 5" "id:«2→3»,deny""#), ["3 added extra was=2", "2 removed extra"]);
    let link = |test: &str| beside(&format!(r#"R "b" "id:2,deny«→,chain"; R "{test}" "t:none»""#));
    assert_eq!(link("c"), ["2 unchanged conditions", "2.1 added conditions link"]);
    assert_eq!(link("@pm c"), ["2 unchanged conditions", "2.1/pm added conditions extra"]);
}

#[test]
fn a_change_is_blamed_on_the_row_that_has_it() {
    assert_eq!(
        of_modsecurity(r#"«→SecRuleEngine Off; »R "a" "id:1,deny""#),
        ["/ unchanged conditions extra"]
    );
    let [first, second, free] = [(1, "allow"), (2, "allow"), (3, "deny")]
        .map(|(id, action)| format!(r#"R "x{id}" "id:{id},{action}""#));
    assert_eq!(
        of_modsecurity(&format!("{first}; «{free}; {second}→{second}; {free}»")),
        ["3 unchanged conditions"]
    );

    let named = |pattern: &str| {
        told(&rows(
            "r.yaml",
            &format!("- {{id: r, pattern: {pattern}}}«→\n- {{id: s, pattern: c, unless: r}}»"),
        ))
    };
    assert_eq!(named("a"), ["s added doubts=[unknown]"]);
    assert_eq!(named("a«→|b»")[0], "r wider doubts=[unknown]");
    assert!(!rows("r.yaml", "- {id: /, pattern: a}")[0].is_of_set());
}

#[test]
fn a_pattern_that_keeps_its_id_in_another_rule_has_changed_its_conditions() {
    let edited = "[[rules]]\nid = 'a'\nregex = 'a'\n«[[rules]]\nid = 'a/path'\nregex→path» = 'b'\n";
    let moved = rows("r.toml", edited).into_iter().find(|row| row.id == "a/path").unwrap();
    assert_eq!((moved.conditions, moved.extra), (true, false));
}

#[test]
fn a_rule_is_renamed_only_if_it_is_shown_to_be_the_same() {
    let [old, new] =
        versions("- {id: «r→s», pattern: a«→, enabled: false»}").map(|text| load("r.yaml", &text));
    let first = seal(&old, None);
    let claimed = forged(&seal(&new, Some(&first)), |json| json["set"]["rules"][0]["was"] = json!("r"));
    assert_eq!(told(&verified(&[&first, &claimed]).rows), ["s added", "r removed"]);
}

#[test]
fn a_rule_that_takes_the_id_of_a_removed_one_is_not_that_one() {
    let mut releases: Vec<Secrets> = Vec::new();
    for text in
        ["[{id: r, pattern: a|b}, {id: s, pattern: a}]", "[{id: s, pattern: a}]", "[{id: r, pattern: a}]"]
    {
        releases.push(seal(&load("r.yaml", text), releases.last()));
    }
    let rows = verified(&releases.iter().collect::<Vec<_>>()).rows;
    assert_eq!((&*rows[0].id, rows[0].change), ("r", Change::Unproved));
}

#[test]
fn the_rows_give_back_what_was_proved() {
    let edited = "[{id: e, pattern: «a→a|a»}, {id: w, pattern: a«→|b»}, {id: n, pattern: a«|b→»}, {id: d, pattern: «a→b»}]";
    let [old, new] = versions(edited).map(|text| load("r.yaml", &text));
    let first = seal(&old, None);
    let second = seal(&new, Some(&first));
    let upgrade = Upgrade::new(first.manifest(), second.manifest()).unwrap();
    let proved = upgrade.relations_in(&verified(&[&first, &second]).rows);
    assert_eq!(Vec::from_iter(proved), [(0, Relation::Equal), (1, Relation::Wider), (2, Relation::Narrower)]);

    let earlier = seal(&load_as("r.yaml", "[a]", &reading(|options| options.is_version_1 = true)), None);
    let is_version_1 =
        |old: &Secrets, new: &Secrets| Upgrade::new(old.manifest(), new.manifest()).unwrap().is_version_1();
    assert_eq!(
        [is_version_1(&earlier, &earlier), is_version_1(&earlier, &first), is_version_1(&first, &earlier)],
        [true, false, false]
    );
}

#[test]
fn the_rows_of_two_steps_join_without_losing_a_condition_or_a_doubt() {
    let step = |keys: &str| rows("r.yaml", &format!("- {{id: r, pattern: {keys}}}"));
    let joined = |earlier, later| across(step(earlier), step(later)).remove(0);
    let [same, wider, narrower] = ["a", "a«→|b»", "a«|b→»"];
    for (earlier, later, effect) in [
        (same, wider, Effect::More),
        (narrower, same, Effect::Less),
        (wider, wider, Effect::More),
        (wider, narrower, Effect::Unknown),
    ] {
        assert_eq!(joined(earlier, later).catches, Some(effect));
    }
    let row = joined("a, enabled: «true→false», colour: «red→blue»", same);
    assert_eq!(
        (row.conditions, &*row.doubts, row.meets(Requirement::Wider)),
        (true, &[Doubt::Unknown][..], false)
    );
}

/// What a seal records of a disputed pattern whose rival readings change so.
fn agreed(rivals: [&[&str]; 2], searches: [bool; 2]) -> Option<Change> {
    let sealed = |age: usize, after| {
        let options = ReadOptions { search: searches[age], unicode: false };
        let (mut rule, mut part) =
            (release::Rule::new("r".into(), ["x", "y"][age].into(), options), Part::default());
        (part.rule, part.disputed) = ("r".into(), true);
        (rule.part, rule.rivals) = (Some(part), rivals[age].iter().map(|&text| Some(text.into())).collect());
        let blank = Digest([0; 32]);
        let outline =
            Outline::new(blank, blank, vec![WholeRule::new("r".into(), Direction::More, blank, blank)]);
        release::seal_set(vec![rule], Some(outline), after, &SealOptions::default(), &Work::default())
            .unwrap()
            .secrets
    };
    let first = sealed(0, None);
    sealed(1, Some(&first)).manifest().rules()[0].earlier.map(|earlier| earlier.change)
}

#[test]
fn the_products_agree_only_if_each_that_loaded_the_old_rule_does() {
    let searched = |old, new| agreed([old, new], [true; 2]);
    assert_eq!(searched(&["a", "a"], &["a|b", "a"]), Some(Change::Wider));
    assert_eq!(searched(&["a", "a|b"], &["a|b", "a"]), None);
    assert_eq!(searched(&["a", "("], &["a|b", "c"]), Some(Change::Wider));
    assert_eq!(searched(&["a", r"(a)\1"], &["a|b", "c"]), None);
    assert_eq!(searched(&["a", r"\Aa\z"], &["a", r"(*BYTES)\Aa\z"]), None);
    assert_eq!(searched(&["a", "b"], &["a"]), None);
    assert_eq!(agreed([&["a"], &["a"]], [true, false]), Some(Change::Narrower));
}

#[test]
fn a_rule_has_moved_if_it_has_passed_any_exception() {
    let with_rule_at = |place: usize| {
        let mut lines: Vec<_> =
            (1..=4).map(|id| format!("SecRule ARGS \"x{id}\" \"id:{id},allow\"\n")).collect();
        lines.insert(place, "SecRule ARGS \"a\" \"id:9,deny\"\n".into());
        lines.concat()
    };
    for (from, to) in (0..=4).flat_map(|from| (0..=4).map(move |to| (from, to))) {
        let found = told(&rows("r.conf", &format!("«{}→{}»", with_rule_at(from), with_rule_at(to))));
        assert_eq!(found, Vec::from_iter((from != to).then_some("9 unchanged conditions")), "{from} to {to}");
    }
}
