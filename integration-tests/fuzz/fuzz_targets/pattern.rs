//! Two lines of pattern text: in every reading, each is refused or encodes validly. In the reading that its own
//! directives ask for, a claim that holds gets a valid proof.
#![no_main]

use crepe_core::calculus::Calculus;
use crepe_core::generator::{Outcome, generate};
use crepe_core::limits::{Budget, Limits};
use crepe_core::pattern::{Engine, ReadOptions, Reading, read};
use crepe_core::statement::{Claim, Encoding};
use crepe_core::tables::Problem;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits =
        Limits { max_expanded_size: 2000, max_steps: 20_000, max_memory_mib: 8, ..Limits::default() };
    let options = ReadOptions { search: text.len() & 1 == 1, unicode: text.len() & 6 == 6 };
    let encode = |text: &str| {
        let encoding = Encoding::new(&read(text, options, &limits).ok()?.regex, None);
        encoding.validate().unwrap();
        Some(encoding)
    };
    let (left, right) = text.split_once('\n').unwrap_or((text, text));
    for engine in Engine::ALL.iter().copied().map(Some).chain([None]) {
        encode(&(Reading::new(engine, text.len() & 8 == 8).directive() + Reading::split(left).1));
    }
    if let (Some(left), Some(right)) = (encode(left), encode(right))
        && let Ok(Outcome::Holds(proof)) =
            generate(&Problem { claim: Claim::Subset, left, right }, Calculus::Graph, &Budget::new(limits))
    {
        proof.check().unwrap();
    }
});
