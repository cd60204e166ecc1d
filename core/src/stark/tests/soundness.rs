//! True statements pass, and each kind of cheat is caught by its own check.

use super::*;

#[test]
fn tables_of_equal_and_of_different_heights_are_proved() {
    let example = Example::new();
    for heights in [&[256][..], &[256, 256], &[512, 4096, 256], &[8192, 256, 8192]] {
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
