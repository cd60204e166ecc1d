//! Turns 128 long bit columns into 128-bit rows.

#[cfg(target_arch = "x86_64")]
mod x86_64;

use bytemuck::must_cast_mut;

use super::columns::{COLUMNS, Tile};
use super::row::LANES;
use crate::zk::field::Gf128;

/// Afterwards a tile is 512 field elements, and bit c of element r is what was bit r of column c.
pub fn transpose(tiles: &mut [Tile]) {
    #[cfg(target_arch = "x86_64")]
    if x86_64::transpose(tiles) {
        return;
    }
    for tile in tiles {
        let columns: [[Gf128; LANES]; COLUMNS] = bytemuck::must_cast(*tile);
        for (lane, square) in must_cast_mut::<_, [[Gf128; COLUMNS]; LANES]>(tile).iter_mut().enumerate() {
            let mut words = std::array::from_fn(|column| columns[column][lane].to_u128());
            transpose_square(&mut words);
            *square = words.map(Gf128::new);
        }
    }
}

/// Eklundh's method: exchange the off-diagonal quarters, at every scale.
fn transpose_square(words: &mut [u128; COLUMNS]) {
    let mut mask = u128::from(u64::MAX);
    for distance in [64, 32, 16, 8, 4, 2, 1] {
        for pair in words.chunks_exact_mut(2 * distance) {
            let (upper, lower) = pair.split_at_mut(distance);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let difference = ((*upper >> distance) ^ *lower) & mask;
                *lower ^= difference;
                *upper ^= difference << distance;
            }
        }
        mask ^= mask << (distance / 2);
    }
}
