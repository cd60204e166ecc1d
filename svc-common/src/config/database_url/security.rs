//! What a URL asks of TLS.

use std::path::PathBuf;

use rustls::SupportedProtocolVersion;
use rustls::version::{TLS12, TLS13};
use tokio_postgres::config::SslMode;

use super::options::{Options, Result};

/// What is checked of the server's certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Checks {
    Nothing,
    Issuer,
    IssuerAndName,
}

#[derive(Clone)]
pub(crate) struct Security {
    pub mode: SslMode,
    pub checks: Checks,
    /// The system's, if there is no file.
    pub roots: Option<PathBuf>,
    /// The client's certificate, and its key.
    pub identity: Option<[PathBuf; 2]>,
    pub sends_host_name: bool,
    /// Whether TLS 1.2 and 1.3 are allowed.
    versions: [bool; 2],
}

impl Security {
    /// `is_local` says that no connection leaves this machine.
    pub(super) fn new(options: &Options, is_local: bool) -> Result<Self> {
        let identity = match (options.text("sslcert")?, options.text("sslkey")?) {
            (Some(certificate), Some(key)) => Some([certificate.into(), key.into()]),
            (None, None) => None,
            _ => return Err("sslcert and sslkey go together".into()),
        };
        let may_show_identity = options.choice("sslcertmode", &[("allow", true), ("disable", false)])?;

        let named_roots = options.text("sslrootcert")?;
        let roots = named_roots.filter(|&roots| roots != "system").map(PathBuf::from);
        let default = if is_local && named_roots.is_none() { "prefer" } else { "verify-full" };
        let (mode, checks) = match options.text("sslmode")?.unwrap_or(default) {
            "disable" => (SslMode::Disable, Checks::Nothing),
            // libpq would check against `sslrootcert` here, and on a mismatch go on with no encryption at all.
            "allow" | "prefer" => (SslMode::Prefer, Checks::Nothing),
            "require" if named_roots.is_none() => (SslMode::Require, Checks::Nothing),
            "require" | "verify-ca" if roots.is_some() => (SslMode::Require, Checks::Issuer),
            "require" | "verify-ca" => {
                return Err("anyone can get a certificate from the system's authorities; name a file in \
                            sslrootcert, or use sslmode=verify-full"
                    .into());
            }
            "verify-full" => (SslMode::Require, Checks::IssuerAndName),
            _ => {
                return Err(
                    "sslmode is one of disable, allow, prefer, require, verify-ca and verify-full".into()
                );
            }
        };

        const MINOR_VERSIONS: [(&str, u8); 4] =
            [("TLSv1", 0), ("TLSv1.1", 1), ("TLSv1.2", 2), ("TLSv1.3", 3)];
        let oldest = options.choice("ssl_min_protocol_version", &MINOR_VERSIONS)?.unwrap_or(2);
        let newest = options.choice("ssl_max_protocol_version", &MINOR_VERSIONS[2..])?.unwrap_or(3);
        if oldest > newest {
            return Err("ssl_min_protocol_version is above ssl_max_protocol_version".into());
        }
        Ok(Self {
            mode,
            checks,
            roots,
            identity: identity.filter(|_| may_show_identity != Some(false)),
            sends_host_name: options.text("sslsni")?.is_none_or(|value| value.starts_with('1')),
            versions: [2, 3].map(|minor| (oldest..=newest).contains(&minor)),
        })
    }

    pub fn versions(&self) -> Vec<&'static SupportedProtocolVersion> {
        let versions = [&TLS12, &TLS13].into_iter().zip(self.versions);
        versions.filter_map(|(version, is_allowed)| is_allowed.then_some(version)).collect()
    }
}
