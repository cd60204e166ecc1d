//! Ctrl-C in each command that a daemon works for.

use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command};
use std::sync::Arc;

use rustix::process::{Pid, Signal, kill_process};

use super::releases::seal;
use crate::support::{Deployment, ENDLESS, Ran, Relay, Relayed, text, wait_until};

/// In a script's background the tests have SIGINT ignored, and their children would too. A handler is not inherited.
fn let_children_be_interrupted() {
    signal_hook::flag::register_conditional_default(Signal::INT.as_raw(), Arc::new(true.into())).unwrap();
}

/// The command must die of the signal, as a shell expects.
fn interrupt(client: Child) -> Ran {
    kill_process(Pid::from_child(&client), Signal::INT).unwrap();
    let output = client.wait_with_output().unwrap();
    assert_eq!(output.status.signal(), Some(Signal::INT.as_raw()), "{output:?}");
    output.into()
}

/// Starts a command that reaches the prover through a relay, and returns once it has connected.
fn start_connected(mut command: Command, address: &str) -> Child {
    let relay = Relay::to(address);
    let client = command.env("CREPE_CLIENT__PROVER__ADDRESS", &relay.address).spawn().unwrap();
    wait_until("the daemon has answered", || relay.passed() > 0);
    client
}

fn wait_for_job(site: &Deployment) -> String {
    let running = || site.list("submissions").into_iter().find(|record| record["state"] == "generating");
    wait_until("the job runs", || running().is_some());
    text(&running().unwrap()["id"]).into()
}

#[test]
fn submit_cancels_its_job_and_names_it() {
    let_children_be_interrupted();
    let site = Deployment::start();
    site.scratch.write("batch", serde_json::json!({"left": ENDLESS[0], "right": ENDLESS[1]}).to_string());
    for args in [ENDLESS, ["--batch", "batch"]] {
        let client = site.command(&["submit"]).args(args).spawn().unwrap();
        let id = wait_for_job(&site);
        interrupt(client).says(&format!("submission {id} is cancelled"));
        assert!(text(&site.json(&["submissions", "get", &id])["error"]).contains("cancelled"));
    }
}

#[test]
fn watch_leaves_the_job_running_and_says_so() {
    let_children_be_interrupted();
    let site = Deployment::start();
    site.crepe(&[&["submit", "--no-wait"], &ENDLESS[..]].concat()).exits(0);
    let id = wait_for_job(&site);
    let watch = site.command(&["submissions", "watch", &id]);
    let client = start_connected(watch, &site.prover.announced("address"));
    interrupt(client).says(&format!("`crepe submissions cancel {id}`"));
    assert_eq!(site.json(&["submissions", "get", &id])["state"], "generating");
}

#[test]
fn attest_says_where_the_result_will_be() {
    let_children_be_interrupted();
    let relayed = Relayed::start(&[]);
    let client = relayed.hold_run(50, &["attest", "statement"]);
    let id = text(&relayed.site.list("attestations")[0]["id"]).to_owned();
    interrupt(client).says(&format!("`crepe attestations get {id}`"));
    relayed.relay.release();
    wait_until("the run ends", || relayed.site.json(&["attestations", "get", &id])["state"] == "attested");
}

#[test]
fn the_release_commands_name_their_records() {
    let_children_be_interrupted();
    let relayed = Relayed::start(&[]);
    let site = &relayed.site;
    seal(site, &[("rule", "a+")], &[("rule", "aa*")]);
    let submit = ["release", "submit", "old.secrets", "new.secrets"];
    site.crepe(&submit).exits(0);
    let client = relayed.hold_run(20, &["release", "attest", "old.json", "new.json"]);
    let record = site.json(&["release", "attestations", "list"]);
    interrupt(client).says(text(&record["id"]));

    for name in ["old.json", "old.secrets", "new.json", "new.secrets"] {
        std::fs::remove_file(site.scratch.path(name)).unwrap();
    }
    seal(site, &[("rule", ENDLESS[0])], &[("rule", ENDLESS[1])]);
    let client = site.command(&submit).spawn().unwrap();
    let newest = || site.crepe(&["--json", "release", "list"]).exits(0).json_lines().remove(0);
    wait_until("the release is stored", || newest()["state"] == "generating");
    let id = text(&newest()["id"]).to_owned();
    interrupt(client).says(&format!("`crepe release delete {id}`"));
}
