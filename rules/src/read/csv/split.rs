//! Splits a row into cells, and notices the broken quotes that the parser lets pass.

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

pub struct Row<'a> {
    /// As written, with its line end.
    pub raw: &'a str,
    /// Up to the first one whose quotes are broken.
    pub cells: Vec<String>,
    pub is_misquoted: bool,
}

/// On which sides of a cell spaces are layout, as in `id, pattern` or `pattern | id`.
#[derive(Clone, Copy, Default)]
pub struct Padding {
    pub before: bool,
    pub after: bool,
}

pub struct Splitter {
    reader: Reader,
    separator: char,
    padding: Padding,
}

impl Splitter {
    pub fn new(separator: u8, padding: Padding) -> Self {
        let reader = ReaderBuilder::new().delimiter(separator).build();
        Self { reader, separator: separator.into(), padding }
    }

    /// The row that `text` starts with. Its first line must not be blank.
    pub fn row<'a>(&mut self, text: &'a str) -> Row<'a> {
        self.reader.reset();
        let (mut cells, mut rest) = (Vec::new(), text);
        loop {
            if self.padding.before {
                rest = rest.trim_start_matches(' ');
            }
            let (cell, length, is_last) = self.cell(rest.as_bytes());
            let (written, after) = rest.split_at_checked(length).unwrap_or((rest, ""));
            rest = after;
            let written =
                written.strip_suffix(if is_last { '\n' } else { self.separator }).unwrap_or(written);
            let cell = if written.starts_with('"') {
                unquoted(written, &cell)
            } else if self.padding.after {
                Some(cell.trim_end_matches(' '))
            } else {
                Some(cell.as_str())
            };
            cells.extend(cell.map(str::to_owned));
            if is_last || cell.is_none() {
                return Row { raw: &text[..text.len() - rest.len()], cells, is_misquoted: cell.is_none() };
            }
        }
    }

    /// Its text, how many bytes it took, and whether it ends the row.
    fn cell(&mut self, input: &[u8]) -> (String, usize, bool) {
        let (mut cell, mut length, mut buffer) = (Vec::new(), 0, [0; 256]);
        let is_last = loop {
            let (result, taken, given) = self.reader.read_field(&input[length..], &mut buffer);
            length += taken;
            cell.extend_from_slice(&buffer[..given]);
            match result {
                ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
                ReadFieldResult::Field { record_end } => break record_end,
                ReadFieldResult::End => break true,
            }
        };
        (String::from_utf8_lossy(&cell).into_owned(), length, is_last)
    }
}

/// The cell, if quoting it gives what was written. Spaces after the closing quote are layout.
fn unquoted<'a>(written: &str, cell: &'a str) -> Option<&'a str> {
    let quoted = written.trim_end_matches(' ');
    let cell = cell.strip_suffix(&written[quoted.len()..])?;
    (quoted == format!("\"{}\"", cell.replace('"', "\"\""))).then_some(cell)
}
