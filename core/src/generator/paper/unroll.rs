//! The paper's PROOF (Algorithm 3): a depth-first walk that closes each path where it meets itself.

use rustc_hash::FxHashMap;

use super::equality::{Equation, Reasoner};
use crate::calculus::{Inference, Letter, Row, Tag, TermId};
use crate::generator::draft::{ASSUMPTION, Draft};
use crate::limits::{Budget, Stopped};
use crate::tables::{Alphabet, Problem, StepId};

type Pair = [TermId; 2];

/// What is known of the pair at the end of the path.
#[derive(Clone, Copy)]
enum Closed {
    Equal(Equation),
    /// Sync(s, p, q), for the pair p, q at depth `anchor` and the letters s from there on.
    Sync {
        anchor: usize,
        step: StepId,
    },
}

/// A pair on the path, with what is known of its derivatives by the first letters.
struct Frame {
    pair: Pair,
    branches: Vec<Closed>,
}

struct Unroller<'a> {
    reasoner: Reasoner<'a>,
    frames: Vec<Frame>,
    /// The letter taken from each frame.
    path: Vec<Letter>,
    /// The paper's H.
    depths: FxHashMap<Pair, usize>,
    equal: FxHashMap<Pair, Equation>,
}

/// Proves a claim that holds.
pub fn prove<'a>(
    problem: &'a Problem,
    alphabet: &'a Alphabet,
    budget: &'a Budget,
) -> Result<Draft<'a>, Stopped> {
    let mut reasoner = Reasoner::new(Draft::new(problem, alphabet, budget));
    let (left, right) = problem.goal();
    let (left, right) = (reasoner.reduce(left)?, reasoner.reduce(right)?);
    let mut unroller = Unroller {
        reasoner,
        frames: Vec::new(),
        path: Vec::new(),
        depths: FxHashMap::default(),
        equal: FxHashMap::default(),
    };
    let normal_forms = unroller.unroll([left.to, right.to])?;

    let mut reasoner = unroller.reasoner;
    let goal = reasoner.bridge(left, normal_forms, right);
    let goal = reasoner.cite(goal);
    reasoner.step(Inference::Contra, &[ASSUMPTION, goal], Row { tag: Tag::Bottom, ..Row::default() });
    Ok(reasoner.draft)
}

impl Unroller<'_> {
    fn unroll(&mut self, root: Pair) -> Result<Equation, Stopped> {
        let mut closed = self.enter(root)?;
        loop {
            let Some(frame) = self.frames.last_mut() else {
                let Some(Closed::Equal(equation)) = closed else {
                    unreachable!("no anchor lies above the root")
                };
                return Ok(equation);
            };
            if let Some(branch) = closed {
                frame.branches.push(branch);
                self.path.pop();
            }
            let (pair, letter) = (frame.pair, Letter(frame.branches.len() as u32));
            closed = if letter < self.reasoner.draft.alphabet.letter_count {
                self.path.push(letter);
                let derivatives = self.derivatives(pair, &[letter])?;
                self.enter(derivatives.map(|equation| equation.to))?
            } else {
                Some(self.leave()?)
            };
        }
    }

    /// Closes the pair at the end of the path at once, or opens a frame for it.
    fn enter(&mut self, pair: Pair) -> Result<Option<Closed>, Stopped> {
        let [p, q] = pair;
        if let Some(equation) =
            (p == q).then(|| Equation::trivial(p)).or_else(|| self.equal.get(&pair).copied())
        {
            return Ok(Some(Closed::Equal(equation)));
        }
        if let Some(&anchor) = self.depths.get(&pair) {
            let cycle = self.path[anchor..].to_vec();
            let premises = self.derivatives(pair, &cycle)?.map(|equation| self.reasoner.cite(equation));
            return Ok(Some(Closed::Sync {
                anchor,
                step: self.sync(Inference::SyncCycle, &premises, anchor),
            }));
        }
        self.depths.insert(pair, self.frames.len());
        self.frames.push(Frame { pair, branches: Vec::new() });
        Ok(None)
    }

    /// Closes the last frame, all of whose branches are closed.
    fn leave(&mut self) -> Result<Closed, Stopped> {
        let depth = self.frames.len() - 1;
        let (pair, branches) = (self.frames[depth].pair, std::mem::take(&mut self.frames[depth].branches));
        let anchors = branches.iter().filter_map(|branch| match branch {
            Closed::Sync { anchor, .. } => Some(*anchor),
            Closed::Equal(_) => None,
        });
        let closed = match anchors.min() {
            None => Closed::Equal(self.by_match(pair, &branches)?),
            Some(anchor) => match self.by_coinduction(anchor, &branches)? {
                step if anchor == depth => {
                    Closed::Equal(self.reasoner.equate(Inference::SyncEmpty, &[step], pair[0], pair[1]))
                }
                step => Closed::Sync { anchor, step },
            },
        };
        if let Closed::Equal(equation) = closed {
            self.equal.insert(pair, equation);
        }
        self.depths.remove(&pair);
        self.frames.pop();
        Ok(closed)
    }

    fn by_match(&mut self, pair: Pair, branches: &[Closed]) -> Result<Equation, Stopped> {
        let mut derivatives = Vec::new();
        for (letter, branch) in (0..).map(Letter).zip(branches) {
            if let Closed::Equal(normal_forms) = *branch {
                derivatives.push(self.equal_derivatives(pair, &[letter], normal_forms)?);
            }
        }
        let blank = self.agreement(pair, &[])?;
        Ok(self.reasoner.match_all(pair[0], pair[1], blank, &derivatives))
    }

    fn by_coinduction(&mut self, anchor: usize, branches: &[Closed]) -> Result<StepId, Stopped> {
        let (pair, letters) = (self.frames[anchor].pair, self.path[anchor..].to_vec());
        let agreement = self.agreement(pair, &letters)?;
        let agreement = self.reasoner.cite(agreement);
        let synced = Row::new(Tag::Synced, pair[0], pair[1]).on_string(self.reasoner.draft.string(&letters));
        let mut so_far = self.reasoner.step(Inference::CoinductionStart, &[agreement], synced);
        for (letter, &branch) in (0..).map(Letter).zip(branches) {
            self.path.push(letter);
            let sync = self.lift(branch, anchor)?;
            self.path.pop();
            so_far = self.reasoner.step(
                Inference::CoinductionNext,
                &[so_far, sync],
                synced.at_letter(letter.next()),
            );
        }
        Ok(self.sync(Inference::CoinductionClose, &[so_far], anchor))
    }

    /// Restates what is known at the end of the path as a Sync of the pair at depth `target`.
    fn lift(&mut self, closed: Closed, target: usize) -> Result<StepId, Stopped> {
        let (anchor, mut step) = match closed {
            Closed::Sync { anchor, step } => (anchor, step),
            Closed::Equal(normal_forms) => {
                let letters = self.path[target..].to_vec();
                let equal = self.equal_derivatives(self.frames[target].pair, &letters, normal_forms)?;
                let equal = self.reasoner.cite(equal);
                return Ok(self.sync(Inference::EqualSync, &[equal], target));
            }
        };
        for depth in (target..anchor).rev() {
            let [p, q] = self.derivatives(self.frames[depth].pair, &[self.path[depth]])?;
            let string = self.reasoner.draft.string(&self.path[depth + 1..]);
            for (rule, equation, right) in
                [(Inference::PredCongLSync, p, q.to), (Inference::PredCongRSync, q, q.from)]
            {
                let backwards = self.reasoner.flip(equation);
                let premises = [step, self.reasoner.cite(backwards)];
                step =
                    self.reasoner.step(rule, &premises, Row::new(Tag::Sync, p.from, right).on_string(string));
            }
            step = self.sync(Inference::SyncFold, &[step], depth);
        }
        Ok(step)
    }

    /// Concludes Sync of the pair at depth `anchor`, on the letters from there on.
    fn sync(&mut self, rule: Inference, premises: &[StepId], anchor: usize) -> StepId {
        let [p, q] = self.frames[anchor].pair;
        let string = self.reasoner.draft.string(&self.path[anchor..]);
        self.reasoner.step(rule, premises, Row::new(Tag::Sync, p, q).on_string(string))
    }

    /// δ(`letters`, p) and δ(`letters`, q), each equated with its normal form.
    fn derivatives(&mut self, pair: Pair, letters: &[Letter]) -> Result<[Equation; 2], Stopped> {
        let mut chains = pair;
        for &letter in letters {
            self.reasoner.tick()?;
            chains = chains.map(|term| self.reasoner.draft.derive(letter, term));
        }
        Ok([self.reasoner.reduce(chains[0])?, self.reasoner.reduce(chains[1])?])
    }

    fn equal_derivatives(
        &mut self,
        pair: Pair,
        letters: &[Letter],
        normal_forms: Equation,
    ) -> Result<Equation, Stopped> {
        let [p, q] = self.derivatives(pair, letters)?;
        Ok(self.reasoner.bridge(p, normal_forms, q))
    }

    /// E(δ(`letters`, p)) = E(δ(`letters`, q)).
    fn agreement(&mut self, pair: Pair, letters: &[Letter]) -> Result<Equation, Stopped> {
        let [p, q] = self.derivatives(pair, letters)?.map(|chain| self.reasoner.draft.epsilon(chain.from));
        let (p, q) = (self.reasoner.reduce(p)?, self.reasoner.reduce(q)?);
        Ok(self.reasoner.bridge(p, Equation::trivial(p.to), q))
    }
}
