//! The user's choices for reading a rule set, and the files that it is read from.

use std::fmt;

use crepe_core::{Engine, Limits};
use zeroize::Zeroizing;

use crate::{Format, Product};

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
    pub files: FileOptions,
    /// The limits on each pattern.
    pub limits: Limits,
}

/// The keys of a plain rule file, and the limits on any rule file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FileOptions {
    /// The key or column that holds a rule's id, in place of the usual ones. With `""`, none does.
    pub id_key: Option<String>,
    /// The key or column that holds a rule's pattern, in place of the usual ones.
    pub pattern_key: Option<String>,
    /// The most rules in a set. `None` is no limit.
    pub max_rules: Option<usize>,
    /// How deep values may nest. `None` is 64, and more than 256 counts as 256.
    pub max_depth: Option<usize>,
    /// The most bytes that aliases and repeated names may add to one file. `None` is 16 MiB plus
    /// 32 times the file's size.
    pub max_expansion: Option<usize>,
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
