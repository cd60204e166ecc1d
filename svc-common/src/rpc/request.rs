//! Checks and ids that the daemons' calls have in common.

use crepe_core::Limits;
use crepe_proto::v1::{Failure, Reason};

pub use crate::process::id::random_id;

const MAX_REQUEST_ID_BYTES: usize = 128;

/// The longest request that is decoded. Patterns somewhat past their limit fit, and get an error that names
/// it.
pub fn max_request_bytes(limits: &Limits) -> usize {
    usize::try_from(limits.max_pattern_bytes.saturating_mul(2).saturating_add(2 << 20)).unwrap_or(usize::MAX)
}

/// Fails if the request's `field` is longer than `most` bytes.
pub fn check_length(field: &str, text: &str, most: usize) -> Result<(), Failure> {
    if text.len() > most {
        Err(Failure::bad_input(format!("{field} is longer than {most} bytes")))
    } else {
        Ok(())
    }
}

/// The id that makes a request safe to repeat, if it has one.
pub fn request_id(text: &str) -> Result<Option<String>, Failure> {
    check_length("request_id", text, MAX_REQUEST_ID_BYTES)?;
    Ok(Some(text.to_owned()).filter(|id| !id.is_empty()))
}

pub fn request_id_reused() -> Failure {
    Failure::new(Reason::RequestIdReused, "this request id was already used for a different request")
}

/// The same answer whether a record does not exist or is someone else's.
pub fn not_found(record: &str) -> Failure {
    Failure::new(Reason::NotFound, format!("there is no such {record}"))
}
