//! Expands a run of seeds one tile at a time, so that the sums and stores overlap with the next tile's AES.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

use bytemuck::{cast_slice, cast_slice_mut, must_cast};

use super::target::Target;
use crate::zk::field::Gf128;
use crate::zk::tally;
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::row::{LANES, Row};
use crate::zk::vole::simd::{has_avx2, has_wide_crypto};

pub const ROUNDS: usize = 10;

pub type Schedule = [__m128i; ROUNDS + 1];

/// Exists only if the CPU has AES-NI and AVX2.
pub struct Schedules(Buffer);

impl Schedules {
    pub fn new(seeds: &[Gf128]) -> Option<Self> {
        (has_avx2() && is_x86_feature_detected!("aes")).then(|| {
            let mut keys = Buffer::zeroed(seeds.len() * (ROUNDS + 1));
            for (keys, &seed) in cast_slice_mut(&mut keys).iter_mut().zip(seeds) {
                // SAFETY: the CPU has both features that the function needs.
                *keys = unsafe { schedule(must_cast(seed)) };
            }
            Self(keys)
        })
    }

    pub fn starting_at(&self, seed: usize) -> &[Schedule] {
        &cast_slice(&self.0)[seed..]
    }

    /// `inputs` are the first counter and the nonce. `skipped`, 0 or 1, is how many seeds need not be expanded,
    /// since no column includes them.
    pub(super) fn expand_run(
        &self,
        first_seed: usize,
        skipped: usize,
        inputs: [Gf128; 2],
        target: Target,
        sums: &mut [Gf128],
    ) {
        tally::aes_blocks(sums.len() * ((1 << target.bits.len()) - skipped));
        let kernel = match (target.bits.len(), skipped) {
            (1, _) if has_wide_crypto() => expand_wide_run::<2, 2>,
            (2, _) if has_wide_crypto() => expand_wide_run::<4, 4>,
            _ if has_wide_crypto() => expand_wide_run::<8, 4>,
            (1, 0) => expand_run::<2, 0>,
            (1, _) => expand_run::<2, 1>,
            (2, 0) => expand_run::<4, 0>,
            (2, _) => expand_run::<4, 1>,
            (_, 0) => expand_run::<8, 0>,
            (_, _) => expand_run::<8, 1>,
        };
        // SAFETY: `self` exists only if the CPU has AES-NI and AVX2, and a wide kernel is chosen only if it has VAES.
        unsafe { kernel(self.starting_at(first_seed), must_cast(inputs), target, sums) }
    }
}

#[target_feature(enable = "aes,avx2")]
fn expand_run<const RUN: usize, const SKIPPED: usize>(
    schedules: &[Schedule],
    [mut counter, nonce]: [__m128i; 2],
    mut target: Target,
    sums: &mut [Gf128],
) {
    for (tile, sums) in sums.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        // Otherwise the compiler copies all round keys to the stack, where they are not wiped.
        let schedules = std::hint::black_box(schedules.first_chunk::<RUN>().expect("a run has its seeds"));
        let mut inputs = [nonce; LANES];
        for input in &mut inputs {
            *input = _mm_xor_si128(*input, counter);
            counter = _mm_add_epi64(counter, _mm_set_epi64x(0, 1));
        }
        let mut rows = [Row::default(); RUN];
        for (row, keys) in rows[SKIPPED..].iter_mut().zip(&schedules[SKIPPED..]) {
            *row = must_cast(encrypt(keys, inputs));
        }
        *sums = must_cast(target.add(tile, rows.each_ref()));
    }
}

/// It works on `AT_ONCE` seeds together, to keep the AES units busy.
#[target_feature(enable = "aes,avx2,vaes")]
fn expand_wide_run<const RUN: usize, const AT_ONCE: usize>(
    schedules: &[Schedule],
    [counter, nonce]: [__m128i; 2],
    mut target: Target,
    sums: &mut [Gf128],
) {
    let nonce = _mm256_broadcastsi128_si256(nonce);
    let mut counters = _mm256_add_epi64(_mm256_broadcastsi128_si256(counter), _mm256_set_epi64x(0, 1, 0, 0));
    for (tile, sums) in sums.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let schedules = std::hint::black_box(schedules.first_chunk::<RUN>().expect("a run has its seeds"));
        let mut inputs = [nonce; 2];
        for input in &mut inputs {
            *input = _mm256_xor_si256(*input, counters);
            counters = _mm256_add_epi64(counters, _mm256_set_epi64x(0, 2, 0, 2));
        }
        let mut states = [inputs; RUN];
        for (states, keys) in states.as_chunks_mut::<AT_ONCE>().0.iter_mut().zip(schedules.as_chunks().0) {
            encrypt_wide(keys, states);
        }
        let rows: [Row; RUN] = std::array::from_fn(|seed| must_cast(states[seed]));
        *sums = must_cast(target.add(tile, rows.each_ref()));
    }
}

#[inline]
#[target_feature(enable = "aes,avx2,vaes")]
fn encrypt_wide<const SEEDS: usize>(keys: &[Schedule; SEEDS], states: &mut [[__m256i; 2]; SEEDS]) {
    macro_rules! round {
        ($instruction:ident, $round:expr) => {
            for seed in 0..SEEDS {
                let key = _mm256_broadcastsi128_si256(keys[seed][$round]);
                states[seed] = [$instruction(states[seed][0], key), $instruction(states[seed][1], key)];
            }
        };
    }
    round!(_mm256_xor_si256, 0);
    // Unrolled, the rounds would be reordered to run on one seed at a time.
    #[expect(clippy::needless_range_loop, reason = "it indexes each seed's keys")]
    for round in 1..std::hint::black_box(ROUNDS).min(ROUNDS) {
        round!(_mm256_aesenc_epi128, round);
    }
    round!(_mm256_aesenclast_epi128, ROUNDS);
}

#[inline]
#[target_feature(enable = "aes,avx2")]
fn encrypt(keys: &Schedule, mut blocks: [__m128i; LANES]) -> [__m128i; LANES] {
    blocks.iter_mut().for_each(|block| *block = _mm_xor_si128(*block, keys[0]));
    for &key in &keys[1..ROUNDS] {
        blocks.iter_mut().for_each(|block| *block = _mm_aesenc_si128(*block, key));
    }
    blocks.iter_mut().for_each(|block| *block = _mm_aesenclast_si128(*block, keys[ROUNDS]));
    blocks
}

/// FIPS 197's key expansion.
#[target_feature(enable = "aes,avx2")]
fn schedule(key: __m128i) -> Schedule {
    let (mut keys, mut constant) = ([key; ROUNDS + 1], 1);
    for round in 1..=ROUNDS {
        let last = keys[round - 1];
        let substituted = _mm_shuffle_epi32::<0xff>(_mm_aeskeygenassist_si128::<0>(last));
        let pairs = _mm_xor_si128(last, _mm_slli_si128::<4>(last));
        let prefixes = _mm_xor_si128(pairs, _mm_slli_si128::<8>(pairs));
        keys[round] = _mm_xor_si128(_mm_xor_si128(prefixes, must_cast([constant; 4])), substituted);
        constant = (constant << 1) ^ ((constant >> 7) * 0x11b_u32);
    }
    keys
}
