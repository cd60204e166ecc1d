//! Seeded changes to a proof's tables. `CREPE_THOROUGH=1` runs the full counts.

use std::collections::HashSet;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::committed::derivation;
use super::{CALCULI, Case, MODES, encode, is_thorough, problem};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Field, Inference, Letter, Row, Tag, TermId};
use crate::protocol::Version;
use crate::statement::{Claim, Encoding, NodeKind};
use crate::tables::{Column, Premise, Problem, StepId};

/// Where in `text` a match of node `id` that starts at `start` can end, as a bit set. It shares no code
/// with the calculus.
fn ends(side: &Encoding, id: u32, text: &[u32], start: usize) -> u32 {
    let Some(node) = id.checked_sub(2).map(|row| side.rows[row as usize]) else { return id << start };
    let from_each = |starts: u32, id| {
        (0..=text.len()).filter(|at| starts >> at & 1 == 1).fold(0, |all, at| all | ends(side, id, text, at))
    };
    match node.kind {
        NodeKind::Union => ends(side, node.a, text, start) | ends(side, node.b, text, start),
        NodeKind::Concat => from_each(ends(side, node.a, text, start), node.b),
        NodeKind::Star => (0..text.len()).fold(1 << start, |reached, _| reached | from_each(reached, node.a)),
        NodeKind::Class => {
            let holds =
                |c| side.ranges.iter().any(|r| r.live && r.class == node.a && (r.start..r.end).contains(c));
            u32::from(text.get(start).is_some_and(holds)) << (start + 1)
        }
    }
}

/// Whether some string of at most three characters, from those at which a class changes, refutes the claim.
fn is_refuted(problem: &Problem) -> bool {
    let ranges = problem.left.ranges.iter().chain(&problem.right.ranges);
    let characters: HashSet<u32> = ranges.flat_map(|range| [range.start, range.end]).collect();
    let mut texts = vec![Vec::new()];
    for length in 0..3 {
        let shorter: Vec<Vec<u32>> = texts.iter().filter(|text| text.len() == length).cloned().collect();
        texts.extend(
            shorter.iter().flat_map(|text| characters.iter().map(move |&c| [text.as_slice(), &[c]].concat())),
        );
    }
    texts.iter().any(|text| {
        let [left, right] =
            [&problem.left, &problem.right].map(|side| ends(side, side.root, text, 0) >> text.len() == 1);
        if problem.claim == Claim::Equal { left != right } else { left && !right }
    })
}

/// Writes out the rows that the circuit would pad with, so that they can be changed like any other.
pub fn with_explicit_padding(mut case: Case) -> Case {
    let sizes = case.sizes();
    case.add_step(Inference::Pad, &[], Row::default());
    while case.proof.terms.len() < sizes.terms as usize {
        case.add_term(Row::new(Tag::Union, TermId::EMPTY, TermId::EMPTY));
    }
    let proof = &mut case.proof;
    proof.strings.extend(
        (proof.strings.len() as u32..sizes.strings)
            .map(|id| Row { tag: Tag::String, fields: [id, 0, 0, 0, 0] }),
    );
    let alphabet = &mut proof.alphabet;
    alphabet.intervals.resize(sizes.intervals as usize, *alphabet.intervals.last().unwrap());
    alphabet
        .columns
        .resize(sizes.letters as usize - 1, Column::empty(proof.problem.placement().class_count()));
    case
}

/// Changes one cell of one table to another value that fits it.
fn change_a_cell(case: &mut Case, rng: &mut SmallRng) {
    let sizes = case.sizes();
    let flip =
        |rng: &mut SmallRng, value: &mut u32, size: u32| *value ^= 1 << rng.random_range(0..size.ilog2());
    let kind = rng.random_range(0..12);
    if kind < 3 && case.public[0].is_none() {
        return case.restate(|problem| {
            let side = &mut problem.left;
            let (node, range) =
                (&mut side.rows[rng.random_range(0..12)], &mut side.ranges[rng.random_range(0..4)]);
            match rng.random_range(0..8) {
                0 => flip(rng, &mut side.root, side.shape.nodes),
                1 => node.kind = NodeKind::ALL[node.kind as usize ^ rng.random_range(1..4)],
                2 => flip(rng, &mut node.a, side.shape.nodes),
                3 => flip(rng, &mut node.b, side.shape.nodes),
                4 => range.live ^= true,
                5 => flip(rng, &mut range.class, side.shape.classes),
                6 => flip(rng, &mut range.start, 1 << 21),
                _ => flip(rng, &mut range.end, 1 << 21),
            }
        });
    }
    let proof = &mut case.proof;
    let step = rng.random_range(0..proof.steps.len());
    let interval = rng.random_range(1..proof.alphabet.intervals.len());
    let fixed = proof.problem.placement().union().index() + 1;
    match kind {
        0..=3 => {
            let (row, calculus) = (&mut proof.formulas[step], proof.calculus);
            let has_letters = matches!(row.tag, Tag::Derivative | Tag::Agree | Tag::Alike);
            let fields: &[Field] = match calculus {
                Graph if has_letters => &[Field::A, Field::B, Field::Lo, Field::Hi],
                Graph => &[Field::A, Field::B, Field::X],
                Paper => &[Field::A, Field::B, Field::X, Field::Lo],
            };
            let field = *fields.choose(rng).unwrap();
            flip(rng, &mut row[field], if field >= Field::Lo { sizes.letters } else { sizes.terms });
        }
        4 | 5 => {
            let cited = if kind == 4 {
                Premise::Step(StepId(rng.random_range(0..proof.steps.len() as u32)))
            } else {
                Premise::Term(TermId(rng.random_range(0..proof.terms.len() as u32)))
            };
            let count = proof.steps[step].rule.instruction().premise_count();
            proof.steps[step].premises[rng.random_range(0..count.max(1))] = cited;
        }
        6 => {
            let step = step.clamp(1, proof.steps.len() - 2);
            let rule = *proof.calculus.rules_in(case.version).collect::<Vec<_>>().choose(rng).unwrap();
            (proof.steps[step].rule, proof.formulas[step].tag) = (rule, rule.instruction().conclusion);
        }
        7 => {
            let tags = proof.calculus.term_tags();
            let row = &mut proof.terms[fixed + rng.random_range(0..60)];
            match rng.random_range(0..3) {
                0 => row.tag = *tags.choose(rng).unwrap(),
                1 => flip(rng, &mut row[Field::A], sizes.terms),
                _ => flip(rng, &mut row[Field::B], sizes.terms),
            }
        }
        8 if proof.calculus == Paper => {
            let (field, size) = *[(Field::A, sizes.strings), (Field::Lo, sizes.letters)].choose(rng).unwrap();
            let row = rng.random_range(1..proof.strings.len());
            flip(rng, &mut proof.strings[row][field], size);
        }
        8 => proof.alphabet.letter_count = Letter(rng.random_range(0..sizes.letters)),
        9 => flip(rng, &mut proof.alphabet.intervals[interval].start.0, 1 << 21),
        10 => flip(rng, &mut proof.alphabet.intervals[interval].letter.0, sizes.letters),
        _ => {
            let letter = rng.random_range(0..proof.alphabet.columns.len());
            proof.alphabet.columns[letter]
                .toggle(rng.random_range(0..proof.problem.placement().class_count()));
        }
    }
}

/// Valid proofs in every mode, and proofs moved under a nearly equal statement that is false.
fn starting_points(version: Version) -> Vec<Case> {
    let claims = [
        (Claim::Equal, "(a*a)*", "a*", "(a*b)*"),
        (Claim::Equal, "a(ba)*", "(ab)*a", "a(bb)*"),
        (Claim::Subset, "[ab]c", "[a-c]+", "[ad]c"),
        (Claim::Member, "ab", "a*b", "ba"),
    ];
    let mut cases = Vec::new();
    for (claim, left, right, wrong) in claims {
        for calculus in CALCULI {
            let honest = Case {
                version,
                public: [None, Some(right)],
                ..Case::hidden(&problem(claim, left, right), calculus)
            };
            let honest = with_explicit_padding(honest);
            cases.extend(MODES.map(|multiplex| Case { multiplex, ..honest.clone() }));
            let mut moved = honest;
            moved.restate(|problem| problem.left = encode(wrong));
            assert!(is_refuted(&moved.proof.problem));
            cases.push(moved);
        }
    }
    cases
}

/// The plaintext checker judges both the tables and what the prover committed of them, which in protocol 1 is the same.
fn accepts_changed_tables_only_if_they_are_a_proof(version: Version) {
    let (cases, mut rng) = (starting_points(version), SmallRng::seed_from_u64(1));
    let (runs, mut accepted) = (if is_thorough() { 7400 } else { 200 }, 0);
    let mut disagreements = Vec::new();
    for run in 0..runs {
        let mut case = cases.choose(&mut rng).unwrap().clone();
        change_a_cell(&mut case, &mut rng);
        let is_accepted = case.attempt().is_accepted();
        let verdict = match is_accepted && version > Version::V1 {
            true => derivation(&case, |_, _| ()).check(),
            false => case.proof.check(),
        };
        if is_accepted != verdict.is_ok() {
            disagreements.push((run, verdict));
        }
        assert!(!(is_accepted && is_refuted(&case.proof.problem)), "run {run}");
        accepted += u32::from(is_accepted);
    }
    println!("{runs} changed tables, of which {accepted} were still proofs");
    assert_eq!(disagreements, []);
}

#[test]
fn protocol_1_accepts_changed_tables_only_if_the_plaintext_checker_does() {
    accepts_changed_tables_only_if_they_are_a_proof(Version::V1);
}

#[test]
fn protocol_2_accepts_changed_tables_only_if_the_plaintext_checker_does() {
    accepts_changed_tables_only_if_they_are_a_proof(Version::V2);
}
