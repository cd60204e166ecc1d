//! What webpki does not tell of a certificate: its key's fingerprint, and its dates.
//!
//! x509-cert would not do here. It refuses a date before 1970, which is where some tools let an authority begin.

use std::time::Duration;

use rustls_pki_types::{CertificateDer, SubjectPublicKeyInfoDer, UnixTime};
use yasna::{BERReader, parse_der};

/// The SHA-256 of a certificate's public key. A hash of the whole certificate would not do for revocation:
/// its holder can rewrite the issuer's ECDSA signature into another valid one.
pub(crate) type Fingerprint = [u8; 32];

pub(crate) fn fingerprint(certificate: &CertificateDer<'_>) -> Option<Fingerprint> {
    Some(of_key(&webpki::EndEntityCert::try_from(certificate).ok()?.subject_public_key_info()))
}

/// Of a certificate of any version.
pub(crate) fn public_key(certificate: &CertificateDer<'_>) -> Option<SubjectPublicKeyInfoDer<'static>> {
    validity_and_key(certificate).map(|[_, key]| key.into())
}

pub(super) fn of_key(subject_public_key_info: &[u8]) -> Fingerprint {
    let digest = ring::digest::digest(&ring::digest::SHA256, subject_public_key_info);
    digest.as_ref().try_into().expect("SHA-256 has 32 bytes")
}

/// Of a certificate that the configuration names, or that a database server shows. A daemon's peers' are read by webpki alone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    pub fingerprint: Fingerprint,
    /// In seconds since 1970, like `not_after`. Both ends count.
    pub not_before: i64,
    pub not_after: i64,
}

impl Facts {
    pub fn of(certificate: &CertificateDer<'_>) -> Option<Self> {
        let [validity, key] = &validity_and_key(certificate)?;
        let [not_before, not_after] = &items(validity)?[..] else { return None };
        Some(Self { fingerprint: of_key(key), not_before: time(not_before)?, not_after: time(not_after)? })
    }

    pub fn has_expired(&self, now: UnixTime) -> bool {
        i128::from(now.as_secs()) > self.not_after.into()
    }

    pub fn is_early(&self, now: UnixTime) -> bool {
        i128::from(now.as_secs()) < self.not_before.into()
    }

    pub fn check_dates(&self, now: UnixTime) -> Result<(), webpki::Error> {
        let date = |seconds: i64| UnixTime::since_unix_epoch(Duration::from_secs(seconds.max(0) as u64));
        if self.has_expired(now) {
            Err(webpki::Error::CertExpired { time: now, not_after: date(self.not_after) })
        } else if self.is_early(now) {
            Err(webpki::Error::CertNotValidYet { time: now, not_before: date(self.not_before) })
        } else {
            Ok(())
        }
    }
}

fn validity_and_key(certificate: &[u8]) -> Option<[Vec<u8>; 2]> {
    const VERSION_TAG: u8 = 0xa0;
    let signed = items(items(certificate)?.first()?)?;
    // RFC 5280, section 4.1. A certificate of version 1 has no version field.
    let fields = &signed[usize::from(signed.first()?.first() == Some(&VERSION_TAG))..];
    let [_serial, _algorithm, _issuer, validity, _subject, key, ..] = fields else { return None };
    Some([validity.clone(), key.clone()])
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
    use std::time::UNIX_EPOCH;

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

    #[test]
    fn an_authority_may_begin_before_1970() {
        let mut params = rcgen::CertificateParams::default();
        params.not_before = rcgen::date_time_ymd(1, 1, 1);
        let certificate = params.self_signed(&rcgen::KeyPair::generate().unwrap()).unwrap();
        assert_eq!(Facts::of(certificate.der()).unwrap().not_before, -62_135_596_800);
    }
}
