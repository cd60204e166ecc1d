//! `kill -9` and cut connections lose nothing acknowledged, attest nothing unchecked, and can be retried.

use std::sync::Mutex;

use serde_json::Value;

use crate::support::{Deployment, ENDLESS, Ran, Relay, Relayed, free_address, text, wait_until};

impl Relayed {
    /// Starts a run, lets `percent` of it through, applies `fault`, and then has the same request retried.
    fn interrupt(
        &mut self,
        percent: usize,
        fault: impl FnOnce(&mut Self),
        recover: impl FnOnce(&mut Deployment),
    ) {
        let request = format!("interrupted-at-{percent}");
        let attest = ["attest", "statement", "--request-id", &request, "--out", &request];
        let client = self.hold_run(percent, &attest);
        fault(self);
        Ran::from(client.wait_with_output().unwrap()).exits(4);
        assert!(!self.site.scratch.path(&request).exists());
        self.relay.cut();
        recover(&mut self.site);

        let site = &self.site;
        let records = || -> Vec<Value> {
            site.list("attestations").into_iter().filter(|record| record["request_id"] == *request).collect()
        };
        let [broken] = records().try_into().unwrap();
        assert_eq!((text(&broken["state"]), &broken["attestation"]), ("error", &Value::Null));
        site.crepe(&attest).exits(0);
        site.verify(&request, "statement").exits(0);
        let [retried] = records().try_into().unwrap();
        assert_eq!((&retried["id"], text(&retried["state"])), (&broken["id"], "attested"));

        let earlier = site.list("attestations").pop().unwrap();
        assert_eq!(
            earlier["attestation"],
            serde_json::from_str::<Value>(&site.scratch.read("earlier")).unwrap()
        );
    }
}

#[test]
fn the_prover_is_killed_during_a_run() {
    let kill = |relayed: &mut Relayed| {
        relayed.site.prover.kill();
        relayed.relay.cut();
    };
    Relayed::start(&[]).interrupt(50, kill, |site| site.prover.start());
}

#[test]
fn the_verifier_is_killed_during_a_run() {
    Relayed::start(&[]).interrupt(50, |relayed| relayed.site.verifier.kill(), |site| site.verifier.start());
}

#[test]
fn the_connection_is_cut_at_the_start_middle_and_end_of_a_run() {
    let mut relayed = Relayed::start(&[]);
    for percent in [2, 50, 90] {
        relayed.interrupt(percent, |relayed| relayed.relay.cut(), |_| {});
    }
}

#[test]
fn a_stalled_run_ends_by_itself_and_frees_its_only_slot() {
    let settings = [("TIMEOUTS__STALL_SECONDS", "5"), ("CAPACITY__MAX_RUNS", "1")];
    Relayed::start(&settings).interrupt(50, |_| {}, |_| {});
}

#[test]
fn sigterm_during_a_stalled_run_stops_the_verifier_cleanly() {
    let mut relayed = Relayed::start(&[("TIMEOUTS__DRAIN_SECONDS", "1")]);
    relayed.interrupt(50, |relayed| relayed.site.verifier.stop(), |site| site.verifier.start());
}

#[test]
fn jobs_that_were_running_or_queued_survive_the_provers_death() {
    let mut site = Deployment::with(&free_address(), &[("CAPACITY__MAX_JOBS", "1")], &[]);
    let running = site.json(&[&["submit", "--no-wait"], &ENDLESS[..]].concat());
    let state = |site: &Deployment, answer: &Value| {
        site.json(&["submissions", "get", text(&answer["submission"])])["state"].clone()
    };
    wait_until("the first job runs", || state(&site, &running) == "generating");
    let queued = site.json(&["submit", "--no-wait", "a+", "aa*", "--out", "statement"]);
    assert_eq!(state(&site, &queued), "queued");
    site.prover.kill();
    site.prover.start();

    assert_eq!(site.json(&["submissions", "cancel", text(&running["submission"])])["state"], "error");
    site.crepe(&["submissions", "watch", text(&queued["submission"])]).exits(0);
    site.crepe(&["attest", "statement"]).exits(0);
}

#[test]
fn the_prover_is_killed_among_many_submits() {
    const CLIENTS: usize = 4;
    const MAX_EACH: usize = 200;
    let mut site = Deployment::start();
    let submit = |site: &Deployment, request: &str| {
        site.crepe(&["submit", "--json", "--no-wait", "a+", "aa*", "--request-id", request])
    };
    let attempts = Mutex::new(Vec::new());
    std::thread::scope(|scope| {
        for client in 0..CLIENTS {
            let (site, attempts) = (&site, &attempts);
            scope.spawn(move || {
                for request in (0..MAX_EACH).map(|number| format!("{client}-{number}")) {
                    let ran = submit(site, &request);
                    let acknowledged = ran.status == Some(0);
                    attempts.lock().unwrap().push((request, ran));
                    if !acknowledged {
                        break;
                    }
                }
            });
        }
        wait_until("some are acknowledged", || attempts.lock().unwrap().len() >= 3 * CLIENTS);
        site.prover.signal_kill();
    });
    site.prover.kill();
    site.prover.start();

    let attempts = attempts.into_inner().unwrap();
    let stored = site.list("submissions");
    assert_eq!(attempts.iter().filter(|(_, ran)| ran.status == Some(4)).count(), CLIENTS);
    for (request, first) in &attempts {
        let retried = submit(&site, request).exits(0).json();
        if first.status == Some(0) {
            assert!(
                stored.iter().any(|record| record["statement"] == first.json()["statement"]),
                "{request} was lost"
            );
            assert_eq!(retried["statement"], first.json()["statement"]);
        }
        site.crepe(&["submissions", "watch", text(&retried["submission"]), "--out", "statement"]).exits(0);
        site.crepe(&["attest", "statement"]).exits(0);
    }
    assert_eq!(site.list("submissions").len(), attempts.len());
}

#[test]
fn the_connection_is_cut_at_any_point_of_a_submit() {
    let site = Deployment::start();
    let relay = Relay::to(&site.prover.announced("address"));
    let submit = |request: &str| {
        let mut command = site.command(&["submit", "--no-wait", "a+", "aa*", "--request-id", request]);
        command.env("CREPE_CLIENT__PROVER__ADDRESS", &relay.address);
        command
    };
    Ran::of(&mut submit("whole")).exits(0);
    let whole = relay.passed();
    let mut stored_unacknowledged = 0;
    for (done, percent) in [0, 40, 90].into_iter().enumerate() {
        let request = percent.to_string();
        relay.cut();
        relay.hold_after(whole * percent / 100);
        let client = submit(&request).spawn().unwrap();
        relay.wait_until_holding();
        relay.cut();
        Ran::from(client.wait_with_output().unwrap()).exits(4);
        stored_unacknowledged += site.list("submissions").len() - (done + 1);
        Ran::of(&mut submit(&request)).exits(0);
        assert_eq!(site.list("submissions").len(), done + 2);
    }
    assert!(stored_unacknowledged > 0, "some cut must fall between storing and acknowledging");
}
