//! Columns of field elements, side by side in one buffer.
//!
//! A column holds either a polynomial's coefficients, lowest first, or its values. Values are in *bit-reversed order*:
//! that of row r is at the place whose bits are those of r, backwards.

use p3_util::reverse_bits_len;

use super::kernels::{BLOCK_LINES, BLOCK_ROWS, Block, ExtBlock, LANES, Line, words_mut};
use crate::zk::vole::pages::{self, Pages};

/// Each column is followed by room for one more block, and by a line that keeps columns from sharing cache sets.
const SPARE_LINES: usize = BLOCK_LINES + 1;

/// A smaller buffer would waste too much of a huge page.
const HUGE_PAGE_BYTES: usize = 2 << 20;

pub struct Matrix {
    memory: Pages,
    pub width: usize,
    pub height: usize,
    /// Lets a test that counts the heap count mapped memory too.
    #[cfg(all(test, feature = "huge-pages"))]
    _counted: Vec<u8>,
}

impl Matrix {
    pub fn zeroed(width: usize, height: usize) -> Self {
        let bytes = width * (height / LANES + SPARE_LINES) * size_of::<Line>();
        Self {
            memory: pages::zeroed(bytes, bytes >= HUGE_PAGE_BYTES),
            width,
            height,
            #[cfg(all(test, feature = "huge-pages"))]
            _counted: Vec::with_capacity(bytes),
        }
    }

    fn stride(&self) -> usize {
        self.height / LANES + SPARE_LINES
    }

    fn with_spare(&self, column: usize) -> &[Line] {
        &bytemuck::cast_slice(&self.memory)[column * self.stride()..][..self.stride()]
    }

    pub fn column(&self, column: usize) -> &[Line] {
        &self.with_spare(column)[..self.height / LANES]
    }

    pub fn columns(&self) -> impl Iterator<Item = &[Line]> {
        (0..self.width).map(|column| self.column(column))
    }

    pub fn columns_mut(&mut self) -> impl Iterator<Item = &mut [Line]> {
        let (stride, lines) = (self.stride(), self.height / LANES);
        bytemuck::cast_slice_mut(&mut self.memory)
            .chunks_exact_mut(stride)
            .map(move |column| &mut column[..lines])
    }

    pub fn blocks(&self) -> usize {
        self.height / BLOCK_ROWS
    }

    pub fn block(&self, column: usize, block: usize) -> &Block {
        &self.with_spare(column).as_chunks().0[block]
    }

    /// A block of the columns from `first` on, as the coordinates of one column.
    pub fn ext_block(&self, first: usize, block: usize) -> ExtBlock {
        std::array::from_fn(|coordinate| *self.block(first + coordinate, block))
    }

    /// Cuts every column into runs of so many blocks. Each result has one run of all columns, for one thread to fill.
    pub fn bands_mut(&mut self, blocks: usize) -> Vec<Vec<&mut [Block]>> {
        let mut bands: Vec<Vec<_>> = (0..self.blocks().div_ceil(blocks)).map(|_| Vec::new()).collect();
        for column in self.columns_mut() {
            bands
                .iter_mut()
                .zip(column.as_chunks_mut().0.chunks_mut(blocks))
                .for_each(|(band, run)| band.push(run));
        }
        bands
    }

    /// The block that has, lane for lane, the rows after those of `block`. It needs [`Self::wrap_round`].
    pub fn block_after(&self, block: usize) -> usize {
        let bits = self.blocks().ilog2() as usize;
        match reverse_bits_len(block, bits) + 1 {
            next if next < self.blocks() => reverse_bits_len(next, bits),
            spare => spare,
        }
    }

    /// The rows after those of the last block are the first block's, in other lanes. This puts them in the spare one.
    pub fn wrap_round(&mut self) {
        let (stride, height) = (self.stride(), self.height);
        let reversed = |lane| reverse_bits_len(lane % BLOCK_ROWS, BLOCK_ROWS.ilog2() as usize);
        for column in bytemuck::cast_slice_mut(&mut self.memory).chunks_exact_mut(stride).map(words_mut) {
            (0..BLOCK_ROWS).for_each(|lane| column[height + lane] = column[reversed(reversed(lane) + 1)]);
        }
    }
}

/// Mapped memory passes by the allocator, which would have wiped it.
impl Drop for Matrix {
    fn drop(&mut self) {
        self.memory.fill(0);
        zeroize::optimization_barrier(&self.memory[..]);
    }
}
