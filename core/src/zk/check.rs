//! What every constraint has: a label, and a bound on its degree.

use std::fmt;

/// No constraint has a higher degree.
pub const MAX_DEGREE: usize = 32;

/// Labels an assertion, so that a failure can be named and a test can take it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Check {
    pub name: &'static str,
    pub index: u32,
}

impl Check {
    pub const fn new(name: &'static str) -> Self {
        Self { name, index: 0 }
    }

    pub const fn at(self, index: u32) -> Self {
        Self { name: self.name, index }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.index {
            0 => f.write_str(self.name),
            index => write!(f, "{} ({index})", self.name),
        }
    }
}
