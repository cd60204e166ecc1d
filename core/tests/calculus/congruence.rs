//! What two sides have in common takes few steps, wherever they differ.

use crepe_core::generator::derive_by_congruence;
use crepe_core::limits::{Budget, Limits};
use crepe_core::statement::Claim;
use rand::prelude::*;

use crate::pairs::Patterns;
use crate::{SEARCH, WHOLE, derivation_of, problem, rounds};

/// Normalising the gap and the run on both sides would take more than 1,200 steps for each use.
const SHARED: &str = "(?:.{0,150}x{150})";

#[test]
fn a_shared_part_is_matched_once_and_never_normalised() {
    let cases = [
        (Claim::Equal, "@(?:ab|ac)@", "@a[bc]@"),
        (Claim::Equal, "@a@|@b|c@", "c@|@a@|@b"),
        (Claim::Equal, "(?:@a)(?:b@)@", "(?:@a)b@@"),
        (Claim::Equal, "@|ab@|c(?:d|e)", "cd|@|ce|ab@"),
        (Claim::Subset, "@a@", "@[ab]+@"),
        (Claim::Subset, "a@|b@", "a@|c@|b@"),
        (Claim::Subset, "a@b@", "(?:cd)?a@b@"),
        (Claim::Subset, "a@|[bc]d|e@", "a@|bd|cd|e@|f"),
    ];
    for (claim, left, right) in cases {
        let proof =
            derivation_of(&problem(claim, &left.replace('@', SHARED), &right.replace('@', SHARED), SEARCH));
        let most_steps = if claim == Claim::Equal { 1200 } else { 650 };
        assert_eq!(proof.check(), Ok(()), "{left} and {right}");
        assert!(proof.step_count() <= most_steps, "{} steps for {left} and {right}", proof.step_count());
    }
}

#[test]
fn a_factor_moves_past_a_run_in_linearly_many_steps() {
    for sides in [["a{100,}b", "a*a{100}b"], ["a*a{100}", "a{100,}"], ["a{60,90}", "a{0,30}a{60}"]] {
        for claim in [Claim::Equal, Claim::Subset] {
            let problem = problem(claim, sides[0], sides[1], WHOLE);
            let proof = derive_by_congruence(&problem, &Budget::new(Limits::default())).unwrap().unwrap();
            assert_eq!(proof.check(), Ok(()), "{sides:?}");
            assert!(proof.step_count() <= 1500, "{} steps for {sides:?}", proof.step_count());
        }
    }
}

/// The patterns of `agreement` are mostly too small to be taken apart.
#[test]
fn large_patterns_with_a_few_changes_are_mostly_proved_and_never_wrongly() {
    let (mut held, mut proved) = (0, 0);
    for seed in 0..rounds(300) as u64 {
        let mut patterns = Patterns::new(seed);
        let mut sides = [String::new(), String::new()];
        for _ in 0..5 {
            let part = patterns.draw(2);
            let changed = match patterns.rng.random_range(0..10) {
                0 => patterns.edit(&part),
                1..5 => patterns.rewrite(&part),
                _ => part.clone(),
            };
            let after = ["", "", "|", "c", "a{9}"].choose(&mut patterns.rng).unwrap();
            sides[0] += &format!("{part}{after}");
            sides[1] += &format!("{changed}{after}");
        }
        for claim in [Claim::Equal, Claim::Subset] {
            let (problem, budget) =
                (problem(claim, &sides[0], &sides[1], WHOLE), Budget::new(Limits::default()));
            let holds = matches!(problem.decide(&budget).unwrap(), crepe_core::Verdict::Holds(()));
            held += usize::from(holds);
            if let Some(proof) = derive_by_congruence(&problem, &budget).unwrap() {
                assert!(holds, "{sides:?}");
                assert_eq!(proof.check(), Ok(()), "{sides:?}");
                proved += 1;
            }
        }
    }
    // Only a part that accepts nothing can hide a proof.
    assert!(held > 300 && proved > held * 3 / 4, "{proved} of {held}");
}
