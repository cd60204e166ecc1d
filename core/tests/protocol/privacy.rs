//! What the verifier sees follows from the statement and the sizes. `altered` covers a verifier that cheats.

use std::collections::HashSet;

use crepe_core::calculus::{Calculus, Multiplex};
use crepe_core::generator::{generate, prepare};
use crepe_core::limits::{Budget, Limits};
use crepe_core::protocol::{Input, Padding, Submission, Version};
use crepe_core::statement::{Claim, Opening, Which};
use crepe_core::tables::Problem;

use crate::paths::Path;
use crate::wire::{Party, run};
use crate::{VERSIONS, WHOLE, encode, hidden, prepared_in, public, submission};

#[test]
fn secrets_with_the_same_sizes_give_the_same_lengths_in_the_same_order() {
    let padding = Padding { steps: 384, terms: 512, letters: 8, intervals: 16, ..Padding::default() };
    let modes = [
        (Calculus::Graph, Multiplex::Full, padding),
        (Calculus::Graph, Multiplex::None, Padding { steps: 64, ..padding }),
        (Calculus::Paper, Multiplex::Grouped, padding),
    ];
    let by_ot = (Version::V2, (Calculus::Graph, Multiplex::Full, Padding { steps: 6144, ..padding }));
    let small = VERSIONS.into_iter().flat_map(|version| modes.map(|mode| (version, mode)));
    for (version, (calculus, multiplex, padding)) in small.chain([by_ot]) {
        let views = [("", ""), ("(a*a)*", "a*"), ("[é-ü]x|yx", "[yé-ü]x")].map(|(left, right)| {
            let plain = submission(Claim::Equal, hidden(left), hidden(right));
            let run = run(&prepared_in(version, &Submission { calculus, multiplex, padding, ..plain }));
            let events = [Party::Prover, Party::Verifier].map(|party| run.log(party).events.clone());
            (run.verified.unwrap().sizes().clone(), events)
        });
        assert!(views.iter().all(|view| *view == views[0]), "{views:?}");
    }
}

/// All that `sender` says after the hello, in two runs of one proof on each path.
fn assert_unrelated(sender: Party) {
    let hellos = usize::from(sender == Party::Prover);
    for path in Path::ALL {
        let proof = path.proof("(a*a)*");
        let runs = [path.run(&proof), path.run(&proof)];
        let [first, second] = runs.each_ref().map(|run| &run.log(sender).sent[hellos..]);
        for ((first, second), name) in first.iter().zip(second).zip(&runs[0].names(sender)[hellos..]) {
            let differing: u32 = first.iter().zip(second).map(|(x, y)| (x ^ y).count_ones()).sum();
            let bits = 8.0 * first.len() as f64;
            // Eight standard deviations.
            assert!((f64::from(differing) - bits / 2.0).abs() <= 4.0 * bits.sqrt(), "{path:?}: {name}");
        }
        let mut blocks = HashSet::new();
        for block in first.iter().chain(second).flat_map(|message| message.chunks_exact(16)) {
            assert!(blocks.insert(block), "{path:?}: a block was sent twice");
        }
    }
}

/// Padding makes most of a tape zero, so a part sent without its mask would show in either measure.
#[test]
fn two_runs_of_one_proof_send_unrelated_bytes() {
    assert_unrelated(Party::Prover);
}

#[test]
fn no_challenge_seed_or_share_of_the_verifier_comes_twice() {
    assert_unrelated(Party::Verifier);
}

#[test]
fn debug_output_is_the_same_for_different_secrets() {
    let printed = |secret: &str| {
        let side = encode(Claim::Equal, Which::Left, secret, WHOLE);
        let opening = Opening::commit(side.clone());
        let input = Input::Hidden(opening.clone());
        let (holds, fails) = (
            submission(Claim::Equal, input.clone(), input.clone()),
            submission(Claim::Equal, input, public("")),
        );
        let budget = Budget::new(Limits::default());
        let problem = Problem { claim: Claim::Equal, left: side.clone(), right: side.clone() };
        let tables = generate(&problem, Calculus::Graph, &budget);
        let outcomes = [prepare(&holds, &budget), prepare(&fails, &budget)];
        format!(
            "{holds:#?} {opening:?} {problem:?} {tables:?} {outcomes:?} {:?}",
            (side.regex(), &side.rows, &side.ranges)
        )
    };
    assert_eq!(printed("pass"), printed("[x-z]+q"));
}
