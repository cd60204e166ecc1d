use super::*;
use crate::v1::vole::plan::SOFTSPOKEN_LIMIT;
use crate::v1::vole::{EXHAUSTED, ProverVole, VerifierVole, memory_bytes};
use crate::zk::vole::simd::{WIDEST, Width};

const SMALLEST_FERRET: u64 = SOFTSPOKEN_LIMIT + 1;

fn prover_batch(channel: &mut dyn Channel, total: u64) -> Result<ProverVole> {
    let mut vole = ProverVole::start(channel, total)?;
    assert!(vole.macs().is_empty() && vole.bits().is_empty());
    vole.refill(channel).map(|()| vole)
}

fn verifier_batch(channel: &mut dyn Channel, total: u64) -> Result<VerifierVole> {
    let mut vole = VerifierVole::start(channel, total)?;
    assert!(vole.keys().is_empty());
    vole.refill(channel).map(|()| vole)
}

fn agree(prover: &ProverVole, verifier: &VerifierVole) -> bool {
    correlated(prover.bits(), prover.macs(), verifier.keys(), verifier.delta())
}

#[test]
fn correlation_holds_on_both_paths_within_the_documented_flights() {
    for (total, length, flights) in [(0, 128, 5), (300_000, 300_032, 5), (SMALLEST_FERRET, 1_050_624, 8)] {
        let ((prover, prover_flights), (verifier, verifier_flights)) = run(
            |wire| (prover_batch(wire, total).unwrap(), wire.flights),
            |wire| (verifier_batch(wire, total).unwrap(), wire.flights),
        );
        assert!(agree(&prover, &verifier) && balanced(prover.bits()));
        assert_eq!((verifier.keys().len(), prover_flights.max(verifier_flights)), (length, flights));
    }
}

#[test]
fn portable_kernels_work_against_fast_ones() {
    for portable_prover in [false, true] {
        let (prover, verifier) = run(
            |wire| {
                WIDEST.set(if portable_prover { Width::Portable } else { Width::Wide });
                prover_batch(wire, SMALLEST_FERRET).unwrap()
            },
            |wire| {
                WIDEST.set(if portable_prover { Width::Wide } else { Width::Portable });
                verifier_batch(wire, SMALLEST_FERRET).unwrap()
            },
        );
        assert!(agree(&prover, &verifier));
    }
}

#[test]
fn a_second_ferret_batch_grows_from_the_first_and_then_the_supply_ends() {
    let total = 4_915_201;
    let (mut prover, mut verifier) =
        run(|wire| prover_batch(wire, total).unwrap(), |wire| verifier_batch(wire, total).unwrap());
    assert!(agree(&prover, &verifier));
    let first_bits = prover.bits().to_vec();
    assert_eq!(run(|wire| prover.refill(wire), |wire| verifier.refill(wire)), (Ok(()), Ok(())));
    assert!(agree(&prover, &verifier) && balanced(prover.bits()));
    assert!((first_bits.len() * 64 + prover.macs().len()) as u64 >= total);
    assert!(!first_bits.contains(&prover.bits()[0]));
    assert_eq!(
        run(|wire| prover.refill(wire), |wire| verifier.refill(wire)),
        (Err(EXHAUSTED), Err(EXHAUSTED))
    );
}

#[test]
fn two_runs_share_their_message_lengths_and_no_secret() {
    let [first, second] = [(); 2].map(|()| {
        run(
            |wire| (prover_batch(wire, 10_000).unwrap().bits()[..2].to_vec(), wire.sent_lengths.clone()),
            |wire| (verifier_batch(wire, 10_000).unwrap().delta(), wire.sent_lengths.clone()),
        )
    });
    assert_eq!((first.0.1, first.1.1), (second.0.1, second.1.1));
    assert!(first.0.0 != second.0.0 && first.1.0 != second.1.0);
}

#[test]
fn a_failed_check_leaves_nothing_to_use() {
    let (mut prover, mut verifier) = run(
        |wire| ProverVole::start(wire, SMALLEST_FERRET).unwrap(),
        |wire| VerifierVole::start(wire, SMALLEST_FERRET).unwrap(),
    );
    run(
        |wire| {
            assert_caught(prover.refill(wire), "single-point consistency check");
            assert!(prover.macs().is_empty());
            assert_eq!(prover.refill(wire), Err(EXHAUSTED));
        },
        |wire| verifier.refill(wire.altering(0, |corrections| corrections[0] ^= 1)).unwrap(),
    );
}

#[test]
fn a_prover_starts_only_after_the_right_base_ot_answer() {
    let (prover, _) = run(
        |wire| ProverVole::start(wire, 128),
        |wire| VerifierVole::start(wire.altering(5, |answer| answer[0] ^= 1), 128),
    );
    assert_caught(prover, "base OT receiver check");
}

#[test]
fn memory_is_bounded_for_any_total() {
    assert!(memory_bytes(u64::MAX) < 90 << 20);
}

/// Damages, in turn, the first of each run of like messages from each party, but for the `skipped` first.
fn damage_every_kind_of_message(total: u64, skipped: [usize; 2]) {
    let (from_prover, from_verifier) = run(
        |wire| prover_batch(wire, total).map(|_| wire.sent_lengths.clone()).unwrap(),
        |wire| verifier_batch(wire, total).map(|_| wire.sent_lengths.clone()).unwrap(),
    );
    for (by_prover, lengths) in [(true, from_prover), (false, from_verifier)] {
        let repeats =
            |number: usize| number > 0 && lengths[number] > 64 && lengths[number] == lengths[number - 1];
        for number in (skipped[usize::from(!by_prover)]..lengths.len()).filter(|&number| !repeats(number)) {
            for damage in [Damage::Flip, Damage::Truncate, Damage::Extend] {
                let alter = move |message: &mut Vec<u8>| damage.apply(message);
                let (prover, verifier) = run(
                    |wire| prover_batch(if by_prover { wire.altering(number, alter) } else { wire }, total),
                    |wire| verifier_batch(if by_prover { wire } else { wire.altering(number, alter) }, total),
                );
                if damage != Damage::Flip {
                    let error = if by_prover { verifier.err() } else { prover.err() };
                    assert!(matches!(error, Some(Error::Malformed(_))), "{damage:?} {number}: {error:?}");
                } else if let (Ok(prover), Ok(verifier)) = (prover, verifier) {
                    // Δ can make a flipped value go unused.
                    assert!(by_prover && agree(&prover, &verifier), "message {number}");
                }
            }
        }
    }
}

#[test]
fn damaged_softspoken_messages_are_refused_or_harmless() {
    damage_every_kind_of_message(128, [0, 0]);
}

#[test]
fn damaged_ferret_messages_are_refused_or_harmless() {
    // Base OT and the punctured PRF are the same on both paths.
    damage_every_kind_of_message(SMALLEST_FERRET, [3, 6]);
}
