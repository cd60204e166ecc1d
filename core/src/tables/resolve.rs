//! Fetches the rows that a step involves. It judges nothing: what a false step points to is fetched too.

use super::{Derivation, Premise, RuleName, StepId};
use crate::calculus::{Field, Letter, Operand, Place, Row, Source, Spot, Tag, TermId};

pub const MAX_READS: usize = 8;
pub const MAX_WALKS: usize = 2;

/// A fetched row, with the step that concluded it if any did.
#[derive(Clone, Copy, Default)]
pub struct Entry {
    pub row: Row,
    pub step: Option<StepId>,
}

/// Everything that a step's checking instruction looks at. What it leaves unused is inert.
#[derive(Clone, Copy, Default)]
pub struct StepRows {
    pub conclusion: Row,
    pub reads: [Entry; MAX_READS],
    pub walks: [Row; MAX_WALKS],
}

impl StepRows {
    pub fn value(&self, (place, field): Spot) -> u32 {
        match place {
            Place::Conclusion => self.conclusion[field],
            Place::Read(slot) => self.reads[slot].row[field],
            Place::Walk(slot) => self.walks[slot][field],
        }
    }
}

fn row_at(table: &[Row], position: u32) -> Row {
    table.get(position as usize).copied().unwrap_or_default()
}

impl<R: RuleName> Derivation<R> {
    /// `last_letter` is where the table's runs of letters are cut off.
    pub fn rows_of(&self, id: StepId, last_letter: Letter) -> StepRows {
        let step = &self.steps[id.index()];
        let instruction = step.inference().instruction();
        let mut rows = StepRows { conclusion: row_at(&self.formulas, id.0), ..StepRows::default() };
        for (entry, read) in rows.reads.iter_mut().zip(&instruction.reads) {
            if let Source::Premise(number) | Source::LaterPremise(number) = read.source {
                *entry = match step.premises[number] {
                    Premise::Step(step) => Entry { row: row_at(&self.formulas, step.0), step: Some(step) },
                    Premise::Term(term) => Entry { row: row_at(&self.terms, term.0), step: None },
                };
            }
        }
        for &place in &instruction.implied {
            let known =
                |field| instruction.binding((place, field)).map(|operand| self.value_of(operand, &rows));
            let given = |field| known(field).unwrap_or_default();
            match place {
                Place::Read(slot) => {
                    rows.reads[slot].row = match instruction.reads[slot].tag {
                        Tag::Table => {
                            let letter = Letter(known(Field::Lo).unwrap_or(rows.conclusion[Field::Lo]));
                            self.table_cell(TermId(given(Field::A)), letter, last_letter)
                        }
                        Tag::String => row_at(&self.strings, given(Field::X)),
                        _ => row_at(&self.terms, given(Field::X)),
                    };
                }
                Place::Walk(slot) => {
                    let mut walk =
                        Row::new(instruction.walks[slot], TermId(given(Field::A)), TermId(given(Field::B)));
                    walk[Field::X] = given(Field::X);
                    if walk.tag == Tag::Prefix {
                        walk[Field::B] =
                            self.walk(walk).last().map_or(walk[Field::A], |(_, row)| row[Field::A]);
                    }
                    rows.walks[slot] = walk;
                }
                Place::Conclusion => {}
            }
        }
        rows
    }

    pub(super) fn value_of(&self, operand: Operand, rows: &StepRows) -> u32 {
        match operand {
            Operand::Spot(spot) => rows.value(spot),
            Operand::Number(number) => number,
            Operand::LetterCount => self.alphabet.letter_count.0,
            Operand::GoalLeft => self.problem.goal().0.0,
            Operand::GoalRight => self.problem.goal().1.0,
        }
    }

    fn table_cell(&self, class: TermId, letter: Letter, last_letter: Letter) -> Row {
        let Some(position) = self.problem.placement().position_of(class) else { return Row::default() };
        let cell = Row::new(Tag::Table, class, TermId::of_bool(self.alphabet.holds(position, letter)));
        cell.over(letter, self.alphabet.run_end(position, letter, last_letter))
    }

    /// The rows of string `x`, each beside the δ node or string row that a walk meets with it.
    pub fn walk(&self, walk: Row) -> Vec<(Row, Row)> {
        fn follow(table: &[Row], start: u32) -> impl Iterator<Item = Row> {
            std::iter::successors(Some(row_at(table, start)), |row| Some(row_at(table, row[Field::A])))
        }
        let letters = follow(&self.strings, walk[Field::X]).take_while(|row| row.tag == Tag::String);
        let letters: Vec<Row> = letters.take(self.strings.len()).collect();
        let beside: Vec<Row> = match walk.tag {
            Tag::Chain => {
                // The outermost δ node holds the last letter.
                let mut nodes: Vec<Row> = follow(&self.terms, walk[Field::B]).take(letters.len()).collect();
                nodes.reverse();
                nodes
            }
            _ => follow(&self.strings, walk[Field::A]).take(letters.len()).collect(),
        };
        letters.into_iter().zip(beside).collect()
    }

    /// The length of the longest string.
    pub fn longest_string(&self) -> u32 {
        let mut lengths = vec![0u32; self.strings.len()];
        for (position, row) in self.strings.iter().enumerate().skip(1) {
            lengths[position] = lengths.get(row[Field::A] as usize).map_or(0, |tail| tail + 1);
        }
        lengths.into_iter().max().unwrap_or(0)
    }
}
