//! The verifier.

use zeroize::Zeroizing;

use super::Tag;
use super::correlations::Correlations;
use super::stream::{Party, Segment, Stream};
use crate::v1::backend::{Backend, Check, Counter, MAX_DEGREE, Stage, Tape};
use crate::v1::vole::VerifierVole;
use crate::zk::field::{self, Gf128, Multiplier, with_multiplier};
use crate::zk::{Channel, Error, Phase, Result};

struct Keys<V> {
    vole: V,
    /// The keys of the constant bits 0 and 1.
    constants: Zeroizing<[Gf128; 2]>,
    /// For the current segment, each committed bit plus its correlation's random bit.
    corrections: Tape,
}

impl<V: Correlations> Party for Keys<V> {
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
        const NAME: &str = "witness commitment";
        let mut bytes = Vec::with_capacity(segment.bits.div_ceil(8));
        for bits in segment.messages() {
            bytes.extend_from_slice(&channel.receive_exact(bits.len().div_ceil(8), NAME)?);
        }
        self.corrections = Tape::from_bits(&bytes, segment.bits as u64).ok_or(Error::Malformed(NAME))?;
        challenges.fill_with(|| Gf128::new(rand::random()));
        channel.send(challenges.iter().flat_map(|challenge| challenge.to_bytes()).collect())
    }

    #[inline]
    fn committed(&self, segment: &Segment, offset: usize, tags: &mut [Tag]) {
        let keys = &self.vole.tags()[segment.in_batch + offset..][..tags.len()];
        let mut corrections = self.corrections.window(offset as u64);
        for (tag, &key) in tags.iter_mut().zip(keys) {
            // Corrections are public, so they may index.
            *tag = Tag((key & Tag::HIGH_BITS) + self.constants[(corrections & 1) as usize]);
            corrections >>= 1;
        }
    }

    fn random(&self, in_batch: usize, tags: &mut [Tag; 128]) {
        for (tag, &key) in tags.iter_mut().zip(&self.vole.tags()[in_batch..in_batch + 128]) {
            *tag = Tag(key & Tag::HIGH_BITS);
        }
    }
}

/// Runs a circuit as the verifier. Nothing is established until [`Verifier::finish`] succeeds.
#[must_use]
pub struct Verifier<'a, V = VerifierVole> {
    stream: Stream<'a, Keys<V>>,
    /// Δ^0 to Δ^(MAX_DEGREE − 1).
    powers: Zeroizing<[Gf128; MAX_DEGREE]>,
}

impl<'a> Verifier<'a> {
    /// Sets up VOLE with a fresh Δ and receives the start of the tape. `counts` comes from the same circuit.
    pub fn start(channel: &'a mut dyn Channel, counts: &Counter) -> Result<Self> {
        let vole = VerifierVole::start(channel, counts.total_bits())?;
        let delta = vole.delta();
        Self::start_on(vole, delta, channel, counts)
    }
}

impl<'a, V: Correlations> Verifier<'a, V> {
    pub(super) fn start_on(
        vole: V,
        delta: Gf128,
        channel: &'a mut dyn Channel,
        counts: &Counter,
    ) -> Result<Self> {
        let constants = Zeroizing::new([Gf128::ZERO, delta & Tag::HIGH_BITS]);
        let mut powers = Zeroizing::new([Gf128::ONE; MAX_DEGREE]);
        for exponent in 1..MAX_DEGREE {
            powers[exponent] = powers[exponent - 1] * (constants[1] + Gf128::ONE);
        }
        let stream = Stream::start(channel, Keys { vole, constants, corrections: Tape::default() }, counts)?;
        Ok(Self { stream, powers })
    }

    /// Succeeds only if every constraint held.
    pub fn finish(mut self) -> Result<()> {
        self.stream.masks(|sum, slot, tags| sum[slot] += field::pack(Tag::elements(tags)))?;
        let message =
            self.stream.channel.receive_exact(MAX_DEGREE * Gf128::BYTES, "constraint polynomial")?;
        let claimed: Vec<_> = message.as_chunks().0.iter().copied().map(Gf128::from_bytes).collect();
        let expected = field::inner_product(self.stream.batch.settle(), &*self.powers);
        if field::inner_product(&claimed, &*self.powers) == expected {
            Ok(())
        } else {
            Err(Error::CheckFailed("constraint check"))
        }
    }

    /// Adds a constraint of `degree` that evaluates to `key`.
    #[inline(always)]
    fn add(&mut self, m: impl Multiplier, degree: usize, key: Gf128) {
        let (weight, slots) = self.stream.batch.next(degree);
        slots[0] += m.wide(key, weight);
    }
}

impl<V: Correlations> Backend for Verifier<'_, V> {
    type Bit = Tag;
    type Wire = Gf128;

    #[inline]
    fn bit(&self, value: bool) -> Tag {
        Tag(self.stream.party.constants[usize::from(value)])
    }

    #[inline]
    fn constant(&self, value: Gf128) -> Gf128 {
        value * self.powers[1]
    }

    #[inline]
    fn pack(&self, bits: &[Tag]) -> Gf128 {
        field::pack(Tag::elements(bits))
    }

    #[inline]
    fn scale(&self, wire: Gf128, by: Gf128) -> Gf128 {
        wire * by
    }

    #[inline]
    fn commit(&mut self, bits: &mut [Tag], _: impl FnOnce() -> u128) -> Result<()> {
        self.stream.commit(Stage::Taped, bits)
    }

    #[inline]
    fn peek(_: &[Tag]) -> u128 {
        0
    }

    #[inline]
    fn peek_wire(_: Gf128) -> u128 {
        0
    }

    #[inline]
    fn assert_zero(&mut self, _: Check, wire: Gf128) {
        with_multiplier!(|m| self.add(m, 1, wire));
    }

    #[inline]
    fn assert_zero_if(&mut self, _: Check, condition: Tag, wire: Gf128) {
        with_multiplier!(|m| self.add(m, 2, m.mul(condition.0, wire)));
    }

    #[inline]
    fn assert_nested(&mut self, _: Check, start: Tag, links: &[(Tag, Tag)]) {
        with_multiplier!(|m| {
            let mut key = start.0;
            for (&(times, plus), &lift) in links.iter().zip(&self.powers[1..=links.len()]) {
                key = m.reduce(m.wide(key, times.0) + m.wide(plus.0, lift));
            }
            self.add(m, links.len() + 1, key);
        });
    }

    fn assert_product(&mut self, _: Check, factors: &[Gf128], gated: &[(Tag, Gf128)], product: Gf128) {
        let degree = factors.len() + 2 * gated.len();
        with_multiplier!(|m| {
            let gated = gated.iter().map(|&(bit, wire)| self.powers[2] + m.mul(bit.0, wire));
            let key = field::product(m, factors.iter().copied().chain(gated));
            self.add(m, degree, key + m.mul(product, self.powers[degree - 1]));
        });
    }

    fn challenge(&mut self) -> Result<Gf128> {
        self.stream.challenge()
    }

    fn supply(&mut self, _: impl FnOnce(&mut Tape)) -> Result<()> {
        self.stream.begin_supplied().map(drop)
    }

    fn commit_supplied(&mut self) -> Result<Gf128> {
        let mut bits = [Tag::default(); 128];
        self.stream.commit(Stage::Supplied, &mut bits)?;
        Ok(self.pack(&bits))
    }

    fn enter(&mut self, phase: Phase) {
        self.stream.enter(phase);
    }
}
