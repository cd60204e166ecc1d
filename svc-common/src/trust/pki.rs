//! Makes an organisation's certificate authority, and the certificates that [`crate::identity`] reads.
//!
//! Keys are P-256, which every gRPC implementation accepts.

use std::fmt;
use std::time::{Duration, SystemTime};

use rcgen::{
    BasicConstraints, CertificateParams, DistinguishedName, DnType, ExtendedKeyUsagePurpose, IsCa, Issuer,
    KeyPair, KeyUsagePurpose, PKCS_ECDSA_P256_SHA256, PublicKeyData, SanType,
};
use rustls_pki_types::UnixTime;
use time::OffsetDateTime;
use x509_cert::Certificate;
use x509_cert::der::asn1::Utf8StringRef;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::{Decode, Encode};
use zeroize::Zeroizing;

use crate::config::{Pem, Tls};
use crate::identity::{NAME_RULE, Role, is_name};
use crate::tls::Facts;

/// Certificates start a little early, for peers whose clocks run behind.
const CLOCK_SKEW: Duration = Duration::from_secs(3600);

#[derive(Debug, thiserror::Error)]
pub enum PkiError {
    #[error("{0:?} is not allowed: {NAME_RULE}")]
    Name(String),
    #[error("{0:?} is not a host name or an IP address")]
    Host(String),
    #[error("a certificate must be valid between the years 1970 and 9999")]
    Validity,
    #[error("the certificate and key are not those of an authority that crepe made")]
    NotAnAuthority,
    #[error("cannot make the certificate: {0}")]
    Certificate(#[from] rcgen::Error),
}

/// When a certificate counts.
#[derive(Clone, Copy, Debug)]
pub struct Validity {
    pub not_before: SystemTime,
    pub not_after: SystemTime,
}

impl Validity {
    /// From now, for `days`.
    pub fn days(days: u32) -> Self {
        let now = SystemTime::now();
        Self {
            not_before: now - CLOCK_SKEW,
            not_after: now + Duration::from_secs(u64::from(days) * 24 * 3600),
        }
    }
}

/// A certificate and its private key, in PEM form.
#[derive(Clone)]
pub struct Issued {
    pub certificate: String,
    pub key: Zeroizing<String>,
}

impl Issued {
    /// What `tls.revoked` lists to refuse this key.
    pub fn fingerprint(&self) -> Option<String> {
        let chain = Pem::text(&self.certificate).certificates("").ok()?;
        crate::tls::fingerprint(chain.first()?).map(hex::encode)
    }

    pub fn has_expired(&self) -> bool {
        let chain = Pem::text(&self.certificate).certificates("").unwrap_or_default();
        chain.first().and_then(Facts::of).is_some_and(|facts| facts.has_expired(UnixTime::now()))
    }

    /// A configuration section that keeps both in memory.
    pub fn tls(&self) -> Tls {
        Tls::new(Pem::text(&self.certificate), Pem::text(&self.key))
    }
}

impl fmt::Debug for Issued {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Issued(..)")
    }
}

/// An organisation's certificate authority.
pub struct Authority {
    issued: Issued,
    issuer: Issuer<'static, KeyPair>,
}

impl Authority {
    pub fn generate(name: &str, validity: Validity) -> Result<Self, PkiError> {
        let (mut params, key) = (authority_params(name)?, KeyPair::generate_for(&PKCS_ECDSA_P256_SHA256)?);
        set_validity(&mut params, validity)?;
        let issued = Issued { certificate: params.self_signed(&key)?.pem(), key: key.serialize_pem().into() };
        Ok(Self { issued, issuer: Issuer::new(params, key) })
    }

    /// Takes up an authority that [`Self::generate`] made.
    pub fn load(issued: &Issued) -> Result<Self, PkiError> {
        let load = || {
            let key = KeyPair::from_pem(&issued.key).ok()?;
            let chain = Pem::text(&issued.certificate).certificates("").ok()?;
            let certificate = Certificate::from_der(chain.first()?).ok()?.tbs_certificate;
            // Its subject is a common name in UTF-8, and nothing else.
            let [part] = &certificate.subject.0[..] else { return None };
            let [name] = part.0.as_slice() else { return None };
            let name: Utf8StringRef<'_> = name.value.decode_as().ok().filter(|_| name.oid == COMMON_NAME)?;
            let params = authority_params(name.as_str()).ok()?;
            let holds_key =
                certificate.subject_public_key_info.to_der().ok()? == key.subject_public_key_info();
            holds_key.then(|| Self { issued: issued.clone(), issuer: Issuer::new(params, key) })
        };
        load().ok_or(PkiError::NotAnAuthority)
    }

    /// The authority's own certificate and key.
    pub fn issued(&self) -> &Issued {
        &self.issued
    }

    /// Makes a key and its certificate. A daemon's `hosts` are the names and addresses that clients dial.
    pub fn issue(
        &self,
        role: Role,
        name: &str,
        hosts: &[String],
        validity: Validity,
    ) -> Result<Issued, PkiError> {
        if let Some(host) =
            hosts.iter().find(|host| rustls_pki_types::ServerName::try_from(host.as_str()).is_err())
        {
            return Err(PkiError::Host(host.clone()));
        }
        let mut params = CertificateParams::new(hosts)?;
        params.distinguished_name = subject(name)?;
        // Also keeps the subject apart from that of an authority of the same name.
        params.distinguished_name.push(DnType::OrganizationalUnitName, role.to_string());
        params.subject_alt_names.push(SanType::URI(role.uri(name).try_into()?));
        params.is_ca = IsCa::ExplicitNoCa;
        params.use_authority_key_identifier_extension = true;
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ClientAuth];
        if matches!(role, Role::Prover | Role::Verifier) {
            params.extended_key_usages.push(ExtendedKeyUsagePurpose::ServerAuth);
        }
        set_validity(&mut params, validity)?;
        let key = KeyPair::generate_for(&PKCS_ECDSA_P256_SHA256)?;
        Ok(Issued {
            certificate: params.signed_by(&key, &self.issuer)?.pem(),
            key: key.serialize_pem().into(),
        })
    }
}

fn subject(name: &str) -> Result<DistinguishedName, PkiError> {
    if !is_name(name) {
        return Err(PkiError::Name(name.into()));
    }
    let mut subject = DistinguishedName::new();
    subject.push(DnType::CommonName, name);
    Ok(subject)
}

fn authority_params(name: &str) -> Result<CertificateParams, PkiError> {
    let mut params = CertificateParams::default();
    params.distinguished_name = subject(name)?;
    params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
    Ok(params)
}

fn set_validity(params: &mut CertificateParams, validity: Validity) -> Result<(), PkiError> {
    let date = |time: SystemTime| {
        let seconds = time.duration_since(SystemTime::UNIX_EPOCH).ok()?.as_secs();
        OffsetDateTime::from_unix_timestamp(seconds.try_into().ok()?).ok()
    };
    params.not_before = date(validity.not_before).ok_or(PkiError::Validity)?;
    params.not_after = date(validity.not_after).ok_or(PkiError::Validity)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::identity::Access;

    #[test]
    fn a_reloaded_authority_issues_certificates_that_its_first_certificate_covers() {
        let first = Authority::generate("vendor", Validity::days(1)).unwrap();
        let issued =
            Authority::load(first.issued()).unwrap().issue(Role::Operator, "ops", &[], Validity::days(1));
        let chain = issued.unwrap().tls().certificate.certificates("test").unwrap();
        let mut access = Access::default();
        access.grant(Role::Operator, None, &[Pem::text(&first.issued().certificate)], "ca").unwrap();
        assert_eq!(&*access.authorize(&chain, Some(Role::Operator), SystemTime::now()).unwrap().0, "ops");
    }

    #[test]
    fn bad_names_dates_and_keys_are_errors() {
        let day = Validity::days(1);
        let ca = Authority::generate("vendor", day).unwrap();
        assert!(matches!(ca.issue(Role::Prover, "a/b", &[], day), Err(PkiError::Name(_))));
        assert!(matches!(ca.issue(Role::Prover, "a", &["a b".into()], day), Err(PkiError::Host(_))));
        assert!(matches!(
            ca.issue(Role::Prover, "a", &[], Validity::days(u32::MAX)),
            Err(PkiError::Validity)
        ));
        let leaf = ca.issue(Role::Prover, "a", &[], day).unwrap();
        assert!(matches!(Authority::load(&leaf), Err(PkiError::NotAnAuthority)));
        let mismatched = Issued { key: leaf.key, ..ca.issued().clone() };
        assert!(matches!(Authority::load(&mismatched), Err(PkiError::NotAnAuthority)));
    }
}
