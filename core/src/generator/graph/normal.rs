//! From any regular expression to a set of atoms: Thompson's construction, as equalities.

use super::lemmas::{Attempt, Goal, Lemmas, Shown};
use super::sets::Merging;
use crate::calculus::{Inference, Row, Tag, TermId};
use crate::limits::Stopped;
use crate::tables::Premise;

impl Lemmas<'_> {
    pub fn normal_forms(&mut self, [left, right]: [TermId; 2]) -> Result<[Shown; 2], Stopped> {
        self.solve(|lemmas| Ok([lemmas.cat(left, TermId::BLANK)?, lemmas.cat(right, TermId::BLANK)?]))
    }

    /// The normal form of `term`·`rest`, where `rest` is normal.
    pub fn cat(&mut self, term: TermId, rest: TermId) -> Attempt<Shown> {
        if matches!(self.draft.row(term).tag, Tag::Class | Tag::Star)
            && self.need(Goal::Head(term))?.term == term
        {
            let atom = self.draft.concat(term, rest);
            return Ok(Shown::new(atom, atom));
        }
        self.need(Goal::Cat(term, rest))
    }

    pub(super) fn derive_cat(&mut self, term: TermId, rest: TermId) -> Attempt<Shown> {
        let row = self.draft.row(term);
        let (rule, premises, normal): (_, &[Premise], _) = match row.tag {
            Tag::Empty => (Inference::CatEmpty, &[], TermId::EMPTY),
            Tag::Blank => (Inference::CatBlank, &[], rest),
            Tag::Union => return self.derive_union_cat(term, rest, Merging::Always),
            Tag::Concat => {
                let tail = self.cat(row.b(), rest)?;
                let whole = self.cat(row.a(), tail.term)?;
                (Inference::CatConcat, &[term.into(), tail.by, whole.by], whole.term)
            }
            _ => {
                let head = self.need(Goal::Head(term))?;
                let atom = self.draft.concat(head.term, rest);
                (Inference::CatEqual, &[head.by, atom.into()], atom)
            }
        };
        Ok(Shown::new(
            normal,
            self.draft.step(rule, premises, Row::new(Tag::Concat, term, rest).naming(normal)),
        ))
    }

    pub(super) fn derive_union_cat(
        &mut self,
        term: TermId,
        rest: TermId,
        merging: Merging,
    ) -> Attempt<Shown> {
        let row = self.draft.row(term);
        // The second first: then the first's atoms are mostly newer, and merging only prepends them.
        let second = match self.draft.row(row.b()).tag {
            Tag::Union => self.need(Goal::Pile(row.b(), rest))?,
            _ => self.cat(row.b(), rest)?,
        };
        let first = self.cat(row.a(), rest)?;
        let both = self.heap_on(first.term, second.term, merging)?;
        let (premises, conclusion) =
            ([term.into(), first.by, second.by, both.by], Row::new(Tag::Concat, term, rest));
        Ok(Shown::new(
            both.term,
            self.draft.step(Inference::CatUnion, &premises, conclusion.naming(both.term)),
        ))
    }

    pub(super) fn derive_head(&mut self, term: TermId) -> Attempt<Shown> {
        let row = self.draft.row(term);
        if row.tag == Tag::Class {
            return Ok(self.class_head(term));
        }
        let body = self.cat(row.a(), TermId::BLANK)?;
        let stripped = self.need(Goal::Strip(body.term))?;
        let star = self.draft.star(stripped.term);
        self.reached.insert(Goal::Head(star), Shown::new(star, star));
        Ok(Shown::new(
            star,
            self.draft.step(Inference::StarEqual, &[body.by, stripped.by], Row::new(Tag::Equal, term, star)),
        ))
    }

    fn class_head(&mut self, leaf: TermId) -> Shown {
        let twin = self.twins.first_like(&self.draft, leaf);
        if twin == leaf {
            return Shown::new(leaf, leaf);
        }
        let alike = Row::new(Tag::Alike, self.draft.row(leaf).a(), self.draft.row(twin).a());
        let mut so_far = None;
        for (lo, hi, _) in self.draft.runs(leaf) {
            let rule = if so_far.is_none() { Inference::AlikeFirst } else { Inference::AlikeNext };
            so_far = Some(self.draft.step(rule, so_far.as_slice(), alike.over(lo, hi)).into());
        }
        Shown::new(
            twin,
            self.draft.step(Inference::ClassEqual, so_far.as_slice(), Row::new(Tag::Equal, leaf, twin)),
        )
    }

    /// Brüggemann-Klein's star normal form. With no ε in a star's body, unfolding the star makes progress.
    pub(super) fn derive_strip(&mut self, term: TermId) -> Attempt<Shown> {
        let row = self.draft.row(term);
        let (rule, premises, stripped): (_, &[Premise], _) = match row.tag {
            _ if !self.accepts_blank(term) => (Inference::StripNothing, &[], term),
            Tag::Blank => (Inference::StripBlank, &[], TermId::EMPTY),
            Tag::Star => (Inference::StripStar, &[], row.a()),
            Tag::Union => {
                let (first, second) = (self.need(Goal::Strip(row.a()))?, self.need(Goal::Strip(row.b()))?);
                let both = self.merge(first.term, second.term)?;
                (Inference::StripUnion, &[term.into(), first.by, second.by, both.by], both.term)
            }
            _ => {
                let nullable = self.need(Goal::Nullable(term))?;
                let either = self.draft.union(row.a(), row.b());
                let stripped = self.need(Goal::Strip(either))?;
                (
                    Inference::StripConcat,
                    &[term.into(), nullable.by, either.into(), stripped.by],
                    stripped.term,
                )
            }
        };
        Ok(Shown::new(stripped, self.draft.step(rule, premises, Row::new(Tag::SameStar, term, stripped))))
    }
}
