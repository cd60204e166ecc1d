//! Every domain-separation label in the project.

/// Opens the first SHA-256 block of a pattern commitment.
pub const COMMITMENT: &str = "crepe pattern commitment v1";

/// Opens the commitment to the text of a rule that cannot be read.
pub(crate) const TEXT_COMMITMENT: &str = "crepe rule text commitment v1";

/// Opens each salted hash in version 2 of a manifest.
pub(crate) const CONDITIONS: &str = "crepe manifest conditions v2";

/// Opens the canonical bytes of a statement.
pub const STATEMENT: &str = "crepe statement v1";

/// Base OT: the point T, the transcript, the pads, the hash of one value, and the answer to the sender's challenge.
pub const BASE_OT_POINT: &str = "crepe base OT point v1";
pub const BASE_OT_SESSION: &str = "crepe base OT session v1";
pub const BASE_OT_PAD: &str = "crepe base OT pad v1";
pub const BASE_OT_TAG: &str = "crepe base OT tag v1";
pub const BASE_OT_ANSWER: &str = "crepe base OT answer v1";
/// Punctured PRF: a node's children, a leaf's seed and tag, and the digest of all tags.
pub const PPRF_NODE: &str = "crepe punctured PRF node v1";
pub const PPRF_LEAF: &str = "crepe punctured PRF leaf v1";
pub const PPRF_CHECK: &str = "crepe punctured PRF check v1";
/// The digest of SoftSpokenOT's hashed columns.
pub const SOFTSPOKEN_CHECK: &str = "crepe SoftSpokenOT check v1";
/// The prover's commitment to its share of a coin toss.
pub const COIN_COMMITMENT: &str = "crepe coin commitment v1";
/// Ferret: a batch's public keys, and the digest that ends its check.
pub const FERRET_BATCH: &str = "crepe Ferret batch v1";
pub const FERRET_CHECK: &str = "crepe Ferret check v1";
/// VOLE-in-the-head: the commitment to Δ, the keys that a salt gives, the digest of all leaves' commitments,
/// and the digest of the hashed columns.
pub(crate) const IN_HEAD_DELTA: &str = "crepe in-the-head delta v2";
pub(crate) const IN_HEAD_SALT: &str = "crepe in-the-head salt v2";
pub(crate) const IN_HEAD_TREES: &str = "crepe in-the-head trees v2";
pub(crate) const IN_HEAD_CHECK: &str = "crepe in-the-head check v2";
/// The hash of a proof file's first bytes, from which each challenge is drawn.
pub(crate) const PROOF_FILE_TRANSCRIPT: &str = "crepe proof file transcript v1";
/// The same for one rule's file within a release proof.
pub(crate) const RULE_PROOF_TRANSCRIPT: &str = "crepe release proof transcript v1";
/// The hash of a succinct proof's parameters, context and tables, with which its transcript starts.
pub(crate) const STARK_TRANSCRIPT: &str = "crepe STARK transcript v1";
/// The start of the chain of hashes that binds the sections of a release proof to each other.
pub(crate) const RELEASE_SECTIONS: &str = "crepe release proof sections v2";

/// The checksum of a proof that waits in the prover's database. Each protocol has its own, so that a damaged version
/// number fails the checksum.
pub const STORED_PROOF: &str = "crepe v1 stored proof checksum";
pub(crate) const STORED_TAPE: &str = "crepe v2 stored tape checksum";
