//! What only protocol 1's circuit has. The tests in `circuit` cover the rest of it.

use std::collections::BTreeSet;
use std::sync::mpsc;

use super::STEP_IDS;
use super::category::Value;
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Field, Multiplex, Operand, Place, Source};
use crate::circuit::checks::{COLUMNS, FACTS, NO_RESTART};
use crate::circuit::tests::Case;
use crate::circuit::tests::coverage::{assert_each_check_is_needed, search};
use crate::circuit::tests::excerpts::{Excerpt, of_each_rule};
use crate::protocol::Version::V1;
use crate::tables::{MAX_READS, StepId};
use crate::v1::backend::{Cheat, Clear, Rewrite};
use crate::v1::gadgets::RUNNING_PRODUCT;
use crate::zk::Check;
use crate::zk::field::Gf128;

/// These are inside the memory gadget, whose own tests cheat on each.
const OF_THE_GADGETS: [Check; 3] = [RUNNING_PRODUCT, FACTS.at(1), COLUMNS.at(1)];

#[test]
fn two_steps_with_one_id() {
    let case = Case { multiplex: Multiplex::Grouped, ..Case::open("a", "a", Paper).under(V1) };
    let attempt = case.attempt_with(case.sizes(), &[], |witness| {
        witness.turns.iter_mut().find(|turn| turn.step.is_none()).unwrap().id = 1
    });
    attempt.assert_caught_only_by(STEP_IDS);
}

#[test]
fn products_that_were_made_for_another_challenge_are_caught() {
    let attempt = Case::open("a", "a", Graph).under(V1).attempt();
    let failures = |challenge, rewrite: Rewrite| {
        let mut clear = Clear::new(attempt.tape(), Gf128::new(challenge));
        super::run(&mut Cheat::new(&mut clear).rewriting_products(rewrite), &attempt.0.instance).unwrap();
        clear.failures()
    };
    let (keep, kept) = mpsc::channel();
    assert_eq!(failures(!1, Box::new(move |products| keep.send(products.to_vec()).unwrap())), [].into());
    let replay = move |products: &mut [u128]| products.copy_from_slice(&kept.recv().unwrap());
    assert_eq!(failures(!2, Box::new(replay)), [RUNNING_PRODUCT].into());
}

#[test]
fn no_two_values_of_a_step_share_a_position() {
    let places =
        [Place::Conclusion].into_iter().chain((0..MAX_READS).map(Place::Read)).chain((0..2).map(Place::Walk));
    let spots = places.flat_map(|place| Field::ALL.map(|field| Value::of((place, field))));
    let named =
        [Operand::LetterCount, Operand::GoalLeft, Operand::GoalRight, Operand::Number(0), Operand::Number(1)];
    let values =
        spots.chain((0..MAX_READS).map(Value::Id)).chain([Value::Spare]).chain(named.map(Value::Operand));
    let mut positions = BTreeSet::new();
    values.for_each(|value| assert!(positions.insert(value.position()), "{value:?}"));
}

/// Puts data where the rule has none: a step's id on a row that it looks up, or a walk that it does not take.
fn fill_idle_slots(honest: &Excerpt) -> impl Iterator<Item = Excerpt> {
    let instruction = honest.rule().instruction();
    let (premise_slots, walk_slots) = if honest.case.proof.calculus == Graph { (4, 0) } else { (2, 2) };
    let cites = |slot: usize| {
        instruction
            .reads
            .get(slot)
            .is_some_and(|read| !matches!(read.source, Source::Pointer | Source::Table))
    };
    let ids = (0..premise_slots).filter(move |&slot| !cites(slot)).map(|slot| {
        let mut lie = honest.clone();
        lie.rows().reads[slot].step = Some(StepId(0));
        lie
    });
    let idle = (instruction.walks.len()..walk_slots)
        .flat_map(|slot| [Field::X, Field::A, Field::B].map(|field| (Place::Walk(slot), field)));
    ids.chain(idle.map(|spot| {
        let mut lie = honest.clone();
        *lie.cell(spot) = 1;
        lie
    }))
}

#[test]
fn every_check_is_alone_in_catching_some_lie() {
    let mut needed: BTreeSet<Check> = OF_THE_GADGETS.into_iter().chain([STEP_IDS]).collect();
    for honest in of_each_rule(V1).filter(|honest| honest.turn == 1) {
        needed.extend(fill_idle_slots(&honest).filter_map(|lie| lie.judged(false)));
    }
    needed.extend(search(&Case::open("", "", Paper).under(V1), 2, 3000, &[NO_RESTART]));

    let open = Case::open("a", "a", Graph).under(V1);
    let hidden = Case { public: [None, Some("a")], ..open.clone() };
    let side_bits = hidden.attempt().tape().len() - open.attempt().tape().len();
    needed.extend(search(
        &hidden,
        1,
        side_bits - 100,
        &[Check::new("the class flag follows the node's kind")],
    ));

    // The other modes have the links of their own categories, and one more check.
    assert_each_check_is_needed(V1, needed, |check| *check == STEP_IDS);
}
