use crepe_rules::Format::SpamAssassin;
use crepe_rules::{Dialect, Problem};

use crate::support::*;

#[test]
fn each_test_and_delimiter_is_read() {
    let text = r"body A /a\/b/io
        rawbody B m{b{2}}sx # why
        uri C m!c\#d!
        header D Subject:raw !~ /=~/ [if-unset: none]";
    let set = read(SpamAssassin, text);
    assert_eq!(listed(&set), [r"A=a\/b", "B=b{2}", "C=c#d", "D==~"]);
    let settings: Vec<_> = set.rules.iter().map(|rule| (&*rule.flags, rule.negated)).collect();
    assert_eq!(settings, [("i", false), ("sx", false), ("", false), ("", true)]);
    assert_eq!(set.rules[3].others.keys().collect::<Vec<_>>(), ["header", "if-unset", "test"]);
    assert_eq!(set.rules[0].dialect, Some(Dialect::SpamAssassin));
}

#[test]
fn settings_join_their_rule_wherever_they_stand() {
    let others = |text| read(SpamAssassin, text).rules.remove(0).others;
    assert_eq!(others("score A 1  2\nbody A /a/"), others("body A /a/\nscore\tA 1 2"));
    assert_ne!(others("body A /a/\nscore A 1"), others("body A /a/\nscore A 2"));
}

#[test]
fn templates_macros_and_unknown_flags_are_problems() {
    let set =
        read(SpamAssassin, "body A /<X>/\nbody B /<X>/\nreplace_rules A\nbody C /%{NAME}/\nbody D /d/a");
    assert_eq!(
        problems(&set),
        [Some(Problem::Template), None, Some(Problem::Macro), Some(Problem::UnknownFlag)]
    );
}

#[test]
fn only_branches_may_define_a_rule_again() {
    assert_eq!(rules(SpamAssassin, "if (x)\nbody A /a/\nelse\nbody A /b/\nendif"), ["A=a", "A.2=b"]);
    assert_eq!(
        refusal(SpamAssassin, "body A /a/\nbody A /b/"),
        "the id \"A\" is used twice: at f:1 and at f:2"
    );
}

#[test]
fn a_broken_rule_does_not_stop_the_rest_or_name_its_pattern() {
    assert_eq!(rules(SpamAssassin, "body A /a#b/\nbody /hush now/\nbody C /c/"), ["A=!", "=!", "C=c"]);
}

#[test]
fn what_is_skipped_is_counted() {
    let set =
        read(SpamAssassin, "ifplugin P\nmeta M A && B\nbody E eval:f()\nscore M 1\nendif\nrequired_score 5");
    let kinds = [
        "`eval` and `exists` rules",
        "`meta` rules",
        "conditions",
        "other directives",
        "settings of other rules",
    ];
    assert_eq!(skipped(&set), kinds.map(|kind| (kind, 1)));
}
