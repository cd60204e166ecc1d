//! Classes under the `v` flag: nested, with intersection and difference.

use super::escape;
use crate::pattern::SyntaxErrorKind as Kind;
use crate::pattern::points::{self, Points};
use crate::pattern::syntax::{Member, Result, Scanner};
use crate::pattern::tree::normalized;

/// What can be escaped here beyond the usual.
const PUNCTUATION: &str = "&-!#%,:;<=>@`~";
const MUST_BE_ESCAPED: &str = "()[]{}/-|";
const NEVER_DOUBLED: &str = "&!#$%*+,.:;<=>?@^`~";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Union,
    Intersection,
    Difference,
}

struct OpenClass {
    at: usize,
    negated: bool,
    /// `None` before the first operand. A union is normalized only when the class ends.
    points: Option<Points>,
    /// The class's one operator, once that is known.
    operator: Option<Operator>,
}

impl OpenClass {
    fn new(scan: &mut Scanner, at: usize) -> Self {
        Self { at, negated: scan.cursor.eat("^"), points: None, operator: None }
    }

    /// Reads the operator before the next operand, if there is to be one.
    fn read_operator(&mut self, scan: &mut Scanner) -> Result {
        let at = scan.cursor.offset();
        let operator = match () {
            _ if self.points.is_none() => return Ok(()),
            _ if !scan.cursor.rest().starts_with("&&&") && scan.cursor.eat("&&") => Operator::Intersection,
            _ if scan.cursor.eat("--") => Operator::Difference,
            _ => Operator::Union,
        };
        self.use_operator(scan, at, operator)
    }

    fn use_operator(&mut self, scan: &Scanner, at: usize, operator: Operator) -> Result {
        if *self.operator.get_or_insert(operator) != operator {
            return scan.reject(at, "two kinds of set operation in one class: nest them", Kind::Malformed);
        }
        Ok(())
    }

    fn add(&mut self, scan: &mut Scanner, operand: Points) -> Result {
        let Some(points) = &mut self.points else {
            self.points = Some(operand);
            return Ok(());
        };
        *points = match self.operator {
            Some(Operator::Intersection) => points::intersection(points, &operand),
            Some(Operator::Difference) => points::difference(points, &operand),
            _ => {
                points.extend(operand);
                return Ok(());
            }
        };
        scan.count_ranges(points)
    }

    fn finish(self, scan: &mut Scanner) -> Result<Points> {
        let points = normalized(self.points.unwrap_or_default());
        scan.count_ranges(&points)?;
        Ok(if self.negated { points::complement(&points) } else { points })
    }
}

pub fn read(scan: &mut Scanner, open: usize) -> Result {
    let mut outer: Vec<OpenClass> = Vec::new();
    let mut class = OpenClass::new(scan, open);
    loop {
        if scan.cursor.eat("]") {
            let points = class.finish(scan)?;
            let Some(parent) = outer.pop() else { return scan.set(open, &points) };
            class = parent;
            class.add(scan, points)?;
            continue;
        }
        if scan.cursor.peek().is_none() {
            return scan.refuse(class.at, Kind::UnclosedClass);
        }
        class.read_operator(scan)?;
        let at = scan.cursor.offset();
        let operand = if scan.cursor.eat("[") {
            outer.push(std::mem::replace(&mut class, OpenClass::new(scan, at)));
            scan.admit_nesting(outer.len())?;
            continue;
        } else if scan.cursor.eat(r"\q{") {
            strings(scan, at)?
        } else {
            let member = member_or_range(scan, at, &mut class)?;
            scan.points_of(member)?
        };
        class.add(scan, operand)?;
    }
}

fn member_or_range(scan: &mut Scanner, at: usize, class: &mut OpenClass) -> Result<Member> {
    let first = member(scan)?;
    if scan.cursor.rest().starts_with("--") || !scan.cursor.eat("-") {
        return Ok(first);
    }
    class.use_operator(scan, at, Operator::Union)?;
    match (first, member(scan)?) {
        (Member::Code(first), Member::Code(last)) if first <= last => Ok(Member::Range(first, last)),
        (Member::Code(_), Member::Code(_)) => scan.refuse(at, Kind::ReversedRange),
        _ => scan.reject(at, "a range with a set, such as \\d, at one end", Kind::ReversedRange),
    }
}

fn member(scan: &mut Scanner) -> Result<Member> {
    let at = scan.cursor.offset();
    match scan.cursor.next() {
        None => scan.refuse(at, Kind::UnclosedClass),
        Some('\\') => escape::in_unicode_class(scan, at, PUNCTUATION),
        Some(c)
            if MUST_BE_ESCAPED.contains(c) || NEVER_DOUBLED.contains(c) && scan.cursor.peek() == Some(c) =>
        {
            scan.reject(at, "this punctuation unescaped in a class under the v flag", Kind::Malformed)
        }
        Some(character) => Ok(character.into()),
    }
}

/// Reads what follows `\q{`, as long as each string is one character.
fn strings(scan: &mut Scanner, at: usize) -> Result<Points> {
    let mut points = Vec::new();
    loop {
        if scan.cursor.rest().starts_with(['|', '}']) {
            return scan.refuse(at, escape::STRINGS);
        }
        let member @ Member::Code(_) = member(scan)? else { return scan.refuse(at, Kind::UnknownEscape) };
        points.extend(scan.points_of(member)?);
        if scan.cursor.eat("}") {
            return Ok(normalized(points));
        }
        if !scan.cursor.eat("|") {
            return scan.refuse(at, escape::STRINGS);
        }
    }
}
