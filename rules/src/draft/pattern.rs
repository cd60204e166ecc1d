//! One pattern of a rule, and how its errors and warnings are placed in its file.

use crepe_core::advice::Advice;
use crepe_core::release::{self, Direction, Fault, Part};
use crepe_core::{Budget, Parsed, ReadError};

use crate::written::WrittenPattern;
use crate::{Cause, PatternError, PatternWarning, Problem};

/// One pattern, ready to be read.
#[derive(Clone)]
pub struct DraftPattern {
    /// As its file has it.
    pub written: WrittenPattern,
    /// As it is sealed. Its id, and the id in its part, are filled in when the set is compared or sealed.
    pub sealed: release::Rule,
    pub part: Part,
    pub columns: Columns,
}

impl DraftPattern {
    /// Makes it a pattern that version 1 has no row for, and that gets the row `ID/NAME`.
    pub fn extra(mut self, name: &str, direction: Direction) -> Self {
        (self.part.name, self.part.direction, self.part.extra) = (format!("/{name}"), direction, true);
        self
    }

    /// Whether its line or row makes no sense, so that not even its text is known.
    pub fn is_garbled(&self) -> bool {
        matches!(self.written.problem, Some(Problem::Unreadable { .. }))
    }

    pub fn read(&self, budget: &Budget) -> Result<Parsed, PatternError> {
        match self.problem() {
            Some(problem) => Err(problem),
            None => crepe_core::read_within(&self.sealed.pattern, self.sealed.options, budget)
                .map_err(|error| self.unreadable(error)),
        }
    }

    pub fn problem(&self) -> Option<PatternError> {
        Some(self.error(Cause::Problem(self.written.problem.clone()?)))
    }

    pub fn error(&self, cause: Cause) -> PatternError {
        PatternError { place: self.written.place.clone(), column: None, cause }
    }

    fn unreadable(&self, error: ReadError) -> PatternError {
        let column = error.column().and_then(|column| self.columns.in_file(column));
        PatternError { column, ..self.error(error.limit().map_or(Cause::Syntax(error), Cause::Limit)) }
    }

    /// Why the pattern was sealed as text.
    pub fn unread(&self, fault: &Fault) -> Option<PatternError> {
        match fault {
            Fault::Unreadable(error) => Some(self.unreadable(*error)),
            Fault::Limit(exceeded) => Some(self.error(Cause::Limit(*exceeded))),
            _ => self.problem(),
        }
    }

    pub fn warning(&self, Advice { mut message, column, .. }: Advice) -> PatternWarning {
        if let Some(read) = column {
            let written = self.columns.in_file(read).map(|column| format!(" (column {column})"));
            message = message.replace(&format!(" (column {read})"), &written.unwrap_or_default());
        }
        PatternWarning { place: self.written.place.clone(), message }
    }
}

/// Leads from a column of the text that is read back to the pattern as its file has it.
#[derive(Clone, Default)]
pub struct Columns {
    /// The columns that were put in, in order.
    pub added: Vec<usize>,
    /// The length of the pattern's own directives, which were taken out.
    pub dropped: usize,
    /// The text was put together from a list, so no column of it is in the file.
    is_built: bool,
}

impl Columns {
    pub fn none() -> Self {
        Self { is_built: true, ..Self::default() }
    }

    /// `None` if the file has no such column.
    pub fn in_file(&self, read: usize) -> Option<usize> {
        self.added
            .binary_search(&read)
            .err()
            .filter(|_| !self.is_built)
            .map(|before| read - before + self.dropped)
    }
}
