//! Crêpe's three programs, run as their users run them. Set `CREPE_PROGRAMS` to test a folder of built ones.

mod support;

mod command {
    mod answers;
    mod batches;
    mod bench;
    mod cases;
    mod ci_logs;
    mod diff;
    mod engines;
    mod files;
    mod git_base;
    mod limits;
    #[cfg(target_os = "linux")]
    mod memory;
    mod owner;
    mod proof_files;
    mod releases;
    mod rule_files;
    mod secret_files;
    mod slips;
    mod snapshots;
    mod terminal;
    mod whole_rules;
}

mod daemons {
    mod crashes;
    #[cfg(target_os = "linux")]
    mod exhaustion;
    mod identity;
    mod interrupts;
    mod lifecycle;
    mod load;
    mod messages;
    mod organisations;
    #[cfg(feature = "outside-tools")]
    mod outside_tools;
    mod privacy;
    mod protocols;
    mod releases;
    mod reloads;
    #[cfg(target_os = "linux")]
    mod systemd;
    mod unfinished;
}
