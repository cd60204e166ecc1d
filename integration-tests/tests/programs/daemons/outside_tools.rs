//! Tools that share no code with Crêpe agree with it. They are taken from `PATH`, and a missing one fails.

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use super::organisations::Organisations;
use super::systemd;
use crate::support::{Deployment, Ran, Scratch, in_repository};

/// Generates Python stubs from the .proto files, and returns the interpreter that finds them.
fn python_with_stubs(scratch: &Scratch) -> impl Fn() -> Command {
    let protos = std::fs::read_dir(in_repository("proto/crepe/v1")).unwrap().map(|file| file.unwrap().path());
    let mut protoc = scratch.command("python");
    protoc.args(["-m", "grpc_tools.protoc", "--python_out=.", "--pyi_out=.", "--grpc_python_out=.", "-I"]);
    Ran::of(protoc.arg(in_repository("proto")).args(protos)).exits(0);
    || {
        let mut python = scratch.command("python");
        python.env("PYTHONPATH", format!(".:{}", in_repository("deploy/python").display()));
        python.env("PYTHONDONTWRITEBYTECODE", "1");
        python
    }
}

#[test]
fn the_python_example_submits_attests_and_verifies() {
    let site = Deployment::start();
    let python = python_with_stubs(&site.scratch);
    let example = |left, right| {
        Ran::of(python().arg(in_repository("deploy/python/attest.py")).args(["site", left, right]))
    };
    site.scratch.write("attestation.json", example("(a*a)*", "a*").exits(0).says("verified").stdout);
    site.crepe(&["verify", "attestation.json", "--key", "site/attestation.pub.pem"]).exits(0);
    example("ab?", "a").exits(1).says("'ab'");
    example("(", "a").exits(4).says("INVALID_ARGUMENT");
}

#[test]
fn the_python_example_works_across_two_folders_and_says_what_one_lacks() {
    let both = Organisations::start();
    let python = python_with_stubs(&both.vendor);
    let example = |folder| {
        let mut command = python();
        command.arg(in_repository("deploy/python/attest.py")).args([folder, "a+", "aa*"]);
        command
    };
    Ran::of(&mut example("own")).exits(2).says("has no [verifier] section");
    Ran::of(&mut example("missing")).exits(2).says("missing/client.toml");
    assert_eq!(
        both.vendor.crepe(&["--config", "own/client.toml", "--json", "submissions", "list"]).stdout,
        ""
    );
    Ran::of(example("own").arg("--verifier-folder").arg(both.customer.path("own"))).exits(0).says("verified");
}

#[test]
fn securesystemslib_accepts_an_envelope_under_its_own_key_only() {
    let scratch = Scratch::new();
    let python = python_with_stubs(&scratch);
    scratch.crepe(&["prove", "a+", "aa*", "--out", "attestation.json", "--key-out", "key.pem"]).exits(0);
    scratch.crepe(&["init", "other"]).exits(0);
    let script = "import attest, sys; print(attest.verify(open('attestation.json').read(), open(sys.argv[1], 'rb').read()).decode())";
    let payload = Ran::of(python().args(["-c", script, "key.pem"])).exits(0).json();
    assert_eq!(payload["_type"], "https://in-toto.io/Statement/v1");
    Ran::of(python().args(["-c", script, "other/attestation.pub.pem"])).exits(1).says("VerificationError");
}

#[test]
fn the_python_example_type_checks() {
    let scratch = Scratch::new();
    let python = python_with_stubs(&scratch);
    let mut mypy = python();
    mypy.args(["-m", "mypy", "--config-file"])
        .args(["deploy/python/mypy.ini", "deploy/python/attest.py"].map(in_repository));
    Ran::of(mypy.env_remove("PYTHONPATH")).exits(0);
}

#[test]
fn buf_finds_no_fault_in_the_api_and_calls_it_by_reflection() {
    let site = Deployment::start();
    Ran::of(site.scratch.command("buf").arg("lint").arg(in_repository("proto"))).exits(0);
    let url = format!("https://{}/crepe.v1.VerifierService/ListKeys", site.verifier.announced("address"));
    let mut curl = site.scratch.command("buf");
    curl.args(["curl", "--protocol", "grpc", "--cacert", "site/ca.pem", "--cert", "site/operator.pem"]);
    let keys = Ran::of(curl.args(["--key", "site/operator.key", &url])).exits(0).json();
    assert_eq!(keys["keys"][0]["publicKeyPem"], site.scratch.read("site/attestation.pub.pem"));
}

#[test]
fn systemd_analyze_passes_the_installed_units() {
    let scratch = systemd::install();
    // The targets that every service depends on.
    std::fs::create_dir_all(scratch.path("root/usr/lib/systemd")).unwrap();
    Ran::of(scratch.command("cp").args(["-r", "/lib/systemd/system", "root/usr/lib/systemd/"])).exits(0);
    for role in systemd::ROLES {
        let analyze = |args: &[&str]| {
            let mut command = scratch.command("systemd-analyze");
            command.arg("--root").arg(scratch.path("root")).args(args);
            Ran::of(command.arg(format!("crepe-{role}.service"))).exits(0)
        };
        assert_eq!(analyze(&["verify", "--recursive-errors=no", "--man=no"]).stderr, "");
        let security = analyze(&["security", "--offline=yes", "--threshold=15"]);
        println!("{}", security.stdout.lines().last().unwrap());
    }
}

#[test]
fn systemd_tmpfiles_lets_in_the_daemons_group_and_no_one_else() {
    let scratch = systemd::install();
    // Only root can give a file away.
    let own = scratch.path("root").metadata().unwrap();
    let group = if own.uid() == 0 { 4321 } else { own.gid() };
    scratch.write("root/etc/group", format!("crepe-prover:x:{group}:\n"));
    let rules = scratch.read("root/etc/tmpfiles.d/crepe-prover.conf");
    scratch.write("rules.conf", rules.replace(" root crepe", &format!(" {} crepe", own.uid())));
    let mut tmpfiles = scratch.command("systemd-tmpfiles");
    Ran::of(
        tmpfiles.args(["--create", "--root"]).args(["root", "rules.conf"].map(|name| scratch.path(name))),
    )
    .exits(0);
    for (name, mode) in [("", 0o750), ("peers", 0o750), ("prover.toml", 0o640), ("prover.key", 0o640)] {
        let found = scratch.path(&format!("root/etc/crepe/prover/{name}")).metadata().unwrap();
        assert_eq!((found.mode() & 0o777, found.gid()), (mode, group), "{name}");
    }
}
