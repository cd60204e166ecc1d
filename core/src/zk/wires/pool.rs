//! The memory of wires. An operation takes less time than the allocator would, so buffers are used again.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};
use std::sync::{Mutex, MutexGuard, PoisonError};

use bytemuck::Zeroable;

use super::kernels::Block;

/// In blocks. Longer buffers are not kept.
const LONGEST: usize = 2048;

/// Free buffers, by length.
struct Shelf {
    by_length: Vec<Vec<Box<[Block]>>>,
    /// How many more blocks it takes.
    room: usize,
}

impl Shelf {
    const CLOSED: Self = Self { by_length: Vec::new(), room: 0 };

    fn with_mib(mib: usize) -> Self {
        Self { by_length: vec![Vec::new(); LONGEST + 1], room: (mib << 20) / size_of::<Block>() }
    }

    #[inline]
    fn take(&mut self, length: usize) -> Option<Box<[Block]>> {
        let blocks = self.by_length.get_mut(length)?.pop()?;
        self.room += length;
        Some(blocks)
    }

    /// Wipes and frees the buffers that have lain longest, so that lengths which are no longer used crowd none out.
    #[cold]
    fn thin_out(&mut self) {
        for kept in &mut self.by_length {
            for mut blocks in kept.drain(..kept.len().div_ceil(2)) {
                self.room += blocks.len();
                wipe(&mut blocks);
            }
        }
    }

    /// Returns a buffer that it has no place for.
    #[inline]
    fn put(&mut self, blocks: Box<[Block]>) -> Option<Box<[Block]>> {
        let Some(kept) = self.by_length.get_mut(blocks.len()).filter(|_| blocks.len() <= self.room) else {
            return Some(blocks);
        };
        self.room -= blocks.len();
        kept.push(blocks);
        None
    }
}

thread_local! {
    /// They still hold secrets.
    static USED: RefCell<Shelf> = const { RefCell::new(Shelf::CLOSED) };
}

/// What earlier runs have left. Faulting fresh pages in would cost a small run a tenth of its time.
fn wiped() -> MutexGuard<'static, Shelf> {
    static WIPED: Mutex<Shelf> = Mutex::new(Shelf::CLOSED);
    WIPED.lock().unwrap_or_else(PoisonError::into_inner)
}

fn wipe(blocks: &mut [Block]) {
    bytemuck::cast_slice_mut::<_, u8>(blocks).fill(0);
    zeroize::optimization_barrier(blocks);
}

/// While it lives, this thread keeps dropped buffers. Then it wipes them.
pub struct Pool(());

impl Pool {
    /// The most that one keeps.
    pub const MIB: usize = 6;
    const WIPED_MIB: usize = 16;

    pub fn open() -> Self {
        USED.with_borrow_mut(|used| {
            if used.by_length.is_empty() {
                *used = Shelf::with_mib(Self::MIB);
            }
        });
        Self(())
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut buffers: Vec<_> = USED.replace(Shelf::CLOSED).by_length.into_iter().flatten().collect();
        buffers.iter_mut().for_each(|blocks| wipe(blocks));
        let mut wiped = wiped();
        // Starting again lets go of lengths that runs no longer use.
        if buffers.iter().map(|blocks| blocks.len()).sum::<usize>() > wiped.room {
            *wiped = Shelf::with_mib(Self::WIPED_MIB);
        }
        buffers.into_iter().for_each(|blocks| drop(wiped.put(blocks)));
    }
}

pub struct Buffer(Box<[Block]>);

impl Buffer {
    /// It may hold what an earlier buffer of this pool did.
    #[inline]
    pub fn new(length: usize) -> Self {
        Self(USED.with_borrow_mut(|used| used.take(length)).unwrap_or_else(|| Self::zeroed(length)))
    }

    /// Short buffers are needed by the hundred, so it moves some more into this thread's pool while it has the lock.
    #[cold]
    fn zeroed(length: usize) -> Box<[Block]> {
        const BLOCKS_AT_ONCE: usize = 256;
        let kept = USED.with_borrow_mut(|used| {
            let (mut wiped, more) = (wiped(), BLOCKS_AT_ONCE.min(used.room) / length.max(1));
            let kept = wiped.take(length);
            std::iter::from_fn(|| wiped.take(length)).take(more).for_each(|blocks| drop(used.put(blocks)));
            kept
        });
        kept.unwrap_or_else(|| vec![Block::zeroed(); length].into_boxed_slice())
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        let blocks = std::mem::take(&mut self.0);
        let refused = USED.with_borrow_mut(|used| {
            if used.room < LONGEST {
                used.thin_out();
            }
            used.put(blocks)
        });
        if let Some(mut blocks) = refused {
            wipe(&mut blocks);
        }
    }
}

impl Deref for Buffer {
    type Target = [Block];

    #[inline]
    fn deref(&self) -> &[Block] {
        &self.0
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [Block] {
        &mut self.0
    }
}
