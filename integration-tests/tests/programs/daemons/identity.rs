//! Every call in the API, made with every kind of wrong certificate by a client that shares no code with ours.

use std::error::Error;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use bytes::Bytes;
use crepe_svc_common::identity::Role;
use crepe_svc_common::pki::{Authority, Issued, Validity};
use prost::Message;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};

use super::organisations::Organisations;
use crate::support::Scratch;

const PERMISSION_DENIED: &str = "7";
const UNIMPLEMENTED: &str = "12";
const UNAUTHENTICATED: &str = "16";
const ROLES: [Role; 4] = [Role::Prover, Role::Verifier, Role::Submitter, Role::Operator];
const STANDARD_CALLS: [&str; 3] = [
    "/grpc.health.v1.Health/Check",
    "/grpc.health.v1.Health/Watch",
    "/grpc.reflection.v1.ServerReflection/ServerReflectionInfo",
];

fn authority(scratch: &Scratch) -> Authority {
    Authority::load(&Issued {
        certificate: scratch.read("own/ca.pem"),
        key: scratch.read("own/ca.key").into(),
    })
    .unwrap()
}

fn valid(authority: &Authority, role: Role) -> Issued {
    authority.issue(role, "caller", &[], Validity::days(1)).unwrap()
}

/// The calls of `service`, from the compiled .proto files, so that a new one is tested without being listed here.
fn calls(service: &str) -> Vec<String> {
    let files = prost_types::FileDescriptorSet::decode(crepe_proto::DESCRIPTORS).unwrap().file;
    let services: Vec<_> =
        files.iter().filter(|file| file.package() == "crepe.v1").flat_map(|file| &file.service).collect();
    assert_eq!(services.len(), 12, "a new service needs a test here");
    let methods = &services.iter().find(|found| found.name() == service).unwrap().method;
    methods.iter().map(|method| format!("/crepe.v1.{service}/{}", method.name())).collect()
}

struct Server<'a> {
    address: String,
    authority: &'a Authority,
}

impl Server<'_> {
    /// Sends an empty message, and returns the gRPC status, or the error that ended the connection.
    fn call(&self, path: &str, caller: Option<&Issued>) -> Result<String, Box<dyn Error>> {
        let certificate = |pem: &str| CertificateDer::from_pem_slice(pem.as_bytes()).unwrap();
        let mut roots = rustls::RootCertStore::empty();
        roots.add(certificate(&self.authority.issued().certificate)).unwrap();
        #[allow(deprecated, reason = "ring is the provider that the daemons use")]
        let builder =
            rustls::ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
        let builder = builder.with_safe_default_protocol_versions()?.with_root_certificates(roots);
        let mut config = match caller {
            Some(caller) => {
                let key = PrivateKeyDer::from_pem_slice(caller.key.as_bytes()).unwrap();
                builder.with_client_auth_cert(vec![certificate(&caller.certificate)], key).unwrap()
            }
            None => builder.with_no_client_auth(),
        };
        config.alpn_protocols = vec![b"h2".to_vec()];
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            let socket =
                tokio::net::TcpStream::connect(&self.address).await.expect("the daemon is listening");
            socket.set_nodelay(true)?;
            let tls = tokio_rustls::TlsConnector::from(Arc::new(config))
                .connect("localhost".try_into()?, socket)
                .await?;
            let (client, connection) = h2::client::handshake(tls).await?;
            tokio::spawn(connection);
            let request = http::Request::post(format!("https://localhost{path}"))
                .header("content-type", "application/grpc")
                .header("te", "trailers");
            let (response, mut body) = client.ready().await?.send_request(request.body(())?, false)?;
            body.send_data(Bytes::from_static(&[0; 5]), true)?;
            let response = response.await?;
            // A refusal is a response of headers alone. Any other response means that the call was let in.
            Ok(response.headers().get("grpc-status").map_or(Ok("0"), |status| status.to_str())?.to_owned())
        })
    }

    #[track_caller]
    fn assert_admits(&self, path: &str, caller: &Issued) {
        let status = self.call(path, Some(caller)).unwrap();
        assert!(
            ![PERMISSION_DENIED, UNAUTHENTICATED, UNIMPLEMENTED].contains(&status.as_str()),
            "{path}: {status}"
        );
    }

    #[track_caller]
    fn assert_refuses(&self, path: &str, kind: &str, caller: Option<&Issued>) {
        if let Ok(status) = self.call(path, caller) {
            assert!(
                [PERMISSION_DENIED, UNAUTHENTICATED].contains(&status.as_str()),
                "{path}, {kind}: {status}"
            );
        }
    }

    /// Only `role`, from `issuer`, may make these calls.
    fn assert_guards(&self, paths: &[String], issuer: &Authority, role: Role, other: &Authority) {
        let (now, day) = (SystemTime::now(), Duration::from_secs(86_400));
        let dated = |not_before, not_after| {
            issuer.issue(role, "caller", &[], Validity { not_before, not_after }).unwrap()
        };
        let namesake = Authority::generate("vendor", Validity::days(1)).unwrap();
        let untrusted = [
            ("missing", None),
            ("foreign", Some(valid(&namesake, role))),
            ("expired", Some(dated(now - 2 * day, now - day))),
            ("not yet valid", Some(dated(now + day, now + 2 * day))),
        ];
        let other_roles = ROLES.into_iter().filter(|wrong| *wrong != role).map(|wrong| valid(issuer, wrong));
        let wrong_roles: Vec<_> = other_roles.chain(ROLES.map(|any| valid(other, any))).collect();
        for path in paths.iter().map(String::as_str).chain(STANDARD_CALLS) {
            for (kind, caller) in &untrusted {
                self.assert_refuses(path, kind, caller.as_ref());
            }
            for caller in wrong_roles.iter().filter(|_| !STANDARD_CALLS.contains(&path)) {
                self.assert_refuses(path, "wrong role", Some(caller));
            }
            self.assert_admits(path, &valid(issuer, role));
        }
    }
}

#[test]
fn every_call_refuses_a_missing_foreign_expired_or_wrong_role_certificate() {
    let both = Organisations::start();
    let (vendor, customer) = (authority(&both.vendor), authority(&both.customer));
    let prover = Server { address: both.prover.announced("address"), authority: &vendor };
    let verifier = Server { address: both.verifier.announced("address"), authority: &customer };
    prover.assert_guards(&calls("ProverService"), &vendor, Role::Submitter, &customer);
    prover.assert_guards(&calls("DetailsService"), &vendor, Role::Submitter, &customer);
    prover.assert_guards(&calls("ProofFileService"), &vendor, Role::Submitter, &customer);
    prover.assert_guards(&calls("HistoryService"), &vendor, Role::Submitter, &customer);
    prover.assert_guards(&calls("ImportService"), &vendor, Role::Submitter, &customer);
    prover.assert_guards(&calls("ReleaseService"), &vendor, Role::Submitter, &customer);
    prover.assert_guards(&calls("ReleaseOfferService"), &customer, Role::Verifier, &vendor);
    verifier.assert_guards(&calls("ReleaseVerifierService"), &customer, Role::Operator, &vendor);
    prover.assert_guards(&calls("ProofService"), &customer, Role::Verifier, &vendor);
    verifier.assert_guards(&calls("VerifierService"), &customer, Role::Operator, &vendor);
    verifier.assert_guards(&calls("FileVerifierService"), &customer, Role::Operator, &vendor);
    prover.assert_guards(&calls("PieceService"), &vendor, Role::Submitter, &customer);
    verifier.assert_guards(&calls("PieceService"), &customer, Role::Operator, &vendor);

    let status =
        prover.call("/crepe.v1.ProverService/ExportOpening", Some(&valid(&customer, Role::Verifier)));
    assert_eq!(status.unwrap(), PERMISSION_DENIED);
}

#[test]
fn a_revoked_certificate_is_refused() {
    let mut both = Organisations::start();
    let issued = both
        .vendor
        .crepe(&["issue", "own", "--json", "--submitter", "lost", "--out", "lost"])
        .exits(0)
        .json();
    let list = |scratch: &Scratch, config| scratch.crepe(&["--config", config, "submissions", "list"]);
    list(&both.vendor, "lost/client.toml").exits(0);
    let revoking = format!("[tls]\nrevoked = {}", issued["fingerprints"]);
    both.vendor.write("own/prover.toml", both.vendor.read("own/prover.toml").replace("[tls]", &revoking));
    both.prover.restart();
    list(&both.vendor, "lost/client.toml").exits(4);
    list(&both.vendor, "own/client.toml").exits(0);
}
