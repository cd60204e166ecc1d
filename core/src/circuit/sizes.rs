//! The padded sizes of a proof: everything that the verifier learns besides the statement.

use serde::{Deserialize, Serialize};

use crate::calculus::{Calculus, Edition, Multiplex};
use crate::limits::{Limit, LimitExceeded, Limits};
use crate::statement::{Shape, ShapeError};
use crate::tables::{Column, Derivation, Placement, RuleName};

/// The least sizes that the owner wants the verifier to see. A zero leaves that size to its bucket.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Padding {
    /// For each category of rules.
    pub steps: u32,
    /// Rows of the table of terms.
    pub terms: u32,
    /// Groups of characters that the patterns treat alike.
    pub letters: u32,
    /// Intervals into which the characters are split.
    pub intervals: u32,
    /// Rows of the table of strings, which only the paper's calculus has.
    pub strings: u32,
    /// The length of the longest of those strings.
    pub string_length: u32,
}

/// The padded sizes of a proof: all that a verifier learns besides the statement.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sizes {
    /// The rules that the proof uses.
    pub calculus: Calculus,
    /// How well the rule of each step is hidden.
    pub multiplex: Multiplex,
    /// The padded shape of the left side.
    pub left: Shape,
    /// The padded shape of the right side.
    pub right: Shape,
    /// Columns of the class × letter table; more than n.
    pub letters: u32,
    /// Intervals into which the characters are split.
    pub intervals: u32,
    /// Rows of the table of terms.
    pub terms: u32,
    /// Rows of the string table, which only the paper's calculus has.
    pub strings: u32,
    /// The length of the longest of those strings.
    pub string_length: u32,
    /// The steps in each category of rules, without the first and the last step.
    pub steps: Vec<u32>,
}

/// Why a proof system does not admit some sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SizesError {
    /// No proof has such sizes, whatever the limits are.
    #[error("the proof's padded sizes are beyond what the protocol can hold")]
    Unsupported,
    /// The proof is larger than the limits allow.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
}

/// The smallest buckets. Below these a proof's time is mostly fixed costs, so finer ones would only leak.
pub(crate) const LEAST_STEPS: u32 = 256;
const LEAST_STEPS_OF_A_CATEGORY: u32 = 32;
const LEAST_TERMS: u32 = 256;
const LEAST_LETTERS: u32 = 4;
const LEAST_INTERVALS: u32 = 8;
const LEAST_STRINGS: u32 = 16;
const LEAST_STRING_LENGTH: u32 = 4;
/// No size reaches this, which keeps all arithmetic on sizes far from overflow.
const CEILING: u32 = 1 << 28;

fn power_bucket(needed: usize, least: u32) -> u32 {
    needed.max(least as usize).min(CEILING as usize).next_power_of_two() as u32
}

/// Steps cost the most, so they have four buckets for each doubling.
pub(crate) fn step_bucket(needed: u32, least: u32) -> u32 {
    let needed = needed.clamp(least, CEILING);
    needed.next_multiple_of(1 << (needed.ilog2() - 2))
}

fn least_steps(multiplex: Multiplex) -> u32 {
    if multiplex == Multiplex::Full { LEAST_STEPS } else { LEAST_STEPS_OF_A_CATEGORY }
}

impl Padding {
    /// The least padding that is at least this, and under which a smaller proof has all these `sizes` too.
    #[must_use]
    pub fn covering(self, sizes: &Sizes) -> Self {
        Self {
            steps: sizes.steps.iter().copied().fold(self.steps, u32::max),
            terms: self.terms.max(sizes.terms),
            letters: self.letters.max(sizes.letters),
            intervals: self.intervals.max(sizes.intervals),
            strings: self.strings.max(sizes.strings),
            string_length: self.string_length.max(sizes.string_length),
        }
    }

    /// The names of the sizes that were asked for, but that the proof needed more of.
    pub fn outgrown_by(&self, sizes: &Sizes) -> Vec<&'static str> {
        let power = |asked, least| (asked, power_bucket(asked as usize, least));
        let steps = (self.steps, step_bucket(self.steps, least_steps(sizes.multiplex)));
        [
            ("steps", steps, sizes.steps.iter().copied().max().unwrap_or(0)),
            ("terms", power(self.terms, LEAST_TERMS), sizes.terms),
            ("letters", power(self.letters, LEAST_LETTERS), sizes.letters),
            ("intervals", power(self.intervals, LEAST_INTERVALS), sizes.intervals),
            ("strings", power(self.strings, LEAST_STRINGS), sizes.strings),
            ("string-length", power(self.string_length, LEAST_STRING_LENGTH), sizes.string_length),
        ]
        .into_iter()
        .filter_map(|(name, (asked, bucket), size)| (asked > 0 && size > bucket).then_some(name))
        .collect()
    }
}

impl Sizes {
    /// The smallest buckets that hold `proof` and `padding`.
    pub(crate) fn fitting_in<R: RuleName>(
        edition: Edition,
        proof: &Derivation<R>,
        multiplex: Multiplex,
        padding: &Padding,
    ) -> Self {
        let least = least_steps(multiplex);
        let by_category = super::witness::by_category(edition, proof, multiplex);
        let steps = by_category.iter().map(|steps| step_bucket(padding.steps.max(steps.len() as u32), least));
        let (strings, string_length) = match proof.calculus {
            Calculus::Graph => (0, 0),
            Calculus::Paper => (
                power_bucket(proof.strings.len(), padding.strings.max(LEAST_STRINGS)),
                power_bucket(proof.longest_string() as usize, padding.string_length.max(LEAST_STRING_LENGTH)),
            ),
        };
        let letters = proof.alphabet.columns.len().max(proof.alphabet.letter_count.0 as usize) + 1;
        Self {
            calculus: proof.calculus,
            multiplex,
            left: proof.problem.left.shape,
            right: proof.problem.right.shape,
            letters: power_bucket(letters, padding.letters.max(LEAST_LETTERS)),
            intervals: power_bucket(proof.alphabet.intervals.len(), padding.intervals.max(LEAST_INTERVALS)),
            terms: power_bucket(proof.terms.len(), padding.terms.max(LEAST_TERMS).max(strings)),
            strings,
            string_length,
            steps: steps.collect(),
        }
    }

    /// Checks that sizes from a peer are well formed and within the limits, without allocating in proportion to them.
    /// The proof system then decides whether it has room for them.
    pub(crate) fn check_form(&self, edition: Edition, limits: &Limits) -> Result<(), SizesError> {
        for shape in [self.left, self.right] {
            shape.validate(limits).map_err(|error| match error {
                ShapeError::Malformed => SizesError::Unsupported,
                ShapeError::Limit(limit) => limit.into(),
            })?;
        }
        // A limit on steps admits every proof within it, however its categories are rounded up.
        let max_steps = limits.max_steps.min(CEILING.into()) as u32;
        let most_steps = match self.calculus.categories_of(edition, self.multiplex).len() as u32 {
            1 => step_bucket(max_steps, LEAST_STEPS),
            categories => max_steps + max_steps / 4 + categories * LEAST_STEPS_OF_A_CATEGORY,
        };
        let sides = self.placement().union().0;
        if self.step_total() - 2 > most_steps.into()
            || self.terms > power_bucket((max_steps + sides + 1) as usize, LEAST_TERMS)
        {
            return Err(limits.exceeded(Limit::Steps).into());
        }

        let powers = [self.letters, self.intervals, self.terms];
        let strings_fit = match self.calculus {
            Calculus::Graph => (self.strings, self.string_length) == (0, 0),
            Calculus::Paper => {
                self.strings.is_power_of_two()
                    && (2..=self.terms).contains(&self.strings)
                    && self.string_length < CEILING
            }
        };
        let well_formed = powers.iter().all(|size| size.is_power_of_two() && (2..CEILING).contains(size))
            && self.terms > sides
            && strings_fit
            && self.steps.len() == self.calculus.categories_of(edition, self.multiplex).len()
            && self.step_total() < CEILING.into();
        if well_formed { Ok(()) } else { Err(SizesError::Unsupported) }
    }

    /// Where the two sides lie in the table of terms.
    pub fn placement(&self) -> Placement {
        Placement { left: self.left, right: self.right }
    }

    /// All steps, padding included.
    pub fn step_total(&self) -> u64 {
        self.steps.iter().map(|&count| u64::from(count)).sum::<u64>() + 2
    }

    /// The words in one column of the class × letter table.
    pub(crate) fn column_words(&self) -> usize {
        self.placement().class_count().div_ceil(Column::WORD_BITS)
    }
}
