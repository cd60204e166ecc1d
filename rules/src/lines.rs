//! Line ends and positions.

use std::borrow::Cow;

/// A line and a column, both counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    pub line: usize,
    pub column: usize,
}

impl Mark {
    pub fn line(line: usize) -> Self {
        Self { line, column: 1 }
    }
}

/// The text with `\n` for every line end, and with no byte-order mark where a file, or a file joined to it, began.
pub fn clean(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if !text.contains(['\r', '\u{feff}']) {
        return text.into();
    }
    text.replace("\r\n", "\n").replace('\r', "\n").replace("\n\u{feff}", "\n").into()
}

pub fn numbered(text: &str) -> impl Iterator<Item = (Mark, &str)> {
    (1..).map(Mark::line).zip(text.split('\n'))
}

/// Finds the line of an offset. Its columns count bytes.
pub struct Index {
    starts: Vec<usize>,
    first_line: usize,
}

impl Index {
    pub fn new(text: &str, first_line: usize) -> Self {
        let later = text.match_indices('\n').map(|(offset, _)| offset + 1);
        Self { starts: [0].into_iter().chain(later).collect(), first_line }
    }

    pub fn mark(&self, offset: usize) -> Mark {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Mark { line: self.first_line + line, column: offset - self.starts[line] + 1 }
    }
}
