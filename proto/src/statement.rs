//! Conversions between the messages of `statement.proto` and the core's types.

use crepe_core::advice::Advice;
use crepe_core::pattern::{PatternError, Warning};
use crepe_core::{Claim, Digest, ReadError, ReadOptions, Shape, Side, Statement, Which};

use crate::v1::{self, Failure, side};

impl From<Claim> for v1::Claim {
    fn from(claim: Claim) -> Self {
        match claim {
            Claim::Equal => Self::Equal,
            Claim::Subset => Self::Subset,
            Claim::Member => Self::Member,
        }
    }
}

impl TryFrom<v1::Claim> for Claim {
    type Error = Failure;

    fn try_from(claim: v1::Claim) -> Result<Self, Failure> {
        match claim {
            v1::Claim::Equal => Ok(Self::Equal),
            v1::Claim::Subset => Ok(Self::Subset),
            v1::Claim::Member => Ok(Self::Member),
            v1::Claim::Unspecified => Err(Failure::bad_input("the claim is missing or unknown")),
        }
    }
}

impl From<Which> for v1::Which {
    fn from(which: Which) -> Self {
        match which {
            Which::Left => Self::Left,
            Which::Right => Self::Right,
        }
    }
}

impl v1::Which {
    /// The side that this names, if it names one.
    pub fn named(self) -> Option<Which> {
        match self {
            Self::Left => Some(Which::Left),
            Self::Right => Some(Which::Right),
            Self::Unspecified => None,
        }
    }
}

impl From<Shape> for v1::Shape {
    fn from(Shape { nodes, classes, ranges }: Shape) -> Self {
        Self { nodes, classes, ranges }
    }
}

impl From<v1::Shape> for Shape {
    fn from(v1::Shape { nodes, classes, ranges }: v1::Shape) -> Self {
        Self { nodes, classes, ranges }
    }
}

impl v1::Pattern {
    pub fn new(text: impl Into<String>, ReadOptions { search, unicode }: ReadOptions) -> Self {
        Self { text: text.into(), search, unicode }
    }

    pub fn options(&self) -> ReadOptions {
        ReadOptions { search: self.search, unicode: self.unicode }
    }
}

/// Reads a commitment from a request.
pub fn parse_digest(text: &str) -> Result<Digest, Failure> {
    text.parse().map_err(|error| Failure::bad_input(format!("bad commitment: {error}")))
}

impl From<&Side> for v1::Side {
    fn from(side: &Side) -> Self {
        let kind = match side {
            Side::Public { pattern, options } => side::Kind::Pattern(v1::Pattern::new(pattern, *options)),
            Side::Committed { sha256 } => side::Kind::Sha256(sha256.to_string()),
        };
        Self { kind: Some(kind) }
    }
}

fn read_side(which: Which, side: Option<v1::Side>) -> Result<Side, Failure> {
    let side = match side.and_then(|side| side.kind) {
        Some(side::Kind::Pattern(pattern)) => {
            Ok(Side::Public { options: pattern.options(), pattern: pattern.text })
        }
        Some(side::Kind::Sha256(text)) => parse_digest(&text).map(|sha256| Side::Committed { sha256 }),
        None => Err(Failure::bad_input("it is missing")),
    };
    side.map_err(|failure| failure.on(which))
}

impl From<&Statement> for v1::Statement {
    fn from(Statement { claim, left, right }: &Statement) -> Self {
        Self { claim: v1::Claim::from(*claim).into(), left: Some(left.into()), right: Some(right.into()) }
    }
}

impl TryFrom<v1::Statement> for Statement {
    type Error = Failure;

    fn try_from(statement: v1::Statement) -> Result<Self, Failure> {
        Ok(Self {
            claim: statement.claim().try_into()?,
            left: read_side(Which::Left, statement.left)?,
            right: read_side(Which::Right, statement.right)?,
        })
    }
}

fn column(column: usize) -> u32 {
    column.try_into().unwrap_or(u32::MAX)
}

impl v1::Warning {
    pub fn new(side: Option<Which>, warning: &Warning) -> Self {
        let side = side.map_or(v1::Which::Unspecified, Into::into).into();
        Self { side, column: column(warning.column), message: warning.to_string() }
    }
}

impl From<Advice> for v1::Warning {
    fn from(advice: Advice) -> Self {
        let side = advice.side.map_or(v1::Which::Unspecified, Into::into).into();
        Self { side, column: advice.column.map_or(0, column), message: advice.message }
    }
}

impl From<PatternError> for Failure {
    fn from(error: PatternError) -> Self {
        match error {
            PatternError::Syntax(syntax) => {
                Self { column: column(syntax.column), ..Self::bad_input(syntax.to_string()) }
            }
            PatternError::Limit(exceeded) => exceeded.into(),
        }
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        match error.limit() {
            Some(exceeded) => Self { message: error.to_string(), ..exceeded.into() },
            None => Self { column: error.column().map_or(0, column), ..Self::bad_input(error.to_string()) },
        }
    }
}

impl Failure {
    /// Lays the failure at one side's door.
    pub fn on(self, which: Which) -> Self {
        Self {
            side: v1::Which::from(which).into(),
            message: format!("{which} pattern: {}", self.message),
            ..self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample() -> Statement {
        Statement {
            claim: Claim::Subset,
            left: Side::Public {
                pattern: "a\0é".into(),
                options: ReadOptions { search: true, unicode: false },
            },
            right: Side::Committed { sha256: Digest([7; 32]) },
        }
    }

    #[test]
    fn a_statement_survives_the_wire() {
        assert_eq!(Statement::try_from(v1::Statement::from(&sample())), Ok(sample()));
    }

    #[test]
    fn incomplete_statements_are_bad_input() {
        let whole = v1::Statement::from(&sample());
        let short_digest = Some(v1::Side { kind: Some(side::Kind::Sha256("07".into())) });
        for (statement, side) in [
            (v1::Statement { claim: 99, ..whole.clone() }, v1::Which::Unspecified),
            (v1::Statement { left: None, ..whole.clone() }, v1::Which::Left),
            (v1::Statement { right: short_digest, ..whole }, v1::Which::Right),
        ] {
            let failure = Statement::try_from(statement).unwrap_err();
            assert_eq!((failure.reason(), failure.side()), (v1::Reason::BadInput, side));
        }
    }
}
