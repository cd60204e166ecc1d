use super::*;
use crate::v1::backend::{Cheat, Clear, Counter, Nothing};
use crate::v1::gadgets::lfsr::{self, Lfsr};
use crate::v1::gadgets::*;
use crate::zk::field::Gf128;

const BALANCE: Check = Check::new("table");
const COUNTERS: Check = BALANCE.at(1);

/// Its tape is each read's row and counter, then the rows, then their last counters.
struct Lookups {
    row_bits: usize,
    rows: Vec<u128>,
    reads: Vec<u128>,
}

impl Circuit for Lookups {
    fn run<B: Backend>(&self, b: &mut B) -> Result<()> {
        let mut memory = Memory::new("table", self.row_bits, self.reads.len() as u64);
        for &row in &self.reads {
            let bits = commit(b, row, self.row_bits)?;
            memory.read(b, b.pack(&bits))?;
        }
        for &row in &self.rows {
            let bits = commit(b, row, self.row_bits)?;
            memory.insert(b, b.pack(&bits));
        }
        memory.seal(b)?;
        let challenge = b.challenge()?;
        verify_all(b, challenge, [memory], [])
    }
}

fn small(rows: &[u128], reads: &[u128]) -> Lookups {
    Lookups { row_bits: 8, rows: rows.into(), reads: reads.into() }
}

#[test]
fn honest_reads_are_accepted() {
    assert_accepted(&small(&[], &[]));
    assert_accepted(&small(&[0, 7, 7, 9], &[]));
    assert_accepted(&small(&[0, 7, 7, 9], &[7, 0, 7, 7, 0]));
    for reads in [1, 2, 3, 30, 31, 32, 62, 63, 200] {
        let (row_bits, row) = (128 - counter_bits(reads), u128::MAX >> counter_bits(reads));
        assert_accepted(&Lookups { row_bits, rows: vec![1, row], reads: vec![row; reads as usize] });
    }
}

#[test]
fn a_read_of_an_absent_row_is_caught() {
    let forged = small(&[5, 6], &[5, 4, 6]);
    assert_caught_by(BALANCE, &forged, &forged.record());
}

/// A true row with its first counter is both put and taken, so that challenge makes both products zero.
#[test]
fn only_a_prover_who_knows_the_challenge_beforehand_reads_an_absent_row() {
    for row in [5, 6] {
        assert_passes_only_under(row | 1 << 8, BALANCE, &small(&[row], &[row, 4]));
    }
}

#[test]
fn a_zero_counter_is_caught() {
    let tape = tape_of(&[(4, 8), (0, 2), (5, 8), (1, 2)]);
    assert_caught_by(COUNTERS, &small(&[5], &[4]), &tape);
}

#[test]
fn a_stale_counter_is_caught() {
    let circuit = small(&[5], &[5, 5]);
    assert_eq!(circuit.record(), tape_of(&[(5, 8), (1, 2), (5, 8), (2, 2), (5, 8), (3, 2)]));
    assert_caught_by(BALANCE, &circuit, &tape_of(&[(5, 8), (1, 2), (5, 8), (1, 2), (5, 8), (2, 2)]));
}

#[test]
fn no_choice_of_counters_hides_an_absent_row() {
    let circuit = small(&[5], &[4, 4, 4]);
    for counters in 0..1 << 12 {
        let read = |index: usize| [(4, 8), (counters >> (3 * index), 3)];
        let tape = tape_of([read(0), read(1), read(2), [(5, 8), (counters >> 9, 3)]].as_flattened());
        assert_ne!(circuit.failures(&tape), []);
    }
}

#[test]
fn every_wrong_product_is_caught() {
    let circuit = small(&[5, 6], &[5; 70]);
    let tape = circuit.record();
    for product in 0..circuit.count().supplied_bits() as usize / 128 {
        let run = Run { altered_product: Some(product), ..Run::default() };
        assert_eq!(run.verdict(&circuit, &tape), Err(Error::CheckFailed("constraint check")));
    }
}

#[test]
fn a_wrong_product_in_the_middle_is_caught_by_its_own_constraint_alone() {
    let circuit = small(&[5, 6], &[5; 70]);
    let run = Run { altered_product: Some(1), ..Run::default() };
    assert!(run.verdict(&circuit, &circuit.record()).is_err());
    assert_eq!(Run { skipped: Some(RUNNING_PRODUCT), ..run }.verdict(&circuit, &circuit.record()), Ok(()));
}

#[test]
fn products_forged_to_balance_are_caught() {
    let forged = small(&[5], &[4]);
    let tape = forged.record();
    let mut clear = Clear::new(&tape, Gf128::new(0xfeed << 100));
    forged.run(&mut Cheat::new(&mut clear).rewriting_products(|products| products[0] = products[1])).unwrap();
    assert_eq!(clear.failures(), [RUNNING_PRODUCT].into());
}

/// Otherwise the final message would hold a term that tells the verifier it had guessed a row.
#[test]
fn a_challenge_that_zeroes_a_factor_leaves_every_constraint_true() {
    let circuit = small(&[5, 6], &[5; 70]);
    let tape = circuit.record();
    let mut clear = Clear::new(&tape, Gf128::new(5 | 1 << 8));
    let zeroed = |products: &mut [u128]| assert_eq!(products[0], 0);
    circuit.run(&mut Cheat::new(&mut clear).rewriting_products(zeroed)).unwrap();
    assert_eq!(clear.failures(), [].into());
}

#[test]
fn a_memory_refuses_what_its_counters_cannot_cover() {
    let b = &mut Counter::new();
    let mut memory = Memory::new("table", 8, 1);
    assert!(memory.read(b, Nothing).is_ok());
    assert!(memory.read(b, Nothing).is_err());
    assert!(Memory::new("table", 127, 1).read(b, Nothing).is_err());
    assert!(Memory::new("table", 8, u64::MAX).seal(b).is_err());
}

#[test]
fn a_memory_must_be_sealed_last() {
    for insert_late in [false, true] {
        let b = &mut Counter::new();
        let mut memory = Memory::new("table", 8, 1);
        if insert_late {
            memory.seal(b).unwrap();
            assert!(memory.read(b, Nothing).is_err());
            memory.insert(b, Nothing);
        }
        let challenge = b.challenge().unwrap();
        assert_eq!(verify_all(b, challenge, [memory], []), Err(Error::CheckFailed("memory bounds check")));
    }
}

#[test]
fn the_period_of_a_counter_is_above_the_number_of_reads() {
    assert_eq!([0, 2, 3, 6, 7, 65_534, 65_535, u64::MAX].map(counter_bits), [2, 2, 3, 3, 4, 16, 17, 65]);
}

#[test]
fn every_counter_has_the_full_period() {
    for bits in lfsr::MIN_BITS..=lfsr::MAX_BITS {
        let lfsr = Lfsr::new(bits).unwrap();
        let times = |a: u64, b: u64| (0..bits).rev().fold(0, |sum, i| lfsr.step(sum) ^ ((b >> i & 1) * a));
        let after = |steps: u64| {
            (0..bits).rev().fold(Lfsr::FIRST, |power, i| times(times(power, power), 1 + (steps >> i & 1)))
        };
        let period = (1 << bits) - 1;
        assert_eq!(after(period), Lfsr::FIRST);
        let (mut rest, mut divisor) = (period, 3);
        while rest > 1 {
            if divisor * divisor > rest {
                divisor = rest;
            }
            if rest % divisor == 0 {
                assert_ne!(after(period / divisor), Lfsr::FIRST, "{bits} bits");
                rest /= divisor;
            } else {
                divisor += 2;
            }
        }
    }
}
