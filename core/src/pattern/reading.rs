//! Whose reading a pattern gets. It travels in the pattern's text, as leading directives.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

pub(super) const ENGINE_DIRECTIVE: &str = "(*ENGINE=";
pub(super) const BYTES_DIRECTIVE: &str = "(*BYTES)";
/// A setting that only Crêpe's `pcre` reader knows. It stands for PCRE's option DOLLAR_ENDONLY, which has no spelling.
pub const DOLLAR_END_ONLY: &str = "(*DOLLAR_ENDONLY)";
pub(super) const UNKNOWN_ENGINE: &str =
    "this engine is unknown: the engines are pcre, python, javascript, go, rust and perl";

macro_rules! engines {
    ($($(#[$doc:meta])* $engine:ident: $name:literal, $title:literal;)*) => {
        /// A regex engine whose reading of a pattern can be asked for.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Engine {
            $($(#[$doc])* #[serde(rename = $name)] $engine,)*
        }

        impl Engine {
            /// Every engine that can be named.
            pub const ALL: &'static [Self] = &[$(Self::$engine),*];

            /// The name in directives, flags and JSON.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// The name as it is written in a sentence.
            pub(crate) fn title(self) -> &'static str {
                [$($title),*][self as usize]
            }
        }
    };
}

engines! {
    /// PCRE2 in UTF mode, with UCP only under [`ReadOptions::unicode`](super::ReadOptions::unicode).
    Pcre: "pcre", "PCRE";
    /// Python's `re`.
    Python: "python", "Python";
    /// JavaScript's `RegExp`. A pattern may be a literal, `/…/flags`.
    JavaScript: "javascript", "JavaScript";
    /// Go's `regexp`.
    Go: "go", "Go";
    /// Rust's `regex` crate.
    Rust: "rust", "Rust";
    /// Perl's, as `qr/$text/` compiles a string. What Perl warns of is refused.
    Perl: "perl", "Perl";
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is no [`Engine`]'s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{UNKNOWN_ENGINE}")]
#[non_exhaustive]
pub struct UnknownEngine;

impl FromStr for Engine {
    type Err = UnknownEngine;

    fn from_str(name: &str) -> Result<Self, UnknownEngine> {
        Self::ALL.iter().copied().find(|engine| engine.name() == name).ok_or(UnknownEngine)
    }
}

/// What a pattern's leading directives say. The default is the reading of a pattern that has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Reading {
    /// The engine, or `None` for Crêpe's default syntax.
    pub engine: Option<Engine>,
    /// Texts are bytes, each given as the character of that number, and the pattern is its UTF-8 bytes.
    pub bytes: bool,
}

impl Reading {
    /// The reading of this engine, over bytes or over characters.
    pub fn new(engine: Option<Engine>, bytes: bool) -> Self {
        Self { engine, bytes }
    }

    /// What to put before a pattern to give it this reading.
    pub fn directive(self) -> String {
        let engine = self.engine.map(|engine| format!("{ENGINE_DIRECTIVE}{engine})"));
        engine.unwrap_or_default() + if self.bytes { BYTES_DIRECTIVE } else { "" }
    }

    /// The reading that `text` asks for, and the pattern after its directives.
    ///
    /// A directive that is misspelled or out of order stays in the pattern, and reading that fails.
    pub fn split(text: &str) -> (Self, &str) {
        let named = text.strip_prefix(ENGINE_DIRECTIVE).and_then(|rest| {
            let (name, rest) = rest.split_once(')')?;
            Some((Some(name.parse().ok()?), rest))
        });
        let (engine, rest) = named.unwrap_or((None, text));
        let pattern = rest.strip_prefix(BYTES_DIRECTIVE);
        (Self { engine, bytes: pattern.is_some() }, pattern.unwrap_or(rest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_message_for_an_unknown_engine_lists_every_known_one() {
        let listed: Vec<&str> = UNKNOWN_ENGINE.split([' ', ',']).collect();
        assert!(Engine::ALL.iter().all(|engine| listed.contains(&engine.name())));
    }
}
