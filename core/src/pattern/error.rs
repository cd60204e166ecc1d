//! Why a pattern was refused, and what was read in one of several ways. No message quotes the pattern.

use crate::limits::LimitExceeded;

/// A coarser form of [`ReadError`](super::ReadError), which [`PrepareError`](crate::PrepareError) holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PatternError {
    /// The pattern is malformed, or uses a feature that cannot be read.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// The pattern is too large for the limits.
    #[error(transparent)]
    Limit(#[from] LimitExceeded),
}

/// What is wrong with a pattern, and where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind} (column {column})")]
pub struct SyntaxError {
    /// Counts characters from the start of the pattern, from 1.
    pub column: usize,
    /// What is wrong.
    pub kind: SyntaxErrorKind,
}

/// The kinds of fault that a pattern can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each variant has a message")]
pub enum SyntaxErrorKind {
    #[error("lookahead is not supported")]
    Lookahead,
    #[error("lookbehind is not supported")]
    Lookbehind,
    #[error("a backreference is not supported")]
    Backreference,
    #[error("a word boundary is not supported")]
    WordBoundary,
    #[error("a multi-line anchor, ^ or $ under the m flag, is not supported")]
    MultiLineAnchor,
    #[error("the previous-match anchor \\G is not supported")]
    PreviousMatchAnchor,
    #[error("a possessive repetition is not supported")]
    Possessive,
    #[error("an atomic group is not supported")]
    AtomicGroup,
    #[error("the line break \\R is atomic, and atomic forms are not supported")]
    AtomicLineBreak,
    #[error("the grapheme cluster \\X is atomic, and atomic forms are not supported")]
    Grapheme,
    #[error("the single code unit \\C is not supported")]
    CodeUnit,
    #[error("recursion and subroutine calls are not supported")]
    Recursion,
    #[error("a conditional group is not supported")]
    Conditional,
    #[error("a callout is not supported")]
    Callout,
    #[error("a control verb or setting, (*NAME), is not supported")]
    Verb,
    #[error("a character name, \\N{{NAME}}, is not supported: write the character or \\x{{HEX}}")]
    CharacterName,
    #[error("the locale flag L is not supported")]
    LocaleFlag,
    #[error("this flag or kind of group is unknown")]
    UnknownFlag,
    #[error("a group name must be letters, digits or underscores, and be closed")]
    GroupName,
    #[error("this group is never closed")]
    UnclosedGroup,
    #[error("this parenthesis closes no group")]
    UnopenedGroup,
    #[error("this comment group is never closed")]
    UnclosedComment,
    #[error("this character class is never closed")]
    UnclosedClass,
    #[error("this character range ends before it starts")]
    ReversedRange,
    #[error("this POSIX class is unknown")]
    UnknownPosixClass,
    #[error("this Unicode property is unknown or not closed")]
    UnknownProperty,
    #[error("this repetition has nothing to repeat")]
    NothingToRepeat,
    #[error("this repetition's minimum is above its maximum")]
    ReversedCount,
    #[error("the pattern ends in the middle of an escape")]
    TrailingBackslash,
    #[error("this escape is unknown")]
    UnknownEscape,
    #[error("this escape has no meaning inside a character class")]
    EscapeInClass,
    #[error("this escape lacks its digits or its closing brace")]
    EscapeDigits,
    #[error("this escape is above U+10FFFF, the last code point")]
    CodePoint,
    #[error("the pattern is malformed")]
    Malformed,
}

/// A spelling that engines read in different ways, and the reading taken here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind} (column {column})")]
pub struct Warning {
    /// Counts characters from the start of the pattern, from 1.
    pub column: usize,
    /// Which spelling it is.
    pub kind: WarningKind,
}

/// The spellings that engines read in different ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[allow(missing_docs, reason = "each variant has a message")]
pub enum WarningKind {
    #[error("the slashes and flags of /.../flags are read as literal characters, not as delimiters")]
    Delimiters,
    #[error("&& in a class is read as ampersands; Rust reads an intersection")]
    ClassIntersection,
    #[error("-- in a class is read as a dash or part of a range; Rust reads a difference")]
    ClassDifference,
    #[error("~~ in a class is read as tildes; Rust reads a symmetric difference")]
    ClassSymmetricDifference,
    #[error("[ in a class is read as a literal bracket; Rust reads a nested class")]
    NestedClass,
    #[error("] at the start of a class is read as a literal bracket; JavaScript closes the class there")]
    LeadingBracket,
    #[error(
        "a range after a shorthand and a dash, as in [\\w-a-z], is read as a range; JavaScript reads single characters"
    )]
    RangeAfterShorthand,
    #[error("white space and # in a class are kept under the x flag; Rust skips them")]
    VerboseClass,
    #[error("white space beyond ASCII is kept under the x flag; Rust skips it")]
    VerboseUnicodeSpace,
    #[error("{{,n}} is read as {{0,n}}, and {{,}} as *; JavaScript and Go read literal text")]
    MissingMinimum,
    #[error(
        "a count with spaces in its braces is read as literal text; Rust and recent PCRE read a repetition"
    )]
    SpacedCount,
    #[error("a count with a leading zero is read as a repetition; Go reads literal text")]
    ZeroLedCount,
    #[error("a ? set apart from its repetition is read as the lazy mark; Rust may read a second repetition")]
    DetachedLazy,
    #[error("\\Z is read as the end of the text; PCRE also matches before a final newline")]
    EndAnchor,
    #[error("\\v is read as the vertical tab; PCRE reads any vertical white space")]
    VerticalTab,
    #[error("\\< and \\> are read as literal characters; Rust reads word boundaries")]
    AngleEscape,
    #[error("\\x with one digit is read as a character code; JavaScript reads literal text")]
    ShortHex,
    #[error("an octal escape above \\377 is read as one character; JavaScript reads two")]
    LongOctal,
    #[error("a surrogate pair of \\u escapes is read as one character; Python reads two surrogates")]
    SurrogatePair,
    #[error("a lone surrogate is no character and matches nothing; JavaScript matches half of a character")]
    LoneSurrogate,
    #[error("\\p{{...}} under the i flag is read with case folding; some versions of PCRE do not fold it")]
    FoldedProperty,
}
