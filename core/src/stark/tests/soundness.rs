//! True statements pass, and each kind of cheat is caught by its own check.

use std::collections::HashSet;

use p3_challenger::CanSample;

use super::*;
use crate::air::{Node, Role};

#[test]
fn tables_of_equal_and_of_different_heights_are_proved() {
    let example = Example::new();
    for heights in [&[256][..], &[256, 256], &[512, 1024, 256], &[2048, 256, 2048], &[256, 1 << 15, 1 << 10]]
    {
        let tables = example.tables(heights);
        let proof = proof_of(&tables, traces(&tables, 5));
        assert_eq!(verify(&CONTEXT, &tables, &proof), Ok(()), "{heights:?}");
        assert!(proof.len() <= max_proof_bytes(&tables));
    }
}

#[test]
fn a_trace_that_breaks_a_constraint_or_a_look_up_is_rejected() {
    let example = Example::new();
    let tables = example.tables(&[256, 512]);
    let verdict = |cheat: &dyn Fn(&mut [Trace])| {
        let mut traces = traces(&tables, 5);
        cheat(&mut traces);
        verify(&CONTEXT, &tables, &proof_of(&tables, traces))
    };
    let start_at_one =
        |traces: &mut [Trace]| traces[1][COUNTER].iter_mut().for_each(|cell| *cell += Val::ONE);
    assert_eq!(verdict(&start_at_one), Err(Rejection::Constraint));
    assert_eq!(verdict(&|traces| traces[1].set(511, COUNTER, 0u32)), Err(Rejection::Constraint));
    assert_eq!(verdict(&|traces| traces[1].set(9, Column(3), 1u32)), Err(Rejection::Constraint));
    assert_eq!(verdict(&|traces| traces[1].set(0, SQUARE, 26u32)), Err(Rejection::Lookup));
}

/// One table sends a tuple in every row, and another receives one. Returns the verdict on their proof.
fn exchange(sent: (Bus, &[u32]), received: (Bus, &[u32])) -> Result<(), Rejection> {
    let (mut sender, mut receiver) = (Builder::default(), Builder::default());
    sender.send(sent.0, 1, sent.1.iter().map(|&field| field.into()).collect());
    receiver.receive(received.0, 1, received.1.iter().map(|&field| field.into()).collect());
    let airs = [sender.finish(), receiver.finish()];
    let tables = airs.each_ref().map(|air| Table { air, height: MIN_HEIGHT, public: Vec::new() });
    verify(&CONTEXT, &tables, &proof_of(&tables, tables.iter().map(Trace::new).collect()))
}

#[test]
fn a_message_is_received_only_on_its_own_bus_and_with_its_own_fields() {
    assert_eq!(exchange((SQUARES, &[3, 9]), (SQUARES, &[3, 9])), Ok(()));
    assert_eq!(exchange((SQUARES, &[3, 9]), (CUBES, &[3, 9])), Err(Rejection::Lookup));
    assert_eq!(exchange((SQUARES, &[3, 9]), (SQUARES, &[9, 3])), Err(Rejection::Lookup));
    assert_eq!(exchange((SQUARES, &[0, 9]), (SQUARES, &[9])), Err(Rejection::Lookup));
}

/// A message that is received as often as the prime would count as not received at all.
#[test]
fn tables_that_could_send_or_receive_as_often_as_the_prime_are_refused() {
    let verdict = |messages: u32| {
        let mut builder = Builder::default();
        for number in 0..messages / 2 {
            builder.send(SQUARES, 1, fields![number]);
            builder.receive(SQUARES, 1, fields![number]);
        }
        let air = builder.finish();
        let tables = [Table { air: &air, height: MAX_HEIGHT, public: Vec::new() }];
        verify(&CONTEXT, &tables, &encoding::write(&tables, encoding::blank(&tables)))
    };
    // The prime is 2032 · 2^20 + 1. A blank proof that gets past this check fails at its first proof of work.
    assert_eq!(verdict(2032), Err(Rejection::Opening));
    assert_eq!(verdict(2034), Err(Rejection::Lookup));
}

#[test]
fn messages_share_the_fewest_columns_that_the_degree_allows() {
    let example = Example::new();
    for (layout, sizes) in Layout::of_all(&example.tables(&[256, 256])).iter().zip([&[2, 1][..], &[2, 3, 3]])
    {
        assert_eq!(Vec::from_iter(layout.lookups().iter().map(|column| column.elements.len())), sizes);
    }
}

/// A prover that could change any of these after its challenges could fit the statement to the proof.
#[test]
fn the_challenges_depend_on_the_context_and_on_every_part_of_the_tables() {
    type Change<'a> = &'a dyn Fn(&mut Example, &mut [u8; 32], &mut usize, &mut Val);
    let changes: [Change; 12] = [
        &|_, _, _, _| (),
        &|_, context, _, _| context[31] ^= 1,
        &|_, _, height, _| *height *= 2,
        &|_, _, _, public| *public += Val::ONE,
        &|example, _, _, _| example.user.columns.push(String::new()),
        &|example, _, _, _| example.user.nodes[0] = Node::Next(COUNTER),
        &|example, _, _, _| example.user.constraints[0].rows = Rows::Every,
        &|example, _, _, _| example.user.constraints[0].zero.0 += 1,
        &|example, _, _, _| example.user.messages[0].bus = SQUARES,
        &|example, _, _, _| example.user.messages[0].role = Role::Send,
        &|example, _, _, _| example.user.messages[0].count.0 += 1,
        &|example, _, _, _| example.user.messages[0].fields.reverse(),
    ];
    let first_challenge = |change: &Change| {
        let (mut example, mut context, mut height, mut public) = (Example::new(), CONTEXT, 256, Val::ZERO);
        change(&mut example, &mut context, &mut height, &mut public);
        let mut tables = example.tables(&[256, height]);
        tables[0].public[0][15] = public;
        CanSample::<parameters::Ext>::sample(&mut config::challenger(&context, &tables))
    };
    assert_eq!(changes.iter().map(first_challenge).collect::<HashSet<_>>().len(), changes.len());
}

#[test]
fn a_proof_passes_for_no_other_context_or_tables() {
    let example = Example::new();
    let mut tables = example.tables(&[256, 256]);
    let proof = proof_of(&tables, traces(&tables, 5));
    assert_eq!(verify(&[8; 32], &tables, &proof), Err(Rejection::Opening));
    tables[0].public[0][15] = Val::ZERO;
    assert_eq!(verify(&CONTEXT, &tables, &proof), Err(Rejection::Opening));
}

#[test]
fn tables_of_a_size_that_is_not_allowed_are_refused() {
    let example = Example::new();
    let verdict = |tables: &[Table]| verify(&CONTEXT, tables, &[]);
    assert_eq!(verdict(&example.tables(&[MIN_HEIGHT, MAX_HEIGHT])), Err(Rejection::Truncated));
    assert_eq!(verdict(&[]), Err(Rejection::Size));
    for height in [0, MIN_HEIGHT / 2, MIN_HEIGHT + 1, 2 * MAX_HEIGHT, usize::MAX] {
        assert_eq!(verdict(&example.tables(&[256, height])), Err(Rejection::Size));
    }
    for periods in [&[][..], &[0], &[3], &[512], &[16, 16]] {
        let mut tables = example.tables(&[256]);
        tables[0].public = periods.iter().map(|&period| Val::zero_vec(period)).collect();
        assert_eq!(verdict(&tables), Err(Rejection::Size));
    }
}
