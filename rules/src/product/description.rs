//! All that the rest of the crate needs to know of a product. No part has a default, so none can be forgotten.

use crepe_core::Engine;

use super::speller::Speller;
use super::tables::Document;
use crate::draft::Draft;
use crate::written::WrittenPattern;
use crate::{Error, Format, Product, RuleFile};

pub struct Description {
    /// The regex engine that it hands its patterns to.
    pub engine: Option<Engine>,
    /// Whether that engine is given bytes, and not characters.
    pub matches_bytes: bool,
    /// What it sets for that engine, in the spelling of the engine's reader, as in `(?aa)`.
    pub settings: &'static str,
    pub files: Files,
}

/// How a product keeps its rules.
pub enum Files {
    /// In any common format, with keys that are judged by their names.
    Plain,
    DocumentFiles(DocumentFiles),
    OwnFormat(OwnFormat),
}

/// Each file is one document of JSON, YAML or TOML.
pub struct DocumentFiles {
    /// The format that the product's own files have.
    pub format: Format,
    /// Whether this rule shows that its file is the product's, when the user has named no product.
    pub shows_origin: fn(&WrittenPattern) -> bool,
    /// Adds one file's rules and settings to the set.
    pub read: fn(Document, &mut Draft),
    /// Works out what depends on several files. It is called for every set, after the last file.
    pub finish: fn(&mut Draft),
}

/// The files have a syntax of the product's own, and are judged together.
pub struct OwnFormat {
    pub format: Format,
    /// The extensions of its files, beside those that [`Format::from_file_name`] knows.
    pub further_extensions: &'static [&'static str],
    /// Whether a file may hold bytes that are not UTF-8.
    pub takes_any_bytes: bool,
    /// Starts on a set.
    pub reader: fn() -> Box<dyn SetReader>,
}

pub trait SetReader {
    /// Takes the set's next file.
    fn add(&mut self, file: TextFile) -> Result<(), Error>;

    /// Adds the rules and settings of all the files to the set, as `product` reads them.
    fn finish(
        self: Box<Self>,
        product: Product,
        speller: Speller,
        named_files: NamedFiles,
        draft: &mut Draft,
    ) -> Result<(), Error>;
}

/// Reads a file that a rule names, if it is at hand. The arguments are the name of the rule's own file in messages,
/// that file's path within the set, and the name that the rule gives.
pub type NamedFiles<'a> = &'a dyn Fn(&str, &str, &str) -> Result<Option<Vec<u8>>, Error>;

/// A rule file that has been decoded.
#[derive(Clone, Copy)]
pub struct TextFile<'a> {
    pub file: &'a RuleFile,
    pub text: &'a str,
    /// The encoding that its byte-order mark names, if it has one.
    pub marked_as: Option<&'a str>,
}

impl TextFile<'_> {
    /// The text with `\n` for each `\r\n`, for a product that does not end a line at a lone `\r`.
    pub fn with_line_feeds(self, product: Product) -> Result<String, Error> {
        let text = self.text.replace("\r\n", "\n");
        let Some(offset) = text.trim_end_matches('\r').find('\r') else { return Ok(text) };
        let cause = format!(
            "{product} does not end a line at a carriage return; save the file with LF or CRLF line ends"
        );
        Err(Error::syntax(&self.file.name, Some(text[..offset].matches('\n').count() + 1), cause))
    }
}
