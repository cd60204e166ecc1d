use crate::Place;

/// Why a file cannot be read. It never holds a pattern's text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is not in the format that it was read as.
    #[error("{place}: {cause}")]
    Syntax { place: Place, cause: String },
    /// Two rules have one id.
    #[error("the id {id:?} is used twice: at {first} and at {second}")]
    RepeatedId { id: String, first: Place, second: Place },
    /// The set has more rules than [`Options::max_rules`](crate::Options::max_rules).
    #[error("there are more than {limit} rules")]
    TooManyRules { limit: usize },
    /// Values nest deeper than [`Options::max_depth`](crate::Options::max_depth).
    #[error("{place}: values are nested more than {limit} deep")]
    TooDeep { place: Place, limit: usize },
    /// Aliases or long keys multiply the file past
    /// [`Options::max_expansion`](crate::Options::max_expansion).
    #[error("{place}: aliases or repeated names add more than {limit} bytes to the file")]
    TooMuchExpansion { place: Place, limit: usize },
}
