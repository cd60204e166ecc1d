//! How a run can end early. No variant carries anything that depends on a secret.

/// The result of one party's work.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a run ended early.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The channel broke, timed out or was closed.
    #[error("the connection ended before the proof did: {0}")]
    Transport(String),
    /// The named message has the wrong length or form.
    #[error("the peer sent a malformed {0}")]
    Malformed(&'static str),
    /// The named check caught the peer deviating from the protocol.
    #[error("the {0} failed")]
    CheckFailed(&'static str),
}
