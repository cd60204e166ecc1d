//! 128 random OTs on ristretto255, by Canetti, Sarkar and Wang, "Blazing Fast OT for Three-Round UC OT
//! Extension" (PKC 2020): their protocol for random OT with selective failure.
//!
//! The receiver sends B = a·G + choice·T. The sender, with Z = r·G, hashes r·B and r·(B − T) to two pads; the
//! receiver can compute only a·Z. Z depends on nothing, so it goes first and both parties work at once.
//! Points are doubled as they are encoded, because that encoding shares one inversion among many.

use bytemuck::{bytes_of, cast_slice, pod_read_unaligned};
use curve25519_dalek::ristretto::{CompressedRistretto, RistrettoBasepointTable};
use curve25519_dalek::traits::Identity;
use curve25519_dalek::{RistrettoPoint, Scalar};
use subtle::{Choice, ConditionallySelectable};
use zeroize::Zeroizing;

use super::hash::{Digest, hash, require_equal};
use super::row::bit_mask;
use crate::labels;
use crate::zk::field::Gf128;
use crate::zk::{Channel, Error, Result, tally};

pub const COUNT: usize = 128;
/// The sender starts on the first points while the receiver makes the rest.
const POINTS_PER_MESSAGE: usize = 32;
const POINT_BYTES: usize = 32;

pub type PadPairs = Zeroizing<[[Gf128; 2]; COUNT]>;
pub type ChosenPads = Zeroizing<[Gf128; COUNT]>;

/// The sender's debt: nothing that rests on the pads may be used before this is verified.
#[must_use]
pub struct ExpectedAnswer(Zeroizing<Gf128>);

impl ExpectedAnswer {
    pub fn verify(self, channel: &mut dyn Channel) -> Result<()> {
        let answer = channel.receive_exact(size_of::<Gf128>(), "base OT answer")?;
        require_equal(bytes_of(&*self.0), &answer, "base OT receiver check")
    }
}

pub fn send(channel: &mut dyn Channel) -> Result<(PadPairs, ExpectedAnswer)> {
    let secret = Zeroizing::new(random_scalar());
    let key = RistrettoPoint::mul_base(&secret).compress().to_bytes();
    channel.send(key.to_vec())?;

    let seed = channel.receive_exact(size_of::<Digest>(), "base OT seed")?;
    let half_offset = half_offset(&key, &seed);
    let offset = half_offset + half_offset;
    let shared_offset = Zeroizing::new(offset * *secret);
    let mut transcript = [&key, &seed[..]].concat();
    let mut shared = Zeroizing::new(Vec::with_capacity(2 * COUNT));
    for _ in 0..COUNT / POINTS_PER_MESSAGE {
        let message = channel.receive_exact(POINTS_PER_MESSAGE * POINT_BYTES, "list of base OT points")?;
        for encoding in message.chunks_exact(POINT_BYTES) {
            let point = decode(encoding)?;
            if point == offset {
                return Err(BAD_POINT);
            }
            let product = point * *secret;
            shared.extend([product, product - *shared_offset]);
        }
        transcript.extend_from_slice(&message);
    }

    tally::tabled_curve_products(1);
    tally::curve_products(1 + COUNT);

    let session = Session::new(&transcript);
    let shared = Zeroizing::new(RistrettoPoint::double_and_compress_batch(shared.iter()));
    let pads: PadPairs = per_ot(|index| [0, 1].map(|choice| session.pad(index, &shared[2 * index + choice])));

    // The challenge: only a receiver that knows one pad of every pair can find all the first tags.
    let first_tags = per_ot(|index| session.tag(index, pads[index][0]));
    let challenges = per_ot(|index| first_tags[index] + session.tag(index, pads[index][1]));
    let answer = Zeroizing::new(session.answer(&first_tags));
    channel.send([cast_slice(&*challenges), bytes_of(&session.tag(COUNT, *answer))].concat())?;
    Ok((pads, ExpectedAnswer(answer)))
}

/// Bit i of `choices` picks the pad of OT i.
pub fn receive(channel: &mut dyn Channel, choices: Gf128) -> Result<ChosenPads> {
    let key_bytes = channel.receive_exact(POINT_BYTES, "base OT key")?;
    let key = decode(&key_bytes)?;
    let seed: Digest = rand::random();
    channel.send(seed.to_vec())?;

    let half_offset = half_offset(&key_bytes, &seed);
    let mut transcript = [&key_bytes[..], &seed].concat();
    let half_secrets = per_ot(|_| random_scalar());
    for start in (0..COUNT).step_by(POINTS_PER_MESSAGE) {
        let halves: Vec<_> = (start..start + POINTS_PER_MESSAGE)
            .map(|index| {
                let plain = RistrettoPoint::mul_base(&half_secrets[index]);
                let choice = Choice::from((choices.to_u128() >> index) as u8 & 1);
                RistrettoPoint::conditional_select(&plain, &(plain + half_offset), choice)
            })
            .collect();
        let points = RistrettoPoint::double_and_compress_batch(&halves);
        let message: Vec<u8> = points.iter().flat_map(CompressedRistretto::to_bytes).collect();
        transcript.extend_from_slice(&message);
        channel.send(message)?;
    }

    let session = Session::new(&transcript);
    let table = RistrettoBasepointTable::create(&(key + key));
    let shared = per_ot(|index| &half_secrets[index] * &table);
    tally::tabled_curve_products(2 * COUNT);
    let shared = Zeroizing::new(RistrettoPoint::double_and_compress_batch(shared.iter()));
    let pads = per_ot(|index| session.pad(index, &shared[index]));

    let message = channel.receive_exact((COUNT + 1) * size_of::<Gf128>(), "base OT challenge")?;
    let (challenges, proof) = message.split_at(COUNT * size_of::<Gf128>());
    let challenges: [Gf128; COUNT] = pod_read_unaligned(challenges);
    let first_tags =
        per_ot(|index| session.tag(index, pads[index]) + (challenges[index] & bit_mask(choices, index)));
    let answer = session.answer(&first_tags);
    // An answer that the sender does not already know would tell it about the choices.
    require_equal(bytes_of(&session.tag(COUNT, answer)), proof, "base OT sender check")?;
    channel.send(answer.to_bytes().to_vec())?;
    Ok(pads)
}

const BAD_POINT: Error = Error::Malformed("base OT point");

fn decode(encoding: &[u8]) -> Result<RistrettoPoint> {
    let point = CompressedRistretto::from_slice(encoding).ok().and_then(|point| point.decompress());
    point.filter(|point| *point != RistrettoPoint::identity()).ok_or(BAD_POINT)
}

/// T/2, a point whose logarithm nobody knows.
pub fn half_offset(key: &[u8], seed: &[u8]) -> RistrettoPoint {
    RistrettoPoint::from_uniform_bytes(&hash(labels::BASE_OT_POINT, &[key, seed]))
}

fn random_scalar() -> Scalar {
    Scalar::from_bytes_mod_order_wide(&Zeroizing::new(rand::random()))
}

fn per_ot<T: zeroize::Zeroize>(make: impl FnMut(usize) -> T) -> Zeroizing<[T; COUNT]> {
    Zeroizing::new(std::array::from_fn(make))
}

/// The paper's oracles H2, H3 and H4, each bound to every point of the run.
struct Session(Digest);

impl Session {
    fn new(transcript: &[u8]) -> Self {
        Self(hash(labels::BASE_OT_SESSION, &[transcript]))
    }

    fn pad(&self, index: usize, shared: &CompressedRistretto) -> Gf128 {
        hash(labels::BASE_OT_PAD, &[&self.0, &[index as u8], shared.as_bytes()])
    }

    fn tag(&self, index: usize, value: Gf128) -> Gf128 {
        hash(labels::BASE_OT_TAG, &[&self.0, &[index as u8], bytes_of(&value)])
    }

    fn answer(&self, first_tags: &[Gf128; COUNT]) -> Gf128 {
        hash(labels::BASE_OT_ANSWER, &[&self.0, cast_slice(first_tags)])
    }
}
