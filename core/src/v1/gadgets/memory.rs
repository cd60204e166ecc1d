//! A read-only set of rows, checked with version counters (Yang and Heath) and one multiset equality.
//!
//! Inserting a row puts (row, first counter). A read takes (row, c) and puts (row, next c). Sealing takes
//! (row, last counter) for each insertion. If the same pairs are put and taken, the counters read with a
//! row that was never inserted are closed under stepping. They are not zero, so they make a whole
//! period, and there are fewer reads than that.

use rustc_hash::FxHashMap;

use super::lfsr::{self, Lfsr, counter_bits};
use super::products::Products;
use super::store::Store;
use crate::v1::backend::{Backend, Check};
use crate::zk::field::Gf128;
use crate::zk::{Error, Result};

/// More reads or wider rows than the counters allow, or a use on the wrong side of `seal`.
const MISUSED: Error = Error::CheckFailed("memory bounds check");

/// Every row given to it, inserted or read, must be below 2^`row_bits` by construction.
pub struct Memory<B: Backend> {
    name: &'static str,
    /// `None` once sealed, or if a counter does not fit above a row.
    layout: Option<Layout>,
    reads_left: u64,
    /// The first counter, lifted; `None` unless every row is sealed.
    first: Option<B::Wire>,
    inserted: Store<B::Wire>,
    /// The pairs that sealing takes.
    last: Store<B::Wire>,
    /// The pairs that each read takes and puts.
    reads: Store<(B::Wire, B::Wire)>,
    /// The next counter of each row. Only hints use it.
    counters: FxHashMap<u128, u64>,
}

#[derive(Clone, Copy)]
struct Layout {
    lfsr: Lfsr,
    /// x^row_bits, which lifts a counter above a row.
    lift: Gf128,
    lifted_modulus: Gf128,
}

impl Layout {
    fn new(row_bits: usize, max_reads: u64) -> Option<Self> {
        let lfsr = Lfsr::new(counter_bits(max_reads)).filter(|lfsr| row_bits <= 128 - lfsr.bits)?;
        let lift = Gf128::new(1 << row_bits);
        Some(Self { lfsr, lift, lifted_modulus: lift * Gf128::new(lfsr.modulus.into()) })
    }

    /// Commits a counter; returns it lifted, and its top bit.
    #[inline]
    fn commit<B: Backend>(&self, b: &mut B, hint: impl FnOnce() -> u64) -> Result<(B::Wire, B::Bit)> {
        let bits = &mut [B::Bit::default(); lfsr::MAX_BITS][..self.lfsr.bits];
        b.commit(bits, || hint().into())?;
        Ok((b.scale(b.pack(bits), self.lift), bits[bits.len() - 1]))
    }
}

impl<B: Backend> Memory<B> {
    /// `row_bits + counter_bits(max_reads)` must be at most 128, or reading and sealing fail.
    ///
    /// Its assertions are labelled `name` at 0 (every row read was inserted) and at 1 (no counter is zero).
    pub fn new(name: &'static str, row_bits: usize, max_reads: u64) -> Self {
        Self {
            name,
            layout: Layout::new(row_bits, max_reads),
            reads_left: max_reads,
            first: None,
            inserted: Store::new(),
            last: Store::new(),
            reads: Store::new(),
            counters: FxHashMap::default(),
        }
    }

    /// Adds `row` to the set. It may be there already, and may have been read already.
    #[inline]
    pub fn insert(&mut self, _: &mut B, row: B::Wire) {
        self.first = None;
        self.inserted.push(row);
    }

    /// Asserts that `row` is among those inserted before the memory is sealed.
    pub fn read(&mut self, b: &mut B, row: B::Wire) -> Result<()> {
        let layout = self.layout.as_ref().ok_or(MISUSED)?;
        self.reads_left = self.reads_left.checked_sub(1).ok_or(MISUSED)?;
        let (counter, top) = layout.commit(b, || {
            let counter = self.counters.entry(B::peek_wire(row)).or_insert(Lfsr::FIRST);
            std::mem::replace(counter, layout.lfsr.step(*counter))
        })?;
        if B::ASSERTS {
            let next = b.scale(counter, Gf128::new(2)) + b.scale(b.pack(&[top]), layout.lifted_modulus);
            self.reads.push((row + counter, row + next));
        }
        Ok(())
    }

    /// Commits each row's last counter. Call it once, after all reads and insertions and before the challenge.
    pub fn seal(&mut self, b: &mut B) -> Result<()> {
        let layout = self.layout.take().ok_or(MISUSED)?;
        for row in self.inserted.iter() {
            // The first copy of a row answers for all its reads.
            let (counter, _) =
                layout.commit(b, || self.counters.remove(&B::peek_wire(row)).unwrap_or(Lfsr::FIRST))?;
            if B::ASSERTS {
                self.last.push(row + counter);
            }
        }
        self.first = Some(b.constant(layout.lift));
        Ok(())
    }

    pub(super) fn verify(&self, products: &mut impl Products<B>, challenge: B::Wire) -> Result<()> {
        let first = self.first.ok_or(MISUSED)?;
        let taken = self.reads.iter().map(|(taken, _)| taken).chain(self.last.iter());
        let put = self.reads.iter().map(|(_, put)| put).chain(self.inserted.iter().map(|row| row + first));
        let taken = products.product(taken.map(|pair| pair + challenge), std::iter::empty())?;
        let put = products.product(put.map(|pair| pair + challenge), std::iter::empty())?;
        products.assert_equal(Check::new(self.name), taken, put);

        // The rows cancel, and a counter differs from the next one unless it is zero.
        let steps =
            products.product(self.reads.iter().map(|(taken, put)| taken + put), std::iter::empty())?;
        products.assert_nonzero(Check::new(self.name).at(1), steps)
    }
}
