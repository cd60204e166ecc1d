use std::iter::successors;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::zk::MAX_MESSAGE_BYTES;
use crate::zk::tagging::by_ot::plan::{RESERVED, Segment};
use crate::zk::vole::lpn::NOISE_WEIGHT;

#[test]
fn segments_cover_both_strings_and_use_no_forest_twice() {
    let mut rng = StdRng::seed_from_u64(5);
    for _ in 0..2000 {
        let [tape, blocks] = [29, 22].map(|most| {
            let bits = rng.random_range(1..most);
            rng.random_range(1..1 << bits)
        });
        let lengths = Lengths { tape, supplement: 128 * blocks };
        let segments: Vec<_> = successors(Some(Segment::first(lengths)), Segment::next).collect();

        let mut committed = 0;
        for segment in &segments {
            assert_eq!(segment.bits.start, if committed < tape { committed } else { committed - tape });
            committed += segment.length() as u64;
            assert_eq!(segment.progress(), (committed, tape + lengths.supplement));
            assert_eq!(segment.challenges(), if committed == tape { 2 } else { 1 });
            assert!((1..=8 * MAX_MESSAGE_BYTES).contains(&segment.length()));
        }
        assert_eq!(committed, tape + lengths.supplement);

        let batches: Vec<_> = segments.chunk_by(|first, second| first.batch == second.batch).collect();
        for (number, segments) in batches.iter().enumerate() {
            let (batch, next) = (segments[0].batch, batches.get(number + 1).map(|next| next[0].batch));
            assert!(batch.number == number as u64 && batch.forests <= NOISE_WEIGHT);
            let used = segments.iter().flat_map(|segment| segment.forests.clone());
            assert!(used.eq(next.map_or(0, |_| RESERVED)..batch.forests));
            assert!(segments.iter().filter_map(Segment::prepares).eq(next));
        }
    }
}
