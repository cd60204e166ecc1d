//! Asking for a result that is still being made. The command says to try again, and gives no verdict.

use super::releases::seal;
use crate::support::{Deployment, ENDLESS, Ran, Relayed, free_address, text};

const TRY_AGAIN: &str = "try again later";

/// A deployment whose work on [`ENDLESS`] no limit of time or steps ends.
fn patient() -> Deployment {
    let settings = [("LIMITS__MAX_STEPS", "1000000000"), ("LIMITS__MAX_SECONDS", "3600")];
    Deployment::with(&free_address(), &settings, &[])
}

/// The verifier cannot tell an unfinished release from an unknown one, or it could time the work on the rules.
#[test]
fn a_release_that_is_not_ready_is_no_false_claim() {
    let site = patient();
    seal(&site, &[("rule", ENDLESS[0])], &[("rule", ENDLESS[1])]);
    let attest = || site.crepe(&["release", "attest", "old.json", "new.json"]).exits(4).says(TRY_AGAIN);
    let unknown = attest();
    site.crepe(&["release", "submit", "old.secrets", "new.secrets", "--no-wait"]).exits(0);
    assert_eq!(attest().stderr, unknown.stderr);
    assert_eq!(site.json(&["release", "list"])["state"], "generating");
}

/// An undecided claim may yet fail, so its refusal has to be that of a false one.
#[test]
fn only_its_owner_can_tell_an_undecided_claim_from_a_false_one() {
    let site = patient();
    site.crepe(&[&["submit", "--no-wait"], &ENDLESS[..]].concat()).exits(0);
    site.crepe(&["submit", "a", "b"]).exits(1);
    let newest_first = site.list("submissions");
    let [failed, undecided] = [0, 1].map(|index| text(&newest_first[index]["id"]));
    let [first, second] = [undecided, failed].map(|id| {
        site.crepe(&["submissions", "get", id, "--out", "statement"]).exits(0);
        site.crepe(&["attest", "statement"]).exits(1).says(TRY_AGAIN).stderr
    });
    assert_eq!(first, second);

    let prove = |id| site.crepe(&["submissions", "prove", id, "--proof-out", "proof"]);
    prove(undecided).exits(4).says(TRY_AGAIN);
    prove(failed).exits(2).says("its claim fails");
}

#[test]
fn a_record_has_its_attestation_once_its_run_has_ended() {
    let relayed = Relayed::start(&[]);
    let site = &relayed.site;
    seal(site, &[("rule", "a+")], &[("rule", "aa*")]);
    site.crepe(&["release", "submit", "old.secrets", "new.secrets"]).exits(0);
    for (attest, records) in [
        (&["attest", "statement"][..], &["attestations"][..]),
        (&["release", "attest", "old.json", "new.json"], &["release", "attestations"]),
    ] {
        let client = relayed.hold_run(20, attest);
        let record = site.crepe(&[records, &["list", "--json"]].concat()).json_lines().remove(0);
        let save = || site.crepe(&[records, &["get", text(&record["id"]), "--out", "saved"]].concat());
        save().exits(4).says(TRY_AGAIN);
        relayed.relay.release();
        Ran::from(client.wait_with_output().unwrap()).exits(0);
        save().exits(0);
    }
}
