//! JSON Lines of `{"id", "left", "right"}`, read one line at a time.

use std::io::{BufReader, Bytes, Cursor, Read};
use std::path::Path;

use crepe_core::text::{TextEncoding, refuse_nul};
use crepe_core::{Limit, Limits};
use serde_json::value::RawValue;
use zeroize::Zeroizing;

use super::fields::{Fields, OPTIONS, meant_option};
use super::{Overrides, Private, name, open, unreadable};
use crate::failure::{Failure, Result};
use crate::warnings::Warning;

/// Two patterns, each byte written as a six-character escape.
const UNITS_PER_PATTERN_BYTE: u64 = 12;
/// Room for the id and for fields of the user's own.
const SLACK_UNITS: u64 = 1 << 16;

/// One line that is not blank.
pub struct Entry {
    pub line: u64,
    /// The id exactly as written, so that a long number keeps its digits.
    pub id: Option<Box<RawValue>>,
    pub pair: Result<[Private; 2]>,
    /// The names of the fields that have no meaning here.
    pub ignored: Vec<String>,
}

/// An entry with its own options, whose fields it does not count as ignored.
pub(crate) struct Line {
    pub entry: Entry,
    pub overrides: Overrides,
    /// About the fields that look like options, but are none.
    pub warnings: Vec<Warning>,
}

/// Yields `Err` only when the file itself cannot be read; a bad line is an [`Entry`] with no pair.
pub struct Batch {
    name: String,
    bytes: Bytes<BufReader<Box<dyn Read>>>,
    encoding: TextEncoding,
    limits: Limits,
    line: u64,
    after_carriage_return: bool,
}

impl Batch {
    pub fn open(path: &Path, limits: &Limits) -> Result<Self> {
        let start = || {
            let (mut source, mut head) = (open(path)?, Vec::new());
            source
                .by_ref()
                .take(TextEncoding::HEAD_BYTES as u64)
                .read_to_end(&mut head)
                .map_err(unreadable)?;
            let (encoding, mark) = TextEncoding::detect(&head);
            if encoding == TextEncoding::Utf8 {
                refuse_nul(&head)?;
            }
            let rest: Box<dyn Read> = Box::new(Cursor::new(head.split_off(mark)).chain(source));
            let bytes = BufReader::new(rest).bytes();
            Ok(Self {
                name: name(path),
                bytes,
                encoding,
                limits: *limits,
                line: 0,
                after_carriage_return: false,
            })
        };
        start().map_err(|failure: Failure| failure.within(name(path)))
    }

    pub(crate) fn lines(mut self) -> impl Iterator<Item = Result<Line>> {
        std::iter::from_fn(move || self.next_with(Line::new))
    }

    /// What `make` makes of the number and the fields of the next line that is not blank.
    pub(crate) fn next_with<T>(&mut self, make: impl FnOnce(u64, Result<Fields>) -> T) -> Option<Result<T>> {
        loop {
            let text = match self.read_line().transpose()? {
                Ok(text) => text,
                Err(error) => return Some(Err(unreadable(error).within(&self.name))),
            };
            // Files that were joined with `cat` keep their byte-order marks.
            let text = text.as_ref().map(|text| text.trim_start_matches('\u{feff}').trim());
            if text != Ok("") {
                return Some(Ok(make(self.line, text.map_err(Failure::clone).and_then(Fields::parse))));
            }
        }
    }

    /// The next line's text, or why it has none. `None` at the end of the file.
    fn read_line(&mut self) -> std::io::Result<Option<Result<Private>>> {
        let width = self.encoding.unit_bytes();
        let max_units =
            self.limits.max_pattern_bytes.saturating_mul(UNITS_PER_PATTERN_BYTE).saturating_add(SLACK_UNITS);
        let (mut line, mut too_long) = (Zeroizing::new(Vec::new()), false);
        loop {
            let start = line.len();
            for byte in self.bytes.by_ref().take(width) {
                line.push(byte?);
            }
            if line.is_empty() {
                return Ok(None);
            }
            if line.len() < start + width {
                break;
            }
            let unit = char::from_u32(self.encoding.unit(&line[start..]));
            let follows_return = std::mem::replace(&mut self.after_carriage_return, unit == Some('\r'));
            match unit {
                Some('\n') if follows_return => line.truncate(start),
                Some('\n' | '\r') => {
                    line.truncate(start);
                    break;
                }
                _ if (start / width) as u64 >= max_units => {
                    line.truncate(start);
                    too_long = true;
                }
                _ => {}
            }
        }
        self.line += 1;
        Ok(Some(if too_long {
            Err(self.limits.exceeded(Limit::PatternBytes).into())
        } else {
            self.encoding.decode(&line).map_err(Failure::from)
        }))
    }
}

impl Entry {
    pub(crate) fn new(line: u64, fields: Result<Fields>) -> Self {
        let (mut id, mut ignored) = (None, Vec::new());
        let pair = fields.and_then(|fields| {
            id = fields.get("id")?.map(ToOwned::to_owned);
            ignored.extend(
                fields.names().filter(|name| !["id", "left", "right"].contains(name)).map(Into::into),
            );
            Ok([fields.text("left")?, fields.text("right")?])
        });
        Self { line, id, pair: pair.map_err(|failure| failure.within(format!("line {line}"))), ignored }
    }
}

impl Line {
    fn new(line: u64, fields: Result<Fields>) -> Self {
        let overrides = fields.as_ref().map_or(Ok(Overrides::default()), Fields::overrides);
        let (mut entry, mut warnings) = (Entry::new(line, fields), Vec::new());
        entry.ignored.retain(|field| {
            let Some(meant) = meant_option(field) else { return true };
            if !OPTIONS.contains(&field.as_str()) && warnings.len() < OPTIONS.len() {
                warnings.push(Warning::new(format!("the field \"{field}\" is ignored; write {meant}")));
            }
            false
        });
        let overrides = overrides.unwrap_or_else(|failure| {
            entry.pair = Err(failure.within(format!("line {line}")));
            Overrides::default()
        });
        Self { entry, overrides, warnings }
    }
}
