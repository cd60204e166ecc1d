//! Lowers a tree by plain rules. Nothing is factored or merged: that reasoning belongs in the proof.

use super::anchors::Term;
use super::builder::Builder;
use super::points::{self, SURROGATES};
use super::tree::{Part, PartId, Tree, Units};
use super::{Regex, assertions, measure};
use crate::limits::{Budget, LimitExceeded};

pub fn lower(tree: &Tree, units: Units, search: bool, budget: &Budget) -> Result<Regex, LimitExceeded> {
    if !tree.parts().iter().all(|part| is_plain(tree, part, units)) {
        return assertions::eliminate(tree, units, search, budget);
    }
    let limits = budget.limits();
    measure::admit(tree, limits)?;
    let mut builder = Builder::new(limits);
    let mut terms: Vec<Term> = Vec::with_capacity(tree.parts().len());
    for part in tree.parts() {
        terms.push(match part {
            Part::Blank => Term::BLANK,
            Part::Start => Term::START,
            Part::End => Term::END,
            Part::Set(set) => Term::plain(builder.class(points::class(tree.set(*set)))),
            Part::Sequence(parts) => nest(parts, &terms, Term::concat, &mut builder)?,
            Part::Choice(parts) => nest(parts, &terms, Term::union, &mut builder)?,
            Part::Repeat { body, min, max, .. } => repeat(terms[body.0 as usize], *min, *max, &mut builder)?,
            Part::Look { .. } | Part::Atomic(_) => unreachable!("every part is plain"),
        });
    }
    let mut term = terms[tree.root().0 as usize];
    if search {
        let any = points::class(&[(0, if units == Units::Bytes { 0x100 } else { points::END })]);
        let any_text = Term::plain(builder.class(any)).star(&mut builder)?;
        term = any_text.concat(term.concat(any_text, &mut builder)?, &mut builder)?;
    }
    builder.finish(term.whole())
}

/// Whether the part depends on no neighbouring character, and matches no half of one.
fn is_plain(tree: &Tree, part: &Part, units: Units) -> bool {
    match part {
        Part::Look { .. } | Part::Atomic(_) => false,
        Part::Set(set) if units == Units::Utf16 => {
            points::intersection(tree.set(*set), &[SURROGATES]).is_empty()
        }
        _ => true,
    }
}

type Join = fn(Term, Term, &mut Builder) -> Result<Term, LimitExceeded>;

/// Joins the parts' terms, nested to the right.
fn nest(parts: &[PartId], terms: &[Term], join: Join, builder: &mut Builder) -> Result<Term, LimitExceeded> {
    let mut from_last = parts.iter().rev().map(|part| terms[part.0 as usize]);
    let last = from_last.next().unwrap_or(Term::BLANK);
    from_last.try_fold(last, |rest, term| join(term, rest, builder))
}

/// `min` copies, followed by a star or by nested optionals: x{1,3} is x(x(x)?)?.
fn repeat(body: Term, min: u32, max: Option<u32>, builder: &mut Builder) -> Result<Term, LimitExceeded> {
    let prepend = |rest: Option<Term>, builder: &mut Builder| match rest {
        Some(rest) => body.concat(rest, builder),
        None => Ok(body),
    };
    let mut rest = None;
    match max {
        None => rest = Some(body.star(builder)?),
        Some(max) => {
            for _ in min..max {
                rest = Some(prepend(rest, builder)?.union(Term::BLANK, builder)?);
            }
        }
    }
    for _ in 0..min {
        rest = Some(prepend(rest, builder)?);
    }
    Ok(rest.unwrap_or(Term::BLANK))
}
