use std::io::{self, Cursor, Write};

use crepe_core::protocol::file::{self, FileError, ProofFile};
use crepe_core::protocol::{Input, Padding, ProofKind, Submission, Version};
use crepe_core::statement::{Claim, Digest, Opening, Which};
use sha2::{Digest as _, Sha256};

use crate::proofs::*;
use crate::{Limits, verify, write};

fn side(claim: Claim, which: Which, text: &str, is_public: bool) -> Input {
    let options = if claim == Claim::Subset { SEARCH } else { WHOLE };
    if is_public {
        Input::Public { pattern: text.into(), options }
    } else {
        Input::Hidden(Opening::commit(encode(claim, which, text, options)))
    }
}

#[test]
fn every_claim_is_proved_with_any_sides_public_in_each_calculus_and_mode() {
    let claims =
        [(Claim::Equal, "(a*a)*", "a*"), (Claim::Subset, "ab", "b"), (Claim::Member, "a\"\n", "[^b]+")];
    let methods = CALCULI.into_iter().flat_map(|calculus| MULTIPLEXES.map(|multiplex| (calculus, multiplex)));
    for (method, (calculus, multiplex)) in methods.enumerate() {
        for (case, (claim, left, right)) in claims.into_iter().flat_map(|claim| [claim; 4]).enumerate() {
            if !thorough() && case % 6 != method {
                continue;
            }
            let sides = (
                side(claim, Which::Left, left, case & 1 == 1),
                side(claim, Which::Right, right, case & 2 == 2),
            );
            let proof = prepared(&Submission { calculus, multiplex, ..submission(claim, sides.0, sides.1) });
            let bytes = write(&proof);
            let verified = verify(&bytes).unwrap();
            assert_eq!((verified.statement(), verified.sizes()), (proof.statement(), proof.sizes()));
            assert_eq!(verified.kind(), ProofKind::File { sha256: Digest(Sha256::digest(&bytes).into()) });
            assert_eq!(file::length(&proof).unwrap(), bytes.len() as u64);
        }
    }
}

#[test]
fn two_files_for_one_statement_differ_throughout() {
    let proof = prepared(&submission(Claim::Equal, hidden("(a*a)*"), hidden("a*")));
    let (first, second) = (write(&proof), write(&proof));
    assert_eq!(first.len(), second.len());
    let body = crate::corrections(&first)[0].start - 64;
    assert_eq!(first[..body], second[..body]);
    assert!(first[body..].chunks(16).zip(second[body..].chunks(16)).all(|(first, second)| first != second));
}

#[test]
fn the_length_of_a_file_follows_from_the_public_sizes() {
    let padding = Padding { steps: 512, terms: 512, letters: 8, intervals: 16, ..Padding::default() };
    let pairs = [("a", "a"), ("(a*a)*", "a*"), ("(a|b)*", "(a*b*)*"), ("x(yx)*|z", "z|(xy)*x")];
    let files = pairs.map(|(left, right)| {
        let proof =
            prepared(&Submission { padding, ..submission(Claim::Equal, hidden(left), hidden(right)) });
        (proof.sizes().clone(), write(&proof).len())
    });
    assert!(files.iter().all(|file| *file == files[0]), "{files:?}");
}

/// Notes the longest piece that it was given, and fails once it has had enough.
#[derive(Default)]
struct Sink {
    bytes: Vec<u8>,
    longest: usize,
    room: usize,
}

impl Write for Sink {
    fn write(&mut self, piece: &[u8]) -> io::Result<usize> {
        self.room = self.room.checked_sub(piece.len()).ok_or(io::ErrorKind::StorageFull)?;
        self.longest = self.longest.max(piece.len());
        self.bytes.write(piece)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_large_proof_streams_and_reports_its_progress() {
    let padding = Padding { steps: 12_000, ..Padding::default() };
    let proof = prepared(&Submission { padding, ..submission(Claim::Equal, hidden("(a*a)*"), public("a*")) });
    let (mut sink, mut writing, mut reading) =
        (Sink { room: usize::MAX, ..Sink::default() }, Vec::new(), Vec::new());
    file::write(&proof, &mut sink, &mut |done, total| writing.push((done, total))).unwrap();
    assert!(sink.bytes.len() > 4 << 20 && sink.longest < 1 << 16);

    let opened = ProofFile::open(Cursor::new(&sink.bytes), &Limits::default()).unwrap();
    assert_eq!(opened.memory_bytes(), file::memory_bytes(&proof).unwrap());
    opened.verify(&mut |done, total| reading.push((done, total))).unwrap();
    for reports in [writing, reading] {
        assert!(reports.len() > 3 && reports.is_sorted());
        assert!(reports.last().is_some_and(|(done, total)| done == total));
    }
}

#[test]
fn a_writers_error_comes_back_as_it_was() {
    let proof = prepared(&submission(Claim::Equal, public("(a*a)*"), public("a*")));
    for room in [0, 50_000, file::length(&proof).unwrap() as usize - 1] {
        let outcome = file::write(&proof, &mut Sink { room, ..Sink::default() }, &mut |_, _| ());
        assert!(matches!(outcome, Err(FileError::Io(error)) if error.kind() == io::ErrorKind::StorageFull));
    }
}

#[test]
fn a_proof_in_protocol_1_makes_no_file() {
    let proof = prepared_in(Version::V1, &submission(Claim::Equal, public("a"), public("a")));
    let mut bytes = Vec::new();
    assert!(matches!(file::write(&proof, &mut bytes, &mut |_, _| ()), Err(FileError::Protocol)));
    assert!(bytes.is_empty());
    assert_eq!(FileError::Protocol.to_string(), "a proof file needs a proof in protocol 2");
    assert!(!FileError::Protocol.is_rejection());
}
