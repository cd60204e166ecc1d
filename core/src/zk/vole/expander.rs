//! The small-field VOLE of Roy, "SoftSpokenOT" (CRYPTO 2022).
//!
//! Each seed x of a group expands to a bit string r_x. The prover has u = Σ r_x and, for each bit b of the
//! group, the column v_b = Σ x_b·r_x. The verifier has Σ (x_b + Δ_b)·r_x = v_b + Δ_b·u, in which the seed that
//! it lacks counts zero times.

use std::array::from_fn;
use std::ops::Range;

use super::buffer::Buffer;
use super::columns::{CHUNK_BLOCKS, Grouping};
use super::prg::{Cipher, counters};
use super::row::{LANES, Row};
use super::simd::vectorised;
use crate::zk::field::Gf128;

/// The key schedules of a party's seeds, of which each group has 2^depth places.
pub struct Generators {
    pub grouping: Grouping,
    ciphers: Vec<Cipher>,
    first_leaf: usize,
}

impl Generators {
    /// The prover's, from seeds in the order of their numbers.
    pub fn all(grouping: Grouping, seeds: &[Gf128]) -> Self {
        Self { grouping, ciphers: seeds.iter().map(|&seed| Cipher::new(seed)).collect(), first_leaf: 0 }
    }

    /// The verifier's, from seeds in the order of their numbers XOR Δ. No column includes a group's first.
    pub fn all_but_first(grouping: Grouping, seeds: &[Gf128]) -> Self {
        Self { first_leaf: 1, ..Self::all(grouping, seeds) }
    }
}

/// One thread's room for expanding.
pub struct Expander<'a> {
    generators: &'a Generators,
    /// Added to every counter.
    nonce: Gf128,
    counters: [Gf128; CHUNK_BLOCKS],
    strings: Buffer,
}

impl<'a> Expander<'a> {
    pub fn new(generators: &'a Generators, nonce: Gf128) -> Self {
        let strings = Buffer::zeroed(CHUNK_BLOCKS << generators.grouping.depth);
        Self { generators, nonce, counters: [Gf128::ZERO; CHUNK_BLOCKS], strings }
    }

    /// Writes one chunk of a group's columns, which lie `stride` rows apart. Returns the prover's u.
    pub fn expand(
        &mut self,
        group: usize,
        chunk: &Range<usize>,
        columns: &mut [Row],
        stride: usize,
    ) -> &mut [Row] {
        let Generators { grouping, ciphers, first_leaf } = self.generators;
        let (bits, width) = (grouping.bits(group), chunk.len() / LANES);
        let inputs = &mut self.counters[..chunk.len()];
        counters(group, chunk.start, inputs);
        inputs.iter_mut().for_each(|input| *input += self.nonce);
        let strings = self.strings.chunks_exact_mut(chunk.len()).take(1 << bits.len());
        for (cipher, string) in ciphers[group << grouping.depth..].iter().zip(strings).skip(*first_leaf) {
            cipher.encrypt_into(inputs, string);
        }
        let strings = self.strings.rows_mut();
        for bit in bits.clone().step_by(3) {
            let (strings, columns) =
                (&mut strings[..width << (bits.end - bit)], &mut columns[bit * stride..]);
            match bits.end - bit {
                1 => fold::<2>(strings, width, columns, stride),
                2 => fold::<4>(strings, width, columns, stride),
                _ => fold::<8>(strings, width, columns, stride),
            }
        }
        &mut strings[..width]
    }
}

/// Writes the columns of the lowest log₂ `RUN` bits of the strings' numbers, and leaves the sum of each `RUN`
/// strings at the front, for the higher bits. A run is as much as the registers hold.
fn fold<const RUN: usize>(strings: &mut [Row], width: usize, columns: &mut [Row], stride: usize) {
    vectorised(
        #[inline(always)]
        || {
            for run in 0..strings.len() / (RUN * width) {
                for offset in 0..width {
                    let mut rows: [Row; RUN] =
                        from_fn(|string| strings[(run * RUN + string) * width + offset]);
                    // The strings with the top bit set sum to its column, and then fold onto the others.
                    for level in (0..RUN.ilog2() as usize).rev() {
                        let column = &mut columns[level * stride + offset];
                        let mut sum = if run == 0 { Row::default() } else { *column };
                        for string in 0..1 << level {
                            let row = rows[string + (1 << level)];
                            rows[string] ^= row;
                            sum ^= row;
                        }
                        *column = sum;
                    }
                    strings[run * width + offset] = rows[0];
                }
            }
        },
    );
}
