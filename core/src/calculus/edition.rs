//! The calculus grows by editions. Each proof system names the one whose rules it checks.

/// A set of rules. An edition has all the rules of the one before it, and is frozen once it is released.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// Proves by a bisimulation.
    First,
    /// Adds the rules of inclusion, which reach across counted gaps and large unions.
    Second,
}

impl Edition {
    /// The edition that has every rule.
    pub const NEWEST: Self = Self::Second;
}
