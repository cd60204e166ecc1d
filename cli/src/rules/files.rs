//! Finds and reads the files of a rule set, on the disk or in a revision.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

use crepe_rules::{LoadOptions, RuleFile};
use walkdir::WalkDir;

use super::git::{self, Blob};
use crate::failure::{Failure, Result};
use crate::input;

const SIZE_FLAG: &str = "--max-file-mib";

/// Where a rule set is.
#[derive(Clone, Copy)]
pub struct SetLocation<'a> {
    pub path: &'a Path,
    /// Of the git repository that holds `path`, in place of the files that are there now.
    pub revision: Option<&'a str>,
}

impl<'a> From<&'a PathBuf> for SetLocation<'a> {
    fn from(path: &'a PathBuf) -> Self {
        Self { path, revision: None }
    }
}

impl SetLocation<'_> {
    pub fn is_folder(&self) -> bool {
        !input::is_stdin(self.path) && self.path.is_dir()
    }
}

impl Display for SetLocation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.revision.iter().try_for_each(|revision| write!(f, "{revision}:"))?;
        f.write_str(&input::name(self.path))
    }
}

const HIDDEN: &str = "hidden files and folders";
const OTHER_KINDS: &str = "files of other kinds";

/// What was left out: a plural noun phrase, and how many.
type Skipped = BTreeMap<String, usize>;

fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") && name != "." && name != ".."
}

/// Whether the file at this path within a folder is one of the folder's rule files.
pub fn is_rule_file(path: &Path, options: &LoadOptions) -> bool {
    let has_format = |name: &OsStr| options.format_in_folder(&name.to_string_lossy()).is_some();
    !path.iter().any(is_hidden) && path.file_name().is_some_and(has_format)
}

pub struct Finder<'a> {
    location: SetLocation<'a>,
    options: &'a LoadOptions,
    max_mib: u64,
    /// The files that the rules have named so far, or why one of them could not be read.
    data_files: RefCell<Result<BTreeMap<String, RuleFile>>>,
    old_folder: OnceCell<Result<Vec<Blob>>>,
}

impl<'a> Finder<'a> {
    pub fn new(location: SetLocation<'a>, options: &'a LoadOptions, max_mib: u64) -> Self {
        Self {
            location,
            options,
            max_mib,
            data_files: RefCell::new(Ok(BTreeMap::new())),
            old_folder: OnceCell::new(),
        }
    }

    /// In the order of their paths.
    pub fn rule_files(&self) -> Result<(Vec<RuleFile>, Skipped)> {
        let (SetLocation { path, revision }, mut skipped) = (self.location, Skipped::new());
        let mut skip = |what: &str| *skipped.entry(what.to_owned()).or_default() += 1;
        let files = match revision {
            Some(revision) => self.in_revision(revision, &mut skip)?,
            None if self.location.is_folder() => self.in_folder(&mut skip)?,
            None => vec![self.on_disk(path, Path::new(""))?],
        };
        Ok((files, skipped))
    }

    fn in_folder(&self, skip: &mut dyn FnMut(&str)) -> Result<Vec<RuleFile>> {
        let (folder, mut files) = (self.location.path, Vec::new());
        let mut entries =
            WalkDir::new(folder).min_depth(1).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            match entry {
                Ok(entry) if is_hidden(entry.file_name()) => {
                    skip(HIDDEN);
                    if entry.file_type().is_dir() {
                        entries.skip_current_dir();
                    }
                }
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) => match entry.path().strip_prefix(folder).unwrap_or(folder) {
                    below if entry.file_type().is_file() && is_rule_file(below, self.options) => {
                        files.push(self.on_disk(entry.path(), below)?);
                    }
                    _ => skip(OTHER_KINDS),
                },
                // Editors leave hidden links to nowhere.
                Err(error)
                    if error.depth() > 0 && error.path().and_then(Path::file_name).is_some_and(is_hidden) =>
                {
                    skip(HIDDEN)
                }
                Err(error) => return Err(Failure::bad_input(format!("a folder cannot be read: {error}"))),
            }
        }
        Ok(files)
    }

    fn in_revision(&self, revision: &str, skip: &mut dyn FnMut(&str)) -> Result<Vec<RuleFile>> {
        let (path, mut files) = (self.location.path, Vec::new());
        for blob in git::list(revision, path)? {
            let is_in_folder = blob.below != Path::new("");
            let file = if is_in_folder { path.join(&blob.below) } else { path.to_owned() };
            if blob.below.iter().any(is_hidden) {
                skip(HIDDEN);
            } else if is_in_folder
                && !is_rule_file(&blob.below, self.options)
                && !(blob.is_link && file.is_dir())
            {
                skip(OTHER_KINDS);
            } else {
                files.push(self.of_blob(&blob, &file, &blob.below)?);
            }
        }
        Ok(files)
    }

    fn on_disk(&self, file: &Path, below: &Path) -> Result<RuleFile> {
        let mut bytes = input::read_bytes(file, self.max_mib, SIZE_FLAG)?;
        Ok(RuleFile::in_folder(input::name(file), below.to_string_lossy(), std::mem::take(&mut *bytes)))
    }

    fn of_blob(&self, blob: &Blob, file: &Path, below: &Path) -> Result<RuleFile> {
        let name = SetLocation { path: file, ..self.location }.to_string();
        let read = || {
            if blob.is_link {
                let cause =
                    "is a link or a submodule, which --base cannot follow; give the old rules as a path";
                return Err(Failure::bad_input(cause));
            }
            input::admit_length(blob.bytes, self.max_mib, SIZE_FLAG)?;
            blob.read()
        };
        let mut bytes = read().map_err(|failure| failure.within(&name))?;
        Ok(RuleFile::in_folder(name, below.to_string_lossy(), std::mem::take(&mut *bytes)))
    }

    /// The file at `below` within the set's folder, or beside its one file, if there is one.
    pub fn data_file(&self, below: &str) -> std::result::Result<Option<Vec<u8>>, String> {
        let mut known = self.data_files.borrow_mut();
        let files = known.as_mut().map_err(|failure| failure.to_string())?;
        if !files.contains_key(below) {
            match self.find_data_file(Path::new(below)) {
                Ok(found) => files.extend(found.map(|file| (below.to_owned(), file))),
                Err(failure) => {
                    *known = Err(failure.clone());
                    return Err(failure.message);
                }
            }
        }
        Ok(files.get(below).map(|file| file.bytes.to_vec()))
    }

    fn find_data_file(&self, below: &Path) -> Result<Option<RuleFile>> {
        let SetLocation { path, revision } = self.location;
        let folder = match path.parent() {
            _ if self.location.is_folder() => path,
            Some(folder) if path.is_file() => {
                if folder == Path::new("") {
                    Path::new(".")
                } else {
                    folder
                }
            }
            _ => return Ok(None),
        };
        let file = folder.join(below);
        match revision {
            None => file.is_file().then(|| self.on_disk(&file, below)).transpose(),
            Some(revision) if file.is_file() => {
                git::list(revision, &file)?.first().map(|blob| self.of_blob(blob, &file, below)).transpose()
            }
            // Only its folder can be asked about a file that has been deleted since.
            Some(revision) => {
                let blobs = self
                    .old_folder
                    .get_or_init(|| git::list(revision, folder))
                    .as_ref()
                    .map_err(Failure::clone)?;
                blobs
                    .iter()
                    .find(|blob| blob.below == below)
                    .map(|blob| self.of_blob(blob, &file, below))
                    .transpose()
            }
        }
    }

    /// The files that the rules have named. They no longer count as `skipped`.
    pub fn into_data_files(self, skipped: &mut Skipped) -> Result<Vec<RuleFile>> {
        let files: Vec<RuleFile> = self.data_files.into_inner()?.into_values().collect();
        if let Some(count) = skipped.get_mut(OTHER_KINDS) {
            let were_skipped = files.iter().filter(|file| !is_rule_file(Path::new(&file.path), self.options));
            *count = count.saturating_sub(were_skipped.count());
        }
        skipped.retain(|_, count| *count > 0);
        Ok(files)
    }
}
