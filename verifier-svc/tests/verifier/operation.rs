use std::path::Path;

use crepe_proto::v1::{self, AttestationState};
use crepe_svc_common::Hooks;
use crepe_svc_common::config::{is_default, load};
use crepe_verifier::Config;
use crepe_verifier::attestation::{PublicKey, verify};

use crate::rig::*;

/// The sample was left by a daemon with another key, which died during its second run.
#[tokio::test]
async fn a_version_1_database_still_opens_and_its_attestations_outlive_their_key() {
    let (rig, _folder) = Rig::restored(include_str!("samples/verifier-v1.sql"));
    let (prover, _) = rig.start_prover(Hooks::default()).await;
    let (_verifier, operator) = rig.start_verifier(&prover).await;

    let [interrupted, attested] = records(&operator).await.try_into().unwrap();
    assert_eq!(
        [interrupted.state(), attested.state()],
        [AttestationState::Error, AttestationState::Attested]
    );

    let keys = operator.verifier().list_keys(v1::ListKeysRequest {}).await.unwrap().into_inner().keys;
    let [new, old] = &keys[..] else { panic!("there are two keys") };
    assert_eq!((&new.keyid, new.current, old.current), (&rig.key.keyid(), true, false));
    let bundle =
        PublicKey::from_pem(format!("{}{}", new.public_key_pem, old.public_key_pem).as_bytes()).unwrap();
    assert_eq!(verify(attested.envelope_json.as_bytes(), &bundle).unwrap().keyid, old.keyid);
}

async fn assert_keeps_its_attestation(rig: Rig) {
    let (_verifier, operator) = rig.start_with_provers(Vec::new()).await;
    let record = only_record(&operator).await;
    let keys = operator.verifier().list_keys(v1::ListKeysRequest {}).await.unwrap().into_inner().keys;
    let old_key = PublicKey::from_pem(keys[1].public_key_pem.as_bytes()).unwrap();
    let attested = verify(record.envelope_json.as_bytes(), &old_key).unwrap();
    assert_eq!((attested.id, &*record.request_id), (record.id, "sample"));
}

#[tokio::test]
async fn a_version_3_database_keeps_its_attestation() {
    let (rig, _folder) = Rig::restored(include_str!("samples/verifier-v3.sql"));
    assert_keeps_its_attestation(rig).await;
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn version_1_in_postgresql_keeps_its_attestation() {
    let mut rig = Rig::new();
    let folder = rig.on_disk();
    crepe_test_store::restore_postgres(folder.path(), include_str!("samples/verifier-postgres-v1.sql"));
    assert_keeps_its_attestation(rig).await;
}

#[tokio::test]
async fn a_start_that_fails_lets_go_of_the_database() {
    let (mut rig, taken) = (Rig::new(), std::net::TcpListener::bind("127.0.0.1:0").unwrap());
    let _folder = rig.on_disk();
    let clashing = Config { listen: taken.local_addr().unwrap(), ..rig.verifier.clone() };
    assert!(crepe_verifier::start(clashing).await.err().unwrap().to_string().starts_with("cannot listen"));
    crepe_verifier::start(rig.verifier).await.unwrap();
}

#[test]
fn the_sample_configuration_shows_the_defaults() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config: Config = load(&folder.join("sample.toml"), "CREPE_SAMPLE").unwrap();
    assert_eq!(config.attestation.key.to_string(), folder.join("attestation.key").display().to_string());
    assert!(
        is_default(&config.capacity)
            && is_default(&config.timeouts)
            && is_default(&config.http2)
            && is_default(&config.log)
    );
}
