//! Patterns with assertions: what they mean, the terms that they give, and the limits on them.

mod claims;
mod limits;
mod terms;

use crepe_core::limits::Limits;
use crepe_core::pattern::{self, ReadOptions, Regex};

const WHOLE: ReadOptions = ReadOptions { search: false, unicode: false };
const SEARCH: ReadOptions = ReadOptions { search: true, unicode: false };

fn read(text: &str, options: ReadOptions) -> Regex {
    pattern::read(text, options, &Limits::default()).unwrap_or_else(|error| panic!("{text:?}: {error}")).regex
}

/// `count` distinct words of five letters or more, as alternatives.
fn word_list(count: usize, spell: impl Fn(String) -> String) -> String {
    let letter = |digit: u8| char::from(digit - b'0' + b'a');
    let word = |number: usize| format!("{:05}", number * 7919).bytes().map(letter).collect();
    (0..count).map(word).map(spell).collect::<Vec<_>>().join("|")
}
