//! Mutual TLS 1.3 on ring, for both ends of a connection.

mod authorities;
mod certificate;
mod explain;
mod socket;

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{Resumption, verify_server_name};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::server::danger::{ClientCertVerified, ClientCertVerifier};
use rustls::server::{NoServerSessionStorage, ParsedCertificate};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::version::TLS13;
use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, DistinguishedName, Error, ServerConfig,
    SignatureScheme,
};
use rustls_pki_types::{CertificateDer, ServerName, UnixTime};

use crate::config::{ConfigError, Tls};
pub(crate) use authorities::{Authorities, Shown, for_rustls};
pub(crate) use certificate::{Facts, Fingerprint, fingerprint, public_key};
pub(crate) use explain::Fault;
pub(crate) use socket::{Socket, tune};

const ALPN_HTTP2: &[u8] = b"h2";

#[allow(deprecated, reason = "ring has no post-quantum key exchange; neither have the base OTs inside")]
fn provider() -> Arc<CryptoProvider> {
    use rustls::crypto::ring::{cipher_suite, default_provider};
    // The protocol inside aims at 128 bits too, so the faster AES comes first.
    let cipher_suites = vec![
        cipher_suite::TLS13_AES_128_GCM_SHA256,
        cipher_suite::TLS13_AES_256_GCM_SHA384,
        cipher_suite::TLS13_CHACHA20_POLY1305_SHA256,
    ];
    Arc::new(CryptoProvider { cipher_suites, ..default_provider() })
}

/// For a database server, which may be older than TLS 1.3.
#[allow(deprecated, reason = "as for `provider`")]
pub(crate) fn provider_with_tls12() -> Arc<CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}

/// A party's own certificate and key, and the keys that it has revoked.
pub(crate) struct Credentials {
    own: Arc<CertifiedKey>,
    /// Of each certificate in its own chain.
    pub facts: Vec<Facts>,
    pub revoked: Vec<Fingerprint>,
}

impl Credentials {
    pub(crate) fn load(tls: &Tls) -> Result<Self, ConfigError> {
        let Tls { certificate, key, .. } = tls;
        let chain = certificate.certificates("tls.certificate")?;
        let facts: Option<_> = chain.iter().map(Facts::of).collect();
        let facts = facts.ok_or_else(|| certificate.damaged("tls.certificate"))?;
        let own = CertifiedKey::from_der(chain, key.private_key("tls.key")?, &provider());
        let own = own.map_err(|error| match error {
            Error::InconsistentKeys(_) => {
                ConfigError::at("tls.key", format!("{key} is not the key of tls.certificate, {certificate}"))
            }
            Error::InvalidCertificate(_) => certificate.damaged("tls.certificate"),
            _ => ConfigError::at(
                "tls.key",
                format!("{key} is not a P-256, P-384 or Ed25519 key, nor an RSA key of 2048 to 4096 bits"),
            ),
        })?;
        let revoked = tls.revoked.iter().map(|text| {
            <Fingerprint as hex::FromHex>::from_hex(text.replace(':', ""))
                .map_err(|_| ConfigError::at("tls.revoked", format!("{text:?} is not a SHA-256 fingerprint")))
        });
        Ok(Self { own: Arc::new(own), facts, revoked: revoked.collect::<Result<_, _>>()? })
    }

    pub(crate) fn certificate(&self) -> &CertificateDer<'static> {
        &self.own.cert[0]
    }

    /// The certificate, and its intermediates.
    pub(crate) fn chain(&self) -> (&CertificateDer<'static>, &[CertificateDer<'static>]) {
        (self.certificate(), &self.own.cert[1..])
    }

    pub(crate) fn peers(&self, authorities: Option<Authorities>) -> Arc<Peers> {
        Arc::new(Peers {
            authorities,
            own: self.certificate().clone(),
            revoked: self.revoked.clone(),
            provider: provider(),
        })
    }

    /// Serves clients whose certificates come from `authorities`.
    pub(crate) fn server(&self, authorities: Authorities) -> Result<ServerConfig, ConfigError> {
        let mut config = ServerConfig::builder_with_provider(provider())
            .with_protocol_versions(&[&TLS13])
            .map_err(|error| ConfigError::at("tls", error))?
            .with_client_cert_verifier(self.peers(Some(authorities)))
            .with_cert_resolver(Arc::new(SingleCertAndKey::from(self.own.clone())));
        config.alpn_protocols = vec![ALPN_HTTP2.into()];
        // A resumed session would skip the certificate checks.
        config.session_storage = Arc::new(NoServerSessionStorage {});
        config.send_tls13_tickets = 0;
        Ok(config)
    }

    /// Connects to the servers that `peers` accepts.
    pub(crate) fn client(&self, peers: Arc<Peers>) -> Result<ClientConfig, ConfigError> {
        let mut config = ClientConfig::builder_with_provider(provider())
            .with_protocol_versions(&[&TLS13])
            .map_err(|error| ConfigError::at("tls", error))?
            .dangerous()
            .with_custom_certificate_verifier(peers)
            .with_client_cert_resolver(Arc::new(SingleCertAndKey::from(self.own.clone())));
        config.alpn_protocols = vec![ALPN_HTTP2.into()];
        config.resumption = Resumption::disabled();
        Ok(config)
    }
}

/// Judges the other end's certificate. A daemon also trusts its own, which its health check shows.
#[derive(Debug)]
pub(crate) struct Peers {
    /// `None` trusts the party's own certificate and no other.
    authorities: Option<Authorities>,
    own: CertificateDer<'static>,
    revoked: Vec<Fingerprint>,
    provider: Arc<CryptoProvider>,
}

type Chain<'a> = (&'a CertificateDer<'a>, &'a [CertificateDer<'a>]);

impl Peers {
    fn check(&self, chain: Chain<'_>, shown: Shown, now: UnixTime) -> Result<(), CertificateError> {
        if self.revoked.contains(&fingerprint(chain.0).ok_or(CertificateError::BadEncoding)?) {
            return Err(CertificateError::Revoked);
        }
        match (&self.authorities, shown) {
            (None, _) | (_, Shown::ByClient) if *chain.0 == self.own => Ok(()),
            (Some(authorities), _) => authorities.verify(chain, shown, &self.revoked, now),
            (None, _) => Err(CertificateError::UnknownIssuer),
        }
    }

    /// All but its name.
    pub(crate) fn check_server(&self, chain: Chain<'_>, now: UnixTime) -> Result<(), CertificateError> {
        self.check(chain, Shown::ByServer, now)
    }
}

/// The methods that prove possession of the certificate's key, which both of rustls's traits ask for.
macro_rules! check_handshake_signatures {
    () => {
        fn verify_tls12_signature(
            &self,
            message: &[u8],
            certificate: &CertificateDer<'_>,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            verify_tls12_signature(
                message,
                certificate,
                signature,
                &self.provider.signature_verification_algorithms,
            )
        }

        fn verify_tls13_signature(
            &self,
            message: &[u8],
            certificate: &CertificateDer<'_>,
            signature: &DigitallySignedStruct,
        ) -> Result<HandshakeSignatureValid, Error> {
            verify_tls13_signature(
                message,
                certificate,
                signature,
                &self.provider.signature_verification_algorithms,
            )
        }

        fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
            self.provider.signature_verification_algorithms.supported_schemes()
        }
    };
}

impl ClientCertVerifier for Peers {
    /// The hints would tell any stranger which organisations this daemon works with.
    fn root_hint_subjects(&self) -> &[DistinguishedName] {
        &[]
    }

    fn verify_client_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        now: UnixTime,
    ) -> Result<ClientCertVerified, Error> {
        self.check((certificate, intermediates), Shown::ByClient, now)?;
        Ok(ClientCertVerified::assertion())
    }

    check_handshake_signatures!();
}

impl ServerCertVerifier for Peers {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        self.check_server((certificate, intermediates), now)?;
        if self.authorities.is_some() {
            verify_server_name(&ParsedCertificate::try_from(certificate)?, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    check_handshake_signatures!();
}
