//! Only the file that was written passes. The input takes the place of its header, or changes the rest.
#![no_main]

use std::io::Cursor;

use crepe_core::limits::Limits;
use crepe_core::protocol::file::ProofFile;

const GENUINE: &[u8] = include_bytes!("../../../core/tests/proof_file/samples/subset-left-graph-grouped.proof");
/// The signature and the version, and then the six lengths.
const LENGTHS: usize = 20;
const PREAMBLE: usize = LENGTHS + 48;

fn length(field: usize) -> usize {
    u64::from_le_bytes(*GENUINE[LENGTHS + 8 * field..].first_chunk().unwrap()) as usize
}

fn passes(file: &[u8]) -> bool {
    ProofFile::open(Cursor::new(file), &Limits::default())
        .and_then(|file| file.verify(&mut |_, _| ()))
        .is_ok()
}

fn check(file: &[u8]) {
    assert!(file == GENUINE || !passes(file));
}

/// The genuine body behind a statement and sizes on two lines, with a preamble that fits them.
fn with_header(lines: &[u8]) -> Option<Vec<u8>> {
    let end = lines.iter().position(|&byte| byte == b'\n')?;
    let parts = [&lines[..end], &lines[end + 1..]];
    let lengths = parts.map(|part| (part.len() as u64).to_le_bytes());
    let rest = &GENUINE[PREAMBLE + length(0) + length(1)..];
    let preamble = [&GENUINE[..LENGTHS], lengths.as_flattened(), &GENUINE[LENGTHS + 16..PREAMBLE]].concat();
    Some([&preamble, parts[0], parts[1], rest].concat())
}

/// If the seed did not get past the header, nothing that is made from it would.
fn check_seed() {
    assert!(passes(&with_header(include_bytes!("../seeds/proof_file/header")).unwrap()));
}

libfuzzer_sys::fuzz_target!(init: check_seed(), |bytes: &[u8]| {
    check(bytes);
    with_header(bytes).inspect(|file| check(file));
    if let Some((place, changes)) = bytes.split_first_chunk() {
        let mut file = GENUINE.to_vec();
        let start = u32::from_le_bytes(*place) as usize % file.len();
        file[start..].iter_mut().zip(changes).for_each(|(byte, change)| *byte ^= change);
        check(&file);
    }
});
