//! Attestations: an in-toto Statement v1 in a DSSE envelope, signed with Ed25519.
//!
//! `docs/formats.md` specifies the format. Checking one needs no daemon:
//!
//! ```
//! use crepe_attestation::{PublicKey, open};
//!
//! let keys = PublicKey::from_pem(include_bytes!("../samples/attestation-v1.pub.pem"))?;
//! let attestation = open(include_bytes!("../samples/attestation-v1.json"), &keys)?;
//! assert_eq!(attestation.attested.keyid, keys[0].keyid());
//! println!("{}", attestation.attested.statement.to_json());
//! # Ok::<(), crepe_attestation::AttestationError>(())
//! ```

mod claim;
mod compat;
mod envelope;
mod error;
mod in_toto;
mod keys;
pub mod release;
#[cfg(test)]
mod tests;

pub use claim::{Attestation, Attested, open, sign};
pub use compat::verify;
pub use error::AttestationError;
pub use in_toto::Circumstances;
pub use keys::{PublicKey, SigningKey};
