//! TLS to PostgreSQL, with the checks that `sslmode` asks for.

use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::{verify_server_cert_signed_by_trust_anchor, verify_server_name};
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::server::ParsedCertificate;
use rustls::{ClientConfig, DigitallySignedStruct, Error, RootCertStore, SignatureScheme};
use rustls_pki_types::{CertificateDer, ServerName, UnixTime};
use tokio_postgres::Socket;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::config::database_url::{Checks, Tls};
use crate::config::{ConfigError, Pem};
use crate::tls::{check_handshake_signatures, provider};

impl Tls {
    pub(crate) fn client_config(&self) -> Result<ClientConfig, ConfigError> {
        let provider = provider();
        let builder = ClientConfig::builder_with_provider(provider.clone())
            .with_safe_default_protocol_versions()
            .map_err(|error| ConfigError::at("sslmode", error))?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(Verifier {
                checks: self.checks,
                roots: self.roots()?,
                provider,
            }));
        let mut config = match self.certificate.as_ref().zip(self.key.as_ref()) {
            None => builder.with_no_client_auth(),
            Some((certificate, key)) => builder
                .with_client_auth_cert(
                    Pem::file(certificate).certificates("sslcert")?,
                    Pem::file(key).private_key("sslkey")?,
                )
                .map_err(|_| ConfigError::at("sslkey", "it is not a usable key of sslcert"))?,
        };
        config.alpn_protocols = vec![b"postgresql".into()];
        Ok(config)
    }

    fn roots(&self) -> Result<RootCertStore, ConfigError> {
        let mut roots = RootCertStore::empty();
        if self.checks == Checks::Nothing {
            return Ok(roots);
        }
        roots.add_parsable_certificates(match &self.roots {
            Some(file) => Pem::file(file).certificates("sslrootcert")?,
            None => rustls_native_certs::load_native_certs().certs,
        });
        if roots.is_empty() {
            return Err(ConfigError::at("sslrootcert", "name a file with the server's authority"));
        }
        Ok(roots)
    }
}

impl MakeTlsConnect<Socket> for Tls {
    type Stream = <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream;
    type TlsConnect = <MakeRustlsConnect as MakeTlsConnect<Socket>>::TlsConnect;
    type Error = ConfigError;

    fn make_tls_connect(&mut self, host: &str) -> Result<Self::TlsConnect, ConfigError> {
        let mut maker = MakeRustlsConnect::new(self.client_config()?);
        MakeTlsConnect::<Socket>::make_tls_connect(&mut maker, host)
            .map_err(|error| ConfigError::at("host", error))
    }
}

#[derive(Debug)]
struct Verifier {
    checks: Checks,
    roots: RootCertStore,
    provider: Arc<CryptoProvider>,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        if self.checks != Checks::Nothing {
            let (parsed, algorithms) = (
                ParsedCertificate::try_from(certificate)?,
                self.provider.signature_verification_algorithms.all,
            );
            verify_server_cert_signed_by_trust_anchor(&parsed, &self.roots, intermediates, now, algorithms)?;
            if self.checks == Checks::IssuerAndName {
                verify_server_name(&parsed, name)?;
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    check_handshake_signatures!();
}
