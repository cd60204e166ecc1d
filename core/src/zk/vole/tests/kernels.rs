use std::array::from_fn;

use bytemuck::must_cast;

use super::*;
use crate::zk::vole::batch::{FOREST, SECRET};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::ggm::{self, DEPTH, LEAVES, LevelKeys, sigma};
use crate::zk::vole::lpn::{Matrix, Secret};
use crate::zk::vole::prg::Cipher;
use crate::zk::vole::row::{LANES, Row};
use crate::zk::vole::simd::{WIDEST, Width};
use crate::zk::vole::weights::Weights;

pub fn on_each_path(test: impl Fn()) {
    for width in Width::ALL {
        WIDEST.set(width);
        test();
    }
}

pub fn random(length: usize, seed: u64) -> Vec<Gf128> {
    std::iter::repeat_with(blocks(seed)).take(length).collect()
}

#[test]
fn aes_matches_fips_197() {
    let block = |value: u128| Gf128::from_bytes(value.to_be_bytes());
    let mut blocks = [block(0x00112233_44556677_8899aabb_ccddeeff); 67];
    Cipher::new(block(0x00010203_04050607_08090a0b_0c0d0e0f)).encrypt(&mut blocks);
    assert_eq!(blocks, [block(0x69c4e0d8_6a7b0430_d8cdb780_70b4c55a); 67]);
}

#[test]
fn counter_mode_encrypts_the_stream_and_the_index() {
    let cipher = Cipher::new(Gf128::ONE);
    let mut expected: [Gf128; 9] = from_fn(|index| Gf128::new(3 << 64 | (5 + index as u128)));
    cipher.encrypt(&mut expected);
    let mut stream = [Gf128::ZERO; 9];
    cipher.fill(3, 5, &mut stream);
    assert_eq!((stream, cipher.block(3, 13)), (expected, expected[8]));
}

#[test]
fn sigma_is_an_orthomorphism() {
    // It is linear, so σ² + σ = 1 makes σ and σ + 1 each other's inverse.
    for word in (0..64).map(|bit| 1 << bit) {
        assert_eq!(sigma(sigma(word)) ^ sigma(word), word);
    }
}

#[test]
fn trees_follow_their_definition_and_differ_only_at_the_holes_on_each_path() {
    let mut block = blocks(11);
    let (delta, level_keys): (_, LevelKeys) = (block(), from_fn(|_| block()));
    let keys: [[Gf128; LANES]; DEPTH] = from_fn(|_| from_fn(|_| block()));
    let roots: [Gf128; LANES] = from_fn(|_| block());
    let leaf_by_definition = |index: usize| {
        let (leaf, lane) = (index / LANES, index % LANES);
        let top = roots[lane] + if leaf & 1 == 1 { Gf128::ZERO } else { delta };
        (1..DEPTH).fold(top, |node, level| {
            let mixed: Gf128 = must_cast(must_cast::<_, [u64; 2]>(node).map(sigma));
            let mut encrypted = [mixed];
            Cipher::new(level_keys[level - 1]).encrypt(&mut encrypted);
            encrypted[0] + mixed + if leaf >> level & 1 == 1 { Gf128::ZERO } else { node }
        })
    };
    let holes = [0, LEAVES - 1, 0b1_0110_0101, 2];
    let offset = |set: bool| if set { delta } else { Gf128::ZERO };
    let macs: [[Gf128; LANES]; DEPTH] =
        from_fn(|level| from_fn(|lane| keys[level][lane] + offset(holes[lane] >> level & 1 == 1)));
    on_each_path(|| {
        let (mut full, mut punctured) = (Buffer::zeroed(FOREST), Buffer::zeroed(FOREST));
        let corrections = ggm::expand(
            &level_keys,
            must_cast(roots),
            delta,
            &keys.map(must_cast::<_, Row>),
            full.rows_mut(),
        );
        ggm::expand_punctured(&level_keys, &holes, &macs.map(must_cast), &corrections, punctured.rows_mut());
        for index in 0..FOREST {
            assert_eq!(full[index], leaf_by_definition(index));
            assert_eq!(full[index] + punctured[index], offset(holes[index % LANES] == index / LANES));
        }
    });
}

fn random_buffer(length: usize, seed: u64) -> Buffer {
    let mut buffer = Buffer::zeroed(length);
    buffer.fill_with(blocks(seed));
    buffer
}

#[test]
fn encoding_adds_ten_entries_of_the_secret_to_the_noise_on_each_path() {
    let (secret, noise) = (random_buffer(SECRET.len(), 12), random(FOREST, 13));
    let mut matrix = Matrix::new(Gf128::ONE);
    let rows = *matrix.rows(3);
    assert_ne!(&rows, matrix.rows(4));
    on_each_path(|| {
        let mut output = random_buffer(FOREST, 13);
        Secret::new(&secret).encode(&rows, output.rows_mut());
        for index in 0..FOREST {
            let terms = rows[index / LANES].map(|entry| secret[usize::from(entry) * LANES + index % LANES]);
            assert_eq!(output[index], noise[index] + terms.into_iter().sum());
        }
    });
}

#[test]
fn the_weighted_sum_gives_each_leaf_a_weight_of_its_own_on_each_path() {
    let (leaves, weights) = (random(FOREST, 14), Weights::new(Gf128::ONE));
    let mut distinct = std::collections::HashSet::new();
    for forest in 0..2 {
        let expected = (0..FOREST).map(|leaf| weights.weight(forest, leaf) * leaves[leaf]).sum();
        on_each_path(|| assert_eq!(weights.weigh(forest, &mut random_buffer(FOREST, 14)), expected));
        distinct.extend((0..FOREST).map(|leaf| weights.weight(forest, leaf).to_u128()));
    }
    assert_eq!(distinct.len(), 2 * FOREST);
}

#[test]
fn every_benchmark_kernel_runs() {
    let mut kernels = crate::zk::vole::kernels::all();
    kernels.iter_mut().for_each(|kernel| kernel.run());
    let names: Vec<_> = kernels.iter().map(|kernel| kernel.name).collect();
    assert_eq!(names, ["aes", "clmul-vector", "transpose", "ggm", "ggm-punctured", "lpn"]);
}

#[test]
fn every_bit_of_a_random_block_varies() {
    let draw = || crate::zk::vole::prg::random_block().to_u128();
    let first = draw();
    assert_eq!((0..64).fold(0, |changed, _| changed | (draw() ^ first)), u128::MAX);
}
