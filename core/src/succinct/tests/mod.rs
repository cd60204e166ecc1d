//! Tests of the tables: in the clear, where each failed check has a name, and as proofs.
//!
//! The circuit's named forgeries are tried on the tables where they are declared, in `circuit::tests::forgeries`.

mod cells;
mod cheats;
mod honest;
mod rules;
mod security;
mod shapes;
mod shard;
mod sheet;

use std::collections::BTreeSet;

pub(crate) use self::sheet::Sheet;
use super::layout::LAYOUT;
use super::{ByTable, Footprint, Shard, Witness};
use crate::calculus::Calculus::Graph;
use crate::calculus::{Inference, Row, Tag, TermId};
use crate::circuit::tests::forgeries::unproved;
use crate::circuit::tests::{Case, problem};
use crate::generator::{Verdict, derive_in};
use crate::limits::{Budget, Limits};
use crate::statement::{Claim, EncodedNode, EncodedRange, Encoding, Opening, Shape, Side, Statement, Which};
use crate::tables::{Alphabet, Derivation, Problem};
use crate::zk::Check;

const SALTS: [[u8; 32]; 2] = [[1; 32], [2; 32]];
const SIDES: [Which; 2] = [Which::Left, Which::Right];
const EMPTY: TermId = TermId::EMPTY;

fn every_check() -> BTreeSet<Check> {
    let airs = &LAYOUT.airs;
    airs.steps.checks().chain(airs.bodies.checks()).chain(airs.hashes.checks()).collect()
}

fn derive(problem: &Problem) -> Derivation {
    match derive_in(super::EDITION, problem, Graph, &Budget::new(Limits::default())).unwrap() {
        Verdict::Holds(derivation) => derivation,
        Verdict::Fails(found) => panic!("{:?} refutes the claim", found.witness),
    }
}

fn proof(claim: Claim, left: &str, right: &str) -> Derivation {
    derive(&problem(claim, left, right))
}

fn witnesses(proofs: &[&Derivation]) -> Vec<Witness> {
    proofs.iter().map(|&proof| Witness { derivation: proof.clone(), salts: SALTS.into() }).collect()
}

/// The claim about the commitments to both sides.
fn statement(problem: &Problem) -> Statement {
    let [left, right] = [0, 1].map(|at| Side::Committed {
        sha256: Opening { salt: SALTS[at], encoding: problem.side(SIDES[at]).clone() }.digest(),
    });
    Statement { claim: problem.claim, left, right }
}

/// Of the smallest shard that the prover would put these in.
fn heights(proofs: &[&Derivation]) -> ByTable<usize> {
    let footprint = |proof: &&Derivation| Footprint::of(proof, &Default::default()).unwrap().0;
    proofs.iter().map(footprint).fold(Footprint::default(), Footprint::beside).heights()
}

fn shape(nodes: u32, classes: u32, ranges: u32) -> Shape {
    Shape { nodes, classes, ranges }
}

/// A side that is ∅. Its body is all zeros but for the `live` ranges, each a class, a start and an end.
fn nothing(shape: Shape, live: &[[u32; 3]]) -> Encoding {
    let mut ranges: Vec<_> =
        live.iter().map(|&[class, start, end]| EncodedRange { live: true, class, start, end }).collect();
    ranges.resize(shape.ranges as usize, EncodedRange::PADDING);
    Encoding { shape, root: 0, rows: vec![EncodedNode::default(); shape.rows()], ranges }
}

/// Proves ∅ = ∅ in five steps. They cite no node, no class and no letter, so a cheat may do with those what it likes.
fn nothing_is_nothing(left: Encoding, right: Encoding) -> Case {
    let (mut case, problem) = (unproved(Graph), Problem { claim: Claim::Equal, left, right });
    let (left, right) = problem.goal();
    case.proof.alphabet = Alphabet::of(&problem, &Budget::new(Limits::default())).unwrap();
    (case.proof.terms, case.proof.formulas[0]) = (problem.terms(), Row::new(Tag::Unequal, left, right));
    case.proof.problem = problem;

    let twice = case.add_step(Inference::CatEmpty, &[], Row::new(Tag::Concat, EMPTY, EMPTY)).into();
    let same = case.add_step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, EMPTY, EMPTY)).into();
    let [first, second] = [left, right].map(|root| if root == EMPTY { twice } else { root.into() });
    let goal =
        case.add_step(Inference::BisimConcat, &[first, second, same], Row::new(Tag::Bisim, left, right));
    case.conclude(goal);
    case
}
