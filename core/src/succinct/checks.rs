//! The labels of the tables' checks, each saying what must hold. Those that the circuit has too come from there.

pub use crate::circuit::checks::{
    BOUNDARIES, CLASS_IN_RANGE, COMMITMENT, DEAD_IS_ZERO, FACTS, INTERVALS_SORTED, LIVE_FIRST,
    NODE_CHILD_EARLIER, NODE_HAS_ONE_CHILD, ONE_KIND, ONE_RULE, PREMISE_EARLIER, RANGE_NOT_EMPTY,
    RANGES_SORTED, TERM_CHILD_EARLIER, TERM_HAS_ONE_CHILD,
};
use crate::zk::Check;

pub const SMALL_NUMBER: Check = Check::new("a number is below the height of the table of steps");
pub const ROWS_COUNTED: Check = Check::new("the steps are numbered from 0");

pub const CLAIMS_COUNTED: Check = Check::new("the claims are numbered from 0, in the first rows");
pub const GOAL: Check = Check::new("a claim has the goal, and the successor, that the verifier names");
pub const BOTH_SIDES: Check = Check::new("a claim has one body for each side, placed apart");
pub const CONTRADICTION: Check = Check::new("a claim's steps reach a contradiction");

pub const BLOCK_ORDER: Check = Check::new("a hash goes through its rounds in order, and ends in a digest");
pub const SAME_HASH: Check = Check::new("the rows of a hash agree on its side, and on how far it has come");
pub const FIRST_STATE: Check = Check::new("a hash starts from the state that SHA-256 starts from");
pub const SCHEDULE: Check = Check::new("a word of the schedule is the sum of its parts");
pub const NEW_E: Check = Check::new("a round's e is the sum of its parts");
pub const NEW_A: Check = Check::new("a round's a is the sum of its parts");
pub const NEXT_STATE: Check = Check::new("a block's result is added to the state that it started from");
pub const DATA_FIRST: Check = Check::new("a message's bytes come before its padding");
pub const PADDING: Check = Check::new("a message is padded with a one and then zeros");
pub const LAST_BLOCK: Check = Check::new("a hash ends with the first block that has room for the length");
pub const LENGTH: Check = Check::new("the last block ends in the message's length");
pub const LABEL: Check = Check::new("a hash starts with the label of a pattern's commitment");
pub const SHAPE_FORM: Check = Check::new("a header holds a well-formed shape");

pub const SHAPE: Check = Check::new("a body has the shape that its header names");
pub const BYTES: Check = Check::new("a body is read from exactly the bytes that were hashed");
pub const BODY_ORDER: Check = Check::new("a body has a root, then all its nodes, then all its ranges");
pub const SAME_BODY: Check = Check::new("the rows of a body agree on its side, and count up");
pub const READS_ON: Check = Check::new("a row is read from where the last one ended");
pub const IDLE_READER: Check = Check::new("a row that belongs to no body takes no byte");
pub const BYTES_IN_ORDER: Check = Check::new("a field takes its bytes in order");
pub const FIELD_WIDTH: Check = Check::new("a field takes as many bits as its width");
pub const FIELD_VALUE: Check = Check::new("a field and the bits left over are the bits that were read");
pub const FIELD_FITS: Check = Check::new("the first field of a row fits its width");
pub const FILL_IS_ZERO: Check = Check::new("a body's last byte is filled with zeros");
pub const ROOT_IN_SIDE: Check = Check::new("a root is one of its side's nodes");
pub const SAME_CLASS: Check = Check::new("a range that starts no class has the class of the one before it");

pub const SEGMENT: Check = Check::new("a row in use starts a segment, or follows a row in use");
pub const SAME_SEGMENT: Check = Check::new("the rows of a segment agree on what they belong to");

pub const UNION_OF_SIDES: Check = Check::new("a claim's terms start once, with the union of its sides");
pub const TERMS_COUNTED: Check = Check::new("a claim's terms are numbered in order");

pub const ONE_ALPHABET: Check = Check::new("a claim has one list of intervals");
pub const INTERVALS_COUNTED: Check = Check::new("intervals are numbered by their letter, and within it");
pub const PARTITION: Check = Check::new("the intervals cover each character once");

pub const ONE_WALK: Check = Check::new("each class that has ranges is walked once");
pub const WALK_ORDER: Check =
    Check::new("a walk goes up through the letters from 0, and leaves none half done");
pub const VISIT_IN_WALK: Check = Check::new("a row that visits an interval is part of a walk");
pub const HELD_INTERVAL: Check = Check::new("a class holds the intervals of the letters that it holds");
pub const RUN_START: Check = Check::new("a run of letters starts where its class changes");
pub const LETTER_COUNT: Check = Check::new("a walk ends at its claim's number of letters");

pub const CONTEXT: Check = Check::new("a step has its claim's goal and number of letters");
pub const LETTER_IN_RANGE: Check = Check::new("a conclusion's letters are small numbers");
