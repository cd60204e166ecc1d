//! The `regex` crate, through its own parser. On bytes it is `regex::bytes`, with Unicode off unless asked for.
//!
//! The crate's next stage is not used: it factors alternatives, and folds a range one character at a time.

mod class;
mod error;

use regex_syntax::ast::{self, AssertionKind, Ast, Flag, GroupKind, RepetitionKind, RepetitionRange, Span};

use super::tables::Shorthands;
use super::{Dialect, warn_of_delimiters};
use crate::pattern::cases::CaseRule;
use crate::pattern::points::Points;
use crate::pattern::refusal::Cause;
use crate::pattern::syntax::{
    Assertion, Count, Flags, Folding, Greed, Group, Lines, Lookbehind, Result, Scanner, Side, TableFolding,
};
use crate::pattern::{ReadError, SyntaxErrorKind as Kind};

pub const DIALECT: Dialect = Dialect {
    read,
    folding,
    lookbehind: Lookbehind::Any,
    empty_round_ends_count: false,
    has_bytes: true,
    splits_characters: false,
};

const NODES_PER_BRACKET: u64 = 6;
const UNICODE_BOUNDARY: Cause =
    Cause::Other("a Unicode word boundary on bytes is not supported: write (?-u:\\b)", Kind::WordBoundary);

fn folding(scan: &Scanner) -> Folding {
    let rule = if scan.flags.unicode { CaseRule::Simple } else { CaseRule::Ascii };
    Folding { rule, tables: TableFolding::BeforeNegation }
}

fn shorthands(scan: &Scanner) -> Shorthands {
    if scan.flags.unicode { Shorthands::UNICODE } else { Shorthands::ASCII }
}

fn read(scan: &mut Scanner) -> Result {
    warn_of_delimiters(scan);
    scan.flags.unicode = !scan.is_bytes() || scan.source.options.unicode;
    let pattern = scan.source.pattern;
    // The parser keeps names in a sorted list, which takes quadratic time.
    let names = (pattern.matches("?<").count() + pattern.matches("?P<").count()) as u64;
    scan.admit(names * names / 256)?;
    // It also holds over a kilobyte for each open group or class, and checks their nesting only at its end.
    scan.admit(NODES_PER_BRACKET * pattern.matches(['(', '[']).count() as u64)?;
    let ast = ast::parse::Parser::new().parse(pattern).or_else(|error| error::refuse(scan, &error))?;
    ast::visit(&ast, Reader { scan, operands: Vec::new() })
}

struct Reader<'s, 'a> {
    scan: &'s mut Scanner<'a>,
    /// The members so far of each open class, and of each side of an open set operation.
    operands: Vec<Points>,
}

fn start(span: &Span) -> usize {
    span.start.offset
}

fn with_flags(mut flags: Flags, changes: &ast::Flags) -> Flags {
    let switches = [
        (Flag::CaseInsensitive, &mut flags.ignore_case),
        (Flag::MultiLine, &mut flags.multi_line),
        (Flag::DotMatchesNewLine, &mut flags.dot_all),
        (Flag::SwapGreed, &mut flags.ungreedy),
        (Flag::Unicode, &mut flags.unicode),
        (Flag::CRLF, &mut flags.crlf),
    ];
    for (flag, value) in switches {
        *value = changes.flag_state(flag).unwrap_or(*value);
    }
    flags
}

fn count(repetition: &ast::Repetition) -> Count {
    let (min, max) = match repetition.op.kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
        RepetitionKind::Range(RepetitionRange::AtLeast(min)) => (min, None),
        RepetitionKind::Range(RepetitionRange::Bounded(min, max)) => (min, Some(max)),
    };
    Count { min, max }
}

fn assertion(scan: &mut Scanner, written: &ast::Assertion) -> Result {
    let word = shorthands(scan).word;
    let lines = if scan.flags.crlf { Lines::Crlf } else { Lines::NEWLINE };
    let assertion = match written.kind {
        AssertionKind::StartLine if scan.flags.multi_line => Assertion::Line(Side::Start, lines),
        AssertionKind::EndLine if scan.flags.multi_line => Assertion::Line(Side::End, lines),
        AssertionKind::StartLine | AssertionKind::StartText => Assertion::Text(Side::Start),
        AssertionKind::EndLine | AssertionKind::EndText => Assertion::Text(Side::End),
        _ if scan.is_bytes() && scan.flags.unicode => {
            return scan.refuse(start(&written.span), UNICODE_BOUNDARY);
        }
        AssertionKind::WordBoundary => Assertion::Boundary { word },
        AssertionKind::NotWordBoundary => Assertion::NoBoundary { word },
        AssertionKind::WordBoundaryStart | AssertionKind::WordBoundaryStartAngle => {
            Assertion::Word { side: Side::Start, word }
        }
        AssertionKind::WordBoundaryEnd | AssertionKind::WordBoundaryEndAngle => {
            Assertion::Word { side: Side::End, word }
        }
        AssertionKind::WordBoundaryStartHalf => Assertion::HalfWord { side: Side::Start, word },
        AssertionKind::WordBoundaryEndHalf => Assertion::HalfWord { side: Side::End, word },
    };
    scan.assertion(start(&written.span), assertion)
}

impl ast::Visitor for Reader<'_, '_> {
    type Output = ();
    type Err = ReadError;

    fn visit_pre(&mut self, ast: &Ast) -> Result {
        match ast {
            Ast::Group(group) => {
                let flags = match &group.kind {
                    GroupKind::NonCapturing(changes) => with_flags(self.scan.flags, changes),
                    _ => self.scan.flags,
                };
                self.scan.open(start(&group.span), Group::Plain, flags)?;
            }
            Ast::ClassBracketed(_) => self.operands.push(Points::new()),
            _ => {}
        }
        Ok(())
    }

    fn visit_alternation_in(&mut self) -> Result {
        self.scan.bar()
    }

    fn visit_post(&mut self, ast: &Ast) -> Result {
        let at = start(ast.span());
        match ast {
            Ast::Empty(_) | Ast::Concat(_) | Ast::Alternation(_) => Ok(()),
            Ast::Flags(set) => {
                self.scan.flags = with_flags(self.scan.flags, &set.flags);
                Ok(())
            }
            Ast::Group(_) => self.scan.close(at),
            Ast::Repetition(repetition) => {
                let greed = if repetition.greedy { Greed::Unmarked } else { Greed::Lazy };
                self.scan.repeat(start(&repetition.op.span), count(repetition), greed)
            }
            Ast::Assertion(written) => assertion(self.scan, written),
            Ast::Literal(literal) => self.literal(literal),
            Ast::Dot(_) => self.dot(at),
            Ast::ClassPerl(shorthand) => self.shorthand(shorthand).and_then(|member| self.member(at, member)),
            Ast::ClassUnicode(property) => self.property(property).and_then(|member| self.member(at, member)),
            Ast::ClassBracketed(class) => self.end_class(class).and_then(|points| self.set(at, &points)),
        }
    }

    fn visit_class_set_item_pre(&mut self, item: &ast::ClassSetItem) -> Result {
        if let ast::ClassSetItem::Bracketed(_) = item {
            self.operands.push(Points::new());
        }
        Ok(())
    }

    fn visit_class_set_item_post(&mut self, item: &ast::ClassSetItem) -> Result {
        self.class_item(item)
    }

    fn visit_class_set_binary_op_pre(&mut self, _: &ast::ClassSetBinaryOp) -> Result {
        self.operands.push(Points::new());
        Ok(())
    }

    fn visit_class_set_binary_op_in(&mut self, _: &ast::ClassSetBinaryOp) -> Result {
        self.operands.push(Points::new());
        Ok(())
    }

    fn visit_class_set_binary_op_post(&mut self, operation: &ast::ClassSetBinaryOp) -> Result {
        self.operation(operation.kind)
    }

    fn finish(self) -> Result {
        Ok(())
    }
}
