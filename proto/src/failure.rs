//! [`Failure`] as a Rust error, and its round trip through a gRPC status.

use std::collections::HashMap;
use std::error::Error;
use std::fmt;

use crepe_core::{LimitExceeded, PrepareError, ShapeError, Stopped};
use tonic::{Code, Status};
use tonic_types::{ErrorDetails, StatusExt};

use crate::v1::{Failure, Reason, Which};

const DOMAIN: &str = "crepe";
const REASON_PREFIX: &str = "REASON_";

impl Reason {
    /// The status code of a call that fails for this reason.
    pub fn code(self) -> Code {
        match self {
            Self::BadInput => Code::InvalidArgument,
            Self::Limit | Self::Busy => Code::ResourceExhausted,
            Self::NotFound => Code::NotFound,
            Self::RequestIdReused => Code::AlreadyExists,
            Self::InUse | Self::Refused | Self::Rejected => Code::FailedPrecondition,
            Self::Unavailable => Code::Unavailable,
            Self::TimedOut => Code::DeadlineExceeded,
            Self::Cancelled => Code::Cancelled,
            Self::Unauthenticated => Code::Unauthenticated,
            Self::WrongRole => Code::PermissionDenied,
            Self::Internal | Self::Unspecified => Code::Internal,
        }
    }

    /// The name in an `ErrorInfo`, such as `BAD_INPUT`.
    pub fn name(self) -> &'static str {
        self.as_str_name().trim_start_matches(REASON_PREFIX)
    }
}

impl Failure {
    pub fn new(reason: Reason, message: impl Into<String>) -> Self {
        Self { reason: reason.into(), message: message.into(), ..Self::default() }
    }

    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::new(Reason::BadInput, message)
    }

    /// Names the configuration key whose limit was reached.
    pub fn with_setting(self, setting: &str) -> Self {
        Self { setting: setting.into(), ..self }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Error for Failure {}

impl From<LimitExceeded> for Failure {
    fn from(exceeded: LimitExceeded) -> Self {
        Self::new(Reason::Limit, exceeded.to_string()).with_setting(exceeded.limit.key())
    }
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Limit(exceeded) => exceeded.into(),
            Stopped::Cancelled => Self::new(Reason::Cancelled, stopped.to_string()),
        }
    }
}

impl From<ShapeError> for Failure {
    fn from(error: ShapeError) -> Self {
        match error {
            ShapeError::Limit(exceeded) => exceeded.into(),
            ShapeError::Malformed => Self::bad_input(error.to_string()),
        }
    }
}

impl From<PrepareError> for Failure {
    fn from(error: PrepareError) -> Self {
        match error {
            PrepareError::Pattern(which, error) => Self::from(error).on(which),
            PrepareError::NotOneString => {
                Self { side: Which::Left.into(), ..Self::bad_input(error.to_string()) }
            }
            PrepareError::TooLarge => Self::new(Reason::Limit, error.to_string()),
            PrepareError::Invalid => Self::new(Reason::Internal, error.to_string()),
            PrepareError::Stopped(stopped) => stopped.into(),
        }
    }
}

impl From<crepe_core::Error> for Failure {
    fn from(error: crepe_core::Error) -> Self {
        match error {
            crepe_core::Error::Prepare(error) => error.into(),
            crepe_core::Error::Pattern(which, error) => Self::from(error).on(which),
            crepe_core::Error::File(error) => error.into(),
            _ => Self::new(Reason::Rejected, error.to_string()),
        }
    }
}

impl From<Failure> for Status {
    fn from(failure: Failure) -> Self {
        let side = match failure.side() {
            Which::Left => "left",
            Which::Right => "right",
            Which::Unspecified => "",
        };
        let column = if failure.column == 0 { String::new() } else { failure.column.to_string() };
        let metadata: HashMap<_, _> = [("side", side), ("column", &column), ("setting", &failure.setting)]
            .into_iter()
            .filter(|(_, value)| !value.is_empty())
            .map(|(key, value)| (key.to_owned(), value.to_owned()))
            .collect();
        let details = ErrorDetails::with_error_info(failure.reason().name(), DOMAIN, metadata);
        Self::with_error_details(failure.reason().code(), failure.message, details)
    }
}

impl From<Status> for Failure {
    fn from(status: Status) -> Self {
        let Some(info) = status.get_details_error_info().filter(|info| info.domain == DOMAIN) else {
            return from_transport(&status);
        };
        let field = |key: &str| info.metadata.get(key).map_or("", String::as_str);
        let reason = Reason::from_str_name(&format!("{REASON_PREFIX}{}", info.reason));
        let side = match field("side") {
            "left" => Which::Left,
            "right" => Which::Right,
            _ => Which::Unspecified,
        };
        Self {
            side: side.into(),
            column: field("column").parse().unwrap_or(0),
            setting: field("setting").into(),
            ..Self::new(reason.unwrap_or(Reason::Internal), status.message())
        }
    }
}

/// Reads a status that gRPC or the connection produced, not one of the daemons' handlers.
fn from_transport(status: &Status) -> Failure {
    match status.code() {
        Code::OutOfRange | Code::ResourceExhausted => Failure::new(Reason::Limit, status.message()),
        Code::DeadlineExceeded => Failure::new(Reason::TimedOut, status.message()),
        Code::Unimplemented => Failure::new(
            Reason::Unavailable,
            "the service at that address does not offer this call; check the address and its version",
        ),
        _ => {
            let root = std::iter::successors(status.source(), |&error| error.source()).last();
            let cause = root.map_or_else(|| status.message().to_owned(), ToString::to_string);
            // rustls's words for this send the reader to its manual.
            let cause = if cause.contains("close_notify") { "the other end closed it" } else { &cause };
            Failure::new(Reason::Unavailable, format!("the connection broke: {cause}"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_reason_survives_a_status() {
        for reason in (1..).map_while(|number| Reason::try_from(number).ok()) {
            let failure = Failure {
                side: Which::Right.into(),
                column: 7,
                ..Failure::new(reason, "why").with_setting("max_steps")
            };
            let status = Status::from(failure.clone());
            assert_eq!(status.code(), reason.code());
            assert_eq!(Failure::from(status), failure);
        }
    }

    #[test]
    fn a_status_without_details_is_a_broken_connection() {
        let status = Status::from_error(Box::new(std::io::Error::other("reset by peer")));
        let expected = Failure::new(Reason::Unavailable, "the connection broke: reset by peer");
        assert_eq!(Failure::from(status), expected);

        let words = "peer closed connection without sending TLS close_notify: https://docs.rs/rustls";
        let status = Status::from_error(Box::new(std::io::Error::other(words)));
        assert_eq!(Failure::from(status).message, "the connection broke: the other end closed it");
    }
}
