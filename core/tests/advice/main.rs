//! Advice: which claims draw a warning, and what it names.

mod agreement;
mod engines;
mod slips;

use crepe_core::advice::{Advice, Source, about_engines};
use crepe_core::limits::Limits;
use crepe_core::pattern::{Parsed, ReadOptions};
use crepe_core::statement::{Claim, Which};

const WHOLE: ReadOptions = ReadOptions { search: false, unicode: false };
const SEARCH: ReadOptions = ReadOptions { search: true, unicode: false };

fn read(claim: Claim, which: Which, text: &str, options: ReadOptions) -> Parsed {
    claim
        .read_side(which, text, options, &Limits::default())
        .unwrap_or_else(|error| panic!("{text:?}: {error}"))
}

fn advise(claim: Claim, left: &str, right: &str, options: ReadOptions) -> Vec<Advice> {
    let parsed = [read(claim, Which::Left, left, options), read(claim, Which::Right, right, options)];
    let sides = [&Source::new(left, options, &parsed[0]), &Source::new(right, options, &parsed[1])];
    about_engines(claim, sides, &Limits::default())
}

/// The engines that `advice` says the claim fails in, in lower case and sorted.
fn refuters(advice: &[Advice]) -> Vec<String> {
    let lists = advice.iter().filter_map(|advice| advice.message.strip_prefix("the claim fails in "));
    let lists = lists.map(|rest| rest.split_once(", where").unwrap().0.replace(" and ", ", ").to_lowercase());
    let mut names: Vec<String> =
        lists.flat_map(|list| list.split(", ").map(Into::into).collect::<Vec<_>>()).collect();
    names.sort();
    names
}
