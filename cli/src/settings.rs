//! What is claimed and how its sides are read: the flags, and what a batch line puts in their place.

use crepe_core::{Claim, Engine, ReadOptions, Reading, Which};

use crate::failure::Result;
use crate::input::{self, Overrides, Private};
use crate::operand::Operand;
use crate::warnings::Warnings;

#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    pub claim: Claim,
    pub options: ReadOptions,
    pub bytes: bool,
    /// The left side's engine and the right side's.
    pub engines: [Option<Engine>; 2],
}

impl Default for Settings {
    fn default() -> Self {
        Self { claim: Claim::Equal, options: ReadOptions::default(), bytes: false, engines: [None; 2] }
    }
}

impl Settings {
    pub fn with(self, line: Overrides) -> Self {
        Self {
            claim: line.claim.unwrap_or(self.claim),
            options: ReadOptions {
                search: line.search.unwrap_or(self.options.search),
                unicode: line.unicode.unwrap_or(self.options.unicode),
            },
            bytes: line.bytes.unwrap_or(self.bytes),
            engines: [0, 1].map(|side| line.engines[side].or(self.engines[side])),
        }
    }

    pub fn engine(&self, which: Which) -> Option<Engine> {
        self.engines[usize::from(which == Which::Right)]
    }

    pub fn pattern(&self, which: Which, written: Private) -> Result<Operand> {
        let asked = Reading::new(self.engine(which), self.bytes);
        Operand::pattern(written, self.options, asked).map_err(|failure| failure.on_side(which))
    }

    /// Whether the text of a membership claim in `pattern` stands for bytes.
    pub fn text_is_bytes(&self, pattern: &str) -> bool {
        self.bytes || Reading::split(pattern).0.bytes
    }

    /// Both sides of a batch line.
    pub fn operands(&self, [left, right]: [Private; 2], warnings: &Warnings) -> Result<[Operand; 2]> {
        let left = if !self.claim.is_text(Which::Left) {
            self.pattern(Which::Left, left)?
        } else if self.text_is_bytes(&right) {
            Operand::plain(input::utf8_bytes(&left, &|warning| warnings.add(warning.on(Some(Which::Left)))))
        } else {
            Operand::plain(left)
        };
        Ok([left, self.pattern(Which::Right, right)?])
    }
}
