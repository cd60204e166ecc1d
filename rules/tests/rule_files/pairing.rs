use crepe_rules::{Earlier, Format, Rule, assign_ids};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::support::*;

/// The new rules' ids, once the old ones have been given theirs.
fn ids(format: Format, old: &str, new: &str) -> Vec<String> {
    let old: Vec<Rule> = read(format, old).rules;
    let old_ids = assign_ids(&old, &[], &[]);
    let earlier =
        old.iter().zip(&old_ids).map(|(rule, id)| Earlier::new(id, &rule.group, &rule.pattern, &rule.flags));
    assign_ids(&read(format, new).rules, &earlier.collect::<Vec<_>>(), &[])
}

fn list_ids(old: &[impl AsRef<str>], new: &[impl AsRef<str>]) -> Vec<String> {
    let old: Vec<&str> = old.iter().map(AsRef::as_ref).collect();
    let new: Vec<&str> = new.iter().map(AsRef::as_ref).collect();
    ids(Format::Text, &old.join("\n"), &new.join("\n"))
}

fn words(count: usize, seed: u64) -> Vec<String> {
    let mut rng = StdRng::seed_from_u64(seed);
    (0..count).map(|_| (0..24).map(|_| rng.random_range('a'..='z')).collect()).collect()
}

fn numbered(count: usize) -> Vec<String> {
    (1..=count).map(|position| format!("#{position}")).collect()
}

#[test]
fn equal_texts_are_paired_wherever_they_stand() {
    assert_eq!(list_ids(&["a", "b", "a", "c"], &["c", "a", "a", "b"]), ["#4", "#1", "#3", "#2"]);
    assert_eq!(ids(Format::Yaml, "one: [{regex: a}]", "two: [{regex: a}]"), ["one#1"]);
}

#[test]
fn group_and_flags_choose_among_equal_texts() {
    let old = "one: [{regex: a}, {regex: a, flags: i}]\ntwo: [{regex: a}]";
    let new = "two: [{regex: a, flags: s}]\none: [{regex: a, flags: i}, {regex: a}]";
    assert_eq!(ids(Format::Yaml, old, new), ["two#1", "one#2", "one#1"]);
}

#[test]
fn a_changed_rule_is_told_from_one_added_beside_it() {
    let new = ["first", r"teapot/\d+", r"kettle/(\d+|x)", "last"];
    assert_eq!(list_ids(&["first", r"kettle/(\d+)", "last"], &new), ["#1", "#2-2", "#2", "#3"]);
}

#[test]
fn a_rule_that_moved_and_changed_is_followed_within_its_group() {
    assert_eq!(list_ids(&["kettle-[0-9]+", "a", "b"], &["a", "b", "kettle-[0-9]*"]), ["#2", "#3", "#1"]);
    assert_eq!(ids(Format::Yaml, "one: [{regex: kettles}]", "two: [{regex: kettles+}]"), ["two#1"]);
}

#[test]
fn unlike_rules_are_paired_only_in_the_same_place() {
    assert_eq!(list_ids(&["a", r"\d", "b"], &["a", "[0-9]", "b"]), ["#1", "#2", "#3"]);
    assert_eq!(list_ids(&["a", r"\d", "b", "c"], &["a", "b", "c", "[0-9]"]), ["#1", "#3", "#4", "#4-2"]);
}

#[test]
fn an_id_in_use_is_not_given_out() {
    let rules = read(Format::Yaml, "- {regex: a}\n- {id: '#1', regex: b}").rules;
    assert_eq!(assign_ids(&rules, &[Earlier::new("#1", "", "a", "")], &["#1-2"]), ["#1-3", "#1"]);
}

#[test]
fn changed_rules_are_found_behind_a_block_of_new_ones() {
    let old = words(100, 1);
    let new: Vec<String> =
        words(80, 2).into_iter().chain(old.iter().map(|word| format!("{word}+"))).collect();
    assert_eq!(list_ids(&old, &new)[80..], numbered(100));
}

#[test]
fn ten_thousand_changed_rules_are_followed_past_insertions() {
    let (old, mut added) = (words(10_000, 1), words(100, 2));
    let (mut new, mut kept) = (Vec::new(), Vec::new());
    for (index, word) in old.iter().enumerate() {
        if index % 100 == 0 {
            new.extend(added.pop());
        }
        kept.push(new.len());
        new.push(format!("{word}+"));
    }
    let ids = list_ids(&old, &new);
    assert!(kept.iter().map(|&index| &ids[index]).eq(&numbered(10_000)));
}

#[test]
fn ten_thousand_copies_of_one_rule_keep_their_order() {
    for new in ["kettle", "kettle+"] {
        assert!(list_ids(&vec!["kettle"; 10_000], &vec![new; 10_000]) == numbered(10_000));
    }
}
