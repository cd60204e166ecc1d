//! The phases that the prover reports.

use std::fmt;

/// The parts of proving, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    /// Masking, encoding and hashing the traces.
    Traces,
    /// The same for the look-ups' fractions.
    Lookups,
    /// Evaluating the constraints, and committing to their quotients.
    Quotients,
    /// Evaluating every column at the random point, and combining the columns into one.
    Openings,
    /// Folding that column, and answering the queries.
    Queries,
}

impl Phase {
    pub const ALL: [Self; 5] = [Self::Traces, Self::Lookups, Self::Quotients, Self::Openings, Self::Queries];

    pub fn name(self) -> &'static str {
        match self {
            Self::Traces => "traces",
            Self::Lookups => "look-ups",
            Self::Quotients => "quotients",
            Self::Openings => "openings",
            Self::Queries => "queries",
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
