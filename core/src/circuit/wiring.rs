//! Merges several rules into one instruction that hides which of them applies.
//!
//! A step commits a selector with one bit for each rule, and its rule's variables, in registers. Each field of each
//! row is then Σ gate·source, where a gate is the sum of the selector's bits for the rules that put that source there.
//! So a step cannot break a rule's equalities: there is no other way to make its rows.

#[cfg(test)]
mod tests;

use std::sync::OnceLock;

use super::registers::{Assignment, Relation, Signal, assign, distinct};
use super::{EDITION, Sizes};
use crate::calculus::{self, Calculus, Edition, Field, Inference, Instruction, Multiplex, Place, Spot, Tag};

/// Names the bit that says whether a step's rule is in some set. Gate i is rule i alone; then come no rule, every
/// rule, and [`Wiring::sums`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gate(pub usize);

/// How one row is made.
pub struct RowWiring {
    /// The tag's bits that some rule sets, by position.
    pub tag: Vec<(usize, Gate)>,
    pub fields: Vec<(Field, Vec<(Gate, Signal)>)>,
}

pub struct ReadWiring {
    pub row: RowWiring,
    /// Under these rules the row may be a later step's.
    pub is_late: Option<Gate>,
}

pub struct WalkWiring {
    pub chain: Gate,
    pub prefix: Gate,
    /// X, A and B.
    pub ends: [Vec<(Gate, Signal)>; 3],
}

/// The instruction of one category of rules.
pub struct Wiring {
    pub rules: Vec<Inference>,
    pub assignments: Vec<Assignment>,
    /// All that some field holds under some rule.
    pub sources: Vec<Signal>,
    /// Each further gate, as a sum of earlier ones.
    pub sums: Vec<Vec<Gate>>,
    pub conclusion: RowWiring,
    pub reads: Vec<ReadWiring>,
    pub walks: Vec<WalkWiring>,
    pub relations: Vec<(Gate, Relation)>,
}

struct Builder<'a> {
    rules: &'a [Inference],
    assignments: &'a [Assignment],
    /// The rules of each gate so far, as a mask.
    masks: Vec<u64>,
    sums: Vec<Vec<Gate>>,
}

impl Builder<'_> {
    /// Starts from the nearest gate so far, so that a step makes few additions.
    fn gate(&mut self, applies: impl Fn(&Instruction, &Assignment) -> bool) -> Gate {
        let rules = self.rules.iter().zip(self.assignments).rev();
        let mask = rules.fold(0, |mask, (rule, assignment)| {
            mask << 1 | u64::from(applies(rule.instruction(), assignment))
        });
        let nearest = (0..self.masks.len())
            .rev()
            .min_by_key(|&gate| (self.masks[gate] ^ mask).count_ones())
            .unwrap_or(0);
        let others = (0..self.rules.len()).filter(|rule| (self.masks[nearest] ^ mask) >> rule & 1 == 1);
        let sum: Vec<Gate> = [nearest].into_iter().chain(others).map(Gate).collect();
        if sum.len() == 1 {
            return Gate(nearest);
        }
        self.sums.push(sum);
        self.masks.push(mask);
        Gate(self.masks.len() - 1)
    }

    fn gate_if_any(&mut self, applies: impl Fn(&Instruction) -> bool) -> Option<Gate> {
        self.rules.iter().any(|rule| applies(rule.instruction())).then(|| self.gate(|rule, _| applies(rule)))
    }

    fn field(&mut self, spot: Spot) -> Vec<(Gate, Signal)> {
        let sources = distinct(self.assignments.iter().filter_map(|assignment| assignment.source_of(spot)));
        let gated = |source| (self.gate(|_, assignment| assignment.source_of(spot) == Some(source)), source);
        sources.into_iter().map(gated).collect()
    }

    fn row(&mut self, place: Place, tag: impl Fn(&Instruction) -> Tag) -> RowWiring {
        let bit = |bit| Some((bit, self.gate_if_any(|rule| tag(rule) as u8 >> bit & 1 == 1)?));
        let tag = (0..Tag::BITS).filter_map(bit).collect();
        let fields = Field::ALL.into_iter().map(|field| (field, self.field((place, field))));
        RowWiring { tag, fields: fields.filter(|(_, terms)| !terms.is_empty()).collect() }
    }

    fn read(&mut self, slot: usize) -> ReadWiring {
        let is_late = |read: &calculus::Read| matches!(read.source, calculus::Source::LaterPremise(_));
        ReadWiring {
            row: self.row(Place::Read(slot), |rule| rule.reads.get(slot).map_or(Tag::Inert, |read| read.tag)),
            is_late: self.gate_if_any(|rule| rule.reads.get(slot).is_some_and(is_late)),
        }
    }

    fn walk(&mut self, slot: usize) -> WalkWiring {
        let [chain, prefix] =
            [Tag::Chain, Tag::Prefix].map(|tag| self.gate(|rule, _| rule.walks.get(slot) == Some(&tag)));
        let ends = [Field::X, Field::A, Field::B].map(|field| self.field((Place::Walk(slot), field)));
        WalkWiring { chain, prefix, ends }
    }
}

impl Wiring {
    fn new(rules: Vec<Inference>) -> Self {
        let assignments = assign(&rules);
        let masks =
            (0..rules.len()).map(|rule| 1 << rule).chain([0, u64::MAX >> (64 - rules.len())]).collect();
        let mut builder = Builder { rules: &rules, assignments: &assignments, masks, sums: Vec::new() };
        let most = |count: fn(&Instruction) -> usize| {
            rules.iter().map(|rule| count(rule.instruction())).fold(0, usize::max)
        };

        let conclusion = builder.row(Place::Conclusion, |rule| rule.conclusion);
        let reads = (0..most(|rule| rule.reads.len())).map(|slot| builder.read(slot)).collect();
        let walks = (0..most(|rule| rule.walks.len())).map(|slot| builder.walk(slot)).collect();
        let relations =
            distinct(assignments.iter().flat_map(|assignment| assignment.relations.iter().copied()));
        let gated =
            |relation| (builder.gate(|_, assignment| assignment.relations.contains(&relation)), relation);
        let relations = relations.into_iter().map(gated).collect();
        let sums = builder.sums;
        let sources = distinct(
            assignments.iter().flat_map(|assignment| assignment.sources.iter().map(|&(_, source)| source)),
        );
        Self { rules, assignments, sources, sums, conclusion, reads, walks, relations }
    }

    /// The wiring of each category of an edition's rules, in checking order, from Assume to the contradiction.
    pub fn compile(edition: Edition, calculus: Calculus, multiplex: Multiplex) -> Vec<Self> {
        let mut categories = calculus.categories_of(edition, multiplex);
        categories.iter_mut().for_each(|rules| rules.push(Inference::Pad));
        categories.insert(0, vec![Inference::Assume]);
        categories.push(vec![calculus.last_rule()]);
        categories.into_iter().map(Self::new).collect()
    }

    /// This circuit's categories, each with its number of steps. Assume and the contradiction occur once.
    pub fn schedule(sizes: &Sizes) -> impl Iterator<Item = (&'static Self, u32)> {
        static COMPILED: [[OnceLock<Vec<Wiring>>; 3]; 2] = [const { [const { OnceLock::new() }; 3] }; 2];
        let Sizes { calculus, multiplex, .. } = *sizes;
        let compile = || Self::compile(EDITION, calculus, multiplex);
        let counts = [1].into_iter().chain(sizes.steps.iter().copied()).chain([1]);
        COMPILED[calculus as usize][multiplex as usize].get_or_init(compile).iter().zip(counts)
    }

    /// A step's reads, those of its walks included.
    pub fn read_count(&self, sizes: &Sizes) -> u64 {
        self.reads.len() as u64 + 2 * self.walks.len() as u64 * u64::from(sizes.string_length)
    }
}
