//! Holds one file to the limits on its depth and its expansion, and places its errors.

use crate::lines::Mark;
use crate::{Error, FileOptions, Place};

pub const DEFAULT_EXPANSION: usize = 16 << 20;
const DEFAULT_DEPTH: usize = 64;
/// The tree is walked by recursion.
const GREATEST_DEPTH: usize = 256;

pub struct Bounds<'a> {
    file: &'a str,
    max_depth: usize,
    max_expansion: usize,
    expansion: usize,
}

impl<'a> Bounds<'a> {
    /// For a file of this name and length.
    pub fn new(file: &'a str, bytes: usize, options: &FileOptions) -> Self {
        let max_depth = options.max_depth.unwrap_or(DEFAULT_DEPTH).min(GREATEST_DEPTH);
        let max_expansion =
            options.max_expansion.unwrap_or(bytes.saturating_mul(32).saturating_add(DEFAULT_EXPANSION));
        Self { file, max_depth, max_expansion, expansion: 0 }
    }

    pub fn line(&self, mark: Mark) -> Place {
        Place { file: self.file.to_owned(), line: Some(mark.line), column: None }
    }

    pub fn syntax(&self, mark: Mark, cause: impl Into<String>) -> Error {
        let place = Place { column: (mark.column > 1).then_some(mark.column), ..self.line(mark) };
        Error::Syntax { place, cause: cause.into() }
    }

    pub fn check_depth(&self, mark: Mark, depth: usize) -> Result<(), Error> {
        if depth > self.max_depth { Err(self.too_deep(mark, depth - 1)) } else { Ok(()) }
    }

    /// For a parser that gave up past `reached` levels, which may be fewer than the options allow.
    pub fn too_deep(&self, mark: Mark, reached: usize) -> Error {
        Error::TooDeep { place: self.line(mark), limit: self.max_depth.min(reached) }
    }

    /// Accounts for a further copy of some of the file.
    pub fn charge(&mut self, mark: Mark, bytes: usize) -> Result<(), Error> {
        self.expansion = self.expansion.saturating_add(bytes);
        if self.expansion > self.max_expansion {
            return Err(Error::TooMuchExpansion { place: self.line(mark), limit: self.max_expansion });
        }
        Ok(())
    }
}
