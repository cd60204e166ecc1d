//! All that a verifier knows of one succinct proof.

use super::layout::{ByTable, LAYOUT};
use super::parts::claims::statement_columns;
use crate::air::Table;
use crate::stark::{self, MAX_HEIGHT, MIN_HEIGHT, Rejection};
use crate::statement::{Digest, Goal, Side, Statement, Which};

/// A claim about two commitments.
#[derive(Clone, Copy)]
pub struct PublicClaim {
    pub goal: Goal,
    /// The left and the right commitment.
    pub sides: [Digest; 2],
}

impl PublicClaim {
    /// The tables have no place for a public side, and do not check that a side is plain text.
    fn of(statement: &Statement) -> Option<Self> {
        let digest = |which| match statement.side(which) {
            Side::Committed { sha256 } if !statement.claim.is_text(which) => Some(*sha256),
            _ => None,
        };
        Some(Self { goal: statement.claim.goal(), sides: [digest(Which::Left)?, digest(Which::Right)?] })
    }
}

/// Some claims, and the heights of the tables that prove them.
pub struct Shard {
    claims: Vec<PublicClaim>,
    heights: ByTable<usize>,
}

/// Evidence that a shard's proof has passed. Only [`Shard::verify`] makes one.
pub struct VerifiedShard(());

impl Shard {
    /// Returns `None` unless there is a statement, the tables can hold each, and the proof system allows the heights.
    pub fn new(statements: &[Statement], heights: ByTable<usize>) -> Option<Self> {
        let is_allowed =
            |height: usize| height.is_power_of_two() && (MIN_HEIGHT..=MAX_HEIGHT).contains(&height);
        // The public columns have a row for each side.
        let has_room = (1..=heights.hashes / 2).contains(&statements.len());
        let claims = statements.iter().map(PublicClaim::of).collect::<Option<_>>()?;
        (has_room && heights.into_array().into_iter().all(is_allowed)).then_some(Self { claims, heights })
    }

    pub(super) fn tables(&self) -> [Table<'static>; 3] {
        let mut tables = blank_tables(self.heights);
        tables.hashes.public = statement_columns(&self.claims);
        tables.into_array()
    }

    /// No proof of this shard is longer.
    pub fn max_proof_bytes(&self) -> usize {
        stark::max_proof_bytes(&self.tables())
    }

    /// Checks a proof that was made in this `context`. The bytes are hostile input.
    pub fn verify(&self, context: &[u8; 32], proof: &[u8]) -> Result<VerifiedShard, Rejection> {
        stark::verify(context, &self.tables(), proof).map(VerifiedShard)
    }
}

/// Tables of these heights, without the claims.
pub(super) fn blank_tables(heights: ByTable<usize>) -> ByTable<Table<'static>> {
    let (airs, table) = (&LAYOUT.airs, |air, height| Table { air, height, public: Vec::new() });
    [
        table(&airs.steps, heights.steps),
        table(&airs.bodies, heights.bodies),
        table(&airs.hashes, heights.hashes),
    ]
    .into()
}
