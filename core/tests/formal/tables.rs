//! Writes some of the generator's proofs in Coq, with the rows that the plaintext checker fetches for each step.

use crepe_core::calculus::{Calculus, Field, Letter, Row, Tag};
use crepe_core::generator::{Verdict, derive, derive_by_inclusion};
use crepe_core::limits::{Budget, Limits, Stopped};
use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::Version;
use crepe_core::statement::{Claim, EncodedNode, Encoding, NodeKind, Which};
use crepe_core::tables::{Derivation, Problem, StepId};

use crate::list;

type Method = fn(&Problem, &Budget) -> Result<Verdict<Derivation>, Stopped>;

fn by_bisimulation(problem: &Problem, budget: &Budget) -> Result<Verdict<Derivation>, Stopped> {
    derive(problem, Calculus::Graph, Version::V1, budget)
}

/// The last has the larger side on the right, so that it comes first in the term table.
const EXAMPLES: [(&str, Claim, &str, &str, Method); 3] = [
    ("starred_pair", Claim::Equal, "(a*a)*", "a*", by_bisimulation),
    ("inclusion", Claim::Subset, "a(ba)*", "[ab]*a", derive_by_inclusion),
    ("membership", Claim::Member, "ab", "[a-c]{1,20}", by_bisimulation),
];

fn node(EncodedNode { kind, a, b }: EncodedNode) -> String {
    match kind {
        NodeKind::Concat | NodeKind::Union => format!("Node.{kind:?} {a} {b}"),
        NodeKind::Star | NodeKind::Class => format!("Node.{kind:?} {a}"),
    }
}

fn added_term(row: &Row) -> String {
    let kind = match row.tag {
        Tag::Concat => NodeKind::Concat,
        Tag::Union => NodeKind::Union,
        Tag::Star => NodeKind::Star,
        other => panic!("a graph proof adds no {other:?} term"),
    };
    node(EncodedNode { kind, a: row[Field::A], b: row[Field::B] })
}

/// A list with five items on each line.
fn wrapped(items: impl Iterator<Item = String>) -> String {
    list(items.collect::<Vec<_>>().chunks(5).map(|line| line.join("; ")), ";\n       ")
}

fn side(side: &Encoding) -> String {
    let live = side.ranges.iter().filter(|range| range.live);
    format!(
        "{{|\n    root := {};\n    rows :=\n      {};\n    ranges := {} |}}",
        side.root,
        wrapped(side.rows.iter().copied().map(node)),
        wrapped(live.map(|range| format!("Range {} {}%N {}%N", range.class, range.start, range.end))),
    )
}

fn column(proof: &Derivation, letter: Letter) -> String {
    let placement = proof.problem.placement();
    let names = [Which::Left, Which::Right].into_iter().flat_map(|which| {
        let held = move |&class: &u32| proof.alphabet.holds(placement.class_position(which, class), letter);
        (0..placement.shape(which).classes).filter(held).map(move |class| placement.offset(which) + class)
    });
    list(names.map(|name| name.to_string()), "; ")
}

fn row(Row { tag, fields: [x, a, b, lo, hi] }: Row) -> String {
    format!("Row Tag.{tag:?} {x} {a} {b} {lo} {hi}")
}

fn step(proof: &Derivation, id: u32) -> String {
    let rule = proof.steps[id as usize].rule;
    let rows = proof.rows_of(StepId(id), proof.alphabet.letter_count);
    let fetched = rows.reads[..rule.instruction().reads.len()].iter().map(|entry| row(entry.row));
    format!("Step {id} {} ({})\n       {}", rule.name(), row(rows.conclusion), list(fetched, "; "))
}

fn example((name, claim, left, right, method): (&str, Claim, &str, &str, Method)) -> String {
    let encode = |which, text| {
        let options = ReadOptions { search: false, unicode: false };
        Encoding::new(&claim.read(which, text, options, &Limits::default()).unwrap().regex, None)
    };
    let problem = Problem { claim, left: encode(Which::Left, left), right: encode(Which::Right, right) };
    let Ok(Verdict::Holds(proof)) = method(&problem, &Budget::new(Limits::default())) else {
        panic!("the example {name} has no proof")
    };
    proof.check().unwrap();
    let alphabet = &proof.alphabet;
    format!(
        "
(* \"{left}\" and \"{right}\" *)
Definition {name} : tables := {{|
  about := {{| claim := Claim.{claim:?}; left_side := {}; right_side := {} |}};
  letters := {{|
    letter_count := {};
    intervals := {};
    columns := {} |}};
  added_terms :=
      {};
  steps :=
    {}
|}}.
",
        side(&problem.left),
        side(&problem.right),
        alphabet.letter_count.0,
        wrapped(alphabet.intervals.iter().map(|at| format!("({}%N, {})", at.start.0, at.letter.0))),
        wrapped((0..alphabet.columns.len() as u32).map(|letter| column(&proof, Letter(letter)))),
        wrapped(proof.terms[problem.terms().len()..].iter().map(added_term)),
        list((0..proof.steps.len() as u32).map(|id| step(&proof, id)), ";\n     "),
    )
}

pub fn rendered() -> String {
    format!("From Crepe Require Import Checker.\n{}", EXAMPLES.map(example).concat())
}
