//! Claims with known answers. A regression is one more line of `data/claims.jsonl`.

use crepe_core::generator::{Outcome, decide};
use crepe_core::limits::{Budget, Limits};
use crepe_core::pattern::ReadOptions;
use crepe_core::statement::{Claim, Encoding};
use crepe_core::tables::Problem;
use serde::Deserialize;

use crate::read;

#[derive(Deserialize)]
struct Case {
    id: String,
    left: String,
    right: String,
    args: Vec<String>,
    expect: String,
    /// A shortest one.
    witness: Option<String>,
}

#[test]
fn claims_have_their_known_answers() {
    for line in include_str!("data/claims.jsonl").lines() {
        let case: Case = serde_json::from_str(line).unwrap();
        let has = |flag: &str| case.args.iter().any(|arg| arg == flag);
        let options = ReadOptions { search: has("--search"), unicode: has("--unicode") };
        let [left, right] = [&case.left, &case.right].map(|text| Encoding::new(&read(text, options), None));
        let claim = if has("--subset") { Claim::Subset } else { Claim::Equal };
        let length = |text: &String| text.chars().count();
        let answer = match decide(&Problem { claim, left, right }, &Budget::new(Limits::default())).unwrap() {
            Outcome::Holds(()) => ("holds", None),
            Outcome::Fails(counterexample) => ("fails", Some(length(&counterexample.witness))),
        };
        assert_eq!(answer, (case.expect.as_str(), case.witness.as_ref().map(length)), "{}", case.id);
    }
}
