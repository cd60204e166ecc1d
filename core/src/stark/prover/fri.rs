//! FRI, which shows that the reduced claims are polynomials: it folds them until one is short enough to send whole.

use p3_field::{BasedVectorSpace, PrimeCharacteristicRing};
use p3_fri::{BatchMultiOpening, CommitPhaseMultiStep, FriProof, FriShape, ProverTranscript};

use super::kernels::words_mut;
use super::matrix::Matrix;
use super::tree::Tree;
use super::{Tools, ext};
use crate::air::Val;
use crate::stark::config::{self, Challenger, FriTrees};
use crate::stark::parameters::{EXT, Ext, LOG_BLOWUP};
use crate::stark::salted::SaltedTrees;

pub type Proof = FriProof<Ext, FriTrees, Val, Vec<BatchMultiOpening<Val, SaltedTrees>>>;

const GRINDS: &str = "every round has some grinding";

/// The `polynomials` are the reduced claims about the `trees`, longest first.
pub fn prove(
    tools: &Tools,
    challenger: &mut Challenger,
    polynomials: Vec<Vec<Ext>>,
    trees: &[&Tree],
    batch_pow_witness: Val,
) -> Proof {
    let depths: Vec<usize> =
        polynomials.iter().map(|polynomial| polynomial.len().ilog2() as usize + LOG_BLOWUP).collect();
    let shape = FriShape::new(&config::fri(()), &depths, depths[0]);
    let log_arities = shape.log_arities.clone();
    let mut transcript = ProverTranscript::<_, Val, Ext>::new(challenger, shape);

    let mut waiting = polynomials.into_iter().peekable();
    let (mut folded, mut rounds, mut commit_pow_witnesses) =
        (waiting.next().unwrap_or_default(), Vec::new(), Vec::new());
    for &log_arity in &log_arities {
        let tree = Tree::commit(tools, vec![coordinates(&folded)], 1 << log_arity);
        let (challenge, witness) = transcript.commit_round(tree.root());
        // A polynomial of the new length joins as if it were one more coefficient of each group.
        let length = folded.len() >> log_arity;
        let mut next = waiting.next_if(|next| next.len() == length).unwrap_or_else(|| Ext::zero_vec(length));
        for (value, group) in next.iter_mut().zip(folded.chunks(1 << log_arity)) {
            *value = group.iter().rfold(*value, |higher, &coefficient| higher * challenge + coefficient);
        }
        folded = next;
        rounds.push(tree);
        commit_pow_witnesses.push(witness.expect(GRINDS));
    }

    let (mut places, query_witness) = transcript.query_phase(&folded);
    transcript.finish();
    let open_input = |tree: &&Tree| {
        let (opened_values, opening_proof) = tree.open(tools, &places);
        BatchMultiOpening { opened_values, opening_proof }
    };
    let input_openings = trees.iter().map(open_input).collect();
    let open_round = |(tree, log_arity): (&Tree, &usize)| {
        let leaves: Vec<usize> = places.iter().map(|place| place >> log_arity).collect();
        let (rows, opening_proof) = tree.open(tools, &leaves);
        // The verifier computes the value at the queried place itself.
        let others = |(row, place): (&Vec<Vec<Val>>, &usize)| {
            let mut group = Ext::reconstitute_from_base(row.concat());
            let _ = group.remove(place % group.len());
            group
        };
        let sibling_values = rows.iter().zip(&places).map(others).collect();
        places = leaves;
        CommitPhaseMultiStep { sibling_values, opening_proof }
    };
    Proof {
        batch_pow_witness,
        commit_phase_commits: rounds.iter().map(Tree::root).collect(),
        commit_pow_witnesses,
        input_openings,
        commit_phase_openings: rounds.iter().zip(&log_arities).map(open_round).collect(),
        final_poly: folded,
        query_pow_witness: query_witness.expect(GRINDS),
    }
}

fn coordinates(polynomial: &[Ext]) -> Matrix {
    let mut matrix = Matrix::zeroed(EXT, polynomial.len());
    let mut columns: Vec<_> = matrix.columns_mut().map(words_mut).collect();
    for (place, &coefficient) in polynomial.iter().enumerate() {
        columns.iter_mut().zip(ext::weight(coefficient)).for_each(|(column, word)| column[place] = word);
    }
    matrix
}
