//! The readers that report the nearest [`PatternError`], where the present ones name the exact cause.

use crate::limits::Limits;
use crate::pattern::{Parsed, PatternError, ReadOptions, Regex, plain_text, read};
use crate::statement::{Claim, Which};

/// [`read`].
pub fn parse(text: &str, options: ReadOptions, limits: &Limits) -> Result<Parsed, PatternError> {
    Ok(read(text, options, limits)?)
}

/// The regex that accepts `text` and nothing else.
pub fn literal(text: &str, limits: &Limits) -> Result<Regex, PatternError> {
    Ok(plain_text(text, limits)?)
}

impl Claim {
    /// [`Self::read_side`], with the nearest [`PatternError`] for a refusal.
    pub fn read(
        self,
        which: Which,
        text: &str,
        options: ReadOptions,
        limits: &Limits,
    ) -> Result<Parsed, PatternError> {
        Ok(self.read_side(which, text, options, limits)?)
    }
}
