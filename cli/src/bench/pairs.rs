//! Seeded pairs of equivalent patterns.

use std::collections::BTreeSet;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::input::Private;

/// Its output for a seed is the same on every platform.
pub type Random = Xoshiro256PlusPlus;

pub struct Pair {
    pub id: String,
    pub texts: [Private; 2],
}

/// Pairs over a and b whose sides differ by laws that take coinduction to see.
pub fn two_letter(seed: u64, count: u16) -> Vec<Pair> {
    let mut random = Random::seed_from_u64(seed);
    let pair =
        |number| Pair { id: format!("seeded-{number}"), texts: equivalent(&mut random, 3).map(Into::into) };
    (1..=count).map(pair).collect()
}

fn equivalent(random: &mut Random, depth: u32) -> [String; 2] {
    if depth == 0 {
        let word = ["a", "b", "a", "b", "ab", "ba", "aa"][random.random_range(0..7u32) as usize];
        return [word.into(), word.into()];
    }
    let [p, x] = equivalent(random, depth - 1);
    let shallower = random.random_range(0..depth);
    let [q, y] = equivalent(random, shallower);
    match random.random_range(0..6u32) {
        0 => [format!("({p}|{q})*"), format!("(({x})*({y})*)*")],
        1 => [format!("({p}|{q})*"), format!("({x})*({y}({x})*)*")],
        2 => [format!("{p}({q}{p})*"), format!("({x}{y})*{x}")],
        3 => [format!("(({p})*{p})*{q}"), format!("({x})*{y}")],
        4 => [format!("({p}|{q})"), format!("({y}|{x})")],
        _ => [format!("({p})+{q}"), format!("({x})*{x}{y}")],
    }
}

/// A list of words, against the same list with each shared first letter written once. Its proof grows linearly.
pub fn word_list(seed: u64, count: u16) -> Pair {
    let mut random = Random::seed_from_u64(seed);
    let mut words = BTreeSet::new();
    while words.len() < count.into() {
        let length = random.random_range(5..10u32);
        words.insert((0..length).map(|_| random.random_range('a'..='z')).collect::<String>());
    }
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let factor = |group: &[&str]| {
        let rests: Vec<&str> = group.iter().map(|word| &word[1..]).collect();
        format!("{}(?:{})", &group[0][..1], rests.join("|"))
    };
    let factored: Vec<String> = words.chunk_by(|a, b| a[..1] == b[..1]).map(factor).collect();
    Pair { id: format!("words-{count}"), texts: [words.join("|").into(), factored.join("|").into()] }
}
