//! The proof system's security figures hold for these tables.

use crate::stark::{self, MAX_HEIGHT};
use crate::succinct::shard::blank_tables;

#[test]
fn the_tallest_shards_have_the_security_that_the_manual_derives() {
    // Equal heights have the most rows, and different ones the most lists of codewords.
    for heights in [[MAX_HEIGHT; 3], [MAX_HEIGHT, MAX_HEIGHT / 2, MAX_HEIGHT / 4]] {
        stark::assert_secure(&blank_tables(heights.into()).into_array());
    }
}
