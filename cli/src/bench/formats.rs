//! Seeded pairs of the kind that programs validate their input with, each against a respelling.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

use super::pairs::{Pair, Random};

/// Two spellings of one language, neither with a bare `|`.
type Both = [String; 2];

type WritePair = fn(&mut PairWriter) -> Both;

const FORMATS: [(&str, WritePair); 5] =
    [("email", email), ("url", url), ("date", date), ("ip", ip_address), ("street", street_address)];

const ALPHANUMERIC: [&str; 3] = ["a-z", "A-Z", "0-9"];

pub fn pairs(seed: u64, count: u16) -> Vec<Pair> {
    let mut writer = PairWriter(Random::seed_from_u64(seed));
    let pair = |(number, (name, format)): (u16, &(&str, WritePair))| Pair {
        id: format!("{name}-{number}"),
        texts: format(&mut writer).map(Into::into),
    };
    (1..=count).zip(FORMATS.iter().cycle()).map(pair).collect()
}

fn same(text: &str) -> Both {
    [text.into(), text.into()]
}

fn join<const N: usize>(parts: [Both; N]) -> Both {
    [0, 1].map(|side| parts.iter().map(|part| part[side].as_str()).collect())
}

/// Writes each construct in the usual way on the left, and often in another on the right.
struct PairWriter(Random);

impl PairWriter {
    fn toss(&mut self) -> bool {
        self.0.random()
    }

    fn either(&mut self, usual: String, plain: String, respelled: String) -> Both {
        [usual, if self.toss() { respelled } else { plain }]
    }

    /// Half of all patterns lack this part.
    fn perhaps(&mut self, part: Both) -> Both {
        if self.toss() { part } else { same("") }
    }

    fn class(&mut self, ranges: &[&str]) -> Both {
        let mut shuffled = ranges.to_vec();
        shuffled.shuffle(&mut self.0);
        let (usual, split) = (ranges.concat(), format!("(?:[{}]|[{}])", shuffled[0], shuffled[1..].concat()));
        self.either(format!("[{usual}]"), format!("[{}]", shuffled.concat()), split)
    }

    fn one_of(&mut self, choices: &[&str]) -> Both {
        let mut shuffled = choices.to_vec();
        shuffled.shuffle(&mut self.0);
        [choices, &shuffled].map(|choices| format!("(?:{})", choices.join("|")))
    }

    /// Two or more of the words in `list`.
    fn some_of(&mut self, list: &str) -> Both {
        let words: Vec<&str> = list.split(' ').collect();
        let count = self.0.random_range(2..=words.len() as u32) as usize;
        let chosen: Vec<&str> = words.sample(&mut self.0, count).copied().collect();
        self.one_of(&chosen)
    }

    fn optional(&mut self, [p, x]: Both) -> Both {
        self.either(format!("(?:{p})?"), format!("(?:{x})?"), format!("(?:|{x})"))
    }

    fn repeated(&mut self, [p, x]: Both) -> Both {
        self.either(format!("(?:{p})+"), format!("(?:{x})+"), format!("(?:{x})*{x}"))
    }

    fn counted(&mut self, [p, x]: Both, least: u32, most: u32) -> Both {
        let respelled = format!("(?:{x}){{0,{}}}(?:{x}){{{least}}}", most - least);
        self.either(format!("(?:{p}){{{least},{most}}}"), format!("(?:{x}){{{least},{most}}}"), respelled)
    }

    fn separated(&mut self, [p, x]: Both, by: &str) -> Both {
        self.either(format!("{p}(?:{by}{p})*"), format!("{x}(?:{by}{x})*"), format!("(?:{x}{by})*{x}"))
    }

    fn word(&mut self, ranges: &[&str]) -> Both {
        let class = self.class(ranges);
        self.repeated(class)
    }
}

fn host(s: &mut PairWriter) -> Both {
    let label = s.word(&["a-z", "0-9", r"\-"]);
    let ending = if s.toss() { s.some_of("com org net edu io dev") } else { s.counted(same("[a-z]"), 2, 6) };
    join([s.separated(label, r"\."), same(r"\."), ending])
}

fn email(s: &mut PairWriter) -> Both {
    let name = s.word(&["a-z", "A-Z", "0-9", "_", "%"]);
    let tag = join([same(r"\+"), s.word(&ALPHANUMERIC)]);
    let tag = s.optional(tag);
    join([s.separated(name, r"\."), s.perhaps(tag), same("@"), host(s)])
}

fn url(s: &mut PairWriter) -> Both {
    let port = join([same(":"), s.counted(same("[0-9]"), 2, 5)]);
    let segment = s.word(&["a-z", "A-Z", "0-9", "_~"]);
    let path = join([same("/"), s.separated(segment, "/")]);
    let parameter = join([s.word(&["a-z", "_"]), same("=[^&#]*")]);
    let query = join([same(r"\?"), s.separated(parameter, "&")]);
    let [port, path, query] = [port, path, query].map(|part| s.optional(part));
    join([s.some_of("http https ftp ws wss"), same("://"), host(s), s.perhaps(port), path, s.perhaps(query)])
}

fn date(s: &mut PairWriter) -> Both {
    let year = join([s.one_of(&["19", "20"]), same("[0-9]{2}")]);
    let day = s.one_of(&["0[1-9]", "[12][0-9]", "3[01]"]);
    let month = s.one_of(&["0[1-9]", "1[0-2]"]);
    let time = join([same("T"), s.one_of(&["[01][0-9]", "2[0-3]"]), s.counted(same(":[0-5][0-9]"), 1, 2)]);
    let (time, mark) = (s.optional(time), s.class(&[r"\-", "/", "."]));
    join([year, mark.clone(), month, mark, day, s.perhaps(time)])
}

fn ip_address(s: &mut PairWriter) -> Both {
    let (number, separator, least, most) = if s.toss() {
        (s.one_of(&["25[0-5]", "2[0-4][0-9]", "1[0-9]{2}", "[1-9]?[0-9]"]), r"\.", 3, 3)
    } else {
        let digit = s.class(&["0-9", "a-f", "A-F"]);
        (s.counted(digit, 1, 4), ":", 2, 7)
    };
    let prefix = join([same("/"), s.counted(same("[0-9]"), 1, 2)]);
    let prefix = s.optional(prefix);
    join([s.counted(join([number.clone(), same(separator)]), least, most), number, s.perhaps(prefix)])
}

fn street_address(s: &mut PairWriter) -> Both {
    let name = join([same("[A-Z]"), s.repeated(same("[a-z]"))]);
    let postcode = join([same(", [0-9]{5}"), s.optional(same("-[0-9]{4}"))]);
    let kind = s.some_of("St Rd Ave Lane Way Drive");
    join([
        s.counted(same("[0-9]"), 1, 4),
        same(" "),
        s.separated(name, " "),
        same(" "),
        kind,
        s.perhaps(postcode),
    ])
}
