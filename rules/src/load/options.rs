//! The user's choices for reading a rule set, and the files that it is read from.

use std::fmt;

use crepe_core::limits::Limits;
use crepe_core::pattern::Engine;
use zeroize::Zeroizing;

use crate::{Format, Options, Product};

/// How to read a rule set. The default recognises each file's format and product.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Read the files as this product does.
    pub product: Option<Product>,
    /// The format of the files, in place of what their names or their text suggest.
    pub format: Option<Format>,
    /// Read the patterns as this engine does, in place of the product's own.
    pub engine: Option<Engine>,
    /// Texts are bytes, and a pattern is its UTF-8 bytes.
    pub is_bytes: bool,
    /// `\d`, `\w`, `\s` and case folding have their Unicode meaning.
    pub is_unicode: bool,
    /// A rule must match a whole text, and not just somewhere in it.
    pub is_whole: bool,
    /// Read only the regexes, exactly as version 1 of the manifest does.
    pub is_version_1: bool,
    /// The keys of a plain file, and the limits on any file.
    pub files: Options,
    /// The limits on each pattern.
    pub limits: Limits,
}

impl LoadOptions {
    /// The format in which a file of this name is read as part of a folder, or `None` if it is skipped there.
    ///
    /// Any text reads as patterns, a licence included, so a folder's text files are read only on request.
    ///
    /// ```
    /// use crepe_rules::{Format, LoadOptions};
    ///
    /// let options = LoadOptions::default();
    /// assert_eq!(options.format_in_folder("web.yaml"), Some(Format::Yaml));
    /// assert_eq!(options.format_in_folder("LICENSE.txt"), None);
    /// ```
    pub fn format_in_folder(&self, name: &str) -> Option<Format> {
        let named = self.format_by_name(name);
        match (self.format, self.product.and_then(|product| product.profile().format)) {
            (Some(asked), _) => named.is_none_or(|named| named == asked).then_some(asked),
            (None, Some(usual)) => named.filter(|&named| named == usual),
            (None, None) => named.filter(|&named| named != Format::Text),
        }
    }

    fn format_by_name(&self, name: &str) -> Option<Format> {
        let is_preamble = !self.is_version_1 && is_spamassassin_preamble(name);
        Format::from_file_name(name).or(is_preamble.then_some(Format::SpamAssassin))
    }

    /// The format of `file`, unless only its text can tell.
    pub(crate) fn format_of(&self, file: &RuleFile) -> Option<Format> {
        let named = self.format_by_name(&file.name);
        match self.product.and_then(|product| product.profile().format) {
            Some(usual) => {
                self.format.or(named.filter(|named| named.is_tree() && usual.is_tree())).or(Some(usual))
            }
            None => self.format.or(named),
        }
    }
}

/// SpamAssassin reads these files before the rules, and they can hold any directive.
pub(super) fn is_spamassassin_preamble(name: &str) -> bool {
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.eq_ignore_ascii_case("pre"))
}

/// One file of a rule set.
#[derive(Clone)]
#[non_exhaustive]
pub struct RuleFile {
    /// What messages call it. Its extension suggests its format.
    pub name: String,
    /// Its path within the set's folder, with `/` between the parts. It is empty if the set is this one file.
    pub path: String,
    /// What it holds.
    pub bytes: Zeroizing<Vec<u8>>,
}

impl RuleFile {
    /// A file that is a whole set.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self::in_folder(name, "", bytes)
    }

    /// One of a folder's files. Give them to [`load`](crate::load) in the order of their paths.
    pub fn in_folder(name: impl Into<String>, path: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), path: path.into(), bytes: bytes.into().into() }
    }
}

impl fmt::Debug for RuleFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RuleFile").field("name", &self.name).finish_non_exhaustive()
    }
}
