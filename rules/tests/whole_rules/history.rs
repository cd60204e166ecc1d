//! Releases one after another: renamed rules, chains, other keys and the two versions of the manifest.

use std::io::Cursor;
use std::sync::Mutex;

use crepe_core::limits::Limits;
use crepe_core::{Calculus, Multiplex, Padding};
use crepe_rules::{
    Coverage, JobError, Progress, ProveOptions, Recipe, Requirement, SealOptions, Secrets, Stage, Standard,
    Work,
};

use crate::support::{faults, load, load_as, met, prove, reading, seal, seal_with, verified};

fn rule(id: u32, pattern: &str, action: &str) -> String {
    format!("SecRule ARGS \"@rx {pattern}\" \"id:{id},phase:2,{action}\"\n")
}

fn chain(texts: &[String], choose: fn(&mut SealOptions)) -> Vec<Secrets> {
    let mut releases: Vec<Secrets> = Vec::new();
    for text in texts {
        releases.push(seal_with(&load("r.conf", text), releases.last(), choose));
    }
    releases
}

fn met_across(texts: &[String], choose: fn(&mut SealOptions)) -> String {
    met(&verified(&chain(texts, choose).iter().collect::<Vec<_>>()))
}

fn in_version_1(name: &str, text: &str, after: Option<&Secrets>) -> Secrets {
    seal(&load_as(name, text, &reading(|options| options.is_version_1 = true)), after)
}

const CHOICES: [fn(&mut SealOptions); 3] = [
    |_| (),
    |options| options.is_fresh = true,
    |options| (options.is_fresh, options.hides_ids) = (true, true),
];

#[test]
fn a_renamed_rule_is_followed_however_the_releases_are_sealed() {
    for choose in CHOICES {
        let texts =
            [rule(1, "a", "deny"), rule(2, "a", "deny"), rule(2, "a|b", "deny"), rule(3, "a|b", "deny")];
        assert_eq!(met_across(&texts[..2], choose), "equal");
        assert_eq!(met_across(&texts, choose), "wider");
        assert_eq!(met_across(&[rule(1, "a", "deny"), rule(2, "a", "pass")], choose), "none");
    }
    let releases = chain(&[rule(1, "a", "deny"), rule(2, "a", "deny")], |_| ());
    let rows = verified(&[&releases[0], &releases[1]]).rows;
    let rows: Vec<_> = rows.iter().map(|row| (&*row.id, row.change.name(), row.was.as_deref())).collect();
    assert_eq!(rows, [("2", "added", Some("1")), ("1", "removed", None)]);
}

#[test]
fn conditions_are_compared_from_the_first_release_to_the_last() {
    for choose in CHOICES {
        let [first, passing] = [rule(1, "a", "deny"), rule(1, "a", "pass")];
        assert_eq!(met_across(&[first.clone(), passing.clone(), rule(1, "a|b", "deny")], choose), "wider");
        assert_eq!(met_across(&[first, passing.clone(), passing], choose), "none");
    }
}

#[test]
fn a_manifest_shows_no_condition_and_not_even_that_two_are_alike() {
    let text = rule(1, "QZ7pattern", "deny,t:QZ7action")
        + &rule(2, "b", "deny,t:QZ7action")
        + "SecMarker QZ7marker\n";
    let [one, other] = [(); 2].map(|()| seal(&load("r.conf", &text), None));
    assert!(!one.manifest().to_json().contains("QZ7"));
    let outlines = [&one, &other].map(|secrets| secrets.manifest().outline().unwrap());
    let mut digests: Vec<_> = outlines
        .iter()
        .flat_map(|set| {
            set.rules.iter().flat_map(|rule| [rule.conditions, rule.unknown]).chain([set.conditions, set.key])
        })
        .chain(one.outline().map(|private| private.key))
        .collect();
    digests.sort();
    digests.dedup();
    assert_eq!(digests.len(), 13);
}

#[test]
fn releases_with_different_keys_leave_conditions_in_doubt() {
    let [old, new] =
        [rule(1, "a", "deny"), rule(1, "a|b", "pass")].map(|text| seal(&load("r.conf", &text), None));
    let mut report = verified(&[&old, &new]);
    assert_eq!((report.coverage, &*met(&report)), (Coverage::OtherKeys, "wider?"));
    let verdict = report.hold_to(Standard::new(Requirement::Wider));
    assert!(verdict.to_string().starts_with("holds: by its patterns"), "{verdict}");
    assert!(verdict.caveats[0].starts_with("Conditions were not compared"));
}

#[test]
fn version_1_serves_as_a_start_and_never_as_a_successor() {
    let [narrow, wide] =
        ["a", "a|b"].map(|pattern| rule(1, pattern, "deny") + "SecRule ARGS \"@pm c\" \"id:2,deny\"\n");
    let first = in_version_1("r.conf", &narrow, None);
    let second = seal(&load("r.conf", &wide), Some(&first));
    let report = verified(&[&first, &second]);
    assert_eq!((report.coverage, &*met(&report)), (Coverage::Version1, "wider?"));
    assert_eq!(report.rows.iter().map(|row| &*row.id).collect::<Vec<_>>(), ["1"]);
    assert!(report.caveats()[0].starts_with("Conditions were not covered"));

    let third = in_version_1("r.conf", &wide, Some(&second));
    let fourth = seal(&load("r.conf", &wide), Some(&third));
    for releases in [&[&second, &third][..], &[&first, &second, &third], &[&second, &third, &fourth]] {
        let (mut report, mut lenient) = (verified(releases), Standard::new(Requirement::Wider));
        assert_eq!((report.coverage, &*met(&report)), (Coverage::Downgrade, "none"));
        lenient.is_patterns_only = true;
        assert!(!report.hold_to(lenient).holds);
    }
    let audited = crepe_rules::audit(&load("r.conf", &narrow), &first, &Work::default());
    assert!(matches!(audited, Err(JobError::OtherVersion)));
}

#[test]
fn a_rule_that_is_now_read_by_another_engine_stays_unchanged() {
    for (name, text) in
        [("r.cf", "body A /a\\b/i\n"), ("r.yml", "rules:\n- {id: np.a, name: A, pattern: '(a)(?# key)'}")]
    {
        let (old, set) = (in_version_1(name, text, None), load(name, text));
        let new = seal(&set, Some(&old));
        assert_eq!((&*met(&verified(&[&old, &new])), faults(&set, &new)), ("equal?", vec![]), "{text}");
    }
}

#[test]
fn a_rule_that_a_limit_kept_from_being_read_is_read_again() {
    let [narrow, wide] = ["a{40}", "a{40}|b"].map(|pattern| load("r.conf", &rule(1, pattern, "deny")));
    let limits = Limits { max_expanded_size: 20, ..Limits::default() };
    let tight = Work::new(limits, 1, &|_| ());
    let sealed = |after, work| crepe_rules::seal(&narrow, after, &SealOptions::default(), work).unwrap();
    let first = sealed(None, &tight);
    assert_eq!((first.unread.len(), sealed(Some(&first.secrets), &tight).unread.len()), (1, 1));

    let second = seal(&narrow, Some(&first.secrets));
    assert_eq!((&*met(&verified(&[&first.secrets, &second])), faults(&narrow, &second)), ("equal", vec![]));
    assert_eq!(met(&verified(&[&second, &seal(&wide, Some(&second))])), "wider");
}

#[test]
fn the_papers_calculus_is_named_and_fails_a_strict_check() {
    let releases = chain(&[rule(1, "^a", "deny"), rule(1, "^(?:a)b?", "deny")], |_| ());
    let mut options = ProveOptions::default();
    options.recipe = Recipe::new(Calculus::Paper, Multiplex::Full, Padding::default());
    let mut proof = Vec::new();
    crepe_rules::prove([&releases[0], &releases[1]], options, &Work::default(), &mut proof).unwrap();
    let manifests: Vec<_> = releases.iter().map(|release| release.manifest().clone()).collect();
    let report = crepe_rules::verify(&manifests, [Cursor::new(proof)], &Work::default()).unwrap().report;
    assert_eq!(met(&report), "equal?");
    assert!(report.caveats()[0].contains("`paper`"));
}

#[test]
fn a_chain_needs_exactly_its_proofs_and_reports_its_progress() {
    let releases = chain(&[rule(1, "a", "deny"), rule(1, "a|b", "deny")], |_| ());
    let manifests: Vec<_> = releases.iter().map(|release| release.manifest().clone()).collect();
    let proof = prove([&releases[0], &releases[1]]);
    let seen = Mutex::new(Vec::new());
    let record =
        |progress: Progress| seen.lock().unwrap().push((progress.stage, progress.done, progress.total));
    let work = Work::new(Limits::default(), 1, &record);
    let verify = |count| crepe_rules::verify(&manifests, vec![Cursor::new(&proof); count], &work).is_ok();
    assert_eq!([0, 2, 1].map(verify), [false, false, true]);
    assert_eq!(seen.lock().unwrap().last(), Some(&(Stage::Checking, 1, 1)));
}
