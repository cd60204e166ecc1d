//! Runs the programs in scratch folders, on loopback ports of their own.

mod daemon;
mod relay;
mod rules;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

pub use daemon::{Daemon, Deployment};
pub use relay::{Relay, Relayed};
pub use rules::{changes, rules};
use serde_json::Value;

/// Only a hung test waits this long.
const PATIENCE: Duration = Duration::from_secs(180);

/// Work that only a limit ends: the shortest string that separates these has 2·3·5···31 characters.
pub const ENDLESS: [&str; 2] = [
    "(a{2})*a|(a{3})*a{1,2}|(a{5})*a{1,4}|(a{7})*a{1,6}|(a{11})*a{1,10}|(a{13})*a{1,12}|(a{17})*a{1,16}|\
     (a{19})*a{1,18}|(a{23})*a{1,22}|(a{29})*a{1,28}|(a{31})*a{1,30}",
    "a+",
];

/// A claim whose sets of derivatives fill any memory limit at once.
pub const HUNGRY: [&str; 2] = ["[ab]*[ab]{30000}", "[ab]{30000}[ab]*"];

pub fn program(name: &str) -> PathBuf {
    match (std::env::var_os("CREPE_PROGRAMS"), name) {
        (Some(folder), _) => Path::new(&folder).join(name),
        (None, "crepe") => env!("CARGO_BIN_EXE_tested-crepe").into(),
        (None, "crepe-prover") => env!("CARGO_BIN_EXE_tested-crepe-prover").into(),
        (None, "crepe-verifier") => env!("CARGO_BIN_EXE_tested-crepe-verifier").into(),
        _ => panic!("there is no program named {name}"),
    }
}

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// A free address with a port below the range that the kernel hands out, so that a restart finds it free.
pub fn free_address() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let start = std::process::id() % 60 * 200;
    let candidates = (0..12_000).map(|_| 20_000 + (start + NEXT.fetch_add(1, Ordering::Relaxed)) % 12_000);
    let mut addresses = candidates.map(|port| format!("127.0.0.1:{port}"));
    addresses.find(|address| is_free(address)).expect("some port is free")
}

/// The probe does not listen, or the copy in a child process that another test is starting would hold the port.
fn is_free(address: &str) -> bool {
    let probe = tokio::net::TcpSocket::new_v4().unwrap();
    probe.set_reuseaddr(true).unwrap();
    probe.bind(address.parse().unwrap()).is_ok()
}

#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < PATIENCE, "gave up waiting until {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A finished process.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).expect("the output is UTF-8");
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Ran {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap_or_else(|error| panic!("{command:?} cannot be run: {error}")).into()
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        let said = self.stdout.contains(words) || self.stderr.contains(words);
        assert!(said, "{words:?} is not in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("not one JSON value: {self:?}"))
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).expect(line)).collect()
    }
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("{value} is not a string"))
}

/// A working folder that is removed afterwards.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Runs `program` in this folder, with none of the caller's own Crêpe settings.
    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("CREPE_"))
        {
            command.env_remove(name);
        }
        command.current_dir(self.0.path()).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn crepe(&self, args: &[&str]) -> Ran {
        Ran::of(self.command(program("crepe")).args(args))
    }

    /// `crepe` under a limit such as `-v 300000`.
    pub fn under_ulimit(&self, limit: &str, args: &[&str]) -> Command {
        let mut command = self.command("sh");
        command
            .args(["-c", &format!(r#"ulimit {limit} && exec "$@""#), "sh"])
            .arg(program("crepe"))
            .args(args);
        command
    }

    pub fn crepe_with_input(&self, args: &[&str], input: &str) -> Ran {
        let mut child = self.command(program("crepe")).args(args).stdin(Stdio::piped()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        child.wait_with_output().unwrap().into()
    }
}

pub fn crepe(args: &[&str]) -> Ran {
    Scratch::new().crepe(args)
}
