//! The checks that no known cheat fails alone, each with the reason. They stay because they make each part's argument
//! short, and local to that part. Each still has a cheat that it catches along with others.

use super::*;

#[track_caller]
fn among_others(check: Check, sheet: &Sheet) {
    let failures = sheet.failures();
    assert!(failures.contains(&check) && failures.len() > 1, "{failures:?}");
}

cheats! {
    among_others;
    /// Two hashes can share a row only if one starts where the other's state is SHA-256's first state.
    a_row_in_two_stages: BLOCK_ORDER => plain().put("hashes", 52, "is_digest=1");
    /// The reader takes each byte that is sent, from a fixed position on.
    a_hash_that_counts_from_one: SAME_HASH.at(1) => plain().add("hashes.position", 52..104, 1);
    /// The hash sends its bytes from a fixed position on, and the reader must take each.
    a_reader_that_starts_late: READS_ON => plain().add("bodies.position", 35..70, 1);
    /// Such a hash sends no shape, and sends bytes at positions that no reader takes.
    a_hash_without_a_header: SAME_HASH.at(3) => plain().add("hashes.in_header", 52..69, -1);
    /// A message that is closed from the start is all zeros, and so has no label.
    a_message_that_starts_closed: DATA_FIRST.at(2) => plain().put("hashes", 52, "is_open=0");
    /// A root's index is neither that of the last node nor that of the last range, and only a root could start a run of
    /// rows that are both a node and a range.
    a_row_that_is_a_node_and_a_range: BODY_ORDER => plain().put("bodies", 40, "is_range=1");
    /// With a gap among its bytes, a field's width would not be a power of two.
    a_second_byte_without_a_first: BYTES_IN_ORDER => plain().put("bodies", 35, "takes[1][0]=0 takes[1][1]=1");
    /// The row before it would need the same class, and also a lower one.
    padding_that_starts_a_class: SAME_CLASS => plain().put("bodies", 34, "starts_class=1");
    /// Its class would have no walk, and so nothing would cancel its boundaries.
    a_first_range_that_starts_no_class: SAME_CLASS.at(1) => plain().put("bodies", 31, "starts_class=0");
    /// The segment would have two heads, and there is only one right to start it.
    a_head_that_follows: SEGMENT => plain().put("terms", 0, "follows=1");
}
