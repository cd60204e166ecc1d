//! Large inputs of the kinds that people bring are proved within the default limits, on a small stack.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use crepe_core::calculus::{Calculus, Multiplex};
use crepe_core::generator::{Outcome, Verdict, decide, derive_by_inclusion, settle};
use crepe_core::limits::{Budget, Limits};
use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::{Padding, Sizes};
use crepe_core::statement::Claim;
use rand::prelude::*;

use crate::limits::distinct_characters;
use crate::{SEARCH, WHOLE, derivation_of, problem, proof_of};

const SMALL_STACK: usize = 256 << 10;

pub fn on_a_small_stack(work: &(dyn Fn() + Sync)) {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(SMALL_STACK);
        builder.spawn_scoped(scope, work).unwrap().join().unwrap();
    });
}

/// `most_steps` is linear in the input, so that a proof that grows faster fails.
fn assert_proved(
    name: &str,
    claim: Claim,
    [left, right]: [&str; 2],
    options: ReadOptions,
    most_steps: usize,
) {
    on_a_small_stack(&|| {
        let started = Instant::now();
        let proof = proof_of(&problem(claim, left, right, options), Calculus::Graph);
        let sizes = Sizes::fitting(&proof, Multiplex::Full, &Padding::default());
        let (steps, mebibytes) = (proof.step_count(), sizes.memory_bytes() >> 20);
        println!("{name}: {steps} steps in {:.2?}, and {mebibytes} MiB to check", started.elapsed());
        assert_eq!(proof.check(), Ok(()));
        assert_eq!(sizes.validate(&Limits::default()), Ok(()));
        assert!(steps <= most_steps, "{steps} steps");

        let proof = derivation_of(&problem(claim, left, right, options));
        println!("{name}: {} steps in the newest protocol", proof.step_count());
        assert_eq!(proof.check(), Ok(()));
        assert!(proof.step_count() <= most_steps, "{} steps", proof.step_count());
    });
}

fn letters(rng: &mut StdRng, count: usize) -> String {
    (0..count).map(|_| rng.random_range('a'..='z')).collect()
}

fn long_literal() -> String {
    letters(&mut StdRng::seed_from_u64(1), 50_000)
}

fn words() -> Vec<String> {
    let (mut rng, mut words) = (StdRng::seed_from_u64(2), BTreeSet::new());
    while words.len() < 5000 {
        let length = rng.random_range(4..=10);
        words.insert(letters(&mut rng, length));
    }
    words.into_iter().collect()
}

fn shuffled(mut words: Vec<String>) -> Vec<String> {
    words.shuffle(&mut StdRng::seed_from_u64(3));
    words
}

/// The alternation of `words` with common prefixes factored out.
fn trie(words: &[&str]) -> String {
    let mut by_first: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for word in words {
        let (first, rest) = word.split_at(word.len().min(1));
        by_first.entry(first).or_default().push(rest);
    }
    let branch = |(first, rests): (&str, Vec<&str>)| match rests[..] {
        [only] => format!("{first}{only}"),
        _ => format!("{first}(?:{})", trie(&rests)),
    };
    by_first.into_iter().map(branch).collect::<Vec<_>>().join("|")
}

#[test]
fn a_long_literal_equals_itself_in_groups() {
    let text = long_literal();
    let grouped = format!("({})({})", &text[..20_000], &text[20_000..]);
    assert_proved("literal, equal", Claim::Equal, [&text, &grouped], WHOLE, 4 * text.len());
}

#[test]
fn a_long_literal_is_a_member() {
    let text = long_literal();
    assert_proved("literal, member", Claim::Member, [&text, ".*"], WHOLE, 24 * text.len());
}

#[test]
fn a_long_literal_is_its_own_witness() {
    let text = long_literal();
    on_a_small_stack(&|| {
        let problem = problem(Claim::Equal, &text, &format!("{text}z"), WHOLE);
        let outcome = decide(&problem, &Budget::new(Limits::default())).unwrap();
        assert!(matches!(outcome, Outcome::Fails(found) if found.witness == text));
        let verdict = settle(&problem, &Budget::new(Limits::default())).unwrap();
        assert!(matches!(verdict, Verdict::Fails(found) if found.witness == text));
    });
}

#[test]
fn a_long_alternation_equals_its_reordering() {
    let (sorted, shuffled) = (words().join("|"), shuffled(words()).join("|"));
    assert_proved("words, reordered", Claim::Equal, [&sorted, &shuffled], WHOLE, 24 * sorted.len());
    assert_proved("words, reordered, search", Claim::Equal, [&sorted, &shuffled], SEARCH, 24 * sorted.len());
}

#[test]
fn a_long_alternation_equals_its_trie() {
    let words = words();
    let factored = trie(&words.iter().map(String::as_str).collect::<Vec<_>>());
    let listed = shuffled(words).join("|");
    assert_proved("words, factored", Claim::Equal, [&listed, &factored], WHOLE, 24 * listed.len());
    assert_proved("words, unfactored", Claim::Equal, [&factored, &listed], WHOLE, 24 * listed.len());
    assert_proved("words, factored, search", Claim::Equal, [&listed, &factored], SEARCH, 24 * listed.len());
}

#[test]
fn a_long_alternation_under_a_star_is_proved_by_either_method() {
    let listed = words()[..1000].join("|");
    let sides = [format!("(?:{listed})+"), format!("(?:{listed})*(?:{listed})")];
    assert_proved("words, repeated", Claim::Equal, [&sides[0], &sides[1]], WHOLE, 100 * listed.len());
    let proof = derive_by_inclusion(
        &problem(Claim::Equal, &sides[0], &sides[1], WHOLE),
        &Budget::new(Limits::default()),
    );
    assert!(matches!(proof, Ok(Verdict::Holds(proof)) if proof.check().is_ok()));
}

/// Their sets are many or large, but they have few derivatives.
#[test]
fn what_only_a_bisimulation_reaches_is_still_proved() {
    let pairs =
        [["(?:a{30})*(?:a{31})*|a{0,900}", "a*"], ["(?:a*b*){1000}", "(?:a*b*){500}(?:a*(?:bb*|)){500}"]];
    for sides in pairs {
        let problem = problem(Claim::Equal, sides[0], sides[1], WHOLE);
        assert_eq!(derivation_of(&problem).step_count(), proof_of(&problem, Calculus::Graph).step_count());
    }
}

#[test]
fn a_word_is_a_member_of_a_long_alternation() {
    let words = shuffled(words());
    let listed = words.join("|");
    assert_proved("words, member", Claim::Member, [&words[2500], &listed], WHOLE, 24 * listed.len());
}

#[test]
fn a_long_alternation_is_a_subset_of_a_longer_one() {
    let (fewer, all) = (words()[10..].join("|"), shuffled(words()).join("|"));
    assert_proved("words, subset", Claim::Subset, [&fewer, &all], WHOLE, 24 * all.len());
    assert_proved("words, subset, search", Claim::Subset, [&fewer, &all], SEARCH, 24 * all.len());
}

#[test]
fn a_word_missing_from_a_long_search_is_the_witness() {
    let words: Vec<String> = shuffled(words()).into_iter().filter(|word| word.len() > 5).collect();
    on_a_small_stack(&|| {
        let problem = problem(Claim::Equal, &words.join("|"), &words[1..].join("|"), SEARCH);
        let outcome = decide(&problem, &Budget::new(Limits::default())).unwrap();
        assert!(matches!(outcome, Outcome::Fails(found) if found.witness == words[0]));
        let verdict = settle(&problem, &Budget::new(Limits::default())).unwrap();
        assert!(matches!(verdict, Verdict::Fails(found) if found.witness == words[0]));
    });
}

#[test]
fn a_redundant_word_leaves_a_long_search_unchanged() {
    let words = words();
    let (listed, longer) = (words.join("|"), format!("{}|x{}", words.join("|"), words[2500]));
    assert_proved(
        "words, one redundant, search",
        Claim::Equal,
        [&listed, &longer],
        SEARCH,
        24 * listed.len(),
    );
}

#[test]
fn text_with_a_thousand_distinct_characters_is_a_member() {
    assert_proved("distinct characters", Claim::Member, [&distinct_characters(1000), ".*"], WHOLE, 24 * 1000);
}
