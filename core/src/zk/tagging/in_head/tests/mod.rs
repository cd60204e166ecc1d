//! `runs` and `cheats` go through a channel; `layers` does without.

mod cheats;
mod layers;
mod runs;

use std::array::from_fn;

use super::messages::DeltaOpening;
use super::verifier::Verifier;
use super::*;
use crate::zk::Tape;
use crate::zk::tagging::{Answer, Tags};
use crate::zk::vole::columns::CHUNK_BLOCKS;
use crate::zk::vole::tests::{Wire, assert_caught, blocks, run};

const CHUNK: u64 = (CHUNK_BLOCKS * COLUMNS) as u64;
pub const OPENING_CHECK: &str = "trees' opening check";
pub const CONSISTENCY_CHECK: &str = "corrections' consistency check";
/// It reads every correction, where a tree whose bits of Δ are zero would ignore its own.
const ALL_ONES: Gf128 = Gf128::new(u128::MAX);

fn string(bits: u64, mut block: impl FnMut() -> Gf128) -> Tape {
    let mut string = Tape::default();
    for start in (0..bits).step_by(128) {
        string.push(block().to_u128(), (bits - start).min(128) as usize);
    }
    string
}

pub fn strings(lengths: Lengths) -> [Tape; 2] {
    [string(lengths.tape, blocks(1)), string(lengths.supplement, blocks(2))]
}

pub fn answer() -> Answer {
    let mut block = blocks(3);
    from_fn(|_| block())
}

/// What a party was handed.
#[derive(Default)]
struct View {
    tags: Vec<Vec<Gf128>>,
    /// The circuit's challenge and the weight seeds.
    challenges: Vec<Gf128>,
}

impl View {
    fn note(&mut self, party: &dyn Tags) {
        if self.tags.is_empty() {
            self.challenges.push(party.challenge());
        }
        self.tags.push(party.stretch().tags.to_vec());
        self.challenges.push(party.stretch().weight_seed.key);
    }
}

fn prove(channel: &mut dyn Channel, strings: &[Tape; 2]) -> Result<View> {
    let lengths = Lengths { tape: strings[0].len(), supplement: strings[1].len() };
    let (mut macs, mut view) = (prover(channel, lengths)?, View::default());
    for string in strings {
        macs.advance(channel, string)?;
        view.note(&*macs);
    }
    macs.finish(channel, &answer())?;
    Ok(view)
}

fn verifier_with(channel: &mut dyn Channel, lengths: Lengths, delta: Gf128) -> Result<Box<dyn Keys>> {
    let mut opening = DeltaOpening::random();
    opening.delta = delta;
    Ok(Box::new(Verifier::start(channel, lengths, opening)?))
}

fn verify(channel: &mut dyn Channel, mut keys: Box<dyn Keys>) -> Result<(View, Answer)> {
    let mut view = View::default();
    for _ in 0..2 {
        keys.advance(channel)?;
        view.note(&*keys);
    }
    Ok((view, keys.finish(channel)?))
}

pub fn correlated(string: &Tape, macs: &[Gf128], keys: &[Gf128], delta: Gf128) -> bool {
    let offset = |index| delta & Gf128::new(string.window(index).into()).low_bit_mask();
    let holds = |index: u64| macs[index as usize] + keys[index as usize] == offset(index);
    [macs, keys].iter().all(|tags| tags.len() as u64 == string.len()) && (0..string.len()).all(holds)
}
