//! A vendor who edits its own secrets, or its manifest, must fail either the customer's check or the audit.

use std::io::Cursor;

use crepe_rules::{LoadedSet, Manifest, Secrets, VerifyError, Work};
use serde_json::{Value, json};

use crate::forger::{forged, stored};
use crate::support::{
    faults, judged_folder, load, load_as, met, prove, reading, refusal, seal, verified, versions,
};

/// An honest first release, the shipped files of the second, and its honest secrets.
fn step(name: &str, edited: &str) -> (Secrets, LoadedSet, Secrets) {
    let [old, new] = versions(edited).map(|text| load(name, &text));
    let first = seal(&old, None);
    let second = seal(&new, Some(&first));
    assert_ne!(met(&verified(&[&first, &second])), "wider");
    (first, new, second)
}

/// The forgery must be one that would get past the customer, and the audit must name it.
#[track_caller]
fn is_caught(name: &str, edited: &str, edit: impl FnOnce(&mut Value, Value), fault: &str) {
    let (first, shipped, honest) = step(name, edited);
    let forgery = forged(&honest, |json| edit(json, stored(&first)));
    assert!(["equal", "wider"].contains(&&*met(&verified(&[&first, &forgery]))));
    assert_eq!(faults(&shipped, &forgery).join("; "), fault);
}

#[test]
fn the_old_conditions_are_kept() {
    let keep = |pointer: &'static str| {
        move |json: &mut Value, old: Value| {
            *json.pointer_mut(pointer).unwrap() = old.pointer(pointer).unwrap().clone()
        }
    };
    let of_rule = "SecRule ARGS a \"id:1,«deny→pass»\"\n";
    is_caught("r.conf", of_rule, keep("/set/rules/0/conditions"), "1: OtherConditions");
    let of_set = "SecRule ARGS a \"id:1,deny\"\n«→SecRuleRemoveById 1\n»";
    is_caught("r.conf", of_set, keep("/set"), "1: OtherConditions; /: OtherConditions");
    is_caught(
        "r.yaml",
        "- {id: r, pattern: a, colour: «red→blue»}",
        keep("/set/rules/0/unknown"),
        "r: OtherConditions",
    );
    let moved =
        "«→SecRule ARGS b \"id:2,allow\"\n»SecRule ARGS a \"id:1,deny\"\n«SecRule ARGS b \"id:2,allow\"\n→»";
    is_caught("r.conf", moved, keep("/set/rules"), "1: OtherConditions");
}

#[test]
fn an_exception_is_passed_off_as_a_rule_that_catches() {
    let added = "SecRule ARGS a \"id:1,deny\"\n«→SecRule ARGS b \"id:2,allow\"\n»";
    is_caught(
        "r.conf",
        added,
        |json, _| json["set"]["rules"][1]["direction"] = json!("more"),
        "2: OtherConditions",
    );
    let left_out = |json: &mut Value, old: Value| {
        (json["set"], json["rules"]) = (old["set"].clone(), old["rules"].clone())
    };
    is_caught("r.conf", added, left_out, "2: NotSealed");
    let unseen = "SecRule ARGS a \"id:1,deny\"\n«→SecAction \"id:2,allow\"\n»";
    is_caught("r.conf", unseen, left_out, "2: NotSealed");

    // The two releases must agree on a direction, so this one needs a forgery in both.
    let (first, shipped, second) = step("r.conf", "SecRule ARGS a«→|b» \"id:1,allow\"\n");
    let turn = |json: &mut Value| json["rules"][0]["rule"]["part"]["direction"] = json!("more");
    let (turned_first, turned_second) = (forged(&first, turn), forged(&second, turn));
    assert_eq!(met(&verified(&[&first, &turned_second])), "none");
    assert_eq!(met(&verified(&[&turned_first, &turned_second])), "wider");
    assert_eq!(faults(&shipped, &turned_second), ["1: OtherDirection"]);
}

#[test]
fn a_commitment_is_kept_under_another_spelling() {
    let edited =
        "SecRule ARGS \"(\\w+«→?»)\" \"id:1,deny,capture,chain\"\nSecRule TX:1 \"@streq ab\" \"t:none\"\n";
    let (first, shipped, honest) = step("r.conf", edited);
    // The opening does fit the new text, so an audit passes. The manifest's hash of the spelling gives it away.
    let forgery = forged(&honest, |json| {
        let rule = json["rules"][0].as_object_mut().unwrap();
        rule.insert("seal".into(), stored(&first)["rules"][0]["seal"].clone());
        rule.remove("earlier");
    });
    assert_eq!((&*met(&verified(&[&first, &forgery])), faults(&shipped, &forgery)), ("none", vec![]));
    is_caught("r.conf", edited, |json, old| json["rules"] = old["rules"].clone(), "1: OtherText");
}

#[test]
fn a_commitment_is_kept_for_another_pattern() {
    let keep = |json: &mut Value, old: Value| json["rules"][0]["seal"] = old["rules"][0]["seal"].clone();
    is_caught("r.yaml", "- {id: r, pattern: a«|b→»}", keep, "r: OtherTerm");
}

#[test]
fn a_changed_pattern_is_said_to_have_been_committed_to_again() {
    let claim = |json: &mut Value, old: Value| {
        let old = &old["rules"][0];
        json["rules"][0]["earlier"] =
            json!({ "rule": old["rule"], "seal": old["seal"], "change": "unchanged" });
    };
    is_caught("r.yaml", "- {id: r, pattern: «a→b»}", claim, "r: OtherHistory");
    let with_new_text = |json: &mut Value, old: Value| {
        claim(json, old);
        json["rules"][0]["earlier"]["rule"] = json["rules"][0]["rule"].clone();
    };
    is_caught("r.yaml", "- {id: r, pattern: «a→b»}", with_new_text, "r: OtherHistory");
}

#[test]
fn every_product_is_said_to_agree() {
    let edited = "SecRule ARGS \"«^→\\A»a\" \"id:1,deny\"\n";
    is_caught(
        "r.conf",
        edited,
        |json, _| json["rules"][0]["earlier"]["change"] = json!("equal"),
        "1: OtherHistory",
    );
}

#[test]
fn a_link_is_cut_from_its_chain_by_hand() {
    let edited = "SecRule ARGS a \"id:1,deny«→,chain»\"\n«→SecRule ARGS b \"t:none\"\n»";
    let (first, shipped, honest) = step("r.conf", edited);
    let forgery = forged(&honest, |json| json["rules"][1]["rule"]["link_of"] = Value::Null);
    assert_eq!(met(&verified(&[&first, &forgery])), "none");
    assert_eq!(faults(&shipped, &forgery), ["1.1: OtherNegation"]);

    let edited = honest.manifest().to_json().replace("\"link_of\": \"1\"", "\"link_of\": null");
    let manifests = [first.manifest().clone(), Manifest::from_json(edited.as_bytes()).unwrap()];
    let checked = crepe_rules::verify(&manifests, [Cursor::new(prove([&first, &honest]))], &Work::default());
    assert!(matches!(checked, Err(VerifyError::Proof { step: 0, .. })));
}

#[test]
fn an_unrelated_rule_is_said_to_be_the_removed_one() {
    let (first, _, honest) = step("r.yaml", "- {id: «r→s», pattern: «a→b»}");
    let forgery = forged(&honest, |json| json["set"]["rules"][0]["was"] = json!("r"));
    assert_eq!(met(&verified(&[&first, &forgery])), "none");
}

#[test]
fn a_release_in_between_hides_nothing() {
    let [first, last] = versions("- {id: r, pattern: a«|b→»}").map(|text| load("r.yaml", &text));
    let first = seal(&first, None);
    // Nobody audits the release in between, which says that it holds the old text while it commits to the new.
    let between = forged(&seal(&last, Some(&first)), |json| {
        let old = &stored(&first)["rules"][0];
        json["rules"][0]["earlier"] =
            json!({ "rule": old["rule"], "seal": old["seal"], "change": "unchanged" });
    });
    let audited = forged(&between, |json| _ = json["rules"][0].as_object_mut().unwrap().remove("earlier"));
    assert_eq!(faults(&last, &audited), [""; 0]);
    assert_eq!(met(&verified(&[&first, &between, &audited])), "none");
}

#[test]
fn a_manifest_whose_parts_do_not_fit_is_malformed() {
    let manifest = seal(&load("r.yaml", "- {id: r, pattern: a}"), None).manifest().to_json();
    let edits: [fn(&mut Value); 6] = [
        |json| {
            (json["version"], json["set"], json["rules"][0]["part"]) = (json!(1), Value::Null, Value::Null);
            json["rules"][0]["spelling"] = json["rules"][0]["sha256"].clone();
        },
        |json| json["rules"][0]["part"]["rule"] = json!("s"),
        |json| json["rules"][0]["part"] = Value::Null,
        |json| json["rules"][0]["part"]["direction"] = json!("unknown"),
        |json| json["version"] = json!(1),
        |json| json["set"] = Value::Null,
    ];
    for edit in edits {
        let mut json = serde_json::from_str(&manifest).unwrap();
        edit(&mut json);
        let error = Manifest::from_json(json.to_string().as_bytes()).unwrap_err();
        assert!(error.to_string().starts_with("the release is malformed"), "{error}");
    }
}

#[test]
fn an_earlier_release_of_version_2_is_said_to_have_been_read_for_version_1() {
    // The readers of version 1 take the new text for what the old one means to Perl.
    let (first, shipped, honest) = step("r.cf", "body A /ba«\\{,3\\}→{,3}»c/\n");
    let as_in_version_1 =
        seal(&load_as("r.cf", "body A /ba{,3}c/\n", &reading(|options| options.is_version_1 = true)), None);
    let forgery = forged(&honest, |json| {
        let (rule, seal) =
            (&stored(&as_in_version_1)["rules"][0]["rule"], &stored(&first)["rules"][0]["seal"]);
        json["rules"][0]["earlier"] = json!({ "rule": rule, "seal": seal, "change": "unchanged" });
    });
    assert_eq!((faults(&shipped, &forgery), &*met(&verified(&[&first, &forgery]))), (vec![], "none"));
}

#[test]
fn a_rule_file_is_disguised_as_a_secrets_file() {
    let rule = ("a.conf", "SecRule ARGS a \"id:1,deny\"\n");
    assert_eq!(judged_folder(&[rule, ("z.conf", "# \"crepe secrets\"\n«→SecRuleRemoveById 1\n»")]), "none");
    let disguised =
        r#"{"format": "crepe secrets", "rules": [{"id": "r", "pattern": "a", "action": "allow"}]}"#;
    assert!(refusal("z.json", disguised, &Default::default()).contains("starts as a secrets file does"));
}
