//! The labels of the circuit's assertions, each saying what must hold. Protocol 1 has most of the same.

use crate::zk::Check;

pub const FACTS: Check = Check::new("a row read is in the tables");
pub const COLUMNS: Check = Check::new("an interval has its letter's column");
pub const BOUNDARIES: Check = Check::new("the table changes exactly at each class's boundaries");

pub const COMMITMENT: Check = Check::new("the rows hash to the commitment");
pub const NODE_CHILD_EARLIER: Check = Check::new("a committed node's child comes before it");
pub const CLASS_IN_RANGE: Check = Check::new("a committed node's class is of its own side");
pub const NODE_HAS_ONE_CHILD: Check = Check::new("a committed star or class has no second child");
pub const LIVE_FIRST: Check = Check::new("live ranges come first");
pub const DEAD_IS_ZERO: Check = Check::new("a padding range is zero");
pub const RANGE_NOT_EMPTY: Check = Check::new("a range starts before it ends");
pub const RANGES_SORTED: Check = Check::new("ranges are sorted and apart");

pub const MEMBER_KIND: Check = Check::new("a member has no union or star");
pub const MEMBER_NOT_EMPTY: Check = Check::new("a member has no empty language");
pub const MEMBER_CLASS_LIVE: Check = Check::new("a member's class has a range");
pub const MEMBER_ONE_RANGE: Check = Check::new("a member's class k has range k");
pub const MEMBER_ONE_CHARACTER: Check = Check::new("a member's range is one character");

pub const LETTERS_FIRST: Check = Check::new("the letters below n come first");
pub const SPARE_COLUMN_ZERO: Check = Check::new("a column from n up is zero");
pub const INTERVALS_SORTED: Check = Check::new("intervals are sorted");
pub const COLUMN_WAS_GIVEN: Check = Check::new("an interval does not vouch for its own column");
pub const RUN_END: Check = Check::new("a cell's run ends where its class changes");

pub const ONE_KIND: Check = Check::new("a term has one kind");
pub const TERM_CHILD_EARLIER: Check = Check::new("a term's child comes before it");
pub const TERM_HAS_ONE_CHILD: Check = Check::new("a unary term has no second child");
pub const NO_LETTER: Check = Check::new("only a derivative has a letter");
pub const TAIL_EARLIER: Check = Check::new("a string's tail comes before it");

pub const ONE_RULE: Check = Check::new("a step has one rule");
pub const PREMISE_EARLIER: Check = Check::new("a premise is an earlier step");
pub const COVERS_START: Check = Check::new("a premise's letters start by the conclusion's");
pub const COVERS_END: Check = Check::new("a premise's letters reach the conclusion's end");
pub const NEXT_LETTER: Check = Check::new("a step moves on by one letter");

pub const WALKS_ON_ROWS: Check = Check::new("a walk does not vouch for its own rows");
pub const NO_RESTART: Check = Check::new("a walk that has ended stays ended");
pub const STRING_CONTINUES: Check = Check::new("a walk follows its string");
pub const STRING_ENDS: Check = Check::new("a walk ends where its string does");
pub const CONTINUES: Check = Check::new("a walk's second row follows on from the last");
pub const ARRIVES: Check = Check::new("a walk arrives where it is said to");
