//! Constructors for the messages of `releases.proto`, which may gain fields, and conversions to the core's types.

use crepe_core::Recipe;
use crepe_core::release::{Relation, ReleaseError};

use crate::options::recipe;
use crate::v1::{self, Failure};

impl From<Relation> for v1::Relation {
    fn from(relation: Relation) -> Self {
        match relation {
            Relation::Equal => Self::Equal,
            Relation::Wider => Self::Wider,
            Relation::Narrower => Self::Narrower,
            _ => Self::Unspecified,
        }
    }
}

impl v1::RuleRelation {
    pub fn new(position: u32, outcome: Result<Relation, Failure>) -> Self {
        match outcome {
            Ok(relation) => Self { position, relation: v1::Relation::from(relation).into(), failure: None },
            Err(failure) => {
                Self { position, relation: v1::Relation::Unspecified.into(), failure: Some(failure) }
            }
        }
    }

    /// Its position and its relation, if it has one that this build knows.
    pub fn proved(&self) -> Option<(u32, Relation)> {
        let relation = match self.relation() {
            v1::Relation::Equal => Relation::Equal,
            v1::Relation::Wider => Relation::Wider,
            v1::Relation::Narrower => Relation::Narrower,
            v1::Relation::Unspecified => return None,
        };
        Some((self.position, relation))
    }
}

impl v1::ReleaseOptions {
    pub fn new(recipe: Recipe, pad_alike: bool, verifiers: Vec<String>) -> Self {
        let (calculus, multiplex) =
            (v1::Calculus::from(recipe.calculus).into(), v1::Multiplex::from(recipe.multiplex).into());
        Self { calculus, multiplex, padding: Some(recipe.padding.into()), pad_alike, verifiers }
    }

    pub fn recipe(&self) -> Result<Recipe, Failure> {
        recipe(self.calculus, self.multiplex, self.padding)
    }
}

impl v1::FileLengths {
    pub fn new([old_bytes, new_bytes]: [u64; 2]) -> Self {
        Self { old_bytes, new_bytes }
    }
}

impl From<ReleaseError> for Failure {
    fn from(error: ReleaseError) -> Self {
        Self::bad_input(error.to_string())
    }
}

/// A message that may say how long two files are, and may hold their next bytes.
pub trait FilePieces: Default {
    fn lengths(&mut self) -> &mut Option<v1::FileLengths>;
    fn data(&mut self) -> &mut prost::bytes::Bytes;
}

macro_rules! file_pieces {
    ($($message:ident),*) => {$(
        impl FilePieces for v1::$message {
            fn lengths(&mut self) -> &mut Option<v1::FileLengths> {
                &mut self.lengths
            }

            fn data(&mut self) -> &mut prost::bytes::Bytes {
                &mut self.data
            }
        }
    )*};
}

file_pieces!(SubmitReleaseRequest, AttestReleaseRequest);
