use crepe_core::limits::Limits;
use crepe_core::release::{self, Fault, ReleaseError, SealOptions, Secrets, Upgrade};
use serde_json::Value;

use crate::{manifest, names, rules, seal};

const RULES: [(&str, &str); 3] = [("short", "a"), ("long", "[a-z]{40}b"), ("unread", r"(a)\1")];

fn unproved(old: &Secrets, new: &Secrets) -> Vec<&'static str> {
    let changes = Upgrade::new(old.manifest(), new.manifest()).unwrap().changes(&Default::default());
    changes.iter().map(|rule| rule.change.name()).collect()
}

#[test]
fn a_commitment_is_kept_only_for_the_same_id_text_and_reading() {
    let old = seal(rules(&RULES), None, |_| ());
    assert_eq!(unproved(&old, &seal(rules(&RULES), Some(&old), |_| ())), ["unchanged"; 3]);
    assert_eq!(unproved(&old, &seal(rules(&RULES), None, |_| ())), ["unproved"; 3]);
    assert_eq!(
        unproved(&old, &seal(rules(&RULES), Some(&old), |options| options.is_fresh = true)),
        ["unproved"; 3]
    );

    let mut changed = rules(&[("short", "a"), ("long", "(*ENGINE=go)[a-z]{40}b"), ("unread", r"(b)\1")]);
    changed[0].options.search = true;
    assert_eq!(unproved(&old, &seal(changed, Some(&old), |_| ())), ["unproved"; 3]);
}

#[test]
fn a_kept_commitment_with_another_reading_is_not_unchanged() {
    let json = seal(rules(&RULES[..1]), None, |_| ()).manifest().to_json();
    for (key, is_provable) in [("search", true), ("bytes", false)] {
        let [old, new] =
            [json.clone(), json.replace(&format!("\"{key}\": false"), &format!("\"{key}\": true"))]
                .map(|json| manifest(&json));
        let upgrade = Upgrade::new(&old, &new).unwrap();
        let changes = upgrade.changes(&Default::default());
        assert_eq!((names(&changes), changes[0].reread), (vec![("short", "unproved")], true));
        let claimed = upgrade.changes(&[(0, release::Relation::Equal)].into());
        assert_eq!(claimed[0].change.name() == "equal", is_provable);
        assert_eq!(upgrade.changed().count(), usize::from(is_provable));
    }
}

#[test]
fn the_rules_to_prove_are_those_that_changed_at_their_new_positions() {
    let old = seal(rules(&[("last", "a"), ("removed", "b"), ("kept", "c"), ("first", "d")]), None, |_| ());
    let new =
        seal(rules(&[("added", "e"), ("first", "f"), ("kept", "c"), ("last", "g")]), Some(&old), |_| ());
    let upgrade = Upgrade::new(old.manifest(), new.manifest()).unwrap();
    assert_eq!(upgrade.changed().collect::<Vec<_>>(), [(1, "first"), (3, "last")]);
}

#[test]
fn hidden_ids_are_inherited_and_differ_between_vendors() {
    let hide: fn(&mut SealOptions) = |options| options.hides_ids = true;
    let (old, other, plain) =
        (seal(rules(&RULES), None, hide), seal(rules(&RULES), None, hide), seal(rules(&RULES), None, |_| ()));
    let new = seal(rules(&RULES), Some(&old), |_| ());
    assert_eq!(unproved(&old, &new), ["unchanged"; 3]);
    let ids: Vec<_> = new.manifest().rules().iter().map(|rule| &rule.id).collect();
    assert!(ids.is_sorted() && RULES.iter().all(|(id, _)| !new.manifest().to_json().contains(id)));
    assert!(ids.iter().all(|id| new.rule(id).is_some() && other.rule(id).is_none()));
    for unrelated in [&other, &plain] {
        assert_eq!(Upgrade::new(old.manifest(), unrelated.manifest()).err(), Some(ReleaseError::OtherIds));
    }
    let mut options = SealOptions::default();
    hide(&mut options);
    assert_eq!(
        release::seal(rules(&RULES), Some(&plain), &options, &Limits::default()).err(),
        Some(ReleaseError::OtherIds)
    );
}

#[test]
fn commitments_can_be_padded_alike() {
    let shapes =
        |secrets: Secrets| ["short", "long"].map(|id| secrets.rule(id).unwrap().1.unwrap().encoding.shape);
    let [short, long] = shapes(seal(rules(&RULES), None, |_| ()));
    assert_ne!(short, long);
    assert_eq!(shapes(seal(rules(&RULES), None, |options| options.pads_alike = true)), [long; 2]);
}

#[test]
fn an_audit_finds_each_difference() {
    let secrets =
        seal(rules(&[("text", "a"), ("negation", "a"), ("gone", "a"), ("good", "a")]), None, |_| ());
    let mut found = rules(&[("text", "b"), ("negation", "a"), ("new", "a"), ("good", "a")]);
    found[1].negated = true;
    let faults = [
        ("text", Fault::OtherText),
        ("negation", Fault::OtherNegation),
        ("new", Fault::NotSealed),
        ("gone", Fault::NotInFiles),
    ];
    assert_eq!(secrets.audit(&found, &Limits::default()), faults.map(|(id, fault)| (id.to_owned(), fault)));
}

#[test]
fn an_audit_catches_a_vendor_who_notes_the_shipped_text_beside_another_patterns_opening() {
    let mut json: Value =
        serde_json::from_str(&seal(rules(&[("rule", "a")]), None, |_| ()).to_json()).unwrap();
    json["rules"][0]["rule"]["pattern"] = "b".into();
    let forged = Secrets::from_json(json.to_string().as_bytes()).unwrap();
    assert_eq!(
        forged.audit(&rules(&[("rule", "b")]), &Limits::default()),
        [("rule".to_owned(), Fault::OtherTerm)]
    );
}

#[test]
fn a_pattern_that_takes_too_long_to_read_is_not_sealed_as_text() {
    let limits = Limits { max_seconds: 0, ..Limits::default() };
    for pads_alike in [false, true] {
        let mut options = SealOptions::default();
        options.pads_alike = pads_alike;
        let sealed = release::seal(rules(&[("slow", "(?!.*a.{12}b).*")]), None, &options, &limits);
        assert_eq!(sealed.unwrap_err(), limits.exceeded(crepe_core::Limit::Seconds).into());
    }
}
