//! The steps of all claims, one in each row. The constraints are compiled from the rules' declarations.
//!
//! As in the circuit, a row holds a selector for each rule, and the rule's variables in registers. Each field of each
//! fact is the sum of the registers, each times the selectors of the rules that put it there. So the facts fit the rule
//! by construction, and only the order of steps and of letters is left to check.

use super::assert_small;
use crate::air::{Builder, Column, Expr, Rows, fields, sum};
use crate::calculus::{Calculus, Field, Inference, Instruction, Place, Source, Tag};
use crate::circuit::registers::{Assignment, Kind, Register, Signal, assign, distinct};
use crate::succinct::checks::{LETTER_IN_RANGE, ONE_RULE, PREMISE_EARLIER, ROWS_COUNTED};
use crate::succinct::{EDITION, buses};

/// One rule, and where a step of it keeps its variables.
pub struct Choice {
    pub rule: Inference,
    pub selector: Column,
    pub assignment: Assignment,
}

pub struct Steps {
    /// The row's number. The conclusion's time is one more, since a fact that no step concluded has the time 0.
    pub row: Column,
    pub claim: Column,
    pub letter_count: Column,
    /// The two terms that the claim says are equal.
    pub goal: [Column; 2],
    pub choices: Vec<Choice>,
    registers: Vec<(Register, Column)>,
    /// The time of each fact that the step reads.
    pub times: Vec<Column>,
}

impl Steps {
    pub fn new(air: &mut Builder) -> Self {
        air.start_part("steps");
        let frame = [Inference::Assume, Calculus::Graph.last_rule()];
        let rules: Vec<Inference> = Calculus::Graph.rules_of(EDITION).chain(frame).collect();
        assert!(rules.iter().all(|rule| rule.instruction().walks.is_empty()), "no graph rule walks a string");
        let choose = |(&rule, assignment): (&Inference, _)| Choice {
            rule,
            selector: air.flag(rule.name()),
            assignment,
        };
        let choices: Vec<Choice> = rules.iter().zip(assign(&rules)).map(choose).collect();
        let used =
            choices.iter().flat_map(|choice| &choice.assignment.variables).map(|&(_, register)| register);
        let allocate = |register| match register {
            Register::Pointer(number) => (register, air.column(format_args!("pointer[{number}]"))),
            Register::Letter(number) => (register, air.column(format_args!("letter[{number}]"))),
        };
        let registers = distinct(used).into_iter().map(allocate).collect();
        let most_reads = rules.iter().map(|rule| rule.instruction().reads.len()).fold(0, usize::max);
        let steps = Self {
            row: air.column("row"),
            claim: air.column("claim"),
            letter_count: air.column("letter_count"),
            goal: [air.column("left"), air.column("right")],
            choices,
            registers,
            times: (0..most_reads).map(|slot| air.column(format_args!("time[{slot}]"))).collect(),
        };
        steps.count_rows(air);
        steps.conclude(air);
        (0..most_reads).for_each(|slot| steps.read(air, slot));
        steps.compare_letters(air);
        steps
    }

    pub fn register(&self, wanted: Register) -> Column {
        self.registers
            .iter()
            .find(|&&(register, _)| register == wanted)
            .expect("each register has a column")
            .1
    }

    /// 1 if the row's rule is one of those that `applies` accepts, and otherwise 0.
    fn under(&self, applies: impl Fn(&Choice) -> bool) -> Expr {
        sum(self.choices.iter().filter(|choice| applies(choice)).map(|choice| choice.selector))
    }

    fn value_of(&self, signal: Signal) -> Expr {
        match signal {
            Signal::Register(register) => self.register(register).into(),
            Signal::One => 1.into(),
            Signal::LetterCount => self.letter_count.into(),
            Signal::GoalLeft => self.goal[0].into(),
            Signal::GoalRight => self.goal[1].into(),
        }
    }

    /// Each value that some rule puts in this field, with the flag of the rules that do.
    fn sources(&self, place: Place, field: Field) -> Vec<(Expr, Expr)> {
        let source = |choice: &Choice| choice.assignment.source_of((place, field));
        let gated = |signal| (self.under(|choice| source(choice) == Some(signal)), self.value_of(signal));
        distinct(self.choices.iter().filter_map(source)).into_iter().map(gated).collect()
    }

    fn fact(&self, place: Place, tag_of: impl Fn(&Instruction) -> Option<Tag>, time: Expr) -> Vec<Expr> {
        let tag_of = |choice: &Choice| tag_of(choice.rule.instruction());
        let tags = distinct(self.choices.iter().filter_map(tag_of)).into_iter();
        let tag = sum(tags.map(|tag| self.under(|choice| tag_of(choice) == Some(tag)) * tag as u32));
        let [x, a, b, lo, hi] = Field::ALL
            .map(|field| sum(self.sources(place, field).into_iter().map(|(gate, value)| gate * value)));
        fields![self.claim, tag, x, a, b, lo, hi, time]
    }

    /// The row numbers are also the range table of the whole proof.
    fn count_rows(&self, air: &mut Builder) {
        air.assert_zero_on(Rows::First, ROWS_COUNTED, self.row);
        air.assert_zero_on(Rows::AllButLast, ROWS_COUNTED.at(1), self.row.next() - self.row - 1);
        air.offer(buses::SMALL, 1, fields![self.row]);
    }

    fn conclude(&self, air: &mut Builder) {
        let live = self.under(|_| true);
        air.assert_flag(ONE_RULE, &live);
        air.receive(
            buses::CONTEXTS,
            &live,
            fields![self.claim, self.letter_count, self.goal[0], self.goal[1]],
        );
        air.offer(
            buses::FACTS,
            &live,
            self.fact(Place::Conclusion, |rule| Some(rule.conclusion), self.row + 1),
        );
        // Letters are compared by their difference. Unless each is small, a chain of steps could go round the prime.
        for (number, field) in [(0, Field::Lo), (1, Field::Hi)] {
            for (gate, letter) in self.sources(Place::Conclusion, field) {
                assert_small(air, LETTER_IN_RANGE.at(number), gate, letter);
            }
        }
    }

    fn read(&self, air: &mut Builder, slot: usize) {
        let (time, read) = (self.times[slot], |rule: &Instruction| rule.reads.get(slot).copied());
        let fact = self.fact(Place::Read(slot), |rule| Some(read(rule)?.tag), time.into());
        air.receive(buses::FACTS, self.under(|choice| read(choice.rule.instruction()).is_some()), fact);
        let is_early = |choice: &Choice| {
            read(choice.rule.instruction())
                .is_some_and(|read| !matches!(read.source, Source::LaterPremise(_)))
        };
        assert_small(air, PREMISE_EARLIER.at(slot as u32), self.under(is_early), self.row - time);
    }

    fn compare_letters(&self, air: &mut Builder) {
        for relation in
            distinct(self.choices.iter().flat_map(|choice| choice.assignment.relations.iter().copied()))
        {
            assert_eq!(relation.kind, Kind::AtMost, "no graph rule names a letter's successor");
            let [lower, higher] = relation.letters.map(|letter| self.register(letter));
            let gate = self.under(|choice| choice.assignment.relations.contains(&relation));
            assert_small(air, relation.check, gate, higher - lower);
        }
    }
}
