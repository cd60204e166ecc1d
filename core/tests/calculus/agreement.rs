//! On random claims the generators agree with regex-automata, and what they prove passes the checker.

use std::collections::HashSet;

use crepe_core::calculus::{Calculus, Inference};
use crepe_core::generator::{Outcome, Verdict, decide, derive_by_congruence, derive_by_inclusion, generate};
use crepe_core::limits::{Budget, Limit, Limits, Stopped};
use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::Version;
use crepe_core::statement::{Claim, Which};
use crepe_core::tables::{AnyRule, Premise, Proof};
use rand::prelude::*;

use crate::pairs::{Patterns, or};
use crate::reference::{Reference, shortest};
use crate::{SEARCH, WHOLE, problem, rounds};

/// The paper's generator unrolls every path, so some small pairs are beyond any limit.
const PAPER_STEPS: u64 = 20_000;

#[derive(Default)]
struct Tally {
    held: usize,
    refuted: usize,
    beyond_the_paper: usize,
    skips_the_paper: bool,
    rules: HashSet<Inference>,
}

fn assert_checked_and_tidy(proof: &Proof<impl AnyRule>, case: &str) {
    assert_eq!(proof.check(), Ok(()), "{case}");
    assert_eq!(proof.formulas.iter().collect::<HashSet<_>>().len(), proof.step_count(), "duplicates: {case}");
    let mut used = vec![false; proof.step_count()];
    let mut pending = vec![proof.step_count() - 1];
    while let Some(index) = pending.pop() {
        if !std::mem::replace(&mut used[index], true) {
            pending.extend(proof.steps[index].cited().iter().filter_map(|premise| match premise {
                Premise::Step(step) => Some(step.index()),
                Premise::Term(_) => None,
            }));
        }
    }
    assert!(used.iter().all(|&used| used), "an unused step: {case}");
}

impl Tally {
    fn compare(&mut self, claim: Claim, left: &str, right: &str, options: ReadOptions) {
        let case = format!("{claim:?} {left:?} {right:?} {options:?}");
        let mut references = [
            Reference::new(left, options.search && claim != Claim::Member),
            Reference::new(right, options.search),
        ];
        let refutes: fn(bool, bool) -> bool =
            if claim == Claim::Equal { |left, right| left != right } else { |left, right| left && !right };
        let [first, second] = &mut references;
        let expected = shortest(first, second, refutes);

        let problem = problem(claim, left, right, options);
        let mut assert_refutes = |witness: &str, accepted_by| {
            let (by_left, by_right) = (first.accepts(witness), second.accepts(witness));
            assert!(refutes(by_left, by_right), "{witness:?} does not refute {case}");
            assert_eq!(accepted_by, if by_left { Which::Left } else { Which::Right }, "{case}");
            assert_eq!(Some(witness.chars().count()), expected, "{witness:?} for {case}");
        };
        let verdict = decide(&problem, &Budget::new(Limits::default())).expect(&case);
        if let Outcome::Fails(found) = &verdict {
            assert_refutes(&found.witness, found.accepted_by);
            self.refuted += 1;
        } else {
            assert_eq!(expected, None, "{case}");
            self.held += 1;
        }

        match derive_by_inclusion(&problem, &Budget::new(Limits::default())).expect(&case) {
            Verdict::Fails(found) => {
                assert!(found.shortest, "{case}");
                assert_refutes(&found.witness, found.accepted_by);
            }
            Verdict::Holds(proof) => {
                assert_eq!(expected, None, "{case}");
                assert_checked_and_tidy(&proof, &format!("inclusion {case}"));
                self.rules.extend(proof.steps.iter().map(|step| step.rule));
            }
        }

        if let Some(proof) = derive_by_congruence(&problem, &Budget::new(Limits::default())).expect(&case) {
            assert_eq!(expected, None, "{case}");
            assert_checked_and_tidy(&proof, &format!("congruence {case}"));
        }

        let for_paper = Limits { max_steps: PAPER_STEPS, ..Limits::default() };
        for (calculus, limits) in [(Calculus::Graph, Limits::default()), (Calculus::Paper, for_paper)] {
            if calculus == Calculus::Paper && self.skips_the_paper {
                continue;
            }
            match generate(&problem, calculus, &Budget::new(limits)) {
                Ok(Outcome::Holds(proof)) if expected.is_none() => {
                    assert_checked_and_tidy(&proof, &format!("{calculus:?} {case}"));
                    self.rules.extend(proof.steps.iter().map(|step| Inference::from(step.rule)));
                }
                Ok(Outcome::Fails(found)) => assert_eq!(Outcome::Fails(found), verdict, "{case}"),
                Err(Stopped::Limit(passed))
                    if calculus == Calculus::Paper && passed.limit == Limit::Steps =>
                {
                    self.beyond_the_paper += 1;
                }
                other => panic!("{other:?} from {calculus:?} for {case}"),
            }
        }
    }
}

fn agree_on(claim: Claim, cases: usize) -> Tally {
    let mut tally = Tally::default();
    for seed in 0..cases as u64 {
        let mut patterns = Patterns::new(3 * seed + claim as u64);
        let original = patterns.draw(2 + seed as u32 % 3);
        let mut right = patterns.rewrite(&original);
        if claim == Claim::Subset && patterns.rng.random() {
            let extra = patterns.draw(2);
            right = patterns.rewrite(&or(&right, &extra));
        }
        if patterns.rng.random_ratio(3, 5) {
            right = patterns.edit(&right);
        }
        let left = if claim == Claim::Member { patterns.sample(&original) } else { original.to_string() };
        for options in [WHOLE, SEARCH] {
            tally.compare(claim, &left, &right.to_string(), options);
        }
    }
    let Tally { held, refuted, beyond_the_paper, .. } = tally;
    println!("{claim:?}: {held} held, {refuted} refuted, {beyond_the_paper} beyond the paper's generator");
    assert!(held.min(refuted) >= cases / 8 && beyond_the_paper <= held / 5);
    tally
}

#[test]
fn equality_agrees_with_regex_automata_and_uses_every_graph_rule() {
    let used = agree_on(Claim::Equal, rounds(400)).rules;
    let of_coinduction = [
        Inference::SyncCycle,
        Inference::SyncFold,
        Inference::EqualSync,
        Inference::SyncEmpty,
        Inference::MatchClose,
    ];
    let unused: Vec<Inference> = Calculus::Graph
        .rules_in(Version::NEWEST)
        .chain(of_coinduction)
        .filter(|rule| !used.contains(rule))
        .collect();
    assert_eq!(unused, []);
}

#[test]
fn subset_agrees_with_regex_automata() {
    agree_on(Claim::Subset, rounds(200));
}

#[test]
fn membership_agrees_with_regex_automata() {
    agree_on(Claim::Member, rounds(200));
}

/// Long enough for the generator to sort their words in several runs.
#[test]
fn word_lists_in_any_order_agree_with_regex_automata() {
    let mut tally = Tally::default();
    for seed in 0..rounds(6) as u64 {
        let mut patterns = Patterns::new(seed);
        let mut words: Vec<String> =
            (0..patterns.rng.random_range(20..80)).map(|_| patterns.word()).collect();
        let left = words.join("|");
        words.shuffle(&mut patterns.rng);
        match seed % 3 {
            0 => words.push(patterns.word()),
            1 => words.truncate(words.len() - 1),
            _ => words.extend_from_within(..5),
        }
        for (claim, options) in
            [Claim::Equal, Claim::Subset].into_iter().flat_map(|claim| [(claim, WHOLE), (claim, SEARCH)])
        {
            tally.compare(claim, &left, &words.join("|"), options);
        }
    }
    println!("word lists: {} held, {} refuted", tally.held, tally.refuted);
    assert!(tally.held > 0 && tally.refuted > 0);
}

/// Short gaps, which the reference can still make deterministic.
#[test]
fn gaps_with_other_bounds_agree_with_regex_automata() {
    let mut tally = Tally { skips_the_paper: true, ..Tally::default() };
    for seed in 0..rounds(150) as u64 {
        let [left, right] = Patterns::new(seed).with_gaps();
        for (claim, options) in [(Claim::Equal, WHOLE), (Claim::Equal, SEARCH), (Claim::Subset, SEARCH)] {
            tally.compare(claim, &left, &right, options);
        }
    }
    println!("gaps: {} held, {} refuted", tally.held, tally.refuted);
    assert!(tally.held.min(tally.refuted) >= rounds(150) / 2);
}

#[test]
fn patterns_without_any_letter_agree_with_regex_automata() {
    let patterns = ["", r"[^\x00-\x{10FFFF}]", "^$", "$^", "a^", "(?:)*", "(?s:.)*"];
    let mut tally = Tally::default();
    for options in [WHOLE, SEARCH] {
        for right in patterns {
            tally.compare(Claim::Member, "", right, options);
            for left in patterns {
                tally.compare(Claim::Equal, left, right, options);
                tally.compare(Claim::Subset, left, right, options);
            }
        }
    }
    assert_eq!(tally.beyond_the_paper, 0);
}
