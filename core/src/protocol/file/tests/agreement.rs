//! The library beside the naive verifier, below the circuit.

use std::io::Cursor;

use super::naive::{self, Layers, Refusal};
use crate::calculus::Calculus;
use crate::circuit::tests::Case;
use crate::protocol::file::channel::{Stream, over};
use crate::protocol::file::header::Preamble;
use crate::protocol::file::{FileError, write};
use crate::zk::field::Gf128;
use crate::zk::tagging::in_head::file::{self as body, Survey, Transcript};

/// Shortest first.
fn samples() -> Vec<Vec<u8>> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/proof_file/samples")).unwrap();
    let mut samples: Vec<_> = folder.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).collect();
    samples.sort_by_key(Vec::len);
    assert_eq!(samples.len(), 4);
    samples
}

fn library(file: &[u8]) -> Result<Layers, FileError> {
    let lengths = Preamble::parse(file, file.len() as u64)?.strings;
    let header = file.len() - body::length(lengths).unwrap() as usize;
    let survey = over(Stream::From(&mut Cursor::new(file)), &mut |_, _| (), |channel| {
        let mut transcript = Transcript::default();
        transcript.read(channel, header)?;
        Survey::read(channel, transcript, lengths)
    })?;
    over(Stream::From(&mut &file[header..]), &mut |_, _| (), |channel| {
        let (mut source, mut keys, mut weight_seeds) = (survey.keys(), [vec![], vec![]], [(0, 0); 2]);
        for (number, length) in [lengths.tape, lengths.supplement].into_iter().enumerate() {
            while (keys[number].len() as u64) < length {
                source.advance(channel)?;
                let stretch = source.stretch();
                keys[number].extend(stretch.tags.iter().map(|key| key.to_u128()));
                weight_seeds[number] = (stretch.weight_seed.key.to_u128(), stretch.weight_seed.stream);
            }
        }
        let (delta, challenge) = (source.delta().to_u128(), source.challenge().to_u128());
        let answer = source.finish(channel)?.map(Gf128::to_u128).to_vec();
        Ok(Layers { delta, challenge, weight_seeds, answer, keys })
    })
}

/// The naive verifier hashes all of a file before each counter, so the new one fails if the library leaves a byte out.
#[test]
fn both_derive_the_same_challenges_and_keys_from_each_sample_and_a_new_file() {
    let mut new = Vec::new();
    write(&Case::open("(a*a)*", "a*", Calculus::Graph).attempt().0, &mut new, &mut |_, _| ()).unwrap();
    for file in samples().into_iter().chain([new]) {
        assert!(naive::verify(&file).unwrap() == library(&file).unwrap());
    }
}

#[test]
fn both_refuse_a_sample_that_is_changed_in_any_part() {
    let mut file = samples().swap_remove(0);
    let lengths = Preamble::parse(&file, file.len() as u64).unwrap().strings;
    let [tape, supplement] = [lengths.tape, lengths.supplement]
        .map(|bits| 240 * (bits.div_ceil(128) as usize + 1).next_multiple_of(4));
    let header = file.len() - body::length(lengths).unwrap() as usize - Preamble::BYTES;
    let mut start = Preamble::BYTES;
    for length in [header, 32, 32, tape, 8, 16, 8, supplement, 8, 16, 8, 32, 32, 512, 8, 2400] {
        for at in [start, start + length - 1] {
            file[at] ^= 1;
            assert!(matches!(naive::verify(&file), Err(Refusal::Work | Refusal::Trees)), "byte {at}");
            assert!(matches!(library(&file), Err(FileError::Rejected(_))), "byte {at}");
            file[at] ^= 1;
        }
        start += length;
    }
    assert_eq!(start, file.len());
    assert!(matches!(naive::verify(&file[..start - 1]), Err(Refusal::Layout)));
}
