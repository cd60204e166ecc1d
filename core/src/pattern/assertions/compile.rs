//! From the tree to one graph that holds the pattern and the body of every lookaround.
//!
//! A part is compiled for what follows it. A round of a loop that reads nothing leaves the loop, so every
//! cycle reads. A place with several skips lists them as a backtracking matcher would try them.

use rustc_hash::FxHashMap;

use super::classes::{Class, Classes};
use super::graph::{Edge, Explorer, Graph, Label, Look, Place};
use super::store::{Allowance, Bounded, ENTRY};
use crate::pattern::tree::{Part, PartId, SetId, Tree};

pub struct Compiled {
    pub graph: Graph,
    pub countdowns: FxHashMap<Place, Countdown>,
}

/// A place between the optional rounds of a counted repeat. It accepts all that those with fewer rounds do.
#[derive(Clone, Copy)]
pub struct Countdown {
    /// The place before the last round, which stands for the repeat.
    pub last: Place,
    pub rounds: u32,
}

/// Where to go on, by whether anything has been read since the current round of a loop began.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Next {
    unmoved: Place,
    moved: Place,
}

impl Next {
    fn always(place: Place) -> Self {
        Self { unmoved: place, moved: place }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Task {
    Part(PartId, Next),
    /// Any number of rounds.
    Loop {
        body: PartId,
        greedy: bool,
        next: Next,
    },
    /// One more round, or none.
    Either {
        round: Place,
        exit: Place,
        greedy: bool,
    },
    /// The preferred way from `original` to acceptance, once `passed` of its branches are ruled out.
    Preferred {
        original: Place,
        passed: u32,
        next: Next,
    },
    /// The ways from a place to acceptance, backwards.
    Backwards(Place),
    /// In the backward copy of what `start` reaches, the place that stands for `place`.
    Mirror {
        start: Place,
        place: Place,
    },
    AnyUnit(Place),
    AnyText(Place),
}

pub fn compile(tree: &Tree, search: bool, classes: &mut Classes, work: &Allowance) -> Bounded<Compiled> {
    let mut compiler = Compiler {
        tree,
        may_be_empty: may_be_empty(tree),
        explorer: Explorer::new(work),
        sets: FxHashMap::default(),
        countdowns: FxHashMap::default(),
        classes,
        work,
    };
    let accept = compiler.explorer.graph.accept;
    let end = if search { compiler.explorer.place(Task::AnyText(accept))? } else { accept };
    let pattern = compiler.part(tree.root(), Next::always(end))?;
    compiler.explorer.graph.start =
        if search { compiler.explorer.place(Task::AnyText(pattern))? } else { pattern };

    let mut lookbehinds = Vec::new();
    while let Some((place, task)) = compiler.explorer.unvisited() {
        if let Task::Backwards(start) = task {
            lookbehinds.push((place, start));
        }
        let edges = compiler.edges(place, task)?;
        compiler.explorer.graph.define(place, &edges, work)?;
    }
    for (place, start) in lookbehinds {
        compiler.mirror(place, start)?;
    }
    Ok(Compiled { graph: compiler.explorer.graph, countdowns: compiler.countdowns })
}

/// For each part, whether it has a way through that reads nothing, were every assertion to hold.
fn may_be_empty(tree: &Tree) -> Vec<bool> {
    let mut answers: Vec<bool> = Vec::with_capacity(tree.parts().len());
    for part in tree.parts() {
        let answer = |id: &PartId| answers[id.0 as usize];
        answers.push(match part {
            Part::Blank | Part::Start | Part::End | Part::Look { .. } => true,
            Part::Set(_) => false,
            Part::Sequence(parts) => parts.iter().all(answer),
            Part::Choice(branches) => branches.iter().any(answer),
            Part::Repeat { body, min, .. } => *min == 0 || answer(body),
            Part::Atomic(body) => answer(body),
        });
    }
    answers
}

struct Compiler<'a, 'work> {
    tree: &'a Tree,
    may_be_empty: Vec<bool>,
    explorer: Explorer<'a, Task>,
    sets: FxHashMap<SetId, Class>,
    countdowns: FxHashMap<Place, Countdown>,
    classes: &'a mut Classes<'work>,
    work: &'a Allowance,
}

impl Compiler<'_, '_> {
    fn part(&mut self, id: PartId, next: Next) -> Bounded<Place> {
        let next = if self.may_be_empty[id.0 as usize] { next } else { Next::always(next.moved) };
        self.explorer.place(Task::Part(id, next))
    }

    /// What follows a part that is followed by `id` and then by `next`.
    fn before(&mut self, id: PartId, next: Next) -> Bounded<Next> {
        Ok(Next { unmoved: self.part(id, next)?, moved: self.part(id, Next::always(next.moved))? })
    }

    /// A part on its own, as the body of a lookaround or of an atomic group.
    fn alone(&mut self, id: PartId) -> Bounded<Place> {
        self.part(id, Next::always(self.explorer.graph.accept))
    }

    fn edges(&mut self, place: Place, task: Task) -> Bounded<Vec<Edge>> {
        Ok(match task {
            Task::Part(id, next) => self.part_edges(id, next)?,
            Task::Loop { body, greedy, next } => {
                let again =
                    self.explorer.place(Task::Loop { body, greedy, next: Next::always(next.moved) })?;
                either(self.part(body, Next { moved: again, ..next })?, next.unmoved, greedy)
            }
            Task::Either { round, exit, greedy } => either(round, exit, greedy),
            Task::Preferred { original, passed, next } => self.preferred(original, passed, next)?,
            Task::Backwards(_) | Task::Mirror { .. } => Vec::new(),
            Task::AnyUnit(next) => vec![Edge::read(Class::ANY, next)],
            Task::AnyText(next) => vec![Edge::read(Class::ANY, place), Edge::skip(next)],
        })
    }

    fn part_edges(&mut self, id: PartId, next: Next) -> Bounded<Vec<Edge>> {
        let edge = match self.tree.part(id) {
            Part::Blank => Edge::skip(next.unmoved),
            &Part::Set(set) => match self.class(set)? {
                Class::NONE => return Ok(Vec::new()),
                class => Edge::read(class, next.moved),
            },
            anchor @ (Part::Start | Part::End) => {
                let body = self.explorer.place(Task::AnyUnit(self.explorer.graph.accept))?;
                Edge::check(Look { body, behind: *anchor == Part::Start, negated: true }, next.unmoved)
            }
            Part::Sequence(parts) => {
                Edge::skip(parts.iter().try_rfold(next, |next, &part| self.before(part, next))?.unmoved)
            }
            Part::Choice(branches) => {
                return branches.iter().map(|&branch| self.part(branch, next).map(Edge::skip)).collect();
            }
            &Part::Repeat { body, min, max, greedy } => {
                let optional = match max {
                    Some(max) => self.optional_rounds(body, max.saturating_sub(min), greedy, next)?,
                    None => {
                        let mut place = |next| self.explorer.place(Task::Loop { body, greedy, next });
                        Next { unmoved: place(next)?, moved: place(Next::always(next.moved))? }
                    }
                };
                Edge::skip((0..min).try_fold(optional, |next, _| self.before(body, next))?.unmoved)
            }
            &Part::Look { body, behind, negated } => {
                let forwards = self.alone(body)?;
                let body = if behind { self.explorer.place(Task::Backwards(forwards))? } else { forwards };
                Edge::check(Look { body, behind, negated }, next.unmoved)
            }
            &Part::Atomic(body) => {
                let original = self.alone(body)?;
                Edge::skip(self.explorer.place(Task::Preferred { original, passed: 0, next })?)
            }
        };
        Ok(vec![edge])
    }

    fn class(&mut self, set: SetId) -> Bounded<Class> {
        if let Some(&class) = self.sets.get(&set) {
            return Ok(class);
        }
        let written = self.classes.of(self.tree.set(set))?;
        let class = self.classes.split(written, Class::ANY)?.inside;
        self.sets.insert(set, class);
        Ok(class)
    }

    fn optional_rounds(&mut self, body: PartId, count: u32, greedy: bool, exit: Next) -> Bounded<Next> {
        let (mut rest, mut last) = (exit, None);
        for rounds in 1..=count {
            let after_empty = if self.tree.empty_round_ends_count() { exit } else { rest };
            let mut optional = |unmoved, exit| {
                let round = self.part(body, Next { unmoved, moved: rest.moved })?;
                self.explorer.place(Task::Either { round, exit, greedy })
            };
            rest = Next {
                unmoved: optional(after_empty.unmoved, exit.unmoved)?,
                moved: optional(after_empty.moved, exit.moved)?,
            };
            self.countdowns.insert(rest.moved, Countdown { last: *last.get_or_insert(rest.moved), rounds });
        }
        Ok(rest)
    }

    /// A copy of `original` in which a branch is open only if no earlier one leads to the end of the group.
    /// `original` is older than its copy, so its edges are known.
    fn preferred(&mut self, original: Place, passed: u32, next: Next) -> Bounded<Vec<Edge>> {
        if original == self.explorer.graph.accept {
            return Ok(vec![Edge::skip(next.unmoved)]);
        }
        let copy = |explorer: &mut Explorer<Task>, edge: Edge| {
            let next = if matches!(edge.label, Label::Read(_)) { Next::always(next.moved) } else { next };
            Ok(Edge { to: explorer.place(Task::Preferred { original: edge.to, passed: 0, next })?, ..edge })
        };
        let left = &self.explorer.graph.edges(original)[passed as usize..];
        match [left.first().copied(), left.get(1).copied()] {
            [Some(first), Some(Edge { label: Label::Skip, .. })] => {
                let others = self.explorer.place(Task::Preferred { original, passed: passed + 1, next })?;
                let fails = Look { body: first.to, behind: false, negated: true };
                Ok(vec![copy(&mut self.explorer, first)?, Edge::check(fails, others)])
            }
            // One edge, or the two of an inner atomic group's fork, which already exclude each other.
            edges => edges.into_iter().flatten().map(|edge| copy(&mut self.explorer, edge)).collect(),
        }
    }

    /// Defines `entry` as the start of a backward copy of what `start` reaches.
    fn mirror(&mut self, entry: Place, start: Place) -> Bounded<()> {
        let accept = self.explorer.graph.accept;
        let image = |explorer: &mut Explorer<Task>, place| explorer.place(Task::Mirror { start, place });
        let mut turned = vec![(image(&mut self.explorer, start)?, Edge::skip(accept))];
        let mut pending = vec![start];
        while let Some(place) = pending.pop() {
            let to = image(&mut self.explorer, place)?;
            for edge in self.explorer.graph.edges(place).to_vec() {
                self.work.spend(ENTRY)?;
                let known = self.explorer.graph.place_count();
                let from = image(&mut self.explorer, edge.to)?;
                if from.index() >= known {
                    pending.push(edge.to);
                }
                turned.push((from, Edge { to, ..edge }));
            }
        }
        turned.push((entry, Edge::skip(image(&mut self.explorer, accept)?)));
        turned.sort_unstable();
        for run in turned.chunk_by(|a, b| a.0 == b.0) {
            let edges: Vec<Edge> = run.iter().map(|&(_, edge)| edge).collect();
            self.explorer.graph.define(run[0].0, &edges, self.work)?;
        }
        Ok(())
    }
}

fn either(round: Place, exit: Place, greedy: bool) -> Vec<Edge> {
    if greedy { [round, exit] } else { [exit, round] }.map(Edge::skip).to_vec()
}
