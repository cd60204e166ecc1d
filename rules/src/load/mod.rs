//! Reads the files of a rule set, each as its product does.

mod formats;
mod lookalike;
mod set;
mod text;

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashSet};

use crepe_core::release::Secrets;

use crate::bounds::DEFAULT_EXPANSION;
use crate::draft::{Draft, DraftRule};
use crate::product::{self, Document, Files, PlainSet, SetReader, Speller, TextFile};
use crate::read::{Found, version_1};
use crate::written::Dialect;
use crate::{Error, Format, LoadOptions, Place, Product, RuleFile, lines, read};
pub use set::LoadedSet;
pub(crate) use set::Named;
use text::Decoded;

/// Gives the file at a path within the set's folder, or beside its one file. `Ok(None)` says that there is none, and
/// an error is a sentence that names its cause.
pub type DataFiles<'a> = &'a dyn Fn(&str) -> Result<Option<Vec<u8>>, String>;

/// Reads one version of a rule set.
///
/// ```
/// use crepe_rules::{LoadOptions, Product, RuleFile, load};
///
/// let file = RuleFile::new("rules.conf", r#"SecRule ARGS "@rx ticket-\d+" "id:1,phase:2,deny""#);
/// let set = load(&[file], &LoadOptions::default())?;
/// assert_eq!(set.products().collect::<Vec<_>>(), [Product::AnyModSecurity]);
/// # Ok::<(), crepe_rules::Error>(())
/// ```
pub fn load(files: &[RuleFile], options: &LoadOptions) -> Result<LoadedSet, Error> {
    load_with(files, &|_| Ok(None), options)
}

/// The same, for rules that may name other files, as ModSecurity's `@pmFromFile` does. Crêpe asks only for paths
/// that stay within the folder and are not hidden.
pub fn load_with(
    files: &[RuleFile],
    data_files: DataFiles,
    options: &LoadOptions,
) -> Result<LoadedSet, Error> {
    let speller = Speller { options, limits: &options.limits };
    let mut loader = Loader {
        speller,
        is_alone: files.len() == 1,
        draft: Draft::default(),
        plain: PlainSet::default(),
        plain_rules: 0,
        readers: BTreeMap::new(),
        version_1_ids: version_1::UsedIds::default(),
    };
    let (mut guessed_as_text, mut has_content) = (Vec::new(), false);
    for file in files {
        let refuse = |cause: String| Error::syntax(&file.name, None, cause);
        let known = options.format_of(file);
        let Decoded { text, marked_as, not_utf8 } = text::decode(&file.bytes).map_err(refuse)?;
        // A rule file may hold the same words, and to skip it would hide its rules from an audit.
        if Secrets::starts(text.as_bytes()) && text.trim_start().starts_with('{') {
            Secrets::from_json(text.as_bytes()).map_err(|_| {
                refuse("this starts as a secrets file does, and is not one that can be read".into())
            })?;
            loader.draft.skip("secrets files", 1);
            continue;
        }
        let format = known.unwrap_or_else(|| Format::guess(&text));
        let takes_any_bytes = product::owning(format).is_some_and(|(_, own)| own.takes_any_bytes);
        if let Some(cause) = not_utf8.filter(|_| !takes_any_bytes || options.is_version_1) {
            return Err(refuse(cause));
        }
        has_content |= !text.trim().is_empty();
        if options.is_version_1 {
            loader.add_version_1(file, &text, format)?;
            continue;
        }
        if lookalike::is_lfs_pointer(&lines::clean(&text)) {
            return Err(refuse(
                "this is a Git LFS pointer, and not the file itself; `git lfs pull` fetches that".into(),
            ));
        }
        if (known, format) == (None, Format::Text) {
            if let Some(objection) = lookalike::objection(&lines::clean(&text), speller) {
                return Err(refuse(format!(
                    "{objection}; if it does hold one pattern a line, say so with --format text"
                )));
            }
            guessed_as_text.push(file.name.clone());
        }
        loader.add(TextFile { file, text: &text, marked_as }, format)?;
    }
    let draft = loader.finish(data_files)?;
    Ok(LoadedSet { draft, is_whole: !options.is_version_1, guessed_as_text, has_content })
}

struct Loader<'a> {
    speller: Speller<'a>,
    is_alone: bool,
    draft: Draft,
    plain: PlainSet,
    plain_rules: usize,
    /// What has been read in each format that is a product's own.
    readers: BTreeMap<Product, Box<dyn SetReader>>,
    version_1_ids: version_1::UsedIds,
}

impl Loader<'_> {
    fn add(&mut self, given: TextFile, format: Format) -> Result<(), Error> {
        let (asked, owner) = (self.speller.options.product, product::owning(format));
        if let Some(product) = asked {
            let fits = match product.files() {
                Files::Plain => owner.is_none(),
                Files::DocumentFiles(_) => format.is_tree(),
                Files::OwnFormat(own) => format == own.format,
            };
            if !fits {
                let (format, product) = (format.name(), product.name());
                let cause = format!("a file of the format {format} cannot be read with --product {product}");
                return Err(Error::syntax(&given.file.name, None, cause));
            }
        }
        let Some((owner, own)) = owner else { return self.add_table(given.file, given.text, format) };
        let product = asked.unwrap_or(owner);
        self.draft.products.insert(product);
        self.readers.entry(product).or_insert_with(own.reader).add(given)
    }

    /// A file of JSON, YAML, TOML, CSV or plain text.
    fn add_table(&mut self, file: &RuleFile, text: &str, format: Format) -> Result<(), Error> {
        let (speller, draft) = (self.speller, &mut self.draft);
        let rules_before = draft.rules.len() + self.plain_rules;
        let mut found =
            read::read_whole(&file.name, &file.path, text, format, rules_before, &speller.options.files)?;
        let product = speller.options.product.unwrap_or_else(|| product::recognise(&found));
        draft.products.extend((!found.rules.is_empty() || product != Product::Plain).then_some(product));
        let Some(documents) = product.documents() else {
            // Whatever has a meaning in a tree is judged, so only the other formats leave anything out.
            if found.roots.is_empty() {
                found.skipped.iter().for_each(|(what, count)| draft.skip(what, *count));
            }
            std::mem::take(&mut found.others).iter().for_each(|(name, text)| draft.describe(name, text));
            self.plain_rules += found.rules.len();
            self.plain.read(found, file, self.is_alone, speller);
            return Ok(());
        };
        // The product finds its rules in the tree for itself.
        drop(found.rules);
        let [(_, root)] = &found.roots[..] else {
            let cause = format!("{product} reads a file of one document, and this is not one");
            return if found.roots.is_empty() { Ok(()) } else { Err(Error::syntax(&file.name, None, cause)) };
        };
        (documents.read)(Document { file: &file.name, path: &file.path, root, speller }, draft);
        Ok(())
    }

    /// In version 1 each regex is a rule of its own.
    fn add_version_1(&mut self, file: &RuleFile, text: &str, format: Format) -> Result<(), Error> {
        let (speller, draft) = (self.speller, &mut self.draft);
        let Found { rules, skipped, .. } = self.version_1_ids.read(
            &file.name,
            &file.path,
            text,
            format,
            draft.rules.len(),
            &speller.options.files,
        )?;
        skipped.iter().for_each(|(what, count)| draft.skip(what, *count));
        for written in rules {
            let mut rule = DraftRule::new(Product::Plain, None, written.place.clone());
            let head =
                written.id.as_deref().and_then(|id| id.rsplit_once('.')).map(|(head, _)| head.to_owned());
            let link_of = head.filter(|_| written.dialect == Some(Dialect::ModSecurity));
            let usual = version_1::reading(written.dialect);
            let mut pattern = speller.free_pattern(written, usual);
            pattern.sealed.link_of = link_of;
            rule.patterns.push(pattern);
            draft.add(rule);
        }
        Ok(())
    }

    /// The order of these steps is that of the rules and the settings in a manifest, so it must not change.
    fn finish(self, data_files: DataFiles) -> Result<Draft, Error> {
        let Self { speller, plain, readers, mut draft, .. } = self;
        for documents in Product::ALL.iter().filter_map(|product| product.documents()) {
            (documents.finish)(&mut draft);
        }
        plain.finish(&mut draft);
        // Each rule that names a file gets a copy of it, as an alias in YAML does.
        let (read, copied) = (RefCell::new(HashSet::new()), Cell::new(0));
        let named_files = |file: &str, path: &str, name: &str| {
            let Some(path) = path_beside(path, name) else { return Ok(None) };
            let bytes = data_files(&path).map_err(|cause| Error::syntax(file, None, cause))?;
            if !read.borrow_mut().insert(path) {
                copied.set(copied.get() + bytes.as_ref().map_or(0, Vec::len));
            }
            let limit = speller.options.files.max_expansion.unwrap_or(DEFAULT_EXPANSION);
            if copied.get() > limit {
                let place = Place { file: file.to_owned(), line: None, column: None };
                return Err(Error::TooMuchExpansion { place, limit });
            }
            Ok(bytes)
        };
        for (product, reader) in readers.into_iter().rev() {
            reader.finish(product, speller, &named_files, &mut draft)?;
        }
        match speller.options.files.max_rules {
            Some(limit) if draft.rules.len() > limit => Err(Error::TooManyRules { limit }),
            _ => Ok(draft),
        }
    }
}

/// The path within the folder of the file that the file at `path` calls `name`. A rule file may come from a stranger,
/// and a comparison shows examples of what it reads, so nothing outside the folder and nothing hidden is named.
fn path_beside(path: &str, name: &str) -> Option<String> {
    let mut parts: Vec<&str> = path.split('/').collect();
    parts.pop();
    for part in name.split('/') {
        match part {
            "." => {}
            ".." => _ = parts.pop()?,
            _ if part.is_empty() || part.starts_with('.') || part.contains(['\\', ':']) => return None,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}
