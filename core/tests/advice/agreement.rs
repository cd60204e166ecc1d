//! On seeded claims that hold, the warnings name exactly the engines under which the claim fails.

use crepe_core::generator::{Verdict, settle};
use crepe_core::limits::{Budget, Limits};
use crepe_core::pattern::{Engine, ReadOptions, Reading, read};
use crepe_core::statement::{Claim, Encoding};
use crepe_core::tables::Problem;
use rand::prelude::*;

use crate::{advise, refuters};

/// Spellings that the default reading takes alike.
const ALIKE: &[&[&str]] = &[
    &["a", "[a]", r"\x61", r"\141", r"\x{61}", r"\u0061", r"\Qa\E"],
    &[".", r"[^\n]", r"\N"],
    &[r"\d", "[0-9]", "[[:digit:]]", r"[^\D]"],
    &[r"\w", "[0-9A-Za-z_]", "[[:word:]]"],
    &[r"\s", r"[\t-\r ]", "[[:space:]]"],
    &["(?:$)", r"(?:\z)", r"(?:\Z)", r"(?![\s\S])"],
    &["(?:^)", r"(?:\A)"],
    &["(?:(?m:^))", r"(?<![^\n])"],
    &["(?:(?m:$))", r"(?![^\n])"],
    &[r"\bx", r"(?<![0-9A-Za-z_])x"],
    &["(?i:k)", "[kK]"],
    &["(?i:é)", "é", r"\xe9"],
    &["😀", "[😀]", "(?:😀)"],
    &[r"\v", r"\x0b"],
    &[r"\<", "<"],
    &["[a&&b]", "[ab&]"],
    &["(?:a{,2})", "(?:a{0,2})"],
    &[r"\n", r"\cJ", r"\012"],
    &[r"\e", r"\x1b"],
    &["[]a]", r"[\]a]"],
    &[r"\p{Greek}", r"\p{sc=Greek}"],
    &[r"[\s\S]", "(?s:.)"],
];

fn holds(texts: &[String; 2], engine: Option<Engine>, options: ReadOptions) -> Option<bool> {
    let side = |text: &String| {
        let parsed = read(&(Reading::new(engine, false).directive() + text), options, &Limits::default());
        Some(Encoding::new(&parsed.ok()?.regex, None))
    };
    let problem = Problem { claim: Claim::Equal, left: side(&texts[0])?, right: side(&texts[1])? };
    Some(settle(&problem, &Budget::new(Limits::default())).unwrap() == Verdict::Holds(()))
}

#[test]
fn the_engines_named_are_those_that_refute() {
    let mut rng = StdRng::seed_from_u64(9);
    let (mut warned, mut silent) = (0, 0);
    for _ in 0..600 {
        let mut texts = [String::new(), String::new()];
        for _ in 0..rng.random_range(1..=3) {
            let (spellings, suffix) =
                (ALIKE.choose(&mut rng).unwrap(), ["", "", "", "+", "?"].choose(&mut rng).unwrap());
            for text in &mut texts {
                text.extend([*spellings.choose(&mut rng).unwrap(), suffix]);
            }
        }
        let options = ReadOptions { search: rng.random(), unicode: rng.random_ratio(1, 5) };
        if holds(&texts, None, options) != Some(true) {
            continue;
        }
        // The default reading takes no side for or against Perl, so the warnings do not try it.
        let refutes = |engine: &&Engine| {
            **engine != Engine::Perl && holds(&texts, Some(**engine), options) == Some(false)
        };
        let mut expected: Vec<&str> =
            Engine::ALL.iter().filter(refutes).map(|engine| engine.name()).collect();
        expected.sort_unstable();
        let advice = advise(Claim::Equal, &texts[0], &texts[1], options);
        assert_eq!(refuters(&advice), expected, "{texts:?} {options:?}");
        assert_eq!(advice.is_empty(), expected.is_empty(), "{texts:?} {options:?}: {advice:?}");
        *if advice.is_empty() { &mut silent } else { &mut warned } += 1;
    }
    assert!(warned > 100 && silent > 100, "{warned} warned and {silent} did not");
}
