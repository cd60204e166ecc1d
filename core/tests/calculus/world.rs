//! Random tables of terms, strings and classes, and what each kind of fact means in them.

use crepe_core::calculus::{Field, Letter, Row, Tag, TermId};
use crepe_core::statement::{Claim, Which};
use crepe_core::tables::{Column, Derivation};
use rand::prelude::*;
use rustc_hash::FxHashMap;

use crate::language::{LETTERS, Language, Languages};
use crate::{WHOLE, derivation_of, problem};

/// Bisim at grade k says that two terms agree on the strings shorter than k.
pub type Grade = usize;
pub const EVERY_LENGTH: Grade = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    Term,
    String,
    Letter,
    Class,
}

/// The fields that mean something under `tag`.
pub fn sorts(tag: Tag) -> &'static [(Field, Sort)] {
    const X: (Field, Sort) = (Field::X, Sort::Term);
    const A: (Field, Sort) = (Field::A, Sort::Term);
    const B: (Field, Sort) = (Field::B, Sort::Term);
    const S: (Field, Sort) = (Field::X, Sort::String);
    const K: (Field, Sort) = (Field::A, Sort::Class);
    const LO: (Field, Sort) = (Field::Lo, Sort::Letter);
    const HI: (Field, Sort) = (Field::Hi, Sort::Letter);
    match tag {
        Tag::Inert | Tag::Bottom => &[],
        Tag::Empty | Tag::Blank => &[X],
        Tag::Epsilon | Tag::Star => &[A, X],
        Tag::Derive => &[LO, A, X],
        Tag::Class => &[K, X],
        Tag::Concat | Tag::Union => &[A, B, X],
        Tag::String => &[LO, (Field::A, Sort::String), S],
        Tag::Table => &[LO, HI, K, B],
        Tag::Equal | Tag::Unequal | Tag::Nullable | Tag::SameStar => &[A, B],
        Tag::Bisim => &[X, A, B],
        Tag::Sync | Tag::Chain => &[S, A, B],
        Tag::Matched => &[LO, A, B],
        Tag::Synced => &[LO, S, A, B],
        Tag::Derivative | Tag::Agree => &[LO, HI, A, B],
        Tag::Alike => &[LO, HI, K, (Field::B, Sort::Class)],
        Tag::Prefix => &[S, (Field::A, Sort::String), (Field::B, Sort::String)],
    }
}

pub struct World {
    pub rng: StdRng,
    pub proof: Derivation,
    languages: Languages,
    /// By term.
    meanings: Vec<Language>,
    spellings: Vec<Vec<u32>>,
    /// Each class's name, and its letters as bits.
    classes: Vec<(u32, u32)>,
    /// The small terms that variables range over.
    pool: Vec<u32>,
    positions: FxHashMap<Row, u32>,
}

impl World {
    pub fn new(seed: u64) -> Self {
        let mut world = Self {
            rng: StdRng::seed_from_u64(seed),
            proof: derivation_of(&problem(Claim::Equal, "ab*", "ab*", WHOLE)),
            languages: Languages::default(),
            meanings: Vec::new(),
            spellings: vec![Vec::new()],
            classes: Vec::new(),
            pool: vec![TermId::EMPTY.0, TermId::BLANK.0],
            positions: FxHashMap::default(),
        };
        world.draw_classes();
        for row in world.proof.terms.clone() {
            let meaning = world.value(row);
            world.meanings.push(meaning);
        }
        for (name, _) in world.classes.clone() {
            let leaf = world.node(Tag::Class, name, 0);
            world.pool.push(leaf);
        }
        for round in 0..40 {
            let (a, b) = (world.pool[..10 + round / 2].choose(&mut world.rng), world.rng.random_range(0..16));
            let (a, b) = (*a.unwrap(), world.pool[b % world.pool.len()]);
            let term = match world.rng.random_range(0..12) {
                0..3 => world.node(Tag::Union, a, b),
                3..7 => world.node(Tag::Concat, a, b),
                7..10 => world.node(Tag::Star, a, 0),
                10 => world.node(Tag::Epsilon, a, 0),
                _ => {
                    let letter = world.draw(Sort::Letter);
                    world.derive(letter, a)
                }
            };
            world.pool.push(term);
        }
        world
    }

    fn draw_classes(&mut self) {
        let placement = self.proof.problem.placement();
        let count = *[1, 2, 2, 3, 3].choose(&mut self.rng).unwrap();
        assert!(count < LETTERS);
        let mut columns = vec![Column::empty(placement.class_count()); count];
        for which in [Which::Left, Which::Right] {
            for class in 0..placement.shape(which).classes {
                let mask = self.rng.random_range(0..1 << count);
                for (_, column) in (0..).zip(&mut columns).filter(|(letter, _)| mask >> letter & 1 == 1) {
                    column.toggle(placement.class_position(which, class));
                }
                self.classes.push((placement.offset(which) + class, mask));
            }
        }
        self.proof.alphabet.letter_count = Letter(count as u32);
        self.proof.alphabet.columns = columns;
    }

    /// Letters go beyond the alphabet, and two of them make an empty or reversed range as often as not.
    pub fn draw(&mut self, sort: Sort) -> u32 {
        match sort {
            Sort::Term => *self.pool.choose(&mut self.rng).unwrap(),
            Sort::Class => self.classes.choose(&mut self.rng).unwrap().0,
            Sort::Letter => {
                let beyond = *[0, 0, 1, 1, 1, 3].choose(&mut self.rng).unwrap();
                self.rng.random_range(0..self.proof.alphabet.letter_count.0 + beyond)
            }
            Sort::String => {
                let length = *[0, 0, 1, 1, 1, 2, 2, 3].choose(&mut self.rng).unwrap();
                let letters: Vec<u32> = (0..length).map(|_| self.draw(Sort::Letter)).collect();
                self.string(&letters)
            }
        }
    }

    /// Another term for the same language.
    pub fn synonym(&mut self, term: u32) -> u32 {
        let meaning = self.meanings[term as usize];
        let same = (0..).zip(&self.meanings).filter(|(_, other)| **other == meaning);
        match same.map(|(other, _)| other).choose(&mut self.rng) {
            Some(other) if other != term => other,
            _ => self.node(Tag::Union, term, term),
        }
    }

    /// The position of the term or string that `row` describes.
    pub fn add(&mut self, row: Row) -> u32 {
        if let Some(&known) = self.positions.get(&row) {
            return known;
        }
        let table = if row.tag == Tag::String {
            self.spellings.push([&[row[Field::Lo]], self.spelling(row[Field::A])].concat());
            &mut self.proof.strings
        } else {
            let meaning = self.value(row);
            self.meanings.push(meaning);
            &mut self.proof.terms
        };
        let position = table.len() as u32;
        table.push(row.with(Field::X, position));
        self.positions.insert(row, position);
        position
    }

    pub fn node(&mut self, tag: Tag, a: u32, b: u32) -> u32 {
        self.add(Row::new(tag, TermId(a), TermId(b)))
    }

    pub fn derive(&mut self, letter: u32, term: u32) -> u32 {
        self.add(Row { tag: Tag::Derive, fields: [0, term, 0, letter, 0] })
    }

    pub fn string(&mut self, letters: &[u32]) -> u32 {
        let prepend = |tail, &letter| self.add(Row { tag: Tag::String, fields: [0, tail, 0, letter, 0] });
        letters.iter().rev().fold(0, prepend)
    }

    pub fn spelling(&self, string: u32) -> &[u32] {
        &self.spellings[string as usize]
    }

    fn mask(&self, class: u32) -> u32 {
        self.classes.iter().find(|(name, _)| *name == class).map_or(0, |(_, mask)| *mask)
    }

    /// The language that a term's row builds.
    fn value(&mut self, row: Row) -> Language {
        let of = |field| self.meanings[row[field] as usize];
        match row.tag {
            Tag::Empty | Tag::Blank => self.languages.of_bool(row.tag == Tag::Blank),
            Tag::Class => self.languages.class(self.mask(row[Field::A])),
            Tag::Union => self.languages.union(of(Field::A), of(Field::B)),
            Tag::Concat => self.languages.concat(of(Field::A), of(Field::B)),
            Tag::Star => self.languages.star(of(Field::A)),
            Tag::Epsilon => self.languages.of_bool(self.languages.accepts(of(Field::A), &[])),
            Tag::Derive => self.languages.derive(row[Field::Lo], of(Field::A)),
            other => panic!("{other:?} is not a term"),
        }
    }

    /// Whether the formula `row` is true.
    pub fn holds(&mut self, row: Row, grade: Grade) -> bool {
        let [x, a, b, lo, hi] = row.fields;
        match row.tag {
            Tag::Inert => return true,
            Tag::Bottom => return false,
            Tag::Union | Tag::Concat => return self.value(row) == self.meanings[x as usize],
            Tag::Alike => return (0..hi).all(|letter| (self.mask(a) ^ self.mask(b)) >> letter & 1 == 0),
            _ => {}
        }
        let (p, q) = (self.meanings[a as usize], self.meanings[b as usize]);
        let string =
            if matches!(row.tag, Tag::Sync | Tag::Synced) { self.spelling(x).to_vec() } else { vec![] };
        let all = &mut self.languages;
        let agree_on_string = all.accepts(p, &string) == all.accepts(q, &string);
        match row.tag {
            Tag::Equal => p == q,
            Tag::Unequal => p != q,
            Tag::Nullable => all.of_bool(all.accepts(p, &[])) == q,
            Tag::SameStar => all.star(p) == all.star(q),
            Tag::Derivative => (lo..hi).all(|letter| all.derive(letter, p) == q),
            Tag::Matched => {
                agree_on_string && (0..lo).all(|letter| all.derive(letter, p) == all.derive(letter, q))
            }
            Tag::Sync => all.counterexample(p, q, &string).is_none(),
            Tag::Synced => {
                let in_sync = |letter| all.counterexample(p, q, &[&string[..], &[letter]].concat()).is_none();
                agree_on_string && (0..lo).all(in_sync)
            }
            Tag::Bisim => {
                let widened = all.union(self.meanings[x as usize], q);
                [p, widened]
                    .iter()
                    .all(|&p| all.counterexample(p, q, &[]).is_none_or(|length| length >= grade))
            }
            Tag::Agree => (0..hi).all(|letter| {
                let (x, y) = (all.derive(letter, p), all.derive(letter, q));
                all.counterexample(x, y, &[]).is_none_or(|length| length + 1 >= grade)
            }),
            other => panic!("{other:?} is not a formula"),
        }
    }
}
