//! Bits and wires that wait for their use.

use zeroize::Zeroize;

const CHUNK: usize = 1024;

/// A list that never moves its items, so that growing copies nothing and dropping wipes everything.
pub(crate) struct Store<T: Zeroize> {
    chunks: Vec<Vec<T>>,
}

impl<T: Copy + Zeroize> Store<T> {
    pub fn new() -> Self {
        Self { chunks: Vec::new() }
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        match self.chunks.last_mut() {
            Some(chunk) if chunk.len() < CHUNK => chunk.push(item),
            _ => {
                let mut chunk = Vec::with_capacity(CHUNK);
                chunk.push(item);
                self.chunks.push(chunk);
            }
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = T> {
        self.chunks.iter().flatten().copied()
    }
}

impl<T: Zeroize> Drop for Store<T> {
    fn drop(&mut self) {
        self.chunks.iter_mut().for_each(|chunk| chunk.iter_mut().zeroize());
    }
}
