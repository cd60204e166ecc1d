//! ModSecurity 2, ModSecurity 3 and Coraza.

use std::cell::RefCell;

use crepe_rules::{Error, LoadOptions, Product, Requirement, RuleFile, Standard, Work};

use crate::support::{self, as_product, check_as, judged, judged_folder, refusal, versions};

/// Each `;` ends a line, and `R ` starts a rule about the request's arguments.
fn file(short: &str) -> String {
    short.replace("; ", "\n").replace("R \"", "SecRule ARGS \"") + "\n"
}

#[track_caller]
fn check_with(options: &LoadOptions, cases: &[(&str, &str)]) {
    let files: Vec<_> = cases.iter().map(|(_, short)| file(short)).collect();
    let cases: Vec<_> = cases.iter().zip(&files).map(|((expected, _), file)| (*expected, &**file)).collect();
    check_as("rules.conf", options, &cases);
}

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    check_with(&LoadOptions::default(), cases);
}

#[test]
fn a_note_may_change_unless_something_names_it() {
    check(&[
        (
            "equal",
            r#"R "a" "id:1,deny,msg:'«x→y, z»',tag:«a→b»,ver:'«1→2»',severity:«2→3»,logdata:'«x→%{TX.0}»'""#,
        ),
        ("equal", r#"«→# A comment; ; »R "a" "id:1,«→ »deny"; SecComponentSignature "set/«1→2»""#),
        ("none", r#"R "a" "id:1,deny,tag:«kept→old»"; SecRuleRemoveByTag old"#),
        ("equal", r#"R "a" "id:1,deny,tag:«kept→also»"; SecRuleRemoveByTag old"#),
        ("none", r#"R "a" "id:1,deny,msg:'«kept→old»'"; SecRuleRemoveByMsg "^ol""#),
        ("none", r#"R "z" "id:9,pass,ctl:ruleRemoveByTag=old"; R "a" "id:1,deny,tag:«kept→old»""#),
        ("none", r#"R "a" "id:1,pass,severity:«2→5»"; SecRule HIGHEST_SEVERITY "@le 2" "id:2,deny""#),
        ("none", r#"R "a" "id:1,deny,msg:«x→x' y»,t:lowercase""#),
    ]);
}

#[test]
fn anything_else_in_a_rule_or_a_directive_is_a_condition() {
    check(&[
        ("none", r#"R "a" "id:1,«deny→pass»""#),
        ("none", r#"R "a" "id:1,phase:«2→1»,deny""#),
        ("none", r#"R "a" "id:1,deny«,t:lowercase→»""#),
        ("none", r#"R "a" "id:1,deny«→,someNewAction»""#),
        ("none", r#"SecRule ARGS«→|!ARGS:q» "a" "id:1,deny""#),
        ("none", r#"R "«→!»@rx a" "id:1,deny""#),
        ("none", r#"R "a" "id:1,deny"; R "@pm b" "id:«2→1»,deny""#),
        ("none", r#"R "@gt «5→9»" "id:1,deny""#),
        ("none", r#"R "a" "id:1,deny"«→; SecRuleRemoveById 1»"#),
        ("none", r#"R "a" "id:1,deny"«→; SecRuleUpdateActionById 1 "pass"»"#),
        ("none", r#"SecRuleEngine «On→DetectionOnly»; R "a" "id:1,deny""#),
        ("none", r#"SecDefaultAction "phase:2,«deny→pass»"; R "a" "id:1,block""#),
        ("none", r#"«→R "a" "id:1,deny"; »<Location /x>; «R "a" "id:1,deny"; →»</Location>"#),
        ("none", r#"R "a" "id:1,deny«→,chain"; R "b" "t:none»""#),
        ("none", r#"R "a" "id:1,deny«,chain"; R "b" "t:none→»""#),
    ]);
}

#[test]
fn an_operator_that_stands_for_texts_is_a_pattern() {
    check(&[
        ("wider", r#"R "@pm cat «→dog »eel" "id:1,deny""#),
        ("equal", r#"R "@pm «cat dog→DOG cat»" "id:1,deny""#),
        ("narrower", r#"R "@contains cat«→s»" "id:1,deny""#),
        ("none", r#"R "@contains «a.c→abc»" "id:1,deny""#),
        ("wider", r#"R "@beginsWith /a«dmin→»" "id:1,deny""#),
        ("none", r#"R "@beginsWith «/→»admin" "id:1,deny""#),
        ("wider", r#"R "@endsWith «x→».php" "id:1,deny""#),
        ("none", r#"R "@streq cat«s→»" "id:1,deny""#),
        ("narrower", r#"R "!@pm cat«→ dog»" "id:1,deny""#),
        ("none", r#"R "@contains %{tx.a}«b→»" "id:1,deny""#),
        ("none", r#"R "@pm cat«→ |41|»" "id:1,deny""#),
    ]);
}

#[test]
fn an_exception_is_safe_to_narrow_or_to_remove() {
    for exception in
        ["allow", "pass,ctl:ruleEngine=Off", "pass,ctl:ruleRemoveById=2", "pass,skip:1", "pass,skipAfter:END"]
    {
        let with = |first: &str| {
            format!(
                r#"{}R "b" "id:2,phase:2,deny"; SecMarker END"#,
                first.replace("DO", &format!("phase:2,{exception}"))
            )
        };
        check(&[
            ("wider", &with(r#"R "a«|c→»" "id:1,DO"; "#)),
            ("narrower", &with(r#"R "a«→|c»" "id:1,DO"; "#)),
            ("narrower", &with(r#"«→R "a" "id:1,DO"; »"#)),
            ("wider", &with(r#"«R "a" "id:1,DO"; →»"#)),
        ]);
    }
}

#[test]
fn an_exception_that_can_make_a_rule_fire_has_no_safe_direction() {
    let fewer_targets = r#"R "a«|c→»" "id:1,phase:1,pass,ctl:ruleRemoveTargetById=2;ARGS:q""#;
    check(&[
        ("wider", &format!(r#"{fewer_targets}; R "b" "id:2,deny""#)),
        ("none", &format!(r#"{fewer_targets}; SecRule &ARGS "@eq 0" "id:2,deny""#)),
        (
            "none",
            r#"R "a«|c→»" "id:1,phase:1,pass,ctl:ruleRemoveById=2"; R "b" "id:2,phase:1,allow"; R "d" "id:3,phase:1,deny""#,
        ),
        (
            "none",
            r#"R "a«|c→»" "id:1,phase:1,pass,skipAfter:END"; R "b" "id:2,phase:1,allow"; SecMarker END; R "d" "id:3,phase:1,deny""#,
        ),
    ]);
}

#[test]
fn order_matters_around_an_exception_a_directive_or_a_threshold() {
    let swapped = |first: &str, second: &str| format!("«{first}; {second}→{second}; {first}»");
    let deny = r#"R "a" "id:1,phase:2,deny""#;
    check(&[
        ("equal", &swapped(deny, r#"R "b" "id:2,phase:2,deny""#)),
        ("none", &swapped(deny, r#"R "b" "id:2,phase:2,allow""#)),
        ("none", &swapped("SecRuleRemoveById 1", deny)),
        (
            "none",
            &swapped(
                r#"R "a" "id:1,phase:2,pass,setvar:tx.s=+5""#,
                r#"SecRule TX:s "@ge 5" "id:2,phase:2,deny""#,
            ),
        ),
        ("none", &format!(r#"R "c" "id:3,phase:2,pass,skip:1"; «R "b" "id:2,phase:2,deny"; →»{deny}"#)),
    ]);
}

#[test]
fn a_rule_that_sets_a_variable_catches_only_through_a_threshold() {
    let scored = |step: &str, test: &str| {
        format!(
            r#"R "a«→|b»" "id:1,phase:2,pass,setvar:'tx.s{step}'"; SecRule TX:s "{test}" "id:2,phase:2,deny""#
        )
    };
    check(&[
        ("wider", &scored("=+5", "@ge 5")),
        ("wider", &scored("=+%{tx.critical}", "@gt %{tx.limit}")),
        ("narrower", &scored("=-5", "@ge 5")),
        ("none", &scored("=+5", "@eq 5")),
        ("none", &scored("=+5", "@lt 5")),
        ("none", &scored("=+5", "!@ge 5")),
        ("none", &scored("=0", "@ge 5")),
        (
            "none",
            &scored("=+5", "@ge 5")
                .replace("deny", r#"deny,chain"; SecRule MATCHED_VARS "@streq 5" "t:none"#),
        ),
        ("none", &scored("=-5", "@ge %{tx.limit}")),
        ("none", &scored("=+5", "@ge 5").replace("'tx", "'!tx")),
        ("none", &scored("=+2147483647", "@ge 5")),
        ("none", &scored("=+%{tx.s}", "@ge 5")),
        ("none", &scored("=+5", "@ge 5").replace("deny", "deny,t:md5,t:hexEncode")),
        ("none", &scored("=+0", "@eq 0").replace("TX:s", "&TX:s")),
        (
            "none",
            &format!(r#"SecAction "id:3,phase:1,pass,setvar:tx.low=-5"; {}"#, scored("=+%{tx.low}", "@ge 5")),
        ),
        ("none", &format!(r#"{}; SecRule TX:s "@ge 9" "id:3,phase:1,allow""#, scored("=+5", "@ge 5"))),
    ]);
}

#[test]
fn a_match_whose_text_is_used_may_not_even_be_respelled() {
    let chained = |pattern: &str, reader: &str| {
        format!(r#"R "{pattern}" "id:1,deny,capture,chain"; SecRule {reader} "t:none""#)
    };
    check(&[
        ("none", &chained(r"(\w+«→?»)", r#"TX:1 "@streq ab""#)),
        ("none", &chained("«a→a|b»", r#"MATCHED_VARS "@streq ab""#)),
        ("none", &chained("(a«→|b»)", r#"REQUEST_URI "@contains %{tx.1}""#)),
        ("wider", &chained("(a«→|b»)", r#"REQUEST_URI "c""#)),
        ("none", &format!(r#"«→R "b" "id:2,pass"; »{}"#, chained("a", r#"&MATCHED_VARS "@eq 1""#))),
        ("wider", &chained("(a)", r#"TX:1 "a«→|b»""#)),
        ("none", r#"R "(a«→|b»)" "id:1,phase:2,pass,capture"; SecRule TX:1 "a" "id:2,phase:2,deny""#),
    ]);
}

#[test]
fn an_added_rule_is_a_gain_only_if_the_set_still_loads_and_catches() {
    let added = |rule: &str| format!(r#"R "a" "id:1,deny"«→; {rule}»"#);
    check(&[
        ("wider", &added(r#"R "b" "id:2,deny""#)),
        ("wider", &added(r#"R "@detectSQLi" "id:2,deny""#)),
        ("none", &added(r#"R "@rx " "id:2,deny""#)),
        ("none", &added(r#"R "b" "id:2,deny,severity:GRAVE""#)),
        ("narrower", &added(r#"R "b" "id:2,pass,ctl:auditEngine=Off""#)),
        ("none", &added(r#"R "b(" "id:2,deny""#)),
        ("none", &added(r#"R "b" "id:x,deny""#)),
        ("none", &added(r#"R "b" "id:2,deny,chain""#)),
        ("none", &added(r#"R "@someNewOperator b" "id:2,deny""#)),
        ("none", &added(r#"R "b" "id:2,pass,ctl:requestBodyAccess=Off""#)),
        ("none", &added(r#"R "@pm b" "id:1,deny""#)),
    ]);
}

#[test]
fn each_product_reads_anchors_and_backslashes_in_its_own_way() {
    let edits =
        [r"«^→\A»a", r"a«$→\z»", r"«\\\\→\x5c»"].map(|pattern| format!(r#"R "@rx {pattern}" "id:1,deny""#));
    for (options, expected) in [
        (as_product(Product::ModSecurity2), ["equal", "equal", "equal"]),
        (as_product(Product::ModSecurity3), ["narrower", "narrower", "wider"]),
        (as_product(Product::Coraza), ["narrower", "narrower", "wider"]),
        (LoadOptions::default(), ["narrower", "narrower", "wider"]),
    ] {
        check_with(&options, &Vec::from_iter(expected.into_iter().zip(edits.iter().map(String::as_str))));
    }
    // The three read this anchor differently, and yet all find that the rule has grown.
    check(&[("wider", r#"R "^(?:a«→|b»)$" "id:1,deny""#)]);
}

#[test]
fn a_line_that_the_products_continue_differently_needs_a_product() {
    let swallowed = "# A comment«→ \\»\nSecRule ARGS \"a\" \"id:1,deny\"\nSecRule ARGS \"b\" \"id:2,deny\"\n";
    check_as("rules.conf", &as_product(Product::ModSecurity2), &[("narrower", swallowed)]);
    check_as("rules.conf", &as_product(Product::ModSecurity3), &[("equal", swallowed)]);
    for (expected, comment) in [
        ("narrower", "#SecAction id:3 \\ \n"),
        ("narrower", "# SecRule x \\\n\n"),
        ("equal", "# SecRule x \\\n  \n"),
        ("equal", "#SecAction id:3 \\\n\n"),
        ("equal", "#SecRule\\\n"),
        ("equal", "#secrule x \\\n"),
        ("equal", "##SecRule x \\\n"),
    ] {
        let edited = format!("«→{comment}»{}", file(r#"R "a" "id:1,deny"; R "b" "id:2,deny""#));
        check_as("rules.conf", &as_product(Product::ModSecurity3), &[(expected, &edited)]);
    }
    let cause = refusal("rules.conf", &*versions(swallowed)[1], &LoadOptions::default());
    assert!(cause.starts_with("rules.conf:2: ") && cause.contains("--product"), "{cause}");
    let cause = refusal("rules.conf", "# A comment\rSecRule ARGS a id:1\n", &LoadOptions::default());
    assert!(cause.contains("carriage return"), "{cause}");
}

#[test]
fn the_words_in_a_data_file_are_a_pattern() {
    let with_words = |edited: &str| {
        judged(&versions(edited).map(|words| {
            let rules = RuleFile::in_folder(
                "r.conf",
                "web/r.conf",
                file(r#"R "@pmFromFile words.data" "id:1,deny""#),
            );
            let data = |path: &str| Ok((path == "web/words.data").then(|| words.clone().into_bytes()));
            crepe_rules::load_with(&[rules], &data, &LoadOptions::default()).unwrap()
        }))
    };
    assert_eq!(with_words("cat\n«→big dog\n»"), "wider");
    assert_eq!(with_words("cat\n«dog\n→»"), "narrower");
    assert_eq!(with_words("# «Pets→Beasts»\ncat\n"), "equal");
    assert_eq!(with_words("cat\n«a\\b→»\n"), "none");
}

#[test]
fn a_file_outside_the_folder_is_never_asked_for_and_the_verdict_says_so() {
    let rules = file(r#"R "@pmFromFile ../up /etc/passwd .env sub/../near" "id:1,deny"; Include more.conf"#);
    let asked = RefCell::new(Vec::new());
    let data = |path: &str| {
        asked.borrow_mut().push(path.to_owned());
        Ok(None)
    };
    let set =
        crepe_rules::load_with(&[RuleFile::new("r.conf", rules)], &data, &LoadOptions::default()).unwrap();
    assert_eq!(asked.into_inner(), ["near"]);
    let mut report = crepe_rules::diff(&set, &set, &Work::default()).unwrap().report;
    let verdict = report.hold_to(Standard::new(Requirement::Wider));
    assert!(verdict.to_string().ends_with("apart from the other files that its rules name"), "{verdict}");
    assert!(matches!(&verdict.caveats[..], [only] if only.contains("5 references")), "{verdict:?}");
}

#[test]
fn a_directive_that_the_product_lacks_does_not_change_the_reading() {
    let [old, new] =
        versions(&file(r#"R "@rx «→(*BYTES)»a" "id:1,deny""#)).map(|text| support::load("r.conf", &text));
    assert_eq!(judged(&[old, new]), "none");
}

#[test]
fn a_rule_may_move_to_another_file_and_not_to_another_folder() {
    let rule = &file(r#"R "a" "id:1,deny""#);
    assert_eq!(judged_folder(&[("«a→b».conf", rule)]), "equal");
    assert_eq!(judged_folder(&[("«→off/»a.conf", rule)]), "none");
    assert_eq!(judged_folder(&[("a.conf", rule), ("«→off/»b.conf", "SecRuleEngine On\n")]), "none");
    assert_eq!(judged_folder(&[("«a→b».conf", rule), ("main.conf", "Include a.conf\n")]), "none");
}

#[test]
fn work_on_a_contrived_set_is_bounded() {
    let step = |n: usize| format!(r#"; SecAction "id:{},pass,setvar:tx.v{}=+%{{tx.v{n}}}""#, n + 2, n + 1);
    let path = |length| {
        let steps: String = (0..length).map(step).collect();
        format!(
            r#"R "a«→|b»" "id:1,pass,setvar:tx.v0=+1"{steps}; SecRule TX:v{length} "@ge 1" "id:999,deny""#
        )
    };
    check(&[("wider", &path(10)), ("none", &path(100))]);

    let rules = file(r#"R "@pmf words" "id:1,deny"; R "@pmf words" "id:2,deny""#);
    let options = support::reading(|options| options.files.max_expansion = Some(3));
    let loaded =
        crepe_rules::load_with(&[RuleFile::new("r.conf", rules)], &|_| Ok(Some("kettle".into())), &options);
    assert!(matches!(loaded, Err(Error::TooMuchExpansion { limit: 3, .. })));
}

#[test]
fn a_slip_for_which_a_product_loads_nothing_is_no_gain_and_no_note() {
    const BOTH: [&str; 2] = ["none", "none"];
    const IN_2: [&str; 2] = ["none", "wider"];
    const IN_3: [&str; 2] = ["wider", "none"];
    for (expected, rule) in [
        (
            ["wider"; 2],
            r#"SecRule REQUEST_URI|!ARGS:/a|b/ "b" "id:2,deny,t:urlDecode,msg:'5% of %{TX.0}',ver:'1'""#,
        ),
        (BOTH, r#"SecRule ARSG "b" "id:2,deny""#),
        (BOTH, r#"R "b" "id:2,deny,t:lowercas""#),
        (BOTH, r#"R "b" "id:02,deny""#),
        (BOTH, r#"R "b" "id:2,phase:7,deny""#),
        (BOTH, r#"R "b" "id:2,phase: 1,deny""#),
        (BOTH, r#"R "b" "id:2,deny,msg""#),
        (BOTH, r#"R "@pm" "id:2,deny""#),
        (BOTH, r#"R "b" "id:2,deny,chain"; R "c" "deny""#),
        (IN_2, r#"R "b" "id:2,deny,chain"; R "c" "msg:'x'""#),
        (IN_2, r#"R "b" "id:2,deny" # A comment"#),
        (IN_2, r#"R "b" "id:2,deny,msg:'a\b'""#),
        (IN_3, r#"R "b" id:2,deny"#),
        (IN_3, r#"R "5%" "id:2,deny""#),
        (IN_3, r#"R "b" "id:2,,deny""#),
        (IN_3, r#"R "b" "id:2,deny,msg:'100%'""#),
        (IN_3, r#"R "b" "id:2,deny,t:'lowercase'""#),
    ] {
        let added = format!(r#"R "a" "id:1,deny"«→; {rule}»"#);
        for (expected, product) in expected.into_iter().zip([Product::ModSecurity2, Product::ModSecurity3]) {
            check_with(&as_product(product), &[(expected, &added)]);
        }
    }
    check(&[("none", r#"R "a" "id:1,deny,msg:'«All→100%»'""#)]);
}

#[test]
fn a_word_that_hides_another_from_modsecurity_is_a_condition() {
    let list = |words: &str| format!(r#"R "@pm {words}" "id:1,deny""#);
    check(&[("none", &list("pot«→ teapots eapx apox urn»")), ("wider", &list("pot«→ teapots urn»"))]);
    check_with(
        &as_product(Product::ModSecurity3),
        &[("none", &list("c«→ bbcab»")), ("wider", &list("c«→ bbcab b»"))],
    );
    check(&[("wider", &list("c bbcab«→ urn»"))]);
    check_with(&as_product(Product::Coraza), &[("equal", &list("c«→ bbcab»"))]);

    let [old, new] = versions(&file(&list("kettle«→ urn»"))).map(|text| support::load("r.conf", &text));
    let caveats = |old, new| crepe_rules::diff(old, new, &Work::default()).unwrap().report.caveats();
    assert_eq!((caveats(&old, &new).len(), caveats(&new, &new).len()), (1, 0));
}

#[test]
fn a_skip_that_may_run_past_the_next_rules_may_reach_any() {
    let [three, four] = [3, 4].map(|id| format!(r#"R "x{id}" "id:{id},phase:1,deny""#));
    let swapped = format!("«{three}; {four}→{four}; {three}»");
    let skip = r#"R "a" "id:1,phase:1,pass,skip:1"; R "b" "id:2,phase:1,deny""#;
    check(&[
        ("equal", &format!("{skip}; {swapped}")),
        ("none", &format!("{skip}; {swapped}; SecRuleRemoveById 2")),
        ("none", &format!(r#"{swapped}; R "a" "id:1,phase:1,pass,skip:1""#)),
        (
            "none",
            r#"R "a«|b→»" "id:1,phase:1,pass,skip:1"; R "c" "id:2,phase:2,allow"; R "d" "id:3,phase:2,deny""#,
        ),
        ("none", r#"R "c" "id:2,phase:2,allow"; SecMarker M; R "a«|b→»" "id:1,phase:1,pass,skipAfter:M""#),
    ]);
}
