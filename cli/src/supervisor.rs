//! Turns running out of memory under `ulimit` into a refusal.
//!
//! The memory that a rule set takes depends on its format, its product and its patterns, and much of it is allocated
//! by other crates' parsers. No estimate would be both safe and close. Rust aborts a process whose allocation fails,
//! and has no stable hook for that. So under a limit the command does its work in a child process, and says what
//! became of it. An output file has no name until it is whole, so a child that dies leaves none behind.

use std::io::{BufRead, BufReader, IsTerminal, Read, Write, stderr};
use std::os::unix::process::{ExitStatusExt, parent_id};
use std::process::{self, Command, ExitCode, Stdio};
use std::sync::Arc;
use std::{env, panic};

use signal_hook::consts::{SIGABRT, SIGSEGV};
use signal_hook::{flag, low_level};

use crate::failure::{Exit, Failure, Result};
use crate::limits;

/// The environment variable in which a child finds the process id of its supervisor.
const SUPERVISOR: &str = "SUPERVISOR_OF_CREPE";
/// The status with which a child ends in place of aborting.
const ABORTED: i32 = 128 + SIGABRT;
/// How Rust's own report of a failed allocation starts.
const RUNTIME_REPORT: &[u8] = b"memory allocation of ";

/// Runs this command again as a child, and returns how it ended. `None` says that this process is to do the work: it
/// has no limit, or it is the child, or no child can be started.
pub fn run_in_child() -> Option<Result<ExitCode>> {
    limits::ulimit()?;
    if env::var(SUPERVISOR) == Ok(parent_id().to_string()) {
        prepare_child();
        return None;
    }
    let mut command = Command::new(env::current_exe().ok()?);
    command.args(env::args_os().skip(1)).env(SUPERVISOR, process::id().to_string());
    // The child needs a terminal itself, to show its progress.
    command.stderr(if stderr().is_terminal() { Stdio::inherit() } else { Stdio::piped() });
    let mut child = command.spawn().ok()?;
    let held_back = child.stderr.take().map(relay).unwrap_or_default();
    let status = match child.wait() {
        Ok(status) => status,
        Err(error) => {
            return Some(Err(Failure::service(format!("the command's own child process is lost: {error}"))));
        }
    };
    // A stack that has no room to grow ends in SIGSEGV.
    if status.code() == Some(ABORTED) || status.signal() == Some(SIGSEGV) {
        return Some(Err(Failure::out_of_memory()));
    }
    let _ = stderr().write_all(&held_back);
    // A shell must see that the command died of a signal, and of which.
    let _ = status.signal().map(low_level::emulate_default_handler);
    Some(Ok(status.code().map_or(Exit::Service.into(), |code| ExitCode::from(code as u8))))
}

fn prepare_child() {
    // Whoever kills the command knows only the supervisor.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL));
    // An abort could dump core, with the private patterns in it.
    let _ = flag::register_conditional_shutdown(SIGABRT, ABORTED, Arc::new(true.into()));
    // The standard library panics instead where it has no room for a thread's signal stack, or for git's output.
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |info| {
        let says =
            |words| info.payload().downcast_ref::<String>().is_some_and(|message| message.contains(words));
        if says("alternative stack") || says("OutOfMemory") { process::abort() } else { usual(info) }
    }));
}

/// Passes the child's messages on as they come. From Rust's report of a failed allocation on, it returns them instead.
fn relay(messages: impl Read) -> Vec<u8> {
    let (mut messages, mut line) = (BufReader::new(messages), Vec::new());
    while let Ok(1..) = messages.read_until(b'\n', &mut line) {
        if !line.starts_with(RUNTIME_REPORT) {
            let _ = stderr().write_all(&line);
            line.clear();
        }
    }
    line
}
