//! Takes the owner's patterns through the generator and the circuit, to a proof that is ready to run or to write.

mod prepare;
mod relate;

pub(crate) use prepare::problem_of;
pub use prepare::{PrepareError, arrange_in, find_derivation};
pub use relate::{Difference, Recipe, Unproved, compare, openings_of, prove_rule};
