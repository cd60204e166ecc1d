//! Sets Plonky3 up with our parameters, and starts the transcript.

use p3_blake3::Blake3;
use p3_challenger::{HashChallenger, SerializingChallenger32};
use p3_commit::ExtensionMmcs;
use p3_dft::NaiveDft;
use p3_field::PrimeField32;
use p3_fri::{FriParameters, HidingFriPcs};
use p3_uni_stark::StarkConfig;
use rand::SeedableRng;
use rand::rngs::StdRng;

use super::parameters::*;
use super::salted::SaltedTrees;
use crate::air::{Node, Table, Val};
use crate::labels;

pub(super) type FriTrees = ExtensionMmcs<Val, Ext, SaltedTrees>;
pub(super) type Challenger = SerializingChallenger32<Val, HashChallenger<u8, Blake3, 32>>;
pub(super) type Config =
    StarkConfig<HidingFriPcs<Val, NaiveDft, SaltedTrees, FriTrees, StdRng>, Ext, Challenger>;

pub(super) fn fri<Trees>(mmcs: Trees) -> FriParameters<Trees> {
    FriParameters {
        log_blowup: LOG_BLOWUP,
        log_final_poly_len: LOG_FINAL_LENGTH,
        max_log_arity: MAX_LOG_ARITY,
        num_queries: QUERIES,
        batch_proof_of_work_bits: BATCH_GRINDING,
        commit_proof_of_work_bits: FOLD_GRINDING,
        query_proof_of_work_bits: QUERY_GRINDING,
        mmcs,
    }
}

/// Plonky3 asks for a transform and a generator, which only its prover would use.
pub(super) fn for_verifier(challenger: Challenger) -> Config {
    let (fri, unused) = (fri(FriTrees::new(SaltedTrees)), StdRng::from_seed([0; 32]));
    Config::new(HidingFriPcs::new(NaiveDft, SaltedTrees, fri, RANDOM_COLUMNS, unused), challenger)
        .with_lookup_proof_of_work_bits(LOOKUP_GRINDING)
        .with_ood_proof_of_work_bits(POINT_GRINDING)
}

/// Plonky3's transcript holds neither constraints nor public columns, so ours starts with a hash of all that is proved.
pub(super) fn challenger(context: &[u8; 32], tables: &[Table]) -> Challenger {
    let mut words = vec![LOG_BLOWUP, RANDOM_COLUMNS, SALT, QUERIES, MAX_LOG_ARITY, LOG_FINAL_LENGTH];
    words.extend([
        LOOKUP_GRINDING,
        POINT_GRINDING,
        BATCH_GRINDING,
        FOLD_GRINDING,
        QUERY_GRINDING,
        tables.len(),
    ]);
    tables.iter().for_each(|table| describe(table, &mut words));
    let bytes: Vec<u8> = words.into_iter().flat_map(|word| (word as u32).to_le_bytes()).collect();
    let mut hasher = blake3::Hasher::new_derive_key(labels::STARK_TRANSCRIPT);
    let seed = hasher.update(context).update(&bytes).finalize();
    Challenger::from_hasher(seed.as_bytes().to_vec(), Blake3)
}

/// Each list's length comes before the list, so no two tables have the same description.
fn describe(Table { air, height, public }: &Table, words: &mut Vec<usize>) {
    let number = |value: &Val| value.as_canonical_u32() as usize;
    words.extend([
        *height,
        air.columns.len(),
        air.nodes.len(),
        air.constraints.len(),
        air.messages.len(),
        public.len(),
    ]);
    words.extend(air.nodes.iter().flat_map(|node| match node {
        Node::Constant(value) => [0, number(value), 0],
        Node::Cell(column) => [1, column.0, 0],
        Node::Next(column) => [2, column.0, 0],
        Node::Public(column) => [3, column.0, 0],
        Node::Add(a, b) => [4, a.0, b.0],
        Node::Sub(a, b) => [5, a.0, b.0],
        Node::Mul(a, b) => [6, a.0, b.0],
    }));
    words.extend(air.constraints.iter().flat_map(|constraint| [constraint.rows as usize, constraint.zero.0]));
    for message in &air.messages {
        words.extend([
            message.bus.number as usize,
            message.role as usize,
            message.count.0,
            message.fields.len(),
        ]);
        words.extend(message.fields.iter().map(|field| field.0));
    }
    for column in public {
        words.push(column.len());
        words.extend(column.iter().map(number));
    }
}
