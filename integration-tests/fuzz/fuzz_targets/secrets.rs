//! A secrets file is refused without being quoted, or gives the same manifest when it is written and read again.
//! What it holds can then be audited, and sealed again.
#![no_main]

use crepe_core::limits::Limits;
use crepe_core::release::{ReleaseError, Rule, SealOptions, Secrets, seal};

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    Secrets::starts(json);
    let secrets = match Secrets::from_json(json) {
        Ok(secrets) => secrets,
        Err(ReleaseError::RepeatedId(_)) => return,
        // The parser puts quotes around a string that it repeats.
        Err(error) => return assert!(!error.to_string().contains('"'), "{error}"),
    };
    assert_eq!(Secrets::from_json(secrets.to_json().as_bytes()).unwrap().manifest(), secrets.manifest());
    // The manifest's digest does not cover a readable rule's text, so a changed one gets this far.
    let limits = Limits { max_expanded_size: 2000, max_memory_mib: 8, ..Limits::default() };
    let rules: Vec<Rule> = secrets.rules().cloned().collect();
    secrets.audit(&rules, &limits);
    let next = seal(rules, Some(&secrets), &SealOptions::default(), &limits).unwrap();
    assert_eq!(next.secrets.manifest().rules(), secrets.manifest().rules());
});
