//! Tests of the tables: in the clear, where each failed check has a name, and as proofs.

mod honest;
mod security;

use std::collections::BTreeSet;

use super::{Footprint, Shard, Witness, fill};
use crate::air::faults::failed_checks;
use crate::air::{Trace, complete};
use crate::calculus::Calculus;
use crate::generator::{Verdict, derive_in};
use crate::limits::{Budget, Limits};
use crate::statement::{Claim, Opening, Side, Statement, Which};
use crate::tables::Problem;
use crate::zk::Check;

fn witness(claim: Claim, left: &str, right: &str) -> Witness {
    let limits = Limits::default();
    let [left, right] =
        [left, right].map(|text| crate::read(text, Default::default(), &limits).unwrap().regex);
    let problem = Problem::new(claim, [&left, &right]);
    match derive_in(super::EDITION, &problem, Calculus::Graph, &Budget::new(limits)).unwrap() {
        Verdict::Holds(derivation) => Witness { derivation, salts: [[1; 32], [2; 32]].into() },
        Verdict::Fails(found) => panic!("{:?} refutes the claim", found.witness),
    }
}

/// The statement that the witness's own sides and salts give.
fn statement(witness: &Witness) -> Statement {
    let problem = &witness.derivation.problem;
    let [left, right] =
        [(Which::Left, witness.salts[0]), (Which::Right, witness.salts[1])].map(|(which, salt)| {
            Side::Committed { sha256: Opening { salt, encoding: problem.side(which).clone() }.digest() }
        });
    Statement { claim: problem.claim, left, right }
}

/// The smallest shard that holds the witnesses.
fn shard(witnesses: &[Witness]) -> Shard {
    let footprint = |witness: &Witness| Footprint::of(&witness.derivation, &Default::default()).unwrap().0;
    let heights = witnesses.iter().map(footprint).fold(Footprint::default(), Footprint::beside).heights();
    Shard::new(&witnesses.iter().map(statement).collect::<Vec<_>>(), heights).unwrap()
}

/// The checks that fail once the columns that follow from the chosen ones are filled.
fn failures(shard: &Shard, mut chosen: [Trace; 3]) -> BTreeSet<Check> {
    let tables = shard.tables();
    complete(&tables, &mut chosen);
    failed_checks(&tables, &chosen)
}
