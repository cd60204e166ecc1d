//! What webpki does not tell of a certificate: its key's fingerprint, and its dates.

use rustls_pki_types::{CertificateDer, UnixTime};
use yasna::{BERReader, parse_der};

/// The SHA-256 of a certificate's public key. A hash of the whole certificate would not do for revocation:
/// its holder can rewrite the issuer's ECDSA signature into another valid one.
pub(crate) type Fingerprint = [u8; 32];

pub(crate) fn fingerprint(certificate: &CertificateDer<'_>) -> Option<Fingerprint> {
    Some(of_key(&webpki::EndEntityCert::try_from(certificate).ok()?.subject_public_key_info()))
}

pub(super) fn of_key(subject_public_key_info: &[u8]) -> Fingerprint {
    let digest = ring::digest::digest(&ring::digest::SHA256, subject_public_key_info);
    digest.as_ref().try_into().expect("SHA-256 has 32 bytes")
}

/// Of a certificate that the configuration names. A peer's are read by webpki alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub fingerprint: Fingerprint,
    /// In seconds since 1970, like `not_after`. Both ends count.
    pub not_before: i64,
    pub not_after: i64,
}

impl Facts {
    pub fn of(certificate: &CertificateDer<'_>) -> Option<Self> {
        const VERSION_TAG: u8 = 0xa0;
        let signed = items(items(certificate)?.first()?)?;
        // RFC 5280, section 4.1. A root of version 1 has no version field.
        let fields = &signed[usize::from(signed.first()?.first() == Some(&VERSION_TAG))..];
        let [_serial, _algorithm, _issuer, validity, _subject, key, ..] = fields else { return None };
        let [not_before, not_after] = &items(validity)?[..] else { return None };
        Some(Self { fingerprint: of_key(key), not_before: time(not_before)?, not_after: time(not_after)? })
    }

    pub fn has_expired(&self, now: UnixTime) -> bool {
        i128::from(now.as_secs()) > self.not_after.into()
    }

    pub fn is_early(&self, now: UnixTime) -> bool {
        i128::from(now.as_secs()) < self.not_before.into()
    }
}

fn items(sequence: &[u8]) -> Option<Vec<Vec<u8>>> {
    parse_der(sequence, |reader| reader.collect_sequence_of(|item: BERReader<'_, '_>| item.read_der())).ok()
}

fn time(der: &[u8]) -> Option<i64> {
    let short = parse_der(der, |reader| reader.read_utctime()).map(|time| time.datetime().unix_timestamp());
    let long = |_| parse_der(der, |reader| reader.read_generalized_time());
    short.or_else(|error| long(error).map(|time| time.datetime().unix_timestamp())).ok()
}

#[cfg(test)]
mod tests {
    use std::time::{Duration, UNIX_EPOCH};

    use super::*;
    use crate::pki::{Authority, Validity};

    #[test]
    fn dates_are_read_in_both_of_their_forms() {
        // 2001 is written with two digits, and 2096 with four.
        let [not_before, not_after] =
            [1_000_000_000, 4_000_000_000].map(|s| UNIX_EPOCH + Duration::from_secs(s));
        let authority = Authority::generate("vendor", Validity { not_before, not_after }).unwrap();
        let certificate = &authority.issued().tls().certificate.certificates("test").unwrap()[0];
        let facts = Facts::of(certificate).unwrap();
        assert_eq!((facts.not_before, facts.not_after), (1_000_000_000, 4_000_000_000));
        assert_eq!(Some(facts.fingerprint), fingerprint(certificate));
        for length in 0..certificate.len() {
            assert!(Facts::of(&certificate[..length].into()).is_none());
        }
    }
}
