//! Matches two concatenations, by cutting each into a head and a tail.

use super::outline::{Extent, Outline};
use super::{Attempt, Congruence};
use crate::calculus::{Inference, Row, Tag, TermId};
use crate::generator::graph::inclusion::within::Within;
use crate::generator::graph::lemmas::{Goal, Shown};
use crate::generator::graph::search::Pair;
use crate::limits::Stopped;
use crate::tables::Premise;

/// A head is looked for among this many factors at most.
const LONGEST_HEAD: usize = 300;
/// Each cut that fails may have cost a search.
const MOST_CUTS: usize = 3;
/// From this many uses on, an inclusion between the two nodes of a class pays for itself.
const FREQUENT_CLASS: u32 = 6;

/// A place between two factors of a concatenation.
#[derive(Clone, Copy)]
struct Place {
    before: Extent,
    after: Outline,
    /// The spelling of the factor that follows.
    next: TermId,
}

/// A term as a head before a tail, with the fact that says so.
#[derive(Clone, Copy)]
pub struct Cut {
    head: TermId,
    tail: TermId,
    whole: Shown,
}

impl Congruence<'_> {
    /// Whether the pair holds, if cutting it tells.
    pub(super) fn match_sequences(&mut self, pair: Pair) -> Attempt<Option<bool>> {
        let (left, right) = (self.row(pair.0), self.row(pair.1));
        if right.tag != Tag::Concat || self.outline(pair.1).spelling == TermId::BLANK {
            return Ok(None);
        }
        if left.tag == Tag::Concat {
            let [first, second] = [left.a(), right.a()].map(|head| self.outline(head));
            let (heads, tails) = ((left.a(), right.a()), (left.b(), right.b()));
            if first.spelling == second.spelling && self.row(left.a()).tag == Tag::Class {
                // The same class before both tails neither adds a difference nor hides one.
                return Ok(Some(self.holds(tails)? && self.join_after_class(pair)?));
            }
            if self.may_hold(heads) && self.may_hold(tails) && self.holds(heads)? && self.holds(tails)? {
                self.join([self.cut_at_row(pair.0), self.cut_at_row(pair.1)]);
                return Ok(Some(true));
            }
        }
        for [first, second] in self.likely_cuts(pair)? {
            let cuts = [self.cut(pair.0, first)?, self.cut(pair.1, second)?];
            if self.holds((cuts[0].head, cuts[1].head))? && self.holds((cuts[0].tail, cuts[1].tail))? {
                self.join(cuts);
                return Ok(Some(true));
            }
        }
        Ok(None)
    }

    pub(super) fn join(&mut self, cuts: [Cut; 2]) {
        for &[narrow, wide] in self.directions() {
            let (from, to) = (cuts[narrow], cuts[wide]);
            let heads = Within { from: from.head, to: to.head };
            self.inclusions.concat(from.whole, to.whole, heads, Within { from: from.tail, to: to.tail });
        }
    }

    /// Each side has a node of its own for the class. An inclusion between the two takes several steps, once. For a
    /// rare class it is cheaper to swap one node for the other, with a step for each use.
    fn join_after_class(&mut self, pair: Pair) -> Attempt<bool> {
        let mut cuts = [self.cut_at_row(pair.0), self.cut_at_row(pair.1)];
        let [first, second] = cuts.map(|cut| self.outline(cut.head));
        let is_rare = first.uses_as_head.min(second.uses_as_head) < FREQUENT_CLASS;
        let heads = (cuts[0].head, cuts[1].head);
        let kept = cuts.iter().position(|cut| cut.head == first.spelling);
        match kept.filter(|_| is_rare && heads.0 != heads.1 && !self.settled.contains_key(&heads)) {
            Some(kept) => {
                let (twin, Cut { tail, whole, .. }) = (cuts[1 - kept].head, cuts[kept]);
                let equal = self.inclusions.lemmas.solve(|lemmas| lemmas.need(Goal::Head(twin)))?;
                let swapped = Row::new(Tag::Concat, twin, tail).naming(whole.term);
                let by = self.draft().step(Inference::CatEqual, &[equal.by, whole.by], swapped);
                cuts[kept] = Cut { head: twin, tail, whole: Shown::new(whole.term, by) };
            }
            None if self.holds(heads)? => {}
            None => return Ok(false),
        }
        self.join(cuts);
        Ok(true)
    }

    /// How many factors of each part may go into heads that match, fewest first.
    fn likely_cuts(&mut self, pair: Pair) -> Result<Vec<[usize; 2]>, Stopped> {
        let (lefts, rights) = (self.places(pair.0), self.places(pair.1));
        self.draft().work((lefts.len() + rights.len()) / 4 + lefts.len() * rights.len() / 64)?;
        let is_mutual = self.is_mutual;
        let is_likely = |&[first, second]: &[usize; 2]| {
            let (left, right) = (&lefts[first], &rights[second]);
            // Bounds alone admit too many cuts of an inclusion, so the two must also have something in common.
            left.before.may_match(right.before, is_mutual)
                && left.after.may_match(&right.after, is_mutual)
                && (left.before == right.before || left.next == right.next)
        };
        let by_total = (1..lefts.len() + rights.len()).flat_map(|total| {
            let firsts = (total + 1).saturating_sub(rights.len())..total.min(lefts.len());
            firsts.map(move |first| [first, total - first])
        });
        Ok(by_total.filter(|&cut| cut != [1, 1]).filter(is_likely).take(MOST_CUTS).collect())
    }

    /// The place before each factor of `term`.
    fn places(&mut self, mut term: TermId) -> Vec<Place> {
        let (mut places, mut before) = (Vec::new(), Extent::BLANK);
        loop {
            let (row, after) = (self.row(term), self.outline(term));
            let is_last = row.tag != Tag::Concat || after.spelling == TermId::BLANK;
            let next = if is_last { after } else { self.outline(row.a()) };
            places.push(Place { before, after, next: next.spelling });
            if is_last || places.len() > LONGEST_HEAD {
                return places;
            }
            (term, before) = (row.b(), before.then(next.extent));
        }
    }

    fn cut_at_row(&self, term: TermId) -> Cut {
        Cut { head: self.row(term).a(), tail: self.row(term).b(), whole: Shown::new(term, term) }
    }

    /// Regroups `term`, so that its head has this many `factors`.
    pub(super) fn cut(&mut self, term: TermId, factors: usize) -> Result<Cut, Stopped> {
        self.draft().work(factors)?;
        let rests = std::iter::successors(Some(term), |&rest| Some(self.row(rest).b()));
        let mut rests: Vec<TermId> = rests.take(factors).collect();
        let Some(last) = rests.pop() else {
            let unit = Row::new(Tag::Concat, TermId::BLANK, term).naming(term);
            let by = self.draft().step(Inference::CatBlank, &[], unit);
            return Ok(Cut { head: TermId::BLANK, tail: term, whole: Shown::new(term, by) });
        };
        let shortest = self.cut_at_row(last);
        let draft = self.draft();
        Ok(rests.into_iter().rfold(shortest, |Cut { head, tail, whole }, rest| {
            let head = draft.concat(draft.row(rest).a(), head);
            let premises: [Premise; 3] = [head.into(), whole.by, rest.into()];
            let by =
                draft.step(Inference::CatConcat, &premises, Row::new(Tag::Concat, head, tail).naming(rest));
            Cut { head, tail, whole: Shown::new(rest, by) }
        }))
    }
}
