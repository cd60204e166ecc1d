//! Each engine's reading agrees with the engine itself.
//!
//! The engines are `python3` 3.11, PCRE2 10.42 as `libpcre2-8.so.0`, `node` 20, `go` 1.19, the `regex` crate and
//! `perl` 5.36. A missing one fails. `CREPE_TEST_SEED` picks other random patterns.

mod generate;
mod matcher;
mod oracle;
mod random;
mod tables;

use crepe_core::limits::Limits;
use crepe_core::pattern::{self, Engine, ReadError, ReadOptions, Reading, Regex};

/// One way to run an engine.
#[derive(Clone, Copy, Debug)]
struct Mode {
    engine: Engine,
    bytes: bool,
    unicode: bool,
}

impl Mode {
    fn all(engine: Engine) -> Vec<Self> {
        let options: &[(bool, bool)] = match engine {
            Engine::Pcre | Engine::Rust | Engine::Perl => {
                &[(false, false), (false, true), (true, false), (true, true)]
            }
            Engine::Python => &[(false, false), (true, false)],
            _ => &[(false, false)],
        };
        options.iter().map(|&(bytes, unicode)| Self { engine, bytes, unicode }).collect()
    }

    fn read(self, pattern: &str, search: bool) -> Result<Regex, ReadError> {
        let text = Reading::new(Some(self.engine), self.bytes).directive() + pattern;
        Ok(pattern::read(&text, ReadOptions { search, unicode: self.unicode }, &Limits::default())?.regex)
    }
}

fn assert_none(disagreements: &[String]) {
    let mut shortest: Vec<&str> = disagreements.iter().map(String::as_str).collect();
    shortest.sort_by_key(|disagreement| disagreement.len());
    shortest.truncate(25);
    assert!(shortest.is_empty(), "{} disagreements, such as:\n{}", disagreements.len(), shortest.join("\n"));
}

macro_rules! engines {
    ($($module:ident: $engine:ident),*) => {$(
        mod $module {
            use super::*;

            #[test]
            fn random_patterns_match_the_same_texts() {
                random::compare(Engine::$engine);
            }

            #[test]
            fn shorthands_properties_and_cases_have_the_same_members() {
                tables::compare(Engine::$engine);
            }
        }
    )*};
}

engines!(pcre: Pcre, python: Python, javascript: JavaScript, go: Go, rust: Rust, perl: Perl);
