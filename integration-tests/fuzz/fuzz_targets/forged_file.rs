//! A prover with any sizes and any tape does all the work for a proof file that a is b. A changed file fails at its
//! first hash, so this is the target that takes hostile input through the circuit.
//!
//! The input is the sizes on one line, and then the bytes that the tape repeats.
#![no_main]

use std::io::Cursor;

use crepe_core::protocol::{PreparedProof, file};
use crepe_core::statement::Encoding;
use crepe_core::{Claim, Digest, Error, FileError, Limits, ReadOptions, Side, Sizes, Statement};

/// Larger proofs would only be slower.
const MOST_BITS: u64 = 1 << 17;

/// A stored proof is the one way to a tape that nobody has checked. `PreparedProof::to_bytes` has its form.
fn stored(statement: &Statement, sizes: &Sizes, bits: u64, pattern: &[u8]) -> Option<PreparedProof> {
    let header = serde_json::json!({ "statement": statement, "sizes": sizes, "step_count": 0 }).to_string();
    let mut tape: Vec<u8> =
        pattern.iter().chain(&[0]).copied().cycle().take(bits.div_ceil(8) as usize).collect();
    tape.iter_mut().skip(bits as usize / 8).for_each(|last| *last %= 1 << (bits % 8));
    let body = [&(header.len() as u64).to_le_bytes(), header.as_bytes(), &bits.to_le_bytes(), &tape].concat();
    let mut checksum = blake3::Hasher::new_derive_key("crepe v2 stored tape checksum");
    checksum.update(&body);
    for side in [&statement.left, &statement.right] {
        if let Side::Public { pattern, options } = side {
            let parsed = crepe_core::read(pattern, *options, &Limits::default()).unwrap();
            checksum.update(&Encoding::new(&parsed.regex, None).to_bytes());
        }
    }
    let version = file::PROTOCOL.number().to_le_bytes();
    PreparedProof::from_bytes(&[&version, &body[..], checksum.finalize().as_bytes()].concat()).ok()
}

/// Whether it got as far as the circuit.
fn forge(input: &[u8]) -> Option<()> {
    let (line, pattern) = input.split_at(input.iter().position(|&byte| byte == b'\n')?);
    let (sizes, limits) = (serde_json::from_slice::<Sizes>(line).ok()?, Limits::default());
    sizes.validate_in(file::PROTOCOL, &limits).ok()?;
    let public = |text: &str| Side::Public { pattern: text.into(), options: ReadOptions::default() };
    // Nobody can open this commitment, so any claim about it is a forgery.
    let left = if input.len() % 2 == 1 { Side::Committed { sha256: Digest([0; 32]) } } else { public("a") };
    let claim = [Claim::Equal, Claim::Subset, Claim::Member][input.len() % 3];
    let statement = Statement { claim, left, right: public("b") };

    let bits = stored(&statement, &sizes, 0, &[])?.cost().unwrap().taped_bits();
    let proof = (bits <= MOST_BITS).then(|| stored(&statement, &sizes, bits, &pattern[1..]).unwrap())?;
    let mut bytes = Vec::new();
    file::write(&proof, &mut bytes, &mut |_, _| ()).unwrap();
    let verdict = crepe_core::verify(Cursor::new(bytes), &statement, &limits);
    assert!(matches!(verdict, Err(Error::File(FileError::Rejected("constraint check")))), "{verdict:?}");
    Some(())
}

libfuzzer_sys::fuzz_target!(init: forge(include_bytes!("../seeds/forged_file/graph")).unwrap(), |input: &[u8]| {
    forge(input);
});
