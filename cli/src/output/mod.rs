//! Everything that `crepe` shows goes through [`Console`], which escapes it and survives a closed pipe.

mod draft;
pub mod escape;
pub mod file;
mod filed;
pub(crate) mod pages;
mod progress;
mod secret;
pub mod summary;
mod times;

use std::cell::OnceCell;
use std::fmt::Display;
use std::io::{self, ErrorKind, IsTerminal, Write, stderr, stdout};

use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use crate::failure::{Failure, Result};
pub(crate) use filed::Filed;
pub use progress::Progress;
pub(crate) use times::{milliseconds, to_microseconds};

/// A longer cell pushes the rest of its own row aside, and widens no other.
const MAX_COLUMN_WIDTH: usize = 100;

pub struct Console {
    pub json: bool,
    pub progress: Progress,
    write_error: OnceCell<io::Error>,
}

impl Console {
    pub fn new(json: bool) -> Self {
        Self { json, progress: Progress::on_terminal(), write_error: OnceCell::new() }
    }

    /// Writes text of our own making to standard output, as it is.
    pub fn raw(&self, bytes: &[u8]) {
        self.progress.clear();
        if !self.is_closed()
            && let Err(error) = stdout().write_all(bytes)
        {
            let _ = self.write_error.set(error);
        }
    }

    /// One line on standard output.
    pub fn line(&self, text: impl Display) {
        self.raw(format!("{}\n", escape::line(&text.to_string())).as_bytes());
    }

    /// One line of JSON on standard output.
    pub fn json_line(&self, value: &impl Serialize) {
        match serde_json::to_string(value) {
            Ok(json) => self.raw(format!("{}\n", escape::visible_json(&json)).as_bytes()),
            Err(error) => drop(self.write_error.set(error.into())),
        }
    }

    /// `value` under `--json`, and otherwise whatever `describe` prints.
    pub fn report(&self, value: &impl Serialize, describe: impl FnOnce()) {
        if self.json { self.json_line(value) } else { describe() }
    }

    /// Rows with their columns lined up.
    pub fn table<const N: usize>(&self, indent: &str, rows: &[[String; N]]) {
        // Cells are escaped before they are measured, so that an escape does not push its row aside.
        let escaped = |row: &[String; N]| -> [String; N] {
            let first = row.iter().position(|cell| !cell.trim().is_empty());
            std::array::from_fn(|at| {
                if Some(at) == first { escape::line(&row[at]) } else { escape::visible(&row[at]) }
            })
        };
        let rows: Vec<_> = rows.iter().map(escaped).collect();
        let width = |cell: &str| cell.width().min(MAX_COLUMN_WIDTH);
        let widths: [usize; N] =
            std::array::from_fn(|column| rows.iter().map(|row| width(&row[column])).max().unwrap_or(0));
        for row in rows {
            let mut line = indent.to_owned();
            for (column, cell) in row.iter().enumerate() {
                let gap = if column + 1 < N { widths[column] - width(cell) + 2 } else { 0 };
                line.extend([cell.as_str(), &" ".repeat(gap)]);
            }
            self.line(if row[N - 1].is_empty() { line.trim_end() } else { &line });
        }
    }

    /// One line on standard error.
    pub fn note(&self, text: impl Display) {
        self.progress.clear();
        let _ = writeln!(stderr(), "{}", escape::line(&text.to_string()));
    }

    /// A line for a reader, which `--json` moves to standard error.
    pub(crate) fn aside(&self, text: impl Display) {
        if self.json { self.note(text) } else { self.line(text) }
    }

    pub fn warn(&self, text: impl Display) {
        self.note(format_args!("warning: {text}"));
    }

    /// Shows where a pattern is wrong, but only on a terminal: anything else may be a log.
    pub fn point_at(&self, pattern: &str, column: usize) {
        if stderr().is_terminal() {
            escape::point_at(pattern, column).iter().for_each(|line| self.note(format_args!("  {line}")));
        }
    }

    /// Whether standard output takes no more.
    pub fn is_closed(&self) -> bool {
        self.write_error.get().is_some()
    }

    /// Fails if output was lost. A reader that left, such as `head`, lost nothing that it wanted.
    pub fn finish(&self) -> Result<()> {
        self.progress.clear();
        match self.write_error.get() {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Failure::bad_input(format!("standard output cannot be written: {error}")))
            }
            _ => Ok(()),
        }
    }
}
