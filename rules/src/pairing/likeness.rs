//! How alike two texts are.

use std::cmp::Ordering;

/// Of a longer text, half as many bytes count at each end. That bounds the cost of a comparison.
const COUNTED_BYTES: usize = 2048;

/// A text's runs of three bytes, sorted.
pub struct Profile(Vec<[u8; 3]>);

impl Profile {
    pub fn of(text: &str) -> Self {
        let bytes = text.as_bytes();
        let (head, tail) = bytes.split_at(bytes.len().min(COUNTED_BYTES / 2));
        let padded = [&[0, 0], head, &tail[tail.len().saturating_sub(COUNTED_BYTES / 2)..], &[0, 0]].concat();
        let mut runs: Vec<[u8; 3]> = padded.windows(3).map(|run| [run[0], run[1], run[2]]).collect();
        runs.sort_unstable();
        Self(runs)
    }

    /// The share of their runs that the two have in common, from 0 to 1.
    pub fn likeness(&self, other: &Self) -> f64 {
        let (mut mine, mut theirs, mut shared) = (0, 0, 0);
        while let (Some(a), Some(b)) = (self.0.get(mine), other.0.get(theirs)) {
            let order = a.cmp(b);
            shared += usize::from(order == Ordering::Equal);
            mine += usize::from(order != Ordering::Greater);
            theirs += usize::from(order != Ordering::Less);
        }
        2.0 * shared as f64 / (self.0.len() + other.0.len()) as f64
    }
}
