//! The warnings that go with one answer: shown on standard error as they come, and kept for its JSON.

use std::cell::RefCell;
use std::fmt::{self, Display};

use crepe_core::Which;
use crepe_core::advice::Advice;
use crepe_proto::v1;
use serde::Serialize;

use crate::failure::which;
use crate::output::Console;

/// One sentence that never quotes a pattern.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Warning {
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Which>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
}

impl Warning {
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), side: None, column: None }
    }

    pub fn on(self, side: Option<Which>) -> Self {
        Self { side, ..self }
    }
}

impl From<Advice> for Warning {
    fn from(Advice { message, side, column, .. }: Advice) -> Self {
        Self { message, side, column }
    }
}

impl From<&v1::Warning> for Warning {
    fn from(warning: &v1::Warning) -> Self {
        let column = (warning.column > 0).then_some(warning.column as usize);
        Self { message: warning.message.clone(), side: which(warning.side()), column }
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.side {
            Some(side) => write!(f, "{side} pattern: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

pub struct Warnings<'a> {
    pub console: &'a Console,
    /// Names the line in a batch, and is otherwise empty.
    prefix: String,
    given: RefCell<Vec<Warning>>,
}

#[derive(Serialize)]
struct Warned<'a, T> {
    #[serde(flatten)]
    answer: &'a T,
    #[serde(skip_serializing_if = "<[Warning]>::is_empty")]
    warnings: &'a [Warning],
}

impl<'a> Warnings<'a> {
    pub fn new(console: &'a Console) -> Self {
        Self::prefixed(console, String::new())
    }

    pub fn prefixed(console: &'a Console, prefix: String) -> Self {
        Self { console, prefix, given: RefCell::default() }
    }

    /// A repeat is dropped, since each state of a submission holds all of its warnings so far.
    pub fn add(&self, warning: impl Into<Warning>) {
        let (warning, mut given) = (warning.into(), self.given.borrow_mut());
        if !given.contains(&warning) {
            self.console.warn(format_args!("{}{warning}", self.prefix));
            given.push(warning);
        }
    }

    /// `answer` with its `warnings` under `--json`, and otherwise whatever `describe` prints.
    pub fn report(&self, answer: &impl Serialize, describe: impl FnOnce()) {
        self.console.report(&Warned { answer, warnings: &self.given.borrow() }, describe);
    }
}
