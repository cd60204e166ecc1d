//! Shows an atom that starts with a class to be within other such atoms.

use super::automaton::Edge;
use super::within::{Inclusions, Within};
use crate::calculus::{Inference, Row, Tag, TermId};
use crate::generator::graph::lemmas::Shown;
use crate::generator::graph::search::Pair;
use crate::limits::Stopped;
use crate::tables::{Premise, StepId};

/// An Agree step that is still to be given its `later` premise, `Bisim(tail|others, others)`.
pub struct Owed {
    pub agree: StepId,
    pub both: TermId,
    pub others: TermId,
}

fn by_its_row(term: TermId) -> Shown {
    Shown::new(term, term)
}

impl Inclusions<'_> {
    /// Shows `atom` to be within a supplier that holds its whole class, given the same of their tails.
    pub fn step_over(&mut self, atom: TermId, supplier: &Edge, tails: Within) -> Result<Within, Stopped> {
        let heads =
            self.classes(self.lemmas.draft.row(atom).a(), self.automaton.classes[supplier.class].node)?;
        Ok(self.concat(by_its_row(atom), by_its_row(supplier.atom), heads, tails))
    }

    /// Given that the tail of `atom` is within the list of `tails`, shows it to be within a list of atoms, one for each.
    pub fn distribute(
        &mut self,
        atom: TermId,
        bound: Within,
        tails: &[TermId],
    ) -> Result<(Within, Vec<TermId>), Stopped> {
        let draft = &mut self.lemmas.draft;
        let head = draft.row(atom).a();
        let atoms: Vec<TermId> = tails.iter().map(|&tail| draft.concat(head, tail)).collect();
        let last = tails.len() - 1;
        let (mut rest, mut spread) = (tails[last], by_its_row(atoms[last]));
        for (&tail, &atom) in tails[..last].iter().zip(&atoms).rev() {
            draft.tick()?;
            let (list, both) = (draft.union(tail, rest), draft.union(atom, spread.term));
            let premises = [atom.into(), spread.by, list.into(), both.into()];
            let step = draft.step(
                Inference::CatDistribute,
                &premises,
                Row::new(Tag::Concat, head, list).naming(both),
            );
            (rest, spread) = (list, Shown::new(both, step));
        }
        Ok((self.concat(by_its_row(atom), spread, Within::same(head), bound), atoms))
    }

    /// Shows `atom` to be within the union of `others` letter by letter, which lets its tail be proved later.
    pub fn by_letters(&mut self, atom: TermId, others: TermId) -> Result<(Within, Vec<Owed>), Stopped> {
        let (both, step, owed) = self.absorb(atom, others)?;
        Ok((self.conclude(Inference::WithinBisim, &[both.into(), step.into()], atom, others), owed))
    }

    /// The term atom|others, and a step that concludes Bisim(atom|others, others).
    fn absorb(&mut self, atom: TermId, others: TermId) -> Result<(TermId, StepId, Vec<Owed>), Stopped> {
        let both = self.lemmas.draft.union(atom, others);
        let mut derivatives: Vec<(StepId, Pair)> = Vec::new();
        let premises = self.lemmas.expand((both, others), &mut derivatives)?;
        let draft = &mut self.lemmas.draft;
        let step = draft.step(Inference::BisimClose, &premises, Row::new(Tag::Bisim, both, others));
        let mut owed = Vec::new();
        for (agree, (both, others)) in derivatives {
            if both == others {
                let same = draft.step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, both, both));
                draft.cite_later(agree, same);
            } else {
                owed.push(Owed { agree, both, others });
            }
        }
        Ok((both, step, owed))
    }

    pub fn pay(&mut self, Owed { agree, both, others }: Owed, tail: Within) -> Result<(), Stopped> {
        let is_union: Premise = match others {
            TermId::EMPTY => self.lemmas.merge(both, others)?.by,
            _ => both.into(),
        };
        let step = self.absorbed(Shown::new(both, is_union), tail);
        self.lemmas.draft.cite_later(agree, step);
        Ok(())
    }

    /// Concludes Bisim(p|q, q) from p ⊆ q.
    pub fn absorbed(&mut self, both: Shown, within: Within) -> StepId {
        let premises = [both.by, self.cite(within)];
        self.lemmas.draft.step(Inference::BisimWithin, &premises, Row::new(Tag::Bisim, both.term, within.to))
    }

    /// Shows one class to be within another, as the atoms that they make before ε are.
    fn classes(&mut self, narrow: TermId, wide: TermId) -> Result<Within, Stopped> {
        if let Some(known) = self.known(narrow, wide) {
            return Ok(known);
        }
        let [first, second] = [narrow, wide].map(|class| self.lemmas.draft.concat(class, TermId::BLANK));
        let (atoms, absorbed, _) = self.absorb(first, second)?;
        let draft = &mut self.lemmas.draft;
        let classes = draft.union(narrow, wide);
        let normal = Row::new(Tag::Concat, classes, TermId::BLANK).naming(atoms);
        let normal =
            draft.step(Inference::CatUnion, &[classes, first, second, atoms].map(Premise::from), normal);
        let premises = [normal.into(), second.into(), absorbed.into()];
        let step = draft.step(Inference::BisimNormal, &premises, Row::new(Tag::Bisim, classes, wide));
        Ok(self.conclude(Inference::WithinBisim, &[classes.into(), step.into()], narrow, wide))
    }
}
