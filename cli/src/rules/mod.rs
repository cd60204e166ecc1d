//! Rule sets, as `crepe diff` and `crepe release` read them.

mod files;
mod git;
mod spelling;

use std::collections::{BTreeMap, HashSet};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use crepe_core::pattern::{Engine, ReadOptions, Reading};
use crepe_core::release::{self, Unnamed};
use crepe_rules::{Dialect, Earlier, Format, Place, Problem, assign_ids};

use crate::failure::{Failure, Result};
use crate::options::engine_names;
use crate::output::Console;
use files::FileArgs;
pub use files::Source;
pub use spelling::Columns;

#[derive(Args)]
#[command(next_help_heading = "Reading rules")]
pub struct RuleArgs {
    /// A rule matches a whole text, not anywhere in it
    #[arg(long)]
    whole: bool,
    /// A rule matches anywhere in a text, as it does by default
    #[arg(long, conflicts_with = "whole")]
    search: bool,
    /// Read patterns exactly as this regex engine does [default: the engine of a known format]
    #[arg(long, value_name = "NAME", value_parser = engine_names())]
    engine: Option<Engine>,
    /// Texts are bytes, and a pattern is its UTF-8 bytes
    #[arg(long)]
    bytes: bool,
    /// Give \d, \w, \s and case folding their Unicode meaning, not ASCII
    #[arg(long)]
    unicode: bool,
    #[command(flatten)]
    files: FileArgs,
}

fn format_names() -> impl TypedValueParser<Value = Format> {
    let named =
        |name: String| Format::ALL.iter().copied().find(|format| format.name() == name).ok_or("unknown");
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(named)
}

pub struct Rule {
    /// Its id, and its pattern as it is read.
    pub core: release::Rule,
    pub place: Place,
    pub columns: Columns,
    /// Why its pattern is never read.
    pub problem: Option<Failure>,
    /// Its line or row makes no sense, so not even its text is known.
    pub is_garbled: bool,
    pub others: BTreeMap<String, String>,
}

impl Rule {
    pub fn id(&self) -> &str {
        &self.core.id
    }

    /// Says where the rule stands, and turns a column into one of its pattern as written.
    pub fn locate(&self, mut failure: Failure) -> Failure {
        self.columns.locate(&mut failure.message, &mut failure.column);
        failure.within(&self.place)
    }
}

pub struct RuleSet {
    pub rules: Vec<Rule>,
    /// Settings, and rules that have no pattern.
    pub others: BTreeMap<String, String>,
}

impl RuleSet {
    /// The id of each chain's head, and of each rule that is in no chain.
    pub fn chains(&self) -> HashSet<&String> {
        self.rules.iter().map(|rule| rule.core.link_of.as_ref().unwrap_or(&rule.core.id)).collect()
    }
}

impl RuleArgs {
    /// A rule with no id of its own takes that of its partner among the `earlier` rules.
    pub fn read<'a>(
        &self,
        source: Source,
        earlier: impl Iterator<Item = &'a release::Rule>,
        console: &Console,
    ) -> Result<RuleSet> {
        console.progress.set_activity("reading the rules");
        let set = self.files.read(source)?;
        if !set.skipped.is_empty() {
            let skipped: Vec<_> =
                set.skipped.iter().map(|(what, count)| format!("{what}: {count}")).collect();
            console.note(format_args!("{source}: skipped {}", skipped.join("; ")));
        }
        let (mut unnamed, mut taken) = (Vec::new(), Vec::new());
        for rule in earlier {
            taken.push(rule.id.as_str());
            unnamed.extend(
                rule.unnamed.iter().map(|old| Earlier::new(&rule.id, &old.group, &old.pattern, &old.flags)),
            );
        }
        let ids = assign_ids(&set.rules, &unnamed, &taken);
        let rules = set.rules.into_iter().zip(ids).map(|(rule, id)| self.rule(rule, id)).collect();
        Ok(RuleSet { rules, others: set.others })
    }

    fn rule(&self, rule: crepe_rules::Rule, id: String) -> Rule {
        let (own, _) = Reading::split(&rule.pattern);
        let clash = own.engine.zip(self.engine).filter(|(own, asked)| own != asked).map(|(own, asked)| {
            Failure::bad_input(format!("its directive names the engine {own}, but the options name {asked}"))
        });
        let (text, columns) = spelling::spell(&rule, self.reading(own, rule.dialect));
        let mut core =
            release::Rule::new(id, text, ReadOptions { search: !self.whole, unicode: self.unicode });
        let problem = rule.problem.as_ref().map(Failure::bad_input).or(clash);
        (core.negated, core.is_incomplete) = (rule.negated, problem.is_some());
        if rule.dialect == Some(Dialect::ModSecurity) {
            core.link_of = rule.id.as_deref().and_then(|id| Some(id.rsplit_once('.')?.0.to_owned()));
        }
        if rule.id.is_none() {
            core.unnamed = Some(Unnamed::new(rule.group, rule.pattern, rule.flags));
        }
        let is_garbled = matches!(rule.problem, Some(Problem::Unreadable { .. }));
        Rule { core, place: rule.place, columns, problem, is_garbled, others: rule.others }
    }

    /// A product's texts are bytes only for as long as its own engine reads them.
    fn reading(&self, own: Reading, dialect: Option<Dialect>) -> Reading {
        let (usual, reads_bytes) = match dialect {
            Some(Dialect::Gitleaks) => (Some(Engine::Go), false),
            Some(Dialect::NoseyParker) => (Some(Engine::Rust), true),
            Some(Dialect::Uap) => (Some(Engine::JavaScript), false),
            Some(Dialect::ModSecurity | Dialect::SpamAssassin) => (Some(Engine::Pcre), true),
            _ => (None, false),
        };
        let engine = own.engine.or(self.engine).or(usual);
        Reading::new(engine, own.bytes || self.bytes || (reads_bytes && engine == usual))
    }
}

pub fn no_rules(source: Source) -> Failure {
    let hint = "--format names a file's format, and --pattern-key the key or column of its patterns";
    Failure::bad_input(format!("holds no rules; {hint}")).within(source)
}
