//! Most runs start from an ideal base, on a channel that holds no message at all: a party that spoke out of turn
//! would hang.

mod cheats;
mod honest;
mod messages;
mod plan;

use std::iter::repeat_with;

use super::plan::{Batch, STRETCH};
use super::prover::Prover;
use super::verifier::Verifier;
use crate::zk::field::{Gf128, inner_product};
use crate::zk::tagging::{Answer, Keys, Lengths, Macs, Tags};
use crate::zk::vole::batch::{FOREST, base_length};
use crate::zk::vole::buffer::{Authenticated, Buffer};
use crate::zk::vole::coin::Seed;
use crate::zk::vole::prg::Cipher;
use crate::zk::vole::tests::{Wire, assert_caught, bit, blocks, run, run_within};
use crate::zk::{Channel, Error, MAX_DEGREE, Result, Tape};

const SEED: Seed = [1; 32];
const ANSWER: Answer = [Gf128::new(0xa5); MAX_DEGREE];
const SMALL: Lengths = Lengths { tape: 20_003, supplement: 384 };
/// Its first batch hands out 800 forests, and its corrections take four messages.
const TWO_BATCHES: Lengths = Lengths { tape: 2400 * FOREST as u64 - 5, supplement: 128 };

/// A first base that no protocol made. A test changes the fields to make a party cheat.
struct Ideal {
    lengths: Lengths,
    base: Authenticated,
    keys: Buffer,
    delta: Gf128,
}

impl Ideal {
    fn new(lengths: Lengths) -> Self {
        let length = base_length(Batch::first(lengths).forests);
        let (mut base, mut keys, mut block) =
            (Authenticated::zeroed(length), Buffer::zeroed(length), blocks(9));
        let delta = block();
        Cipher::new(block()).fill(0, 0, &mut base.macs);
        base.bits.fill_with(|| block().to_u128() as u64);
        for (index, key) in keys.iter_mut().enumerate() {
            *key = base.macs[index] + times(bit(&base.bits, index), delta);
        }
        Self { lengths, base, keys, delta }
    }

    fn run<'a, P: Send, V: Send>(
        self,
        prover: impl FnOnce(&mut Wire<'a>, Box<dyn Macs>) -> Result<P> + Send,
        verifier: impl FnOnce(&mut Wire<'a>, Box<dyn Keys>) -> Result<V> + Send,
    ) -> (Result<P>, Result<V>) {
        let Self { lengths, base, keys, delta } = self;
        run_within(
            0,
            |wire| Prover::start(wire, lengths, base, SEED).and_then(|macs| prover(wire, Box::new(macs))),
            |wire| {
                Verifier::start(wire, lengths, delta, keys, SEED)
                    .and_then(|keys| verifier(wire, Box::new(keys)))
            },
        )
    }
}

fn times(bit: bool, element: Gf128) -> Gf128 {
    element & Gf128::new(bit.into()).low_bit_mask()
}

fn strings(lengths: Lengths, seed: u64) -> [Tape; 2] {
    let mut block = blocks(seed);
    [lengths.tape, lengths.supplement].map(|length| {
        let mut string = Tape::default();
        while string.len() < length {
            string.push(block().to_u128(), (length - string.len()).min(128) as usize);
        }
        string
    })
}

/// What one party saw of one stretch.
#[derive(Clone, Debug, PartialEq)]
struct Seen {
    length: usize,
    weight_seed: Gf128,
    challenge: Option<Gf128>,
    /// A random linear hash.
    tags: Gf128,
}

fn weights() -> Vec<Gf128> {
    repeat_with(blocks(1)).take(STRETCH * FOREST).collect()
}

/// Takes every stretch of both strings. `advance` gets the number of the string.
fn walk<T: Tags + ?Sized>(
    party: &mut T,
    lengths: Lengths,
    mut advance: impl FnMut(&mut T, usize) -> Result<()>,
) -> Result<Vec<Seen>> {
    let (weights, mut seen) = (weights(), Vec::new());
    for (string, mut left) in [lengths.tape, lengths.supplement].into_iter().enumerate() {
        while left > 0 {
            advance(party, string)?;
            let (tags, weight_seed) = (party.stretch().tags, party.stretch().weight_seed.key);
            assert!((1..=left).contains(&(tags.len() as u64)));
            left -= tags.len() as u64;
            let challenge = (string == 0 && left == 0).then(|| party.challenge());
            let (length, tags) = (tags.len(), inner_product(&weights[..tags.len()], tags));
            seen.push(Seen { length, weight_seed, challenge, tags });
        }
    }
    Ok(seen)
}

fn take_macs(channel: &mut dyn Channel, macs: &mut dyn Macs, strings: &[Tape; 2]) -> Result<Vec<Seen>> {
    let lengths = Lengths { tape: strings[0].len(), supplement: strings[1].len() };
    walk(macs, lengths, |macs, string| macs.advance(channel, &strings[string]))
}

fn prove(channel: &mut dyn Channel, mut macs: Box<dyn Macs>, strings: &[Tape; 2]) -> Result<Vec<Seen>> {
    let seen = take_macs(channel, &mut *macs, strings)?;
    macs.finish(channel, &ANSWER).map(|()| seen)
}

struct Verified {
    seen: Vec<Seen>,
    delta: Gf128,
    answer: Answer,
}

fn verify(channel: &mut dyn Channel, mut keys: Box<dyn Keys>, lengths: Lengths) -> Result<Verified> {
    let seen = walk(&mut *keys, lengths, |keys, _| keys.advance(channel))?;
    Ok(Verified { seen, delta: keys.delta(), answer: keys.finish(channel)? })
}

/// Whether key = mac + bit·Δ throughout, under the same seeds and challenge, and the answer arrived.
fn agree(mut prover: Vec<Seen>, verifier: &Verified, strings: &[Tape; 2]) -> bool {
    let weights = weights();
    let mut bits = strings.iter().flat_map(|string| (0..string.len()).map(|at| string.window(at) & 1 == 1));
    for seen in &mut prover {
        let terms = weights[..seen.length].iter().zip(&mut bits).map(|(&weight, bit)| times(bit, weight));
        seen.tags += terms.sum::<Gf128>() * verifier.delta;
    }
    prover == verifier.seen && verifier.answer == ANSWER
}
