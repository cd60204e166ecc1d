//! Exit statuses, and the errors that lead to them.

use std::fmt::{self, Display};
use std::process::ExitCode;

use crepe_attestation::AttestationError;
use crepe_core::pattern::PatternError;
use crepe_core::release::{ProofError, ReleaseError};
use crepe_core::text::NotText;
use crepe_core::{FileError, LimitExceeded, PrepareError, ReadError, ShapeError, Stopped, Which};
use crepe_proto::v1::{self, Reason};
use crepe_rules::{Cause, JobError, VerifyError};
use serde::Serialize;

pub type Result<T> = std::result::Result<T, Failure>;

/// How a command ended. A batch ends with its highest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Success = 0,
    /// The claim fails, or a proof or signature is rejected.
    Rejected = 1,
    BadInput = 2,
    Limit = 3,
    /// A service could not be reached, or broke.
    Service = 4,
    /// The reader left before the last line of a batch. Shells report the same number for SIGPIPE.
    OutputClosed = 141,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(exit as u8)
    }
}

/// An error for the user: one sentence that names the cause and never quotes a pattern.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Failure {
    #[serde(skip)]
    pub exit: Exit,
    #[serde(rename = "error")]
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Which>,
    /// Where a syntax error is, in characters from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
}

impl Failure {
    pub fn new(exit: Exit, message: impl Display) -> Self {
        Self { exit, message: message.to_string(), side: None, column: None }
    }

    pub fn bad_input(message: impl Display) -> Self {
        Self::new(Exit::BadInput, message)
    }

    pub fn rejected(message: impl Display) -> Self {
        Self::new(Exit::Rejected, message)
    }

    pub fn service(message: impl Display) -> Self {
        Self::new(Exit::Service, message)
    }

    pub(crate) fn out_of_memory() -> Self {
        let limit = crate::limits::ulimit().map(|(mib, command)| {
            format!(" under this process's ulimit of {mib} MiB; `{command}` raises it")
        });
        Self::new(
            Exit::Limit,
            format_args!("there is not enough memory for this input{}", limit.unwrap_or_default()),
        )
    }

    /// Says where the failure happened: in which file, line or pattern.
    pub fn within(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub fn on_side(self, side: Which) -> Self {
        Self { side: Some(side), ..self }.within(format_args!("{side} pattern"))
    }
}

impl Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}

impl From<LimitExceeded> for Failure {
    fn from(exceeded: LimitExceeded) -> Self {
        Self::new(Exit::Limit, format!("{exceeded}; {}", crate::limits::advice(exceeded.limit.key())))
    }
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Limit(exceeded) => {
                let mut failure = Self::from(exceeded);
                failure.message += crate::limits::ways_around(exceeded.limit.key());
                failure
            }
            Stopped::Cancelled => Self::service(stopped),
        }
    }
}

impl From<PatternError> for Failure {
    fn from(error: PatternError) -> Self {
        match error {
            PatternError::Syntax(syntax) => Self { column: Some(syntax.column), ..Self::bad_input(syntax) },
            PatternError::Limit(exceeded) => exceeded.into(),
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        error.limit().map_or_else(|| Self { column: error.column(), ..Self::bad_input(error) }, Self::from)
    }
}

impl From<ShapeError> for Failure {
    fn from(error: ShapeError) -> Self {
        if let ShapeError::Limit(exceeded) = error { exceeded.into() } else { Self::bad_input(error) }
    }
}

impl From<PrepareError> for Failure {
    fn from(error: PrepareError) -> Self {
        if let PrepareError::Stopped(stopped) = error {
            stopped.into()
        } else {
            v1::Failure::from(error).into()
        }
    }
}

impl From<crepe_core::Error> for Failure {
    fn from(error: crepe_core::Error) -> Self {
        match error {
            crepe_core::Error::Prepare(error) => error.into(),
            crepe_core::Error::File(error) => error.into(),
            _ => v1::Failure::from(error).into(),
        }
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        match error {
            FileError::Limit(exceeded) => exceeded.into(),
            FileError::Pattern(which, error) => Self::from(error).on_side(which),
            _ if error.is_rejection() => Self::rejected(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<NotText> for Failure {
    fn from(error: NotText) -> Self {
        Self::bad_input(error)
    }
}

impl From<AttestationError> for Failure {
    fn from(error: AttestationError) -> Self {
        Self::new(if error.is_rejection() { Exit::Rejected } else { Exit::BadInput }, error)
    }
}

impl From<ReleaseError> for Failure {
    fn from(error: ReleaseError) -> Self {
        if let ReleaseError::Limit(exceeded) = error { exceeded.into() } else { Self::bad_input(error) }
    }
}

impl From<ProofError> for Failure {
    fn from(error: ProofError) -> Self {
        match error {
            ProofError::Rule { id, error } => {
                let failure = Self::from(error).within(format_args!("rule {id}"));
                // The table has promised a proof here, so whatever else stands in its place is rejected.
                Self {
                    exit: if failure.exit == Exit::Limit { Exit::Limit } else { Exit::Rejected },
                    ..failure
                }
            }
            ProofError::Limit(exceeded) => exceeded.into(),
            ProofError::Damaged(_) | ProofError::OtherManifests(_) | ProofError::Shard { .. } => {
                Self::rejected(error)
            }
            _ => Self::bad_input(error),
        }
    }
}

impl From<crepe_rules::Error> for Failure {
    fn from(error: crepe_rules::Error) -> Self {
        use crepe_rules::Error::{RepeatedId, TooDeep, TooManyRules, TooMuchExpansion};
        let raise = |flag| Self::new(Exit::Limit, format!("{error}; {flag} raises the limit"));
        match error {
            TooManyRules { .. } => raise("--max-rules"),
            TooDeep { .. } => raise("--max-file-depth"),
            TooMuchExpansion { .. } => raise("--max-file-expansion"),
            RepeatedId { .. } => {
                Self::bad_input(format!("{error}; if these are no ids, --id-key names the key that is"))
            }
            _ => Self::bad_input(error),
        }
    }
}

impl From<&crepe_rules::PatternError> for Failure {
    fn from(error: &crepe_rules::PatternError) -> Self {
        match error.cause {
            Cause::Limit(exceeded) => Self::from(exceeded).within(&error.place),
            Cause::Stopped(stopped) => Self::from(stopped).within(&error.place),
            _ => Self { column: error.column, ..Self::bad_input(error) },
        }
    }
}

impl From<JobError> for Failure {
    fn from(error: JobError) -> Self {
        match error {
            JobError::Rules(error) => (*error).into(),
            JobError::Garbled(error) => (&*error).into(),
            JobError::Release(error) => error.into(),
            JobError::Proof(error) => error.into(),
            _ => Self::bad_input(error),
        }
    }
}

impl From<VerifyError> for Failure {
    fn from(error: VerifyError) -> Self {
        match error {
            VerifyError::Release(error) => error.into(),
            VerifyError::Proof { error, .. } => error.into(),
            VerifyError::OtherOrder { .. } => Self::rejected(error),
            _ => Self::bad_input(error),
        }
    }
}

impl From<v1::Failure> for Failure {
    fn from(failure: v1::Failure) -> Self {
        let exit = match failure.reason() {
            Reason::Rejected | Reason::Refused => Exit::Rejected,
            Reason::BadInput
            | Reason::NotFound
            | Reason::RequestIdReused
            | Reason::InUse
            | Reason::WrongRole => Exit::BadInput,
            Reason::Limit | Reason::Busy => Exit::Limit,
            Reason::Unavailable
            | Reason::TimedOut
            | Reason::Cancelled
            | Reason::Unauthenticated
            | Reason::Internal
            | Reason::Unspecified => Exit::Service,
        };
        let column = (failure.column > 0).then_some(failure.column as usize);
        Self { exit, side: which(failure.side()), column, message: failure.message }
    }
}

pub fn which(side: v1::Which) -> Option<Which> {
    match side {
        v1::Which::Left => Some(Which::Left),
        v1::Which::Right => Some(Which::Right),
        v1::Which::Unspecified => None,
    }
}
