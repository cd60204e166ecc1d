//! Checks every frozen proof, and altered copies of each. `scripts/other-targets` runs it as WebAssembly.
//!
//! WebAssembly has no terminal, so a failure is only a trap. `cargo run -p crepe-wasm-check` shows its message.

use std::io::Cursor;
use std::ops::Range;
use std::process::ExitCode;

use crepe_core::file::{FileError, ProofFile};
use crepe_core::{Claim, Limits, Verified};
use crepe_rules::{Change, Manifest, VerifyError, Work};

macro_rules! sample {
    ($($path:literal),*) => { include_bytes!(concat!("../../", $($path),*)).as_slice() };
}

macro_rules! release {
    ($folder:literal, $proof:literal) => {
        [sample!($folder, "/old.json"), sample!($folder, "/new.json"), sample!($folder, "/", $proof)]
    };
}

const PROOF_FILES: [(Claim, &[u8]); 4] = [
    (Claim::Equal, sample!("core/tests/proof_file/samples/equal-none-graph-full.proof")),
    (Claim::Equal, sample!("core/tests/proof_file/samples/equal-both-paper-grouped.proof")),
    (Claim::Subset, sample!("core/tests/proof_file/samples/subset-left-graph-grouped.proof")),
    (Claim::Member, sample!("core/tests/proof_file/samples/member-right-graph-none.proof")),
];

/// Each version of the manifest and of the proof, with the id of the rule that the proof shows to be wider.
const RELEASES: [(&str, [&[u8]; 3]); 4] = [
    ("wider", release!("core/tests/release/samples", "old-new.proof")),
    ("wider", release!("core/tests/release/samples", "old-new-shard.proof")),
    ("wider", release!("core/tests/release/samples", "old-new-files.proof")),
    ("1", release!("rules/tests/whole_rules/samples", "old-new.proof")),
];

/// Copies with one bit changed: in each of the lengths and heights that a header holds, whose high bits a 32-bit
/// machine could lose, then in the middle, and at the end.
fn altered(proof: &[u8], header: Range<usize>) -> impl Iterator<Item = Vec<u8>> {
    header.chain([proof.len() / 2, proof.len() - 1]).map(|position| {
        let mut copy = proof.to_vec();
        copy[position] ^= 1;
        copy
    })
}

fn verify(proof: &[u8]) -> Result<Verified, FileError> {
    ProofFile::open(Cursor::new(proof), &Limits::default())?.verify(&mut |_, _| ())
}

fn wider_rules(manifests: &[Manifest], proof: &[u8]) -> Result<Vec<String>, VerifyError> {
    // A build without threads must ignore the wish for them.
    let work = Work::new(Limits::default(), 4, &|_| ());
    let rows = crepe_rules::verify(manifests, [Cursor::new(proof)], &work)?.report.rows.into_iter();
    Ok(rows.filter(|row| row.change == Change::Wider).map(|row| row.id).collect())
}

/// Exits with the number of proofs that it has checked, so that the caller can tell that it ran.
fn main() -> ExitCode {
    let mut checked = 0;
    for (claim, proof) in PROOF_FILES {
        assert_eq!(verify(proof).unwrap().statement().claim, claim);
        assert!(altered(proof, 20..68).all(|copy| verify(&copy).is_err_and(|error| error.is_rejection())));
        checked += 1;
    }
    for (wider, [old, new, proof]) in RELEASES {
        let manifests = [old, new].map(|json| Manifest::from_json(json).unwrap());
        assert_eq!(wider_rules(&manifests, proof).unwrap(), [wider]);
        assert!(altered(proof, 80..116).all(|copy| wider_rules(&manifests, &copy).is_err()));
        checked += 1;
    }
    ExitCode::from(checked)
}
