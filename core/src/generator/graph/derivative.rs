//! E and δ of normal terms. One lemma covers a whole run of letters with the same derivative.

use super::lemmas::{Attempt, Goal, Interrupt, Lemmas, Shown};
use crate::calculus::{Inference, Letter, Row, Tag, TermId};
use crate::limits::Stopped;
use crate::tables::{Premise, StepId};

/// A term's derivative by the letters from the previous piece's end up to `hi`.
#[derive(Clone, Copy)]
pub struct Piece {
    pub hi: Letter,
    pub derivative: TermId,
    pub by: StepId,
}

/// A run of letters on which two terms each have one derivative.
#[derive(Clone, Copy)]
pub struct Overlap {
    pub lo: Letter,
    pub hi: Letter,
    pub first: Piece,
    pub second: Piece,
}

impl Lemmas<'_> {
    pub(super) fn derive_nullable(&mut self, term: TermId) -> Attempt<Shown> {
        let row = self.draft.row(term);
        let (rule, parts): (_, &[TermId]) = match row.tag {
            Tag::Empty => (Inference::NullEmpty, &[]),
            Tag::Blank => (Inference::NullBlank, &[]),
            Tag::Union if self.accepts_blank(row.a()) => (Inference::NullFirst, &[row.a()]),
            Tag::Union if self.accepts_blank(row.b()) => (Inference::NullSecond, &[row.b()]),
            Tag::Union => (Inference::NullNeither, &[row.a(), row.b()]),
            _ if self.draft.row(row.a()).tag == Tag::Class => (Inference::NullClass, &[]),
            _ => (Inference::NullLoop, &[row.b()]),
        };
        let premises = parts.iter().map(|&part| Ok(self.need(Goal::Nullable(part))?.by));
        let premises: Vec<Premise> = premises.collect::<Attempt<_>>()?;
        let answer = TermId::of_bool(self.accepts_blank(term));
        Ok(Shown::new(answer, self.draft.step(rule, &premises, Row::new(Tag::Nullable, term, answer))))
    }

    /// The derivatives of two terms side by side, over all letters.
    pub fn overlaps(&self, first: TermId, second: TermId) -> Attempt<Vec<Overlap>> {
        let pieces_of = |term| match self.derivatives.get(&term) {
            Some(stretch) => Ok(&self.pieces[stretch.clone()]),
            None => Err(Interrupt::Needs(Goal::Derivatives(term))),
        };
        let (mut firsts, mut seconds) = (pieces_of(first)?, pieces_of(second)?);
        let mut overlaps = Vec::with_capacity(firsts.len() + seconds.len());
        let mut lo = Letter(0);
        while let (Some(&first), Some(&second)) = (firsts.first(), seconds.first()) {
            let hi = first.hi.min(second.hi);
            overlaps.push(Overlap { lo, hi, first, second });
            firsts = &firsts[usize::from(first.hi == hi)..];
            seconds = &seconds[usize::from(second.hi == hi)..];
            lo = hi;
        }
        Ok(overlaps)
    }

    pub(super) fn derive_derivatives(&mut self, term: TermId) -> Attempt<()> {
        let row = self.draft.row(term);
        let start = self.pieces.len();
        let all = (Letter(0), self.draft.alphabet.letter_count);
        match row.tag {
            Tag::Empty => self.add_piece(Inference::DerEmpty, &[], term, all, TermId::EMPTY),
            Tag::Blank => self.add_piece(Inference::DerBlank, &[], term, all, TermId::EMPTY),
            Tag::Union => self.derive_union(term, self.overlaps(row.a(), row.b())?, term.into())?,
            _ if self.draft.row(row.a()).tag == Tag::Class => {
                for (lo, hi, held) in self.draft.runs(row.a()) {
                    self.draft.tick()?;
                    let (rule, rest) = if held {
                        (Inference::DerInside, row.b())
                    } else {
                        (Inference::DerOutside, TermId::EMPTY)
                    };
                    self.add_piece(rule, &[], term, (lo, hi), rest);
                }
            }
            _ => {
                let once_more = self.cat(self.draft.row(row.a()).a(), term)?;
                let overlaps = self.overlaps(once_more.term, row.b())?;
                let unfolded = self.unfold(term, once_more);
                self.derive_union(term, overlaps, unfolded.into())?;
            }
        }
        self.derivatives.insert(term, start..self.pieces.len());
        Ok(())
    }

    /// Shows the atom p*·r to be the union of `once_more`, which is p·p*·r, and r.
    pub(super) fn unfold(&mut self, atom: TermId, once_more: Shown) -> StepId {
        let unfolded = Row::new(Tag::Union, once_more.term, self.draft.row(atom).b()).naming(atom);
        self.draft.step(Inference::Unfold, &[atom.into(), once_more.by], unfolded)
    }

    /// `is_union` shows that `term` is the union of the two terms in `overlaps`.
    fn derive_union(
        &mut self,
        term: TermId,
        overlaps: Vec<Overlap>,
        is_union: Premise,
    ) -> Result<(), Stopped> {
        for Overlap { lo, hi, first, second } in overlaps {
            self.draft.tick()?;
            let mut premises = [first.by.into(), second.by.into(), is_union, Premise::default()];
            let (rule, derivative) = match (first.derivative, second.derivative) {
                (x, TermId::EMPTY) => (Inference::DerFirst, x),
                (TermId::EMPTY, y) => (Inference::DerSecond, y),
                (x, y) if x == y => (Inference::DerBoth, x),
                (x, y) => {
                    let both = if self.merges_derivatives {
                        self.merge(x, y)?
                    } else {
                        let union = self.draft.union(x, y);
                        Shown::new(union, union)
                    };
                    premises[3] = both.by;
                    (Inference::DerUnion, both.term)
                }
            };
            self.add_piece(rule, &premises, term, (lo, hi), derivative);
        }
        Ok(())
    }

    /// Adds the next piece of `term`, joined to the one before if their derivative is the same.
    fn add_piece(
        &mut self,
        rule: Inference,
        premises: &[Premise],
        term: TermId,
        (lo, hi): (Letter, Letter),
        derivative: TermId,
    ) {
        let formula = Row::new(Tag::Derivative, term, derivative);
        let mut by = self.draft.step(rule, premises, formula.over(lo, hi));
        if let Some(before) = self.pieces.pop_if(|before| lo > Letter(0) && before.derivative == derivative) {
            let joined = formula.over(self.draft.formula(before.by).letter(), hi);
            by = self.draft.step(Inference::DerJoin, &[before.by.into(), by.into()], joined);
        }
        self.pieces.push(Piece { hi, derivative, by });
    }
}
