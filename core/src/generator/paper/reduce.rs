//! The paper's `reduce` and `normalize` in one: rewrites any term to its normal form, with a proof.

use super::equality::{Equation, Reasoner};
use crate::calculus::{Inference, Letter, Row, Tag, TermId};
use crate::limits::Stopped;
use crate::tables::StepId;

const EMPTY: TermId = TermId::EMPTY;
const BLANK: TermId = TermId::BLANK;

/// An error names a term that must be reduced before the attempt is made again.
type Attempt<T> = Result<T, TermId>;

impl Reasoner<'_> {
    pub fn reduce(&mut self, goal: TermId) -> Result<Equation, Stopped> {
        let mut pending = Vec::new();
        loop {
            self.tick()?;
            if let Ok(equation) = self.need(goal) {
                return Ok(equation);
            }
            let term = pending.pop().unwrap_or(goal);
            match self.attempt(term) {
                Ok(equation) => drop(self.reduced.insert(term, equation)),
                Err(needed) => pending.extend([term, needed]),
            }
        }
    }

    fn need(&self, term: TermId) -> Attempt<Equation> {
        self.reduced.get(&term).copied().ok_or(term)
    }

    fn attempt(&mut self, term: TermId) -> Attempt<Equation> {
        let row = self.draft.row(term);
        let first = match row.tag {
            Tag::Empty | Tag::Blank => Equation::trivial(term),
            Tag::Class => self.twin_class(term)?,
            _ => match self.reduce_children(term, row)? {
                inside if inside.to != term => inside,
                _ => self.rewrite_root(term, row)?,
            },
        };
        if first.to == term { Ok(first) } else { Ok(self.chain(first, self.need(first.to)?)) }
    }

    /// Equates a class node with the first one that holds the same letters.
    fn twin_class(&mut self, leaf: TermId) -> Attempt<Equation> {
        let twin = self.twins.first_like(&self.draft, leaf);
        if twin == leaf {
            return Ok(Equation::trivial(leaf));
        }
        let questions = [leaf, twin].map(|term| self.draft.epsilon(term));
        let blank = self.same_answer(questions)?;
        let mut derivatives = Vec::new();
        for letter in (0..self.draft.alphabet.letter_count.0).map(Letter) {
            let questions = [leaf, twin].map(|term| self.draft.derive(letter, term));
            derivatives.push(self.same_answer(questions)?);
        }
        Ok(self.match_all(leaf, twin, blank, &derivatives))
    }

    /// Equates two terms that one rewriting takes to the same term.
    fn same_answer(&mut self, [left, right]: [TermId; 2]) -> Attempt<Equation> {
        let left = self.rewrite_root(left, self.draft.row(left))?;
        let right = self.rewrite_root(right, self.draft.row(right))?;
        Ok(self.bridge(left, Equation::trivial(left.to), right))
    }

    fn reduce_children(&mut self, term: TermId, row: Row) -> Attempt<Equation> {
        let a = self.need(row.a())?;
        let (rule, rebuilt, b) = match row.tag {
            Tag::Star => (Inference::FunCong1Star, self.draft.star(a.to), None),
            Tag::Epsilon => (Inference::FunCong1Epsilon, self.draft.epsilon(a.to), None),
            Tag::Derive => (Inference::FunCong1Derive, self.draft.derive(row.letter(), a.to), None),
            Tag::Union => {
                let b = self.need(row.b())?;
                (Inference::FunCong2Union, self.draft.union(a.to, b.to), Some(b))
            }
            _ => {
                // What follows ∅ is about to be dropped.
                let b = if a.to == EMPTY { Equation::trivial(row.b()) } else { self.need(row.b())? };
                (Inference::FunCong2Concat, self.draft.concat(a.to, b.to), Some(b))
            }
        };
        if rebuilt == term {
            return Ok(Equation::trivial(term));
        }
        let premises: Vec<StepId> = [a].into_iter().chain(b).map(|child| self.cite(child)).collect();
        Ok(self.equate(rule, &premises, term, rebuilt))
    }

    /// One rewriting of a term whose children are normal. It is trivial if the term is normal too.
    fn rewrite_root(&mut self, term: TermId, row: Row) -> Attempt<Equation> {
        let (a, b) = (row.a(), row.b());
        let first = self.draft.row(a);
        let (rule, to) = match row.tag {
            Tag::Epsilon => return self.rewrite_epsilon(term, first),
            Tag::Derive => self.rewrite_derivative(row.letter(), a),
            Tag::Concat if a == EMPTY => (Inference::ConcatEmptyL, EMPTY),
            Tag::Concat if b == EMPTY => (Inference::ConcatEmptyR, EMPTY),
            Tag::Concat if a == BLANK => (Inference::ConcatBlankL, b),
            Tag::Concat if b == BLANK => (Inference::ConcatBlankR, a),
            Tag::Union if b == EMPTY => (Inference::UnionEmpty, a),
            Tag::Union if a == b => (Inference::UnionSelf, a),
            Tag::Union if a == EMPTY => (Inference::UnionComm, self.draft.union(b, a)),
            Tag::Union | Tag::Concat if first.tag == row.tag => {
                let rest = self.draft.binary(row.tag, first.b(), b);
                let nested = self.draft.binary(row.tag, first.a(), rest);
                let rule = if row.tag == Tag::Union { Inference::UnionAssoc } else { Inference::ConcatAssoc };
                let backwards = self.equate(rule, &[], nested, term);
                return Ok(self.flip(backwards));
            }
            Tag::Union => match self.draft.row(b) {
                second if second.tag == Tag::Union && a >= second.a() => {
                    let front = self.draft.union(a, second.a());
                    (Inference::UnionAssoc, self.draft.union(front, second.b()))
                }
                second if second.tag != Tag::Union && a > b => (Inference::UnionComm, self.draft.union(b, a)),
                _ => (Inference::Refl, term),
            },
            _ => (Inference::Refl, term),
        };
        Ok(self.equate(rule, &[], term, to))
    }

    fn rewrite_epsilon(&mut self, term: TermId, inner: Row) -> Attempt<Equation> {
        // One child with this answer settles the node; otherwise both are needed.
        let (settling, [by_first, by_second, by_both]) = match inner.tag {
            Tag::Empty => return Ok(self.equate(Inference::EpsilonEmpty, &[], term, EMPTY)),
            Tag::Blank => return Ok(self.equate(Inference::EpsilonBlank, &[], term, BLANK)),
            Tag::Class => return Ok(self.equate(Inference::EpsilonChar, &[], term, EMPTY)),
            Tag::Star => return Ok(self.equate(Inference::EpsilonStar, &[], term, BLANK)),
            Tag::Union => (
                BLANK,
                [Inference::EpsilonUnionPos1, Inference::EpsilonUnionPos2, Inference::EpsilonUnionNeg],
            ),
            _ => (
                EMPTY,
                [Inference::EpsilonConcatNeg1, Inference::EpsilonConcatNeg2, Inference::EpsilonConcatPos],
            ),
        };
        let mut premises = Vec::new();
        for (child, rule) in [(inner.a(), by_first), (inner.b(), by_second)] {
            let question = self.draft.epsilon(child);
            let answer = self.need(question)?;
            let premise = self.cite(answer);
            if answer.to == settling {
                return Ok(self.equate(rule, &[premise], term, settling));
            }
            premises.push(premise);
        }
        Ok(self.equate(by_both, &premises, term, TermId::of_bool(settling == EMPTY)))
    }

    fn rewrite_derivative(&mut self, letter: Letter, of: TermId) -> (Inference, TermId) {
        let draft = &mut self.draft;
        let inner = draft.row(of);
        match inner.tag {
            Tag::Empty => (Inference::DeriveEmpty, EMPTY),
            Tag::Blank => (Inference::DeriveBlank, EMPTY),
            Tag::Class if draft.alphabet.holds(draft.class_position(of), letter) => {
                (Inference::DeriveCharSame, BLANK)
            }
            Tag::Class => (Inference::DeriveCharDifferent, EMPTY),
            Tag::Union => {
                let (first, second) = (draft.derive(letter, inner.a()), draft.derive(letter, inner.b()));
                (Inference::DeriveUnion, draft.union(first, second))
            }
            Tag::Concat => {
                let (first, second) = (draft.derive(letter, inner.a()), draft.derive(letter, inner.b()));
                let skippable = draft.epsilon(inner.a());
                let (within, past) = (draft.concat(first, inner.b()), draft.concat(skippable, second));
                (Inference::DeriveConcat, draft.union(within, past))
            }
            _ => {
                let body = draft.derive(letter, inner.a());
                (Inference::DeriveStar, draft.concat(body, of))
            }
        }
    }
}
