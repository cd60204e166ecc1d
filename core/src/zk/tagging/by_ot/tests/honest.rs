use std::collections::HashSet;

use super::*;
use crate::zk::tagging::by_ot::{SPENT, memory_bytes, prover, verifier};
use crate::zk::vole::simd::{WIDEST, Width};

/// Returns how many weight seeds the run had.
fn run_honestly(lengths: Lengths) -> usize {
    let strings = strings(lengths, 2);
    let (prover, verifier) = Ideal::new(lengths)
        .run(|wire, macs| prove(wire, macs, &strings), |wire, keys| verify(wire, keys, lengths));
    let verifier = verifier.unwrap();
    assert!(agree(prover.unwrap(), &verifier, &strings), "{lengths:?}");
    verifier.seen.iter().map(|seen| seen.weight_seed.to_u128()).collect::<HashSet<_>>().len()
}

#[test]
fn keys_match_macs_at_odd_lengths() {
    for (tape, supplement) in [(1, 128), (2047, 2048), (2048, 2176), (8193, 8192), (600_001, 12_800)] {
        assert_eq!(run_honestly(Lengths { tape, supplement }), 2);
    }
}

#[test]
fn keys_match_macs_wherever_in_a_batch_the_tape_ends() {
    // Early in the first batch, late in it, and at its very end.
    for (forests, segments) in [(1, 3), (799, 3), (800, 2)] {
        let [tape, supplement] = [forests, 2401 - forests].map(|forests| forests * FOREST as u64);
        assert_eq!(run_honestly(Lengths { tape: tape - 3, supplement }), segments);
    }
}

#[test]
fn keys_match_macs_through_three_batches() {
    assert_eq!(run_honestly(Lengths { tape: 9_000_001, supplement: 512_000 }), 4);
}

#[test]
fn a_whole_run_works_on_a_narrow_channel_between_portable_and_fast_kernels() {
    let strings = strings(SMALL, 3);
    let deltas = [false, true].map(|portable_prover| {
        let (prover, verifier) = run_within(
            2,
            |wire| {
                WIDEST.set(if portable_prover { Width::Portable } else { Width::Wide });
                prover(wire, SMALL).and_then(|macs| prove(wire, macs, &strings)).unwrap()
            },
            |wire| {
                WIDEST.set(if portable_prover { Width::Wide } else { Width::Portable });
                verifier(wire, SMALL).and_then(|keys| verify(wire, keys, SMALL)).unwrap()
            },
        );
        assert!(agree(prover, &verifier, &strings));
        verifier.delta
    });
    assert_ne!(deltas[0], deltas[1]);
}

#[test]
fn there_is_no_stretch_after_the_last() {
    let strings = strings(SMALL, 4);
    let results = Ideal::new(SMALL).run(
        |wire, mut macs| take_macs(wire, &mut *macs, &strings).map(|_| macs.advance(wire, &strings[1])),
        |wire, mut keys| walk(&mut *keys, SMALL, |keys, _| keys.advance(wire)).map(|_| keys.advance(wire)),
    );
    assert_eq!(results, (Ok(Err(SPENT)), Ok(Err(SPENT))));
}

#[test]
fn memory_is_bounded_for_any_lengths() {
    assert!(memory_bytes(Lengths { tape: u64::MAX, supplement: u64::MAX - 127 }) < 20 << 20);
    assert!(memory_bytes(SMALL) < memory_bytes(TWO_BATCHES));
}
