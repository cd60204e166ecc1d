//! The checking loop of the paper's Algorithm 1, with a step in each lane.

#[cfg(test)]
mod tests;

use std::ops::Range;

use zeroize::Zeroizing;

use super::checks::{ONE_RULE, PREMISE_EARLIER};
use super::layout::Layout;
use super::registers::{Kind, Register, Signal};
use super::wiring::{Gate, RowWiring, Wiring};
use super::{Circuit, Sizes, walk};
use crate::calculus::{Inference, Multiplex};
use crate::tables::StepRows;
use crate::zk::parts::integers::{
    Order, assert_ordered, commit_one_hot, comparison_cost, one_hot_cost, successor_fault,
};
use crate::zk::parts::memory::{Dimensions, Ids, Read, Turns};
use crate::zk::party::Cost;
use crate::zk::wires::{Wires, runs};
use crate::zk::{Phase, Result};

/// The values that rules may name besides their variables, each in one lane.
pub struct Globals {
    pub letter_count: Wires,
    pub goal_left: Wires,
    pub goal_right: Wires,
}

/// What some steps have committed, and the rows that follow from it.
struct Steps {
    layout: Layout,
    lanes: usize,
    gates: Vec<Wires>,
    register_bits: Vec<Wires>,
    sources: Vec<(Signal, Wires)>,
}

fn register_width(wiring: &Wiring, layout: Layout) -> usize {
    wiring.assignments.iter().map(|assignment| assignment.width(layout)).fold(0, usize::max)
}

/// Of one step, without its share of the memory's balance.
pub fn cost(wiring: &Wiring, sizes: &Sizes, layout: Layout, memory: Dimensions) -> Cost {
    let has_secret_id = sizes.multiplex != Multiplex::Full;
    let reads = wiring.reads.iter().map(|read| memory.read_cost(has_secret_id, read.is_late.is_some()));
    let relations = wiring.relations.iter().map(|(_, relation)| match relation.kind {
        Kind::AtMost => comparison_cost(layout.letter_bits),
        Kind::Successor => Cost::constraints(1),
    });
    let walk = walk::cost(sizes, layout, memory.read_cost(has_secret_id, false));
    one_hot_cost(wiring.rules.len())
        + Cost::bits(register_width(wiring, layout))
        + Cost::bits(memory.id_bits) * has_secret_id.into()
        + reads.chain(relations).sum()
        + walk * wiring.walks.len() as u64
        + memory.insertion_cost()
}

impl Steps {
    fn under(&self, gate: Gate) -> &Wires {
        &self.gates[gate.0]
    }

    fn bits(&self, register: Register) -> &[Wires] {
        &self.register_bits[register.bits(self.layout, self.register_bits.len())]
    }

    fn field(&self, terms: &[(Gate, Signal)]) -> Wires {
        let (mut products, mut ones) = (Vec::with_capacity(terms.len()), Vec::new());
        for &(gate, source) in terms {
            match self.sources.iter().find(|(known, _)| *known == source) {
                Some((_, value)) => products.push([self.under(gate), value]),
                None if source == Signal::One => ones.push(self.under(gate)),
                None => unreachable!("every source of the category is made"),
            }
        }
        if terms.is_empty() { Wires::bit(self.lanes, false) } else { Wires::combine(&products, &ones) }
    }

    fn row(&self, row: &RowWiring) -> Wires {
        let fields =
            row.fields.iter().map(|(field, terms)| (self.field(terms), self.layout.bits_of(*field).start));
        let fields: Vec<(Wires, usize)> = fields.collect();
        let tag = row.tag.iter().map(|&(bit, gate)| (self.under(gate), bit));
        Wires::shifted_sum(tag.chain(fields.iter().map(|(value, start)| (value, *start))))
    }
}

impl Circuit<'_> {
    pub(super) fn steps(&mut self, globals: &Globals) -> Result<()> {
        self.party.enter(Phase::Constraints);
        let mut first = 0;
        for (wiring, count) in Wiring::schedule(&self.instance.sizes) {
            runs(first..first + count).try_for_each(|turns| self.run_of_steps(wiring, turns, globals))?;
            first += count;
        }
        Ok(())
    }

    fn run_of_steps(&mut self, wiring: &Wiring, turns: Range<u32>, globals: &Globals) -> Result<()> {
        let positions = turns.start as usize..turns.end as usize;
        let known: Vec<(Inference, StepRows)> = self
            .witness
            .iter()
            .flat_map(|witness| positions.clone().map(|turn| witness.step(turn)))
            .collect();
        let steps = self.commit_steps(wiring, turns.len(), &known, globals)?;

        for &(gate, relation) in &wiring.relations {
            let (applies, [first, second]) =
                (steps.under(gate), relation.letters.map(|letter| steps.bits(letter)));
            match relation.kind {
                Kind::AtMost => {
                    assert_ordered(self.party, relation.check, Some(applies), Order::AtMost, [first, second])?
                }
                Kind::Successor => {
                    self.party.assert_zero_if(relation.check, applies, &successor_fault(first, second))
                }
            }
        }
        let reads = (0..).zip(&wiring.reads).map(|(slot, read)| Read {
            row: steps.row(&read.row),
            order: PREMISE_EARLIER.at(slot),
            is_late: read.is_late.map(|gate| steps.under(gate).clone()),
        });
        let mut reads: Vec<Read> = reads.collect();
        for (slot, walk) in wiring.walks.iter().enumerate() {
            let kinds = [walk.chain, walk.prefix].map(|gate| steps.under(gate).clone());
            let claims: Vec<_> = known.iter().map(|(_, rows)| rows.walks[slot]).collect();
            self.walk(kinds, walk.ends.each_ref().map(|end| steps.field(end)), &claims, &mut reads)?;
        }
        let ids = match self.instance.sizes.multiplex {
            Multiplex::Full => Ids::From(turns.start + 1),
            _ => {
                let turns = self.witness.map_or(&[][..], |witness| &witness.turns[positions]);
                Ids::Secret(Zeroizing::new(turns.iter().map(|turn| turn.id).collect()))
            }
        };
        self.facts.add(Turns {
            lanes: steps.lanes,
            ids,
            reads,
            inserted: Some(steps.row(&wiring.conclusion)),
        });
        Ok(())
    }

    fn commit_steps(
        &mut self,
        wiring: &Wiring,
        lanes: usize,
        known: &[(Inference, StepRows)],
        globals: &Globals,
    ) -> Result<Steps> {
        let (layout, width) = (self.layout, register_width(wiring, self.layout));
        let selected = |lane: usize| wiring.rules.iter().position(|&rule| rule == known[lane].0);
        let mut gates = commit_one_hot(self.party, ONE_RULE, wiring.rules.len(), lanes, |lane| {
            selected(lane).map_or(0, |at| 1 << at)
        })?;
        gates.extend([false, true].map(|value| Wires::bit(lanes, value)));
        for sum in &wiring.sums {
            gates.push(Wires::sum(&sum.iter().map(|gate| &gates[gate.0]).collect::<Vec<_>>()));
        }

        let mut register_bits = Vec::with_capacity(width);
        for start in (0..width).step_by(64) {
            let word = |lane: usize| {
                let variables = selected(lane).iter().flat_map(|&at| &wiring.assignments[at].variables).fold(
                    0,
                    |word, &(spot, register)| {
                        let bits = register.bits(layout, width);
                        let value = u128::from(known[lane].1.value(spot)) & ((1 << bits.len()) - 1);
                        // A register that began in the word before has 64 bits of room below this one.
                        word | (bits.start + 64)
                            .checked_sub(start)
                            .and_then(|by| value.checked_shl(by as u32))
                            .unwrap_or(0)
                    },
                );
                variables >> 64
            };
            register_bits.extend(self.party.commit((width - start).min(64), lanes, word)?);
        }

        let mut steps = Steps { layout, lanes, gates, register_bits, sources: Vec::new() };
        for &source in &wiring.sources {
            let value = match source {
                Signal::Register(register) => Wires::pack(steps.bits(register)),
                Signal::LetterCount => globals.letter_count.repeated(lanes),
                Signal::GoalLeft => globals.goal_left.repeated(lanes),
                Signal::GoalRight => globals.goal_right.repeated(lanes),
                Signal::One => continue,
            };
            steps.sources.push((source, value));
        }
        Ok(steps)
    }
}
