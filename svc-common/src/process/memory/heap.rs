//! Keeps the allocator from giving a run's memory back to the system, only to fault it in again for the next.

use std::sync::Once;

/// Once glibc has seen a block of this size freed, each of its heaps keeps up to twice as much. That saves a small
/// proof a tenth of its time.
const BLOCK_BYTES: usize = 4 << 20;

pub fn keep_freed_memory() {
    static DONE: Once = Once::new();
    DONE.call_once(|| drop(std::hint::black_box(Vec::<u8>::with_capacity(BLOCK_BYTES))));
}
