//! What the example in the crate's documentation leaves out.

use std::io::Cursor;

use crepe_core::{Claim, Error, Limits, Verdict, decide, prove, verify};

use crate::proofs::{hidden, public, submission};

#[test]
fn a_file_passes_only_for_the_statement_that_is_asked_about() {
    let (limits, mut file) = (Limits::default(), Vec::new());
    let [proved, other] = ["a*", "a+"].map(|right| submission(Claim::Subset, hidden("aa"), public(right)));
    prove(&proved, &limits, &mut file).unwrap();
    verify(Cursor::new(&file), &proved.statement(), &limits).unwrap();
    assert!(matches!(verify(Cursor::new(&file), &other.statement(), &limits), Err(Error::OtherStatement)));
}

#[test]
fn a_false_claim_writes_nothing_and_an_unreadable_side_is_named() {
    let (limits, mut file) = (Limits::default(), Vec::new());
    // The left side of a membership claim is plain text.
    let verdict = prove(&submission(Claim::Member, public("a|a"), public("a")), &limits, &mut file).unwrap();
    assert!(matches!(verdict, Verdict::Fails(refutation) if refutation.witness == "a|a") && file.is_empty());
    let error = decide(&submission(Claim::Equal, public("a"), public("a(")), &limits).unwrap_err();
    assert!(error.to_string().starts_with("the right pattern cannot be read"), "{error}");
}
