//! SpamAssassin, which catches more when a message's score rises.

use crepe_rules::{LoadOptions, RuleFile};

use crate::support::{self, judged, judged_folder, refusal};

/// Each `;` ends a line.
#[track_caller]
fn check(cases: &[(&str, &str)]) {
    let files: Vec<_> = cases.iter().map(|(_, short)| short.replace("; ", "\n") + "\n").collect();
    let cases: Vec<_> = cases.iter().zip(&files).map(|((expected, _), file)| (*expected, &**file)).collect();
    support::check("rules.cf", &cases);
}

#[test]
fn a_score_gives_a_rule_its_direction_and_is_a_condition() {
    check(&[
        ("wider", "body A /a«→|b»/"),
        ("wider", "body A /a«→|b»/; score A 0 1.5 0 2; describe A «Old→New» words"),
        ("narrower", "body A /a«→|b»/; score A -1"),
        ("narrower", "body A /a«→|b»/; tflags A nice"),
        ("wider", "body A /a«→|b»/; score A -1; score A 1"),
        ("none", "body A /a«→|b»/; score A 1 -1 1 1"),
        ("none", "body A /a«→|b»/; score A -1; ifplugin Some::Plugin; score A 1; endif"),
        ("narrower", "header A Subject !~ /a«→|b»/"),
        ("none", "body A /a/; score A «2→1»"),
        ("narrower", "body A /a/«→; body B /b/; score B -3»"),
        ("none", "«body→rawbody» A /a/"),
        ("none", "header A «Subject→From» =~ /a/"),
        ("none", "body A /a/«→; required_score 50»"),
        ("none", "body A eval:check_«one→other»()"),
    ]);
}

#[test]
fn a_part_has_the_direction_that_its_meta_rules_give_it() {
    let used = |meta: &str| format!("body __A /a«→|c»/; body __B /b/; meta M {meta}");
    check(&[
        ("wider", &used("__A && __B")),
        ("wider", &used("(__A + __B) >= 2")),
        ("narrower", &used("__B && !__A")),
        ("narrower", &used("(__A + __B) < 2")),
        ("narrower", &used("__A; score M -1")),
        ("wider", &used("!N; meta N !__A; score N 0")),
        ("none", &used("(__A + __B) == 1")),
        ("none", &used("__A; meta N !__A")),
        ("narrower", &used("!rules_matching(__*)")),
        ("none", &used("__A > 2; tflags __A multiple")),
        ("none", "body A /a«→|b»/; shortcircuit A ham"),
        ("none", "body __A /a/; body __B /b/; meta M __A «||→&&» __B"),
        ("equal", "body __A /a/; body __B /b/; meta M __A«||→ || »__B"),
    ]);
}

#[test]
fn the_last_definition_that_is_surely_read_wins() {
    check(&[
        ("equal", "body A /«a→b»/; body A /c/"),
        ("narrower", "body A /a|b/«→; body A /a/»"),
        ("narrower", "body A /a«|b→»/; body A /(/"),
        ("narrower", "body A /a«|b→»/; ifplugin Some::Plugin; body A /c/; endif"),
        ("none", "«→if (0); »body A /a/«→; endif»"),
        ("none", "if (version >= 4.0); «→else; »body A /a/; endif"),
        ("none", "«→require_version 1.0; »body A /a/"),
        ("none", "«→lang xx »body A /a/"),
    ]);
}

#[test]
fn a_rule_keeps_its_meaning_under_a_new_name_unless_something_uses_the_name() {
    check(&[
        ("equal", "body «A→B» /a/; score «A→B» 2"),
        ("none", "body «A→__A» /a/"),
        ("none", "body «A→B» /a/; score A 5"),
        ("none", "body «__A→__B» /a/; meta M __A"),
    ]);
}

#[test]
fn patterns_are_perls_on_bytes() {
    check(&[
        ("equal", r"body A /«\w→[A-Za-z0-9_]»/"),
        ("equal", r"body A «/a\/b/→m{a/b}»"),
        ("equal", r"body A /a«\#→[\#]»b/ # A comment"),
        ("none", "body A /a/«→g»"),
        ("none", r"body A /«a\.→\Qa.\E»/"),
    ]);
    let file =
        |bytes: &[u8]| crepe_rules::load(&[RuleFile::new("r.cf", bytes)], &LoadOptions::default()).unwrap();
    assert_eq!(judged(&[file(b"body A /caf\xe9/\n"), file(b"body A /caf[\\xe9e]/\n")]), "wider");
    assert_eq!(judged(&[file(b"body A /caf\xe9/\n"), file("body A /café/\n".as_bytes())]), "none");
    // SpamAssassin takes a byte-order mark for a part of the first keyword.
    assert_eq!(judged(&[file(b"body A /a/\n"), file(b"\xef\xbb\xbfbody A /a/\n")]), "none");
    assert_eq!(judged(&[file(b"#\nbody A /a/\n"), file(b"\xef\xbb\xbf#\r\nbody A /a/\r\n")]), "equal");
}

#[test]
fn a_block_that_spamassassin_would_lose_count_of_is_refused() {
    let cause = refusal("r.cf", "if $x\nbody A /a/\nendif\n", &LoadOptions::default());
    assert_eq!(cause, "r.cf:1: SpamAssassin cannot read this condition");
}

#[test]
fn an_added_rule_that_can_take_others_with_it_is_no_gain() {
    let added = |rule: &str| format!("body A /a/«→; {rule}»");
    check(&[
        ("wider", &added(r"body B /(b)\1/")),
        ("wider", &added("body B eval:check_something()")),
        ("wider", &added("meta M (A + rules_matching(__*)) >= 1")),
        ("none", &added("meta M < A >")),
        ("none", &added("body B /b/; tflags B multiple maxhits=09")),
        ("none", &added("header B Subject !~ /b/; tflags B multiple")),
        ("none", &added("body B /(?R)/")),
        ("none", &added(r"body B /\p{IsUnheardOf}/")),
        ("none", &added("header B eval:check_senders_reputation()")),
        ("none", "replace_start ~; replace_end ~; replace_rules A; body A /~«K→[K]»~/"),
    ]);
}

#[test]
fn the_pre_files_come_first_and_a_folder_further_down_may_not_be_read() {
    let rule = ("a.cf", "body A /a«→|b»/\n");
    assert_eq!(judged_folder(&[rule, ("init.pre", "«→score A 0\n»")]), "none");
    assert_eq!(judged_folder(&[rule, ("b.cf", "score A -1\n"), ("init.pre", "score A 1\n")]), "narrower");
    assert_eq!(judged_folder(&[("«a→b».cf", rule.1)]), "wider");
    assert_eq!(judged_folder(&[("«→old/»a.cf", rule.1)]), "none");
}
