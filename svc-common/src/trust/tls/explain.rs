//! A failed handshake in words that say what to fix. rustls's own name its enums.

use std::io;

use rustls::{AlertDescription, CertificateError, Error};

pub(crate) enum Fault {
    /// What the peer says of our certificate.
    Ours(&'static str),
    /// What is wrong with the peer's.
    Theirs(String),
    /// The peer's certificate does not come from a listed authority.
    Untrusted,
    Other(String),
}

impl Fault {
    pub fn of(error: &io::Error) -> Self {
        match error.get_ref().and_then(|cause| cause.downcast_ref()) {
            Some(Error::AlertReceived(alert)) => Self::of_alert(*alert),
            Some(Error::InvalidCertificate(error)) => Self::of_certificate(error),
            Some(Error::NoCertificatesPresented) => Self::Theirs("is missing".into()),
            Some(Error::InvalidMessage(_) | Error::PeerIncompatible(_) | Error::NoApplicationProtocol) => {
                Self::Other(NOT_TLS.into())
            }
            _ if error.kind() == io::ErrorKind::UnexpectedEof => {
                Self::Other("it closed the connection, as a daemon does that has too many".into())
            }
            _ => Self::Other(error.to_string()),
        }
    }

    fn of_alert(alert: AlertDescription) -> Self {
        Self::Ours(match alert {
            AlertDescription::CertificateExpired => "is expired or not yet valid, or its authority is",
            AlertDescription::CertificateRevoked => "is revoked, or its authority is",
            // A signature fails when two authorities have the same name.
            AlertDescription::UnknownCA | AlertDescription::DecryptError => {
                "is not from an authority that it trusts"
            }
            AlertDescription::UnsupportedCertificate => "is not made for this use",
            AlertDescription::BadCertificate | AlertDescription::CertificateUnknown => "it cannot use",
            AlertDescription::ProtocolVersion | AlertDescription::NoApplicationProtocol => {
                return Self::Other(NOT_TLS.into());
            }
            other => {
                return Self::Other(format!("it ended the handshake with TLS alert {}", u8::from(other)));
            }
        })
    }

    fn of_certificate(error: &CertificateError) -> Self {
        Self::Theirs(match error {
            CertificateError::UnknownIssuer => return Self::Untrusted,
            CertificateError::Expired => "has expired, or its authority has".into(),
            CertificateError::NotValidYet => {
                "is not yet valid, or its authority is not; check both clocks".into()
            }
            CertificateError::Revoked => "is listed in tls.revoked, or its authority is".into(),
            CertificateError::BadSignature => "does not go with the key that it holds".into(),
            CertificateError::InvalidPurpose => {
                "is an authority's own, or lacks the serverAuth or clientAuth usage".into()
            }
            CertificateError::NotValidForNameContext { expected, .. } => format!(
                "is not for the name {}; dial a name that it holds, or set server_name to one",
                expected.to_str()
            ),
            other => format!("cannot be used ({other})"),
        })
    }

    /// For a server's log.
    pub fn at_server(self) -> String {
        match self {
            Self::Ours(fault) => format!("the client refused tls.certificate, which {fault}"),
            Self::Theirs(fault) => format!("the client's certificate {fault}"),
            Self::Untrusted => "the client's certificate is not from an authority in any ca list".into(),
            Self::Other(fault) => fault,
        }
    }
}

const NOT_TLS: &str = "it does not speak gRPC over TLS 1.3";
