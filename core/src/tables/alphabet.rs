//! The split of all characters into letters, and the table of which class holds which letter.

use std::cmp::{Ordering, Reverse};

use rustc_hash::FxHashMap;
use zeroize::{Zeroize, ZeroizeOnDrop};

use super::Problem;
use crate::calculus::Letter;
use crate::limits::{Budget, Stopped};
use crate::pattern::CharIndex;
use crate::statement::Which;

/// The set of classes that hold one letter.
#[derive(Clone, Default, PartialEq, Eq, Hash, Zeroize)]
pub struct Column(Vec<u64>);

impl Column {
    pub const WORD_BITS: usize = 64;

    pub fn empty(classes: usize) -> Self {
        Self(vec![0; classes.div_ceil(Self::WORD_BITS)])
    }

    pub fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    pub fn holds(&self, class: usize) -> bool {
        self.word(class / Self::WORD_BITS) >> (class % Self::WORD_BITS) & 1 == 1
    }

    pub fn toggle(&mut self, class: usize) {
        self.0[class / Self::WORD_BITS] ^= 1 << (class % Self::WORD_BITS);
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    fn classes(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &word)| {
            let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| index * Self::WORD_BITS + rest.trailing_zeros() as usize)
        })
    }
}

/// The characters from `start` up to the next interval's start.
#[derive(Clone, Copy, Default, PartialEq, Eq, Zeroize)]
pub struct Interval {
    pub start: CharIndex,
    pub letter: Letter,
}

#[derive(Clone, Zeroize, ZeroizeOnDrop)]
pub struct Alphabet {
    /// n. Proofs reason about the letters below it; the characters that no class holds have letter n itself.
    pub letter_count: Letter,
    /// Sorted, from the first character.
    pub intervals: Vec<Interval>,
    /// By letter. A missing column is empty.
    pub columns: Vec<Column>,
}

/// Each character at which a class starts or stops holding, with that class, in character order.
pub(super) fn boundaries(problem: &Problem) -> Vec<(CharIndex, usize)> {
    let mut boundaries = Vec::new();
    for which in [Which::Left, Which::Right] {
        for range in problem.side(which).ranges.iter().filter(|range| range.live) {
            let class = problem.placement().class_position(which, range.class);
            boundaries.extend([(CharIndex(range.start), class), (CharIndex(range.end), class)]);
        }
    }
    boundaries.sort_unstable();
    boundaries
}

impl Alphabet {
    /// The coarsest split that both sides' classes allow.
    pub fn of(problem: &Problem, budget: &Budget) -> Result<Self, Stopped> {
        let classes = problem.placement().class_count();
        let boundaries = boundaries(problem);
        let mut pending = boundaries.as_slice();
        let mut column = Column::empty(classes);
        let mut numbers: FxHashMap<Column, usize> = FxHashMap::default();
        let mut starts = Vec::new();
        let mut start = CharIndex(0);
        while start < CharIndex::END {
            // A column is held once as bits and, while the letters are ordered, once as a list.
            budget.checkpoint(0, (numbers.len() * classes * 5) as u64)?;
            let here = pending.partition_point(|&(at, _)| at <= start);
            pending[..here].iter().for_each(|&(_, class)| column.toggle(class));
            pending = &pending[here..];
            let fresh = numbers.len();
            starts
                .push((start, (!column.is_empty()).then(|| *numbers.entry(column.clone()).or_insert(fresh))));
            start = pending.first().map_or(CharIndex::END, |&(at, _)| at);
        }

        let ordered = in_long_runs(numbers.into_iter().collect(), classes);
        let mut letters = vec![Letter(0); ordered.len()];
        for (letter, (_, number)) in (0..).zip(&ordered) {
            letters[*number] = Letter(letter);
        }
        let letter_count = Letter(ordered.len().max(1) as u32);
        let interval = |(start, number): (_, Option<usize>)| Interval {
            start,
            letter: number.map_or(letter_count, |number| letters[number]),
        };
        Ok(Self {
            letter_count,
            intervals: starts.into_iter().map(interval).collect(),
            columns: ordered.into_iter().map(|(column, _)| column).collect(),
        })
    }

    pub fn word(&self, letter: Letter, index: usize) -> u64 {
        self.columns.get(letter.0 as usize).map_or(0, |column| column.word(index))
    }

    pub fn holds(&self, class: usize, letter: Letter) -> bool {
        self.columns.get(letter.0 as usize).is_some_and(|column| column.holds(class))
    }

    /// The first letter after `letter` that `class` treats differently, or `cap`.
    pub fn run_end(&self, class: usize, letter: Letter, cap: Letter) -> Letter {
        let held = self.holds(class, letter);
        // Nothing changes after the first missing column.
        (letter.0.saturating_add(1)..cap.0.min(self.columns.len() as u32 + 1))
            .map(Letter)
            .find(|&next| self.holds(class, next) != held)
            .unwrap_or(cap)
    }

    /// Each interval's first and last character, with its letter.
    pub fn spans(&self) -> impl Iterator<Item = (char, char, Letter)> {
        let ends = self.intervals.iter().skip(1).map(|interval| interval.start).chain([CharIndex::END]);
        self.intervals.iter().zip(ends).filter_map(|(interval, end)| {
            Some((interval.start.to_char()?, CharIndex(end.0.checked_sub(1)?).to_char()?, interval.letter))
        })
    }

    /// One character of each letter, an easily read one where there is a choice.
    pub fn examples(&self) -> Vec<char> {
        self.ranked_examples().into_iter().map(|(_, character)| character).collect()
    }

    /// The letters below n, in the order of their examples.
    pub(crate) fn most_readable_first(&self) -> Vec<Letter> {
        let examples = self.ranked_examples();
        let mut letters: Vec<Letter> = (0..self.letter_count.0).map(Letter).collect();
        letters.sort_by_key(|letter| examples[letter.0 as usize]);
        letters
    }

    fn ranked_examples(&self) -> Vec<(usize, char)> {
        const PREFERRED: [(char, char); 5] = [('a', 'z'), ('0', '9'), ('A', 'Z'), ('!', '~'), (' ', ' ')];
        let mut best = vec![(usize::MAX, '\0'); self.letter_count.0 as usize + 1];
        for (first, last, letter) in self.spans() {
            let rank = PREFERRED.iter().position(|&(low, high)| first <= high && low <= last);
            let candidate =
                rank.map_or((PREFERRED.len(), first), |rank| (rank, first.max(PREFERRED[rank].0)));
            let slot = &mut best[letter.0 as usize];
            *slot = candidate.min(*slot);
        }
        best
    }
}

/// Orders columns like a Gray code, widest class first. One step covers a run of letters, so long runs save steps.
fn in_long_runs(columns: Vec<(Column, usize)>, classes: usize) -> Vec<(Column, usize)> {
    let mut width = vec![0u32; classes];
    columns.iter().flat_map(|(column, _)| column.classes()).for_each(|class| width[class] += 1);
    let mut by_width: Vec<usize> = (0..classes).collect();
    by_width.sort_by_key(|&class| Reverse(width[class]));
    let mut rank = vec![0u32; classes];
    (0..).zip(by_width).for_each(|(position, class)| rank[class] = position);

    let with_ranks = |entry: (Column, usize)| {
        let mut ranks: Vec<u32> = entry.0.classes().map(|class| rank[class]).collect();
        ranks.sort_unstable();
        ranks.push(u32::MAX);
        (ranks, entry)
    };
    let mut keyed: Vec<_> = columns.into_iter().map(with_ranks).collect();
    keyed.sort_by(|(x, _), (y, _)| match x.iter().zip(y).position(|(x, y)| x != y) {
        Some(shared) if shared % 2 == 0 => x[shared].cmp(&y[shared]),
        Some(shared) => y[shared].cmp(&x[shared]),
        None => Ordering::Equal,
    });
    keyed.into_iter().map(|(_, entry)| entry).collect()
}
