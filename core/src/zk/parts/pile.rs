//! Wires that wait for later, gathered into full runs however they arrive.

use std::ops::Range;

use crate::zk::wires::{LANES, Wires};

#[derive(Default)]
pub struct Pile {
    /// All but the last have [`LANES`] lanes.
    runs: Vec<Wires>,
    lanes: usize,
}

impl Pile {
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    pub fn runs(&self) -> &[Wires] {
        &self.runs
    }

    pub fn into_runs(self) -> Vec<Wires> {
        self.runs
    }

    pub fn push(&mut self, wires: Wires) {
        let (room, lanes) = (self.lanes.next_multiple_of(LANES) - self.lanes, wires.lanes());
        self.lanes += lanes;
        if room == 0 && lanes == LANES {
            return self.runs.push(wires);
        }
        if let Some(last) = self.runs.last_mut().filter(|_| room > 0) {
            *last = Wires::join(&[(last, 0..last.lanes()), (&wires, 0..room.min(lanes))]);
        }
        self.runs
            .extend((room..lanes).step_by(LANES).map(|start| wires.slice(start..lanes.min(start + LANES))));
    }

    /// From 1 to [`LANES`] lanes.
    pub fn slice(&self, lanes: Range<usize>) -> Wires {
        let (run, start) = (lanes.start / LANES, lanes.start % LANES);
        match start + lanes.len() {
            end @ ..=LANES => self.runs[run].slice(start..end),
            end => Wires::join(&[(&self.runs[run], start..LANES), (&self.runs[run + 1], 0..end - LANES)]),
        }
    }
}
