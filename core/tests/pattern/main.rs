//! Patterns: what each spelling means, how it is lowered, and the limits on it.

mod agreement;
mod engines;
mod frozen;
mod limits;
mod lowering;
mod matcher;
mod spellings;

use crepe_core::limits::Limits;
use crepe_core::pattern::{self, ReadOptions, Regex};
use serde::de::DeserializeOwned;

const WHOLE: ReadOptions = ReadOptions { search: false, unicode: false };
const SEARCH: ReadOptions = ReadOptions { search: true, unicode: false };

fn read(pattern: &str, options: ReadOptions) -> Regex {
    pattern::read(pattern, options, &Limits::default())
        .unwrap_or_else(|error| panic!("{pattern:?}: {error}"))
        .regex
}

fn cases<T: DeserializeOwned>(lines: &str) -> impl Iterator<Item = T> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap())
}
