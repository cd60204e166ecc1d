//! Runs the command that the arguments name.

use clap::CommandFactory;

use crate::args::{AnyCommand, Command, Invocation};
use crate::commands::health;
use crate::failure::{Exit, Result};
use crate::output::Console;
use crate::service::config::{ClientConfig, prover, verifier};

pub fn run(invocation: Invocation, console: &Console) -> Result<Exit> {
    let config = invocation.config.as_deref();
    let command = match invocation.command {
        AnyCommand::Diff(command) => return command.run(console),
        AnyCommand::Release(command) => return command.run(config, console),
        AnyCommand::History(command) => return command.run(&prover(config)?, console),
        AnyCommand::Untrust(command) => return command.run().map(|done| done.show(console)),
        AnyCommand::Other(command) => command,
    };
    match command {
        Command::Check(command) => command.run(console),
        Command::Prove(command) => command.run(console),
        Command::Bench(command) => command.run(console),
        Command::Submit(command) => command.run(&prover(config)?, console),
        Command::Attest(command) => command.run(&verifier(config)?, console),
        Command::Verify(command) => command.run(console),
        Command::Commit(command) => command.run(|| prover(config), console),
        Command::CheckOpening(command) => command.run(console),
        Command::Submissions(command) => command.run(&prover(config)?, console),
        Command::Commitments(command) => command.run(&prover(config)?, console),
        Command::Attestations(command) => command.run(&verifier(config)?, console),
        Command::Keys(command) => command.run(&verifier(config)?, console),
        Command::Health => health::run(ClientConfig::load(config)?, console),
        Command::Init(command) => command.run().map(|done| done.show(console)),
        Command::Trust(command) => command.run().map(|done| done.show(console)),
        Command::Issue(command) => command.run().map(|done| done.show(console)),
        Command::Rotate(command) => command.run().map(|done| done.show(console)),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Invocation::command(), "crepe", &mut script);
            console.raw(&script);
            Ok(Exit::Success)
        }
    }
}
