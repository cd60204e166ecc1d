//! The prover. No branch, address or error here depends on the tape's bits.

use std::ops::Add;

use zeroize::Zeroizing;

use super::correlations::ProverCorrelations;
use super::stream::{Party, Segment, Stream};
use super::{Tag, polynomial};
use crate::v1::backend::{Backend, Check, Counter, Stage, Tape, WRONG_SIZE};
use crate::v1::vole::ProverVole;
use crate::zk::field::{self, Gf128, Multiplier, with_multiplier};
use crate::zk::{Channel, Phase, Result};

/// A hidden element as the prover holds it: the polynomial mac + value·Δ.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProverWire {
    pub(super) mac: Gf128,
    pub(super) value: Gf128,
}

impl ProverWire {
    #[inline]
    fn pack(bits: &[Tag]) -> Self {
        Self { mac: field::pack(Tag::elements(bits)), value: field::low_bits(Tag::elements(bits)) }
    }
}

impl zeroize::DefaultIsZeroes for ProverWire {}

impl Add for ProverWire {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { mac: self.mac + other.mac, value: self.value + other.value }
    }
}

struct Witness<'a, V> {
    vole: V,
    taped: &'a Tape,
    supplied: Option<Tape>,
}

impl<V> Witness<'_, V> {
    #[inline]
    fn current(&self) -> &Tape {
        self.supplied.as_ref().unwrap_or(self.taped)
    }
}

#[inline]
fn tag(macs: &[Gf128], mut values: u64, tags: &mut [Tag]) {
    for (tag, &mac) in tags.iter_mut().zip(macs) {
        *tag = Tag((mac & Tag::HIGH_BITS) + Gf128::new((values & 1).into()));
        values >>= 1;
    }
}

impl<V: ProverCorrelations> Party for Witness<'_, V> {
    type Vole = V;

    fn vole(&mut self) -> &mut V {
        &mut self.vole
    }

    fn exchange(
        &mut self,
        channel: &mut dyn Channel,
        segment: &Segment,
        challenges: &mut [Gf128],
    ) -> Result<()> {
        let pads = &self.vole.bits()[segment.in_batch / 64..];
        for bits in segment.messages() {
            let mut message = Vec::with_capacity(bits.len().div_ceil(64) * 8);
            for at in bits.clone().step_by(64) {
                let word = self.current().window(segment.in_phase + at as u64) ^ pads[at / 64];
                message.extend((word & (u64::MAX >> (64 - (bits.end - at).min(64)))).to_le_bytes());
            }
            message.truncate(bits.len().div_ceil(8));
            channel.send(message)?;
        }
        let answer = channel.receive_exact(Gf128::BYTES * challenges.len(), "challenge")?;
        for (challenge, &bytes) in challenges.iter_mut().zip(answer.as_chunks().0) {
            *challenge = Gf128::from_bytes(bytes);
        }
        Ok(())
    }

    #[inline]
    fn committed(&self, segment: &Segment, offset: usize, tags: &mut [Tag]) {
        let macs = &self.vole.tags()[segment.in_batch + offset..][..tags.len()];
        tag(macs, self.current().window(segment.in_phase + offset as u64), tags);
    }

    fn random(&self, in_batch: usize, tags: &mut [Tag; 128]) {
        for (at, half) in (in_batch..).step_by(64).zip(tags.chunks_mut(64)) {
            tag(&self.vole.tags()[at..at + 64], self.vole.bits()[at / 64], half);
        }
    }
}

/// Runs a circuit as the prover. It never looks at whether a constraint holds.
pub struct Prover<'a, V = ProverVole> {
    stream: Stream<'a, Witness<'a, V>>,
    scratch: Zeroizing<[Gf128; polynomial::SCRATCH]>,
}

impl<'a> Prover<'a> {
    /// Sets up VOLE and commits the start of `tape`. `counts` comes from the same circuit.
    pub fn start(channel: &'a mut dyn Channel, tape: &'a Tape, counts: &Counter) -> Result<Self> {
        let vole = ProverVole::start(channel, counts.total_bits())?;
        Self::start_on(vole, channel, tape, counts)
    }
}

impl<'a, V: ProverCorrelations> Prover<'a, V> {
    pub(super) fn start_on(
        vole: V,
        channel: &'a mut dyn Channel,
        tape: &'a Tape,
        counts: &Counter,
    ) -> Result<Self> {
        if tape.len() != counts.taped_bits() {
            return Err(WRONG_SIZE);
        }
        let stream = Stream::start(channel, Witness { vole, taped: tape, supplied: None }, counts)?;
        Ok(Self { stream, scratch: Zeroizing::new([Gf128::ZERO; polynomial::SCRATCH]) })
    }

    /// Sends the masked sum of all constraints.
    pub fn finish(mut self) -> Result<()> {
        self.stream.masks(|sum, slot, tags| {
            let mask = ProverWire::pack(tags);
            sum[slot] += mask.mac;
            sum[slot + 1] += mask.value;
        })?;
        let message = self.stream.batch.settle().iter().flat_map(|coefficient| coefficient.to_bytes());
        self.stream.channel.send(message.collect())
    }

    /// Adds the constraint whose `degree` coefficients below the top one are in the scratch space.
    #[inline(always)]
    fn add_expanded(&mut self, m: impl Multiplier, degree: usize) {
        let (weight, slots) = self.stream.batch.next(degree);
        for (slot, &coefficient) in slots.iter_mut().zip(self.scratch.iter()) {
            *slot += m.wide(coefficient, weight);
        }
    }

    #[inline(never)]
    fn assert_long_nested(&mut self, start: Tag, links: &[(Tag, Tag)]) {
        with_multiplier!(|m| {
            polynomial::nested(m, start, links, &mut *self.scratch);
            self.add_expanded(m, links.len() + 1);
        });
    }
}

impl<V: ProverCorrelations> Backend for Prover<'_, V> {
    type Bit = Tag;
    type Wire = ProverWire;

    #[inline]
    fn bit(&self, value: bool) -> Tag {
        Tag(Gf128::new(value.into()))
    }

    #[inline]
    fn constant(&self, value: Gf128) -> ProverWire {
        ProverWire { mac: Gf128::ZERO, value }
    }

    #[inline]
    fn pack(&self, bits: &[Tag]) -> ProverWire {
        ProverWire::pack(bits)
    }

    #[inline]
    fn scale(&self, wire: ProverWire, by: Gf128) -> ProverWire {
        with_multiplier!(|m| ProverWire { mac: m.mul(wire.mac, by), value: m.mul(wire.value, by) })
    }

    #[inline]
    fn commit(&mut self, bits: &mut [Tag], _: impl FnOnce() -> u128) -> Result<()> {
        self.stream.commit(Stage::Taped, bits)
    }

    #[inline]
    fn peek(bits: &[Tag]) -> u128 {
        field::low_bits(Tag::elements(bits)).to_u128()
    }

    #[inline]
    fn peek_wire(wire: ProverWire) -> u128 {
        wire.value.to_u128()
    }

    #[inline]
    fn assert_zero(&mut self, _: Check, wire: ProverWire) {
        let (weight, slots) = self.stream.batch.next(1);
        slots[0] += with_multiplier!(|m| m.wide(wire.mac, weight));
    }

    #[inline]
    fn assert_zero_if(&mut self, _: Check, Tag(condition): Tag, wire: ProverWire) {
        let (weight, slots) = self.stream.batch.next(2);
        with_multiplier!(|m| {
            let weighted = m.mul(condition, weight);
            slots[0] += m.wide(wire.mac, weighted);
            slots[1] += m.wide(wire.value, weighted) + m.wide(wire.mac & condition.low_bit_mask(), weight);
        });
    }

    #[inline]
    fn assert_nested(&mut self, _: Check, start: Tag, links: &[(Tag, Tag)]) {
        let &[(Tag(times), Tag(plus))] = links else { return self.assert_long_nested(start, links) };
        let (weight, slots) = self.stream.batch.next(2);
        let linear = (start.0 & times.low_bit_mask()) + (times & start.0.low_bit_mask()) + plus;
        with_multiplier!(|m| {
            slots[0] += m.wide(m.mul(start.0, times), weight);
            slots[1] += m.wide(linear, weight);
        });
    }

    fn assert_product(
        &mut self,
        _: Check,
        factors: &[ProverWire],
        gated: &[(Tag, ProverWire)],
        product: ProverWire,
    ) {
        with_multiplier!(|m| {
            let degree = polynomial::product(m, factors, gated, &mut *self.scratch) - 1;
            self.scratch[degree - 1] += product.mac;
            self.add_expanded(m, degree);
        });
    }

    fn challenge(&mut self) -> Result<Gf128> {
        self.stream.challenge()
    }

    fn supply(&mut self, elements: impl FnOnce(&mut Tape)) -> Result<()> {
        let bits = self.stream.begin_supplied()?;
        let tape = self.stream.party.supplied.insert(Tape::default());
        elements(tape);
        if tape.len() == bits { Ok(()) } else { Err(WRONG_SIZE) }
    }

    fn commit_supplied(&mut self) -> Result<ProverWire> {
        let mut bits = [Tag::default(); 128];
        self.stream.commit(Stage::Supplied, &mut bits)?;
        Ok(ProverWire::pack(&bits))
    }

    fn enter(&mut self, phase: Phase) {
        self.stream.enter(phase);
    }
}
