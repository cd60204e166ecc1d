//! Makes a witness as short as some tenths of a second can.

use super::Search;
use super::antichains::{self, Aim, Finding};
use super::automaton::StateId;
use super::sets::Sets;
use crate::calculus::Letter;
use crate::generator::Refutation;
use crate::limits::Stopped;
use crate::tables::Alphabet;

/// Units of work for the search for a shortest witness, and for cutting a longer one.
const SEARCH_EFFORT: u64 = 1 << 21;
const CUTTING_EFFORT: u64 = 1 << 19;

impl Search<'_> {
    /// `string` refutes the direction at position `refuted`. A limit that is reached here only leaves it longer.
    pub(super) fn refute(
        &mut self,
        alphabet: &Alphabet,
        mut refuted: usize,
        mut string: Vec<Letter>,
    ) -> Refutation {
        let mut shortest = true;
        for (at, direction) in
            self.directions.iter().enumerate().filter(|(_, direction)| direction.closed.is_none())
        {
            let aim = Aim::Shorten { length: string.len(), effort: SEARCH_EFFORT };
            match antichains::search(&mut self.sets, &self.distances, direction.states, aim) {
                Ok(Finding::Escape(shorter)) => (refuted, string) = (at, shorter),
                Ok(Finding::Closed(_)) => {}
                Ok(Finding::Starved(_) | Finding::Unknown) | Err(_) => shortest = false,
            }
        }
        let direction = &self.directions[refuted];
        if !shortest {
            // The search may have used up this method's turn.
            self.sets.meter.leave_attempt();
            let _ = cut_stretches(&mut self.sets, direction.states, &mut string);
        }
        let examples = alphabet.examples();
        let witness = string.iter().map(|letter| examples[letter.0 as usize]).collect();
        Refutation { witness, accepted_by: direction.narrow, shortest }
    }
}

/// Cuts out stretches of `string`, long ones first, as long as it stays a witness.
fn cut_stretches(
    sets: &mut Sets,
    [narrow, wide]: [StateId; 2],
    string: &mut Vec<Letter>,
) -> Result<(), Stopped> {
    let (narrow, wide) = (sets.closure(narrow)?, sets.closure(wide)?);
    let (until, mut length) = (sets.units_spent() + CUTTING_EFFORT, string.len());
    while length > 0 {
        let mut start = 0;
        while start + length <= string.len() && sets.units_spent() < until {
            sets.work(string.len())?;
            let cut = [&string[..start], &string[start + length..]].concat();
            if sets.accepts(narrow, &cut)? && !sets.accepts(wide, &cut)? {
                *string = cut;
            } else {
                start += length;
            }
        }
        length /= 2;
    }
    Ok(())
}
