//! The checking loop of the paper's Algorithm 1.

use zeroize::Zeroizing;

use super::category::{Category, RuleSet, TagBits, Value, place_position};
use super::{Circuit, Globals};
use crate::calculus::{Field, Inference, Multiplex, Operand, Place, Spot, Tag};
use crate::circuit::checks::{COVERS_END, COVERS_START, NEXT_LETTER, ONE_RULE, PREMISE_EARLIER};
use crate::tables::{MAX_READS, StepRows};
use crate::v1::backend::{Backend, Check};
use crate::v1::gadgets::{
    assert_at_most_if, assert_less_if, assert_successor_if, commit_one_hot, constant_bits,
};
use crate::zk::{Phase, Result};

/// The wires of the step being checked. One set serves all steps, so that the loop allocates nothing.
struct Wires<B: Backend> {
    /// Whether the step's rule is in each of its category's sets. The selectors come first.
    in_set: Box<Zeroizing<[B::Bit; RuleSet::CAPACITY]>>,
    /// The bits of the conclusion and of each read, as [`super::Layout`] places them.
    rows: Zeroizing<Vec<[B::Bit; 128]>>,
    values: Box<Zeroizing<[B::Wire; 256]>>,
}

impl<B: Backend> Wires<B> {
    fn under(&self, rules: RuleSet) -> B::Bit {
        self.in_set[rules.position()]
    }
}

impl<B: Backend> Circuit<'_, B> {
    pub(super) fn steps(&mut self, globals: Globals<B::Wire>) -> Result<()> {
        self.b.enter(Phase::Constraints);
        let mut values = Box::new(Zeroizing::new([B::Wire::default(); 256]));
        let named = [
            (Operand::Number(1), self.number(1)),
            (Operand::LetterCount, globals.letter_count),
            (Operand::GoalLeft, globals.goal_left),
            (Operand::GoalRight, globals.goal_right),
        ];
        named.into_iter().for_each(|(operand, wire)| values[Value::Operand(operand).position()] = wire);
        let rows = Zeroizing::new(vec![[B::Bit::default(); 128]; 1 + MAX_READS]);
        let in_set = Box::new(Zeroizing::new([B::Bit::default(); RuleSet::CAPACITY]));
        let mut wires = Wires { in_set, rows, values };

        let mut turns = 0..;
        for (category, count) in Category::schedule(&self.instance.sizes) {
            for turn in turns.by_ref().take(count as usize) {
                self.step(category, turn, &mut wires)?;
            }
        }
        Ok(())
    }

    fn step(&mut self, category: &Category, turn: usize, wires: &mut Wires<B>) -> Result<()> {
        let (rule, known) =
            self.witness.map_or((Inference::Pad, StepRows::default()), |witness| witness.step(turn));
        let selected = || category.rules.iter().position(|&listed| listed == rule).map_or(0, |at| 1 << at);
        commit_one_hot(self.b, ONE_RULE, &mut wires.in_set[..category.rules.len()], selected)?;
        for &[sum, first, second] in &category.sums {
            wires.in_set[sum.position()] = wires.under(first) ^ wires.under(second);
        }

        self.fetch(category, turn, &known, wires)?;
        for (slot, walk) in category.walks.iter().enumerate() {
            let ends = self.walk(wires.under(walk.chain), wires.under(walk.prefix), known.walks[slot])?;
            for (field, wire) in [Field::X, Field::A, Field::B].into_iter().zip(ends) {
                wires.values[Value::of((Place::Walk(slot), field)).position()] = wire;
            }
        }
        for (index, link) in (0..).zip(&category.links) {
            let [left, right] = link.positions.map(usize::from);
            self.b.assert_zero_if(
                Check::new(category.name).at(index),
                wires.under(link.rules),
                wires.values[left] + wires.values[right],
            );
        }
        self.compare(category, wires)
    }

    /// Commits the conclusion and adds it to the memory, then commits the reads and looks them up.
    fn fetch(
        &mut self,
        category: &Category,
        turn: usize,
        known: &StepRows,
        wires: &mut Wires<B>,
    ) -> Result<()> {
        let (layout, witness) = (self.layout, self.witness);
        let (id_start, row_end) = (layout.id_start(), layout.id_end());
        let own = &mut wires.rows[0];
        self.b.commit(&mut own[Tag::BITS..id_start], || {
            layout.pack_with_id(known.conclusion, 0) >> Tag::BITS
        })?;
        let position = turn as u32 + 1;
        let id = if self.instance.sizes.multiplex == Multiplex::Full {
            constant_bits(self.b, position.into(), &mut own[id_start..row_end]);
            self.number(position.into())
        } else {
            self.b.commit(&mut own[id_start..row_end], || {
                witness.map_or(0, |witness| witness.turns[turn].id).into()
            })?;
            let id = self.b.pack(&own[id_start..row_end]);
            self.deferred.step_ids.push_left(id);
            self.deferred.step_ids.push_right(self.number(position.into()));
            id
        };
        wires.values[Value::Spare.position()] = self.b.pack(&own[layout.spare_bits()]);
        let row = self.unpack(Place::Conclusion, &category.conclusion, wires);
        self.insert(row + self.shifted(id, id_start));

        for (slot, read) in category.reads.iter().enumerate() {
            let bits = &mut wires.rows[place_position(Place::Read(slot))];
            let (end, entry) = (if read.has_id { row_end } else { id_start }, &known.reads[slot]);
            let packed =
                || witness.map_or(0, |witness| layout.pack_with_id(entry.row, witness.id_of(entry.step)));
            self.b.commit(&mut bits[Tag::BITS..end], || packed() >> Tag::BITS)?;
            let id = self.b.pack(&bits[id_start..end]);
            wires.values[Value::Id(slot).position()] = id;
            let row = self.unpack(Place::Read(slot), &read.tag, wires) + self.shifted(id, id_start);
            self.deferred.facts.read(self.b, row)?;
        }
        Ok(())
    }

    /// Makes a value of each field, and returns the row without its id. The tag is the one that the rule dictates.
    fn unpack(&self, place: Place, tag: &TagBits, wires: &mut Wires<B>) -> B::Wire {
        let tag = tag.map(|rules| wires.under(rules));
        let bits = &wires.rows[place_position(place)];
        let mut row = self.b.pack(&tag);
        let mut placed_to = 0;
        for field in [Field::A, Field::B, Field::X, Field::Lo, Field::Hi] {
            let range = self.layout.bits_of(field);
            let value = self.b.pack(&bits[range.clone()]);
            wires.values[Value::of((place, field)).position()] = value;
            if range.start >= placed_to && !range.is_empty() {
                row = row + self.place(field, value);
                placed_to = range.end;
            }
        }
        row
    }

    fn compare(&mut self, category: &Category, wires: &Wires<B>) -> Result<()> {
        let layout = self.layout;
        let bits = |(place, field): Spot| &wires.rows[place_position(place)][layout.bits_of(field)];
        let id = |place| &wires.rows[place_position(place)][layout.id_start()..layout.id_end()];
        let own = Place::Conclusion;
        for (index, read) in (0..).zip(&category.reads) {
            let premise = Place::Read(index as usize);
            if let Some(rules) = read.must_be_earlier {
                assert_less_if(self.b, PREMISE_EARLIER.at(index), wires.under(rules), id(premise), id(own))?;
            }
            if let Some(applies) = read.must_cover.map(|rules| wires.under(rules)) {
                assert_at_most_if(
                    self.b,
                    COVERS_START.at(index),
                    applies,
                    bits((premise, Field::Lo)),
                    bits((own, Field::Lo)),
                )?;
                assert_at_most_if(
                    self.b,
                    COVERS_END.at(index),
                    applies,
                    bits((own, Field::Hi)),
                    bits((premise, Field::Hi)),
                )?;
            }
        }
        for (index, &(rules, next, before)) in (0..).zip(&category.successors) {
            assert_successor_if(self.b, NEXT_LETTER.at(index), wires.under(rules), bits(before), bits(next));
        }
        Ok(())
    }
}
