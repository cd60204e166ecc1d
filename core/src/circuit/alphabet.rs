//! Proves the hidden split of the characters into letters, with a letter or an interval in each lane.
//!
//! Each interval looks up its letter's column. Going from one interval to the next, a class's bit must change
//! exactly where one of its ranges starts or ends, so every character's column is true of it. The columns from
//! n up are zero, so the letters that a proof leaves out are those that no term can begin with.

use zeroize::Zeroizing;

use super::body::CHAR_BITS;
use super::checks::{COLUMN_WAS_GIVEN, INTERVALS_SORTED, LETTERS_FIRST, RUN_END, SPARE_COLUMN_ZERO};
use super::layout::Layout;
use super::side::class_key;
use super::{Circuit, Sizes};
use crate::calculus::{Calculus, Field, Letter, Row, Tag, TermId};
use crate::pattern::CharIndex;
use crate::statement::Which;
use crate::tables::{Alphabet, Column};
use crate::zk::parts::integers::{Order, assert_ordered, comparison_cost, public_number};
use crate::zk::parts::memory::{Ids, Read, Turns};
use crate::zk::party::Cost;
use crate::zk::wires::Wires;
use crate::zk::{Phase, Result};

/// Without what the memories and the boundaries cost.
pub fn cost(sizes: &Sizes, layout: Layout) -> Cost {
    let classes = sizes.placement().class_count();
    let run_end =
        (Cost::bits(layout.letter_bits) + Cost::constraints(2)) * (sizes.calculus == Calculus::Graph).into();
    let letter =
        Cost::bits(1 + classes) + Cost::constraints(1 + sizes.column_words()) + run_end * classes as u64;
    let interval = Cost::bits(layout.letter_bits + classes) + comparison_cost(CHAR_BITS);
    letter * (sizes.letters - 1).into()
        + interval * sizes.intervals.into()
        + Cost::bits(CHAR_BITS) * (sizes.intervals - 1).into()
}

impl<'a> Circuit<'a> {
    fn known_alphabet(&self) -> Option<&'a Alphabet> {
        self.witness.map(|witness| &witness.proof.alphabet)
    }

    /// Adds the class × letter table to the memory, and returns n.
    pub(super) fn alphabet(&mut self) -> Result<Wires> {
        self.party.enter(Phase::Constraints);
        let placement = self.instance.sizes.placement();
        let names = |which| {
            (0..placement.shape(which).classes).map(move |class| TermId(placement.offset(which) + class))
        };
        let classes: Vec<TermId> = names(Which::Left).chain(names(Which::Right)).collect();

        // The last column is always spare, so that n itself fits in a letter's bits. It has no lane.
        let (lanes, known) = (self.instance.sizes.letters as usize - 1, self.known_alphabet());
        let is_used = self
            .party
            .commit_bit(lanes, |letter| known.is_some_and(|known| (letter as u32) < known.letter_count.0))?;
        let (is_spare, before_is_spare) =
            (!&is_used, !Wires::join(&[(&Wires::bit(1, true), 0..1), (&is_used, 0..lanes - 1)]));
        self.party.assert_zero_if(LETTERS_FIRST, &is_used, &before_is_spare);
        let table = self.commit_columns(lanes, |lane| Letter(lane as u32))?;
        for (index, word) in table.chunks(Column::WORD_BITS).enumerate() {
            let word = Wires::pack(word);
            self.party.assert_zero_if(SPARE_COLUMN_ZERO, &is_spare, &word);
            let letters = Wires::numbers(lanes + 1, |letter| letter as u128);
            self.columns.give(self.column_rows(&letters, index, &word.followed_by(&Wires::bit(1, false))));
        }

        self.intervals(&classes)?;
        classes.iter().zip(&table).try_for_each(|(&name, held)| self.cells(name, held))?;
        Ok((&is_used * &Wires::numbers(lanes, |letter| (letter ^ (letter + 1)) as u128)).total())
    }

    /// For each class, whether it holds each lane's letter.
    fn commit_columns(&mut self, lanes: usize, letter: impl Fn(usize) -> Letter) -> Result<Vec<Wires>> {
        let (classes, known) = (self.instance.sizes.placement().class_count(), self.known_alphabet());
        let mut bits = Vec::with_capacity(classes);
        for index in 0..self.instance.sizes.column_words() {
            let word = |lane| known.map_or(0, |known| known.word(letter(lane), index)).into();
            bits.extend(self.party.commit((classes - bits.len()).min(Column::WORD_BITS), lanes, word)?);
        }
        Ok(bits)
    }

    fn column_rows(&self, letters: &Wires, index: usize, word: &Wires) -> Wires {
        let index = (index as u128) << (Column::WORD_BITS + self.layout.letter_bits);
        Wires::shifted_sum([(word, 0), (letters, Column::WORD_BITS)]).plus(index)
    }

    /// Intervals may be empty: padding repeats the last one.
    fn intervals(&mut self, classes: &[TermId]) -> Result<()> {
        let count = self.instance.sizes.intervals as usize;
        let known = self.known_alphabet().map_or(&[][..], |known| &known.intervals);
        let interval = |position: usize| known.get(position).or(known.last()).copied().unwrap_or_default();

        // The first starts at 0. One more, in no class, starts after the last character.
        let outer = public_number(CHAR_BITS, 2, |lane| [0, CharIndex::END.0][lane]);
        let inner = self.party.commit(CHAR_BITS, count - 1, |lane| interval(lane + 1).start.0.into())?;
        let joined = |(outer, inner)| Wires::join(&[(outer, 0..1), (inner, 0..count - 1), (outer, 1..2)]);
        let starts: Vec<Wires> = outer.iter().zip(&inner).map(joined).collect();
        let [own, next] =
            [0, 1].map(|first| starts.iter().map(|bit| bit.slice(first..first + count)).collect::<Vec<_>>());
        assert_ordered(self.party, INTERVALS_SORTED, None, Order::AtMost, [&own, &next])?;

        let letters = Wires::pack(
            &self.party.commit(self.layout.letter_bits, count, |lane| interval(lane).letter.0.into())?,
        );
        let columns = self.commit_columns(count, |lane| interval(lane).letter)?;
        for (index, word) in columns.chunks(Column::WORD_BITS).enumerate() {
            let row = self.column_rows(&letters, index, &Wires::pack(word));
            let reads = vec![Read { row, order: COLUMN_WAS_GIVEN, is_late: None }];
            self.columns.add(Turns { lanes: count, ids: Ids::From(1), reads, inserted: None });
        }
        let (starts, outside) = (Wires::pack(&starts), Wires::bit(1, false));
        for (held, &name) in columns.iter().zip(classes) {
            let changes = &held.followed_by(&outside) + &outside.followed_by(held);
            self.boundaries.sides[1].push_if(changes, starts.clone().plus(class_key(name)));
        }
        Ok(())
    }

    /// Adds one class's cells. For the graph calculus, each also says where its run of equal cells ends.
    fn cells(&mut self, class: TermId, held: &Wires) -> Result<()> {
        let last = held.lanes();
        let mut end_bits = Vec::new();
        if self.instance.sizes.calculus == Calculus::Graph {
            let after = |wires: &Wires, beyond: Wires| Wires::join(&[(wires, 1..last), (&beyond, 0..1)]);
            let changes = held + &after(held, Wires::bit(1, false));
            let mut ends = Zeroizing::new(Vec::new());
            if self.party.recording().is_some() {
                ends.resize(last + 1, last);
                (0..last)
                    .rev()
                    .for_each(|at| ends[at] = if changes.value(at) == 1 { at + 1 } else { ends[at + 1] });
            }
            end_bits = self.party.commit(self.layout.letter_bits, last, |letter| ends[letter] as u128)?;
            let (end, next) = (Wires::pack(&end_bits), Wires::numbers(last, |letter| letter as u128 + 1));
            self.party.assert_zero_if(RUN_END.at(0), &changes, &(&end + &next));
            self.party.assert_zero_if(
                RUN_END.at(1),
                &!changes,
                &(&end + &after(&end, Wires::number(1, last as u128))),
            );
        }
        let rows = self.row(&[], &[(Field::B, std::slice::from_ref(held)), (Field::Hi, &end_bits)]);
        self.give_with(&rows, |letter| Row::new(Tag::Table, class, TermId::EMPTY).at_letter(Letter(letter)));
        Ok(())
    }
}
