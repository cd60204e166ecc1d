//! Finds a table's header row, and with it the separator.

use super::split::{Padding, Splitter};
use crate::FileOptions;
use crate::read::keys::{Role, role};

/// How far down the header may stand.
const HEADER_LINES: usize = 100;
const SEPARATORS: [u8; 4] = *b",;\t|";
/// For a single column, whose patterns may hold any of those. No text that gets here has this byte.
const NO_SEPARATOR: u8 = 0;

pub struct Header {
    /// Counted from 1.
    pub line: usize,
    /// Where the rows below it start.
    pub end: usize,
    pub separator: u8,
    padding: Padding,
    /// Without the spaces around them.
    pub names: Vec<String>,
    pub roles: Vec<Role>,
    /// The column of the patterns.
    pub pattern: usize,
    /// How many columns there are, up to the last that has a name.
    pub width: usize,
}

impl Header {
    pub fn find(text: &str, options: &FileOptions) -> Option<Self> {
        let mut splitters =
            SEPARATORS.map(|separator| (separator, Splitter::new(separator, Padding::default())));
        let mut end = 0;
        let mut headers = (1..=HEADER_LINES).zip(text.split_inclusive('\n')).filter_map(|(line, written)| {
            end += written.len();
            if written.trim().is_empty() || written.starts_with("# ") {
                return None;
            }
            let readings = splitters.iter_mut().filter_map(|(separator, splitter)| {
                let names = splitter.row(written).cells;
                let roles: Vec<Role> = names.iter().map(|name| role(bare(name), options)).collect();
                let pattern = roles.iter().position(|&role| role == Role::Pattern)?;
                let width = 1 + names.iter().rposition(|name| !name.trim().is_empty())?;
                let separator = if names.len() == 1 { NO_SEPARATOR } else { *separator };
                let padding = Padding {
                    before: names[..width].iter().any(|name| name.starts_with(' ')),
                    after: names[pattern].ends_with(' '),
                };
                let names = names.iter().map(|name| bare(name).to_owned()).collect();
                Some(Self { line, end, separator, padding, names, roles, pattern, width })
            });
            readings.max_by_key(|header| header.names.len())
        });
        let first = headers.next()?;
        // The one word "Regex" may be a title above the real header.
        let has_id = |header: &Self| header.roles.iter().any(|role| matches!(role, Role::Id(_)));
        let is_fuller = |header: &Self| has_id(header) && header.separator != b'|';
        Some(if first.width == 1 { headers.find(is_fuller).unwrap_or(first) } else { first })
    }

    pub fn splitter(&self) -> Splitter {
        Splitter::new(self.separator, self.padding)
    }

    /// Whether this is the header again, as in tables joined end to end.
    pub fn is_repeated_by(&self, cells: &[String]) -> bool {
        cells.len() >= self.width && self.names.iter().zip(cells).all(|(name, cell)| name == cell.trim())
    }
}

/// The parser keeps the quotes of a name that a space precedes.
fn bare(name: &str) -> &str {
    name.trim().trim_matches('"')
}
