//! Large arrays of secret field elements.

use std::collections::VecDeque;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::{cast_slice, cast_slice_mut};
use zeroize::Zeroizing;

use super::pages::{self, Pages};
use super::row::Row;
use crate::zk::field::Gf128;

pub const HUGE_PAGE: usize = 2 << 20;

/// What a mapping is used for. It never changes sides.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Contents {
    /// Wiped after each use.
    #[default]
    Secret,
    Public,
}

/// Mappings that the next run can use. Faulting fresh ones in and unmapping them costs a small proof a
/// twentieth of its time.
static SPARE: Mutex<VecDeque<(Contents, Pages)>> = Mutex::new(VecDeque::new());
const SPARE_BYTES: usize = 32 << 20;

fn spare() -> MutexGuard<'static, VecDeque<(Contents, Pages)>> {
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The smallest that is long enough. Small mappings are cheap, so one of them must have just the length.
fn take_spare(contents: Contents, bytes: usize) -> Option<Pages> {
    let mut spare = spare();
    let fits = |length: usize| length == bytes || length > bytes && bytes > HUGE_PAGE;
    let usable =
        spare.iter().enumerate().rev().filter(|(_, (kept, memory))| *kept == contents && fits(memory.len()));
    let (position, _) = usable.min_by_key(|(_, (_, memory))| memory.len())?;
    Some(spare.remove(position)?.1)
}

fn keep_spare(contents: Contents, memory: Pages) {
    let mut spare = spare();
    spare.push_back((contents, memory));
    while spare.iter().map(|(_, memory)| memory.len()).sum::<usize>() > SPARE_BYTES {
        spare.pop_front();
    }
}

/// Aligned to a cache line, wiped on drop, and on huge pages where the system has them: with small pages,
/// the faults and TLB misses cost about as much as the cryptography.
#[derive(Default)]
pub struct Buffer {
    memory: Option<Pages>,
    contents: Contents,
    start: usize,
    end: usize,
}

impl Buffer {
    pub fn zeroed(length: usize) -> Self {
        Self::new(Contents::Secret, length)
    }

    /// For values that are no secret. It is not wiped, and starts with whatever another such buffer held.
    pub fn public(length: usize) -> Self {
        Self::new(Contents::Public, length)
    }

    /// Has the system supply the pages now, so that the next such buffer is likely to find them.
    #[cfg(feature = "runs")]
    pub fn expect_public(length: usize) {
        const PAGE: usize = 4096;
        let mut buffer = Self::public(length);
        buffer.iter_mut().step_by(PAGE / size_of::<Gf128>()).for_each(|element| *element = Gf128::ZERO);
    }

    fn new(contents: Contents, length: usize) -> Self {
        let bytes = length * size_of::<Gf128>();
        if bytes == 0 {
            return Self::default();
        }
        let huge = bytes >= HUGE_PAGE / 2;
        // With few sizes, a spare mapping is more likely to fit.
        let mapped =
            if huge { bytes.next_multiple_of(HUGE_PAGE) + HUGE_PAGE } else { bytes.next_power_of_two() };
        let memory = take_spare(contents, mapped).unwrap_or_else(|| pages::zeroed(mapped, huge));
        let start = if huge { memory.as_ptr().addr().wrapping_neg() % HUGE_PAGE } else { 0 };
        Self { memory: Some(memory), contents, start, end: start + bytes }
    }

    /// Wipes and forgets everything from `length` on.
    pub fn truncate(&mut self, length: usize) {
        let tail = &mut self[length..];
        cast_slice_mut::<_, u8>(tail).fill(0);
        zeroize::optimization_barrier(tail);
        self.end = self.start + length * size_of::<Gf128>();
    }

    pub fn rows_mut(&mut self) -> &mut [Row] {
        cast_slice_mut(self)
    }
}

impl Deref for Buffer {
    type Target = [Gf128];

    #[inline]
    fn deref(&self) -> &[Gf128] {
        self.memory.as_ref().map_or(&[], |memory| cast_slice(&memory[self.start..self.end]))
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Gf128] {
        self.memory.as_mut().map_or(&mut [], |memory| cast_slice_mut(&mut memory[self.start..self.end]))
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if self.contents == Contents::Secret {
            self.truncate(0);
        }
        if let Some(memory) = self.memory.take().filter(|memory| memory.len() <= SPARE_BYTES / 2) {
            keep_spare(self.contents, memory);
        }
    }
}

/// The prover's half of some correlations.
#[derive(Default)]
pub struct Authenticated {
    pub bits: Zeroizing<Vec<u64>>,
    pub macs: Buffer,
}

impl Authenticated {
    pub fn zeroed(length: usize) -> Self {
        Self { bits: Zeroizing::new(vec![0; length / 64]), macs: Buffer::zeroed(length) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reused_buffer_holds_nothing_of_the_last() {
        for _ in 0..3 {
            let mut buffer = Buffer::zeroed(1234);
            assert!(buffer.iter().all(|&element| element == Gf128::ZERO));
            buffer.fill(Gf128::ONE);
            buffer.truncate(100);
            drop(buffer);
            Buffer::public(1234).fill(Gf128::ONE);
        }
    }
}
