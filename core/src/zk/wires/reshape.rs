//! Moves values between lanes.

use std::ops::Range;

use super::Wires;
use crate::zk::field::Gf128;

impl Clone for Wires {
    fn clone(&self) -> Self {
        let mut copy = self.like(self.lanes);
        copy.buffer.copy_from_slice(&self.buffer);
        copy
    }
}

impl Wires {
    fn like(&self, lanes: usize) -> Self {
        Self::blank(lanes, self.planes, self.degree, self.is_masks)
    }

    fn each_plane(&self, lanes: usize, write: impl Fn(&[Gf128], &mut [Gf128])) -> Self {
        let mut out = self.like(lanes);
        (0..self.planes).for_each(|power| write(self.elements(power), out.elements_mut(power)));
        out
    }

    pub fn slice(&self, lanes: Range<usize>) -> Self {
        self.each_plane(lanes.len(), |from, to| to.copy_from_slice(&from[lanes.clone()]))
    }

    /// Lanes `start`, `start + stride` and so on.
    pub fn strided(&self, start: usize, stride: usize, lanes: usize) -> Self {
        self.each_plane(lanes, |from, to| {
            to.iter_mut().enumerate().for_each(|(lane, element)| *element = from[start + lane * stride]);
        })
    }

    /// The first lane, so many times.
    pub fn repeated(&self, lanes: usize) -> Self {
        self.each_plane(lanes, |from, to| to.fill(from[0]))
    }

    /// The sum of all lanes, in one.
    pub fn total(&self) -> Self {
        self.each_plane(1, |from, to| to[0] = from.iter().copied().sum())
    }

    /// The constant terms alone, for the prover to compute with values.
    pub fn into_values(self) -> Self {
        let mut out = Self::blank(self.lanes, 1, 0, self.is_masks);
        out.plane_mut(0).copy_from_slice(self.plane(0));
        out
    }

    /// These lanes of each part, one part after another.
    pub fn join(parts: &[(&Self, Range<usize>)]) -> Self {
        let most = |size: fn(&Self) -> usize| parts.iter().map(|(part, _)| size(part)).max().unwrap_or(0);
        let lanes = parts.iter().map(|(_, lanes)| lanes.len()).sum();
        let is_masks = parts.iter().all(|(part, _)| part.is_masks);
        let mut out = Self::blank(lanes, most(|part| part.planes).max(1), most(Self::degree), is_masks);
        for power in 0..out.planes {
            let mut rest = out.elements_mut(power);
            for (part, lanes) in parts {
                let to;
                (to, rest) = rest.split_at_mut(lanes.len());
                if power >= part.planes {
                    to.fill(Gf128::ZERO);
                    continue;
                }
                to.copy_from_slice(&part.elements(power)[lanes.clone()]);
                if power == 0 && part.is_masks && !is_masks {
                    to.iter_mut().for_each(|mask| *mask = *mask & Gf128::ONE);
                }
            }
        }
        out
    }

    pub fn followed_by(&self, other: &Self) -> Self {
        Self::join(&[(self, 0..self.lanes), (other, 0..other.lanes)])
    }
}
