//! Every committed bit is constrained. `CREPE_THOROUGH=1` flips them all.

use std::collections::{HashMap, HashSet};

use super::committed::derivation;
use super::mutation::with_explicit_padding;
use super::{CALCULI, Case, is_thorough, problem, versions};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Calculus, Field, Inference, Letter, Multiplex, Spot};
use crate::circuit::checks::ONE_RULE;
use crate::circuit::layout::Layout;
use crate::circuit::wiring::Wiring;
use crate::protocol::Version;
use crate::statement::Claim;
use crate::tables::{Derivation, Step, StepId};

/// The tapes of the valid proofs that differ from this one in a single cell. Only rows that no step reads, the
/// rule of a padding step, and the letters that no class holds can be changed so.
fn harmless_tapes(case: &Case) -> HashSet<Vec<u8>> {
    let (sizes, proof) = (tight(case), &case.proof);
    let mut tapes = HashSet::new();
    let mut consider = |change: &dyn Fn(&mut Derivation)| {
        let mut other = case.clone();
        change(&mut other.proof);
        if other.proof.check().is_ok() {
            tapes.insert(other.attempt_with(sizes.clone(), &[], |_| ()).tape().to_bytes().to_vec());
        }
    };
    let bits = |size: u32| (0..size.max(1).ilog2()).map(|bit| 1 << bit);
    let cells = || {
        let pointers = bits(sizes.terms).flat_map(|bit| [(Field::A, bit), (Field::B, bit)]);
        pointers.chain(bits(sizes.letters).map(|bit| (Field::Lo, bit)))
    };
    for row in proof.problem.placement().union().index() + 1..proof.terms.len() {
        cells().for_each(|(field, bit)| consider(&|proof| proof.terms[row][field] ^= bit));
        proof.calculus.term_tags().iter().for_each(|&tag| consider(&|proof| proof.terms[row].tag = tag));
    }
    for row in 1..proof.strings.len() {
        cells().for_each(|(field, bit)| consider(&|proof| proof.strings[row][field] ^= bit));
    }
    for at in 0..proof.alphabet.intervals.len() {
        bits(sizes.letters).for_each(|bit| consider(&|proof| proof.alphabet.intervals[at].letter.0 ^= bit));
        bits(1 << 21).for_each(|bit| consider(&|proof| proof.alphabet.intervals[at].start.0 ^= bit));
    }
    (0..sizes.letters).for_each(|count| consider(&|proof| proof.alphabet.letter_count = Letter(count)));
    for letter in 0..proof.alphabet.columns.len() {
        (0..proof.problem.placement().class_count())
            .for_each(|class| consider(&|proof| proof.alphabet.columns[letter].toggle(class)));
    }
    let padding = proof.steps.len() - 2;
    for rule in proof.calculus.rules_in(case.version) {
        consider(&|proof| {
            (proof.steps[padding], proof.formulas[padding].tag) =
                (Step::new(rule, &[]), rule.instruction().conclusion)
        });
    }
    tapes
}

/// Sizes with no padding but what the tables spell out.
fn tight(case: &Case) -> super::Sizes {
    let (steps, terms) = (case.proof.steps.len() as u32, case.proof.terms.len() as u32);
    super::Sizes { steps: vec![steps - 2], terms, ..case.sizes() }
}

fn small_open_case(version: Version, calculus: Calculus) -> Case {
    let left = if calculus == Graph { "a*a*" } else { "a*|a*" };
    let case = Case::open(left, "a*", calculus).under(version);
    let terms = (case.proof.terms.len() + 1).next_power_of_two();
    let mut case = with_explicit_padding(case);
    case.proof.terms.truncate(terms);
    case
}

/// What a bit that a step of protocol 2 commits for its rule stands for.
#[derive(Clone, Copy)]
enum Meaning {
    Selects(Inference),
    /// One bit of a variable.
    Variable(Spot, u32),
    /// It lies in a register that the step's rule does not use.
    Unused,
}

/// The selectors and registers of the steps between the first and the last, by position on the tape.
fn meanings(case: &Case) -> HashMap<u64, (StepId, Meaning)> {
    let (sizes, mut meanings) = (tight(case), HashMap::new());
    let (layout, (wiring, _)) = (Layout::of(&sizes), Wiring::schedule(&sizes).nth(1).unwrap());
    let width = wiring.assignments.iter().map(|assignment| assignment.width(layout)).max().unwrap();
    let assertions = case.attempt_with(sizes.clone(), &[], |_| ()).assertions();
    let runs = assertions.into_iter().filter(|assertion| assertion.check == ONE_RULE);
    for (step, (run, lane)) in
        (1..).map(StepId).zip(runs.flat_map(|run| (0..run.lanes).map(move |lane| (run, lane))))
    {
        for (back, &rule) in wiring.rules.iter().rev().enumerate().skip(1) {
            meanings.insert(run.before(back, lane), (step, Meaning::Selects(rule)));
        }
        let rule = wiring.rules.iter().position(|&rule| rule == case.proof.steps[step.index()].rule).unwrap();
        for bit in 0..width {
            let meaning = wiring.assignments[rule].variables.iter().find_map(|&(spot, register)| {
                let bits = register.bits(layout, width);
                bits.contains(&bit).then(|| Meaning::Variable(spot, 1 << (bit - bits.start)))
            });
            meanings.insert(
                run.position + (bit * run.lanes + lane) as u64,
                (step, meaning.unwrap_or(Meaning::Unused)),
            );
        }
    }
    meanings
}

/// Whether the steps are still a proof. Padding may become a true step that nothing cites, a step that nothing
/// needs may change or become padding, and a step may read another row that covers its letters.
fn is_still_a_proof(case: &Case, flipped: StepId, meaning: Meaning) -> bool {
    let own = case.proof.steps[flipped.index()].rule;
    let mut case = case.clone();
    if let Meaning::Selects(rule) = meaning {
        if own != rule && own != Inference::Pad {
            return false;
        }
        case.proof.steps[flipped.index()].rule = if own == rule { Inference::Pad } else { rule };
    }
    let changed = derivation(&case, |(step, spot), value| match meaning {
        Meaning::Selects(_) if step == flipped => *value = 0,
        Meaning::Variable(variable, bit) if (step, spot) == (flipped, variable) => *value ^= bit,
        _ => {}
    });
    changed.check().is_ok()
}

/// Flips committed bits: table cells, selectors, rows or registers, carries, and counters or times.
fn flips_are_caught_or_harmless(version: Version, calculus: Calculus) {
    let case = small_open_case(version, calculus);
    let (harmless, honest) = (harmless_tapes(&case), case.attempt_with(tight(&case), &[], |_| ()));
    let meanings = if version == Version::V1 { HashMap::new() } else { meanings(&case) };
    let (length, mut survivors, mut unused, mut runs) = (honest.tape().len(), 0, 0, 0);
    let (every, every_in_zk) = if is_thorough() { (1, 11) } else { (13, 13 * 41) };
    for position in (0..length).step_by(every) {
        let mut alone = case.attempt_with(tight(&case), &[], |_| ());
        alone.0.tape.flip(position);
        let built_upon = case.attempt_with(tight(&case), &[position], |_| ());
        for attempt in [alone, built_upon] {
            let passes = attempt.failures().is_empty();
            match meanings.get(&position) {
                Some((_, Meaning::Unused)) => {
                    assert!(passes, "bit {position} is used");
                    unused += 1;
                }
                meaning if passes => {
                    let is_valid = match meaning {
                        Some(&(step, meaning)) => is_still_a_proof(&case, step, meaning),
                        None => harmless.contains(&*attempt.tape().to_bytes()),
                    };
                    assert!(is_valid, "bit {position} of {length} is free");
                    survivors += 1;
                }
                _ => {}
            }
            if position % every_in_zk == 0 {
                assert_eq!(attempt.is_accepted(), passes, "bit {position}");
                runs += 1;
            }
        }
    }
    println!(
        "protocol {version}, {calculus:?}: every {every} of {length} bits flipped in two ways, {runs} of them in ZK"
    );
    println!("{survivors} gave other valid tables, and {unused} lay in unused registers");
}

#[test]
fn every_committed_bit_of_a_graph_proof_is_constrained() {
    versions().for_each(|version| flips_are_caught_or_harmless(version, Graph));
}

#[test]
fn every_committed_bit_of_a_paper_proof_is_constrained() {
    versions().for_each(|version| flips_are_caught_or_harmless(version, Paper));
}

#[test]
fn every_committed_bit_of_a_hidden_side_is_constrained() {
    let case = Case::hidden(&problem(Claim::Member, "ab", "a*b"), Graph);
    for version in versions() {
        let [mut attempt, open] = [None, Some("ab")]
            .map(|left| Case { public: [left, Some("a*b")], ..case.under(version) }.attempt());
        let side_bits = attempt.tape().len() - open.tape().len();
        let every = if is_thorough() { 1 } else { 199 };
        for position in (0..side_bits).step_by(every) {
            attempt.0.tape.flip(position);
            assert!(!attempt.failures().is_empty(), "bit {position} is free");
            attempt.0.tape.flip(position);
        }
        println!("protocol {version}: every {every} of {side_bits} bits flipped");
    }
}

#[test]
fn every_changed_product_or_ratio_is_caught() {
    for (version, calculus) in versions().flat_map(|version| CALCULI.map(|calculus| (version, calculus))) {
        let attempt = Case { multiplex: Multiplex::Grouped, ..small_open_case(version, calculus) }.attempt();
        let elements = attempt.0.cost().unwrap().supplied_bits() as usize / 128;
        let every = if is_thorough() { 1 } else { 17 };
        assert!(attempt.is_accepted_ideally(None, None));
        for element in (0..elements).step_by(every) {
            assert!(!attempt.is_accepted_ideally(None, Some(element)));
        }
        println!("protocol {version}, {calculus:?}: every {every} of {elements} elements changed");
    }
}
