//! Tells a proof file from a JSON document by its first bytes.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crepe_core::file::{SIGNATURE_BYTES, has_signature};
use crepe_core::{Limit, Limits, release};

use super::{Private, RELEASE_PROOF, document_text, is_stdin, name, open, unreadable};
use crate::failure::{Exit, Failure, Result};

pub enum Brought {
    /// It can be read again from any place.
    Proof(File),
    Document(Private),
}

pub fn proof_or_document(path: &Path, limits: &Limits) -> Result<Brought> {
    let read = || {
        let (mut reader, mut start) = (open(path)?, Vec::new());
        reader.by_ref().take(SIGNATURE_BYTES as u64).read_to_end(&mut start).map_err(unreadable)?;
        let whole = start.as_slice().chain(reader);
        if release::has_signature(&start) {
            return Err(Failure::bad_input(RELEASE_PROOF));
        }
        if !has_signature(&start) {
            let foreign = |failure: Failure| match failure.exit {
                Exit::BadInput => failure.within("this is neither a proof file nor a JSON document"),
                _ => failure,
            };
            return document_text(whole).map(Brought::Document).map_err(foreign);
        }
        make_seekable(path, whole, limits).map(Brought::Proof)
    };
    read().map_err(|failure| failure.within(name(path)))
}

/// A binary file that can be read again from any place.
pub fn seekable(path: &Path, limits: &Limits) -> Result<File> {
    open(path)
        .and_then(|whole| make_seekable(path, whole, limits))
        .map_err(|failure| failure.within(name(path)))
}

/// What comes through a pipe is copied to a temporary file, of at most `max_memory_mib`.
fn make_seekable(path: &Path, whole: impl Read, limits: &Limits) -> Result<File> {
    if !is_stdin(path) && path.is_file() {
        return File::open(path).map_err(unreadable);
    }
    let uncopied = |error| Failure::bad_input(format!("cannot be copied to a temporary file: {error}"));
    let mut copy = tempfile::tempfile().map_err(uncopied)?;
    let most = limits.max_memory_mib.saturating_mul(1 << 20).saturating_add(1);
    let length = io::copy(&mut whole.take(most), &mut copy).map_err(uncopied)?;
    limits.admit(Limit::MemoryMib, length.div_ceil(1 << 20))?;
    Ok(copy)
}
