//! What released versions of this library offered and the command itself does not use, for the programs that were
//! written against them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{CommandFactory, FromArgMatches, Parser};
use crepe_attestation::Attested;
use crepe_core::{Limits, ProofKind, ReadOptions, Which};

use crate::args::{AFTER_HELP, Command, match_words};
use crate::failure::Result;
use crate::input::batch::{Batch, Entry};
use crate::input::{Content, Origin, Private, pattern_file};
pub use crate::options::{ClaimArgs, PatternArgs, ProofArgs, ReadArgs, ShapeArgs};
use crate::output::{Console, summary};
use crate::warnings::Warnings;

/// Proves in zero knowledge that two regular expressions accept the same strings.
#[derive(Parser)]
#[command(name = "crepe", bin_name = "crepe", version, after_help = AFTER_HELP)]
pub struct Cli {
    /// The client.toml that says where the daemons are
    #[arg(long, global = true, value_name = "FILE", env = "CREPE_CONFIG", help_heading = "Global options")]
    pub config: Option<PathBuf>,
    /// Print one JSON object a line; progress and warnings go to standard error
    #[arg(long, global = true, help_heading = "Global options")]
    pub json: bool,
    #[command(subcommand)]
    pub command: Command,
}

/// Reads the commands in [`Command`], and no others.
pub fn parse(words: &[OsString]) -> std::result::Result<Cli, clap::Error> {
    Cli::from_arg_matches(&match_words(Cli::command(), words)?)
}

impl ClaimArgs {
    /// How one side is read. No option applies to a plain text.
    pub fn options(&self, which: Which) -> ReadOptions {
        if self.member && which == Which::Left { ReadOptions::default() } else { self.read.options() }
    }
}

impl ReadArgs {
    pub fn read_file(&self, path: &Path, limits: &Limits, console: &Console) -> Result<Private> {
        self.read(Origin::File(path), Content::Pattern, limits, &|warning| console.warn(warning))
    }
}

impl PatternArgs {
    /// The text to read or send, behind the directive that the options ask for.
    pub fn text(&self, limits: &Limits, console: &Console) -> Result<Private> {
        Ok(self.operand(limits, &Warnings::new(console))?.text)
    }
}

/// Reads a pattern. Unless `verbatim`, the line ends and blank lines around it are not part of it.
pub fn read_pattern(path: &Path, verbatim: bool, limits: &Limits) -> Result<Private> {
    pattern_file::read(path, Content::Pattern, verbatim, limits)
}

impl Iterator for Batch {
    type Item = Result<Entry>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_with(Entry::new)
    }
}

/// Shows the attestation of an interactive run.
pub fn attestation(console: &Console, attested: &Attested) {
    summary::attestation_of(console, attested, ProofKind::Interactive);
}

#[cfg(feature = "compat")]
impl From<crepe_svc_common::encoding::NotText> for crate::failure::Failure {
    fn from(error: crepe_svc_common::encoding::NotText) -> Self {
        Self::bad_input(error)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_released_parser_reads_its_own_commands_and_no_later_one() {
        let read = |line: &str| parse(&line.split(' ').map(OsString::from).collect::<Vec<_>>());
        let cli = read("crepe check -?a a --json --config c.toml").unwrap();
        assert!(cli.json && matches!(cli.command, Command::Check(_)));
        assert_eq!(cli.config, Some("c.toml".into()));
        assert!(read("crepe diff old new").is_err());
    }
}
