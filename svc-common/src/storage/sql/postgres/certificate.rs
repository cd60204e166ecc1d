//! What libpq and its OpenSSL read in a certificate, and webpki does not.

use rustls_pki_types::ServerName;
use x509_cert::Version;
use x509_cert::der::oid::AssociatedOid;
use x509_cert::der::oid::db::rfc4519::COMMON_NAME;
use x509_cert::der::oid::db::rfc5280::ID_KP_SERVER_AUTH;
use x509_cert::der::{Decode, DecodeOwned, Encode};
use x509_cert::ext::pkix::name::GeneralName;
use x509_cert::ext::pkix::{BasicConstraints, ExtendedKeyUsage, KeyUsage, NameConstraints, SubjectAltName};

/// An extension that is damaged, or is there twice, allows nothing.
pub(super) struct Certificate(x509_cert::Certificate);

impl Certificate {
    pub fn read(der: &[u8]) -> Option<Self> {
        x509_cert::Certificate::from_der(der).ok().map(Self)
    }

    fn extension<T: DecodeOwned + AssociatedOid>(&self) -> x509_cert::der::Result<Option<T>> {
        Ok(self.0.tbs_certificate.get()?.map(|(_is_critical, extension)| extension))
    }

    /// Whether the extension `T` is absent, or `permits` something.
    fn allows<T: DecodeOwned + AssociatedOid>(&self, permits: impl FnOnce(T) -> bool) -> bool {
        self.extension().is_ok_and(|extension| extension.is_none_or(permits))
    }

    pub fn is_version_1(&self) -> bool {
        self.0.tbs_certificate.version == Version::V1
    }

    pub fn is_authority(&self) -> bool {
        matches!(self.extension(), Ok(Some(BasicConstraints { ca: true, .. })))
    }

    pub fn is_self_issued(&self) -> bool {
        self.names_as_issuer(self)
    }

    pub fn names_as_issuer(&self, issuer: &Self) -> bool {
        self.0.tbs_certificate.issuer == issuer.0.tbs_certificate.subject
    }

    pub fn has_name_constraints(&self) -> bool {
        !self.allows(|_: NameConstraints| false)
    }

    pub fn has_unknown_critical_extension(&self) -> bool {
        const KNOWN: [x509_cert::der::oid::ObjectIdentifier; 4] =
            [BasicConstraints::OID, KeyUsage::OID, ExtendedKeyUsage::OID, SubjectAltName::OID];
        let mut extensions = self.0.tbs_certificate.extensions.iter().flatten();
        extensions.any(|extension| extension.critical && !KNOWN.contains(&extension.extn_id))
    }

    /// What the issuer has signed, and the signature.
    pub fn signed(&self) -> Option<(Vec<u8>, &[u8])> {
        self.0.tbs_certificate.to_der().ok().zip(self.0.signature.as_bytes())
    }

    fn is_for_servers(&self) -> bool {
        self.allows(|purposes: ExtendedKeyUsage| purposes.0.contains(&ID_KP_SERVER_AUTH))
    }

    pub fn may_serve(&self) -> bool {
        let suits =
            |usage: KeyUsage| usage.digital_signature() || usage.key_encipherment() || usage.key_agreement();
        self.is_for_servers() && self.allows(suits)
    }

    /// Whether it may stand above a server's certificate, with `below` other authorities between them.
    pub fn may_issue(&self, below: usize) -> bool {
        let may_issue = match self.extension() {
            Ok(Some(BasicConstraints { ca, path_len_constraint: most })) => {
                ca && most.is_none_or(|most| below <= most.into())
            }
            // Roots from before that extension have no extensions at all, or say it by their key usage alone.
            Ok(None) if self.is_version_1() => self.is_self_issued(),
            Ok(None) => matches!(self.extension::<KeyUsage>(), Ok(Some(_))),
            Err(_) => false,
        };
        may_issue && self.is_for_servers() && self.allows(|usage: KeyUsage| usage.key_cert_sign())
    }

    /// Whether a DNS name spells `host`, even one that is an address, or else the common name does. The common name
    /// counts only if there is no alternative name of the host's kind.
    pub fn names_as_text(&self, host: &ServerName<'_>) -> bool {
        let Ok(alternatives) = self.extension::<SubjectAltName>() else { return false };
        let alternatives = alternatives.unwrap_or_default().0;
        let is_address = matches!(host, ServerName::IpAddress(_));
        let has_its_kind = alternatives.iter().any(|name| match name {
            GeneralName::DnsName(_) => !is_address,
            GeneralName::IpAddress(_) => is_address,
            _ => false,
        });
        let dns_names = alternatives.iter().filter_map(|name| match name {
            GeneralName::DnsName(name) => Some(name.as_bytes()),
            _ => None,
        });
        let common_name = self.common_name().filter(|_| !has_its_kind);
        let host = host.to_str();
        let parent = host.split_once('.').map(|(_, parent)| parent).filter(|_| !is_address);
        dns_names.chain(common_name).any(|name| match name.strip_prefix(b"*.") {
            Some(domain) => parent
                .is_some_and(|parent| !domain.is_empty() && domain.eq_ignore_ascii_case(parent.as_bytes())),
            None => name.eq_ignore_ascii_case(host.as_bytes()),
        })
    }

    fn common_name(&self) -> Option<&[u8]> {
        let mut attributes = self.0.tbs_certificate.subject.0.iter().flat_map(|part| part.0.iter());
        attributes.find(|attribute| attribute.oid == COMMON_NAME).map(|attribute| attribute.value.value())
    }
}
