//! The inner loops of correlation making, on dummy data, for a benchmark to time.

use std::hint::black_box;

use bytemuck::cast_slice_mut;
use curve25519_dalek::{RistrettoPoint, Scalar};

use super::batch::{FOREST, SECRET};
use super::buffer::Buffer;
use super::columns::{CHUNK_BLOCKS, COLUMNS};
use super::ggm::{self, DEPTH, LevelKeys};
use super::lpn::{Matrix, NOISE_WEIGHT, Secret};
use super::prg::Cipher;
use super::row::Row;
use super::transpose::transpose;
use crate::zk::field::Gf128;
use crate::zk::wires;

/// A loop with its data set up.
pub struct Kernel {
    pub name: &'static str,
    /// How many 128-bit outputs one call of `run` makes.
    pub blocks: usize,
    work: Box<dyn FnMut()>,
}

impl Kernel {
    pub fn run(&mut self) {
        (self.work)();
    }

    fn new(name: &'static str, blocks: usize, mut work: impl FnMut(&mut Buffer) + 'static) -> Self {
        let mut output = filled(blocks);
        Self { name, blocks, work: Box::new(move || work(black_box(&mut output))) }
    }
}

/// AES, multiplication on the widest vectors, bit transposition, each party's GGM trees, and LPN encoding.
pub fn all() -> Vec<Kernel> {
    let cipher = Cipher::new(Gf128::ONE);
    let (level_keys, path) = (LevelKeys::default(), [Row::splat(Gf128::ONE); DEPTH]);
    let (mut matrix, mut forest) = (Matrix::new(Gf128::ONE), 0);
    let secret = filled(SECRET.len());
    vec![
        Kernel::new("aes", 1024, move |output| cipher.encrypt(output)),
        Kernel::new("clmul-vector", 1024, |factors| _ = black_box(wires::sum_of_squares(factors))),
        Kernel::new("transpose", COLUMNS * CHUNK_BLOCKS, |output| transpose(cast_slice_mut(output))),
        Kernel::new("ggm", FOREST, move |output| {
            black_box(ggm::expand(&level_keys, path[0], Gf128::ONE, &path, output.rows_mut()));
        }),
        Kernel::new("ggm-punctured", FOREST, move |output| {
            let holes = black_box([1, 2, 3, 4]);
            ggm::expand_punctured(&level_keys, &holes, &path, &Default::default(), output.rows_mut());
        }),
        Kernel::new("lpn", FOREST, move |output| {
            forest = (forest + 1) % NOISE_WEIGHT;
            Secret::new(&secret).encode(matrix.rows(forest), output.rows_mut());
        }),
    ]
}

/// The base OTs' multiplications of a curve point: without a table, and with one. Each run makes one.
pub fn curve() -> [Kernel; 2] {
    let scalar = Scalar::from_bytes_mod_order([0x5a; 32]);
    let point = RistrettoPoint::mul_base(&scalar);
    [
        Kernel::new("curve", 1, move |_| _ = black_box(point * black_box(scalar))),
        Kernel::new("curve-tabled", 1, move |_| _ = black_box(RistrettoPoint::mul_base(black_box(&scalar)))),
    ]
}

fn filled(blocks: usize) -> Buffer {
    let mut buffer = Buffer::zeroed(blocks);
    Cipher::new(Gf128::ZERO).fill(0, 0, &mut buffer);
    buffer
}
