//! The answer to a claim.

use std::fmt;

use crate::statement::Which;

/// A string that one side accepts and the other does not.
///
/// The witness is printable ASCII if a bounded search finds such a text, even a longer one.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refutation {
    /// The string.
    pub witness: String,
    /// The side that accepts it.
    pub accepted_by: Which,
    /// Whether it is known that no shorter string refutes the claim.
    pub shortest: bool,
}

impl fmt::Debug for Refutation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Refutation(..)")
    }
}

/// A claim holds or fails, so unlike other enums here this one will never grow.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict<T> {
    /// The claim is true. The value is whatever was made of it, such as a derivation.
    Holds(T),
    /// The claim is false.
    Fails(Refutation),
}

impl<T> Verdict<T> {
    /// Carries on from a claim that holds.
    pub fn try_map<U, E>(self, next: impl FnOnce(T) -> Result<U, E>) -> Result<Verdict<U>, E> {
        match self {
            Self::Holds(value) => next(value).map(Verdict::Holds),
            Self::Fails(refutation) => Ok(Verdict::Fails(refutation)),
        }
    }
}
