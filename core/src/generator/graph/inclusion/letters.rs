//! The classes that open atoms, as sets of letters.

use std::ops::Index;

use rustc_hash::FxHashMap;

use crate::calculus::{Letter, TermId};
use crate::generator::draft::Draft;
use crate::limits::Stopped;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(u32);

impl ClassId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub struct Class {
    pub node: TermId,
    letters: Vec<Letter>,
    bits: Vec<u64>,
    is_everything: bool,
}

impl Class {
    /// Those with an easily read character come first, so a witness is made of them where it can be.
    pub fn letters(&self) -> &[Letter] {
        &self.letters
    }

    pub fn holds(&self, letter: Letter) -> bool {
        self.bits[letter.0 as usize / 64] >> (letter.0 % 64) & 1 == 1
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.bits.iter().zip(&other.bits).all(|(own, other)| own & !other == 0)
    }

    pub fn is_everything(&self) -> bool {
        self.is_everything
    }
}

#[derive(Default)]
pub struct Classes {
    classes: Vec<Class>,
    ids: FxHashMap<TermId, ClassId>,
    most_readable_first: Vec<Letter>,
}

impl Index<ClassId> for Classes {
    type Output = Class;

    fn index(&self, class: ClassId) -> &Class {
        &self.classes[class.index()]
    }
}

impl Classes {
    pub fn all(&self) -> &[Class] {
        &self.classes
    }

    pub fn of(&mut self, draft: &mut Draft, node: TermId) -> Result<ClassId, Stopped> {
        if let Some(&known) = self.ids.get(&node) {
            return Ok(known);
        }
        let count = draft.alphabet.letter_count.0 as usize;
        if self.most_readable_first.is_empty() {
            self.most_readable_first = draft.alphabet.most_readable_first();
        }
        draft.work(count)?;
        let position = draft.class_position(node);
        let held = self.most_readable_first.iter().filter(|&&letter| draft.alphabet.holds(position, letter));
        let letters: Vec<Letter> = held.copied().collect();
        let mut bits = vec![0; count.div_ceil(64)];
        letters.iter().for_each(|letter| bits[letter.0 as usize / 64] |= 1 << (letter.0 % 64));

        let id = ClassId(self.classes.len() as u32);
        self.classes.push(Class { node, is_everything: letters.len() == count, letters, bits });
        self.ids.insert(node, id);
        Ok(id)
    }
}
