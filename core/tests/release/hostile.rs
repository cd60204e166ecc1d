//! Honest files that were altered afterwards.

use crepe_core::calculus::{Calculus, Multiplex};
use crepe_core::limits::Budget;
use crepe_core::owner::{Recipe, openings_of, prove_rule};
use crepe_core::protocol::file::FileError;
use crepe_core::release::{Manifest, ProofError, RuleProof, Upgrade, write};
use serde_json::{Value, json};

use crate::{NEW, OLD, PROOF, manifest, rules, seal, verify};

const DIGESTS: usize = 20;
const COUNT: usize = 84;
const TABLE: usize = 88;
const ROW: usize = 13;
const BODIES: usize = TABLE + 3 * ROW;

type Edit = fn(&mut Vec<Value>);

fn edited(json: &str, edit: Edit) -> Manifest {
    let mut document: Value = serde_json::from_str(json).unwrap();
    edit(document["rules"].as_array_mut().unwrap());
    manifest(&document.to_string())
}

fn swap(rules: &mut [Value], key: &str) {
    let taken = rules[1][key].take();
    rules[1][key] = std::mem::replace(&mut rules[2][key], taken);
}

fn outcome(proof: &[u8]) -> ProofError {
    verify([&manifest(OLD), &manifest(NEW)], proof).unwrap_err()
}

/// The proofs are bound to the digests, so it does not help to write the new ones in.
#[test]
fn a_proof_is_rejected_if_either_manifest_has_rules_swapped_dropped_relabelled_or_negated() {
    let edits: [Edit; 8] = [
        |rules| rules.swap(6, 7),
        |rules| swap(rules, "sha256"),
        |rules| swap(rules, "id"),
        |rules| drop(rules.pop()),
        |rules| rules[7]["id"] = json!("another"),
        |rules| rules[2]["negated"] = json!(rules[2]["negated"] != true),
        |rules| rules[7]["negated"] = json!(rules[7]["negated"] != true),
        |rules| rules[7]["reading"]["engine"] = json!("go"),
    ];
    for edit in edits {
        for [old, new] in [[edited(OLD, edit), manifest(NEW)], [manifest(OLD), edited(NEW, edit)]] {
            assert!(matches!(verify([&old, &new], PROOF), Err(ProofError::OtherManifests(_))));
            let mut proof = PROOF.to_vec();
            proof[DIGESTS..COUNT].copy_from_slice(&[old.digest().0, new.digest().0].concat());
            let error = verify([&old, &new], &proof).unwrap_err();
            assert!(matches!(error, ProofError::Rule { .. } | ProofError::Damaged(_)), "{error}");
        }
    }
    assert!(matches!(verify([&manifest(NEW), &manifest(OLD)], PROOF), Err(ProofError::OtherManifests(_))));
}

/// The frozen proof fails under any change to the transcript, so only a fresh one shows that the header is in it.
#[test]
fn a_fresh_proof_cannot_be_moved_to_a_manifest_that_negates_its_rule() {
    let old = seal(rules(&[("rule", "a")]), None, |_| ());
    let new = seal(rules(&[("rule", "a|b")]), Some(&old), |_| ());
    let recipe = Recipe::new(Calculus::Graph, Multiplex::Full, Default::default());
    let openings = openings_of([&old, &new], "rule").unwrap();
    let (relation, proved) = prove_rule(openings, recipe, &Budget::new(Default::default())).unwrap();
    let (upgrade, mut proof) = (Upgrade::new(old.manifest(), new.manifest()).unwrap(), Vec::new());
    write(&upgrade, &[RuleProof::new(0, relation, proved)], &mut proof, &mut |_, _| ()).unwrap();
    verify([old.manifest(), new.manifest()], &proof).unwrap();

    let negated = edited(&new.manifest().to_json(), |rules| rules[0]["negated"] = json!(true));
    proof[DIGESTS..COUNT].copy_from_slice(&[old.manifest().digest().0, negated.digest().0].concat());
    let error = verify([old.manifest(), &negated], &proof).unwrap_err();
    assert!(matches!(error, ProofError::Rule { error: FileError::Rejected(_), .. }), "{error}");
}

#[test]
fn a_rule_cannot_be_taken_out_of_a_proof() {
    let last_length = u64::from_le_bytes(PROOF[BODIES - 8..BODIES].try_into().unwrap()) as usize;
    let parts = [
        &PROOF[..COUNT],
        &2u32.to_le_bytes(),
        &PROOF[TABLE..BODIES - ROW],
        &PROOF[BODIES..PROOF.len() - last_length],
    ];
    assert!(matches!(outcome(&parts.concat()), ProofError::Rule { error: FileError::Rejected(_), .. }));
}

#[test]
fn a_proof_with_no_rules_shows_every_changed_one_as_unproved() {
    let changes = verify([&manifest(OLD), &manifest(NEW)], &[&PROOF[..COUNT], &[0; 4]].concat()).unwrap();
    let unproved: Vec<_> =
        changes.iter().filter(|rule| rule.change.name() == "unproved").map(|rule| &rule.id).collect();
    assert_eq!(unproved, ["equal", "wider", "narrower", "different", "unread"]);
}

#[test]
fn no_byte_of_the_header_can_change_and_none_of_a_sample_of_the_rest() {
    for place in (0..BODIES).chain((BODIES..PROOF.len()).step_by(40_009)).chain([PROOF.len() - 1]) {
        let mut proof = PROOF.to_vec();
        proof[place] ^= 1 << (place % 8);
        assert!(verify([&manifest(OLD), &manifest(NEW)], &proof).is_err(), "byte {place}");
    }
}

#[test]
fn a_cut_padded_foreign_or_later_file_is_named_as_such() {
    for length in (12..BODIES + 2).chain([PROOF.len() - 1]) {
        let ProofError::Damaged(cause) = outcome(&PROOF[..length]) else { panic!("{length} bytes") };
        assert!(length < DIGESTS || cause == "it is cut short", "{length} bytes: {cause}");
    }
    assert!(outcome(&[PROOF, &[0]].concat()).to_string().contains("trailing bytes"));
    assert!(matches!(outcome(&PROOF[BODIES..]), ProofError::Foreign));
    assert!(matches!(outcome(&[&PROOF[..16], &[3], &PROOF[17..]].concat()), ProofError::Version(3)));
    let endless = [&PROOF[..COUNT], &[0xFF; 4], &PROOF[TABLE..]].concat();
    assert!(allocation_counter::measure(|| drop(outcome(&endless))).bytes_max < 1 << 16);
}

#[test]
fn a_rules_proof_is_no_proof_file_on_its_own() {
    let length = u64::from_le_bytes(PROOF[TABLE + 5..TABLE + ROW].try_into().unwrap()) as usize;
    let alone = std::io::Cursor::new(&PROOF[BODIES..BODIES + length]);
    let opened = crepe_core::protocol::file::ProofFile::open(alone, &Default::default()).unwrap();
    assert!(matches!(opened.verify(&mut |_, _| ()), Err(FileError::Rejected(_))));
}
