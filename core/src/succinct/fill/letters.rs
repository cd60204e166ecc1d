//! The rows of a derivation's alphabet: its intervals, and a walk for each class.

use std::ops::Range;

use super::{ClaimId, Pen};
use crate::calculus::{Letter, TermId};
use crate::pattern::CharIndex;
use crate::statement::Which;
use crate::succinct::layout::LAYOUT;
use crate::tables::Derivation;

/// Letters that one class treats alike.
struct Run {
    letters: Range<u32>,
    is_held: bool,
}

/// An alphabet in the order in which the tables have it.
pub struct Letters {
    /// The characters of each letter. A letter that has none has an empty interval.
    intervals: Vec<Vec<Range<u32>>>,
    /// The name of each class that has a range, in order, and its runs from the first letter up to n.
    classes: Vec<(TermId, Vec<Run>)>,
}

impl Letters {
    pub fn of(derivation: &Derivation) -> Self {
        let Derivation { problem, alphabet, .. } = derivation;
        let (placement, count) = (problem.placement(), alphabet.letter_count);

        let last_letter = alphabet.intervals.iter().map(|interval| interval.letter).fold(count, Letter::max);
        let mut intervals = vec![Vec::new(); last_letter.0 as usize + 1];
        let ends = alphabet.intervals.iter().skip(1).map(|interval| interval.start).chain([CharIndex::END]);
        for (interval, end) in alphabet.intervals.iter().zip(ends) {
            intervals[interval.letter.0 as usize].push(interval.start.0..end.0);
        }
        intervals.iter_mut().filter(|own| own.is_empty()).for_each(|own| own.push(0..0));

        let walk = |which: Which, class: u32| {
            let (position, mut runs, mut start) =
                (placement.class_position(which, class), Vec::new(), Letter(0));
            while start < count {
                let end = alphabet.run_end(position, start, count);
                runs.push(Run { letters: start.0..end.0, is_held: alphabet.holds(position, start) });
                start = end;
            }
            (TermId(placement.offset(which) + class), runs)
        };
        let classes = placement.order().into_iter().flat_map(|which| {
            let by_class = problem.side(which).ranges.chunk_by(|a, b| (a.live, a.class) == (b.live, b.class));
            by_class.filter(|ranges| ranges[0].live).map(move |ranges| walk(which, ranges[0].class))
        });
        Self { intervals, classes: classes.collect() }
    }

    /// How many letters there are, that of the characters in no class included.
    pub fn count(&self) -> usize {
        self.intervals.len()
    }

    pub fn interval_rows(&self) -> usize {
        self.intervals.iter().map(Vec::len).sum()
    }

    pub fn walk_rows(&self) -> usize {
        let visits =
            |run: &Run| run.letters.clone().map(|letter| self.intervals[letter as usize].len()).sum();
        self.classes
            .iter()
            .flat_map(|(_, runs)| runs)
            .map(|run| if run.is_held { visits(run) } else { 1 })
            .sum()
    }

    /// The first letter of the run in which `class` has `letter`. The tables offer only runs that start there.
    pub fn run_start(&self, class: TermId, letter: Letter) -> Letter {
        let Ok(found) = self.classes.binary_search_by_key(&class, |&(name, _)| name) else { return letter };
        let runs = &self.classes[found].1;
        runs.get(runs.partition_point(|run| run.letters.end <= letter.0))
            .map_or(letter, |run| Letter(run.letters.start))
    }

    pub(super) fn write_intervals(&self, mut pen: Pen, claim: ClaimId) {
        let part = &LAYOUT.intervals;
        for (letter, own) in (0u32..).zip(&self.intervals) {
            for (ordinal, interval) in (0u32..).zip(own) {
                pen.set(
                    if (letter, ordinal) == (0, 0) { part.segments.head } else { part.segments.follows },
                    true,
                );
                pen.set(part.claim, claim.0);
                pen.set(part.letter, letter);
                pen.set(part.ordinal, ordinal);
                pen.set(part.is_last, ordinal as usize + 1 == own.len());
                pen.set(part.from, interval.start);
                pen.set_digits(&part.to, interval.end);
                pen.end_row();
            }
        }
    }

    pub(super) fn write_walks(&self, mut pen: Pen, claim: ClaimId) {
        let part = &LAYOUT.classes;
        for (class, run) in
            self.classes.iter().flat_map(|(class, runs)| runs.iter().map(move |run| (class, run)))
        {
            let mut write = |letter: u32, ordinal: u32, reached: u32, visited: &Range<u32>| {
                pen.set(
                    if (letter, ordinal) == (0, 0) { part.segments.head } else { part.segments.follows },
                    true,
                );
                pen.set(part.claim, claim.0);
                pen.set(part.class, class.0);
                pen.set(part.is_held, run.is_held);
                pen.set(part.letter, letter);
                pen.set(part.ordinal, ordinal);
                pen.set(part.reached, reached);
                pen.set(part.run_start, run.letters.start);
                pen.set(part.from, visited.start);
                pen.set(part.to, visited.end);
                pen.end_row();
            };
            if !run.is_held {
                write(run.letters.start, 0, run.letters.end, &(0..0));
                continue;
            }
            for letter in run.letters.clone() {
                let own = &self.intervals[letter as usize];
                for (ordinal, interval) in (0..).zip(own) {
                    write(letter, ordinal, letter + u32::from(ordinal as usize + 1 == own.len()), interval);
                }
            }
        }
    }
}
