use std::collections::HashSet;
use std::sync::Mutex;

use bytes::Bytes;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::correlations::{Correlations, ProverCorrelations};
use super::ideal::{Circuit, Run};
use super::*;
use crate::v1::backend::{Backend, Check, MAX_DEGREE, Tape};
use crate::v1::gadgets::{Memory, verify_all};
use crate::zk::{Channel, Error, MAX_MESSAGE_BYTES, MemoryChannel, Result, field};

const CHECK: Check = Check::new("sample");
const REJECTED: Result<()> = Err(Error::CheckFailed("constraint check"));

/// Reads a secret row `reads` times.
struct Lookups {
    row: u128,
    reads: u64,
}

impl Circuit for Lookups {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let mut memory = Memory::new("table", 13, self.reads);
        let mut bits = [B::Bit::default(); 13];
        for _ in 0..self.reads {
            b.commit(&mut bits, || self.row)?;
            memory.read(b, b.pack(&bits))?;
        }
        b.commit(&mut bits, || self.row)?;
        memory.insert(b, b.pack(&bits));
        // Always true; it puts the tape's last χ to use.
        b.assert_nested(CHECK, bits[0], &[(bits[0], bits[0])]);
        memory.seal(b)?;
        let challenge = b.challenge()?;
        verify_all(b, challenge, [memory], [])
    }
}

const LOOKUPS: Lookups = Lookups { row: 0x1234, reads: 40 };

/// The prover's channel, with a hook on each message either way.
struct Tapped<F> {
    inner: MemoryChannel,
    log: Vec<Vec<u8>>,
    alter: F,
}

impl<F: FnMut(usize, &mut Vec<u8>)> Tapped<F> {
    fn pass(&mut self, mut message: Vec<u8>) -> Vec<u8> {
        (self.alter)(self.log.len(), &mut message);
        self.log.push(message.clone());
        message
    }
}

impl<F: FnMut(usize, &mut Vec<u8>)> Channel for Tapped<F> {
    fn send(&mut self, message: Vec<u8>) -> Result<()> {
        let message = self.pass(message);
        self.inner.send(message)
    }

    fn receive(&mut self) -> Result<Bytes> {
        let message = self.inner.receive()?.into();
        Ok(self.pass(message).into())
    }
}

struct Outcome {
    prover: Result<()>,
    verifier: Result<()>,
    messages: Vec<Vec<u8>>,
}

impl Outcome {
    fn lengths(&self) -> Vec<usize> {
        self.messages.iter().map(Vec::len).collect()
    }
}

fn tapped(run: Run, circuit: &impl Circuit, alter: impl FnMut(usize, &mut Vec<u8>)) -> Outcome {
    let (inner, mut far) = MemoryChannel::pair();
    std::thread::scope(|scope| {
        let verifier = scope.spawn(move || run.verify(&mut far, circuit));
        let mut near = Tapped { inner, log: Vec::new(), alter };
        let prover = run.prove(&mut near, circuit, &circuit.record());
        drop(near.inner);
        Outcome { prover, verifier: verifier.join().unwrap(), messages: near.log }
    })
}

/// One random constraint, about as likely to hold as not.
struct RandomConstraint(u64);

impl Circuit for RandomConstraint {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let mut rng = StdRng::seed_from_u64(self.0);
        let mut bits = [B::Bit::default(); 128];
        let (value, error) =
            (rng.random(), Gf128::new(u128::from(rng.random::<bool>()) << rng.random_range(0..128)));
        b.commit(&mut bits, || value)?;
        let (wire, value) = (b.pack(&bits), Gf128::new(value));
        let degree = 1 + (self.0 / 4) as usize % MAX_DEGREE;
        match self.0 % 4 {
            0 => b.assert_zero(CHECK, b.scale(wire, value) + b.constant(value * value + error)),
            1 => b.assert_zero_if(CHECK, bits[0] ^ b.bit(rng.random()), wire + b.constant(value + error)),
            2 => {
                let links: Vec<_> = (1..degree).map(|i| (bits[2 * i], bits[2 * i + 1])).collect();
                b.assert_nested(CHECK, bits[0], &links);
            }
            _ => {
                let (gates, mut product) = (rng.random_range(0..=degree / 2), Gf128::ONE);
                let (mut factors, mut gated) = (Vec::new(), Vec::new());
                for (index, &bit) in bits[..degree - gates].iter().enumerate() {
                    let by = Gf128::new(rng.random());
                    if index >= gates {
                        factors.push(b.scale(wire, by));
                        product *= value * by;
                    } else {
                        gated.push((bit, b.scale(wire, by)));
                        product *= Gf128::ONE + value * by * Gf128::new(value.to_u128() >> index & 1);
                    }
                }
                let claimed = (product + error).to_u128();
                b.commit(&mut bits, || claimed)?;
                b.assert_product(CHECK, &factors, &gated, b.pack(&bits));
            }
        }
        Ok(())
    }
}

#[test]
fn the_verifier_agrees_with_the_clear_back_end_on_every_kind_and_degree() {
    let mut verdicts = [[0; 2]; 4];
    for seed in 0..1024 {
        let circuit = RandomConstraint(seed);
        let tape = circuit.record();
        let holds = circuit.failures(&tape).is_empty();
        let run = Run { seed, batch: 256, ..Run::default() };
        assert_eq!(run.verdict(&circuit, &tape), if holds { Ok(()) } else { REJECTED }, "seed {seed}");
        verdicts[seed as usize % 4][usize::from(holds)] += 1;
    }
    assert!(verdicts.as_flattened().iter().all(|&count| count > 32), "{verdicts:?}");
}

/// Commits `self.0` words and asserts that each is zero.
struct Zeros(u64);

impl Circuit for Zeros {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let mut bits = [B::Bit::default(); 64];
        for _ in 0..self.0 {
            b.commit(&mut bits, || 0)?;
            b.assert_zero(CHECK, b.pack(&bits));
        }
        Ok(())
    }
}

#[test]
fn two_equal_errors_do_not_cancel_within_or_across_blocks_and_batches() {
    let circuit = Zeros(2100);
    for (first, second) in [(0, 1), (0, 511), (0, 512), (511, 512), (511, 1023), (0, 1024), (1023, 2047)] {
        let mut tape = circuit.record();
        tape.flip(64 * first);
        tape.flip(64 * second);
        assert_eq!(Run { batch: 64 * 1024, ..Run::default() }.verdict(&circuit, &tape), REJECTED);
    }
}

#[test]
fn a_false_constraint_on_constants_is_caught_with_an_empty_tape() {
    struct Absurd;
    impl Circuit for Absurd {
        fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
            b.assert_nested(CHECK, b.bit(true), &[]);
            Ok(())
        }
    }
    assert_eq!(Run::default().verdict(&Absurd, &Tape::default()), REJECTED);
}

#[test]
fn the_verdict_does_not_depend_on_where_batches_end() {
    for reads in [0, 1, 6, 7, 40, 100] {
        let circuit = Lookups { reads, ..LOOKUPS };
        for batch in [128, 256, 384, 1024, 1 << 14] {
            let (run, mut tape) = (Run { batch, ..Run::default() }, circuit.record());
            assert_eq!(run.verdict(&circuit, &tape), Ok(()));
            tape.flip(tape.len() - 1);
            assert_eq!(run.verdict(&circuit, &tape), REJECTED);
        }
    }
}

#[test]
fn a_segment_longer_than_a_message_is_split() {
    let circuit = Zeros(MAX_MESSAGE_BYTES as u64 / 8 + 1);
    let outcome = tapped(Run { batch: 8 * MAX_MESSAGE_BYTES + 8192, ..Run::default() }, &circuit, |_, _| {});
    assert_eq!(outcome.lengths(), [MAX_MESSAGE_BYTES, 8, 32, 512]);
    assert_eq!(outcome.verifier, Ok(()));
}

#[test]
fn one_batch_takes_two_round_trips_whatever_the_secret() {
    for row in [0, 0x1fff] {
        let outcome = tapped(Run::default(), &Lookups { row, ..LOOKUPS }, |_, _| {});
        assert_eq!(outcome.lengths(), [98, 32, 112, 16, 512]);
        assert_eq!(outcome.verifier, Ok(()));
    }
}

#[test]
fn a_message_of_the_wrong_length_is_refused_by_its_receiver() {
    for target in 0..5 {
        for change in [-16, -1, 1, 16] {
            let outcome = tapped(Run::default(), &LOOKUPS, |index, message| {
                if index == target {
                    message.resize(message.len().saturating_add_signed(change), 0);
                }
            });
            let receiver = if target % 2 == 0 { &outcome.verifier } else { &outcome.prover };
            assert!(matches!(receiver, Err(Error::Malformed(_))), "message {target}: {receiver:?}");
            assert!(outcome.verifier.is_err());
        }
    }
}

#[test]
fn spare_bits_in_a_commitment_are_refused() {
    let outcome = tapped(Run::default(), &LOOKUPS, |index, message| {
        if index == 0 {
            *message.last_mut().unwrap() |= 0x80;
        }
    });
    assert_eq!(outcome.verifier, Err(Error::Malformed("witness commitment")));
}

#[test]
fn a_flipped_bit_in_any_element_of_any_message_is_caught() {
    for (target, length) in tapped(Run::default(), &LOOKUPS, |_, _| {}).lengths().into_iter().enumerate() {
        for byte in (0..length).step_by(16) {
            let outcome = tapped(Run::default(), &LOOKUPS, |index, message| {
                if index == target {
                    message[byte] ^= 1;
                }
            });
            assert_eq!(
                (outcome.prover, outcome.verifier),
                (Ok(()), REJECTED),
                "message {target}, byte {byte}"
            );
        }
    }
}

#[test]
fn a_challenge_that_zeroes_a_factor_does_not_stop_the_prover() {
    let honest = tapped(Run::default(), &LOOKUPS, |_, _| {});
    let probed = tapped(Run::default(), &LOOKUPS, |index, message| {
        if index == 1 {
            message[16..].copy_from_slice(&(LOOKUPS.row | 1 << 13).to_le_bytes());
        }
    });
    assert_eq!(probed.prover, Ok(()));
    assert_eq!(probed.lengths(), honest.lengths());
}

#[test]
fn every_element_that_the_prover_sends_is_masked_even_under_fixed_challenges() {
    let transcript = |seed| {
        let fix = |index: usize, message: &mut Vec<u8>| {
            if index % 2 == 1 {
                message.fill(0);
            }
        };
        tapped(Run { seed, ..Run::default() }, &LOOKUPS, fix).messages
    };
    for (first, second) in transcript(1).iter().zip(&transcript(2)).step_by(2) {
        assert!(first.chunks(16).zip(second.chunks(16)).all(|(first, second)| first != second));
    }
}

/// Commits two zero elements before the challenge and three after it, and asserts nothing. So all that the prover
/// sends is bare pads and masks.
#[derive(Default)]
struct Silent {
    challenges: Mutex<Vec<Gf128>>,
}

impl Circuit for Silent {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        (0..2).try_for_each(|_| b.commit(&mut [B::Bit::default(); 128], || 0))?;
        let challenge = b.challenge()?;
        self.challenges.lock().unwrap().push(challenge);
        b.supply(|tape| (0..3).for_each(|_| tape.push(0, 128)))?;
        (0..3).try_for_each(|_| b.commit_supplied().map(drop))
    }
}

fn elements<'a>(messages: impl Iterator<Item = &'a Vec<u8>>) -> Vec<Gf128> {
    messages.flat_map(|message| message.as_chunks().0).copied().map(Gf128::from_bytes).collect()
}

/// The value and the MAC of each 128 correlations that the prover of `run` is dealt.
fn dealt(run: Run) -> impl Iterator<Item = (Gf128, Gf128)> {
    let mut vole = run.vole(false);
    let batch = move || {
        vole.refill(&mut MemoryChannel::pair().0).unwrap();
        let element = |(words, macs): (&[u64], &[Gf128])| {
            let value = u128::from(words[0]) | u128::from(words[1]) << 64;
            let tag = |(bit, &mac)| (mac & Tag::HIGH_BITS) + Gf128::new(value >> bit & 1);
            (Gf128::new(value), field::pack(&macs.iter().enumerate().map(tag).collect::<Vec<_>>()))
        };
        vole.bits().chunks(2).zip(vole.tags().chunks(128)).map(element).collect::<Vec<_>>()
    };
    std::iter::repeat_with(batch).flatten()
}

/// A correlation that served twice would give the verifier the sum of the two things that it hides.
#[test]
fn each_pad_and_each_mask_has_correlations_of_its_own() {
    for batch in [128, 384, 1 << 13] {
        let run = Run { batch, ..Run::default() };
        let outcome = tapped(run, &Silent::default(), |_, _| {});
        assert_eq!(outcome.verifier, Ok(()));
        let mut dealt = dealt(run);
        let pads: Vec<Gf128> = dealt.by_ref().take(5).map(|(value, _)| value).collect();
        let mut polynomial = [Gf128::ZERO; MAX_DEGREE];
        for (power, (value, mac)) in (0..MAX_DEGREE - 1).zip(dealt) {
            polynomial[power] += mac;
            polynomial[power + 1] += value;
        }
        assert_eq!(elements(outcome.messages.iter().step_by(2)), [&pads[..], &polynomial].concat());
    }
}

#[test]
fn each_bit_of_each_challenge_is_drawn_afresh_and_reaches_both_circuits() {
    let draw = || {
        let circuit = Silent::default();
        let drawn = elements(tapped(Run::default(), &circuit, |_, _| {}).messages.iter().skip(1).step_by(2));
        let [tape_weight, challenge, supplement_weight] = drawn[..] else { panic!("{drawn:?}") };
        assert_eq!(circuit.challenges.lock().unwrap().iter().filter(|&&seen| seen == challenge).count(), 2);
        [tape_weight, challenge, supplement_weight].map(Gf128::to_u128)
    };
    let runs: Vec<[u128; 3]> = (0..64).map(|_| draw()).collect();
    assert_eq!(runs.as_flattened().iter().collect::<HashSet<_>>().len(), 3 * runs.len());
    for at in 0..3 {
        assert_eq!(runs.iter().fold(0, |changed, run| changed | (run[at] ^ runs[0][at])), u128::MAX);
    }
}

#[test]
fn a_circuit_that_differs_from_its_counts_is_refused() {
    let wrong_size = Err(Error::CheckFailed("circuit size check"));
    let (mut near, _far) = MemoryChannel::pair();
    assert_eq!(Run::default().prove(&mut near, &Zeros(2), &Zeros(3).record()), wrong_size);

    struct Miscounted(u64);
    impl Circuit for Miscounted {
        fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
            Zeros(self.0).run(b)
        }

        fn count(&self) -> crate::v1::backend::Counter {
            Zeros(2).count()
        }
    }
    for words in [1, 3] {
        let (mut near, mut far) = MemoryChannel::pair();
        near.send(vec![0; 16]).unwrap();
        assert_eq!(Run::default().verify(&mut far, &Miscounted(words)), wrong_size);
    }
}

#[test]
fn a_circuit_that_stops_at_the_challenge_or_a_batch_of_odd_length_is_refused() {
    struct Stopping;
    impl Circuit for Stopping {
        fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
            Zeros(4).run(b)
        }

        fn count(&self) -> crate::v1::backend::Counter {
            Silent::default().count()
        }
    }
    fn verdict(run: Run, circuit: &impl Circuit) -> Result<()> {
        let (mut near, mut far) = MemoryChannel::pair();
        [32, 512].into_iter().try_for_each(|length| near.send(vec![0; length]))?;
        run.verify(&mut far, circuit)
    }
    let wrong_size = Err(Error::CheckFailed("circuit size check"));
    assert_eq!(verdict(Run::default(), &Zeros(4)), REJECTED);
    assert_eq!(verdict(Run::default(), &Stopping), wrong_size);
    assert_eq!(verdict(Run { batch: 64 * 129, ..Run::default() }, &Zeros(4)), wrong_size);
}

/// The soundness error grows with the highest power.
#[test]
fn the_weights_are_the_lowest_powers_of_the_challenge() {
    let (chi, mut batch) = (Gf128::new(!7), super::batch::Batch::new());
    batch.restart(chi);
    let mut power = Gf128::ONE;
    for _ in 0..512 {
        power *= chi;
        assert_eq!(batch.next(1).0, power);
    }
}

#[test]
fn real_correlations_accept_the_truth_and_reject_a_forgery() {
    for forged in [false, true] {
        let (mut tape, counts) = (LOOKUPS.record(), LOOKUPS.count());
        if forged {
            tape.flip(0);
        }
        let (mut near, mut far) = MemoryChannel::pair();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut prover = Prover::start(&mut near, &tape, &counts).unwrap();
                LOOKUPS.run(&mut prover).unwrap();
                prover.finish().unwrap();
            });
            let mut verifier = Verifier::start(&mut far, &counts).unwrap();
            LOOKUPS.run(&mut verifier).unwrap();
            assert_eq!(verifier.finish(), if forged { REJECTED } else { Ok(()) });
        });
    }
}
