//! Whether a chain of certificates leads to a trusted authority.
//!
//! webpki takes an authority for a bare key, with no dates, and knows no revocation by fingerprint. Both are added here,
//! for every certificate on the path.

use std::sync::Arc;

use rustls::{CertificateError, OtherError};
use rustls_pki_types::{CertificateDer, TrustAnchor, UnixTime};
use webpki::{EndEntityCert, KeyUsage, VerifiedPath};

use super::certificate::{Facts, Fingerprint, of_key};
use crate::config::{ConfigError, Pem};

/// The end of a connection at which a certificate is shown.
#[derive(Clone, Copy)]
pub(crate) enum Shown {
    ByClient,
    ByServer,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Authorities {
    anchors: Vec<TrustAnchor<'static>>,
    /// One for each anchor.
    facts: Vec<Facts>,
}

impl Authorities {
    /// Reads `ca`, which is at `key` in the configuration.
    pub fn load(ca: &[Pem], key: &str) -> Result<Self, ConfigError> {
        if ca.is_empty() {
            return Err(ConfigError::at(key, "list at least one authority's certificate"));
        }
        let mut loaded = Self::default();
        for pem in ca {
            for certificate in pem.certificates(key)? {
                let anchor = webpki::anchor_from_trusted_cert(&certificate).ok();
                let (anchor, facts) = anchor.zip(Facts::of(&certificate)).ok_or_else(|| pem.damaged(key))?;
                loaded.anchors.push(anchor.to_owned());
                loaded.facts.push(facts);
            }
        }
        Ok(loaded)
    }

    pub fn extend(&mut self, other: &Self) {
        self.anchors.extend_from_slice(&other.anchors);
        self.facts.extend_from_slice(&other.facts);
    }

    pub fn facts(&self) -> &[Facts] {
        &self.facts
    }

    /// Succeeds if some path from `leaf` to one of these is within its dates, and has no `revoked` key on it.
    pub fn verify(
        &self,
        (leaf, intermediates): (&CertificateDer<'_>, &[CertificateDer<'_>]),
        shown: Shown,
        revoked: &[Fingerprint],
        now: UnixTime,
    ) -> Result<(), CertificateError> {
        let check = |path: &VerifiedPath<'_>| {
            let position = self.anchors.iter().position(|anchor| std::ptr::eq(anchor, path.anchor()));
            let authority = self.facts[position.ok_or(webpki::Error::UnknownIssuer)?];
            let keys = path.intermediate_certificates().map(|issuer| issuer.subject_public_key_info());
            let keys = keys.chain([path.end_entity().subject_public_key_info()]).map(|key| of_key(&key));
            if keys.chain([authority.fingerprint]).any(|key| revoked.contains(&key)) {
                Err(webpki::Error::CertRevoked)
            } else {
                authority.check_dates(now)
            }
        };
        let usage = match shown {
            Shown::ByClient => KeyUsage::client_auth(),
            Shown::ByServer => KeyUsage::server_auth(),
        };
        let leaf = EndEntityCert::try_from(leaf).map_err(|_| CertificateError::BadEncoding)?;
        let algorithms = super::provider().signature_verification_algorithms.all;
        let path =
            leaf.verify_for_usage(algorithms, &self.anchors, intermediates, now, usage, None, Some(&check));
        path.map(drop).map_err(for_rustls)
    }
}

/// The variant decides which alert the peer gets.
pub(crate) fn for_rustls(error: webpki::Error) -> CertificateError {
    match error {
        webpki::Error::CertRevoked => CertificateError::Revoked,
        webpki::Error::CertExpired { .. } | webpki::Error::InvalidCertValidity => CertificateError::Expired,
        webpki::Error::CertNotValidYet { .. } => CertificateError::NotValidYet,
        // A signature fails when two authorities have the same name.
        webpki::Error::UnknownIssuer
        | webpki::Error::InvalidSignatureForPublicKey
        | webpki::Error::UnsupportedSignatureAlgorithmForPublicKeyContext(_) => {
            CertificateError::UnknownIssuer
        }
        webpki::Error::RequiredEkuNotFoundContext(_) | webpki::Error::CaUsedAsEndEntity => {
            CertificateError::InvalidPurpose
        }
        other => CertificateError::Other(OtherError(Arc::new(other))),
    }
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, SystemTime};

    use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

    use super::*;
    use crate::identity::{Role, whole_seconds};
    use crate::pki::{Authority, Validity};
    use crate::tls::fingerprint;

    const DAY: Duration = Duration::from_secs(24 * 3600);

    fn authority_params(name: &str) -> CertificateParams {
        let mut params = CertificateParams::default();
        params.distinguished_name.push(DnType::CommonName, name);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params
    }

    #[test]
    fn a_revoked_key_anywhere_on_the_path_refuses_the_chain() {
        let key = || KeyPair::generate().unwrap();
        let root = CertifiedIssuer::self_signed(authority_params("root"), key()).unwrap();
        let middle = CertifiedIssuer::signed_by(authority_params("middle"), key(), &root).unwrap();
        let leaf = CertificateParams::default().signed_by(&key(), &middle).unwrap();
        let other = CertifiedIssuer::self_signed(authority_params("other"), key()).unwrap();
        let trusted = Authorities::load(&[Pem::text(other.pem()), Pem::text(root.pem())], "ca").unwrap();
        let intermediates = [middle.der().clone()];
        for shown in [Shown::ByClient, Shown::ByServer] {
            let with_revoked = |certificate| {
                let revoked = [fingerprint(certificate).unwrap()];
                trusted.verify((leaf.der(), &intermediates), shown, &revoked, UnixTime::now())
            };
            assert_eq!(with_revoked(other.der()), Ok(()));
            for certificate in [root.der(), middle.der(), leaf.der()] {
                assert_eq!(with_revoked(certificate), Err(CertificateError::Revoked));
            }
        }
    }

    #[test]
    fn an_authority_counts_only_within_its_own_dates() {
        let now = SystemTime::now();
        let validity = Validity { not_before: now + DAY, not_after: now + 3 * DAY };
        let authority = Authority::generate("vendor", validity).unwrap();
        let issued = authority.issue(Role::Prover, "prover", &[], Validity::days(9)).unwrap();
        let leaf = &issued.tls().certificate.certificates("test").unwrap()[0];
        let trusted = Authorities::load(&[Pem::text(&authority.issued().certificate)], "ca").unwrap();
        for shown in [Shown::ByClient, Shown::ByServer] {
            let after = |days| trusted.verify((leaf, &[]), shown, &[], whole_seconds(now + days * DAY));
            assert_eq!(
                [0, 2, 4].map(after),
                [Err(CertificateError::NotValidYet), Ok(()), Err(CertificateError::Expired)]
            );
        }
    }

    #[test]
    fn a_renewed_authority_counts_beside_its_expired_certificate() {
        let key = KeyPair::generate().unwrap();
        let mut expired = authority_params("root");
        expired.not_after = rcgen::date_time_ymd(2001, 1, 1);
        let expired = expired.self_signed(&key).unwrap();
        let renewed = CertifiedIssuer::self_signed(authority_params("root"), key).unwrap();
        let leaf = CertificateParams::default().signed_by(&KeyPair::generate().unwrap(), &renewed).unwrap();
        let verify = |ca: &[Pem]| {
            Authorities::load(ca, "ca").unwrap().verify(
                (leaf.der(), &[]),
                Shown::ByClient,
                &[],
                UnixTime::now(),
            )
        };
        assert_eq!(verify(&[Pem::text(expired.pem())]), Err(CertificateError::Expired));
        assert_eq!(verify(&[Pem::text(expired.pem()), Pem::text(renewed.pem())]), Ok(()));
    }
}
