//! Random trees against a backtracking matcher, on all short texts. These reach what no engine's syntax can spell,
//! such as an atomic group in a lookbehind of any length. `core/tests/assertions` starts from pattern text.

mod matchers;

use rand::prelude::*;

use super::eliminate;
use crate::limits::{Budget, Limits};
use crate::pattern::tree::{Part, PartId, TreeBuilder, Units};
use matchers::{regex_accepts, tree_accepts};

#[derive(Clone, Copy)]
enum Kind {
    Leaf,
    Anchor,
    Sequence,
    Choice,
    Repeat,
    Look,
    Atomic,
    /// A lookaround for two parts with a counted gap between them, anywhere.
    Gap,
    /// Any text.
    Rest,
}

const EVERY_KIND: &[Kind] = {
    use Kind::*;
    &[Leaf, Anchor, Sequence, Sequence, Sequence, Choice, Choice, Repeat, Repeat, Look, Look, Look, Atomic]
};

fn any_text(builder: &mut TreeBuilder) -> PartId {
    let any = builder.set(Some(0..0x11_0000));
    builder.repeat(any, 0, None, true)
}

struct Trial {
    units: Units,
    characters: &'static [char],
    longest: usize,
    kinds: &'static [Kind],
    trees: u64,
}

impl Trial {
    fn encode(&self, text: &[char]) -> Vec<u32> {
        match self.units {
            Units::Utf16 => String::from_iter(text).encode_utf16().map(u32::from).collect(),
            _ => text.iter().map(|&c| c.into()).collect(),
        }
    }

    fn texts(&self) -> Vec<Vec<char>> {
        let mut texts = vec![Vec::new()];
        for at in 0.. {
            if texts[at].len() == self.longest {
                break;
            }
            let stem = texts[at].clone();
            texts.extend(self.characters.iter().map(|&c| [&stem[..], &[c]].concat()));
        }
        texts
    }

    fn draw(&self, builder: &mut TreeBuilder, rng: &mut StdRng, depth: u32) -> PartId {
        let kind = if depth == 0 { Kind::Leaf } else { *self.kinds.choose(rng).unwrap() };
        let count = match kind {
            Kind::Leaf | Kind::Anchor | Kind::Gap | Kind::Rest => 0,
            Kind::Sequence | Kind::Choice => rng.random_range(2..=3),
            _ => 1,
        };
        let parts: Vec<PartId> = (0..count).map(|_| self.draw(builder, rng, depth - 1)).collect();
        match kind {
            Kind::Leaf => {
                let unit = *self.encode(self.characters).choose(rng).unwrap();
                match rng.random_range(0..8) {
                    0 => builder.add(Part::Blank),
                    1 => builder.set(Some(0..0x11_0000)),
                    2 | 3 => builder.set([0..unit, unit + 1..0x11_0000]),
                    _ => builder.set(Some(unit..unit + 1)),
                }
            }
            Kind::Anchor => builder.add(if rng.random() { Part::Start } else { Part::End }),
            Kind::Sequence => builder.sequence(parts),
            Kind::Choice => builder.choice(parts),
            Kind::Repeat => {
                let min = *[0, 0, 0, 1, 1, 2].choose(rng).unwrap();
                let max = rng.random_bool(0.5).then(|| min + rng.random_range(0..=3));
                builder.repeat(parts[0], min, max, rng.random_ratio(2, 3))
            }
            Kind::Look => builder.look(parts[0], rng.random(), rng.random()),
            Kind::Atomic => builder.atomic(parts[0]),
            Kind::Rest => any_text(builder),
            Kind::Gap => {
                let [first, filler, last] = [(); 3].map(|()| self.draw(builder, rng, 0));
                let skipped = any_text(builder);
                let gap = builder.repeat(filler, 0, Some(rng.random_range(3..=4)), true);
                let body = builder.sequence(vec![skipped, first, gap, last]);
                builder.look(body, rng.random_ratio(1, 4), rng.random_ratio(3, 4))
            }
        }
    }

    fn run(&self) {
        let texts = self.texts();
        let (mut telling, mut skipped) = (0, 0);
        let trees = if std::env::var_os("CREPE_THOROUGH").is_some() { 20 * self.trees } else { self.trees };
        for seed in 0..trees {
            let (rng, mut builder) = (&mut StdRng::seed_from_u64(seed), TreeBuilder::default());
            let parts = [3, 2].map(|depth| self.draw(&mut builder, rng, depth + u32::from(seed % 4 == 0)));
            let root = builder.sequence(parts.to_vec());
            let tree = builder.finish(root);
            let tree = if rng.random() { tree.ending_counts_at_an_empty_round() } else { tree };
            for search in [false, true] {
                let regex = eliminate(&tree, self.units, search, &Budget::new(Limits::default()));
                let regex = regex.unwrap_or_else(|error| panic!("seed {seed}, search {search}: {error}"));
                let mut accepted = 0;
                for text in &texts {
                    let is_text = self.units != Units::Bytes || text.iter().all(|&c| c <= '\u{ff}');
                    let Some(matches) = tree_accepts(&tree, &self.encode(text), search) else {
                        skipped += 1;
                        break;
                    };
                    let expected = is_text && matches;
                    assert_eq!(
                        regex_accepts(&regex, text),
                        expected,
                        "seed {seed}, search {search}, on {text:?}"
                    );
                    accepted += usize::from(expected);
                }
                telling += u64::from(0 < accepted && accepted < texts.len());
            }
        }
        assert!(skipped < trees / 10, "the matcher gave up on {skipped} patterns");
        assert!(telling > trees / 2, "only {telling} patterns accept some texts and reject others");
    }
}

#[test]
fn scalars_agree_with_backtracking() {
    // The neighbours of the surrogate gap.
    let characters = &['a', '\u{d7ff}', '\u{e000}'];
    Trial { units: Units::Scalars, characters, longest: 4, kinds: EVERY_KIND, trees: 1500 }.run();
}

#[test]
fn longer_texts_agree_with_backtracking() {
    Trial { units: Units::Scalars, characters: &['a', 'b'], longest: 7, kinds: EVERY_KIND, trees: 500 }.run();
}

#[test]
fn atomic_groups_agree_with_backtracking() {
    let kinds = &[Kind::Sequence, Kind::Choice, Kind::Repeat, Kind::Repeat, Kind::Atomic, Kind::Atomic];
    Trial { units: Units::Scalars, characters: &['a', 'b'], longest: 4, kinds, trees: 1500 }.run();
}

#[test]
fn gaps_in_lookarounds_agree_with_backtracking() {
    let kinds = &[Kind::Gap, Kind::Gap, Kind::Gap, Kind::Rest, Kind::Rest];
    Trial { units: Units::Scalars, characters: &['a', 'b', 'c'], longest: 6, kinds, trees: 400 }.run();
}

#[test]
fn bytes_agree_with_backtracking() {
    let characters = &['\0', '\u{ff}', '\u{100}'];
    Trial { units: Units::Bytes, characters, longest: 4, kinds: EVERY_KIND, trees: 500 }.run();
}

#[test]
fn code_units_agree_with_backtracking() {
    // The first and last pairs, and one that shares a surrogate with each.
    let characters = &['\u{ffff}', '\u{10000}', '\u{103ff}', '\u{10ffff}'];
    Trial { units: Units::Utf16, characters, longest: 3, kinds: EVERY_KIND, trees: 1500 }.run();
}
