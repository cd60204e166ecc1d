//! TLS to PostgreSQL, with the checks that `sslmode` asks for.
//!
//! rustls reads only certificates of X.509 version 3, and the recipes in PostgreSQL's manual can make version 1. So
//! rustls is given bare keys here wherever it would read a certificate.

use std::path::PathBuf;
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::{CryptoProvider, WebPkiSupportedAlgorithms, verify_tls13_signature_with_raw_key};
use rustls::sign::{CertifiedKey, SingleCertAndKey};
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, Error, SignatureScheme};
use rustls_pki_types::{CertificateDer, ServerName, UnixTime};

use super::roots::{Roots, has_signed};
use crate::config::database_url::{Checks, Security};
use crate::config::{ConfigError, Pem};
use crate::tls::{provider_with_tls12, public_key};

/// Reads the files that `security` names.
pub fn client_config(security: &Security) -> Result<ClientConfig, ConfigError> {
    let provider = provider_with_tls12();
    let verifier = Verifier {
        roots: roots(security)?,
        checks_name: security.checks == Checks::IssuerAndName,
        algorithms: provider.signature_verification_algorithms,
    };
    let builder = ClientConfig::builder_with_provider(provider.clone())
        .with_protocol_versions(&security.versions())
        .map_err(|error| ConfigError::at("sslmode", error))?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let mut config = match &security.identity {
        None => builder.with_no_client_auth(),
        Some(files) => builder.with_client_cert_resolver(Arc::new(identity(files, &provider)?)),
    };
    config.alpn_protocols = vec![b"postgresql".into()];
    config.enable_sni = security.sends_host_name;
    Ok(config)
}

fn roots(security: &Security) -> Result<Option<Roots>, ConfigError> {
    let roots = Roots::new(match (security.checks, &security.roots) {
        (Checks::Nothing, _) => return Ok(None),
        (_, Some(file)) => Pem::file(file).certificates("sslrootcert")?,
        (_, None) => rustls_native_certs::load_native_certs().certs,
    });
    roots.map(Some).ok_or_else(|| ConfigError::at("sslrootcert", "name a file with the server's authority"))
}

fn identity(
    [certificate, key]: &[PathBuf; 2],
    provider: &CryptoProvider,
) -> Result<SingleCertAndKey, ConfigError> {
    let chain = Pem::file(certificate).certificates("sslcert")?;
    let key = provider.key_provider.load_private_key(Pem::file(key).private_key("sslkey")?).ok();
    let certified = chain.first().and_then(public_key);
    let key = key.filter(|key| certified.is_some() && key.public_key() == certified);
    let key = key.ok_or_else(|| ConfigError::at("sslkey", "it is not a usable key of sslcert"))?;
    Ok(CertifiedKey::new(chain, key).into())
}

#[derive(Debug)]
struct Verifier {
    /// `None` takes any certificate.
    roots: Option<Roots>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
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
        if let Some(roots) = &self.roots {
            let name = self.checks_name.then_some(name);
            roots.verify((certificate, intermediates), name, self.algorithms.all, now)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate).ok_or(CertificateError::BadEncoding)?;
        let mut of_scheme = self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signed.scheme);
        if of_scheme.any(|(_, algorithms)| has_signed(&key, algorithms, message, signed.signature())) {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signed: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let key = public_key(certificate).ok_or(CertificateError::BadEncoding)?;
        verify_tls13_signature_with_raw_key(message, &key, signed, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

#[cfg(test)]
mod tests {
    use rcgen::{CertificateParams, KeyPair};
    use rustls::ServerConfig;
    use tokio_rustls::{TlsAcceptor, TlsConnector};

    use super::*;
    use crate::sql::DatabaseUrl;

    #[tokio::test]
    async fn a_server_must_hold_the_key_of_its_certificate() {
        let [own, other] = [(); 2].map(|()| KeyPair::generate().unwrap());
        let certificate = CertificateParams::default().self_signed(&own).unwrap();
        for version in ["TLSv1.2", "TLSv1.3"] {
            let url: DatabaseUrl =
                format!("postgresql://h?ssl=true&ssl_max_protocol_version={version}").parse().unwrap();
            let client = TlsConnector::from(Arc::new(client_config(&url.security).unwrap()));
            for (key, expected) in [(&own, None), (&other, Some("invalid peer certificate: BadSignature"))] {
                let (provider, key) = (provider_with_tls12(), Pem::text(key.serialize_pem()));
                let key = provider.key_provider.load_private_key(key.private_key("key").unwrap()).unwrap();
                let shown = SingleCertAndKey::from(CertifiedKey::new(vec![certificate.der().clone()], key));
                let server =
                    ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions();
                let server = server.unwrap().with_no_client_auth().with_cert_resolver(Arc::new(shown));
                let (near, far) = tokio::io::duplex(1 << 16);
                let (connected, _) = tokio::join!(
                    client.connect("h".try_into().unwrap(), near),
                    TlsAcceptor::from(Arc::new(server)).accept(far)
                );
                assert_eq!(connected.err().map(|error| error.to_string()).as_deref(), expected, "{version}");
            }
        }
    }
}
