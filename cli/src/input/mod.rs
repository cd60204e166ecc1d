//! Reads what users bring: patterns, batches and JSON documents, in whatever form their editor saved them.

pub mod batch;
mod encoding;
mod fields;
mod origin;
mod pattern_file;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use zeroize::Zeroizing;

use crate::failure::{Exit, Failure, Result};
use encoding::Encoding;
pub(crate) use origin::{Content, Origin, Warn, names_a_file, utf8_bytes};
pub use pattern_file::read_pattern;

/// A pattern, or the text of a membership claim.
pub type Private = Zeroizing<String>;

/// Above the largest statement, opening or attestation that a daemon will send.
const MAX_DOCUMENT_BYTES: u64 = 256 << 20;

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How messages name a file.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

fn unreadable(error: io::Error) -> Failure {
    Failure::bad_input(format!("cannot be read: {error}"))
}

fn open(path: &Path) -> Result<Box<dyn Read>> {
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(unreadable)?) })
}

/// The file's bytes, or `None` if there are more than `max_bytes`.
fn read_bounded(path: &Path, max_bytes: u64) -> Result<Option<Zeroizing<Vec<u8>>>> {
    let mut bytes = Zeroizing::new(Vec::new());
    open(path)?.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok((bytes.len() as u64 <= max_bytes).then_some(bytes))
}

/// Reads a statement, opening, key or attestation, and hands its text to `parse`.
pub fn read_document<T, E: ToString>(
    path: &Path,
    parse: impl FnOnce(&str) -> std::result::Result<T, E>,
) -> Result<T> {
    let read = || {
        let bytes = read_bounded(path, MAX_DOCUMENT_BYTES)?.ok_or_else(|| {
            Failure::new(Exit::Limit, format!("is larger than the limit of {} MiB", MAX_DOCUMENT_BYTES >> 20))
        })?;
        parse(&Encoding::decode_file(&bytes)?).map_err(|error| Failure::bad_input(error.to_string()))
    };
    read().map_err(|failure| failure.within(name(path)))
}
