//! Provers that write another header than the verifier would.

use std::io::Cursor;

use crate::calculus::Calculus;
use crate::circuit::tests::{Case, problem};
use crate::limits::Limits;
use crate::protocol::file::channel::{Stream, over};
use crate::protocol::file::header::{Preamble, encode};
use crate::protocol::file::write::write_after;
use crate::protocol::file::{FileError, ProofFile};
use crate::protocol::{PreparedProof, Verified};
use crate::statement::{Claim, Side, Which};
use crate::zk::tagging::in_head::file::{Survey, Transcript};

fn proof() -> PreparedProof {
    Case::open("(a*a)*", "a*", Calculus::Graph).attempt().0
}

fn header(proof: &PreparedProof) -> Vec<u8> {
    encode(&proof.statement, &proof.instance).1
}

/// An honest proof of `proof`'s instance, behind any header.
fn file(header: Vec<u8>, proof: &PreparedProof) -> Vec<u8> {
    let mut file = Vec::new();
    over(Stream::To(&mut file), &mut |_, _| (), |channel| {
        write_after(Transcript::default(), header, channel, &proof.instance, &proof.tape)
    })
    .unwrap();
    file
}

fn verify(file: &[u8]) -> Result<Verified, FileError> {
    ProofFile::open(Cursor::new(file), &Limits::default())?.verify(&mut |_, _| ())
}

fn restated(change: impl FnOnce(&mut PreparedProof)) -> Vec<u8> {
    let mut other = proof();
    change(&mut other);
    header(&other)
}

fn set_right(proof: &mut PreparedProof, text: &str) {
    let Side::Public { pattern, .. } = &mut proof.statement.right else { unreachable!() };
    *pattern = text.into();
}

#[test]
fn a_proof_is_bound_to_every_byte_of_its_header() {
    let proof = proof();
    let (preamble, mut header) = encode(&proof.statement, &proof.instance);
    let body = file(header.clone(), &proof).split_off(header.len());
    let passes = |header: &[u8]| {
        let mut whole = Cursor::new([header, &body].concat());
        let survey = over(Stream::From(&mut whole), &mut |_, _| (), |channel| {
            let mut transcript = Transcript::default();
            transcript.read(channel, header.len())?;
            Survey::read(channel, transcript, preamble.strings)
        });
        survey.is_ok()
    };
    assert!(passes(&header));
    for byte in 0..header.len() {
        header[byte] ^= 1;
        assert!(!passes(&header), "byte {byte}");
        header[byte] ^= 1;
    }
}

/// Each of these statements has the same circuit, or a true one of the same length, so only the transcript tells.
#[test]
fn a_proof_does_not_serve_another_statement() {
    let proof = proof();
    let body = file(header(&proof), &proof).split_off(header(&proof).len());
    for other in [
        restated(|other| set_right(other, "(?:a)*")),
        restated(|other| other.statement.claim = Claim::Subset),
    ] {
        let outcome = verify(&[other, body.clone()].concat());
        assert!(
            matches!(outcome, Err(FileError::Rejected("proof-of-work check" | "trees' opening check"))),
            "{outcome:?}"
        );
    }
    assert!(verify(&file(restated(|other| set_right(other, "(?:a)*")), &proof)).is_ok());
}

#[test]
fn a_prover_that_gives_a_public_pattern_the_terms_of_another_is_caught() {
    // The second pattern needs a larger shape.
    for text in ["b*", "b{40}"] {
        let outcome = verify(&file(restated(|other| set_right(other, text)), &proof()));
        assert!(matches!(outcome, Err(FileError::ReadDifferently(Which::Right))), "{outcome:?}");
    }
    let outcome = verify(&file(restated(|other| set_right(other, "a(")), &proof()));
    assert!(matches!(outcome, Err(FileError::Pattern(Which::Right, _))), "{outcome:?}");
}

/// The two shapes have bodies of one length, so the header can hold the true terms under the false shape.
#[test]
fn a_prover_that_gives_a_public_pattern_the_shape_of_another_is_caught() {
    let (proved, stated) = ("[ac][bd][ce][df][eg][fh][gi][hj][ik]a{20}", "[acegi]{70}");
    let sides = problem(Claim::Equal, proved, stated);
    let terms = sides.right.to_bytes();
    assert!(sides.left.shape != sides.right.shape && sides.left.shape.body_bytes() == terms.len());
    let mut proof = Case::open(proved, proved, Calculus::Graph).attempt().0;
    set_right(&mut proof, stated);
    let mut header = header(&proof);
    header.splice(header.len() - terms.len().., terms.iter().copied());
    let outcome = verify(&file(header, &proof));
    assert!(matches!(outcome, Err(FileError::ReadDifferently(Which::Right))), "{outcome:?}");
}

#[test]
fn a_prover_that_proves_one_claim_and_states_another_is_caught() {
    let problem = problem(Claim::Subset, "a", "a*");
    let mut proof = Case::hidden(&problem, Calculus::Graph).attempt().0;
    assert!(verify(&file(header(&proof), &proof)).is_ok());
    proof.statement.claim = Claim::Equal;
    let outcome = verify(&file(header(&proof), &proof));
    assert!(matches!(outcome, Err(FileError::Rejected("constraint check"))), "{outcome:?}");
}

/// Rewrites one part of the header, and keeps the preamble true.
fn respelled(part: usize, change: impl FnOnce(&str) -> String) -> Vec<u8> {
    let proof = proof();
    let (preamble, mut header) = encode(&proof.statement, &proof.instance);
    let start = Preamble::BYTES + if part == 0 { 0 } else { preamble.statement as usize };
    let range = start..start + [preamble.statement, preamble.sizes][part] as usize;
    let text = change(std::str::from_utf8(&header[range.clone()]).unwrap());
    assert_ne!(text.as_bytes(), &header[range.clone()]);
    header[20 + 8 * part..][..8].copy_from_slice(&(text.len() as u64).to_le_bytes());
    header.splice(range, text.into_bytes());
    file(header, &proof)
}

#[track_caller]
fn assert_damaged(file: &[u8], cause: &str) {
    let outcome = verify(file);
    assert!(matches!(&outcome, Err(FileError::Damaged(found)) if found.contains(cause)), "{outcome:?}");
}

#[test]
fn a_header_has_one_spelling() {
    assert_damaged(&respelled(0, |json| format!("{json} ")), "statement is malformed");
    assert_damaged(&respelled(0, |json| json.replace("a*", r"\u0061*")), "statement is malformed");
    assert_damaged(&respelled(0, |json| json.replace(r#","unicode":false"#, "")), "statement is malformed");
    assert_damaged(&respelled(1, |json| json.replace(':', ": ")), "sizes are malformed");
    assert_damaged(&respelled(1, |json| format!("{json}{}", " ".repeat(5000))), "sizes are malformed");
}

#[test]
fn a_prover_whose_sizes_are_not_its_proofs_is_caught() {
    assert_damaged(
        &respelled(1, |json| json.replace(r#""terms":256"#, r#""terms":512"#)),
        "do not match its length",
    );
    assert_damaged(
        &respelled(1, |json| json.replacen(r#""ranges":4"#, r#""ranges":8"#, 1)),
        "do not match its length",
    );
    assert_damaged(
        &respelled(1, |json| json.replace(r#""terms":256"#, r#""terms":255"#)),
        "no proof has its sizes",
    );
    assert_damaged(&respelled(1, |json| json.replace("]}", ",1]}")), "no proof has its sizes");
}

/// Each of two patterns may take six bytes of JSON for each of its own.
#[test]
fn a_statement_that_no_patterns_within_the_limit_need_is_not_read() {
    let limits = Limits { max_pattern_bytes: 10, ..Limits::default() };
    let opened =
        |length: usize| ProofFile::open(Cursor::new(respelled(0, |_| " ".repeat(length))), &limits).err();
    assert!(matches!(opened(512 + 120), Some(FileError::Damaged("its statement is malformed"))));
    assert!(matches!(opened(512 + 121), Some(FileError::Limit(_))));
}
