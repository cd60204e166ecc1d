//! Everything that matches one character or, without the `u` flag, one byte.

use regex_syntax::ast::{self, ClassPerlKind, ClassSetBinaryOpKind, ClassSetItem, ClassUnicodeKind};

use super::{Reader, shorthands, start};
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::points::{self, Points};
use crate::pattern::syntax::{Member, Result};
use crate::pattern::tree::{Span, normalized};

const ABOVE_ASCII: Span = (0x80, 0x100);

impl Reader<'_, '_> {
    pub(super) fn literal(&mut self, literal: &ast::Literal) -> Result {
        let at = start(&literal.span);
        if self.scan.flags.unicode || literal.c.is_ascii() || literal.byte().is_some() {
            return self.member(at, literal.c.into());
        }
        let code = u32::from(literal.c);
        if self.scan.is_bytes() {
            self.scan.encoded_set(&[(code, code + 1)])
        } else {
            self.scan.set(at, &[(code, code + 1)])
        }
    }

    pub(super) fn dot(&mut self, at: usize) -> Result {
        let line_ends: &[Span] = match (self.scan.flags.dot_all, self.scan.flags.crlf) {
            (true, _) => &[],
            (false, false) => &[(0x0A, 0x0B)],
            (false, true) => &[(0x0A, 0x0B), (0x0D, 0x0E)],
        };
        self.set(at, &points::complement(line_ends))
    }

    pub(super) fn member(&mut self, at: usize, member: Member) -> Result {
        if self.scan.flags.unicode != self.scan.is_bytes() {
            return self.scan.member(at, member);
        }
        let points = self.scan.points_of(member)?;
        self.set(at, &points)
    }

    pub(super) fn set(&mut self, at: usize, points: &[Span]) -> Result {
        self.check_utf8(at, points)?;
        if self.scan.flags.unicode && self.scan.is_bytes() {
            self.scan.encoded_set(points)
        } else {
            self.scan.set(at, points)
        }
    }

    fn check_utf8(&self, at: usize, points: &[Span]) -> Result {
        if self.scan.flags.unicode
            || self.scan.is_bytes()
            || points::intersection(points, &[ABOVE_ASCII]).is_empty()
        {
            return Ok(());
        }
        self.scan.reject(at, "matching a byte above \\x7F unless the texts are bytes", Kind::CodeUnit)
    }

    pub(super) fn shorthand(&mut self, shorthand: &ast::ClassPerl) -> Result<Member> {
        let tables = shorthands(self.scan);
        let table = match shorthand.kind {
            ClassPerlKind::Digit => tables.digit,
            ClassPerlKind::Space => tables.space,
            ClassPerlKind::Word => tables.word,
        };
        self.scan.table(start(&shorthand.span), table, shorthand.negated)
    }

    pub(super) fn property(&mut self, property: &ast::ClassUnicode) -> Result<Member> {
        let at = start(&property.span);
        if !self.scan.flags.unicode {
            return self.scan.reject(at, "a Unicode property without the u flag", Kind::UnknownProperty);
        }
        let table = match &property.kind {
            ClassUnicodeKind::OneLetter(letter) => format!(r"\p{letter}"),
            ClassUnicodeKind::Named(name) => format!(r"\p{{{name}}}"),
            ClassUnicodeKind::NamedValue { name, value, .. } => format!(r"\p{{{name}:{value}}}"),
        };
        self.scan.table(at, &table, property.is_negated())
    }

    fn code(&self, literal: &ast::Literal) -> Result<u32> {
        if self.scan.flags.unicode || literal.c.is_ascii() || literal.byte().is_some() && self.scan.is_bytes()
        {
            return Ok(literal.c.into());
        }
        self.scan.reject(
            start(&literal.span),
            "a character beyond ASCII in a class without the u flag",
            Kind::CodePoint,
        )
    }

    pub(super) fn class_item(&mut self, item: &ClassSetItem) -> Result {
        let at = start(item.span());
        let member = match item {
            ClassSetItem::Empty(_) | ClassSetItem::Union(_) => return Ok(()),
            ClassSetItem::Bracketed(class) => {
                let points = self.end_class(class)?;
                self.add(points);
                return Ok(());
            }
            ClassSetItem::Literal(literal) => Member::Code(self.code(literal)?),
            ClassSetItem::Range(range) => Member::Range(self.code(&range.start)?, self.code(&range.end)?),
            ClassSetItem::Perl(shorthand) => self.shorthand(shorthand)?,
            ClassSetItem::Unicode(property) => self.property(property)?,
            ClassSetItem::Ascii(posix) => {
                let written = &self.scan.source.pattern[at..posix.span.end.offset];
                self.scan.table(at, &format!("[{}]", written.replace('^', "")), posix.negated)?
            }
        };
        let points = self.scan.points_of(member)?;
        // Characters and ranges are checked only as part of their class.
        if let Member::Table { .. } = member {
            self.check_utf8(at, &points)?;
        }
        self.add(points);
        Ok(())
    }

    pub(super) fn operation(&mut self, kind: ClassSetBinaryOpKind) -> Result {
        let (right, left) = (self.take_operand()?, self.take_operand()?);
        self.add(match kind {
            ClassSetBinaryOpKind::Intersection => points::intersection(&left, &right),
            ClassSetBinaryOpKind::Difference => points::difference(&left, &right),
            ClassSetBinaryOpKind::SymmetricDifference => {
                points::union(&points::difference(&left, &right), &points::difference(&right, &left))
            }
        });
        Ok(())
    }

    pub(super) fn end_class(&mut self, class: &ast::ClassBracketed) -> Result<Points> {
        let members = self.take_operand()?;
        let points = if class.negated { points::complement(&members) } else { members };
        self.check_utf8(start(&class.span), &points)?;
        Ok(points)
    }

    fn add(&mut self, points: Points) {
        if let Some(operand) = self.operands.last_mut() {
            operand.extend(points);
        }
    }

    fn take_operand(&mut self) -> Result<Points> {
        let points = normalized(self.operands.pop().unwrap_or_default());
        self.scan.count_ranges(&points)?;
        Ok(points)
    }
}
