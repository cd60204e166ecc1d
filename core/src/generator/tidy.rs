//! The paper's post-processing: drops duplicate and unused steps, and the terms and strings only they used.

use rustc_hash::FxHashMap;

use super::draft::Draft;
use crate::calculus::{Calculus, Field, Row, Tag};
use crate::limits::{Limit, Stopped};
use crate::tables::{Derivation, Premise, StepId};

/// Which rows of a table stay, and where they move to.
struct Kept(Vec<bool>);

impl Kept {
    fn first(count: usize, of: usize) -> Self {
        Self((0..of).map(|position| position < count).collect())
    }

    fn positions(&self) -> Vec<u32> {
        self.0.iter().scan(0, |next, &kept| Some(std::mem::replace(next, *next + u32::from(kept)))).collect()
    }

    fn filter<T: Copy>(&self, table: &[T]) -> Vec<T> {
        let mut rows = Vec::with_capacity(self.0.iter().filter(|&&kept| kept).count());
        rows.extend(table.iter().zip(&self.0).filter(|(_, kept)| **kept).map(|(row, _)| *row));
        rows
    }

    /// Keeps what the kept rows point to. Pointers lead backwards, so one pass is enough.
    fn close(&mut self, table: &[Row], pointers: impl Fn(&Row) -> &'static [Field]) {
        for (position, row) in table.iter().enumerate().rev() {
            if self.0[position] {
                pointers(row).iter().for_each(|&field| self.0[row[field] as usize] = true);
            }
        }
    }
}

impl Draft<'_> {
    /// The proof of the last step's conclusion.
    pub fn tidy(mut self, calculus: Calculus) -> Result<Derivation, Stopped> {
        let used = self.used_steps();
        let (mut steps, mut formulas) = (used.filter(&self.steps), used.filter(&self.formulas));
        self.budget.limits().admit(Limit::Steps, steps.len() as u64)?;

        let fixed = self.problem.placement().union().index() + 1;
        let mut kept_terms = Kept::first(fixed, self.terms.len());
        let mut kept_strings = Kept::first(1, self.strings.len());
        for (step, formula) in steps.iter().zip(&formulas) {
            formula.tag.term_fields().iter().for_each(|&field| kept_terms.0[formula[field] as usize] = true);
            if formula.tag.names_string() {
                kept_strings.0[formula[Field::X] as usize] = true;
            }
            for premise in step.cited() {
                if let Premise::Term(term) = premise {
                    kept_terms.0[term.index()] = true;
                }
            }
        }
        kept_terms.close(&self.terms, |row| row.tag.term_fields());
        kept_strings.close(&self.strings, |_| &[Field::A]);

        let [step_at, term_at, string_at] = [&used, &kept_terms, &kept_strings].map(Kept::positions);
        let (mut terms, mut strings) = (kept_terms.filter(&self.terms), kept_strings.filter(&self.strings));
        for row in terms[fixed..].iter_mut().chain(&mut formulas).chain(&mut strings) {
            let string_fields: &[Field] = match row.tag {
                Tag::String => &[Field::X, Field::A],
                tag if tag.names_string() => &[Field::X],
                _ => &[],
            };
            row.tag.term_fields().iter().for_each(|&field| row[field] = term_at[row[field] as usize]);
            string_fields.iter().for_each(|&field| row[field] = string_at[row[field] as usize]);
        }
        for premise in steps.iter_mut().flat_map(|step| &mut step.premises) {
            match premise {
                Premise::Step(step) => step.0 = step_at[step.index()],
                Premise::Term(term) => term.0 = term_at[term.index()],
            }
        }
        let (problem, alphabet) = (self.problem.clone(), self.alphabet.clone());
        Ok(Derivation { problem, calculus, alphabet, terms, strings, formulas, steps })
    }

    /// Points each premise at the first step with its conclusion, and finds the steps that the last one needs.
    fn used_steps(&mut self) -> Kept {
        let mut first_with = FxHashMap::with_capacity_and_hasher(self.steps.len(), Default::default());
        let first: Vec<StepId> = (0..)
            .zip(&self.formulas)
            .map(|(index, formula)| *first_with.entry(formula).or_insert(StepId(index)))
            .collect();
        let mut used = Kept::first(0, self.steps.len());
        let mut pending = vec![self.steps.len() - 1];
        while let Some(index) = pending.pop() {
            if std::mem::replace(&mut used.0[index], true) {
                continue;
            }
            for premise in &mut self.steps[index].premises {
                if let Premise::Step(step) = premise {
                    *step = first[step.index()];
                    pending.push(step.index());
                }
            }
        }
        used
    }
}
