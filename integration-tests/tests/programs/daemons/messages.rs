//! A wrong certificate, key or authority is named by its file, in the project's own words.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::support::{Deployment, Ran, program};

fn assert_plain(words: &str) {
    for jargon in
        ["BadSignature", "UnknownIssuer", "BadEncoding", "DecryptError", "InvalidContentType", "https://"]
    {
        assert!(!words.contains(jargon), "{words}");
    }
}

/// An address that answers the first message of each connection with `reply`, and closes.
fn stand_in(reply: &'static [u8]) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut socket in listener.incoming().flatten() {
            let _ = socket.read(&mut [0; 1 << 14]).and_then(|_| socket.write_all(reply));
        }
    });
    address
}

#[test]
fn each_slip_in_tls_names_what_to_fix() {
    let site = Deployment::start();
    // Its authority has the same name as the site's, and another key.
    site.scratch.crepe(&["init", "other"]).exits(0);
    site.scratch.write("site/damaged.pem", "-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----\n");
    site.scratch.write("site/damaged.key", "-----BEGIN PRIVATE KEY-----\nAAAA\n-----END PRIVATE KEY-----\n");
    let (closing, http) = (stand_in(b""), stand_in(b"HTTP/1.1 400 Bad Request\r\n\r\n"));

    let foreign = [("CERTIFICATE", "../other/submitter.pem"), ("KEY", "../other/submitter.key")];
    for (settings, status, cause) in [
        (&[("CA__0", "../other/ca.pem")][..], 4, "not from an authority in site/../other/ca.pem"),
        (&[("CA__0", "prover.pem")], 4, "not from an authority in site/prover.pem"),
        (&[("CA__0", "damaged.pem")], 2, "ca: site/damaged.pem holds a certificate that is damaged"),
        (&[("KEY", "operator.key")], 2, "key: site/operator.key is not the key of site/submitter.pem"),
        (&foreign, 4, "not from an authority that it trusts (site/../other/submitter.pem)"),
        (&[("CERTIFICATE", "ca.pem"), ("KEY", "ca.key")], 4, "not made for this use (site/ca.pem)"),
        (&[("SERVER_NAME", "elsewhere")], 4, "is not for the name elsewhere"),
        (&[("ADDRESS", &closing)], 4, "it closed the connection"),
        (&[("ADDRESS", &http)], 4, "does not speak gRPC over TLS"),
    ] {
        let settings = settings.iter().map(|(key, value)| (format!("CREPE_CLIENT__PROVER__{key}"), value));
        let ran = Ran::of(site.command(&["submissions", "list"]).envs(settings));
        assert_plain(&ran.exits(status).says(cause).stderr);
    }
    assert_plain(&site.prover.log());
    assert!(site.prover.log().contains("the client's certificate is not from an authority in any ca list"));

    for (key, file, cause) in [
        (
            "TLS__KEY",
            "prover.key",
            "tls.key: site/prover.key is not the key of tls.certificate, site/verifier.pem",
        ),
        ("TLS__KEY", "attestation.key", "tls.key: site/attestation.key is not the key"),
        ("TLS__KEY", "damaged.key", "tls.key: site/damaged.key is not a P-256"),
        ("TLS__CERTIFICATE", "damaged.pem", "tls.certificate: site/damaged.pem holds"),
        ("OPERATORS__CA__0", "damaged.pem", "operators.ca: site/damaged.pem holds"),
        ("PROVERS__0__CA__0", "damaged.pem", "ca: site/damaged.pem holds"),
        ("ATTESTATION__KEY", "verifier.key", "attestation.key: site/verifier.key"),
    ] {
        let mut check = site.scratch.command(program("crepe-verifier"));
        check
            .args(["--config", "site/verifier.toml", "--check-config"])
            .env(format!("CREPE_VERIFIER__{key}"), file);
        assert_plain(&Ran::of(&mut check).exits(2).says(cause).stderr);
    }
}
