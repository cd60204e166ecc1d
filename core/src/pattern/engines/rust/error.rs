//! Names for the errors of the crate's parser, whose own messages quote the pattern.

use regex_syntax::ast::{Error, ErrorKind};

use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{Cursor, Opener, Result, Scanner};

pub fn refuse<T>(scan: &Scanner, error: &Error) -> Result<T> {
    let (pattern, at) = (scan.source.pattern, error.span().start.offset);
    // A form that the crate lacks fails at its parenthesis, or within two characters of it.
    let may_be_form = matches!(
        error.kind(),
        ErrorKind::UnsupportedLookAround | ErrorKind::FlagUnrecognized | ErrorKind::RepetitionMissing
    );
    for open in (at.saturating_sub(2)..=at).rev().filter(|_| may_be_form) {
        let after = pattern.get(open..).and_then(|rest| rest.strip_prefix('('));
        if let Some(opener) = after.and_then(|after| Opener::at(Cursor::new(after))) {
            return opener.reject(scan, open);
        }
    }
    scan.refuse(at, cause(error.kind()))
}

fn cause(kind: &ErrorKind) -> Cause {
    let (feature, nearest) = match kind {
        ErrorKind::UnsupportedLookAround => ("lookahead or lookbehind", Kind::Lookahead),
        ErrorKind::UnsupportedBackreference => ("a backreference or an octal escape", Kind::Backreference),
        ErrorKind::ClassRangeLiteral => ("a range with a set, such as \\d, at one end", Kind::ReversedRange),
        ErrorKind::GroupNameDuplicate { .. } => ("two groups of one name", Kind::GroupName),
        ErrorKind::NestLimitExceeded(_) => ("nesting more than 250 deep", Kind::Malformed),
        ErrorKind::EscapeHexInvalid => ("a surrogate, or an escape above U+10FFFF", Kind::CodePoint),
        ErrorKind::FlagDanglingNegation
        | ErrorKind::FlagDuplicate { .. }
        | ErrorKind::FlagRepeatedNegation { .. } => {
            ("a flag or a dash given twice, or a dash with no flag", Kind::UnknownFlag)
        }
        ErrorKind::DecimalEmpty
        | ErrorKind::DecimalInvalid
        | ErrorKind::RepetitionCountDecimalEmpty
        | ErrorKind::RepetitionCountUnclosed => {
            ("a brace that starts no valid count: write \\{", Kind::Malformed)
        }
        ErrorKind::SpecialWordBoundaryUnclosed
        | ErrorKind::SpecialWordBoundaryUnrecognized
        | ErrorKind::SpecialWordOrRepetitionUnexpectedEof => ("this kind of \\b{...}", Kind::WordBoundary),
        _ => return shared_kind(kind).into(),
    };
    Cause::Rejected(feature, nearest)
}

fn shared_kind(kind: &ErrorKind) -> Kind {
    match kind {
        ErrorKind::ClassEscapeInvalid => Kind::EscapeInClass,
        ErrorKind::ClassRangeInvalid => Kind::ReversedRange,
        ErrorKind::ClassUnclosed => Kind::UnclosedClass,
        ErrorKind::EscapeHexEmpty | ErrorKind::EscapeHexInvalidDigit => Kind::EscapeDigits,
        ErrorKind::EscapeUnexpectedEof => Kind::TrailingBackslash,
        ErrorKind::EscapeUnrecognized => Kind::UnknownEscape,
        ErrorKind::FlagUnrecognized => Kind::UnknownFlag,
        ErrorKind::FlagUnexpectedEof | ErrorKind::GroupUnclosed => Kind::UnclosedGroup,
        ErrorKind::GroupNameEmpty | ErrorKind::GroupNameInvalid | ErrorKind::GroupNameUnexpectedEof => {
            Kind::GroupName
        }
        ErrorKind::GroupUnopened => Kind::UnopenedGroup,
        ErrorKind::RepetitionCountInvalid => Kind::ReversedCount,
        ErrorKind::RepetitionMissing => Kind::NothingToRepeat,
        ErrorKind::UnicodeClassInvalid => Kind::UnknownProperty,
        _ => Kind::Malformed,
    }
}
