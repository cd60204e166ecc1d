//! Options that several commands share: what is claimed, and what a proof shows.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use crepe_core::{
    Calculus, Claim, Input, Limits, Multiplex, Opening, Padding, Recipe, Regex, Shape, Sizes, Submission,
    Which,
};
use crepe_proto::v1;

use super::{ReadArgs, SideEngineArgs};
use crate::failure::Result;
use crate::settings::Settings;

/// Two patterns, or a batch of them, and the claim about them.
#[derive(Args)]
pub struct ClaimArgs {
    /// The left pattern; with --member, plain text
    pub left: Option<String>,
    /// The right pattern
    pub right: Option<String>,
    /// Read the left pattern from a file (- is standard input), to keep it out of ps and shell history
    #[arg(long, value_name = "FILE")]
    pub left_file: Option<PathBuf>,
    /// Read the right pattern from a file
    #[arg(long, value_name = "FILE")]
    pub right_file: Option<PathBuf>,
    /// Answer each line of a JSON Lines file of {"id", "left", "right"} (- is standard input)
    #[arg(long, value_name = "FILE", conflicts_with_all = ["left", "right", "left_file", "right_file"])]
    pub batch: Option<PathBuf>,
    /// Claim that RIGHT accepts all that LEFT accepts
    #[arg(long)]
    subset: bool,
    /// Claim that RIGHT accepts the plain text LEFT
    #[arg(long, conflicts_with_all = ["subset", "left_engine"])]
    pub(crate) member: bool,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    engines: SideEngineArgs,
}

impl ClaimArgs {
    pub fn claim(&self) -> Claim {
        match (self.subset, self.member) {
            (true, _) => Claim::Subset,
            (_, true) => Claim::Member,
            _ => Claim::Equal,
        }
    }

    pub(crate) fn settings(&self) -> Settings {
        Settings { claim: self.claim(), ..self.read.syntax.settings(&self.engines) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Reveal {
    None,
    Left,
    Right,
    Both,
}

#[derive(Clone, Copy, ValueEnum)]
enum CalculusName {
    Graph,
    Paper,
}

#[derive(Clone, Copy, ValueEnum)]
enum MultiplexName {
    Full,
    Grouped,
    None,
}

#[derive(Args)]
#[command(next_help_heading = "The proof")]
pub struct ProofArgs {
    /// Which patterns the verifier sees; of the others it sees commitments
    #[arg(long, value_name = "SIDES", default_value = "none")]
    reveal: Reveal,
    #[command(flatten)]
    pub(crate) method: MethodArgs,
    #[command(flatten)]
    shape: ShapeArgs,
}

#[derive(Args)]
#[command(next_help_heading = "The proof")]
pub(crate) struct MethodArgs {
    /// The rules to prove with: graph proofs, or the paper's PROOF algorithm and Sync rules
    #[arg(long, value_name = "NAME", default_value = "graph")]
    calculus: CalculusName,
    /// Hide each step's rule (full), or show the step count of each group of rules, or of each rule
    #[arg(long, value_name = "MODE", default_value = "full")]
    multiplex: MultiplexName,
    #[command(flatten)]
    padding: PaddingArgs,
}

const PADDING_HEADING: &str = "Padding (the least sizes that the verifier sees)";

#[derive(Args)]
#[command(next_help_heading = PADDING_HEADING)]
struct PaddingArgs {
    /// Steps in the proof
    #[arg(long, value_name = "N")]
    pad_steps: Option<u32>,
    /// Rows of the term table
    #[arg(long, value_name = "N")]
    pad_terms: Option<u32>,
    /// Letters: blocks of characters that neither pattern tells apart
    #[arg(long, value_name = "N")]
    pad_letters: Option<u32>,
    /// Intervals that the characters are split into
    #[arg(long, value_name = "N")]
    pad_intervals: Option<u32>,
    /// Rows of the string table (--calculus paper)
    #[arg(long, value_name = "N")]
    pad_strings: Option<u32>,
    /// Length of the longest string (--calculus paper)
    #[arg(long, value_name = "N")]
    pad_string_length: Option<u32>,
}

#[derive(Args)]
#[command(next_help_heading = PADDING_HEADING)]
pub struct ShapeArgs {
    /// Nodes in each new commitment
    #[arg(long, value_name = "N")]
    pad_nodes: Option<u32>,
    /// Character classes in each new commitment
    #[arg(long, value_name = "N")]
    pad_classes: Option<u32>,
    /// Character ranges in each new commitment
    #[arg(long, value_name = "N")]
    pad_ranges: Option<u32>,
}

impl ShapeArgs {
    fn sizes(&self) -> [Option<u32>; 3] {
        [self.pad_nodes, self.pad_classes, self.pad_ranges]
    }

    pub(crate) fn at_least(&self) -> Option<Shape> {
        let sizes = self.sizes();
        let [nodes, classes, ranges] = sizes.map(Option::unwrap_or_default);
        sizes.iter().any(Option::is_some).then_some(Shape { nodes, classes, ranges })
    }

    pub fn hide(&self, pattern: v1::Pattern) -> v1::HiddenPattern {
        v1::HiddenPattern { pattern: Some(pattern), at_least: self.at_least().map(Into::into) }
    }

    /// Makes a commitment here, with no daemon.
    pub(crate) fn commit(&self, regex: &Regex, limits: &Limits) -> Result<Opening> {
        Ok(Opening::commit_within(regex, self.at_least(), limits)?)
    }
}

impl MethodArgs {
    fn calculus(&self) -> Calculus {
        match self.calculus {
            CalculusName::Graph => Calculus::Graph,
            CalculusName::Paper => Calculus::Paper,
        }
    }

    fn multiplex(&self) -> Multiplex {
        match self.multiplex {
            MultiplexName::Full => Multiplex::Full,
            MultiplexName::Grouped => Multiplex::Grouped,
            MultiplexName::None => Multiplex::None,
        }
    }

    fn padding(&self) -> Padding {
        Padding {
            steps: self.padding.pad_steps.unwrap_or_default(),
            terms: self.padding.pad_terms.unwrap_or_default(),
            letters: self.padding.pad_letters.unwrap_or_default(),
            intervals: self.padding.pad_intervals.unwrap_or_default(),
            strings: self.padding.pad_strings.unwrap_or_default(),
            string_length: self.padding.pad_string_length.unwrap_or_default(),
        }
    }

    pub fn recipe(&self) -> Recipe {
        Recipe::new(self.calculus(), self.multiplex(), self.padding())
    }
}

impl ProofArgs {
    pub fn calculus(&self) -> Calculus {
        self.method.calculus()
    }

    pub(crate) fn shape(&self) -> &ShapeArgs {
        &self.shape
    }

    /// What to prove here, with no daemon.
    pub(crate) fn submission(&self, claim: Claim, left: Input, right: Input) -> Submission {
        Submission {
            claim,
            left,
            right,
            calculus: self.calculus(),
            multiplex: self.method.multiplex(),
            padding: self.method.padding(),
        }
    }

    pub fn reveals(&self, which: Which) -> bool {
        matches!(
            (self.reveal, which),
            (Reveal::Both, _) | (Reveal::Left, Which::Left) | (Reveal::Right, Which::Right)
        )
    }

    /// The `--pad-*` options that a submission has outgrown, so that it stands out from others padded alike.
    pub fn outgrown(&self, submission: &v1::Submission) -> Vec<&'static str> {
        self.outgrown_by(&submission.leaked_json)
    }

    pub(crate) fn outgrown_by(&self, leaked_json: &str) -> Vec<&'static str> {
        let Ok(sizes) = serde_json::from_str::<Sizes>(leaked_json) else { return Vec::new() };
        let [nodes, classes, ranges] = self.shape.sizes().map(Option::unwrap_or_default);
        let (padded, needed) =
            (Shape::SMALLEST.at_least(Shape { nodes, classes, ranges }), sizes.left.at_least(sizes.right));
        let shapes = [
            ("nodes", nodes > 0 && needed.nodes > padded.nodes),
            ("classes", classes > 0 && needed.classes > padded.classes),
            ("ranges", ranges > 0 && needed.ranges > padded.ranges),
        ];
        let shapes = shapes.into_iter().filter_map(|(name, outgrown)| outgrown.then_some(name));
        self.method.padding().outgrown_by(&sizes).into_iter().chain(shapes).collect()
    }

    /// The request to prove `claim` about a left and a right pattern.
    pub fn request(&self, claim: Claim, [left, right]: [v1::Pattern; 2]) -> v1::SubmitRequest {
        let input = |which, pattern| {
            let kind = if self.reveals(which) {
                v1::input::Kind::Revealed(pattern)
            } else {
                v1::input::Kind::Hidden(self.shape.hide(pattern))
            };
            Some(v1::Input { kind: Some(kind) })
        };
        v1::SubmitRequest {
            claim: v1::Claim::from(claim).into(),
            left: input(Which::Left, left),
            right: input(Which::Right, right),
            calculus: v1::Calculus::from(self.calculus()).into(),
            multiplex: v1::Multiplex::from(self.method.multiplex()).into(),
            padding: Some(self.method.padding().into()),
            ..Default::default()
        }
    }
}
