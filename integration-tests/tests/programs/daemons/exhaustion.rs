//! A daemon that is short of memory or of disk says so, and lives.

use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

use crate::support::{Daemon, Deployment, HUNGRY, Ran, free_address, program, text, wait_until};

/// Starts the deployment's daemon again, under `ulimit`.
fn under(site: &Deployment, role: &str, ulimit: &str) -> Daemon {
    let mut command = site.scratch.command("sh");
    command.args(["-c", &format!(r#"ulimit {ulimit} && exec "$@""#), "sh"]);
    command.arg(program(&format!("crepe-{role}"))).args(["--config", &format!("site/{role}.toml")]);
    Daemon::of(command, site.scratch.path(&format!("limited-{role}.log"))).started()
}

#[test]
fn under_ulimit_large_claims_are_refused_and_small_ones_attested() {
    for ulimit in ["-v 400000", "-d 400000"] {
        let mut site = Deployment::start();
        let resumed = site.json(&[&["submit", "--no-wait"], &HUNGRY[..]].concat());
        site.prover.kill();
        site.verifier.kill();
        (site.prover, site.verifier) = (under(&site, "prover", ulimit), under(&site, "verifier", ulimit));
        let most = &site.prover.logged("lowered the limits")[0]["max_memory_mib"];
        let refused = |ran: Ran| ran.exits(3).says(&format!("max_memory_mib = {most}")).says("ulimit");

        let clients: Vec<_> =
            (0..3).map(|_| site.command(&["submit"]).args(HUNGRY).spawn().unwrap()).collect();
        refused(site.crepe(&["submissions", "watch", text(&resumed["submission"])]));
        clients.into_iter().for_each(|client| drop(refused(client.wait_with_output().unwrap().into())));
        site.scratch.write("long", "a*".repeat(250_000));
        site.crepe(&["submit", "--left-file", "long", "a"]).exits(3).says("max_expanded_size");

        site.crepe(&["submit", "(a*a)*", "a*", "--out", "statement"]).exits(0);
        site.crepe(&["attest", "statement"]).exits(0);
        site.prover.stop();
        site.verifier.stop();
    }
}

#[test]
fn a_stored_proof_that_no_longer_fits_is_refused_by_either_daemon() {
    let mut site = Deployment::with(&free_address(), &[("MIN_PROTOCOL", "2")], &[]);
    let large = site.json(&["submit", "a+", "aa*", "--pad-steps", "200000", "--out", "statement"]);
    site.verifier.kill();
    site.verifier = under(&site, "verifier", "-v 200000");
    site.crepe(&["attest", "statement"]).exits(3).says("max_memory_mib");

    site.prover.kill();
    site.prover = under(&site, "prover", "-v 200000");
    site.crepe(&["attest", "statement"]).exits(4).says("max_memory_mib");
    site.crepe(&["submissions", "prove", text(&large["submission"]), "--proof-out", "proof"]).exits(3);
    site.prover.stop();
    site.verifier.stop();
}

#[test]
fn a_daemon_that_cannot_write_is_not_serving_until_it_can() {
    let site = Deployment::start();
    let log_length = || site.scratch.path("site/prover-data/prover.db-wal").metadata().unwrap().len();
    let idle = log_length();
    wait_until("a probe has committed", || log_length() > idle);

    // A limit on files' sizes is a full disk that needs no privilege. The daemons' logs stay under it.
    let limit_files = |current| {
        for daemon in [&site.prover, &site.verifier] {
            let limit = Rlimit { current, ..getrlimit(Resource::Fsize) };
            prlimit(Pid::from_raw(daemon.pid() as i32), Resource::Fsize, limit).unwrap();
        }
    };
    limit_files(Some(1 << 16));
    let not_serving =
        || site.crepe(&["health"]).stdout.matches("not serving: its storage cannot be written").count();
    wait_until("both say so", || not_serving() == 2);
    site.crepe(&["health"]).exits(4);
    site.crepe(&["submit", "a+", "aa*"]).exits(4);
    assert!(site.prover.logged("not serving")[0]["storage"].is_string());

    limit_files(getrlimit(Resource::Fsize).current);
    wait_until("both serve", || site.crepe(&["health"]).status == Some(0));
    site.crepe(&["submit", "a+", "aa*"]).exits(0);
}
