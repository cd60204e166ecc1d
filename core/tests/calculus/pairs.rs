//! Random patterns, with rewrites that keep their language and edits that may not.

use std::fmt;

use rand::prelude::*;

/// One character of each block that the leaves can tell apart.
pub const CHARACTERS: [char; 7] = ['a', 'b', 'c', 'A', 'é', '\n', 'z'];

const NOTHING: &str = r"[^\x00-\x{10FFFF}]";
const PLAIN_LEAVES: &[&str] = &["a", "b", "a", "b", "[ab]", ""];
const RICH_LEAVES: &[&str] =
    &["a", "b", "c", "a", "b", "é", "[ab]", "[b-c]", "[^a]", ".", "(?s:.)", "(?i:a)", "", "^", "$", NOTHING];

#[derive(Clone)]
pub enum Pattern {
    Leaf(&'static str),
    Then(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
    Repeat(Box<Self>, &'static str),
}

use Pattern::{Leaf, Or, Repeat, Then};

fn then(p: &Pattern, q: &Pattern) -> Pattern {
    Then(p.clone().into(), q.clone().into())
}

pub fn or(p: &Pattern, q: &Pattern) -> Pattern {
    Or(p.clone().into(), q.clone().into())
}

fn repeat(p: &Pattern, operator: &'static str) -> Pattern {
    Repeat(p.clone().into(), operator)
}

fn star(p: &Pattern) -> Pattern {
    repeat(p, "*")
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Leaf(text) => f.write_str(text),
            Then(p, q) => write!(f, "{p}{q}"),
            Or(p, q) => write!(f, "(?:{p}|{q})"),
            Repeat(p, operator) => write!(f, "(?:{p}){operator}"),
        }
    }
}

pub struct Patterns {
    pub rng: StdRng,
    leaves: &'static [&'static str],
}

impl Patterns {
    pub fn new(seed: u64) -> Self {
        let mut rng = StdRng::seed_from_u64(seed);
        Self { leaves: if rng.random_ratio(1, 3) { PLAIN_LEAVES } else { RICH_LEAVES }, rng }
    }

    pub fn draw(&mut self, depth: u32) -> Pattern {
        if depth == 0 || self.rng.random_ratio(1, 10) {
            return Leaf(self.leaves.choose(&mut self.rng).unwrap());
        }
        let p = self.draw(depth - 1);
        match self.rng.random_range(0..10) {
            0..4 => then(&p, &self.draw(depth - 1)),
            4..7 => or(&p, &self.draw(depth - 1)),
            _ => repeat(&p, ["*", "*", "*", "+", "?", "{2}", "{0,2}"].choose(&mut self.rng).unwrap()),
        }
    }

    /// One alternative of a long list: mostly letters, at times with a choice or a repetition.
    pub fn word(&mut self) -> String {
        let parts = ["a", "b", "c", "A", "é", "a", "b", "c", "A", "é", "(?:a|bc|)", "b+"];
        (0..self.rng.random_range(3..6)).map(|_| *parts.choose(&mut self.rng).unwrap()).collect()
    }

    /// Two patterns of letters and counted gaps. The second spells each gap another way, at times with other bounds.
    pub fn with_gaps(&mut self) -> [String; 2] {
        let mut sides = [String::new(), String::new()];
        for _ in 0..self.rng.random_range(1..4) {
            let body =
                ["a", "[ab]", ".", "(?:ab)", "(?:a|bc)", "[^a]", "(?:a*b)"].choose(&mut self.rng).unwrap();
            let after = ["a", "b", "c", "", "[ab]", "|c", "b*", "(?:c|$)"].choose(&mut self.rng).unwrap();
            let (least, more) = (self.rng.random_range(0..2), self.rng.random_range(1..4));
            sides[0] += &format!("{body}{{{least},{}}}{after}", least + more);
            let more = more + [0, 0, 0, 1, 2].choose(&mut self.rng).unwrap();
            let first = self.rng.random_range(0..=more);
            sides[1] += &match self.rng.random_range(0..4) {
                0 => format!("{body}{{0,{more}}}{body}{{{least}}}{after}"),
                1 => format!("{body}{{{least}}}(?:{body}?){{{more}}}{after}"),
                2 => format!("{body}{{{least}}}(?:|{body}{{1,{more}}}){after}"),
                _ => format!("{body}{{0,{first}}}{body}{{{least},{}}}{after}", least + more - first),
            };
        }
        sides
    }

    /// Applies `change` to a random subpattern.
    fn somewhere(&mut self, pattern: &Pattern, change: fn(&mut Self, &Pattern) -> Pattern) -> Pattern {
        match (pattern, self.rng.random_range(0..5)) {
            (Leaf(_), _) | (_, 0) => change(self, pattern),
            (Then(p, q), 1 | 2) => then(&self.somewhere(p, change), q),
            (Then(p, q), _) => then(p, &self.somewhere(q, change)),
            (Or(p, q), 1 | 2) => or(&self.somewhere(p, change), q),
            (Or(p, q), _) => or(p, &self.somewhere(q, change)),
            (Repeat(_, _), 1) => change(self, pattern),
            (Repeat(p, operator), _) => repeat(&self.somewhere(p, change), operator),
        }
    }

    /// Another pattern for the same language.
    pub fn rewrite(&mut self, pattern: &Pattern) -> Pattern {
        (0..self.rng.random_range(1..5))
            .fold(pattern.clone(), |pattern, _| self.somewhere(&pattern, Self::law))
    }

    /// A pattern that differs in one place.
    pub fn edit(&mut self, pattern: &Pattern) -> Pattern {
        self.somewhere(pattern, |this, part| match this.rng.random_range(0..4) {
            0 => this.draw(0),
            1 => or(part, &this.draw(1)),
            2 => then(part, &this.draw(0)),
            _ => repeat(part, ["*", "+", "?"].choose(&mut this.rng).unwrap()),
        })
    }

    fn law(&mut self, pattern: &Pattern) -> Pattern {
        let blank = Leaf("");
        match (pattern, self.rng.random_range(0..4)) {
            (Leaf("[ab]"), _) => or(&Leaf("b"), &Leaf("a")),
            (Leaf("(?s:.)"), _) => or(&Leaf("[^a]"), &Leaf("[ab]")),
            (Or(p, q), 0..3) => or(q, p),
            (Then(p, q), 0..3) => match (&**p, &**q) {
                (Or(x, y), _) => or(&then(x, q), &then(y, q)),
                (_, Or(x, y)) => or(&then(p, x), &then(p, y)),
                (Repeat(x, "*"), _) => or(q, &then(x, pattern)),
                _ => or(pattern, &then(p, &Leaf(NOTHING))),
            },
            (Repeat(p, "*"), choice) => match (&**p, choice) {
                (Or(x, y), 0) => star(&then(&star(x), &star(y))),
                (Or(x, y), 1) => then(&star(x), &star(&then(y, &star(x)))),
                (Then(x, y), 0 | 1) => or(&blank, &then(x, &then(&star(&then(y, x)), y))),
                (_, 0) => star(&or(pattern, &blank)),
                (_, 1) => star(&then(pattern, p)),
                (_, 2) => then(&star(&then(p, p)), &repeat(p, "?")),
                _ => or(&blank, &then(pattern, p)),
            },
            (Repeat(p, "+"), _) => then(&star(p), p),
            (Repeat(p, "{0,2}"), _) => then(&repeat(p, "?"), &or(&blank, p)),
            (_, 0) => or(&Leaf(NOTHING), pattern),
            (_, 1) => then(pattern, &star(&Leaf(NOTHING))),
            _ => or(pattern, pattern),
        }
    }

    /// A string that `pattern` is likely to match.
    pub fn sample(&mut self, pattern: &Pattern) -> String {
        match pattern {
            Leaf("" | "^" | "$") => String::new(),
            Leaf(text) if text.chars().count() == 1 && *text != "." => text.to_string(),
            Leaf(_) => ['a', 'b', 'b', *CHARACTERS.choose(&mut self.rng).unwrap()]
                .choose(&mut self.rng)
                .unwrap()
                .to_string(),
            Then(p, q) => self.sample(p) + &self.sample(q),
            Or(p, _) if self.rng.random() => self.sample(p),
            Or(_, q) => self.sample(q),
            Repeat(p, _) => (0..self.rng.random_range(0..3)).map(|_| self.sample(p)).collect(),
        }
    }
}
