//! Every public key that the verifier has signed with.

use crepe_attestation::PublicKey;
use crepe_proto::v1::Key;
use crepe_svc_common::clock::timestamp;
use crepe_svc_common::sql::{Db, Result};

pub fn add(db: &Db<'_>, key: &PublicKey, now_millis: i64) -> Result<()> {
    db.execute(
        "INSERT INTO keys (position, keyid, public_key_pem, created_ms)
         VALUES ((SELECT coalesce(max(position), 0) + 1 FROM keys), ?1, ?2, ?3) ON CONFLICT DO NOTHING",
        &[&key.keyid(), &key.to_pem(), &now_millis],
    )?;
    Ok(())
}

pub fn list(db: &Db<'_>, current_keyid: &str) -> Result<Vec<Key>> {
    let sql = "SELECT keyid, public_key_pem, keyid = ?1, created_ms FROM keys ORDER BY position DESC";
    db.all(sql, &[&current_keyid], |row| {
        let create_time = Some(timestamp(row.get(3)?));
        Ok(Key { keyid: row.get(0)?, public_key_pem: row.get(1)?, current: row.get(2)?, create_time })
    })
}
