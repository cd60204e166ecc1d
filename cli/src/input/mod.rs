//! Reads what users bring: patterns, batches and JSON documents, in whatever form their editor saved them.

pub mod batch;
mod fields;
mod origin;
pub(crate) mod pattern_file;
mod proof;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crepe_attestation::PublicKey;
use crepe_core::{Statement, release, text};
use zeroize::Zeroizing;

pub use crate::compat::read_pattern;
use crate::failure::{Exit, Failure, Result};
pub(crate) use fields::Overrides;
pub(crate) use origin::{Content, Origin, Warn, names_a_file, utf8_bytes};
pub(crate) use proof::{Brought, proof_or_document, seekable};

/// A pattern, or the text of a membership claim.
pub type Private = Zeroizing<String>;

/// Above the largest statement, opening or attestation that a daemon will send.
const MAX_DOCUMENT_BYTES: u64 = 256 << 20;

const RELEASE_PROOF: &str =
    "this is a release proof, which `crepe release verify` takes after its two manifests";

pub fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How messages name a file.
pub fn name(path: &Path) -> String {
    if is_stdin(path) { "standard input".to_owned() } else { path.display().to_string() }
}

pub(crate) fn unreadable(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::OutOfMemory => Failure::out_of_memory(),
        _ => Failure::bad_input(format!("cannot be read: {error}")),
    }
}

pub(crate) fn open(path: &Path) -> Result<Box<dyn Read>> {
    Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path).map_err(unreadable)?) })
}

/// The file's bytes, or `None` if there are more than `max_bytes`.
fn read_bounded(path: &Path, max_bytes: u64) -> Result<Option<Zeroizing<Vec<u8>>>> {
    take_bounded(open(path)?, max_bytes)
}

fn take_bounded(reader: impl Read, max_bytes: u64) -> Result<Option<Zeroizing<Vec<u8>>>> {
    let mut bytes = Zeroizing::new(Vec::new());
    reader.take(max_bytes.saturating_add(1)).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok((bytes.len() as u64 <= max_bytes).then_some(bytes))
}

fn document_text(reader: impl Read) -> Result<Private> {
    let bytes = take_bounded(reader, MAX_DOCUMENT_BYTES)?.ok_or_else(|| {
        Failure::new(Exit::Limit, format!("is larger than the limit of {} MiB", MAX_DOCUMENT_BYTES >> 20))
    })?;
    Ok(text::decode(&bytes)?)
}

fn too_long(max_mib: u64, flag: &str) -> Failure {
    Failure::new(Exit::Limit, format!("is larger than the limit of {max_mib} MiB; {flag} raises it"))
}

pub(crate) fn admit_length(bytes: u64, max_mib: u64, flag: &str) -> Result<()> {
    if bytes.div_ceil(1 << 20) > max_mib { Err(too_long(max_mib, flag)) } else { Ok(()) }
}

/// The bytes of a file that may have up to `max_mib`, which `flag` raises.
pub(crate) fn read_bytes(path: &Path, max_mib: u64, flag: &str) -> Result<Zeroizing<Vec<u8>>> {
    let read = || {
        if let (false, Ok(file)) = (is_stdin(path), path.metadata()) {
            admit_length(file.len(), max_mib, flag)?;
        }
        let bytes =
            read_bounded(path, max_mib.saturating_mul(1 << 20))?.ok_or_else(|| too_long(max_mib, flag))?;
        if release::has_signature(&bytes) { Err(Failure::bad_input(RELEASE_PROOF)) } else { Ok(bytes) }
    };
    read().map_err(|failure| failure.within(name(path)))
}

/// The same as text.
pub(crate) fn read_text(path: &Path, max_mib: u64, flag: &str) -> Result<Private> {
    text::decode(&read_bytes(path, max_mib, flag)?).map_err(|error| Failure::from(error).within(name(path)))
}

/// Reads a statement, opening, key or attestation, and hands its text to `parse`.
pub fn read_document<T, E: ToString>(
    path: &Path,
    parse: impl FnOnce(&str) -> std::result::Result<T, E>,
) -> Result<T> {
    let read = || parse(&document_text(open(path)?)?).map_err(|error| Failure::bad_input(error.to_string()));
    read().map_err(|failure| failure.within(name(path)))
}

pub(crate) fn read_statement(path: &Path) -> Result<Statement> {
    read_document(path, |json| Statement::from_json(json.as_bytes()))
}

pub(crate) fn read_keys(paths: &[PathBuf]) -> Result<Vec<PublicKey>> {
    let mut keys = Vec::new();
    for path in paths {
        keys.extend(read_document(path, |pem| PublicKey::from_pem(pem.as_bytes()))?);
    }
    Ok(keys)
}
