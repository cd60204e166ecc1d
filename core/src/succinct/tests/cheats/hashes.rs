//! Cheats in the right side's hash. Where they change its digest, the verifier is given that for the commitment.

use super::*;
use crate::labels;
use crate::zk::sha256::INITIAL_STATE;

const DIGEST: usize = 103;

fn with_blocks(change: impl FnOnce(&mut Vec<u8>)) -> Sheet {
    plain().rehash_from(INITIAL_STATE, 1, |_| (), change)
}

/// The message has 165 bytes, and its last block says that it has this many.
fn with_length(bytes: u64) -> Sheet {
    with_blocks(|blocks| blocks[184..].copy_from_slice(&(8 * bytes).to_be_bytes()))
}

fn from_another_state() -> Sheet {
    plain().rehash_from([7; 8], 1, |_| (), |_| ())
}

fn of_shape(shape: Shape) -> Sheet {
    sheet(nothing_is_nothing(nothing(Shape::SMALLEST, &[]), nothing(shape, &[])))
}

/// Adds 1 to one half of these words of the last round, and of the digest that follows from them.
fn last_round(words: &[&str], half: u32) -> Sheet {
    let sheet = plain().keep("_carry", DIGEST - 2).keep("_carry", DIGEST - 5);
    let raise = |sheet: Sheet, &word: &&str| {
        let end = if word == "w" { DIGEST } else { DIGEST + 1 };
        sheet.add(&format!("hashes.{word}[3]"), DIGEST - 1..end, 1 << (16 * half))
    };
    words.iter().fold(sheet, raise).commit_to(1, DIGEST)
}

cheats! {
    alone;
    a_hash_that_has_no_start: BLOCK_ORDER.at(1) => from_another_state().put("hashes", 52, "starts=0");
    a_hash_that_never_reaches_its_digest: BLOCK_ORDER.at(2) =>
        plain().put("hashes", DIGEST, "is_digest=0").committing(1, [7; 32]);
    four_rounds_left_out: BLOCK_ORDER.at(3) => last_round(&["a"], 0).put("hashes", DIGEST - 2, "stage[15]=0");
    a_position_that_jumps: SAME_HASH.at(2) => plain().put("hashes", DIGEST, "position=0");
    a_header_that_comes_back: SAME_HASH.at(4) => plain().put("hashes", DIGEST, "in_header=1");
    a_salt_in_the_first_block: SAME_HASH.at(5) => plain().add("hashes.in_salt", 52..69, 1);
    a_salt_that_comes_back: SAME_HASH.at(6) => plain().put("hashes", 86, "in_salt=1");
    a_block_that_is_the_last_in_one_row: SAME_HASH.at(7) => plain().put("hashes", 54, "in_last=1");

    another_first_state: FIRST_STATE => from_another_state();
    a_wrong_low_half_of_w: SCHEDULE => last_round(&["w", "e", "a"], 0);
    a_wrong_high_half_of_w: SCHEDULE.at(1) => last_round(&["w", "e", "a"], 1);
    a_wrong_low_half_of_e: NEW_E => last_round(&["e", "a"], 0);
    a_wrong_high_half_of_e: NEW_E.at(1) => last_round(&["e", "a"], 1);
    a_wrong_low_half_of_a: NEW_A => last_round(&["a"], 0);
    a_wrong_high_half_of_a: NEW_A.at(1) => last_round(&["a"], 1);
    a_digest_that_is_not_the_last_sum: NEXT_STATE => plain().add("hashes.a[0]", DIGEST..DIGEST + 1, 1).commit_to(1, DIGEST);

    an_idle_row_that_supplies_the_last_byte: DATA_FIRST => plain()
        .rehash(1, |message| message.truncate(164))
        .put("hashes", 200, "side=1 position=164 is_open=1 is_data[0]=1");
    padding_within_the_salt: DATA_FIRST.at(1) => plain()
        .rehash_from(INITIAL_STATE, 1, |message| message[67] = 0x80, |blocks| blocks[191] -= 8)
        .put("hashes", 70, "is_data[3]=0")
        .add("hashes.length", 71..DIGEST + 1, -1);
    a_message_that_opens_again: DATA_FIRST.at(3) => plain().put("hashes", DIGEST, "is_open=1");
    padding_without_its_one: PADDING => with_blocks(|blocks| blocks[165] = 0);
    padding_that_holds_data: PADDING => with_blocks(|blocks| blocks[183] = 1);
    a_block_of_padding_too_many: LAST_BLOCK => with_blocks(|blocks| _ = blocks.splice(170..170, [0; 64]));
    a_wrong_length: LENGTH => with_length(166);
    a_length_counted_from_one: LENGTH.at(1) => with_length(166).add("hashes.length", 52..DIGEST + 1, 1);
    a_length_that_jumps: LENGTH.at(2) => with_length(166).add("hashes.length", 60..DIGEST + 1, 1);
    a_length_with_a_high_bit: LENGTH.at(3) => with_length(165 + (1 << 27));

    the_label_of_a_rules_text: LABEL => plain().rehash(1, |message| {
        message[..labels::TEXT_COMMITMENT.len()].copy_from_slice(labels::TEXT_COMMITMENT.as_bytes());
    });
    a_label_with_another_last_byte: LABEL => plain().rehash(1, |message| message[51] = 1);
    a_size_with_a_high_bit: SHAPE_FORM => plain().rehash(1, |message| message[55] = 0x80);
    fewer_classes_than_the_smallest_shape: SHAPE_FORM.at(1) => of_shape(shape(32, 2, 4));
    more_classes_than_nodes: SHAPE_FORM.at(2) => of_shape(shape(32, 64, 64));
    more_classes_than_ranges: SHAPE_FORM.at(3) => of_shape(shape(32, 8, 4));
}

/// The row after the last is the first, which belongs to another hash.
#[test]
fn a_hash_that_is_cut_off_by_the_end_of_its_table() {
    for lost in [1, 2, 17] {
        let sheet = plain().committing(1, [7; 32]).clear("hashes", DIGEST + 1 - lost..DIGEST + 1);
        let shift = HEIGHT - (DIGEST + 1 - lost);
        let moved =
            (52..DIGEST + 1 - lost).fold(sheet, |sheet, row| sheet.swap("hashes", [row, row + shift]));
        assert!(moved.failures().iter().any(|check| check.name == BLOCK_ORDER.name), "{lost}");
    }
}
