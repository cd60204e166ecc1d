//! Rule sets, as `crepe diff` and `crepe release` read them.

mod files;
mod git;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use crepe_core::Limits;
use crepe_rules::{Engine, Error, Format, LoadOptions, LoadedSet, Product, RuleFile};

use crate::failure::{Failure, Result};
use crate::options::engine_names;
use crate::output::Console;
use files::Finder;
pub use files::{SetLocation, is_rule_file};

#[derive(Args)]
#[command(next_help_heading = "Reading rules")]
pub struct RuleArgs {
    /// Read the files as this product does; none is for plain rules [default: recognised from each file]
    #[arg(long, value_name = "NAME", value_parser = product_names())]
    product: Option<Product>,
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
    /// The files' format [default: by a file's name, or else by its text]
    #[arg(long, value_name = "NAME", value_parser = format_names())]
    format: Option<Format>,
    /// The key or column of a rule's id, or '' for none [default: id, rule_id or name]
    #[arg(long, value_name = "KEY")]
    id_key: Option<String>,
    /// The key or column of a rule's pattern [default: pattern, regex or regexp]
    #[arg(long, value_name = "KEY")]
    pattern_key: Option<String>,
    /// Rules in one set
    #[arg(long, value_name = "N", default_value_t = 100_000, help_heading = "Limits")]
    max_rules: usize,
    /// Size of one rule file
    #[arg(long, value_name = "N", default_value_t = 64, help_heading = "Limits")]
    max_file_mib: u64,
    /// Depth of a rule file's lists and maps, up to 256 [default: 64]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_file_depth: Option<usize>,
    /// Bytes that aliases may add to a rule file [default: 16 MiB and 32 times its size]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_file_expansion: Option<usize>,
}

fn product_names() -> impl TypedValueParser<Value = Product> {
    let names = PossibleValuesParser::new(Product::ALL.iter().map(|product| product.name()));
    names.try_map(|name| Product::from_name(&name).ok_or("unknown"))
}

fn format_names() -> impl TypedValueParser<Value = Format> {
    let named =
        |name: String| Format::ALL.iter().copied().find(|format| format.name() == name).ok_or("unknown");
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name())).try_map(named)
}

/// A rule set, and all that was read to load it.
pub struct Loaded {
    pub set: LoadedSet,
    /// The rule files, and then the files that they name.
    pub files: Vec<RuleFile>,
}

impl RuleArgs {
    pub fn options(&self, limits: Limits, is_version_1: bool) -> LoadOptions {
        let mut options = LoadOptions::default();
        (options.product, options.format, options.engine) = (self.product, self.format, self.engine);
        (options.is_bytes, options.is_unicode, options.is_whole) = (self.bytes, self.unicode, self.whole);
        (options.is_version_1, options.limits) = (is_version_1, limits);
        let files = &mut options.files;
        (files.id_key, files.pattern_key) = (self.id_key.clone(), self.pattern_key.clone());
        (files.max_rules, files.max_depth) = (Some(self.max_rules), self.max_file_depth);
        files.max_expansion = self.max_file_expansion;
        options
    }

    /// Loads the set at `location`, and says what was skipped or guessed.
    pub fn read(&self, location: SetLocation, options: &LoadOptions, console: &Console) -> Result<Loaded> {
        if options.is_version_1 && options.product.is_some() {
            return Err(Failure::bad_input(
                "--product cannot be used with version 1 of the manifest, which names no product",
            ));
        }
        console.progress.set_activity("reading the rules");
        let finder = Finder::new(location, options, self.max_file_mib);
        let (mut files, mut skipped) = finder.rule_files()?;
        let set = crepe_rules::load_with(&files, &|path| finder.data_file(path), options);
        files.extend(finder.into_data_files(&mut skipped)?);
        let set = set.map_err(|error| match error {
            Error::TooManyRules { .. } => Failure::from(error).within(location),
            _ => error.into(),
        })?;

        skipped.extend(set.skipped().iter().map(|(what, count)| (what.clone(), *count)));
        if !skipped.is_empty() {
            let skipped: Vec<_> = skipped.iter().map(|(what, count)| format!("{what}: {count}")).collect();
            console.note(format_args!("{location}: skipped {}", skipped.join("; ")));
        }
        for name in set.guessed_as_text() {
            console.warn(format_args!(
                "{name}: nothing shows this file's format, so it is read as one pattern a line; --format text says so"
            ));
        }
        Ok(Loaded { set, files })
    }
}

pub fn no_rules(location: SetLocation) -> Failure {
    let hint = "--format names a file's format, and --pattern-key the key or column of its patterns";
    Failure::bad_input(format!("holds no rules; {hint}")).within(location)
}
