//! Options that say where a pattern comes from, and how it is read.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use crepe_core::{Claim, Engine, Limits, ReadOptions, Reading};

use crate::failure::Result;
use crate::input::{self, Content, Origin, Private};
use crate::operand::Operand;
use crate::settings::Settings;
use crate::warnings::Warnings;

const HEADING: &str = "Reading patterns";

pub(crate) fn engine_names() -> impl TypedValueParser<Value = Engine> {
    PossibleValuesParser::new(Engine::ALL.iter().map(|engine| engine.name())).try_map(|name| name.parse())
}

#[derive(Args)]
#[command(next_help_heading = HEADING)]
pub(crate) struct SyntaxArgs {
    /// Compare the texts that contain a match, not the texts that match whole
    #[arg(long)]
    search: bool,
    /// Give \d, \w, \s and case folding their Unicode meaning, not ASCII
    #[arg(long)]
    unicode: bool,
    /// Read patterns exactly as this regex engine does
    #[arg(long, value_name = "NAME", value_parser = engine_names())]
    engine: Option<Engine>,
    /// Texts are bytes, and a pattern is its UTF-8 bytes
    #[arg(long)]
    bytes: bool,
}

impl SyntaxArgs {
    /// The settings of a claim that two patterns are equal.
    pub fn settings(&self, sides: &SideEngineArgs) -> Settings {
        let engines = [sides.left_engine, sides.right_engine].map(|engine| engine.or(self.engine));
        Settings { options: self.options(), bytes: self.bytes, engines, ..Settings::default() }
    }

    fn options(&self) -> ReadOptions {
        ReadOptions { search: self.search, unicode: self.unicode }
    }
}

#[derive(Args)]
#[command(next_help_heading = HEADING)]
pub(crate) struct SideEngineArgs {
    /// The left pattern's engine, to check a port from one engine to another
    #[arg(long, value_name = "NAME", value_parser = engine_names())]
    left_engine: Option<Engine>,
    /// The right pattern's engine
    #[arg(long, value_name = "NAME", value_parser = engine_names())]
    right_engine: Option<Engine>,
}

#[derive(Args)]
#[command(next_help_heading = HEADING)]
pub struct ReadArgs {
    #[command(flatten)]
    pub(crate) syntax: SyntaxArgs,
    /// Keep a file's line breaks and blank lines as part of its pattern
    #[arg(long)]
    pub(crate) verbatim: bool,
}

impl ReadArgs {
    pub fn options(&self) -> ReadOptions {
        self.syntax.options()
    }

    pub(crate) fn read(
        &self,
        origin: Origin,
        content: Content,
        limits: &Limits,
        warn: input::Warn,
    ) -> Result<Private> {
        origin.read(content, self.verbatim, limits, warn)
    }
}

/// One pattern.
#[derive(Args)]
pub struct PatternArgs {
    /// The pattern
    #[arg(required_unless_present = "pattern_file")]
    pattern: Option<String>,
    /// Read the pattern from a file (- is standard input)
    #[arg(long, value_name = "FILE", conflicts_with = "pattern")]
    pattern_file: Option<PathBuf>,
    /// It is plain text, for the left side of --member
    #[arg(long, conflicts_with_all = ["search", "unicode", "engine"])]
    pub literal: bool,
    #[command(flatten)]
    pub read: ReadArgs,
}

impl PatternArgs {
    /// A claim on whose left side the pattern is read as it should be.
    pub(crate) fn claim(&self) -> Claim {
        if self.literal { Claim::Member } else { Claim::Equal }
    }

    pub(crate) fn operand(&self, limits: &Limits, warnings: &Warnings) -> Result<Operand> {
        let SyntaxArgs { engine, bytes, .. } = self.read.syntax;
        let origin = match &self.pattern_file {
            Some(path) => Origin::File(path),
            None => {
                Origin::Argument { word: self.pattern.as_deref().unwrap_or_default(), flag: "--pattern-file" }
            }
        };
        let read = |content| self.read.read(origin, content, limits, &|warning| warnings.add(warning));
        if self.literal {
            return read(Content::text(bytes)).map(Operand::plain);
        }
        Operand::pattern(read(Content::Pattern)?, self.read.options(), Reading::new(engine, bytes))
    }
}
