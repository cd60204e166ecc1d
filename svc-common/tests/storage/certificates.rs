//! A daemon takes a server's certificate if `psql` does, and refuses it if `psql` does.

use crepe_test_store::wait_until;

use crate::psql::*;

const AUTHORITY: &str = "basicConstraints=critical,CA:TRUE";
const NAMED: &str = "subjectAltName=DNS:db.example";

/// Makes NAME.pem for the server's key. With no `issuer` it signs itself, and with no extension OpenSSL 3.0
/// makes it of version 1.
fn issue(name: &str, common_name: &str, issuer: &str, extensions: &[&str], days: i32) {
    let key = match name {
        _ if std::fs::exists(format!("{}/{name}.key", files())).unwrap() => name,
        _ => "server",
    };
    std::fs::write(format!("{}/{name}.ext", files()), extensions.join("\n")).unwrap();
    let extensions = if extensions.is_empty() { String::new() } else { format!("-extfile {name}.ext") };
    let signer = if issuer.is_empty() {
        format!("-key {key}.key")
    } else {
        format!("-CA {issuer}.pem -CAkey {issuer}.key")
    };
    openssl(&format!("req -new -key {key}.key -subj /CN={common_name} -out {name}.csr"));
    openssl(&format!("x509 -req -in {name}.csr {signer} {extensions} -days {days} -out {name}.pem"));
}

/// Like [`issue`], with a key of its own.
fn authority(name: &str, common_name: &str, issuer: &str, extensions: &[&str], days: i32) {
    openssl(&format!("genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out {name}.key"));
    issue(name, common_name, issuer, extensions, days);
}

fn url(host: &str, options: &str) -> String {
    format!("postgresql://test:{}@{host}:{}/postgres?hostaddr=127.0.0.1&{options}", password(), port("spare"))
}

fn joined(names: &str) -> String {
    let read = |name| std::fs::read_to_string(format!("{}/{name}.pem", files())).unwrap();
    let path = format!("{}/{}.chain", files(), names.replace(' ', "-"));
    std::fs::write(&path, names.split(' ').map(read).collect::<String>()).unwrap();
    path
}

/// Has the spare server show the certificates of these names.
async fn show(chain: &str, key: &str) {
    let (url, chain) = (url("localhost", "sslmode=disable"), joined(chain));
    psql(&url, &format!("ALTER SYSTEM SET ssl_cert_file = '{chain}'")).unwrap();
    psql(&url, &format!("ALTER SYSTEM SET ssl_key_file = '{}/{key}.key'", files())).unwrap();
    psql(&url, "SELECT pg_reload_conf()").unwrap();
    wait_until("the server has reloaded", async || psql(&url, "SHOW ssl_cert_file").as_ref() == Ok(&chain))
        .await;
}

fn checking(host: &str, mode: &str, roots: &str) -> String {
    url(host, &format!("sslmode={mode}&sslrootcert={}", joined(roots)))
}

#[tokio::test]
#[ignore = "needs PostgreSQL"]
async fn a_servers_certificate_is_judged_as_psql_judges_it() {
    authority("root", "root", "", &[AUTHORITY], 9);
    authority("namesake", "root", "", &[AUTHORITY], 9);
    authority("middle", "middle", "root", &[AUTHORITY], 9);
    authority("old_root", "old_root", "", &[], 9);
    authority("expired_root", "expired_root", "", &[AUTHORITY], -1);
    authority("no_authority", "no_authority", "", &["basicConstraints=CA:FALSE"], 9);
    authority("no_signer", "no_signer", "", &[AUTHORITY, "keyUsage=digitalSignature"], 9);
    authority("short", "short", "", &["basicConstraints=CA:TRUE,pathlen:0"], 9);
    authority("below_short", "below_short", "short", &[AUTHORITY], 9);
    let limited = [AUTHORITY, "nameConstraints=permitted;DNS:other.example"];
    authority("limited", "limited", "", &limited, 9);
    authority("limited_middle", "limited_middle", "root", &limited, 9);

    const PLAIN: &str = "basicConstraints=CA:FALSE";
    const WRONG_NAME: Option<&str> = Some("not valid for name");
    // The issuer, the extensions, the days left, the rest of the chain, the roots, and the cause of a refusal.
    type Case =
        (&'static str, &'static [&'static str], i32, &'static str, &'static str, Option<&'static str>);
    let cases: &[Case] = &[
        ("", &[AUTHORITY], 9, "", "LEAF", None),
        ("", &[AUTHORITY, NAMED], 9, "", "root LEAF", None),
        ("", &[PLAIN, NAMED], 9, "", "LEAF", None),
        ("", &[], 9, "", "LEAF", None),
        ("", &[AUTHORITY], -1, "", "LEAF", Some("expired")),
        ("", &[AUTHORITY], 9, "", "root", Some("UnknownIssuer")),
        ("", &[AUTHORITY, "keyUsage=keyCertSign"], 9, "", "LEAF", Some("InvalidPurpose")),
        ("", &[AUTHORITY, "extendedKeyUsage=clientAuth"], 9, "", "LEAF", Some("InvalidPurpose")),
        ("", &[AUTHORITY, "1.2.3.4=critical,ASN1:NULL"], 9, "", "LEAF", Some("CriticalExtension")),
        ("", &[AUTHORITY, "subjectAltName=DNS:other.example"], 9, "", "LEAF", WRONG_NAME),
        ("root", &[], 9, "", "root namesake", None),
        ("root", &[], 9, "", "namesake", Some("UnknownIssuer")),
        ("root", &[], 9, "", "LEAF", Some("UnknownIssuer")),
        ("root", &[], -1, "", "root", Some("expired")),
        ("root", &[AUTHORITY, NAMED], 9, "", "root", None),
        ("root", &[PLAIN], 9, "", "root", None),
        ("root", &[NAMED], 9, "", "LEAF", Some("UnknownIssuer")),
        ("root", &[NAMED], -1, "", "root", Some("expired")),
        ("root", &[NAMED, "keyUsage=cRLSign"], 9, "", "root", Some("InvalidPurpose")),
        ("root", &["subjectAltName=IP:10.0.0.1"], 9, "", "root", None),
        ("root", &["subjectAltName=DNS:*.example"], 9, "", "root", None),
        ("root", &["subjectAltName=DNS:*.db.example"], 9, "", "root", WRONG_NAME),
        ("middle", &[NAMED], 9, " middle", "root", None),
        ("middle", &[PLAIN], 9, " middle", "root", None),
        ("middle", &[], 9, " middle", "root middle", None),
        ("old_root", &[], 9, "", "old_root", None),
        ("old_root", &[NAMED], 9, "", "old_root", None),
        ("expired_root", &[], 9, "", "expired_root", Some("expired")),
        ("expired_root", &[NAMED], 9, "", "expired_root", Some("expired")),
        ("no_authority", &[], 9, "", "no_authority", Some("UsedAsCa")),
        ("no_authority", &[NAMED], 9, "", "no_authority", Some("UsedAsCa")),
        ("no_signer", &[NAMED], 9, "", "no_signer", Some("UsedAsCa")),
        ("short", &[NAMED], 9, "", "short", None),
        ("below_short", &[NAMED], 9, " below_short", "short", Some("UsedAsCa")),
        ("limited", &[], 9, "", "limited", Some("name constraints")),
        ("limited", &[PLAIN], 9, "", "limited", WRONG_NAME),
        ("limited", &[NAMED], 9, "", "limited", Some("NameConstraint")),
        ("limited_middle", &[PLAIN], 9, " limited_middle", "root", WRONG_NAME),
    ];
    for (number, &(issuer, extensions, days, rest, roots, cause)) in cases.iter().enumerate() {
        let (leaf, roots) = (format!("leaf{number}"), roots.replace("LEAF", &format!("leaf{number}")));
        issue(&leaf, "db.example", issuer, extensions, days);
        show(&format!("{leaf}{rest}"), "server").await;
        assert_like_psql(&url("db.example", "sslmode=require"), None).await;
        assert_like_psql(&checking("db.example", "verify-full", &roots), cause).await;
        if cause.is_none() {
            assert_like_psql(&checking("a.b.test", "verify-full", &roots), WRONG_NAME).await;
        }
        // OpenSSL holds a common name to an authority's constraints even if the host is not compared with it.
        if !(issuer.starts_with("limited") && cause == WRONG_NAME) {
            let cause = cause.filter(|_| cause != WRONG_NAME);
            assert_like_psql(&checking("a.b.test", "verify-ca", &roots), cause).await;
        }
    }

    for (number, (extensions, cause)) in
        [(&[PLAIN], None), (&[NAMED], None), (&["subjectAltName=IP:10.0.0.1"], WRONG_NAME)]
            .into_iter()
            .enumerate()
    {
        issue(&format!("address{number}"), "127.0.0.1", "root", extensions, 9);
        show(&format!("address{number}"), "server").await;
        assert_like_psql(&checking("127.0.0.1", "verify-full", "root"), cause).await;
    }

    issue("rsa", "db.example", "", &[], 9);
    show("rsa", "rsa").await;
    for version in ["TLSv1.2", "TLSv1.3"] {
        let options = format!("&ssl_max_protocol_version={version}&channel_binding=require");
        assert_like_psql(&(checking("db.example", "verify-full", "rsa") + &options), None).await;
    }

    // Here a daemon asks for more than psql, and says what.
    issue("far", "db.example", "middle", &[], 9);
    show("far middle", "server").await;
    let refusal = daemons_session(&checking("db.example", "verify-ca", "root")).await.unwrap_err();
    assert!(refusal.contains("its own issuer must be in sslrootcert"), "{refusal}");
}
