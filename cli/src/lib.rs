//! The `crepe` command. [`loopback::Loopback`] is the pair of services that `crepe prove` runs.

mod answer;
pub mod args;
mod bench;
mod claims;
mod commands;
mod compat;
mod diff;
mod dispatch;
pub mod failure;
pub mod input;
mod interrupt;
pub mod limits;
pub mod loopback;
mod operand;
mod options;
pub mod output;
mod parallel;
mod release;
mod rules;
pub mod service;
mod settings;
mod setup;
mod supervisor;
mod warnings;

use std::ffi::OsString;
use std::process::ExitCode;

use answer::Answer;
use failure::{Exit, Failure};
use output::Console;
use warnings::Warnings;

pub fn main() -> ExitCode {
    limits::restart_with_one_arena();
    let words: Vec<OsString> = std::env::args_os().collect();
    let invocation = match args::parse_any(&words) {
        Ok(invocation) => invocation,
        Err(error) => return show_usage(&error, &Console::new(args::asks_for_json(&words))).into(),
    };
    let console = Console::new(invocation.json);
    let outcome = match invocation.command.is_offline_job_on_rules().then(supervisor::run_in_child).flatten()
    {
        Some(Ok(status)) => return status,
        Some(Err(failure)) => Err(failure),
        None => dispatch::run(invocation, &console),
    };
    let exit = outcome.unwrap_or_else(|failure| Answer::Error(failure).show(&Warnings::new(&console)));
    match console.finish() {
        Ok(()) => exit.into(),
        Err(failure) => {
            console.note(format_args!("error: {failure}"));
            failure.exit.into()
        }
    }
}

/// Shows the help, the version or a usage error.
fn show_usage(error: &clap::Error, console: &Console) -> Exit {
    let text = error.render().to_string();
    if !error.use_stderr() {
        // The help shows the values of environment variables, so it is not all of our own making.
        text.lines().for_each(|line| console.line(line));
        return Exit::Success;
    }
    text.lines().for_each(|line| console.note(line));
    if console.json {
        // clap's full message quotes the argument, which may be a private pattern.
        let cause = error.kind().as_str().unwrap_or("a command is needed");
        console.json_line(&Answer::Error(Failure::bad_input(format!("bad usage: {cause}"))));
    }
    Exit::BadInput
}
