//! The products whose rules Crêpe knows. This file says how each is recognised and which engine it has, and the
//! module of its name says what the parts of its rules mean.

pub(crate) mod gitleaks;
pub(crate) mod modsecurity;
pub(crate) mod noseyparker;
pub(crate) mod plain;
mod signs;
pub(crate) mod spamassassin;
pub(crate) mod tables;
pub(crate) mod uap;

use std::fmt;

use crepe_core::pattern::{DOLLAR_END_ONLY, Engine, Reading};

use crate::read::Found;
use crate::{Dialect, Format, Rule};

/// The program that runs a rule set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Product {
    /// ModSecurity 2, ModSecurity 3 or Coraza. A change must be safe in all three.
    AnyModSecurity,
    /// ModSecurity 2, as a module of Apache.
    ModSecurity2,
    /// ModSecurity 3, the library.
    ModSecurity3,
    /// Coraza, which reads ModSecurity's rules with Go's engine.
    Coraza,
    /// Apache SpamAssassin.
    SpamAssassin,
    /// gitleaks.
    Gitleaks,
    /// Nosey Parker.
    NoseyParker,
    /// The user-agent parsers of uap-core.
    Uap,
    /// No known product: each rule is a pattern with some keys beside it.
    Plain,
}

pub(crate) struct Profile {
    name: &'static str,
    title: &'static str,
    /// The format of its files, if it has only one.
    pub format: Option<Format>,
    pub engine: Option<Engine>,
    matches_bytes: bool,
    /// What it sets for its engine, in the spelling of that engine's reader.
    pub settings: &'static str,
}

impl Profile {
    pub fn reading(&self) -> Reading {
        Reading::new(self.engine, self.matches_bytes)
    }
}

impl Product {
    /// Every product.
    pub const ALL: &[Self] = &[
        Self::AnyModSecurity,
        Self::ModSecurity2,
        Self::ModSecurity3,
        Self::Coraza,
        Self::SpamAssassin,
        Self::Gitleaks,
        Self::NoseyParker,
        Self::Uap,
        Self::Plain,
    ];

    pub(crate) fn profile(self) -> Profile {
        use Engine::{Go, JavaScript, Pcre, Perl, Rust};
        use Format::{ModSecurity, SpamAssassin, Toml, Yaml};
        const BYTES: bool = true;
        const CHARACTERS: bool = false;
        let known = |name, title, format, engine, matches_bytes, settings| Profile {
            name,
            title,
            format: Some(format),
            engine: Some(engine),
            matches_bytes,
            settings,
        };
        match self {
            Self::AnyModSecurity => {
                known("modsecurity", "ModSecurity 2 or 3, or Coraza", ModSecurity, Pcre, BYTES, "")
            }
            Self::ModSecurity2 => {
                known("modsecurity2", "ModSecurity 2", ModSecurity, Pcre, BYTES, DOLLAR_END_ONLY)
            }
            Self::ModSecurity3 => known("modsecurity3", "ModSecurity 3", ModSecurity, Pcre, BYTES, ""),
            Self::Coraza => known("coraza", "Coraza", ModSecurity, Go, CHARACTERS, ""),
            Self::SpamAssassin => known("spamassassin", "SpamAssassin", SpamAssassin, Perl, BYTES, "(?aa)"),
            Self::Gitleaks => known("gitleaks", "gitleaks", Toml, Go, CHARACTERS, ""),
            Self::NoseyParker => known("noseyparker", "Nosey Parker", Yaml, Rust, BYTES, ""),
            Self::Uap => known("uap", "uap-core", Yaml, JavaScript, CHARACTERS, ""),
            Self::Plain => Profile {
                name: "none",
                title: "no known product",
                format: None,
                engine: None,
                matches_bytes: CHARACTERS,
                settings: "",
            },
        }
    }

    /// Its name on the command line and in a manifest.
    pub fn name(self) -> &'static str {
        self.profile().name
    }

    /// The product that has this [name](Self::name).
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|product| product.name() == name)
    }

    /// The product that has `format` to itself.
    pub(crate) fn owning(format: Format) -> Option<Self> {
        match format {
            Format::ModSecurity => Some(Self::AnyModSecurity),
            Format::SpamAssassin => Some(Self::SpamAssassin),
            _ => None,
        }
    }

    /// The product of a JSON, YAML or TOML file. One rule that shows its origin speaks for the file.
    pub(crate) fn recognise(found: &Found) -> Self {
        let of_rule = |rule: &Rule| match rule.dialect? {
            Dialect::Gitleaks => Some(Self::Gitleaks),
            Dialect::Uap => Some(Self::Uap),
            Dialect::NoseyParker => noseyparker::shows_origin(rule).then_some(Self::NoseyParker),
            Dialect::ModSecurity | Dialect::SpamAssassin => None,
        };
        found.rules.iter().find_map(of_rule).unwrap_or(Self::Plain)
    }
}

impl fmt::Display for Product {
    /// Its name as its makers write it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.profile().title)
    }
}

/// Whether `word` is one of the words of `list`, which spaces separate.
fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// The folder of the file at this path within a set, or `""` at its top.
fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// How version 1 of the manifest reads a product's patterns. It is frozen.
pub(crate) fn version_1_reading(dialect: Option<Dialect>) -> Reading {
    match dialect {
        Some(Dialect::Gitleaks) => Reading::new(Some(Engine::Go), false),
        Some(Dialect::NoseyParker) => Reading::new(Some(Engine::Rust), true),
        Some(Dialect::Uap) => Reading::new(Some(Engine::JavaScript), false),
        Some(Dialect::ModSecurity | Dialect::SpamAssassin) => Reading::new(Some(Engine::Pcre), true),
        None => Reading::default(),
    }
}
