//! The kernels on tiles against their definitions.

use bytemuck::cast_slice_mut;

use super::kernels::{on_each_path, random};
use super::*;
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::column_hash::ColumnHasher;
use crate::zk::vole::columns::{CHUNK_BLOCKS, COLUMNS, Grouping, tiled_chunks};
use crate::zk::vole::expander::{Expander, Generators};
use crate::zk::vole::hash::{Digest, hash};
use crate::zk::vole::prg::Cipher;
use crate::zk::vole::row::LANES;
use crate::zk::vole::transpose::transpose;

fn random_tiles(blocks: usize) -> Buffer {
    let mut tiles = Buffer::zeroed(blocks * COLUMNS);
    tiles.copy_from_slice(&random(blocks * COLUMNS, 10));
    tiles
}

fn block_of(tiles: &[Gf128], column: usize, block: usize) -> Gf128 {
    tiles[(block / LANES * COLUMNS + column) * LANES + block % LANES]
}

#[test]
fn transposition_moves_every_bit_on_each_path() {
    on_each_path(|| {
        let (columns, mut rows) = (random_tiles(8), random_tiles(8));
        transpose(cast_slice_mut(&mut rows));
        for (row, column) in (0..rows.len()).flat_map(|row| (0..128).map(move |column| (row, column))) {
            assert_eq!(
                bit_mask(rows[row], column),
                bit_mask(block_of(&columns, column, row / 128), row % 128)
            );
        }
    });
}

#[test]
fn expansion_sums_each_seeds_stream_into_the_columns_of_its_bits_on_each_path() {
    const START: usize = 252;
    const BLOCKS: usize = 8;
    let nonce = blocks(15)();
    on_each_path(|| {
        for (grouping, lacks_first) in (1..=8).map(Grouping::covering).flat_map(|g| [(g, false), (g, true)]) {
            let seeds = random(grouping.count << grouping.depth, 16);
            let generators =
                if lacks_first { Generators::all_but_first } else { Generators::all }(grouping, &seeds);
            let (mut expander, mut tiles) = (Expander::new(&generators, nonce), random_tiles(BLOCKS));
            for group in [0, 1, grouping.count - 1] {
                let sum: Vec<Gf128> =
                    cast_slice_mut(expander.expand(group, START, cast_slice_mut(&mut tiles))).to_vec();
                let bits = grouping.bits(group);
                for (block, &sum) in sum.iter().enumerate() {
                    let stream = |leaf: usize| {
                        let mut input = [Gf128::new((group as u128) << 64 | (START + block) as u128) + nonce];
                        Cipher::new(seeds[(group << grouping.depth) + leaf]).encrypt(&mut input);
                        input[0]
                    };
                    let leaves = 0..1 << bits.len();
                    assert!(lacks_first || sum == leaves.clone().map(stream).sum());
                    for (level, column) in bits.clone().enumerate() {
                        let included = leaves.clone().filter(|leaf| leaf >> level & 1 == 1);
                        assert_eq!(block_of(&tiles, column, block), included.map(stream).sum());
                    }
                }
            }
        }
    });
}

#[test]
fn each_column_is_hashed_alone_and_its_last_block_weighs_one_on_each_path() {
    const BLOCKS: usize = CHUNK_BLOCKS + 8;
    let (seed, columns) = (blocks(17)(), random_tiles(BLOCKS));
    let mut weights = [Gf128::ONE; BLOCKS];
    Cipher::new(seed).fill(0, 0, &mut weights[..BLOCKS - 1]);
    let by_definition =
        |column| (0..BLOCKS).map(|block| weights[block] * block_of(&columns, column, block)).sum();
    let expected: Vec<Gf128> = (0..COLUMNS).map(by_definition).collect();
    on_each_path(|| {
        let mut whole = ColumnHasher::new(seed, BLOCKS);
        for (chunk, tiles) in tiled_chunks(&mut random_tiles(BLOCKS)) {
            let mut part = ColumnHasher::new(seed, BLOCKS);
            assert_eq!(part.absorb(&chunk, tiles), &weights[chunk]);
            whole.merge(&part);
        }
        assert_eq!(whole.digest("test"), hash::<Digest>("test", &[bytemuck::cast_slice(&expected)]));
    });
}
