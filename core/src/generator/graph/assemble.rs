//! Turns a bisimulation into steps. A pair follows its parts, and may precede the derivatives that it cites.

use rustc_hash::FxHashMap;

use super::lemmas::{Goal, Lemmas, Shown};
use super::search::{Bisimulation, Pair, Plan};
use crate::calculus::{Inference, Row, Tag};
use crate::generator::draft::Draft;
use crate::limits::Stopped;
use crate::tables::{Premise, StepId};

fn bisim((p, q): Pair) -> Row {
    Row::new(Tag::Bisim, p, q)
}

impl<'a> Bisimulation<'a> {
    pub fn prove(mut self) -> Result<Draft<'a>, Stopped> {
        let [left, right] = self.roots;
        let root = (left.term, right.term);
        let mut proved: FxHashMap<Pair, StepId> = FxHashMap::default();
        let mut owed: Vec<(StepId, Pair)> = Vec::new();
        self.prove_pair(root, &mut proved, &mut owed)?;
        while let Some((agree, pair)) = owed.pop() {
            let step = self.prove_pair(pair, &mut proved, &mut owed)?;
            self.lemmas.draft.cite_later(agree, step);
        }

        Ok(self.lemmas.contradict(self.roots, proved[&root]))
    }

    /// Proves `goal` after its parts, and adds to `owed` the pairs that its Agree steps cite.
    fn prove_pair(
        &mut self,
        goal: Pair,
        proved: &mut FxHashMap<Pair, StepId>,
        owed: &mut Vec<(StepId, Pair)>,
    ) -> Result<StepId, Stopped> {
        let mut pending: Vec<(Pair, Plan)> = Vec::new();
        loop {
            self.lemmas.draft.tick()?;
            let Some(&(pair, plan)) = pending.last() else {
                match proved.get(&goal) {
                    Some(&step) => return Ok(step),
                    None => pending.push((goal, self.plan(goal, u32::MAX))),
                }
                continue;
            };
            let parts: &[Pair] = match plan {
                Plan::Peel(tails) => &[tails],
                Plan::Split { atoms, rests } => &[atoms, rests],
                Plan::Same | Plan::Expand => &[],
            };
            if let Some(&part) = parts.iter().find(|part| !proved.contains_key(part)) {
                pending.push((part, self.plan(part, u32::MAX)));
                continue;
            }
            let (rule, premises): (_, &[Premise]) = match plan {
                Plan::Same => (Inference::BisimRefl, &[]),
                Plan::Peel(tails) => {
                    (Inference::BisimConcat, &[pair.0.into(), pair.1.into(), proved[&tails].into()])
                }
                Plan::Split { atoms, rests } => {
                    let (p, q) = (self.lemmas.merge(atoms.0, rests.0)?, self.lemmas.merge(atoms.1, rests.1)?);
                    (Inference::BisimUnion, &[p.by, q.by, proved[&rests].into(), proved[&atoms].into()])
                }
                Plan::Expand => (Inference::BisimClose, &self.lemmas.expand(pair, owed)?),
            };
            proved.insert(pair, self.lemmas.draft.step(rule, premises, bisim(pair)));
            pending.pop();
        }
    }
}

impl<'a> Lemmas<'a> {
    /// Ends the proof, given the normal forms of the goal's two terms and a step that concludes their Bisim.
    pub(super) fn contradict(self, [left, right]: [Shown; 2], normal: StepId) -> Draft<'a> {
        let mut draft = self.draft;
        let goal = draft.step(
            Inference::BisimNormal,
            &[left.by, right.by, normal.into()],
            bisim(draft.problem.goal()),
        );
        draft.contradict(goal)
    }

    /// The premises of BisimClose. The pairs that its Agree steps cite are added to `owed`.
    pub(super) fn expand(
        &mut self,
        (p, q): Pair,
        owed: &mut Vec<(StepId, Pair)>,
    ) -> Result<[Premise; 3], Stopped> {
        let (p_nullable, q_nullable, overlaps) = self.solve(|lemmas| {
            Ok((lemmas.need(Goal::Nullable(p))?, lemmas.need(Goal::Nullable(q))?, lemmas.overlaps(p, q)?))
        })?;
        let (mut rule, mut so_far) = (Inference::AgreeFirst, Premise::default());
        for run in overlaps {
            self.draft.tick()?;
            let premises = [run.first.by.into(), run.second.by.into(), Premise::default(), so_far];
            let agree = self.draft.step(rule, &premises, Row::new(Tag::Agree, p, q).over(run.lo, run.hi));
            owed.push((agree, (run.first.derivative, run.second.derivative)));
            (rule, so_far) = (Inference::AgreeNext, agree.into());
        }
        Ok([p_nullable.by, q_nullable.by, so_far])
    }
}
