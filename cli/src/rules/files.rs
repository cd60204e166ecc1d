//! Finds and reads the files of a rule set.

use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use clap::Args;
use crepe_core::release::Secrets;
use crepe_rules::{Error, Format, Options, RuleSet};
use crepe_svc_common::encoding::Encoding;
use walkdir::WalkDir;

use super::{format_names, git};
use crate::failure::{Exit, Failure, Result};
use crate::input;

const SIZE_FLAG: &str = "--max-file-mib";

#[derive(Args)]
pub struct FileArgs {
    /// The files' format [default: by a file's name, or else by its text]
    #[arg(long, value_name = "NAME", value_parser = format_names())]
    format: Option<Format>,
    /// The key or column of a rule's id, or '' for none [default: id, rule_id or name]
    #[arg(long, value_name = "KEY")]
    id_key: Option<String>,
    /// The key or column of a rule's pattern [default: pattern, regex or regexp]
    #[arg(long, value_name = "KEY")]
    pattern_key: Option<String>,
    /// Rules in one set
    #[arg(long, value_name = "N", default_value_t = 100_000, help_heading = "Limits")]
    max_rules: usize,
    /// Size of one rule file
    #[arg(long, value_name = "N", default_value_t = 64, help_heading = "Limits")]
    max_file_mib: u64,
    /// Depth of a rule file's lists and maps, up to 256 [default: 64]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_file_depth: Option<usize>,
    /// Bytes that aliases may add to a rule file [default: 16 MiB and 32 times its size]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_file_expansion: Option<usize>,
}

/// Where a rule set is.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub path: &'a Path,
    /// Of the git repository that holds `path`, in place of the files that are there now.
    pub revision: Option<&'a str>,
}

impl<'a> From<&'a PathBuf> for Source<'a> {
    fn from(path: &'a PathBuf) -> Self {
        Self { path, revision: None }
    }
}

impl Display for Source<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.revision.iter().try_for_each(|revision| write!(f, "{revision}:"))?;
        f.write_str(&input::name(self.path))
    }
}

const HIDDEN: &str = "hidden files and folders";
const OTHER_KINDS: &str = "files of other kinds";

fn skip(set: &mut RuleSet, what: &str) {
    *set.skipped.entry(what.to_owned()).or_default() += 1;
}

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".")
}

impl FileArgs {
    pub fn read(&self, Source { path, revision }: Source) -> Result<RuleSet> {
        let mut set = RuleSet::default();
        match revision {
            Some(revision) => self.add_revision(&mut set, revision, path),
            None if !input::is_stdin(path) && path.is_dir() => self.add_folder(&mut set, path),
            None => self.add_file(&mut set, path, Path::new(""), self.format_of(path)),
        }?;
        Ok(set)
    }

    fn add_folder(&self, set: &mut RuleSet, folder: &Path) -> Result<()> {
        let mut entries =
            WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            match entry {
                Ok(entry) if is_hidden(entry.file_name()) => {
                    skip(set, HIDDEN);
                    if entry.file_type().is_dir() {
                        entries.skip_current_dir();
                    }
                }
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) => {
                    match self.format_in_folder(entry.path()).filter(|_| entry.file_type().is_file()) {
                        None => skip(set, OTHER_KINDS),
                        format => self.add_file(
                            set,
                            entry.path(),
                            entry.path().strip_prefix(folder).unwrap_or(folder),
                            format,
                        )?,
                    }
                }
                // Editors leave hidden links to nowhere.
                Err(error)
                    if error.depth() > 0 && error.path().and_then(Path::file_name).is_some_and(is_hidden) =>
                {
                    skip(set, HIDDEN);
                }
                Err(error) => return Err(Failure::bad_input(format!("a folder cannot be read: {error}"))),
            }
        }
        Ok(())
    }

    fn add_revision(&self, set: &mut RuleSet, revision: &str, path: &Path) -> Result<()> {
        for blob in git::list(revision, path)? {
            let is_in_folder = blob.below != Path::new("");
            let file = if is_in_folder { path.join(&blob.below) } else { path.to_owned() };
            let format = if is_in_folder { self.format_in_folder(&file) } else { self.format_of(&file) };
            if blob.below.iter().any(is_hidden) {
                skip(set, HIDDEN);
            } else if is_in_folder && format.is_none() && !(blob.is_link && file.is_dir()) {
                skip(set, OTHER_KINDS);
            } else {
                let name = Source { path: &file, revision: Some(revision) }.to_string();
                let read = || {
                    if blob.is_link {
                        let cause = "is a link or a submodule, which --base cannot follow; give the old rules as a path";
                        return Err(Failure::bad_input(cause));
                    }
                    input::admit_length(blob.bytes, self.max_file_mib, SIZE_FLAG)?;
                    Ok(Encoding::decode_file(&blob.read()?)?)
                };
                let text = read().map_err(|failure: Failure| failure.within(&name))?;
                self.add(set, &name, &blob.below, &text, format)?;
            }
        }
        Ok(())
    }

    fn format_of(&self, file: &Path) -> Option<Format> {
        self.format.or_else(|| Format::from_file_name(&file.to_string_lossy()))
    }

    /// Any text reads as patterns, a licence included, so a folder's text files are read only on request.
    fn format_in_folder(&self, file: &Path) -> Option<Format> {
        match (self.format, Format::from_file_name(&file.file_name()?.to_string_lossy())) {
            (None, named) => named.filter(|&format| format != Format::Text),
            (Some(asked), named) => named.is_none_or(|named| named == asked).then_some(asked),
        }
    }

    fn add_file(&self, set: &mut RuleSet, file: &Path, group: &Path, format: Option<Format>) -> Result<()> {
        self.add(
            set,
            &input::name(file),
            group,
            &input::read_text(file, self.max_file_mib, SIZE_FLAG)?,
            format,
        )
    }

    fn add(
        &self,
        set: &mut RuleSet,
        name: &str,
        group: &Path,
        text: &str,
        format: Option<Format>,
    ) -> Result<()> {
        if Secrets::starts(text.as_bytes()) {
            skip(set, "secrets files");
            return Ok(());
        }
        let mut options = Options::default();
        (options.id_key, options.pattern_key) = (self.id_key.clone(), self.pattern_key.clone());
        (options.max_rules, options.max_depth) = (Some(self.max_rules), self.max_file_depth);
        options.max_expansion = self.max_file_expansion;
        let format = format.unwrap_or_else(|| Format::guess(text));
        set.read(name, &group.to_string_lossy(), text, format, &options).map_err(|error| {
            let raise = |flag| Failure::new(Exit::Limit, format!("{error}; {flag} raises the limit"));
            match error {
                Error::TooManyRules { .. } => raise("--max-rules").within(name),
                Error::TooDeep { .. } => raise("--max-file-depth"),
                Error::TooMuchExpansion { .. } => raise("--max-file-expansion"),
                Error::RepeatedId { .. } => Failure::bad_input(format!(
                    "{error}; if these are no ids, --id-key names the key that is"
                )),
                _ => Failure::bad_input(error),
            }
        })
    }
}
