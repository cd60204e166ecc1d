//! Holds the wiring to the published file. Proof files are checked against it, so neither may change.

use super::*;
use crate::circuit::layout::Layout;
use crate::circuit::registers::{Kind, Register};
use crate::statement::Shape;

const HEADING: &str = "# The steps of protocol 2's circuit. circuit.md explains this file, under Wiring.\n";

fn tags() -> Vec<Tag> {
    let instructions = Inference::ALL.iter().map(|rule| rule.instruction());
    let mut tags = distinct(
        instructions.flat_map(|rule| rule.reads.iter().map(|read| read.tag).chain([rule.conclusion])),
    );
    tags.sort_by_key(|&tag| tag as u8);
    tags
}

fn register(register: Register) -> String {
    match register {
        Register::Pointer(index) => format!("p{index}"),
        Register::Letter(index) => format!("l{index}"),
    }
}

fn source(source: Signal) -> String {
    match source {
        Signal::Register(held) => register(held),
        Signal::One => "1".into(),
        Signal::LetterCount => "n".into(),
        Signal::GoalLeft => "left".into(),
        Signal::GoalRight => "right".into(),
    }
}

fn relation(relation: Relation) -> String {
    let sign = match relation.kind {
        Kind::AtMost => "<=",
        Kind::Successor => "+1=",
    };
    relation.letters.map(register).join(sign)
}

/// What a category's gates give when the selector names one rule. They are linear, so that fixes them.
struct Selected<'a> {
    wiring: &'a Wiring,
    gates: Vec<bool>,
}

impl<'a> Selected<'a> {
    fn new(wiring: &'a Wiring, rule: usize) -> Self {
        let mut gates: Vec<bool> =
            (0..wiring.rules.len()).map(|at| at == rule).chain([false, true]).collect();
        for sum in &wiring.sums {
            gates.push(sum.iter().fold(false, |value, gate| value ^ gates[gate.0]));
        }
        Self { wiring, gates }
    }

    fn is_set(&self, gate: Gate) -> bool {
        self.gates[gate.0]
    }

    fn fields<'b>(&self, fields: impl Iterator<Item = (Field, &'b Vec<(Gate, Signal)>)>) -> String {
        let mut held = Vec::new();
        for (field, terms) in fields {
            for &(_, value) in terms.iter().filter(|&&(gate, _)| self.is_set(gate)) {
                held.push(format!("{field:?}={}", source(value)).to_lowercase());
            }
        }
        held.join(",")
    }

    fn row(&self, row: &RowWiring) -> String {
        let number =
            row.tag.iter().fold(0, |number, &(bit, gate)| number ^ u8::from(self.is_set(gate)) << bit);
        let tag = tags().into_iter().find(|&tag| tag as u8 == number).unwrap();
        format!("{tag:?}({})", self.fields(row.fields.iter().map(|(field, terms)| (*field, terms))))
    }

    fn read(&self, read: &ReadWiring) -> String {
        let is_late = read.is_late.is_some_and(|gate| self.is_set(gate));
        format!("{}{}", if is_late { "late:" } else { "" }, self.row(&read.row))
    }

    fn walk(&self, walk: &WalkWiring) -> String {
        let kind = match [walk.chain, walk.prefix].map(|gate| self.is_set(gate)) {
            [true, false] => "Chain",
            [false, true] => "Prefix",
            [false, false] => "Inert",
            [true, true] => panic!("a walk has one kind"),
        };
        format!("{kind}({})", self.fields([Field::X, Field::A, Field::B].into_iter().zip(&walk.ends)))
    }

    fn words(&self) -> Vec<String> {
        let in_use = |mut words: Vec<String>| {
            while words.pop_if(|word| word == "Inert()").is_some() {}
            words
        };
        let Wiring { conclusion, reads, walks, relations, .. } = self.wiring;
        let relations = relations.iter().filter(|&&(gate, _)| self.is_set(gate));
        [
            vec![self.row(conclusion)],
            in_use(reads.iter().map(|read| self.read(read)).collect()),
            in_use(walks.iter().map(|walk| self.walk(walk)).collect()),
            relations.map(|&(_, held)| relation(held)).collect(),
        ]
        .concat()
    }
}

/// The counts of pointers and letters that are the widest under some layout.
fn widths(wiring: &Wiring) -> Vec<String> {
    let counts = |assignment: &Assignment| {
        [(1, 0), (0, 1)].map(|(pointer_bits, letter_bits)| {
            let mut layout = Layout::of(&sizes(Calculus::Graph, Multiplex::Full));
            (layout.pointer_bits, layout.letter_bits) = (pointer_bits, letter_bits);
            assignment.width(layout)
        })
    };
    let mut all = distinct(wiring.assignments.iter().map(counts));
    all.sort_unstable();
    let is_widest =
        |own: &&[usize; 2]| all.iter().all(|other| other == *own || other[0] < own[0] || other[1] < own[1]);
    all.iter().filter(is_widest).map(|[pointers, letters]| format!("{pointers}p+{letters}l")).collect()
}

fn category(name: &str, wiring: &Wiring) -> String {
    let (reads, walks) = (wiring.reads.len(), wiring.walks.len());
    let late = (0..reads).filter(|&slot| wiring.reads[slot].is_late.is_some()).map(|slot| slot.to_string());
    let relations = wiring.relations.iter().map(|&(_, held)| relation(held));
    let lists = [("widths", widths(wiring)), ("late", late.collect()), ("relations", relations.collect())];

    let mut lines = vec![format!("category {name} reads:{reads} walks:{walks}")];
    for (key, list) in lists.into_iter().filter(|(_, list)| !list.is_empty()) {
        lines[0] += &format!(" {key}:{}", list.join(","));
    }
    for (at, rule) in wiring.rules.iter().enumerate() {
        lines.push(format!("  {} {}", rule.name(), Selected::new(wiring, at).words().join(" ")));
    }
    lines.join("\n") + "\n"
}

fn sizes(calculus: Calculus, multiplex: Multiplex) -> Sizes {
    Sizes {
        calculus,
        multiplex,
        left: Shape::SMALLEST,
        right: Shape::SMALLEST,
        letters: 2,
        intervals: 2,
        terms: 128,
        strings: 0,
        string_length: 0,
        steps: vec![0; calculus.categories_of(EDITION, multiplex).len()],
    }
}

fn rendered() -> String {
    let tags: Vec<String> = tags().into_iter().map(|tag| format!("{tag:?}:{}", tag as u8)).collect();
    let (mut schedules, mut categories) = (Vec::new(), Vec::new());
    for calculus in [Calculus::Graph, Calculus::Paper] {
        for multiplex in [Multiplex::Full, Multiplex::Grouped, Multiplex::None] {
            let mut words = vec![format!("schedule {calculus:?} {multiplex:?}").to_lowercase()];
            for (wiring, _) in Wiring::schedule(&sizes(calculus, multiplex)) {
                let name = match (wiring.rules.as_slice(), multiplex) {
                    ([rule] | [rule, Inference::Pad], _) => rule.name().to_owned(),
                    (_, Multiplex::Full) => format!("{calculus:?}"),
                    (rules, _) => format!("{:?}", rules[0].declaration().group),
                };
                categories.push(category(&name, wiring));
                words.push(name);
            }
            schedules.push(words.join(" ") + "\n");
        }
    }
    let categories = distinct(categories.into_iter());
    format!("{HEADING}tags {}\n{}{}", tags.join(" "), schedules.concat(), categories.concat())
}

#[test]
fn the_wiring_is_the_published_one() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/circuit-wiring.txt");
    let (published, rendered) = (std::fs::read_to_string(path).unwrap(), rendered());
    for (number, (published, rendered)) in (1..).zip(published.lines().zip(rendered.lines())) {
        assert_eq!(published, rendered, "line {number} of docs/circuit-wiring.txt");
    }
    assert_eq!(published.lines().count(), rendered.lines().count());
}
