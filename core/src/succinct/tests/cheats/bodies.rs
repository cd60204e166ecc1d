//! Cheats that read something else than what was hashed, or a body that denotes no one language.

use super::*;
use crate::statement::NodeKind;

/// The inverse of 256 is the negative of this, and that of 2 the negative of 128 times this.
const PRIME_OVER_256: i64 = 0x7f_0000;

/// One byte of the right side's body is hashed with another value than 0.
fn hashing(at: usize, byte: u8) -> Sheet {
    plain().rehash(1, |message| message[BODY + at] = byte)
}

fn with_right(change: impl FnOnce(&mut Encoding)) -> Sheet {
    changed(|case| change(&mut case.proof.problem.right))
}

fn with_node(kind: NodeKind, a: u32, b: u32) -> Sheet {
    with_right(|side| side.rows[5] = EncodedNode { kind, a, b })
}

/// Reads the right side's zeros anew, with `held` bits to start from, and these widths in the last row.
/// The hash is given the bytes that this takes.
fn reading(mut held: u32, last_widths: [u32; 3]) -> Sheet {
    let (mut sheet, mut position) = (plain(), BODY);
    let widths = [[0, 5, 0]].into_iter().chain([[2, 5, 5]; 30]).chain([[3, 21, 21]; 3]).chain([last_widths]);
    for (row, widths) in (35..).zip(widths) {
        sheet = sheet.put("bodies", row, &format!("position={position} scale={}", 1 << held));
        for (field, width) in widths.into_iter().enumerate() {
            let bytes = width.saturating_sub(held).div_ceil(8);
            (held, position) = (held + 8 * bytes - width, position + bytes as usize);
            let scale = format!("has_four[{field}]={} low_scale[{field}]={}", held / 4, 1 << (held % 4));
            sheet = (0..[2, 3, 3][field]).fold(sheet.put("bodies", row, &scale), |sheet, place| {
                sheet.set(&format!("bodies.takes[{field}][{place}]"), row, (place < bytes).into())
            });
        }
    }
    sheet.rehash(1, |message| message.resize(position, 0))
}

cheats! {
    alone;
    a_body_that_is_not_the_hashed_one: BYTES => hashing(0, 1);
    a_byte_after_the_body: BYTES => plain().rehash(1, |message| message.push(0));
    an_idle_row_that_takes_a_byte_after_the_body: IDLE_READER => plain()
        .rehash(1, |message| message.push(0))
        .put("bodies", 99, "is_right=1 position=165 takes[0][0]=1")
        .set("bodies.scale", 99, -PRIME_OVER_256);
    a_body_of_another_shape_than_its_header: SHAPE =>
        plain().rehash(1, |message| message[..64].copy_from_slice(&Opening::header(shape(32, 4, 8))));

    a_body_that_stops_after_its_nodes: BODY_ORDER.at(1) =>
        plain().clear("bodies", 66..70).rehash(1, |message| message.truncate(BODY + 46));
    a_range_in_place_of_a_node: BODY_ORDER.at(2) => with_right(|side| {
        side.rows.pop();
        side.ranges.push(EncodedRange::PADDING);
    });
    a_range_too_few: BODY_ORDER.at(3) => with_right(|side| side.ranges.truncate(3));
    nodes_counted_from_three: SAME_BODY => with_right(|side| side.rows.truncate(29)).add("bodies.index", 35..69, 1);
    a_node_id_left_out: SAME_BODY.at(1) => with_right(|side| side.rows.truncate(29)).add("bodies.index", 40..69, 1);
    a_row_read_from_another_claim: SAME_BODY.at(2) => twice().swap("bodies.claim", [34, 104]);
    a_row_read_from_the_other_side: SAME_BODY.at(3) => plain().swap("bodies.is_right", [34, 69]);
    a_node_placed_in_the_other_side: SAME_BODY.at(4) => plain().put("bodies", 40, "offset=0");
    a_row_with_more_nodes: SAME_BODY.at(5) => plain().put("bodies", 67, "nodes=64");
    a_row_with_more_classes: SAME_BODY.at(6) => plain().put("bodies", 40, "classes=8");
    a_row_with_more_ranges: SAME_BODY.at(7) => plain().put("bodies", 40, "ranges=8");

    rows_read_out_of_order: READS_ON.at(1) => plain().swap("bodies.position", [68, 69]);
    /// The first node becomes a union, in this cheat and the next.
    a_set_bit_before_the_body: READS_ON.at(2) =>
        plain().put("bodies", 35, "rest=32 rest[0]=32 rest[1]=1 rest[2]=1").put("bodies", 36, "rest=1 low_bit=1");
    a_bit_set_between_two_rows: READS_ON.at(3) => plain().put("bodies", 36, "rest=1 low_bit=1");
    a_bit_more_before_the_body: READS_ON.at(4) => reading(1, [3, 21, 21]);
    a_bit_dropped_between_two_rows: READS_ON.at(5) => reading(0, [4, 21, 21]).put("bodies", 69, "scale=8");
    a_wide_first_field: FIELD_WIDTH => reading(0, [4, 21, 21]);
    a_wide_second_field: FIELD_WIDTH.at(1) => reading(0, [3, 22, 21]);
    a_wide_third_field: FIELD_WIDTH.at(2) => reading(0, [3, 21, 22]);
    a_low_scale_of_sixteen: FIELD_WIDTH.at(1) => plain().put("bodies", 69, "has_four[1]=0 low_scale[1]=16");
    a_first_field_that_ignores_its_byte: FIELD_VALUE => hashing(57, 1).put("bodies", 68, "byte[0][0]=1");
    /// The side is ε, and passes for ∅, in this cheat and the next.
    a_root_that_ignores_its_byte: FIELD_VALUE.at(1) => hashing(0, 1).put("bodies", 35, "byte[1][0]=1");
    a_byte_that_counts_without_being_taken: FIELD_VALUE.at(1) =>
        hashing(0, 1).put("bodies", 35, "byte[1][0]=1").set("bodies.byte[1][1]", 35, PRIME_OVER_256);
    a_third_field_that_ignores_its_byte: FIELD_VALUE.at(2) => hashing(60, 1).put("bodies", 68, "byte[2][0]=1");
    a_kind_with_half_a_bit: FIELD_FITS =>
        plain().put("bodies", 38, "low_bit=1").set("bodies.high_bits", 38, 128 * PRIME_OVER_256);
    /// Its tag is then that of an equality.
    a_kind_that_takes_a_bit_of_its_child: FIELD_FITS.at(1) => hashing(0, 128)
        .put("bodies", 35, "byte[1][0]=128 rest[1]=4 rest[2]=4")
        .put("bodies", 36, "rest=4 high_bits=2");
    a_set_bit_after_the_body: FILL_IS_ZERO => hashing(68, 2).put("bodies", 69, "byte[2][2]=2 rest[2]=1");

    a_root_in_the_other_side: ROOT_IN_SIDE => {
        let mut left = nothing(Shape::SMALLEST, &[]);
        left.root = 32;
        let sheet = sheet(nothing_is_nothing(left, nothing(Shape::SMALLEST, &[])));
        sheet.rehash(0, |message| message[BODY] = 32).put("bodies", 0, "byte[1][0]=32 a=32")
    };
    a_root_that_swallows_a_bit: ROOT_IN_SIDE.at(1) => hashing(0, 32).put("bodies", 35, "byte[1][0]=32 rest[1]=1 b=1");
    a_node_that_is_its_own_child: NODE_CHILD_EARLIER => with_node(NodeKind::Star, 7, 0);
    a_node_that_is_its_own_second_child: NODE_CHILD_EARLIER.at(1) => with_node(NodeKind::Union, 0, 7);
    a_class_outside_its_side: CLASS_IN_RANGE => with_node(NodeKind::Class, 4, 0);
    a_class_with_a_child: NODE_HAS_ONE_CHILD => with_node(NodeKind::Class, 0, 1);
    a_live_range_after_padding: LIVE_FIRST => changed(|case| case.proof.problem.left.ranges.swap(2, 3));
    padding_that_holds_data: DEAD_IS_ZERO => with_right(|side| side.ranges[3].class = 1);
    an_empty_range: RANGE_NOT_EMPTY => sheet(with_ranges(&[[0, 10, 20], [1, 30, 30]]));
    ranges_that_touch: RANGES_SORTED => sheet(with_ranges(&[[0, 10, 20], [0, 20, 30]]));
    classes_out_of_order: RANGES_SORTED.at(1) =>
        sheet(with_ranges(&[[1, 10, 20], [0, 30, 40]])).pin("bodies.second_gap[10]", 31, 0);
    a_range_among_those_of_another_class: SAME_CLASS.at(2) => sheet(with_ranges(&[RANGES[0], RANGES[2], [0, 70, 80]]))
        .put("bodies", 33, "starts_class=0")
        .clear("classes", 5..8);
}
