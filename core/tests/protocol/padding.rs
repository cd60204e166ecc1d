//! The sizes that a proof is padded to, and the memory that a verifier expects them to take.

use crepe_core::calculus::{Calculus, Multiplex};
use crepe_core::protocol::{Padding, Sizes, Submission};
use crepe_core::statement::{Claim, Shape};

use crate::{VERSIONS, prepared, prepared_in, public, submission};

fn sizes(calculus: Calculus, multiplex: Multiplex, padding: Padding) -> Sizes {
    let plain = submission(Claim::Equal, public("a"), public("a"));
    prepared(&Submission { calculus, multiplex, padding, ..plain }).sizes().clone()
}

#[test]
fn a_small_proof_has_the_least_sizes_of_the_manual() {
    let [full, grouped] =
        [Multiplex::Full, Multiplex::Grouped].map(|mode| sizes(Calculus::Paper, mode, Padding::default()));
    assert_eq!(grouped.steps, [32; 3]);
    let least = Padding { steps: 256, terms: 256, letters: 4, intervals: 8, strings: 16, string_length: 4 };
    assert_eq!(Padding::default().covering(&full), least);
}

#[test]
fn a_table_has_a_column_to_spare_however_many_letters_it_has() {
    for (version, pattern) in
        VERSIONS.into_iter().flat_map(|version| ["abc", "abcd"].map(|text| (version, text)))
    {
        let proof = prepared_in(version, &submission(Claim::Equal, public(pattern), public(pattern)));
        assert!(proof.sizes().letters as usize > pattern.len());
    }
}

#[test]
fn only_a_size_that_was_asked_for_and_passed_is_outgrown() {
    let large = Padding { steps: 320, terms: 512, letters: 8, intervals: 16, strings: 32, string_length: 8 };
    let sizes = sizes(Calculus::Paper, Multiplex::Full, large);
    let small = Padding { steps: 256, terms: 1, letters: 1, intervals: 1, strings: 1, string_length: 1 };
    assert_eq!(
        small.outgrown_by(&sizes),
        ["steps", "terms", "letters", "intervals", "strings", "string-length"]
    );
    for enough in [Padding::default(), large, Padding { steps: 257, terms: 4096, ..large }] {
        assert_eq!(enough.outgrown_by(&sizes), [""; 0]);
    }
}

/// With a higher estimate, a verifier refuses proofs that it took before. A lower one needs the measurements in
/// `circuit::cost`. The sizes are those of a run in the head, of one batch, and of several.
#[test]
fn the_estimates_of_memory_stay_as_they_are() {
    let estimates = [(Multiplex::Full, 70), (Multiplex::Grouped, 1100), (Multiplex::Full, 90_000)].map(
        |(multiplex, steps)| {
            let sizes = Sizes {
                left: Shape { nodes: 128, classes: 64, ranges: 256 },
                right: Shape { nodes: 64, classes: 8, ranges: 16 },
                letters: 16,
                intervals: 32,
                string_length: 3,
                ..sizes(Calculus::Paper, multiplex, Padding::default())
            };
            let sizes = Sizes { steps: vec![steps; sizes.steps.len()], ..sizes };
            VERSIONS.map(|version| sizes.memory_bytes_in(version))
        },
    );
    assert_eq!(estimates, [[63_211_200, 40_206_592], [138_527_168, 59_438_368], [325_122_368, 336_357_776]]);
}
