//! Arbitrary protocol messages, to either party of either protocol: no panic, and no false statement verified.
#![no_main]

use std::sync::LazyLock;

use bytes::Bytes;
use crepe_core::generator::Verdict;
use crepe_core::limits::{Budget, Limits};
use crepe_core::owner::{arrange_in, find_derivation};
use crepe_core::protocol::{Input, PreparedProof, Submission, Version, prove, verify_in};
use crepe_core::statement::{Claim, Statement};
use crepe_core::zk::{Channel, Error, Result};

/// Serves the input as lines. Where a length is expected, the rest is repeated to fit, to get past that check.
struct Script<'a>(&'a [u8]);

impl Channel for Script<'_> {
    fn send(&mut self, _: Vec<u8>) -> Result<()> {
        Ok(())
    }

    fn receive(&mut self) -> Result<Bytes> {
        let end = self
            .0
            .iter()
            .position(|&byte| byte == b'\n')
            .ok_or(Error::Transport("the script ended".into()))?;
        // No fuzzer would guess the statement's digest, so @ stands for it.
        let parts: Vec<&[u8]> = self.0[..end].split(|&byte| byte == b'@').collect();
        let line = Bytes::from(parts.join(FALSE.digest().to_string().as_bytes()));
        self.0 = &self.0[end + 1..];
        Ok(line)
    }

    fn receive_exact(&mut self, length: usize, name: &'static str) -> Result<Bytes> {
        let piece = self.0.split_off(..32).ok_or(Error::Malformed(name))?;
        Ok(piece.iter().copied().cycle().take(length).collect())
    }
}

fn submission(left: &str, right: &str) -> Submission {
    let [left, right] =
        [left, right].map(|text| Input::Public { pattern: text.into(), options: Default::default() });
    Submission::new(Claim::Equal, left, right)
}

static FALSE: LazyLock<Statement> = LazyLock::new(|| submission("a", "b").statement());
static PROOFS: LazyLock<[PreparedProof; 2]> = LazyLock::new(|| {
    let (submission, limits) = (submission("a", "a"), Limits::default());
    [Version::V1, Version::V2].map(|version| {
        match find_derivation(&submission, version, &Budget::new(limits)) {
            Ok(Verdict::Holds(tables)) => arrange_in(version, &submission, &tables, &limits).unwrap(),
            _ => unreachable!("a is a"),
        }
    })
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let limits = Limits { max_memory_mib: 160, ..Limits::default() };
    // The first byte names the party: a capital in protocol 1, and a small letter in protocol 2.
    match input.split_first() {
        Some((b'V', script)) => {
            assert!(verify_in(Version::V1, &mut Script(script), &FALSE, &limits).is_err())
        }
        Some((b'v', script)) => {
            assert!(verify_in(Version::V2, &mut Script(script), &FALSE, &limits).is_err())
        }
        Some((b'P', script)) => drop(prove(&mut Script(script), &PROOFS[0])),
        Some((b'p', script)) => drop(prove(&mut Script(script), &PROOFS[1])),
        _ => drop(PreparedProof::from_bytes(input)),
    }
});
