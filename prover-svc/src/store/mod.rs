//! The prover's tables. Every query that serves a submitter names its owner.

pub mod commitments;
pub mod history;
pub mod older_proofs;
pub mod proofs;
pub mod release_rules;
pub mod releases;
pub mod submissions;

use crepe_svc_common::database::Schema;
use crepe_svc_common::request::{request_id, request_id_reused};
use crepe_svc_common::sql::{Result, Row, Tables};
use prost::Message;
use ring::digest::{SHA256, digest};
use zeroize::Zeroizing;

pub const SCHEMA: Schema = Schema {
    file_name: "prover.db",
    application_id: i32::from_be_bytes(*b"CrpP"),
    migrations: &[
        include_str!("v1.sql"),
        include_str!("v2.sql"),
        include_str!("v3.sql"),
        include_str!("v4.sql"),
    ],
};

pub const TABLES: Tables = Tables::new(SCHEMA, &[include_str!("postgres-v1.sql")]);

/// Tells a retry from another request with the same id.
pub struct RequestKey {
    id: String,
    digest: Vec<u8>,
}

impl RequestKey {
    pub fn new(id: &str, request: &impl Message) -> Result<Option<Self>> {
        let digest = || digest(&SHA256, &Zeroizing::new(request.encode_to_vec())).as_ref().to_vec();
        Ok(request_id(id)?.map(|id| Self { id, digest: digest() }))
    }

    fn columns(key: Option<&Self>) -> (Option<&String>, Option<&Vec<u8>>) {
        key.map(|key| (&key.id, &key.digest)).unzip()
    }

    /// Fails unless `row`, which has this id, was made by this same request.
    fn check(&self, row: &Row<'_>) -> Result<()> {
        if row.get::<Vec<u8>>("request_digest")? == self.digest { Ok(()) } else { Err(request_id_reused()) }
    }
}
