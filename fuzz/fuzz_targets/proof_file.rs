//! Only the file that was written passes. The input takes the place of its header, or changes the rest.
#![no_main]

use std::io::Cursor;

use crepe_core::limits::Limits;
use crepe_core::protocol::file::ProofFile;

const GENUINE: &[u8] = include_bytes!("../../core/tests/proof_file/samples/subset-left-graph-grouped.proof");
/// The signature and the version, and then the six lengths.
const LENGTHS: usize = 20;
const PREAMBLE: usize = LENGTHS + 48;

fn length(field: usize) -> usize {
    u64::from_le_bytes(*GENUINE[LENGTHS + 8 * field..].first_chunk().unwrap()) as usize
}

fn check(file: &[u8]) {
    let verified = ProofFile::open(Cursor::new(file), &Limits::default()).and_then(|file| file.verify(&mut |_, _| ()));
    assert!(verified.is_err() || file == GENUINE);
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check(bytes);
    // A statement and sizes on two lines, with a preamble that fits them.
    if let Some(end) = bytes.iter().position(|&byte| byte == b'\n') {
        let parts = [&bytes[..end], &bytes[end + 1..]];
        let lengths = parts.map(|part| (part.len() as u64).to_le_bytes());
        let rest = &GENUINE[PREAMBLE + length(0) + length(1)..];
        let preamble = [&GENUINE[..LENGTHS], lengths.as_flattened(), &GENUINE[LENGTHS + 16..PREAMBLE]].concat();
        check(&[&preamble, parts[0], parts[1], rest].concat());
    }
    if let Some((place, changes)) = bytes.split_first_chunk() {
        let mut file = GENUINE.to_vec();
        let start = u32::from_le_bytes(*place) as usize % file.len();
        file[start..].iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
        check(&file);
    }
});
