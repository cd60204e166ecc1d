use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;

fn low(value: u128, count: usize) -> u128 {
    value.checked_shl(128 - count as u32).map_or(0, |value| value >> (128 - count))
}

#[test]
fn what_is_recorded_is_read_back_at_every_width_and_offset() {
    let mut rng = StdRng::seed_from_u64(1);
    let values: Vec<(u128, usize)> = (0..1000).map(|index| (rng.random(), index % 129)).collect();
    let (mut recorder, mut counter) = (Recorder::new(), Counter::new());
    for &(value, count) in &values {
        let mut bits = vec![0; count];
        recorder.commit(&mut bits, || value).unwrap();
        assert_eq!(bits, (0..count).map(|i| (value >> i & 1) as u8).collect::<Vec<_>>());
        counter.commit(&mut vec![Nothing; count], || unreachable!()).unwrap();
    }
    let tape = Tape::from_bytes(&recorder.into_tape().to_bytes()).unwrap();
    assert_eq!(tape.len(), counter.taped_bits());

    let mut clear = Clear::new(&tape, Gf128::ONE);
    for &(value, count) in &values {
        let mut bits = vec![0; count];
        clear.commit(&mut bits, || unreachable!()).unwrap();
        assert_eq!(Clear::peek(&bits), low(value, count));
    }
    assert_eq!(clear.commit(&mut [0], || 0), Err(WRONG_SIZE));
}

#[test]
fn a_stored_tape_has_one_spelling() {
    let frozen = [11, 0, 0, 0, 0, 0, 0, 0, 0xa5, 0x06];
    let mut tape = Tape::from_bytes(&frozen).unwrap();
    assert_eq!((tape.len(), tape.window(0)), (11, 0x6a5));
    assert_eq!(*tape.to_bytes(), frozen);
    tape.flip(8);
    assert_eq!(tape.window(4), 0x7a);
    assert_eq!(format!("{tape:?}"), "Tape(11 bits)");

    assert_eq!(Tape::from_bytes(&[11, 0, 0, 0, 0, 0, 0, 0, 0xa5, 0x0e]), None);
    assert_eq!(Tape::from_bytes(&[&frozen[..], &[0]].concat()), None);
    assert_eq!(Tape::from_bytes(&[0xff; 9]), None);
    for length in 0..frozen.len() {
        assert_eq!(Tape::from_bytes(&frozen[..length]), None);
    }
}

#[test]
fn the_clear_back_end_names_what_failed_and_what_it_saw() {
    const CHECK: Check = Check::new("sample");
    let tape = Tape::default();
    let mut clear = Clear::new(&tape, Gf128::ONE);
    clear.assert_zero(CHECK, Gf128::ZERO);
    clear.assert_zero_if(CHECK.at(1), 0, Gf128::ONE);
    clear.assert_zero_if(CHECK.at(2), 1, Gf128::ONE);
    assert_eq!(clear.failures(), [CHECK.at(2)].into());
    assert_eq!(clear.seen(), [CHECK, CHECK.at(1), CHECK.at(2)].into());
}

#[test]
fn a_circuit_cannot_commit_bits_after_the_challenge_or_draw_a_second() {
    let mut counter = Counter::new();
    assert!(counter.supply(|_| {}).is_err());
    counter.challenge().unwrap();
    assert!(counter.challenge().is_err());
    assert!(counter.commit(&mut [Nothing], || 0).is_err());
}
