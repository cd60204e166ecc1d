//! Which format a file is read in, as far as its name and the user's choices tell.

use crate::{Format, LoadOptions, Product, RuleFile, product};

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
        match (self.format, self.product.and_then(Product::format)) {
            (Some(asked), _) => named.is_none_or(|named| named == asked).then_some(asked),
            (None, Some(usual)) => named.filter(|&named| named == usual),
            (None, None) => named.filter(|&named| named != Format::Text),
        }
    }

    fn format_by_name(&self, name: &str) -> Option<Format> {
        Format::from_file_name(name)
            .or_else(|| product::format_by_extension(name).filter(|_| !self.is_version_1))
    }

    /// The format of `file`, unless only its text can tell.
    pub(super) fn format_of(&self, file: &RuleFile) -> Option<Format> {
        let named = self.format_by_name(&file.name);
        match self.product.and_then(Product::format) {
            Some(usual) => {
                self.format.or(named.filter(|named| named.is_tree() && usual.is_tree())).or(Some(usual))
            }
            None => self.format.or(named),
        }
    }
}
