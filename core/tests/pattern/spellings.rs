//! Runs the cases in `data/`. A new spelling or a regression is one more line there.

use crepe_core::limits::Limits;
use crepe_core::pattern::{PatternError, ReadOptions, parse};
use crepe_core::statement::{Claim, Encoding, Which};
use rand::prelude::*;
use serde::Deserialize;

use crate::matcher::{Matcher, witness};
use crate::{WHOLE, cases, read};

const CLAIMS: &str = include_str!("data/claims.jsonl");
const READINGS: &str = include_str!("data/readings.jsonl");
const REFUSALS: &str = include_str!("data/refusals.jsonl");

#[derive(Deserialize)]
struct ClaimCase {
    id: String,
    left: String,
    right: String,
    expect: String,
    witness: Option<String>,
    mentions: Option<String>,
    #[serde(default)]
    args: Vec<String>,
}

#[derive(Deserialize)]
struct Reading {
    pattern: String,
    /// The same language in a plainer spelling.
    means: String,
    /// Kind and column of each warning.
    #[serde(default)]
    warns: Vec<(String, usize)>,
}

#[derive(Deserialize)]
struct Refusal {
    pattern: String,
    error: String,
    column: usize,
}

#[test]
fn claims_have_their_known_answers() {
    for case in cases::<ClaimCase>(CLAIMS) {
        let has = |flag: &str| case.args.iter().any(|arg| arg == flag);
        let options = ReadOptions { search: has("--search"), unicode: has("--unicode") };
        let claim = match (has("--member"), has("--subset")) {
            (true, _) => Claim::Member,
            (_, true) => Claim::Subset,
            _ => Claim::Equal,
        };
        let left = claim.read(Which::Left, &case.left, options, &Limits::default());
        if case.expect == "error" {
            assert!(left.unwrap_err().to_string().contains(&case.mentions.unwrap()), "{}", case.id);
            continue;
        }
        let left = left.unwrap();
        assert_eq!(left.warnings, [], "{}", case.id);
        let (left, right) = (left.regex, read(&case.right, options));
        let separates: fn(bool, bool) -> bool =
            if claim == Claim::Equal { |a, b| a != b } else { |a, b| a && !b };
        let length = |text: &String| text.chars().count();
        let found = witness(&left, &right, separates);
        assert_eq!(found.as_ref().map(length), case.witness.as_ref().map(length), "{}", case.id);
        if let Some(text) = &case.witness {
            assert!(
                separates(Matcher::new(&left).accepts(text), Matcher::new(&right).accepts(text)),
                "{}",
                case.id
            );
        }
    }
}

#[test]
fn each_spelling_has_its_documented_reading_and_warnings() {
    for Reading { pattern, means, warns } in cases(READINGS) {
        assert_eq!(witness(&read(&pattern, WHOLE), &read(&means, WHOLE), |a, b| a != b), None, "{pattern}");
        let warnings = parse(&pattern, WHOLE, &Limits::default()).unwrap().warnings;
        let warnings: Vec<_> = warnings.iter().map(|w| (format!("{:?}", w.kind), w.column)).collect();
        assert_eq!(warnings, warns, "{pattern}");
    }
}

#[test]
fn refusals_give_the_name_and_column_and_never_the_text() {
    const MARKER: &str = "s3cret";
    for Refusal { pattern, error, column } in cases(REFUSALS) {
        let Err(PatternError::Syntax(found)) =
            parse(&format!("{MARKER}|{pattern}"), WHOLE, &Limits::default())
        else {
            panic!("{pattern} was not refused");
        };
        let column = column + MARKER.len() + 1;
        assert_eq!((format!("{:?}", found.kind), found.column), (error, column), "{pattern}");
        assert!(found.to_string().ends_with(&format!("(column {column})")));
        assert!(!format!("{found} {found:?}").contains(MARKER));
    }
}

#[test]
fn a_repeated_spelling_is_reported_once() {
    assert_eq!(parse(&r"\v".repeat(100), WHOLE, &Limits::default()).unwrap().warnings.len(), 1);
}

#[test]
fn spliced_spellings_give_a_valid_regex_or_a_named_error() {
    let readings = cases(READINGS).map(|case: Reading| case.pattern);
    let patterns = readings.chain(cases(REFUSALS).map(|case: Refusal| case.pattern));
    let patterns: Vec<Vec<char>> = patterns.map(|pattern| pattern.chars().collect()).collect();
    let mut rng = StdRng::seed_from_u64(1);
    for _ in 0..10_000 {
        let mut text = String::new();
        for _ in 0..rng.random_range(1..5) {
            let source = patterns.choose(&mut rng).unwrap();
            let start = rng.random_range(0..source.len()) * usize::from(rng.random_bool(0.5));
            text.extend(&source[start..=rng.random_range(start..source.len())]);
        }
        match parse(&text, WHOLE, &Limits { max_expanded_size: 5000, ..Limits::default() }) {
            Ok(parsed) => assert_eq!(Encoding::new(&parsed.regex, None).validate(), Ok(()), "{text}"),
            Err(PatternError::Syntax(error)) => {
                assert_ne!(format!("{:?}", error.kind), "Malformed", "{text}");
                assert!((1..=text.chars().count() + 1).contains(&error.column), "{text}");
            }
            Err(PatternError::Limit(error)) => assert_eq!(error.setting, 5000, "{text}"),
        }
    }
}
