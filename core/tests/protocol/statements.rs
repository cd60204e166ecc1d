//! A valid proof of one statement does not pass for a proof of another.

use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::{Input, Submission, VerifyError};
use crepe_core::statement::{Claim, Statement};
use crepe_core::zk::Error;

use crate::stored::relabelled;
use crate::wire::{Party, run, run_tampered};
use crate::{CALCULI, SEARCH, VERSIONS, hello, hidden, prepared_in, public, submission, thorough};

/// Three provers try: an honest one, one that lies in its hello, and one that runs the other circuit.
fn assert_does_not_prove(proved: Submission, change: impl Fn(&mut Statement)) {
    let mut other = proved.statement();
    change(&mut other);
    let calculi = CALCULI.into_iter().take(if thorough() { 2 } else { 1 });
    for (version, calculus) in calculi.flat_map(|calculus| VERSIONS.map(|version| (version, calculus))) {
        let proof = prepared_in(version, &Submission { calculus, ..proved.clone() });
        let honest = run_tampered(&proof, &other, &mut |_, _, message| vec![message]);
        assert_eq!(honest.verified.unwrap_err(), Error::CheckFailed("agreement on the statement").into());

        let patched = run_tampered(&proof, &other, &mut |party, number, message| {
            let is_hello = (party, number) == (Party::Prover, 0);
            vec![if is_hello { hello::with_sizes(&message, &other, proof.sizes()) } else { message }]
        });
        let impostor = run(&relabelled(&proof, &other));
        for attempt in [patched, impostor] {
            assert!(attempt.log(Party::Verifier).awaited.len() > 1, "the hello did not pass");
            assert!(matches!(attempt.verified, Err(VerifyError::Protocol(_))), "{:?}", attempt.verified);
        }
    }
}

#[test]
fn not_for_another_commitment() {
    let proved = submission(Claim::Equal, hidden("(a*a)*"), hidden("a*"));
    assert_does_not_prove(proved.clone(), |other| other.left = hidden("(a*b)*").side());
    assert_does_not_prove(proved.clone(), |other| other.right = hidden("b*").side());
    // The same pattern under another salt.
    assert_does_not_prove(proved, |other| other.right = hidden("a*").side());
}

#[test]
fn not_for_another_claim() {
    let subset = submission(Claim::Subset, hidden("a+"), public("a*"));
    assert_does_not_prove(subset.clone(), |other| other.claim = Claim::Equal);
    assert_does_not_prove(subset, |other| other.claim = Claim::Member);
    assert_does_not_prove(submission(Claim::Subset, hidden(r"[^\s\S]"), public("a")), |other| {
        other.claim = Claim::Member
    });
    assert_does_not_prove(submission(Claim::Member, public("aa"), public("a*")), |other| {
        other.claim = Claim::Equal
    });
    assert_does_not_prove(submission(Claim::Subset, public("a+"), public("a*")), |other| {
        other.claim = Claim::Member
    });
}

#[test]
fn not_for_swapped_sides() {
    for (left, right) in
        [(hidden("a+"), hidden("a*")), (hidden("a+"), public("a*")), (public("a+"), public("a*"))]
    {
        assert_does_not_prove(submission(Claim::Subset, left, right), |other| {
            std::mem::swap(&mut other.left, &mut other.right)
        });
    }
}

#[test]
fn not_for_another_public_pattern() {
    // Another node, another bound of a class, and a class that holds more.
    for pattern in ["[a-y]|b", "[a-z]b", "[a-y0]b"] {
        let proved = submission(Claim::Equal, public("([a-m]|[n-y])b"), public("[a-y]b"));
        assert_does_not_prove(proved, |other| other.right = public(pattern).side());
    }
    assert_does_not_prove(submission(Claim::Equal, public("ab"), hidden("ab")), |other| {
        other.left = public("ba").side()
    });
}

#[test]
fn not_for_other_options() {
    for options in [SEARCH, ReadOptions { search: false, unicode: true }] {
        let proved = submission(Claim::Equal, public("[kK]"), public("(?i)k"));
        assert_does_not_prove(proved, |other| {
            other.right = Input::Public { pattern: "(?i)k".into(), options }.side()
        });
    }
}

#[test]
fn not_for_a_side_that_is_revealed_otherwise() {
    assert_does_not_prove(submission(Claim::Equal, hidden("a"), public("a")), |other| {
        other.left = public("b").side()
    });
    assert_does_not_prove(submission(Claim::Equal, public("a"), public("a")), |other| {
        other.left = hidden("b").side()
    });
}
