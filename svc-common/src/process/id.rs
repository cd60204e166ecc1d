//! Ids that no two replicas share.

/// A fresh id for a record, which says nothing about it.
pub fn random_id() -> String {
    hex::encode(rand::random::<[u8; 16]>())
}
