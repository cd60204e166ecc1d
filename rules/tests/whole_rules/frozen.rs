//! Files of version 2, with a rule file of each product. They must mean the same in every later release.

use std::io::Cursor;

use crepe_rules::{LoadOptions, LoadedSet, Manifest, RuleFile, Secrets, Work};

use crate::support::{faults, met, seal, verified, versions};

const FILES: [(&str, &str); 6] = [
    ("plain.yaml", include_str!("samples/plain.yaml")),
    ("rules.cf", include_str!("samples/rules.cf")),
    ("rules.conf", include_str!("samples/rules.conf")),
    ("rules.toml", include_str!("samples/rules.toml")),
    ("scanner.yml", include_str!("samples/scanner.yml")),
    ("uap.yaml", include_str!("samples/uap.yaml")),
];
const MANIFESTS: [&str; 2] = [include_str!("samples/old.json"), include_str!("samples/new.json")];
const SECRETS: [&str; 2] = [include_str!("samples/old.secrets"), include_str!("samples/new.secrets")];

fn set(age: usize) -> LoadedSet {
    let files = FILES.map(|(name, edited)| RuleFile::in_folder(name, name, &*versions(edited)[age]));
    crepe_rules::load(&files, &LoadOptions::default()).unwrap()
}

#[test]
fn the_proof_shows_what_it_did() {
    let manifests = MANIFESTS.map(|json| Manifest::from_json(json.as_bytes()).unwrap());
    let proof = Cursor::new(include_bytes!("samples/old-new.proof"));
    let rows = crepe_rules::verify(&manifests, [proof], &Work::default()).unwrap().report.rows;
    let notable = rows.iter().filter(|row| row.is_notable());
    assert_eq!(
        notable.map(|row| serde_json::to_string(row).unwrap()).collect::<Vec<_>>(),
        [
            r#"{"id":"renamed","change":"added","was":"first","catches":"same"}"#,
            r#"{"id":"colour","change":"unchanged","doubts":["unknown"],"catches":"same"}"#,
            r#"{"id":"1","change":"wider","catches":"more"}"#,
            r#"{"id":"2/pm","change":"unchanged","conditions":true,"extra":true,"catches":"unknown"}"#,
            r#"{"id":"first","change":"removed","catches":"same"}"#,
        ]
    );
}

/// A reader that hashed a rule's conditions in another way would make every stored release seem to have changed.
#[test]
fn the_secrets_give_their_manifests_and_still_stand_for_their_files() {
    for (age, (json, published)) in SECRETS.into_iter().zip(MANIFESTS).enumerate() {
        let secrets = Secrets::from_json(json.as_bytes()).unwrap();
        assert_eq!(
            (&*secrets.manifest().to_json(), secrets.to_json().as_str()),
            (published, json.trim_end())
        );
        assert_eq!(faults(&set(age), &secrets), [""; 0]);
        assert_eq!(met(&verified(&[&secrets, &seal(&set(age), Some(&secrets))])), "equal");
    }
}
