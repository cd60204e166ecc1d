//! True claims are attested, however they are proved and padded.

use crepe_core::calculus::{Calculus, Multiplex, Rule};
use crepe_core::generator::{Outcome, PrepareError, generate, prepare};
use crepe_core::limits::{Budget, Limit, Limits};
use crepe_core::protocol::{Input, Padding, PreparedProof, Submission, Version, prove, verify_in};
use crepe_core::statement::{Claim, Encoding, Opening, Shape, Which};
use crepe_core::tables::Problem;
use crepe_core::zk::MemoryChannel;

use crate::{
    CALCULI, MULTIPLEXES, SEARCH, VERSIONS, WHOLE, encode, hidden, prepared, prepared_in, public, submission,
    thorough,
};

pub fn assert_attested(proof: &PreparedProof) {
    let (mut near, mut far) = MemoryChannel::pair();
    std::thread::scope(|scope| {
        let prover = scope.spawn(move || prove(&mut far, proof));
        let verified = verify_in(proof.version(), &mut near, proof.statement(), &Limits::default());
        drop(near);
        let verified = verified.unwrap_or_else(|error| panic!("{error}: {:?}, {proof:?}", proof.statement()));
        assert_eq!(prover.join().unwrap(), Ok(()));
        assert_eq!((verified.statement(), verified.sizes()), (proof.statement(), proof.sizes()));
    });
}

/// The quick selection has every combination of claim, hidden sides, calculus and version, each in one mode.
#[test]
fn each_claim_is_attested_with_each_side_hidden_or_public() {
    let claims = [
        (Claim::Equal, "(a*b)*a*", "[ab]*", WHOLE),
        (Claim::Subset, "^é[0-4]", "é[0-9]", SEARCH),
        (Claim::Member, "a.\u{10FFFF}", r"a\..+", WHOLE),
    ];
    for (first, (claim, left, right, options)) in claims.into_iter().enumerate() {
        for (second, hides) in
            [[true, true], [true, false], [false, true], [false, false]].into_iter().enumerate()
        {
            let input = |which: Which, text: &str| match hides[which as usize] {
                true => Input::Hidden(Opening::commit(encode(claim, which, text, options))),
                false => Input::Public { pattern: text.into(), options },
            };
            let plain = submission(claim, input(Which::Left, left), input(Which::Right, right));
            for calculus in CALCULI {
                let selected = MULTIPLEXES[(first + second + calculus as usize) % 3];
                for multiplex in MULTIPLEXES.into_iter().filter(|&mode| mode == selected || thorough()) {
                    for version in VERSIONS {
                        assert_attested(&prepared_in(
                            version,
                            &Submission { calculus, multiplex, ..plain.clone() },
                        ));
                    }
                }
            }
        }
    }
}

#[test]
fn each_sync_rule_is_attested_in_each_mode() {
    let (left, right) = ("a(bab|b)*|c", "c|a(b(ab)?)*");
    let side = |pattern| encode(Claim::Equal, Which::Left, pattern, WHOLE);
    let problem = Problem { claim: Claim::Equal, left: side(left), right: side(right) };
    let Ok(Outcome::Holds(tables)) = generate(&problem, Calculus::Paper, &Budget::new(Limits::default()))
    else {
        panic!("not proved")
    };
    use Rule::{CoinductionClose, EqualSync, MatchClose, SyncCycle, SyncEmpty, SyncFold};
    for rule in [MatchClose, CoinductionClose, SyncCycle, SyncFold, EqualSync, SyncEmpty] {
        assert!(tables.steps.iter().any(|step| step.rule == rule), "{rule:?} is not used");
    }
    for (version, multiplex) in
        VERSIONS.into_iter().flat_map(|version| MULTIPLEXES.map(|mode| (version, mode)))
    {
        let plain = submission(Claim::Equal, public(left), public(right));
        let proof = prepared_in(version, &Submission { calculus: Calculus::Paper, multiplex, ..plain });
        assert_eq!(proof.step_count(), tables.step_count() as u64);
        assert_attested(&proof);
    }
}

#[test]
fn the_smallest_languages_are_attested() {
    let nothing = r"[^\s\S]";
    let claims = [
        (Claim::Equal, "", "()*"),
        (Claim::Equal, nothing, "a^"),
        (Claim::Subset, nothing, ""),
        (Claim::Member, "", "(?s).*"),
    ];
    for (claim, left, right) in claims {
        for (version, calculus) in
            VERSIONS.into_iter().flat_map(|version| CALCULI.map(|calculus| (version, calculus)))
        {
            assert_attested(&prepared_in(
                version,
                &Submission { calculus, ..submission(claim, hidden(left), public(right)) },
            ));
        }
    }
}

#[test]
fn a_padding_profile_gives_unlike_proofs_the_same_sizes() {
    let padding =
        Padding { steps: 500, terms: 1000, letters: 9, intervals: 33, strings: 20, string_length: 5 };
    let shape = Some(Shape { nodes: 128, classes: 8, ranges: 16 });
    let padded = |pattern| {
        let regex = Claim::Equal.read(Which::Left, pattern, WHOLE, &Limits::default()).unwrap().regex;
        Input::Hidden(Opening::commit(Encoding::new(&regex, shape)))
    };
    for (calculus, multiplex) in [(Calculus::Graph, Multiplex::Full), (Calculus::Paper, Multiplex::Grouped)] {
        let [small, large] = [("x", "x|x"), ("[adgk]w*y", "([ad]|[gk])(ww*)?y")].map(|(left, right)| {
            let plain = submission(Claim::Equal, padded(left), padded(right));
            prepared(&Submission { calculus, multiplex, padding, ..plain })
        });
        let sizes = small.sizes();
        assert_eq!(sizes, large.sizes());
        assert_eq!((sizes.terms, sizes.letters, sizes.intervals, sizes.steps[0]), (1024, 16, 64, 512));
        assert_attested(&small);
        assert_attested(&large);
    }
}

#[test]
fn sides_of_different_shapes_are_attested_either_way_round() {
    let many_classes = "0|1|2|3|4|5|6|7|8|9|".repeat(8) + "[0-9]";
    for (left, right) in [(&*many_classes, r"\d"), (r"\d", &*many_classes)] {
        for version in VERSIONS {
            let proof = prepared_in(version, &submission(Claim::Equal, hidden(left), hidden(right)));
            assert_ne!(proof.sizes().left.nodes, proof.sizes().right.nodes);
            assert_attested(&proof);
        }
    }
}

#[test]
fn padding_beyond_the_limits_is_refused_at_submission() {
    let fields: [fn(&mut Padding) -> &mut u32; 6] = [
        |padding| &mut padding.steps,
        |padding| &mut padding.terms,
        |padding| &mut padding.letters,
        |padding| &mut padding.intervals,
        |padding| &mut padding.strings,
        |padding| &mut padding.string_length,
    ];
    for field in fields {
        for size in [1 << 27, (1 << 31) + 1, u32::MAX] {
            let mut asked = Submission {
                calculus: Calculus::Paper,
                ..submission(Claim::Equal, public("a"), public("a"))
            };
            *field(&mut asked.padding) = size;
            let error = prepare(&asked, &Budget::new(Limits::default())).unwrap_err();
            assert!(matches!(error, PrepareError::Stopped(_) | PrepareError::TooLarge), "{error}");
        }
    }
}

/// The verifier's limits are the prover's here, so what one prepares the other must admit.
#[test]
fn a_proof_at_the_step_limit_is_admitted_in_each_mode() {
    let (left, right) = ("(ab|c)*(a|b){1,9}", "c*(abc*)*[ab]{0,8}[ab]");
    for calculus in CALCULI {
        let plain = Submission { calculus, ..submission(Claim::Equal, public(left), public(right)) };
        let steps = prepared_in(Version::V1, &plain).step_count();
        for multiplex in MULTIPLEXES {
            let asked = Submission { multiplex, ..plain.clone() };
            let at = |max_steps| prepare(&asked, &Budget::new(Limits { max_steps, ..Limits::default() }));
            let error = at(steps - 1).unwrap_err().to_string();
            assert!(error.contains(Limit::Steps.key()), "{error}");
            assert!(at(steps + steps / 2).is_ok(), "{calculus:?} {multiplex:?} at {steps} steps");
        }
    }
}

#[test]
fn what_cannot_be_proved_is_refused_with_its_cause() {
    let attempt =
        |claim, left, right| prepare(&submission(claim, left, right), &Budget::new(Limits::default()));
    assert_eq!(attempt(Claim::Member, hidden("a|b"), public(".")).unwrap_err(), PrepareError::NotOneString);
    assert_eq!(
        attempt(Claim::Member, hidden(r"[^\s\S]"), public(".")).unwrap_err(),
        PrepareError::NotOneString
    );
    assert!(matches!(
        attempt(Claim::Equal, hidden("a"), public("(")),
        Err(PrepareError::Pattern(Which::Right, _))
    ));
    let Ok(Outcome::Fails(found)) = attempt(Claim::Equal, hidden("[a-y]"), public("[a-z]")) else {
        panic!("not refuted")
    };
    assert_eq!((&*found.witness, found.accepted_by), ("z", Which::Right));
}
