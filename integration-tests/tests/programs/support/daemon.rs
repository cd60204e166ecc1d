//! A daemon as a child process, and the pair that `crepe init` sets up.

use std::fs::File;
use std::path::PathBuf;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use super::{Ran, Scratch, free_address, program, text, wait_until};

pub struct Daemon {
    command: Command,
    log: PathBuf,
    child: Option<Child>,
}

impl Daemon {
    /// `crepe-ROLE` with `FOLDER/ROLE.toml`, not yet started. Each setting overrides one key, as `LOG__LEVEL` does.
    pub fn new(scratch: &Scratch, folder: &str, role: &str, settings: &[(&str, &str)]) -> Self {
        let mut command = scratch.command(program(&format!("crepe-{role}")));
        command.args(["--config", &format!("{folder}/{role}.toml")]);
        command.envs(
            settings.iter().map(|(key, value)| (format!("CREPE_{}__{key}", role.to_uppercase()), value)),
        );
        Self::of(command, scratch.path(&format!("{folder}-{role}.log")))
    }

    pub fn of(mut command: Command, log: PathBuf) -> Self {
        let file = File::options().create(true).append(true).open(&log).unwrap();
        command.stdout(file.try_clone().unwrap()).stderr(file);
        Self { command, log, child: None }
    }

    pub fn started(mut self) -> Self {
        self.start();
        self
    }

    pub fn start(&mut self) {
        let earlier = self.announcements().len();
        let mut child = self.command.spawn().unwrap();
        wait_until("the daemon listens", || {
            assert_eq!(child.try_wait().unwrap(), None, "the daemon ended:\n{}", self.log());
            self.announcements().len() > earlier
        });
        self.child = Some(child);
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap()).into_owned()
    }

    fn announcements(&self) -> Vec<Value> {
        self.logged("listening")
    }

    /// The log's lines whose message begins with `words`.
    pub fn logged(&self, words: &str) -> Vec<Value> {
        let log = self.log();
        let lines = log.lines().filter_map(|line| serde_json::from_str::<Value>(line).ok());
        lines
            .filter(|line| line["message"].as_str().is_some_and(|message| message.starts_with(words)))
            .collect()
    }

    /// A field of the latest `listening` line: `address` or `metrics_address`.
    pub fn announced(&self, field: &str) -> String {
        text(&self.announcements().last().unwrap()[field]).to_owned()
    }

    pub fn pid(&self) -> u32 {
        self.child.as_ref().unwrap().id()
    }

    /// `kill -9`, while others are still using the deployment.
    pub fn signal_kill(&self) {
        kill_process(Pid::from_child(self.child.as_ref().unwrap()), Signal::KILL).unwrap();
    }

    /// `kill -9`, and waits until it is gone.
    pub fn kill(&mut self) {
        if let Some(mut child) = self.child.take() {
            let _ = child.kill();
            let _ = child.wait();
        }
    }

    /// SIGTERM, which must end it cleanly.
    pub fn stop(&mut self) {
        let child = self.child.as_mut().unwrap();
        kill_process(Pid::from_child(child), Signal::TERM).unwrap();
        wait_until("the daemon stops", || child.try_wait().unwrap().is_some());
        let status = self.child.take().unwrap().wait().unwrap();
        assert!(status.success(), "{status}\n{}", self.log());
    }

    /// SIGHUP, and waits for what comes of it. The error is the one in the log.
    pub fn reload(&self) -> Result<(), String> {
        self.reload_by(|| kill_process(Pid::from_child(self.child.as_ref().unwrap()), Signal::HUP).unwrap())
    }

    pub fn reload_by(&self, ask: impl FnOnce()) -> Result<(), String> {
        let counts = || ["reloaded", "cannot reload"].map(|words| self.logged(words).len());
        let before = counts();
        ask();
        wait_until("the daemon has read its configuration", || counts() != before);
        let refusal = self.logged("cannot reload").into_iter().nth(before[1]);
        refusal.map_or(Ok(()), |line| Err(text(&line["error"]).into()))
    }

    pub fn restart(&mut self) {
        self.stop();
        self.start();
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Both daemons of one `crepe init site`, running.
pub struct Deployment {
    pub prover: Daemon,
    pub verifier: Daemon,
    pub scratch: Scratch,
}

impl Deployment {
    pub fn start() -> Self {
        Self::with(&free_address(), &[], &[])
    }

    pub fn with(prover_address: &str, prover: &[(&str, &str)], verifier: &[(&str, &str)]) -> Self {
        let scratch = Scratch::new();
        scratch
            .crepe(&["init", "site", "--prover-addr", prover_address, "--verifier-addr", &free_address()])
            .exits(0);
        Self {
            prover: Daemon::new(&scratch, "site", "prover", prover).started(),
            verifier: Daemon::new(&scratch, "site", "verifier", verifier).started(),
            scratch,
        }
    }

    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = self.scratch.command(program("crepe"));
        command.args(["--config", "site/client.toml"]).args(args);
        command
    }

    pub fn crepe(&self, args: &[&str]) -> Ran {
        Ran::of(&mut self.command(args))
    }

    /// The JSON answer of a command that must succeed.
    #[track_caller]
    pub fn json(&self, args: &[&str]) -> Value {
        self.crepe(&[&["--json"], args].concat()).exits(0).json()
    }

    /// All `submissions`, `commitments` or `attestations`.
    pub fn list(&self, kind: &str) -> Vec<Value> {
        self.crepe(&["--json", kind, "list"]).exits(0).json_lines()
    }

    pub fn verify(&self, attestation: &str, statement: &str) -> Ran {
        self.crepe(&["verify", attestation, "--key", "site/attestation.pub.pem", "--statement", statement])
    }
}
