//! Checks the size of a tree's term, before any repetition is written out.

use super::tree::{Part, PartId, Tree};
use crate::limits::{Limit, LimitExceeded, Limits};

pub fn admit(tree: &Tree, limits: &Limits) -> Result<(), LimitExceeded> {
    // Each size is within the limit, so the arithmetic cannot overflow.
    let mut sizes: Vec<u64> = Vec::with_capacity(tree.parts().len());
    for part in tree.parts() {
        let of = |id: &PartId| sizes[id.0 as usize];
        let size = match part {
            Part::Sequence(parts) | Part::Choice(parts) => {
                parts.iter().map(of).sum::<u64>() + parts.len() as u64 - 1
            }
            Part::Repeat { body, min, max, .. } => repeated(of(body), *min, *max),
            _ => 1,
        };
        limits.admit(Limit::ExpandedSize, size)?;
        sizes.push(size);
    }
    Ok(())
}

fn repeated(body: u64, min: u32, max: Option<u32>) -> u64 {
    let copies = |count: u32| u64::from(count) * (body + 1);
    match max {
        // The body is built before it is dropped.
        Some(0) => body,
        Some(max) => copies(max) - 1 + 2 * u64::from(max - min),
        None => copies(min) + body + 1,
    }
}
