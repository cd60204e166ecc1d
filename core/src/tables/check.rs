//! The plaintext checker: the circuit's conditions, with a reason for each refusal.

use super::alphabet::{Column, boundaries};
use super::{Derivation, RuleName, StepId, StepRows};
use crate::calculus::{
    Constraint, Edition, Field, Inference, Letter, Operand, Place, Row, Source, Spot, Tag,
};
use crate::pattern::CharIndex;
use crate::statement::Which;

/// Why tables are not a proof of their problem. Steps are numbered from 1, as in the listing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum CheckError {
    #[error("the {0} side is not a well-formed encoding")]
    Encoding(Which),
    #[error("the left side of a membership claim is not one string")]
    NotOneString,
    #[error("the alphabet {0}")]
    Alphabet(&'static str),
    #[error("term {0} is not of the statement, or is not built from earlier terms")]
    Term(usize),
    #[error("string {0} is not a letter before an earlier string")]
    String(usize),
    #[error("the steps do not run from one Assume to one contradiction, with a formula each")]
    Frame,
    #[error("step {number} ({rule}) is wrong: {fault}")]
    Step { number: usize, rule: &'static str, fault: Fault },
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the rule may not stand here")]
    ForeignRule,
    #[error("its conclusion points outside a table")]
    OutOfRange,
    #[error("{0} is not of the form that the rule asks for")]
    Form(String),
    #[error("{0} is not an earlier step")]
    Circular(String),
    #[error("{0} does not fit {1}")]
    Mismatch(String, String),
}

impl<R: RuleName> Derivation<R> {
    pub fn check(&self) -> Result<(), CheckError> {
        self.check_sides()?;
        self.check_alphabet().map_err(CheckError::Alphabet)?;
        self.check_terms()?;
        self.check_strings()?;
        let framed = matches!(self.steps.as_slice(),
            [first, .., last] if first.inference() == Inference::Assume && last.inference() == self.calculus.last_rule());
        if !framed || self.formulas.len() != self.steps.len() {
            return Err(CheckError::Frame);
        }
        let mut allowed = vec![false; Inference::ALL.len()];
        self.calculus
            .rules_of(Edition::NEWEST)
            .chain([Inference::Pad])
            .for_each(|rule| allowed[rule as usize] = true);
        for (index, step) in self.steps.iter().enumerate() {
            let in_place = allowed[step.inference() as usize] || index == 0 || index == self.steps.len() - 1;
            let verdict =
                if in_place { self.check_step(StepId(index as u32)) } else { Err(Fault::ForeignRule) };
            verdict.map_err(|fault| CheckError::Step {
                number: index + 1,
                rule: step.inference().name(),
                fault,
            })?;
        }
        Ok(())
    }

    fn check_sides(&self) -> Result<(), CheckError> {
        for which in [Which::Left, Which::Right] {
            self.problem.side(which).check_meaning().map_err(|_| CheckError::Encoding(which))?;
        }
        if !self.problem.has_fitting_sides() {
            return Err(CheckError::NotOneString);
        }
        Ok(())
    }

    fn check_alphabet(&self) -> Result<(), &'static str> {
        let alphabet = &self.alphabet;
        if !alphabet.columns.iter().skip(alphabet.letter_count.0 as usize).all(Column::is_empty) {
            return Err("gives a class to a letter that the proof leaves out");
        }
        let starts = || alphabet.intervals.iter().map(|interval| interval.start).chain([CharIndex::END]);
        if starts().next() != Some(CharIndex(0)) || !starts().is_sorted() {
            return Err("does not cover the characters in order");
        }
        let mut changes = Vec::new();
        let mut before = alphabet.letter_count;
        let letters =
            alphabet.intervals.iter().map(|interval| interval.letter).chain([alphabet.letter_count]);
        for (start, letter) in starts().zip(letters) {
            let classes = 0..self.problem.placement().class_count();
            let changed =
                classes.filter(|&class| alphabet.holds(class, before) != alphabet.holds(class, letter));
            changes.extend(changed.map(|class| (start, class)));
            before = letter;
        }
        changes.sort_unstable();
        if changes == boundaries(&self.problem) { Ok(()) } else { Err("disagrees with a class") }
    }

    fn check_terms(&self) -> Result<(), CheckError> {
        let fixed = self.problem.terms();
        if let Some(position) =
            (0..fixed.len()).find(|&position| self.terms.get(position) != fixed.get(position))
        {
            return Err(CheckError::Term(position));
        }
        let is_sound = |position: u32, row: &Row| {
            let binary = matches!(row.tag, Tag::Union | Tag::Concat);
            let [x, a, b, letter, hi] = row.fields;
            self.calculus.term_tags().contains(&row.tag)
                && (x, hi) == (position, 0)
                && a.max(b) < position
                && (binary || b == 0)
                && (row.tag == Tag::Derive || letter == 0)
        };
        match (0..).zip(&self.terms).skip(fixed.len()).find(|&(position, row)| !is_sound(position, row)) {
            Some((position, _)) => Err(CheckError::Term(position as usize)),
            None => Ok(()),
        }
    }

    fn check_strings(&self) -> Result<(), CheckError> {
        let is_sound = |position: u32, row: &Row| match row.fields {
            _ if position == 0 => *row == Row::default(),
            [x, tail, 0, _, 0] => row.tag == Tag::String && x == position && tail < position,
            _ => false,
        };
        match (0..).zip(&self.strings).find(|&(position, row)| !is_sound(position, row)) {
            Some((position, _)) => Err(CheckError::String(position as usize)),
            None => Ok(()),
        }
    }

    /// Checks one step, taking its premises and the other tables on trust.
    pub fn check_step(&self, id: StepId) -> Result<(), Fault> {
        let rule = self.steps[id.index()].inference();
        let instruction = rule.instruction();
        // A run may go on past n, over letters that no class holds, as it can in the circuit's padded table.
        let reach = self.formulas.get(id.index()).map_or(0, |formula| formula[Field::Hi]);
        let rows = self.rows_of(id, self.alphabet.letter_count.max(Letter(reach)));
        let name = |place| place_name(rule, place);
        let conclusion = rows.conclusion;
        if conclusion.tag != instruction.conclusion {
            return Err(Fault::Form(name(Place::Conclusion)));
        }
        if conclusion.tag.term_fields().iter().any(|&field| conclusion[field] as usize >= self.terms.len())
            || conclusion.tag.names_string() && conclusion[Field::X] as usize >= self.strings.len()
        {
            return Err(Fault::OutOfRange);
        }
        for (slot, (read, entry)) in instruction.reads.iter().zip(&rows.reads).enumerate() {
            if entry.row.tag != read.tag {
                return Err(Fault::Form(name(Place::Read(slot))));
            }
            if entry.step.is_some_and(|premise| premise >= id)
                && !matches!(read.source, Source::LaterPremise(_))
            {
                return Err(Fault::Circular(name(Place::Read(slot))));
            }
        }
        if let Some(slot) = (0..instruction.walks.len()).find(|&slot| !self.walk_holds(rows.walks[slot])) {
            return Err(Fault::Form(name(Place::Walk(slot))));
        }
        match instruction.constraints.iter().find(|constraint| !self.satisfies(**constraint, &rows)) {
            None => Ok(()),
            Some(&(Constraint::Equal(spot, Operand::Spot(other)) | Constraint::Follows(spot, other))) => {
                Err(Fault::Mismatch(name(spot.0), name(other.0)))
            }
            Some(&Constraint::Covers(slot)) => {
                Err(Fault::Mismatch(name(Place::Read(slot)), name(Place::Conclusion)))
            }
            Some(&Constraint::Equal((place, _), _)) => Err(Fault::Form(name(place))),
            Some(Constraint::Unused(_)) => Err(Fault::Form(name(Place::Conclusion))),
        }
    }

    pub(crate) fn satisfies(&self, constraint: Constraint, rows: &StepRows) -> bool {
        let letter = |spot: Spot| Letter(rows.value(spot));
        match constraint {
            Constraint::Equal(spot, operand) => rows.value(spot) == self.value_of(operand, rows),
            Constraint::Follows(spot, before) => {
                letter(before) < letter(spot) && letter(before).next() == letter(spot)
            }
            Constraint::Covers(slot) => {
                let (wide, narrow) = (rows.reads[slot].row, rows.conclusion);
                wide[Field::Lo] <= narrow[Field::Lo] && narrow[Field::Hi] <= wide[Field::Hi]
            }
            Constraint::Unused(field) => rows.conclusion[field] == 0,
        }
    }

    fn walk_holds(&self, walk: Row) -> bool {
        let (tag, from, to) = match walk.tag {
            Tag::Chain => (Tag::Derive, Field::A, Field::X),
            _ => (Tag::String, Field::X, Field::A),
        };
        let mut at = (walk[Field::X], walk[Field::A]);
        for (letter, beside) in self.walk(walk) {
            if beside.tag != tag || beside.letter() != letter.letter() || beside[from] != at.1 {
                return false;
            }
            at = (letter[Field::A], beside[to]);
        }
        at == (0, walk[Field::B])
    }
}

fn place_name(rule: Inference, place: Place) -> String {
    let declaration = rule.declaration();
    match place {
        Place::Conclusion => format!("the conclusion {}", declaration.conclusion),
        Place::Read(slot) => match declaration.premises.get(slot) {
            Some(premise) => format!("the premise {premise}"),
            None => format!("a {:?} node", rule.instruction().reads[slot].tag),
        },
        Place::Walk(_) => "a string of letters".into(),
    }
}
