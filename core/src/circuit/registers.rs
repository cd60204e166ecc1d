//! Gives each variable of each rule a register.
//!
//! A step's registers are one string of bits. Pointers are counted from its start and letters from its end, so
//! the rules with the most pointers and those with the most letters share the middle.

use std::cmp::Reverse;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::checks::{COVERS_END, COVERS_START, NEXT_LETTER};
use super::layout::Layout;
use crate::calculus::{Constraint, Field, Inference, Operand, Place, Spot};
use crate::zk::Check;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Register {
    Pointer(usize),
    Letter(usize),
}

impl Register {
    /// Its place among `width` bits.
    pub fn bits(self, layout: Layout, width: usize) -> Range<usize> {
        match self {
            Self::Pointer(index) => index * layout.pointer_bits..(index + 1) * layout.pointer_bits,
            Self::Letter(index) => {
                width - (index + 1) * layout.letter_bits..width - index * layout.letter_bits
            }
        }
    }
}

/// What a field holds, unless it is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    Register(Register),
    One,
    LetterCount,
    GoalLeft,
    GoalRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    AtMost,
    /// The second is the first plus one.
    Successor,
}

/// What a rule demands of two letters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation {
    pub check: Check,
    pub kind: Kind,
    pub letters: [Register; 2],
}

#[derive(Default)]
pub struct Assignment {
    /// Each variable, by the first place where it stands.
    pub variables: Vec<(Spot, Register)>,
    pub sources: Vec<(Spot, Signal)>,
    pub relations: Vec<Relation>,
    /// How many of each kind of register the rule may use.
    pointers: usize,
    letters: usize,
}

/// The items in the order of their first appearance, so that what is compiled from them is the same in every build.
pub fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

fn is_letter((_, field): Spot) -> bool {
    matches!(field, Field::Lo | Field::Hi)
}

/// Everywhere that a variable stands.
fn occurrences(rule: Inference, variable: Spot) -> Vec<Spot> {
    let others = rule.instruction().constraints.iter().filter_map(|constraint| match *constraint {
        Constraint::Equal(spot, Operand::Spot(first)) if first == variable => Some(spot),
        _ => None,
    });
    [variable].into_iter().chain(others).collect()
}

impl Assignment {
    pub fn source_of(&self, spot: Spot) -> Option<Signal> {
        self.sources.iter().find_map(|&(at, source)| (at == spot).then_some(source))
    }

    /// The bits that its registers take.
    pub fn width(&self, layout: Layout) -> usize {
        self.pointers * layout.pointer_bits + self.letters * layout.letter_bits
    }

    fn is_free(&self, register: Register) -> bool {
        self.variables.iter().all(|&(_, taken)| taken != register)
    }

    fn give(&mut self, rule: Inference, variable: Spot, register: Register) {
        self.variables.push((variable, register));
        for spot in occurrences(rule, variable) {
            assert_eq!(is_letter(spot), is_letter(variable), "a register is as wide as its fields");
            self.sources.push((spot, Signal::Register(register)));
        }
    }

    fn register_at(&self, spot: Spot) -> Register {
        let Some(Signal::Register(register)) = self.source_of(spot) else {
            panic!("only variables are compared")
        };
        register
    }

    /// All but the pointers.
    fn of_letters(rule: Inference) -> Self {
        let (instruction, mut assignment) = (rule.instruction(), Self::default());
        let covers = |slot| instruction.constraints.contains(&Constraint::Covers(slot));
        // What starts by 0 starts at 0, and needs neither a register nor a comparison.
        let from_zero = instruction.binding((Place::Conclusion, Field::Lo)) == Some(Operand::Number(0));
        let is_zero = |spot| from_zero && matches!(spot, (Place::Read(slot), Field::Lo) if covers(slot));
        // The letters that are compared have the same registers in every rule, so that rules share comparisons.
        let fixed = |(place, field): Spot| match place {
            Place::Conclusion => Some(usize::from(field == Field::Hi)),
            Place::Read(slot) if covers(slot) => Some(2 + 2 * slot + usize::from(field == Field::Hi)),
            _ => None,
        };
        let mut letters: Vec<Spot> =
            rule.variables().iter().copied().filter(|&spot| is_letter(spot) && !is_zero(spot)).collect();
        letters.sort_by_key(|&spot| fixed(spot).is_none());
        for spot in letters {
            let lowest_free = || (0..).find(|&index| assignment.is_free(Register::Letter(index)));
            let index = fixed(spot).or_else(lowest_free).unwrap_or_default();
            assignment.give(rule, spot, Register::Letter(index));
            assignment.letters = assignment.letters.max(index + 1);
        }

        for &constraint in &instruction.constraints {
            let mut relate = |check, kind, spots: [Spot; 2]| {
                let letters = spots.map(|spot| assignment.register_at(spot));
                assignment.relations.push(Relation { check, kind, letters });
            };
            match constraint {
                Constraint::Follows(next, before) => relate(NEXT_LETTER, Kind::Successor, [before, next]),
                Constraint::Covers(slot) => {
                    let (own, read) = (Place::Conclusion, Place::Read(slot));
                    if !from_zero {
                        relate(
                            COVERS_START.at(slot as u32),
                            Kind::AtMost,
                            [(read, Field::Lo), (own, Field::Lo)],
                        );
                    }
                    relate(COVERS_END.at(slot as u32), Kind::AtMost, [(own, Field::Hi), (read, Field::Hi)]);
                }
                Constraint::Equal(_, Operand::Spot(_) | Operand::Number(0)) | Constraint::Unused(_) => {}
                Constraint::Equal(spot, Operand::Number(number)) => {
                    assert_eq!(number, 1, "the only numbers that rules name are 0 and 1");
                    assignment.sources.push((spot, Signal::One));
                }
                Constraint::Equal(spot, Operand::LetterCount) => {
                    assignment.sources.push((spot, Signal::LetterCount))
                }
                Constraint::Equal(spot, Operand::GoalLeft) => {
                    assignment.sources.push((spot, Signal::GoalLeft))
                }
                Constraint::Equal(spot, Operand::GoalRight) => {
                    assignment.sources.push((spot, Signal::GoalRight))
                }
            }
        }
        assignment
    }
}

/// Each pair of a field and a register costs every step a product. So a pointer takes the free register that is
/// already wired to most of its places, and the rules with the most pointers choose first.
pub fn assign(rules: &[Inference]) -> Vec<Assignment> {
    let pointers = |rule: Inference| rule.variables().iter().copied().filter(|&spot| !is_letter(spot));
    let mut assignments: Vec<Assignment> = rules.iter().copied().map(Assignment::of_letters).collect();
    let needs: Vec<(usize, usize)> = rules
        .iter()
        .zip(&assignments)
        .map(|(&rule, assignment)| (pointers(rule).count(), assignment.letters))
        .collect();
    let mut order: Vec<usize> = (0..rules.len()).collect();
    order.sort_by_key(|&position| Reverse(needs[position].0));

    let mut wired = FxHashSet::default();
    for position in order {
        let (rule, assignment) = (rules[position], &mut assignments[position]);
        // As many as some rule with no fewer letters needs, so that the choice makes no step wider.
        let room = needs.iter().filter(|need| need.1 >= assignment.letters).map(|need| need.0);
        assignment.pointers = room.fold(0, usize::max);
        let mut variables: Vec<Vec<Spot>> = pointers(rule).map(|spot| occurrences(rule, spot)).collect();
        variables.sort_by_key(|spots| Reverse(spots.len()));
        for spots in variables {
            let free = (0..assignment.pointers)
                .map(Register::Pointer)
                .filter(|&register| assignment.is_free(register));
            let unwired = |register: &Register| {
                spots.iter().filter(|&&spot| !wired.contains(&(spot, *register))).count()
            };
            let register = free.min_by_key(unwired).expect("the rule itself needs that many");
            wired.extend(spots.iter().map(|&spot| (spot, register)));
            assignment.give(rule, spots[0], register);
        }
    }
    assignments
}
