//! What the engines' readers share. A reader takes characters from a [`Scanner`] and tells it what they spell;
//! the scanner builds the tree, and keeps the limits, errors and warnings.

mod assertion;
mod count;
mod cursor;
mod extent;
mod members;
mod opener;
mod sets;
mod structure;

use rustc_hash::FxHashSet;
use zeroize::Zeroizing;

pub use assertion::{Assertion, Lines, Side};
pub use count::{Braces, Count, Greed};
pub use cursor::{Cursor, control_escape, is_ascii_space, number};
pub use members::{DashAfterSet, Members};
pub use opener::Opener;
pub use sets::{Folding, Member, TableFolding};
pub use structure::{Group, Last, Lookbehind};

use super::engines::{self, Dialect};
use super::reading::{BYTES_DIRECTIVE, ENGINE_DIRECTIVE, UNKNOWN_ENGINE};
use super::refusal::Cause;
use super::tree::{PartId, TreeBuilder, Units};
use super::{ReadError, ReadOptions, Reading, SyntaxErrorKind, Warning, WarningKind};
use crate::limits::{Budget, Limit};

pub type Result<T = ()> = std::result::Result<T, ReadError>;

#[derive(Clone, Copy)]
pub struct PatternText<'a> {
    pub pattern: &'a str,
    /// The length of the directives before the pattern.
    pub skipped: usize,
    pub reading: Reading,
    pub options: ReadOptions,
}

pub struct Scanned {
    pub root: PartId,
    pub units: Units,
    pub warnings: Vec<Warning>,
}

/// The flags in force at one place in a pattern.
#[derive(Clone, Copy, Default)]
pub struct Flags {
    pub ignore_case: bool,
    pub dot_all: bool,
    pub multi_line: bool,
    pub crlf: bool,
    pub unicode: bool,
    pub ungreedy: bool,
    pub verbose: bool,
    /// PCRE's `xx`.
    pub verbose_classes: bool,
    /// PCRE's `J`.
    pub duplicate_names: bool,
    /// PCRE's `n`.
    pub only_named_captures: bool,
    /// JavaScript's `v`.
    pub class_sets: bool,
    pub charset: Charset,
}

/// Perl's flags `d`, `u`, `a` and `aa`, which say what the characters above U+007F count as.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Charset {
    /// `d` on bytes: those above 0x7F have no cases, and are neither letters nor white space.
    #[default]
    Native,
    /// `u`, and `d` on characters.
    Unicode,
    /// `a`: shorthands and POSIX classes are ASCII, but case is ignored as in Unicode.
    Ascii,
    /// `aa`: as `a`, and no ASCII character is a case of one beyond ASCII.
    StrictAscii,
}

/// What the spelling at one byte offset was read as.
#[derive(Clone, Copy)]
pub struct Spelled {
    pub at: usize,
    pub meaning: Meaning,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// One character, without and with case folding. A class that is folded operand by operand has only the second.
    Set {
        unfolded: Option<PartId>,
        folded: PartId,
    },
    Other(PartId),
    Repeat {
        count: Count,
        possessive: bool,
    },
}

pub struct Scanner<'a> {
    pub cursor: Cursor<'a>,
    pub flags: Flags,
    pub units: Units,
    pub source: PatternText<'a>,
    /// What the cursor walks: the pattern, or each of its bytes as a character.
    text: &'a str,
    dialect: &'static Dialect,
    budget: &'a Budget,
    tree: &'a mut TreeBuilder,
    trace: Option<&'a mut Vec<Spelled>>,
    sets: sets::Sets,
    structure: structure::Structure,
    warnings: Vec<Warning>,
    /// Leaves, class members, groups, bars and repetitions so far.
    elements: u64,
    pub captures: u32,
    names: FxHashSet<&'a str>,
    /// Offset and decimal value of each escape like `\12`, which is a backreference if there is such a group.
    numbered_escapes: Vec<(usize, u32)>,
}

/// Adds the pattern's parts to `tree`, and what each spelling was read as to `trace`.
pub fn scan(
    source: PatternText,
    budget: &Budget,
    tree: &mut TreeBuilder,
    trace: Option<&mut Vec<Spelled>>,
) -> Result<Scanned> {
    let dialect = engines::dialect(source.reading.engine);
    let bytewise = (source.reading.bytes && dialect.splits_characters)
        .then(|| Zeroizing::new(source.pattern.bytes().map(char::from).collect::<String>()));
    let text = bytewise.as_ref().map_or(source.pattern, |text| text.as_str());
    let mut scanner = Scanner {
        cursor: Cursor::new(text),
        flags: Flags::default(),
        units: if source.reading.bytes { Units::Bytes } else { Units::Scalars },
        source,
        text,
        dialect,
        budget,
        tree,
        trace,
        sets: sets::Sets::default(),
        structure: structure::Structure::default(),
        warnings: Vec::new(),
        elements: 0,
        captures: 0,
        names: FxHashSet::default(),
        numbered_escapes: Vec::new(),
    };
    scanner.check_directives()?;
    (dialect.read)(&mut scanner)?;
    if let Some(&(at, _)) = scanner.numbered_escapes.iter().find(|&&(_, group)| group <= scanner.captures) {
        return scanner.refuse(at, SyntaxErrorKind::Backreference);
    }
    let root = scanner.finish()?;
    scanner.warnings.sort_by_key(|warning| warning.column);
    Ok(Scanned { root, units: scanner.units, warnings: scanner.warnings })
}

impl<'a> Scanner<'a> {
    fn check_directives(&self) -> Result {
        let pattern = self.source.pattern;
        let message = if pattern.starts_with(ENGINE_DIRECTIVE) && self.source.skipped == 0 {
            UNKNOWN_ENGINE
        } else if pattern.starts_with(ENGINE_DIRECTIVE) || pattern.starts_with(BYTES_DIRECTIVE) {
            "the reading is given twice or out of order: write (*ENGINE=name), then (*BYTES), each at most once"
        } else if self.is_bytes() && !self.dialect.has_bytes {
            let cause = Cause::Rejected("bytes as texts: it always decodes them", SyntaxErrorKind::Verb);
            let column = self.source.skipped - BYTES_DIRECTIVE.len() + 1;
            return Err(ReadError::syntax(column, cause, self.source.reading.engine));
        } else {
            return Ok(());
        };
        self.refuse(0, Cause::Other(message, SyntaxErrorKind::Verb))
    }

    pub fn is_bytes(&self) -> bool {
        self.units == Units::Bytes
    }

    fn column(&self, at: usize) -> usize {
        let before = self.text[..at].chars();
        let is_split = self.text.len() != self.source.pattern.len();
        let continues = |unit: char| is_split && ('\u{80}'..'\u{c0}').contains(&unit);
        self.source.skipped + before.filter(|&unit| !continues(unit)).count() + 1
    }

    pub fn refuse<T>(&self, at: usize, cause: impl Into<Cause>) -> Result<T> {
        Err(ReadError::syntax(self.column(at), cause.into(), self.source.reading.engine))
    }

    /// Refuses what the engine itself rejects.
    pub fn reject<T>(&self, at: usize, feature: &'static str, nearest: SyntaxErrorKind) -> Result<T> {
        self.refuse(at, Cause::Rejected(feature, nearest))
    }

    /// Keeps one warning of each kind, so that a long pattern cannot flood its reader.
    pub fn warn(&mut self, at: usize, kind: WarningKind) {
        if self.warnings.iter().all(|warning| warning.kind != kind) {
            self.warnings.push(Warning { column: self.column(at), kind });
        }
    }

    /// Counts a named group. Returns whether the name is new.
    pub fn name_group(&mut self, name: &'a str) -> bool {
        self.captures += 1;
        self.names.insert(name)
    }

    pub fn has_named_groups(&self) -> bool {
        !self.names.is_empty()
    }

    /// Refuses the escape at `at` as a backreference if the pattern turns out to have `group` groups.
    pub fn unless_group(&mut self, at: usize, group: u32) {
        self.numbered_escapes.push((at, group));
    }

    /// Fails if `amount` of work is more than a pattern of the greatest size would take.
    pub fn admit(&self, amount: u64) -> Result {
        Ok(self.budget.limits().admit(Limit::ExpandedSize, amount)?)
    }

    /// Fails if `depth` classes inside one another are too many.
    pub fn admit_nesting(&self, depth: usize) -> Result {
        Ok(self.budget.limits().admit(Limit::Nesting, depth as u64)?)
    }

    fn count_elements(&mut self, count: usize) -> Result {
        /// A short pattern is read whatever the time limit is.
        const ELEMENTS_PER_LOOK_AT_THE_CLOCK: u64 = 256;
        let before = self.elements;
        self.elements += count as u64;
        if before / ELEMENTS_PER_LOOK_AT_THE_CLOCK < self.elements / ELEMENTS_PER_LOOK_AT_THE_CLOCK {
            self.budget.check_time()?;
        }
        self.admit(self.elements)
    }

    fn record(&mut self, at: usize, meaning: Meaning) {
        if let Some(trace) = &mut self.trace {
            trace.push(Spelled { at, meaning });
        }
    }
}
