//! Manifests and secrets of version 1, and proofs of both versions. They must mean the same in every later release.

use crepe_core::release::{ReleaseError, Secrets};
use sha2::{Digest, Sha256};

use crate::{NEW, OLD, PROOF, manifest, names, verify};

const SECRETS: [(&str, &str); 3] = [
    (include_str!("samples/old.secrets"), OLD),
    (include_str!("samples/new.secrets"), NEW),
    (include_str!("samples/hidden.secrets"), include_str!("samples/hidden.json")),
];

#[test]
fn the_proof_shows_what_it_did() {
    let changes = verify([&manifest(OLD), &manifest(NEW)], PROOF).unwrap();
    let expected = [
        ("added", "added"),
        ("same", "unchanged"),
        ("equal", "equal"),
        ("wider", "wider"),
        ("narrower", "narrower"),
        ("different", "unproved"),
        ("unread", "unproved"),
        ("flipped", "unchanged"),
        ("#8", "unchanged"),
        ("removed", "removed"),
    ];
    assert_eq!(names(&changes), expected);
    let negations: Vec<_> =
        changes.iter().filter(|rule| rule.negated).map(|rule| (&*rule.id, rule.flipped)).collect();
    assert_eq!(negations, [("wider", false), ("flipped", true)]);
}

#[test]
fn the_proofs_of_version_2_show_the_same() {
    let (shard, files) =
        (include_bytes!("samples/old-new-shard.proof"), include_bytes!("samples/old-new-files.proof"));
    let changes = |proof| verify([&manifest(OLD), &manifest(NEW)], proof).unwrap();
    for (proof, kind) in [(shard.as_slice(), b's'), (files, b'r')] {
        assert_eq!((proof[16], proof[85]), (2, kind));
        assert_eq!(changes(proof), changes(PROOF));
    }
}

#[test]
fn each_secrets_file_gives_its_manifest_and_is_written_as_it_was() {
    for (json, published) in SECRETS {
        let secrets = Secrets::from_json(json.as_bytes()).unwrap();
        assert_eq!(
            (&*secrets.manifest().to_json(), secrets.to_json().as_str()),
            (published, json.trim_end())
        );
        assert_eq!(secrets.manifest().digest().0, *Sha256::digest(published));
        let rules: Vec<_> = secrets.rules().cloned().collect();
        assert_eq!(secrets.audit(&rules, &Default::default()), []);
        assert!(Secrets::starts(json.as_bytes()) && !Secrets::starts(published.as_bytes()));
    }
    assert_eq!(manifest(NEW).label().previous, Some(manifest(OLD).digest()));
}

#[test]
fn a_digest_does_not_depend_on_how_the_file_was_saved() {
    let compact = serde_json::from_str::<serde_json::Value>(NEW).unwrap().to_string();
    for saved in [compact, NEW.replace('\n', "\r\n"), NEW.replace('é', "\\u00e9")] {
        assert_eq!(manifest(&saved).digest(), manifest(NEW).digest());
    }
}

#[test]
fn a_later_version_or_the_other_document_is_named() {
    let (secrets, later) = (SECRETS[0].0, |json: &str| json.replacen("\"version\": 1", "\"version\": 2", 1));
    let of_manifest = |json: &str| crepe_core::release::Manifest::from_json(json.as_bytes()).unwrap_err();
    let of_secrets = |json: &str| Secrets::from_json(json.as_bytes()).unwrap_err();
    for error in [of_manifest(&later(OLD)), of_secrets(&later(secrets))] {
        assert!(error.to_string().contains("version 2"), "{error}");
    }
    assert_eq!(of_manifest(secrets).to_string(), "this is a secrets file, and a manifest is needed");
    assert_eq!(of_secrets(OLD).to_string(), "this is a manifest, and a secrets file is needed");
    assert_eq!(of_secrets(&secrets.replacen("\"same\"", "\"sane\"", 1)), ReleaseError::Damaged);
    assert_eq!(
        of_manifest(&OLD.replacen("\"same\"", "\"equal\"", 1)),
        ReleaseError::RepeatedId("equal".into())
    );
}
