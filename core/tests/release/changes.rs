//! Requirements and chains, against a model in which a pattern is a set of two texts.

use crepe_core::release::{Change, Requirement, RuleChange, Upgrade, across};
use serde_json::json;

use crate::{rules, seal};

const REQUIREMENTS: [Requirement; 3] = [Requirement::Equal, Requirement::Wider, Requirement::Narrower];

/// The texts that its pattern matches, as bits, and whether it is negated. A release may lack the rule.
type Version = Option<(u8, bool)>;

fn versions() -> impl Iterator<Item = Version> + Clone {
    (0..8).map(|bits| Some((bits & 3, bits > 3))).chain([None])
}

fn proved(old: Version, new: Version) -> Vec<RuleChange> {
    let (change, negated, flipped) = match (old, new) {
        (None, None) => return Vec::new(),
        (None, Some((_, negated))) => ("added", negated, false),
        (Some((_, negated)), None) => ("removed", negated, false),
        (Some((old, was_negated)), Some((new, negated))) => {
            let change = ["unproved", "wider", "narrower", "equal"]
                [usize::from(old & !new == 0) + 2 * usize::from(new & !old == 0)];
            (change, negated, negated != was_negated)
        }
    };
    vec![
        serde_json::from_value(
            json!({ "id": "rule", "change": change, "negated": negated, "flipped": flipped }),
        )
        .unwrap(),
    ]
}

fn is_true(requirement: Requirement, old: Version, new: Version) -> bool {
    let [old, new] = [old, new]
        .map(|version| version.map_or(0, |(texts, negated)| if negated { texts ^ 3 } else { texts }));
    (requirement == Requirement::Narrower || old & !new == 0)
        && (requirement == Requirement::Wider || new & !old == 0)
}

#[test]
fn no_chain_meets_a_requirement_that_is_false_of_its_ends() {
    let mut chains: Vec<_> = versions().map(|first| (first, first, proved(None, None), true)).collect();
    let mut met = 0;
    for _ in 0..4 {
        let extend = |(first, last, so_far, is_start): &(Version, Version, Vec<RuleChange>, bool)| {
            let link = |next| {
                if *is_start { proved(*last, next) } else { across(so_far.clone(), proved(*last, next)) }
            };
            versions().map(|next| (*first, next, link(next), false)).collect::<Vec<_>>()
        };
        chains = chains.iter().flat_map(extend).collect();
        for (first, last, changes, _) in &chains {
            for requirement in
                REQUIREMENTS.into_iter().filter(|&asked| changes.iter().all(|rule| rule.meets(asked)))
            {
                assert!(
                    is_true(requirement, *first, *last),
                    "{requirement:?} from {first:?} to {last:?}: {changes:?}"
                );
                met += 1;
            }
        }
    }
    assert!(met > 1000);
}

#[test]
fn a_chain_keeps_what_its_links_agree_on() {
    let end_to_end = |texts: [u8; 3]| {
        let [first, second, third] = texts.map(|texts| Some((texts, false)));
        across(proved(first, second), proved(second, third))[0].change
    };
    let expected = [Change::Wider, Change::Narrower, Change::Wider, Change::Equal, Change::Unproved];
    assert_eq!([[0, 1, 3], [3, 1, 0], [1, 1, 3], [1, 1, 1], [1, 3, 1]].map(end_to_end), expected);
}

#[test]
fn a_link_that_was_added_still_narrows_after_it_has_changed() {
    let mut added = proved(None, Some((1, false)));
    added[0].link = true;
    let [link] = &across(added, proved(Some((1, false)), Some((3, false))))[..] else {
        panic!("there is one rule")
    };
    assert_eq!(REQUIREMENTS.map(|asked| link.meets(asked)), [false, false, true]);
}

#[test]
fn each_change_meets_the_requirements_that_the_manual_gives() {
    let met = |change, negated, flipped| {
        REQUIREMENTS.map(|asked| u8::from(asked.is_met_by(change, negated, flipped)))
    };
    let table = |negated| Change::ALL.iter().map(|&change| met(change, negated, false)).collect::<Vec<_>>();
    let (all, wider, narrower, none) = ([1; 3], [0, 1, 0], [0, 0, 1], [0; 3]);
    assert_eq!(table(false), [all, all, wider, narrower, none, wider, narrower]);
    assert_eq!(table(true), [all, all, narrower, wider, none, wider, narrower]);
    assert!(Change::ALL.iter().all(|&change| met(change, true, true) == none));
}

#[test]
fn a_rule_that_comes_or_goes_within_a_chain_is_told_by_its_ends() {
    let (plain, wide, negated) = (Some((1, false)), Some((3, false)), Some((1, true)));
    let told = |[first, second, third]: [Version; 3], reread: [bool; 2]| {
        let mut links = [proved(first, second), proved(second, third)];
        links.iter_mut().zip(reread).for_each(|(link, reread)| link[0].reread = reread);
        let [earlier, later] = links;
        across(earlier, later).first().map(|rule| (rule.change, rule.flipped, rule.reread))
    };
    assert_eq!(told([None, plain, None], [false; 2]), None);
    assert_eq!(told([plain, negated, None], [true, false]), Some((Change::Removed, false, false)));
    assert_eq!(told([plain, wide, None], [false; 2]), Some((Change::Removed, false, false)));
    // These two do not follow on from each other.
    assert_eq!(across(proved(plain, None), proved(plain, plain))[0].change, Change::Unproved);
    assert_eq!(told([None, plain, negated], [false, true]), Some((Change::Added, false, false)));
    assert_eq!(told([plain, None, plain], [false; 2]), Some((Change::Unproved, false, false)));
    assert_eq!(told([plain, None, negated], [false; 2]), Some((Change::Unproved, true, false)));
    for reread in [[true, false], [false, true]] {
        assert_eq!(told([plain, plain, wide], reread), Some((Change::Wider, false, true)));
    }
}

#[test]
fn a_rule_is_a_link_only_if_it_comes_or_goes_and_its_chain_stays() {
    let release = |chains: &[(&str, Option<&str>)]| {
        let mut rules = rules(&chains.iter().map(|&(id, _)| (id, "a")).collect::<Vec<_>>());
        rules.iter_mut().zip(chains).for_each(|(rule, (_, head))| rule.link_of = head.map(Into::into));
        seal(rules, None, |_| ())
    };
    let (stays, goes, comes) = (Some("stays"), Some("goes"), Some("comes"));
    let old =
        release(&[("stays", None), ("kept", stays), ("dropped", stays), ("goes", None), ("gone", goes)]);
    let new =
        release(&[("stays", None), ("kept", stays), ("joined", stays), ("comes", None), ("come", comes)]);
    let changes = Upgrade::new(old.manifest(), new.manifest()).unwrap().changes(&Default::default());
    let links: Vec<_> = changes.iter().filter(|rule| rule.link).map(|rule| &rule.id).collect();
    assert_eq!(links, ["joined", "dropped"]);
}
