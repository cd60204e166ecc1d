//! Whether a server's certificate comes from `sslrootcert`, by the rules of libpq and its OpenSSL.
//!
//! webpki finds the path. It follows the web's rules, which differ in both directions: it refuses a server's
//! certificate that is of version 1 or is marked as an authority's, and it overlooks a root's dates and every key usage.

use std::sync::Arc;

use rustls::client::verify_server_name;
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, Error, OtherError};
use rustls_pki_types::{
    CertificateDer, ServerName, SignatureVerificationAlgorithm, SubjectPublicKeyInfoDer, TrustAnchor,
    UnixTime,
};
use webpki::{EndEntityCert, KeyUsage, RawPublicKeyEntity, VerifiedPath};

use super::certificate::Certificate;
use crate::tls::{Facts, for_rustls, public_key};

type Algorithms<'a> = &'a [&'a dyn SignatureVerificationAlgorithm];

#[derive(Debug)]
pub(super) struct Roots {
    anchors: Vec<TrustAnchor<'static>>,
    /// One for each anchor.
    certificates: Vec<CertificateDer<'static>>,
}

impl Roots {
    /// Leaves out the certificates that cannot be read. `None` if that is all of them.
    pub fn new(certificates: Vec<CertificateDer<'static>>) -> Option<Self> {
        let anchor = |der| Some((webpki::anchor_from_trusted_cert(&der).ok()?.to_owned(), der));
        let (anchors, certificates): (Vec<_>, _) = certificates.into_iter().filter_map(anchor).unzip();
        (!anchors.is_empty()).then_some(Self { anchors, certificates })
    }

    /// Succeeds if `leaf` comes from one of these, is made for a server, and holds `name` if one is given.
    pub fn verify(
        &self,
        (leaf, intermediates): (&CertificateDer<'_>, &[CertificateDer<'_>]),
        name: Option<&ServerName<'_>>,
        algorithms: Algorithms<'_>,
        now: UnixTime,
    ) -> Result<(), Error> {
        // Where x509-cert cannot read a certificate that webpki can, webpki's word stands alone.
        let read = Certificate::read(leaf);
        let is_own_root =
            read.as_ref().is_some_and(Certificate::is_self_issued) && self.certificates.contains(leaf);
        let has_name_constraints = match &read {
            Some(read) if !read.may_serve() => return Err(CertificateError::InvalidPurpose.into()),
            Some(read) if is_own_root || read.is_version_1() || read.is_authority() => {
                check_dates(leaf, now).map_err(refusal)?;
                if read.has_unknown_critical_extension() {
                    return Err(CertificateError::UnhandledCriticalExtension.into());
                }
                if !is_own_root {
                    self.verify_issued_directly(read, !intermediates.is_empty(), algorithms, now)?;
                }
                false
            }
            _ => self.verify_path(leaf, intermediates, algorithms, now).map_err(refusal)?,
        };

        let Some(name) = name else { return Ok(()) };
        let by_webpki = ParsedCertificate::try_from(leaf).map(|leaf| verify_server_name(&leaf, name));
        // webpki holds only the names that it reads to an authority's constraints, so no other name counts under those.
        if !has_name_constraints && read.is_some_and(|read| read.names_as_text(name)) {
            return Ok(());
        }
        let expected = name.to_owned();
        by_webpki
            .unwrap_or(Err(CertificateError::NotValidForNameContext { expected, presented: vec![] }.into()))
    }

    /// Returns whether an authority on the path may be limited to some names.
    fn verify_path(
        &self,
        leaf: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        algorithms: Algorithms<'_>,
        now: UnixTime,
    ) -> Result<bool, webpki::Error> {
        let check = |path: &VerifiedPath<'_>| {
            let position = self.anchors.iter().position(|anchor| std::ptr::eq(anchor, path.anchor()));
            let root = &self.certificates[position.ok_or(webpki::Error::UnknownIssuer)?];
            let issuers = path.intermediate_certificates().map(|issuer| issuer.der()).chain([root.clone()]);
            issuers.enumerate().try_for_each(|(below, issuer)| check_issuer(&issuer, below, now))
        };
        let (leaf, usage) = (EndEntityCert::try_from(leaf)?, KeyUsage::server_auth());
        let path =
            leaf.verify_for_usage(algorithms, &self.anchors, intermediates, now, usage, None, Some(&check))?;
        let mut issuers = path.intermediate_certificates().map(|issuer| Certificate::read(&issuer.der()));
        Ok(path.anchor().name_constraints.is_some()
            || issuers.any(|issuer| issuer.is_none_or(|issuer| issuer.has_name_constraints())))
    }

    /// For a certificate from which webpki builds no path. A root that is limited to some names does not count.
    fn verify_issued_directly(
        &self,
        leaf: &Certificate,
        has_intermediates: bool,
        algorithms: Algorithms<'_>,
        now: UnixTime,
    ) -> Result<(), Error> {
        let (message, signature) = leaf.signed().ok_or(CertificateError::BadEncoding)?;
        let mut verdict = Err(webpki::Error::UnknownIssuer);
        let mut is_out_of_reach = has_intermediates;
        for (anchor, root) in self.anchors.iter().zip(&self.certificates) {
            let has_issued = Certificate::read(root).is_some_and(|root| leaf.names_as_issuer(&root))
                && public_key(root).is_some_and(|key| has_signed(&key, algorithms, &message, signature));
            if has_issued && anchor.name_constraints.is_some() {
                is_out_of_reach = true;
            } else if has_issued {
                verdict = verdict.or(check_issuer(root, 0, now));
            }
        }
        match verdict {
            Err(webpki::Error::UnknownIssuer) if is_out_of_reach => {
                Err(Error::Other(OtherError(Arc::new(OutOfReach))))
            }
            verdict => verdict.map_err(refusal),
        }
    }
}

#[derive(Debug, thiserror::Error)]
#[error(
    "the server's certificate is of X.509 version 1 or is marked as an authority's, so its own issuer must be in \
     sslrootcert, and must have no name constraints"
)]
struct OutOfReach;

/// `below` counts the intermediate authorities between `issuer` and the server.
fn check_issuer(issuer: &CertificateDer<'_>, below: usize, now: UnixTime) -> Result<(), webpki::Error> {
    check_dates(issuer, now)?;
    if Certificate::read(issuer).is_none_or(|issuer| issuer.may_issue(below)) {
        Ok(())
    } else {
        Err(webpki::Error::EndEntityUsedAsCa)
    }
}

fn check_dates(certificate: &CertificateDer<'_>, now: UnixTime) -> Result<(), webpki::Error> {
    Facts::of(certificate).ok_or(webpki::Error::BadDer)?.check_dates(now)
}

/// Keeps the dates, which rustls then shows.
fn refusal(error: webpki::Error) -> Error {
    Error::from(match error {
        webpki::Error::CertExpired { time, not_after } => {
            CertificateError::ExpiredContext { time, not_after }
        }
        webpki::Error::CertNotValidYet { time, not_before } => {
            CertificateError::NotValidYetContext { time, not_before }
        }
        other => for_rustls(other),
    })
}

pub(super) fn has_signed(
    key: &SubjectPublicKeyInfoDer<'_>,
    algorithms: Algorithms<'_>,
    message: &[u8],
    signature: &[u8],
) -> bool {
    RawPublicKeyEntity::try_from(key).is_ok_and(|key| {
        algorithms.iter().any(|&algorithm| key.verify_signature(algorithm, message, signature).is_ok())
    })
}
