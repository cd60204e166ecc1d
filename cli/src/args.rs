//! The commands, and how words that start with `-` are told from options.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{attest, check, commitments, opening, prove, submissions, submit, verify};
pub use crate::compat::{ClaimArgs, Cli, PatternArgs, ProofArgs, ReadArgs, ShapeArgs, parse};
use crate::setup;

pub(crate) const AFTER_HELP: &str = "\
Examples:
  crepe diff old/rules.toml new/rules.toml
  crepe check '[0-9]+' '\\d\\d*'
  crepe prove '(a*a)*' 'a*' --proof-out a.proof
  crepe verify a.proof

Exit status:
  0  the claim holds
  1  the claim fails, or a proof or signature is rejected
  2  bad input or usage
  3  a limit was reached
  4  a service could not be reached, or broke";

/// Proves in zero knowledge that two regular expressions accept the same strings.
#[derive(Parser)]
#[command(name = "crepe", bin_name = "crepe", version, after_help = AFTER_HELP)]
pub(crate) struct Invocation {
    /// The client.toml that says where the daemons are
    #[arg(long, global = true, value_name = "FILE", env = "CREPE_CONFIG", help_heading = "Global options")]
    pub config: Option<PathBuf>,
    /// Print one JSON object a line; progress and warnings go to standard error
    #[arg(long, global = true, help_heading = "Global options")]
    pub json: bool,
    #[command(subcommand)]
    pub command: AnyCommand,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide a claim on this machine, with no cryptography
    Check(check::Check),
    /// Prove a claim in zero knowledge: into a proof file, or between a prover and a verifier started for the purpose
    Prove(prove::Prove),
    /// Time whole proofs, phase by phase, beside this machine's AES and CLMUL rates and Z3
    Bench(crate::bench::Bench),
    /// Give a claim to your prover, and get the public statement
    Submit(submit::Submit),
    /// Have your verifier check a statement's proof, or a proof file, and sign an attestation
    Attest(attest::Attest),
    /// Check a proof file, or an attestation's signature, offline
    Verify(verify::Verify),
    /// Commit to a pattern, at your prover or into a file, for use in later claims
    Commit(commitments::Commit),
    /// Check that an exported opening is of a given pattern, offline
    CheckOpening(opening::CheckOpening),
    /// List, watch, cancel and delete the claims at your prover, and get their proof files
    #[command(subcommand)]
    Submissions(submissions::Submissions),
    /// List, export, import and delete the commitments at your prover
    #[command(subcommand)]
    Commitments(commitments::Commitments),
    /// List and fetch your verifier's records, rejections included
    #[command(subcommand)]
    Attestations(attest::Attestations),
    /// List the public keys that your verifier has signed with
    Keys(attest::Keys),
    /// Ask each daemon in the configuration whether it is serving
    Health,
    /// Write keys, certificates and configuration for both daemons, or for one
    Init(setup::Init),
    /// Let your daemon work with another organisation's, given its public certificate
    Trust(setup::Trust),
    /// Write a certificate and client.toml for another submitter or operator
    Issue(setup::Issue),
    /// Replace certificates or keys, keeping the old ones
    Rotate(setup::Rotate),
    /// Print a shell's completion script
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

// Programs match on all of `Command`, so it cannot take more.
#[derive(Subcommand)]
pub(crate) enum AnyCommand {
    /// Say how each rule changed between two versions of a rule set, with no cryptography
    Diff(crate::diff::Diff),
    /// Seal a rule set's releases, and prove and check how each rule relates to the release before
    #[command(subcommand)]
    Release(crate::release::Release),
    /// List which verifier has had which of your statements proved
    History(crate::commands::history::History),
    #[command(flatten)]
    Other(Command),
    /// Stop your daemon working with an organisation that `trust` added
    Untrust(setup::Untrust),
}

impl AnyCommand {
    /// Whether it holds whole rule sets in memory, and has no daemon to tell when it is interrupted.
    pub fn is_offline_job_on_rules(&self) -> bool {
        use crate::release::Release::{Audit, Manifest, Prove, Seal, Verify};
        matches!(self, Self::Diff(_) | Self::Release(Seal(_) | Prove(_) | Verify(_) | Audit(_) | Manifest(_)))
    }
}

pub(crate) fn parse_any(words: &[OsString]) -> Result<Invocation, clap::Error> {
    Invocation::from_arg_matches(&match_words(Invocation::command(), words)?)
}

/// Patterns such as `-?\d+` need no `--` before them. A mistyped option must not be taken for a pattern,
/// so a line with a word like `--serach` is read strictly.
pub(crate) fn match_words(mut command: clap::Command, words: &[OsString]) -> Result<ArgMatches, clap::Error> {
    if !has_unknown_option(command.clone(), words) {
        command = command.mut_subcommands(|subcommand| {
            subcommand.mut_args(|arg| match arg.get_id().as_str() {
                "left" | "right" | "pattern" => arg.allow_hyphen_values(true),
                _ => arg,
            })
        });
    }
    command.try_get_matches_from(words)
}

pub fn asks_for_json(words: &[OsString]) -> bool {
    before_separator(words).any(|word| word == "--json")
}

fn before_separator(words: &[OsString]) -> impl Iterator<Item = &str> {
    words.iter().skip(1).filter_map(|word| word.to_str()).take_while(|word| *word != "--")
}

fn has_unknown_option(mut root: clap::Command, words: &[OsString]) -> bool {
    root.build();
    let mut command = &root;
    before_separator(words).any(|word| {
        command = command.find_subcommand(word).unwrap_or(command);
        option_name(word).is_some_and(|name| command.get_arguments().all(|arg| arg.get_long() != Some(name)))
    })
}

fn option_name(word: &str) -> Option<&str> {
    let name = word.strip_prefix("--")?.split('=').next()?;
    let is_name = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
    is_name.then_some(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_documented(command: &clap::Command) {
        assert!(command.get_about().is_some(), "{}", command.get_name());
        for arg in command.get_arguments() {
            assert!(arg.get_help().is_some(), "{} {}", command.get_name(), arg.get_id());
        }
        command.get_subcommands().for_each(assert_documented);
    }

    #[test]
    fn every_command_and_option_is_consistent_and_has_help() {
        Invocation::command().debug_assert();
        assert_documented(&Invocation::command());
    }
}
