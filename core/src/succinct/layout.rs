//! Which parts stand side by side in which table.
//!
//! Each table costs every row about 130 columns besides its own, so there are only three. The parts of one table need
//! similar numbers of rows, or one of them needs very few.

use std::sync::LazyLock;

use super::parts::bodies::Bodies;
use super::parts::claims::{Claims, offer_statements};
use super::parts::classes::Classes;
use super::parts::hashes::Hashes;
use super::parts::intervals::Intervals;
use super::parts::steps::Steps;
use super::parts::terms::Terms;
use crate::air::{Air, Builder};

/// One value for each table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ByTable<T> {
    pub steps: T,
    pub bodies: T,
    pub hashes: T,
}

impl<T> From<[T; 3]> for ByTable<T> {
    fn from([steps, bodies, hashes]: [T; 3]) -> Self {
        Self { steps, bodies, hashes }
    }
}

impl<T> ByTable<T> {
    /// In the order in which a proof has the tables.
    pub fn into_array(self) -> [T; 3] {
        [self.steps, self.bodies, self.hashes]
    }

    pub fn map<U>(self, change: impl FnMut(T) -> U) -> ByTable<U> {
        self.into_array().map(change).into()
    }

    pub fn zip_with(self, other: Self, join: impl Fn(T, T) -> T) -> Self {
        [join(self.steps, other.steps), join(self.bodies, other.bodies), join(self.hashes, other.hashes)]
            .into()
    }
}

/// The constraints of each table, and the columns of each part.
pub struct Layout {
    pub airs: ByTable<Air>,
    pub steps: Steps,
    pub terms: Terms,
    pub classes: Classes,
    pub bodies: Bodies,
    pub intervals: Intervals,
    pub hashes: Hashes,
    pub claims: Claims,
}

pub static LAYOUT: LazyLock<Layout> = LazyLock::new(|| {
    let mut airs = ByTable::<Builder>::default();
    offer_statements(&mut airs.hashes);
    Layout {
        steps: Steps::new(&mut airs.steps),
        terms: Terms::new(&mut airs.steps),
        classes: Classes::new(&mut airs.steps),
        bodies: Bodies::new(&mut airs.bodies),
        intervals: Intervals::new(&mut airs.bodies),
        hashes: Hashes::new(&mut airs.hashes),
        claims: Claims::new(&mut airs.hashes),
        airs: airs.map(Builder::finish),
    }
});
