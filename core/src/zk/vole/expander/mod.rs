//! The small-field VOLE of Roy, "SoftSpokenOT" (CRYPTO 2022).
//!
//! Each seed x of a group expands to a bit string r_x. The prover has u = Σ r_x and, for each bit b of the
//! group, the column v_b = Σ x_b·r_x. The verifier has Σ (x_b + Δ_b)·r_x = v_b + Δ_b·u, in which the seed that
//! it lacks counts zero times.
//!
//! Block i of r_x is the AES of (i, group) + nonce under the key x.

#[cfg(target_arch = "x86_64")]
mod aes_ni;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod target;

use self::target::{RUN_BITS, Target};
use super::buffer::Buffer;
use super::columns::{CHUNK_BLOCKS, Grouping, Tile};
use super::prg::{Cipher, counters};
use super::row::{LANES, Row};
use super::simd::prefetch;
use crate::zk::field::Gf128;

/// The key schedules of a party's seeds, of which each group has 2^depth places.
pub struct Generators {
    pub grouping: Grouping,
    schedules: Schedules,
    lacks_first: bool,
}

enum Schedules {
    Ciphers(Vec<Cipher>),
    #[cfg(target_arch = "x86_64")]
    AesNi(aes_ni::Schedules),
}

impl Schedules {
    fn new(seeds: &[Gf128]) -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(schedules) = aes_ni::Schedules::new(seeds) {
            return Self::AesNi(schedules);
        }
        Self::Ciphers(seeds.iter().map(|&seed| Cipher::new(seed)).collect())
    }
}

impl Generators {
    /// The prover's, from seeds in the order of their numbers.
    pub fn all(grouping: Grouping, seeds: &[Gf128]) -> Self {
        Self { grouping, schedules: Schedules::new(seeds), lacks_first: false }
    }

    /// The verifier's, from seeds in the order of their numbers XOR Δ. No column includes a group's first.
    pub fn all_but_first(grouping: Grouping, seeds: &[Gf128]) -> Self {
        Self { lacks_first: true, ..Self::all(grouping, seeds) }
    }
}

/// One thread's room for expanding.
pub struct Expander<'a> {
    generators: &'a Generators,
    nonce: Gf128,
    counters: [Gf128; CHUNK_BLOCKS],
    /// The sum of each run, and then one run of strings.
    strings: Buffer,
}

impl<'a> Expander<'a> {
    pub fn new(generators: &'a Generators, nonce: Gf128) -> Self {
        let runs = 1 << generators.grouping.depth.saturating_sub(RUN_BITS);
        let strings = Buffer::zeroed((runs + (1 << RUN_BITS)) * CHUNK_BLOCKS);
        Self { generators, nonce, counters: [Gf128::ZERO; CHUNK_BLOCKS], strings }
    }

    /// Writes a group's columns, from block `start` on, into at most a chunk of tiles. Returns the prover's u.
    pub fn expand(&mut self, group: usize, start: usize, tiles: &mut [Tile]) -> &mut [Row] {
        self.expand_corrected(group, start, tiles, &[], Gf128::ZERO);
        &mut self.strings.rows_mut()[..tiles.len()]
    }

    /// Also adds `correction`, which is as long as a column, to the columns whose bit of Δ is set.
    pub fn expand_corrected(
        &mut self,
        group: usize,
        start: usize,
        tiles: &mut [Tile],
        correction: &[u8],
        delta: Gf128,
    ) {
        let bits = self.generators.grouping.bits(group);
        #[cfg(target_arch = "x86_64")]
        if let Generators { grouping, schedules: Schedules::AesNi(schedules), lacks_first } = self.generators
            && bits.len() == avx512::DEPTH
        {
            let inputs = [Gf128::new((group as u128) << 64 | start as u128), self.nonce];
            let masks = std::array::from_fn(|bit| super::row::bit_mask(delta, bits.start + bit));
            let columns = avx512::Columns { tiles, first: bits.start, correction, masks };
            let keys = schedules.starting_at(group << grouping.depth);
            if avx512::expand(keys, inputs, columns, self.strings.rows_mut()) {
                let seeds = (1 << avx512::DEPTH) - usize::from(*lacks_first);
                return crate::zk::tally::aes_blocks(tiles.len() * LANES * seeds);
            }
        }
        for low in bits.clone().step_by(RUN_BITS) {
            let high = bits.end.min(low + RUN_BITS);
            for run in 0..1 << (bits.end - high) {
                let target = Target::new(tiles, low..high, run, correction, delta);
                if low == bits.start {
                    self.expand_run(group, start, target);
                } else {
                    target.fold(self.strings.rows_mut(), run << (high - low));
                }
            }
        }
    }

    fn expand_run(&mut self, group: usize, start: usize, target: Target) {
        let Generators { grouping, schedules, lacks_first } = self.generators;
        let (length, leaves) = (target.tiles.len() * LANES, 1 << target.bits.len());
        let first_seed = (group << grouping.depth) + target.run * leaves;
        let skipped = usize::from(*lacks_first && target.run == 0);
        match schedules {
            #[cfg(target_arch = "x86_64")]
            Schedules::AesNi(schedules) => {
                let input = Gf128::new((group as u128) << 64 | start as u128);
                let sums = &mut self.strings[target.run * length..][..length];
                schedules.expand_run(first_seed, skipped, [input, self.nonce], target, sums);
            }
            Schedules::Ciphers(ciphers) => {
                let inputs = &mut self.counters[..length];
                counters(group, start, inputs);
                inputs.iter_mut().for_each(|input| *input += self.nonce);
                let first_string = self.strings.len() / CHUNK_BLOCKS - leaves;
                for leaf in skipped..leaves {
                    // The columns' rows lie too far apart for the CPU to see them coming.
                    let tiles = target.tiles.iter().skip(leaf).step_by(leaves);
                    tiles.for_each(|tile| tile[target.bits.clone()].iter().for_each(prefetch));
                    let string = &mut self.strings[(first_string + leaf) * length..][..length];
                    ciphers[first_seed + leaf].encrypt_into(inputs, string);
                }
                target.fold(self.strings.rows_mut(), first_string);
            }
        }
    }
}
