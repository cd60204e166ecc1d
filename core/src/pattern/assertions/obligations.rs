//! What the lookarounds passed so far still ask of the rest of the text.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zeroize::Zeroize;

use super::classes::{Class, Classes};
use super::compile::{Compiled, Countdown};
use super::graph::{Edge, Label, Look, Place};
use super::store::{Allowance, Bounded, ENTRY, Lists};

/// The ways on from some places of lookaround bodies: sorted edges that read, then edges that check.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Zeroize)]
struct Front(u32);

impl Front {
    const STUCK: Self = Self(0);
}

/// Names a list of fronts. The first must never reach acceptance, and each of the others must.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Owed(u32);

impl Owed {
    pub const NOTHING: Self = Self(0);
}

/// Ways on, each with the label of its edge and what is owed after it.
pub type Ways = Rc<[(Label, Owed)]>;

pub struct Obligations<'a> {
    bodies: &'a Compiled,
    fronts: Lists<Edge>,
    lists: Lists<Front>,
    /// `None` for a place that skips to acceptance.
    fronts_at: FxHashMap<Place, Option<Front>>,
    additions: FxHashMap<(Owed, Look), Option<Owed>>,
    cases: FxHashMap<Owed, Option<Ways>>,
    readings: FxHashMap<(Owed, Class), Ways>,
    work: &'a Allowance,
}

impl<'a> Obligations<'a> {
    pub fn new(bodies: &'a Compiled, work: &'a Allowance) -> Bounded<Self> {
        let (mut fronts, mut lists) = (Lists::new(), Lists::new());
        fronts.number(&[], work)?;
        lists.number(&[Front::STUCK], work)?;
        let (fronts_at, additions, cases, readings) = Default::default();
        Ok(Self { bodies, fronts, lists, fronts_at, additions, cases, readings, work })
    }

    /// Whether the text may end here. `owed` must have no [`Self::cases`].
    pub fn allows_end(&self, owed: Owed) -> bool {
        self.lists.get(owed.0).len() == 1
    }

    /// What is owed once `look` is passed, or `None` if it plainly cannot hold.
    pub fn add(&mut self, owed: Owed, look: Look) -> Bounded<Option<Owed>> {
        if let Some(&sum) = self.additions.get(&(owed, look)) {
            return Ok(sum);
        }
        let (never, mut musts) = self.parts(owed)?;
        let never = if look.negated {
            self.front(self.fronts.get(never.0).to_vec(), vec![look.body])?
        } else {
            musts.extend(self.front_at(look.body)?);
            Some(never)
        };
        let sum = self.owed(never, musts)?;
        self.work.spend(ENTRY)?;
        self.additions.insert((owed, look), sum);
        Ok(sum)
    }

    /// If a body has come to a lookaround of its own, the cases to tell apart before anything is read.
    pub fn cases(&mut self, owed: Owed) -> Bounded<Option<Ways>> {
        if let Some(cases) = self.cases.get(&owed) {
            return Ok(cases.clone());
        }
        let (never, musts) = self.parts(owed)?;
        let cases = if let Some(look) = self.last_look(never) {
            Some(self.never_cases(never, look, &musts)?)
        } else if let Some(at) = musts.iter().position(|&must| self.last_look(must).is_some()) {
            Some(self.must_cases(never, musts, at)?)
        } else {
            None
        };
        self.work.spend(ENTRY)?;
        self.cases.insert(owed, cases.clone());
        Ok(cases)
    }

    /// The ways to read one unit of `class`. `owed` must have no [`Self::cases`].
    pub fn read(&mut self, owed: Owed, class: Class, classes: &mut Classes) -> Bounded<Ways> {
        if let Some(ways) = self.readings.get(&(owed, class)) {
            return Ok(ways.clone());
        }
        let (never, musts) = self.parts(owed)?;
        let mut options = Vec::new();
        for (piece, places) in self.pieces(never, class, classes)? {
            options.extend(self.front(Vec::new(), places)?.map(|never| (piece, never, Vec::new())));
        }
        for must in musts {
            let moves = self.moves(must, classes)?;
            for (piece, never, musts) in std::mem::take(&mut options) {
                for &(class, next) in &moves {
                    let both = classes.split(piece, class)?.inside;
                    if both != Class::NONE {
                        self.work.spend(ENTRY + musts.len())?;
                        options.push((both, never, musts.iter().copied().chain(next).collect()));
                    }
                }
            }
        }
        let mut ways = Vec::new();
        for (piece, never, musts) in options {
            ways.extend(self.owed(Some(never), musts)?.map(|owed| (Label::Read(piece), owed)));
        }
        self.work.spend(ENTRY + 2 * ways.len())?;
        Ok(self.readings.entry((owed, class)).or_insert(ways.into()).clone())
    }

    /// Cuts `class` into pieces, each with all the places that it takes `front` to.
    fn pieces(&self, front: Front, class: Class, classes: &mut Classes) -> Bounded<Vec<(Class, Vec<Place>)>> {
        let mut pieces = vec![(class, Vec::new())];
        for run in self.fronts.get(front.0).chunk_by(|a, b| a.label == b.label) {
            let Label::Read(by) = run[0].label else { continue };
            self.work.spend(run.len())?;
            for at in 0..pieces.len() {
                let split = classes.split(pieces[at].0, by)?;
                if split.inside == Class::NONE {
                    continue;
                }
                if split.outside != Class::NONE {
                    self.work.spend(pieces[at].1.len())?;
                    pieces.push((split.outside, pieces[at].1.clone()));
                }
                self.work.spend(run.len())?;
                pieces[at].0 = split.inside;
                pieces[at].1.extend(run.iter().map(|edge| edge.to));
            }
        }
        Ok(pieces)
    }

    /// The choices of a front that must be met. A unit that can meet it at once does nothing else.
    fn moves(&mut self, must: Front, classes: &mut Classes) -> Bounded<Vec<(Class, Option<Front>)>> {
        let (mut meeting, mut moves) = (Vec::new(), Vec::new());
        for edge in self.fronts.get(must.0).to_vec() {
            let Label::Read(class) = edge.label else { continue };
            match self.front_at(edge.to)? {
                None => meeting.push(class),
                next => moves.push((class, next)),
            }
        }
        let meeting = classes.union(meeting)?;
        for (class, _) in &mut moves {
            *class = classes.split(*class, meeting)?.outside;
        }
        moves.push((meeting, None));
        Ok(moves)
    }

    /// Either `look` holds or its opposite does, and only the ways behind that one need be watched.
    fn never_cases(&mut self, never: Front, look: Look, musts: &[Front]) -> Bounded<Ways> {
        let [holds, fails] = [look, look.opposite()].map(Label::Check);
        let (decided, others): (Vec<Edge>, Vec<Edge>) =
            self.fronts.get(never.0).iter().partition(|edge| edge.label == holds || edge.label == fails);
        let mut cases = Vec::new();
        for case in [holds, fails] {
            let places: Vec<Place> =
                decided.iter().filter(|edge| edge.label == case).map(|edge| edge.to).collect();
            // Watching every way is right whatever holds, so that case needs no check.
            let label = if places.len() == decided.len() { Label::Skip } else { case };
            let never = self.front(others.clone(), places)?;
            cases.extend(self.owed(never, musts.to_vec())?.map(|owed| (label, owed)));
        }
        Ok(cases.into())
    }

    /// The front at `at` passes one of its checks, or gives them all up and reads.
    fn must_cases(&mut self, never: Front, mut musts: Vec<Front>, at: usize) -> Bounded<Ways> {
        let (reads, checks): (Vec<Edge>, Vec<Edge>) =
            self.fronts.get(musts.remove(at).0).iter().partition(|edge| matches!(edge.label, Label::Read(_)));
        let mut choices = vec![(Label::Skip, self.front(reads, Vec::new())?)];
        for check in checks {
            choices.push((check.label, self.front_at(check.to)?));
        }
        let mut cases = Vec::new();
        for (label, next) in choices {
            let musts = musts.iter().copied().chain(next).collect();
            cases.extend(self.owed(Some(never), musts)?.map(|owed| (label, owed)));
        }
        Ok(cases.into())
    }

    fn last_look(&self, front: Front) -> Option<Look> {
        match self.fronts.get(front.0).last()?.label {
            Label::Check(look) => Some(look),
            _ => None,
        }
    }

    fn parts(&self, owed: Owed) -> Bounded<(Front, Vec<Front>)> {
        let list = self.lists.get(owed.0);
        self.work.spend(list.len())?;
        Ok((list[0], list[1..].to_vec()))
    }

    /// `None` if what must never accept has accepted, or what must accept is stuck.
    fn owed(&mut self, never: Option<Front>, mut musts: Vec<Front>) -> Bounded<Option<Owed>> {
        self.work.spend(musts.len())?;
        let Some(never) = never.filter(|_| !musts.contains(&Front::STUCK)) else { return Ok(None) };
        musts.sort_unstable();
        musts.dedup();
        musts.insert(0, never);
        Ok(Some(Owed(self.lists.number(&musts, self.work)?)))
    }

    fn front_at(&mut self, place: Place) -> Bounded<Option<Front>> {
        self.work.spend(1)?;
        if let Some(&front) = self.fronts_at.get(&place) {
            return Ok(front);
        }
        let front = self.front(Vec::new(), vec![place])?;
        self.fronts_at.insert(place, front);
        Ok(front)
    }

    /// `edges` and the ways on from `places`, or `None` if one of those skips to acceptance.
    fn front(&mut self, mut edges: Vec<Edge>, mut places: Vec<Place>) -> Bounded<Option<Front>> {
        self.work.spend(edges.len())?;
        let mut seen = FxHashSet::default();
        while let Some(place) = places.pop() {
            if place == self.bodies.graph.accept {
                return Ok(None);
            }
            if seen.insert(place) {
                self.work.spend(2 + self.bodies.graph.edges(place).len())?;
                for &edge in self.bodies.graph.edges(place) {
                    if edge.label == Label::Skip { places.push(edge.to) } else { edges.push(edge) }
                }
            }
        }
        // Of two ways into one counted repeat, that with more rounds left covers the other. Without this,
        // (?!.*a.{0,n}b) would need a front for every subset of the gap.
        let mut ranked: Vec<_> = edges
            .into_iter()
            .map(|edge| match self.bodies.countdowns.get(&edge.to) {
                Some(&Countdown { last, rounds }) => ((edge.label, last), u32::MAX - rounds, edge),
                None => ((edge.label, edge.to), u32::MAX, edge),
            })
            .collect();
        ranked.sort_unstable();
        ranked.dedup_by_key(|&mut (way, ..)| way);
        let edges: Vec<Edge> = ranked.into_iter().map(|(.., edge)| edge).collect();
        Ok(Some(Front(self.fronts.number(&edges, self.work)?)))
    }
}
