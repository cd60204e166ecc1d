//! SIGHUP changes certificates, keys, revocations and peers. Runs go on, but for those of a peer that has lost its access.

use std::process::Child;

use super::organisations::Organisations;
use crate::support::{
    Daemon, Deployment, ENDLESS, Ran, Relayed, Scratch, free_address, program, text, wait_until,
};

/// Only a reload may end a held run.
const PATIENT: [(&str, &str); 2] = [("TIMEOUTS__STALL_SECONDS", "900"), ("HTTP2__KEEPALIVE_SECONDS", "900")];

fn finish(mut client: Child) -> Ran {
    wait_until("the command ends", || client.try_wait().unwrap().is_some());
    client.wait_with_output().unwrap().into()
}

fn edit(scratch: &Scratch, name: &str, old: &str, new: &str) {
    let config = scratch.read(name);
    assert!(config.contains(old), "{config}");
    scratch.write(name, config.replace(old, new));
}

/// Lists the key of the certificate in `pem` in the `tls.revoked` of `config`.
fn revoke(scratch: &Scratch, config: &str, pem: String) {
    let fingerprint =
        crepe_svc_common::pki::Issued { certificate: pem, key: Default::default() }.fingerprint();
    edit(scratch, config, "[tls]", &format!("[tls]\nrevoked = [{:?}]", fingerprint.unwrap()));
}

#[test]
fn a_certificate_is_rotated_and_a_customer_added_during_a_run_which_finishes() {
    let relayed = Relayed::start(&PATIENT);
    let Deployment { prover, verifier, scratch } = &relayed.site;
    let site = &relayed.site;
    let long_run = relayed.hold_run(50, &["attest", "statement", "--out", "long"]);
    scratch.write("old-key.pem", scratch.read("site/attestation.pub.pem"));

    scratch.crepe(&["init", "new", "--only", "verifier", "--verifier-addr", &free_address()]).exits(0);
    scratch
        .crepe(&[
            "trust",
            "new",
            "site/ca.pem",
            "--prover",
            "vendor",
            "--address",
            &prover.announced("address"),
        ])
        .exits(0);
    let _customer = Daemon::new(scratch, "new", "verifier", &[]).started();
    let attest_as_customer = |statement| scratch.crepe(&["--config", "new/client.toml", "attest", statement]);
    attest_as_customer("statement").exits(4).says("not from an authority that it trusts");

    scratch.crepe(&["trust", "site", "new/ca.pem", "--verifier", "new"]).exits(0);
    for what in ["certificates", "attestation-key"] {
        scratch.crepe(&["rotate", "site", what]).exits(0);
    }
    for (role, daemon) in [("prover", prover), ("verifier", verifier)] {
        // The health check accepts only the certificate that is in the folder.
        let mut check = scratch.command(program(&format!("crepe-{role}")));
        check.args(["--config", &format!("site/{role}.toml"), "--health-check"]);
        Ran::of(&mut check).exits(1);
        daemon.reload().unwrap();
        Ran::of(&mut check).exits(0);
    }
    site.crepe(&["submit", "a+", "aa*", "--verifier", "new", "--out", "theirs"]).exits(0);
    attest_as_customer("theirs").exits(0);
    assert_eq!(site.list("attestations")[0]["state"], "running");

    relayed.relay.release();
    finish(long_run).exits(0);
    site.verify("long", "statement").exits(0);
    site.crepe(&["verify", "long", "--key", "old-key.pem"]).exits(1);
    site.crepe(&["attest", "statement"]).exits(0);
    assert_eq!([prover, verifier].map(|daemon| daemon.logged("listening").len()), [1, 1]);
}

#[test]
fn a_bad_configuration_is_logged_and_none_of_it_is_taken() {
    let site = Deployment::start();
    let scratch = &site.scratch;
    site.crepe(&["submit", "a+", "aa*", "--out", "statement"]).exits(0);
    for (role, daemon, client) in
        [("prover", &site.prover, "submitter"), ("verifier", &site.verifier, "operator")]
    {
        let name = format!("site/{role}.toml");
        let good = scratch.read(&name);
        let own_key = format!("\"{role}.key\"");
        let mut faults = vec![
            ("[tls]", "[tls", "line "),
            ("[tls]", "[tls]\nunknown = 1", "`unknown`"),
            (&*own_key, "\"ca.key\"", "site/ca.key is not the key"),
            ("ca.pem", "lost.pem", "lost.pem"),
        ];
        if role == "verifier" {
            faults.extend([
                ("attestation.key", "ca.key", "attestation.key: "),
                ("address = \"", "address = \"@", "address"),
            ]);
        }
        for (old, new, cause) in faults {
            // Were any of it taken, this would shut the client out.
            revoke(scratch, &name, scratch.read(&format!("site/{client}.pem")));
            edit(scratch, &name, old, new);
            let error = daemon.reload().unwrap_err();
            assert!(error.contains(cause), "{error}");
            site.crepe(&["health"]).exits(0);
            scratch.write(&name, &good);
        }
        std::fs::remove_file(scratch.path(&name)).unwrap();
        assert!(daemon.reload().unwrap_err().contains(&name));

        scratch.write(&name, format!("{good}\n[limits]\nmax_steps = 1\n"));
        daemon.reload().unwrap();
        assert_eq!(daemon.logged("these settings have changed")[0]["keys"], "limits");
    }
    site.crepe(&["attest", "statement"]).exits(0);
}

#[test]
fn a_removed_or_revoked_peer_loses_its_run_at_either_daemon() {
    let relayed = Relayed::start(&PATIENT);
    let site = &relayed.site;
    let scratch = &site.scratch;
    for (role, daemon, peer) in [("prover", &site.prover, "verifier"), ("verifier", &site.verifier, "prover")]
    {
        let name = format!("site/{role}.toml");
        let good = scratch.read(&name);
        let peer_name = good.rsplit("name = \"").next().unwrap().split('"').next().unwrap();
        for is_revoked in [true, false] {
            let run = relayed.hold_run(10, &["attest", "statement"]);
            match (is_revoked, role) {
                (true, _) => revoke(scratch, &name, scratch.read(&format!("site/{peer}.pem"))),
                (false, "prover") => {
                    drop(scratch.crepe(&["untrust", "site", "--verifier", peer_name]).exits(0))
                }
                // The relay's address is set by position, so the list must not become empty.
                (false, _) => edit(
                    scratch,
                    &name,
                    &format!("[[provers]]\nname = \"{peer_name}"),
                    "[[provers]]\nname = \"other",
                ),
            }
            daemon.reload().unwrap();
            relayed.relay.release();
            finish(run).exits(4);
            assert_ne!(site.crepe(&["attest", "statement", "--prover", peer_name]).status, Some(0));

            scratch.write(&name, &good);
            daemon.reload().unwrap();
            site.crepe(&["attest", "statement"]).exits(0);
        }
    }
}

#[test]
fn a_revoked_submitter_loses_the_call_that_it_has_open() {
    let site = Deployment::start();
    site.scratch.crepe(&["issue", "site", "--submitter", "lost", "--out", "lost"]).exits(0);
    let mut submit = site.scratch.command(program("crepe"));
    let waiting = submit.args(["--config", "lost/client.toml", "submit"]).args(ENDLESS).spawn().unwrap();
    let list = || site.scratch.crepe(&["--config", "lost/client.toml", "submissions", "list"]);
    wait_until("the job runs", || list().exits(0).stdout.contains("generating"));
    revoke(&site.scratch, "site/prover.toml", site.scratch.read("lost/submitter.pem"));
    site.prover.reload().unwrap();
    assert!(!finish(waiting).exits(4).stderr.contains("http"));
    list().exits(4).says("is revoked");
    site.crepe(&["submissions", "list"]).exits(0);
}

#[test]
fn revoking_an_authority_refuses_all_that_it_has_issued() {
    let both = Organisations::start();
    both.submit();
    for (scratch, name, daemon, cause) in [
        (&both.vendor, "own/prover.toml", &both.prover, "is revoked, or its authority is"),
        (
            &both.customer,
            "own/verifier.toml",
            &both.verifier,
            "is listed in tls.revoked, or its authority is",
        ),
    ] {
        both.attest().exits(0);
        let good = scratch.read(name);
        revoke(scratch, name, scratch.read("theirs.pem"));
        daemon.reload().unwrap();
        both.attest().exits(4).says(cause);
        scratch.write(name, good);
        daemon.reload().unwrap();
    }
}

#[test]
fn untrust_undoes_trust_and_keeps_the_rest_of_the_file() {
    let both = Organisations::start();
    both.submit();
    let untrusted = both.customer.crepe(&["--json", "untrust", "own", "--prover", "vendor"]).exits(0).json();
    assert!(text(&untrusted["next"][1]).contains("reload crepe-verifier"));
    both.attest().exits(0);
    both.verifier.reload().unwrap();
    both.attest().exits(2).says("which are []");

    let scratch = Scratch::new();
    for folder in ["own", "first", "second"] {
        scratch.crepe(&["init", folder, "--only", "prover"]).exits(0);
    }
    let bare = scratch.read("own/prover.toml");
    let trust = |folder: &str, name| {
        scratch.crepe(&["trust", "own", &format!("{folder}/ca.pem"), "--verifier", name]).exits(0)
    };
    let untrust = |args: &[&str]| scratch.crepe(&[&["untrust", "own", "--verifier"], args].concat());
    trust("second", "second");
    let with_second = scratch.read("own/prover.toml");
    trust("first", "first");
    trust("first", "twin");
    untrust(&["third"]).exits(2).says("[second, first, twin]");
    untrust(&["first"]).exits(2).says("twin has the same authority");
    untrust(&["first", "--shared-authority"]).exits(0);
    untrust(&["twin"]).exits(0);
    assert_eq!(scratch.read("own/prover.toml"), with_second);
    assert!(!scratch.path("own/peers/verifier-first.pem").exists());
    assert_eq!(scratch.read("own/retired/4/verifier-first.pem"), scratch.read("first/ca.pem"));

    scratch
        .write("own/prover.toml", format!("verifiers = [{{ name = 'inline', ca = ['lost.pem'] }}]\n{bare}"));
    untrust(&["inline"]).exits(0);
    assert_eq!(scratch.read("own/prover.toml"), bare);
}
