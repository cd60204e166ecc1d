//! What the example in the crate's documentation leaves out.

use std::io::Cursor;

use crepe_core::file::ProofFile;
use crepe_core::generator::derive_by_inclusion;
use crepe_core::{
    Budget, Claim, Error, Limits, PrepareError, ProofSystem, Verdict, Version, Which, decide, prove, read,
    verify,
};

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

#[test]
fn a_side_that_cannot_be_read_has_the_cause_that_reading_it_gives() {
    let limits = Limits::default();
    let refusal =
        |pattern| decide(&submission(Claim::Equal, public("a"), public(pattern)), &limits).unwrap_err();
    for pattern in ["a(", "(*ENGINE=go)a(?=b)", "(*ENGINE=go)a{1001}", "(*ENGINE=cobol)a", "(*ENGINE=rust)a("]
    {
        let cause = read(pattern, Default::default(), &limits).unwrap_err();
        assert_eq!(refusal(pattern).to_string(), format!("the right pattern cannot be read: {cause}"));
    }
    assert!(matches!(refusal("a("), Error::Prepare(PrepareError::Pattern(Which::Right, _))));
}

#[test]
fn a_proof_system_refuses_a_derivation_with_rules_that_it_lacks() {
    let (limits, claim) = (Limits::default(), submission(Claim::Subset, public("aa"), public("a*")));
    let budget = Budget::new(limits);
    let Verdict::Holds(derivation) = derive_by_inclusion(&claim.problem(&budget).unwrap(), &budget).unwrap()
    else {
        panic!()
    };
    let prepare = |system: ProofSystem| system.prepare(&claim, &derivation, &limits).map(drop);
    assert_eq!(prepare(ProofSystem::Run(Version::V1)), Err(PrepareError::Invalid));
    assert_eq!([ProofSystem::Run(Version::V2), ProofSystem::File].map(prepare), [Ok(()), Ok(())]);
}

#[test]
fn a_file_is_prepared_only_if_it_can_be_checked_within_the_same_memory() {
    let claim = submission(Claim::Equal, hidden("a+"), hidden("aa*"));
    let attempt = |max_memory_mib| {
        let (limits, mut file) = (Limits { max_memory_mib, ..Limits::default() }, Vec::new());
        prove(&claim, &limits, &mut file)?;
        Ok::<_, Error>(verify(Cursor::new(file), &claim.statement(), &limits).unwrap())
    };
    let needed = ProofSystem::File.memory_bytes(attempt(u64::MAX).unwrap().sizes()).div_ceil(1 << 20);
    attempt(needed).unwrap();
    assert!(attempt(needed - 1).unwrap_err().to_string().contains("max_memory_mib"));
}

#[test]
fn each_claim_is_proved_exactly_when_its_meaning_holds() {
    let claims = [Claim::Equal, Claim::Subset, Claim::Member];
    for (left, right, expected) in [
        ("a", "a", [true, true, true]),
        ("a", "a|b", [false, true, true]),
        ("a|b", "a", [false, false, false]),
        ("a|b", "[ab]", [true, true, false]),
        ("a+", r"a\+", [false, false, true]),
    ] {
        let holds = |claim| {
            let verdict =
                prove(&submission(claim, public(left), public(right)), &Limits::default(), &mut Vec::new());
            verdict.unwrap() == Verdict::Holds(())
        };
        assert_eq!(claims.map(holds), expected, "{left} and {right}");
    }
}

#[test]
fn each_claim_says_what_it_means() {
    let [equal, subset, member] = [Claim::Equal, Claim::Subset, Claim::Member].map(Claim::meaning);
    assert!(
        equal.contains("exactly the same") && subset.contains("every string") && member.contains("left text")
    );
}

#[test]
fn the_progress_of_a_check_ends_at_its_total() {
    let (limits, mut file, mut told) = (Limits::default(), Vec::new(), Vec::new());
    prove(&submission(Claim::Equal, hidden("a+"), hidden("aa*")), &limits, &mut file).unwrap();
    let opened = ProofFile::open(Cursor::new(file), &limits).unwrap();
    opened.verify(&mut |done, total| told.push((done, total))).unwrap();
    let &(done, total) = told.last().unwrap();
    assert!(done == total && total > 0 && told.is_sorted(), "{told:?}");
}
