//! Directives, and the readings that they ask for. `integration-tests/tests/engines` asks the engines themselves.

use crepe_core::limits::{Limit, Limits};
use crepe_core::pattern::{self, Engine, PatternError, ReadOptions, Reading, WarningKind, parse};
use crepe_core::statement::Encoding;
use rand::prelude::*;
use serde::Deserialize;

use crate::matcher::witness;
use crate::{SEARCH, WHOLE, cases, read};

const READINGS: &str = include_str!("data/engines.jsonl");
const CAUSES: &str = include_str!("data/causes.jsonl");

#[derive(Deserialize)]
struct Case {
    pattern: String,
    #[serde(default)]
    search: bool,
    /// The same language, matched whole, in the default reading.
    means: String,
}

#[derive(Deserialize)]
struct Refusal {
    pattern: String,
    mentions: String,
    column: usize,
}

fn readings() -> impl Iterator<Item = Reading> {
    let engines = Engine::ALL.iter().copied().map(Some).chain([None]);
    engines.flat_map(|engine| [false, true].map(|bytes| Reading::new(engine, bytes)))
}

fn under(engine: Engine, pattern: &str) -> String {
    Reading::new(Some(engine), false).directive() + pattern
}

#[test]
fn a_directive_splits_back_into_its_reading() {
    for reading in readings() {
        assert_eq!(Reading::split(&(reading.directive() + "(a)")), (reading, "(a)"));
    }
    assert_eq!(Reading::default().directive(), "");
    assert_eq!(Reading::split("(*ENGINE=ruby)a"), (Reading::default(), "(*ENGINE=ruby)a"));
    for &engine in Engine::ALL {
        assert_eq!(engine.to_string().parse(), Ok(engine));
        assert_eq!(serde_json::to_value(engine).unwrap(), engine.name());
    }
}

#[test]
fn each_engine_has_its_documented_reading() {
    for Case { pattern, search, means } in cases(READINGS) {
        let regex = read(&pattern, if search { SEARCH } else { WHOLE });
        assert_eq!(witness(&regex, &read(&means, WHOLE), |a, b| a != b), None, "{pattern}");
    }
}

#[test]
fn a_refusal_names_its_cause_and_counts_columns_in_the_whole_text() {
    for Refusal { pattern, mentions, column } in cases(CAUSES) {
        let error = pattern::read(&pattern, WHOLE, &Limits::default()).expect_err(&pattern);
        assert!(error.cause().contains(&mentions), "{pattern}: {error}");
        assert_eq!((error.column(), error.limit()), (Some(column), None), "{pattern}");
        assert_eq!(error.to_string(), format!("{} (column {column})", error.cause()));
        let nearest = parse(&pattern, WHOLE, &Limits::default()).unwrap_err();
        assert!(matches!(nearest, PatternError::Syntax(nearest) if nearest.column == column), "{pattern}");
    }
}

#[test]
fn python_is_not_searched_for_a_shorthand_that_it_reads_two_ways() {
    let read = |pattern, options| pattern::read(&under(Engine::Python, pattern), options, &Limits::default());
    assert!(read(r"(?a:\W)", SEARCH).unwrap_err().cause().contains("both ways"));
    assert!(read(r"(?a:\W)", WHOLE).is_ok());
    for pattern in [r"(?a:\w)", r"x(?a:\W)", r"(?a)\W"] {
        assert!(read(pattern, SEARCH).is_ok(), "{pattern}");
    }
}

#[test]
fn what_perl_rejects_or_warns_of_is_told_apart_from_what_is_not_modelled() {
    let is_invalid = |pattern: &str| {
        let text = format!("(*ENGINE=perl)(*BYTES)(?aa){pattern}");
        pattern::read(&text, SEARCH, &Limits::default()).expect_err(pattern).is_invalid()
    };
    for pattern in ["a{", r"\y", r"[\w-.]", "[:alpha:]", r"\b*", "^{2}", "a{2}?", "a{2,1}", r"\Qa", "(?<=a*)"]
    {
        assert!(is_invalid(pattern), "{pattern}");
    }
    for pattern in
        [r"(a)\1", r"\G", r"\Q{1}", r"\b{wb}", r"\p{InGreek}", "(?l)a", "(?:^){", "(?<=a?+)", "(?<!)(?:){1}"]
    {
        assert!(!is_invalid(pattern), "{pattern}");
    }
}

#[test]
fn equal_readings_give_equal_terms() {
    let pattern = "^(?:ab|[c-e]{2,3})+x?(y*)";
    for &engine in Engine::ALL {
        for options in [WHOLE, SEARCH] {
            assert_eq!(read(&under(engine, pattern), options), read(pattern, options), "{engine}");
        }
    }
}

#[test]
fn the_unicode_option_is_ucp_in_pcre_and_nothing_to_the_other_engines() {
    for &engine in Engine::ALL {
        let [plain, unicode] =
            [false, true].map(|unicode| read(&under(engine, r"\d"), ReadOptions { search: false, unicode }));
        assert_eq!(plain != unicode, engine == Engine::Pcre, "{engine}");
    }
}

#[test]
fn only_slashes_that_are_read_as_characters_warn() {
    for &engine in Engine::ALL {
        let text = under(engine, "/a/i");
        let warnings = parse(&text, WHOLE, &Limits::default()).unwrap().warnings;
        let warnings: Vec<_> = warnings.iter().map(|warning| (warning.kind, warning.column)).collect();
        let expected = [(WarningKind::Delimiters, text.len() - 3)];
        assert_eq!(warnings, expected[..usize::from(engine != Engine::JavaScript)], "{engine}");
    }
}

#[test]
fn deep_nesting_needs_no_deep_stack_in_any_reading() {
    let test = || {
        let limits = Limits { max_nesting: 50_000, ..Limits::default() };
        let nested = |open: &str, close: &str| format!("{}a{}", open.repeat(20_000), close.repeat(20_000));
        let (groups, classes) = (nested("(", ")"), nested("[", "]"));
        for (engine, pattern, is_read) in [
            (Engine::Pcre, &groups, false),
            (Engine::Python, &groups, true),
            (Engine::JavaScript, &groups, true),
            (Engine::JavaScript, &format!("/{classes}/v"), true),
            (Engine::Go, &groups, true),
            (Engine::Rust, &groups, false),
            (Engine::Rust, &classes, false),
            (Engine::Perl, &groups, false),
        ] {
            let text = under(engine, pattern);
            assert_eq!(pattern::read(&text, WHOLE, &limits).is_ok(), is_read, "{engine}");
            assert!(pattern::read(&text, WHOLE, &Limits::default()).is_err(), "{engine}");
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn set_operations_group_names_and_open_brackets_count_as_size() {
    let limits = Limits { max_expanded_size: 10_000, ..Limits::default() };
    let names: String = (0..2000).map(|number| format!("(?<n{number}>)")).collect();
    for text in [
        under(Engine::Rust, &format!(r"[\pL{}]", "--a".repeat(100))),
        under(Engine::JavaScript, &format!(r"/[\p{{L}}{}]/v", "--a".repeat(100))),
        under(Engine::Rust, &names),
        under(Engine::Rust, &"[[:".repeat(1000)),
    ] {
        let error = pattern::read(&text, WHOLE, &limits).unwrap_err();
        assert_eq!((error.limit(), error.column()), (Some(limits.exceeded(Limit::ExpandedSize)), None));
    }
}

#[test]
fn spliced_spellings_give_a_valid_regex_or_an_error_that_quotes_nothing() {
    const MARKER: &str = "s3cret";
    let texts =
        cases(READINGS).map(|case: Case| case.pattern).chain(cases(CAUSES).map(|case: Refusal| case.pattern));
    let mut patterns: Vec<Vec<char>> = texts.map(|text| Reading::split(&text).1.chars().collect()).collect();
    patterns.extend(vec![MARKER.chars().collect(); 20]);
    let (mut rng, limits) =
        (StdRng::seed_from_u64(4), Limits { max_expanded_size: 5000, ..Limits::default() });
    for reading in readings().collect::<Vec<_>>().into_iter().cycle().take(12_000) {
        let mut pattern = String::new();
        for _ in 0..rng.random_range(1..4) {
            let source = patterns.choose(&mut rng).unwrap();
            let start = rng.random_range(0..source.len()) * usize::from(rng.random_bool(0.3));
            let end = if rng.random() { source.len() } else { rng.random_range(start..source.len()) + 1 };
            pattern.extend(&source[start..end]);
        }
        if reading.engine == Some(Engine::JavaScript) && rng.random() {
            pattern = format!("/{pattern}/{}", ["u", "iv"].choose(&mut rng).unwrap());
        }
        let text = reading.directive() + &pattern;
        match pattern::read(
            &text,
            ReadOptions { search: rng.random(), unicode: rng.random_ratio(1, 8) },
            &limits,
        ) {
            Ok(parsed) => assert_eq!(Encoding::new(&parsed.regex, None).validate(), Ok(()), "{text}"),
            Err(error) => {
                assert!(!format!("{error} {error:?}").contains(MARKER), "{text}");
                assert!(
                    error.column().is_none_or(|column| (1..=text.chars().count() + 1).contains(&column)),
                    "{text}"
                );
            }
        }
    }
}
