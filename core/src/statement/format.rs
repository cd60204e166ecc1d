//! What the stored JSON documents share: a version, and errors that are safe to print.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::EncodingError;

/// The version of a statement and of an opening.
pub const VERSION: u64 = 1;

/// Longest part of a JSON error that is kept: the error can quote a key or value of any length.
const MAX_CAUSE_CHARS: usize = 200;

/// Why a document could not be read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each variant has a message")]
pub enum FormatError {
    #[error("not a valid {document}: {cause} (line {line}, column {column})")]
    Json { document: &'static str, cause: String, line: usize, column: usize },
    #[error("the {document} has format version {found}, and this program reads {}", known_versions(document))]
    Version { document: &'static str, found: u64 },
    #[error("not a valid opening: {0}")]
    Field(&'static str),
    #[error("not a valid opening: {0}")]
    Encoding(#[from] EncodingError),
}

fn known_versions(document: &str) -> &'static str {
    let is_of_release = [Document::Manifest, Document::Secrets].iter().any(|kind| kind.name() == document);
    if is_of_release { "versions 1 and 2" } else { "version 1" }
}

#[derive(Clone, Copy)]
pub enum Document {
    Statement,
    Opening,
    Manifest,
    Secrets,
}

impl Document {
    pub fn name(self) -> &'static str {
        match self {
            Self::Statement => "statement",
            Self::Opening => "opening",
            Self::Manifest => "manifest",
            Self::Secrets => "secrets file",
        }
    }

    pub fn check_version(self, found: u64) -> Result<(), FormatError> {
        match (self, found) {
            (_, VERSION) | (Self::Manifest | Self::Secrets, 2) => Ok(()),
            _ => Err(FormatError::Version { document: self.name(), found }),
        }
    }

    /// Reads the version first, so that a newer document is refused as such and not for its new keys.
    pub fn read<T: DeserializeOwned>(self, json: &[u8]) -> Result<T, FormatError> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }

        let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
        // Checked here because serde would quote a bare string or number, which may be a private pattern.
        if !json.trim_ascii_start().starts_with(b"{") {
            let cause = "expected a JSON object in UTF-8".to_owned();
            return Err(FormatError::Json { document: self.name(), cause, line: 1, column: 1 });
        }
        let Versioned { version } = serde_json::from_slice(json).map_err(|error| self.explain(&error))?;
        self.check_version(version)?;
        serde_json::from_slice(json).map_err(|error| self.explain(&error))
    }

    fn explain(self, error: &serde_json::Error) -> FormatError {
        let (line, column) = (error.line(), error.column());
        let message = error.to_string();
        let message = message.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&message);
        let may_quote_input = error.is_data() && !message.starts_with("missing field");
        let cause = match self {
            // A rule file can be given by mistake for a manifest.
            Self::Opening | Self::Manifest | Self::Secrets if may_quote_input => {
                "a key is unknown, repeated or of the wrong type".to_owned()
            }
            _ => printable(message),
        };
        FormatError::Json { document: self.name(), cause, line, column }
    }
}

fn printable(message: &str) -> String {
    let mut text = String::new();
    for character in message.chars().take(MAX_CAUSE_CHARS) {
        match character {
            ' '..='~' => text.push(character),
            _ => text.extend(character.escape_unicode()),
        }
    }
    text
}
