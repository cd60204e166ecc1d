//! Vendors who make each rule's proof properly, and for the very table that it stands under, but lie in that table.

mod sections;

use std::io::{Cursor, Write};
use std::sync::Mutex;

use super::*;
use crate::calculus::{Calculus, Multiplex};
use crate::limits::Budget;
use crate::limits::Limits;
use crate::owner::{Recipe, openings_of, prove_rule};
use crate::pattern::ReadOptions;
use crate::protocol::file;
use crate::release::Relation;
use crate::release::{Rule, SealOptions, Secrets, seal};
use crate::zk::tagging::in_head::file::Transcript;

const WIDER: u32 = 0;
const EQUAL: u32 = 1;
const UNCHANGED: u32 = 2;
const ADDED: u32 = 3;

fn releases() -> [Secrets; 2] {
    let sealed = |patterns: &[&str], after| {
        let rule = |(id, pattern): (u32, &&str)| {
            Rule::new(id.to_string(), (*pattern).into(), ReadOptions::default())
        };
        let rules = (0..).zip(patterns).map(rule).collect();
        seal(rules, after, &SealOptions::default(), &Limits::default()).unwrap().secrets
    };
    let old = sealed(&["a", "aa*", "a"], None);
    let new = sealed(&["a|b", "a+|a", "a", "a"], Some(&old));
    [old, new]
}

fn proof_of(releases: [&Secrets; 2], rule: u32) -> RuleProof {
    let recipe = Recipe::new(Calculus::Graph, Multiplex::Full, Default::default());
    let openings = openings_of(releases, &rule.to_string()).unwrap();
    let (relation, proof) = prove_rule(openings, recipe, &Budget::new(Limits::default())).unwrap();
    RuleProof::new(rule, relation, proof)
}

fn preamble(upgrade: &Upgrade, rows: u32) -> Vec<u8> {
    let [before, after] = upgrade.digests();
    [&SIGNATURE[..], &1u32.to_le_bytes(), &before.0, &after.0, &rows.to_le_bytes()].concat()
}

/// Each row has the position and relation that it claims, the rule that it really proves, and the position that
/// goes into its transcript.
fn check(rows: &[(u32, Relation, u32, u32)]) -> Result<Relations, ProofError> {
    let ([old, new], limits) = (&releases(), Limits::default());
    let upgrade = Upgrade::new(old.manifest(), new.manifest()).unwrap();
    let proofs: Vec<_> = rows.iter().map(|row| proof_of([old, new], row.2).proof).collect();

    let mut bytes = preamble(&upgrade, rows.len() as u32);
    for ((position, relation, ..), proof) in rows.iter().zip(&proofs) {
        bytes.extend(
            [&position.to_le_bytes()[..], &[relation.letter()], &file::length(proof).unwrap().to_le_bytes()]
                .concat(),
        );
    }
    let context = blake3::hash(&bytes);
    for (row, proof) in rows.iter().zip(&proofs) {
        file::write_within(Transcript::of_rule(context.as_bytes(), row.3), proof, &mut bytes, &mut |_, _| ())
            .unwrap();
    }
    ReleaseProof::open(Cursor::new(bytes))?.verify(&upgrade, &limits, 2, &|_, _| ())
}

fn cause(rows: &[(u32, Relation, u32, u32)]) -> String {
    check(rows).unwrap_err().to_string()
}

#[test]
fn a_true_table_passes() {
    let relations = check(&[(WIDER, Relation::Wider, WIDER, WIDER), (EQUAL, Relation::Equal, EQUAL, EQUAL)]);
    assert_eq!(relations.unwrap(), [(WIDER, Relation::Wider), (EQUAL, Relation::Equal)].into());
}

#[test]
fn a_proof_of_another_relation_or_of_another_rule_is_rejected() {
    for (relation, proved) in
        [(Relation::Equal, WIDER), (Relation::Narrower, WIDER), (Relation::Equal, EQUAL)]
    {
        assert!(cause(&[(WIDER, relation, proved, WIDER)]).contains("about other commitments"));
    }
}

#[test]
fn a_proof_that_was_made_for_another_position_is_rejected() {
    let error = check(&[(EQUAL, Relation::Equal, EQUAL, WIDER)]).unwrap_err();
    assert!(matches!(error, ProofError::Rule { error: FileError::Rejected(_), .. }), "{error}");
}

#[test]
fn the_table_lists_changed_rules_once_and_in_order() {
    let (wider, equal) = ((WIDER, Relation::Wider, WIDER, WIDER), (EQUAL, Relation::Equal, EQUAL, EQUAL));
    let others =
        [UNCHANGED, ADDED, ADDED + 1].map(|position| vec![(position, Relation::Equal, UNCHANGED, position)]);
    for rows in others.into_iter().chain([vec![wider, wider], vec![equal, wider]]) {
        assert_eq!(cause(&rows), NO_SUCH_RULE.to_string());
    }
}

#[test]
fn a_table_with_more_rows_than_there_are_rules_is_not_read() {
    let [old, new] = releases();
    let upgrade = Upgrade::new(old.manifest(), new.manifest()).unwrap();
    let cause = |count: u32| {
        let proof = ReleaseProof::open(Cursor::new(preamble(&upgrade, count))).unwrap();
        proof.verify(&upgrade, &Limits::default(), 1, &|_, _| ()).unwrap_err().to_string()
    };
    assert!(cause(4).contains("cut short"));
    assert_eq!(cause(5), NO_SUCH_RULE.to_string());
}

#[test]
fn a_writer_sorts_its_rules_refuses_one_twice_and_says_what_it_wrote() {
    let [old, new] = &releases();
    let upgrade = Upgrade::new(old.manifest(), new.manifest()).unwrap();
    let written = |rules: [u32; 2], out: &mut dyn Write| {
        write(&upgrade, &rules.map(|rule| proof_of([old, new], rule)), out, &mut |_, _| ())
    };
    let (mut bytes, reports) = (Vec::new(), Mutex::new(Vec::new()));
    assert_eq!(written([EQUAL, WIDER], &mut bytes).unwrap(), bytes.len() as u64);
    let proof = ReleaseProof::open(Cursor::new(bytes)).unwrap();
    proof
        .verify(&upgrade, &Limits::default(), 1, &|done, total| reports.lock().unwrap().push((done, total)))
        .unwrap();
    assert_eq!(reports.into_inner().unwrap(), [(1, 2), (2, 2)]);

    assert_eq!(written([WIDER; 2], &mut io::sink()).unwrap_err().to_string(), NO_SUCH_RULE.to_string());
    // A full disk is no rule's fault.
    assert!(matches!(written([WIDER, EQUAL], &mut [0; 1000].as_mut_slice()), Err(ProofError::Io(_))));
}
