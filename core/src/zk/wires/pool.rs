//! The memory of wires. An operation takes less time than the allocator would, so buffers are used again.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use bytemuck::Zeroable;

use super::kernels::Block;

/// Longer buffers are not kept.
const LONGEST: usize = 512;
/// The most blocks that wait in one thread's pool: 4 MiB.
const CAPACITY: usize = 1 << 15;

/// Free buffers by length. There are none unless a [`Pool`] is open.
#[derive(Default)]
struct Free {
    by_length: Vec<Vec<Box<[Block]>>>,
    blocks: usize,
}

thread_local! {
    static FREE: RefCell<Free> = const { RefCell::new(Free { by_length: Vec::new(), blocks: 0 }) };
}

fn wipe(mut blocks: Box<[Block]>) {
    bytemuck::cast_slice_mut::<_, u8>(&mut blocks).fill(0);
    zeroize::optimization_barrier(&*blocks);
}

/// While it lives, this thread keeps dropped buffers. Then it wipes them.
pub struct Pool(());

impl Pool {
    pub fn open() -> Self {
        FREE.with_borrow_mut(|free| free.by_length.resize_with(LONGEST + 1, Vec::new));
        Self(())
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        FREE.take().by_length.into_iter().flatten().for_each(wipe);
    }
}

pub struct Buffer(Box<[Block]>);

impl Buffer {
    /// It may hold what an earlier buffer of this pool did.
    #[inline]
    pub fn new(length: usize) -> Self {
        let kept = FREE.with_borrow_mut(|free| {
            let blocks = free.by_length.get_mut(length)?.pop()?;
            free.blocks -= length;
            Some(blocks)
        });
        Self(kept.unwrap_or_else(|| vec![Block::zeroed(); length].into_boxed_slice()))
    }
}

impl Drop for Buffer {
    #[inline]
    fn drop(&mut self) {
        let blocks = std::mem::take(&mut self.0);
        FREE.with_borrow_mut(|free| match free.by_length.get_mut(blocks.len()) {
            Some(kept) if free.blocks < CAPACITY => {
                free.blocks += blocks.len();
                kept.push(blocks);
            }
            _ => wipe(blocks),
        });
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
