//! Matches two unions, by finding a partner for each alternative.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Attempt, Congruence, Interrupt, SMALL_PART};
use crate::calculus::{Tag, TermId};
use crate::generator::graph::inclusion::within::Within;
use crate::generator::graph::search::Pair;
use crate::limits::Stopped;

/// Each partner that fails may have cost a search.
const MOST_PARTNERS: usize = 3;
/// How far above two alternatives a union that holds both is looked for.
const NEAR: usize = 8;

/// A term, taken apart at its unions.
struct Choice {
    whole: TermId,
    alternatives: Vec<TermId>,
    /// Each after its halves.
    unions: Vec<TermId>,
}

impl Congruence<'_> {
    /// Whether the pair holds, if matching its alternatives tells.
    pub(super) fn match_choices(&mut self, pair: Pair) -> Attempt<Option<bool>> {
        if self.row(pair.0).tag != Tag::Union && self.row(pair.1).tag != Tag::Union {
            return Ok(None);
        }
        let choices = [self.choice(pair.0)?, self.choice(pair.1)?];
        let partners = self.partners(&choices)?;
        let spare = [0, 1].map(|side| {
            let taken: FxHashSet<TermId> = partners.iter().map(|partners| partners[side]).collect();
            choices[side].alternatives.iter().copied().filter(|one| !taken.contains(one)).collect::<Vec<_>>()
        });
        let mut lists = spare.each_ref().map(|spare| self.inclusions.list(spare.iter().copied()));
        if self.directions().iter().any(|&[narrow, _]| !spare[narrow].is_empty()) {
            let matched =
                partners.iter().fold(0u32, |sum, &[left, _]| sum.saturating_add(self.outline(left).nodes));
            if matched < self.outline(lists[0]).nodes.max(SMALL_PART) {
                return Ok(None);
            }
            if !(self.may_hold(lists.into()) && self.by_normal_forms(lists.into())?) {
                if self.is_mutual {
                    return Ok(None);
                }
                lists[1] = pair.1;
                if !self.by_normal_forms(lists.into())? {
                    return Ok(Some(false));
                }
            }
        }
        for &[narrow, wide] in self.directions() {
            let whole = choices[wide].whole;
            let mut shown: FxHashMap<TermId, Within> = partners
                .iter()
                .map(|two| (two[narrow], Within { from: two[narrow], to: two[wide] }))
                .collect();
            if !spare[narrow].is_empty() {
                let mut all = Within { from: lists[narrow], to: lists[wide] };
                if all.to != whole {
                    let each: Vec<Within> = spare[wide].iter().copied().map(Within::same).collect();
                    let placed = self.inclusions.unite_all(&each, whole)?;
                    all = self.inclusions.then(all, placed);
                }
                for &one in &spare[narrow] {
                    let listed = self.inclusions.lift(Within::same(one), all.from)?;
                    shown.insert(one, self.inclusions.then(listed, all));
                }
            }
            self.unite(&choices[narrow], shown, whole)?;
        }
        Ok(Some(true))
    }

    fn choice(&mut self, whole: TermId) -> Result<Choice, Stopped> {
        let mut choice = Choice { whole, alternatives: Vec::new(), unions: Vec::new() };
        let (mut pending, mut seen) = (vec![whole], FxHashSet::default());
        while let Some(term) = pending.pop() {
            self.draft().tick()?;
            let row = self.row(term);
            if !seen.insert(term) {
                continue;
            } else if row.tag == Tag::Union {
                choice.unions.push(term);
                pending.extend([row.b(), row.a()]);
            } else {
                choice.alternatives.push(term);
            }
        }
        choice.unions.sort_unstable();
        Ok(choice)
    }

    /// Pairs of alternatives that hold. All that have to be settled first are asked for at once.
    fn partners(&mut self, [left, right]: &[Choice; 2]) -> Attempt<Vec<[TermId; 2]>> {
        let spellings: FxHashSet<TermId> =
            left.alternatives.iter().map(|&one| self.outline(one).spelling).collect();
        let (mut alike, mut others) = (FxHashMap::default(), Vec::new());
        for &one in &right.alternatives {
            let outline = self.outline(one);
            if spellings.contains(&outline.spelling) {
                alike.insert(outline.spelling, one);
            } else {
                others.push((one, outline));
            }
        }
        let (mut partners, waiting) = (Vec::new(), self.pending.len());
        for &one in &left.alternatives {
            let own = self.outline(one);
            let mut candidates = Vec::from_iter(alike.get(&own.spelling).copied());
            if candidates.is_empty() {
                self.draft().work(others.len() / 16)?;
                let mut fitting: Vec<_> =
                    others.iter().filter(|(_, other)| own.may_match(other, self.is_mutual)).collect();
                fitting
                    .sort_by_key(|(_, other)| (other.extent != own.extent, other.nodes.abs_diff(own.nodes)));
                candidates.extend(fitting.iter().take(MOST_PARTNERS).map(|&&(other, _)| other));
            }
            for other in candidates {
                match self.holds((one, other)) {
                    Ok(false) => continue,
                    Ok(true) => partners.push([one, other]),
                    Err(_) => {}
                }
                break;
            }
        }
        if self.pending.len() > waiting { Err(Interrupt::Waits) } else { Ok(partners) }
    }

    /// Shows `choice` to be within `whole`, given that each alternative is `shown` to be within a part of that.
    fn unite(
        &mut self,
        choice: &Choice,
        mut shown: FxHashMap<TermId, Within>,
        whole: TermId,
    ) -> Result<(), Stopped> {
        for &union in &choice.unions {
            let [first, second] = [self.row(union).a(), self.row(union).b()].map(|half| shown[&half]);
            // Staying near lets the alternatives before an inserted or a swapped one still take one step each.
            let (above_first, above_second) = (self.way_up(first.to, whole)?, self.way_up(second.to, whole)?);
            let near = above_first.into_iter().find(|part| above_second.contains(part));
            shown.insert(union, self.inclusions.unite(union, first, second, near.unwrap_or(whole))?);
        }
        self.inclusions.lift(shown[&choice.whole], whole).map(drop)
    }

    /// `part`, and the nearest unions of `whole` that hold it.
    fn way_up(&mut self, part: TermId, whole: TermId) -> Result<Vec<TermId>, Stopped> {
        let mut way = vec![part];
        while way.len() < NEAR
            && let Some(parent) = self.inclusions.parent(way[way.len() - 1], whole)?
        {
            way.push(parent);
        }
        Ok(way)
    }
}
