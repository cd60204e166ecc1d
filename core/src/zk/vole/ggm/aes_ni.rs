//! One level of a forest in one pass over its nodes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::array::from_fn;
use std::hint::black_box;

use bytemuck::{cast_slice_mut, must_cast, must_cast_ref};

use crate::zk::field::Gf128;
use crate::zk::tally;
use crate::zk::vole::row::{LANES, Row};
use crate::zk::vole::simd::{has_avx2, has_wide_crypto};

/// Two rows, which are enough blocks to keep the AES unit busy. Every level has an even number.
type Tile = [__m256i; LANES];

const ROUND_CONSTANTS: [i32; 10] = [1, 2, 4, 8, 0x10, 0x20, 0x40, 0x80, 0x1b, 0x36];

/// Does nothing on a CPU that lacks the instructions.
pub fn grow(key: Gf128, parents: &mut [Row], hashes: &mut [Row]) -> Option<Row> {
    if !has_avx2() || !is_x86_feature_detected!("aes") {
        return None;
    }
    tally::aes_blocks(parents.len() * LANES);
    let kernel = if has_wide_crypto() { grow_wide_rows } else { grow_rows };
    // SAFETY: the CPU has the features that the chosen function needs.
    Some(must_cast(unsafe { kernel(must_cast(key), cast_slice_mut(parents), cast_slice_mut(hashes)) }))
}

#[target_feature(enable = "avx2,aes,vaes")]
fn grow_wide_rows(key: __m128i, parents: &mut [Tile], hashes: &mut [Tile]) -> [__m256i; 2] {
    let keys = round_keys(key);
    let [first_key, middle_keys @ .., last_key]: [__m256i; 11] =
        from_fn(|round| _mm256_broadcastsi128_si256(keys[round]));
    let mut sums = [_mm256_setzero_si256(); 2];
    for (parents, hashes) in parents.iter_mut().zip(hashes) {
        let mixed: Tile = from_fn(|pair| sigma(parents[pair]));
        let mut states: Tile = from_fn(|pair| _mm256_xor_si256(mixed[pair], first_key));
        for key in middle_keys {
            states = from_fn(|pair| _mm256_aesenc_epi128(states[pair], key));
        }
        for pair in 0..LANES {
            let hash = _mm256_aesenclast_epi128(states[pair], _mm256_xor_si256(last_key, mixed[pair]));
            (hashes[pair], parents[pair]) = (hash, _mm256_xor_si256(parents[pair], hash));
            sums[pair % 2] = _mm256_xor_si256(sums[pair % 2], hash);
        }
    }
    sums
}

#[target_feature(enable = "avx2,aes")]
fn grow_rows(key: __m128i, parents: &mut [Tile], hashes: &mut [Tile]) -> [__m256i; 2] {
    let [first_key, middle_keys @ .., last_key] = round_keys(key);
    // Unrolled, the rounds would be reordered to run on two blocks at a time.
    let middle_keys = black_box(&middle_keys[..]);
    let mut sums = [_mm256_setzero_si256(); 2];
    for (parents, hashes) in parents.iter_mut().zip(hashes) {
        *hashes = from_fn(|pair| sigma(parents[pair]));
        let mixed: &[__m128i; 2 * LANES] = must_cast_ref(hashes);
        let mut states: [__m128i; 2 * LANES] = from_fn(|block| _mm_xor_si128(mixed[block], first_key));
        for &key in middle_keys {
            states = from_fn(|block| _mm_aesenc_si128(states[block], key));
        }
        for pair in 0..LANES {
            let low = _mm_aesenclast_si128(states[2 * pair], last_key);
            let high = _mm_aesenclast_si128(states[2 * pair + 1], last_key);
            let hash = _mm256_xor_si256(_mm256_set_m128i(high, low), hashes[pair]);
            (hashes[pair], parents[pair]) = (hash, _mm256_xor_si256(parents[pair], hash));
            sums[pair % 2] = _mm256_xor_si256(sums[pair % 2], hash);
        }
    }
    sums
}

#[inline]
#[target_feature(enable = "avx2")]
fn sigma(nodes: __m256i) -> __m256i {
    let high_halves = _mm256_blend_epi32::<0b0101_0101>(nodes, _mm256_setzero_si256());
    _mm256_xor_si256(_mm256_shuffle_epi32::<0b10_11_00_01>(nodes), high_halves)
}

/// AES-128's key schedule. On four equal columns, the last round is the S-box alone, and faster than the
/// instruction made for this.
#[inline]
#[target_feature(enable = "avx2,aes")]
fn round_keys(key: __m128i) -> [__m128i; 11] {
    let mut keys = [key; 11];
    for (round, constant) in ROUND_CONSTANTS.into_iter().enumerate() {
        let key = keys[round];
        let rotated_last_word = _mm_shuffle_epi8(key, _mm_set1_epi32(0x0c0f_0e0d));
        let substituted = _mm_aesenclast_si128(rotated_last_word, _mm_set1_epi32(constant));
        let pairs = _mm_xor_si128(key, _mm_slli_si128::<4>(key));
        keys[round + 1] = _mm_xor_si128(_mm_xor_si128(pairs, _mm_slli_si128::<8>(pairs)), substituted);
    }
    keys
}
