//! The header of a section, and the chain of hashes that holds each section in its place.

use super::{NO_SUCH_RULE, ProofError};
use crate::labels;
use crate::release::{Relation, Upgrade};
use crate::statement::Statement;
use crate::succinct::{ByTable, Shard};

/// One pattern that a proof speaks of.
#[derive(Clone, Copy)]
pub(crate) struct Row {
    /// Its position in the new manifest.
    pub position: u32,
    pub relation: Relation,
}

impl Row {
    pub(super) const BYTES: usize = 4 + 1;

    pub(super) fn to_bytes(self) -> [u8; Self::BYTES] {
        let [a, b, c, d] = self.position.to_le_bytes();
        [a, b, c, d, self.relation.letter()]
    }

    /// Accepts only a pattern that has changed between the two manifests.
    pub(super) fn read(
        [position @ .., letter]: [u8; Self::BYTES],
        upgrade: &Upgrade,
    ) -> Result<Self, ProofError> {
        let relation =
            Relation::from_letter(letter).ok_or(ProofError::Damaged("it names an unknown relation"))?;
        let row = Self { position: u32::from_le_bytes(position), relation };
        row.statement(upgrade).map(|_| row)
    }

    pub(super) fn statement(self, upgrade: &Upgrade) -> Result<Statement, ProofError> {
        upgrade.statement(self.position, self.relation).ok_or(NO_SUCH_RULE)
    }
}

/// What one section proves, and how.
pub(super) enum Subject {
    /// A succinct proof, whose tables have 2 to the power of these heights.
    Shard { log_heights: ByTable<u8>, rows: Vec<Row> },
    /// A proof file.
    Rule(Row),
}

impl Subject {
    pub const SHARD: u8 = b's';
    pub const RULE: u8 = b'r';

    pub fn rows(&self) -> &[Row] {
        match self {
            Self::Shard { rows, .. } => rows,
            Self::Rule(row) => std::slice::from_ref(row),
        }
    }

    /// A section's bytes up to the length of its proof.
    pub fn header(&self, is_last: bool) -> Vec<u8> {
        let mut header = vec![u8::from(is_last)];
        match self {
            Self::Shard { log_heights, rows } => {
                header.extend(
                    [&[Self::SHARD][..], &log_heights.into_array(), &(rows.len() as u32).to_le_bytes()]
                        .concat(),
                );
            }
            Self::Rule(_) => header.push(Self::RULE),
        }
        header.extend(self.rows().iter().flat_map(|row| row.to_bytes()));
        header
    }
}

/// The statements come from the manifests, so a shard cannot be about other commitments.
pub(super) fn shard_of(
    upgrade: &Upgrade,
    log_heights: ByTable<u8>,
    rows: &[Row],
) -> Result<Shard, ProofError> {
    let statements = rows.iter().map(|row| row.statement(upgrade)).collect::<Result<Vec<_>, _>>()?;
    let heights = log_heights.map(|log| 1usize.checked_shl(log.into()).unwrap_or(0));
    Shard::new(&statements, heights)
        .ok_or(ProofError::Damaged("a shard has sizes that the format does not allow"))
}

/// A hash of the preamble and of each section's header so far. A section's proof passes only under its own.
///
/// A header says whether its section is the last. So no section can be dropped, repeated, moved or added without
/// changing what some proof is bound to, and yet each can be written before the next is known.
#[derive(Clone, Copy)]
pub(super) struct Context(pub [u8; 32]);

impl Context {
    pub fn of_preamble(preamble: &[u8]) -> Self {
        Self(blake3::derive_key(labels::RELEASE_SECTIONS, preamble))
    }

    #[must_use]
    pub fn after(self, header: &[u8]) -> Self {
        Self(blake3::keyed_hash(&self.0, header).into())
    }
}
