//! Released daemons compute these values, so no kernel may change them.

use bytemuck::{bytes_of, cast_slice, pod_read_unaligned};
use zeroize::Zeroizing;

use super::kernels::on_each_path;
use crate::zk::field::Gf128;
use crate::zk::vole::batch::{self, FOREST, Public};
use crate::zk::vole::buffer::Buffer;
use crate::zk::vole::lpn::Secret;
use crate::zk::vole::pprf::{GROUP_LEAVES, GROUPS};
use crate::zk::vole::prg::Cipher;
use crate::zk::vole::row::Row;
use crate::zk::vole::weights::Weights;
use crate::zk::vole::{ggm, softspoken};
use crate::zk::{Channel, MemoryChannel};

#[test]
fn ferrets_kernels_give_what_they_gave_when_protocol_1_was_released() {
    const NUMBER: usize = 5;
    let mut base = Buffer::zeroed(batch::base_length(NUMBER + 1));
    Cipher::new(Gf128::ONE).fill(0, 0, &mut base);
    on_each_path(|| {
        let (mut public, mut leaves) = (Public::new(&[7; 32], 3), Buffer::zeroed(FOREST));
        let mut transcript = blake3::Hasher::new();
        let (level_keys, path) = (public.level_keys(NUMBER), cast_slice(&base[batch::path(NUMBER)]));
        let roots: Row = pod_read_unaligned(cast_slice(&base[..4]));
        let corrections = ggm::expand(&level_keys, roots, base[4], path, leaves.rows_mut());
        transcript.update(bytes_of(&corrections)).update(cast_slice(&leaves));

        let holes = batch::holes(cast_slice(&base), NUMBER);
        let macs = cast_slice(&base[batch::path(0)]);
        ggm::expand_punctured(&level_keys, &holes, macs, &corrections, leaves.rows_mut());
        transcript.update(cast_slice(&leaves));

        let (rows, secret) = (public.matrix.rows(NUMBER), Secret::new(&base));
        let sum = Weights::new(base[5]).weigh_and_encode(NUMBER, &mut leaves, rows, secret);
        transcript.update(cast_slice(&leaves)).update(&public.digest(sum));
        assert_eq!(
            transcript.finalize().to_hex().as_str(),
            "571a82bb204bc1dc4aa9ebdb277d285b7cf000b5850cb1bf766ed1435072fecb"
        );
    });
}

#[test]
fn softspoken_sends_what_it_sent_when_protocol_1_was_released() {
    let mut leaves = Zeroizing::new([[Gf128::ZERO; GROUP_LEAVES]; GROUPS]);
    Cipher::new(Gf128::ONE).fill(0, 0, leaves.as_flattened_mut());
    on_each_path(|| {
        let (mut prover, mut verifier) = MemoryChannel::pair();
        verifier.send(vec![7; 16]).unwrap();
        let columns = softspoken::send_columns(&mut prover, &leaves, 17_024).unwrap();
        let output = columns.answer_challenge(&mut prover).unwrap();
        drop(prover);
        let mut transcript = blake3::Hasher::new();
        while let Ok(message) = verifier.receive() {
            transcript.update(&message);
        }
        transcript.update(cast_slice(&output.bits)).update(cast_slice(&output.macs));
        assert_eq!(
            transcript.finalize().to_hex().as_str(),
            "63f1cad79e0ff67a6af2e28ac9d4be667fc8e25728ecdd2984eeff1bffa197c7"
        );
    });
}
