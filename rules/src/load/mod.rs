//! Reads the files of a rule set, each as its product does.

mod lookalike;
mod options;
mod set;
mod text;

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use crepe_core::release::Secrets;

use crate::draft::{Draft, DraftRule, Speller};
use crate::product::plain::PlainSet;
use crate::product::tables::Document;
use crate::product::{gitleaks, modsecurity, noseyparker, spamassassin, uap, version_1_reading};
use crate::{Dialect, Error, Format, Place, Product, RuleSet, lines, read};
use options::is_spamassassin_preamble;
pub use options::{LoadOptions, RuleFile};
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
    let mut loader =
        Loader { speller, is_alone: files.len() == 1, readers: Readers::default(), draft: Draft::default() };
    let (mut guessed_as_text, mut has_content) = (Vec::new(), false);
    for file in files {
        let refuse = |cause: String| refusal(&file.name, None, cause);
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
        if let Some(cause) = not_utf8.filter(|_| format != Format::SpamAssassin || options.is_version_1) {
            return Err(refuse(cause));
        }
        has_content |= !text.trim().is_empty();
        if options.is_version_1 {
            loader.readers.version_1.read(&file.name, &file.path, &text, format, &options.files)?;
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
        loader.add(file, &text, marked_as, format)?;
    }
    let draft = loader.finish(data_files)?;
    Ok(LoadedSet { draft, is_whole: !options.is_version_1, guessed_as_text, has_content })
}

fn refusal(file: &str, line: Option<usize>, cause: impl Into<String>) -> Error {
    Error::Syntax { place: Place { file: file.to_owned(), line, column: None }, cause: cause.into() }
}

/// What has been read for the products whose rules depend on those of other files.
#[derive(Default)]
struct Readers<'a> {
    version_1: RuleSet,
    plain: PlainSet,
    plain_rules: usize,
    modsecurity: Vec<modsecurity::File<'a>>,
    /// Those of the `.pre` files, which are read first, and those of the others.
    spamassassin: [Vec<spamassassin::Directive>; 2],
}

struct Loader<'a> {
    speller: Speller<'a>,
    is_alone: bool,
    readers: Readers<'a>,
    draft: Draft,
}

impl<'a> Loader<'a> {
    fn add(
        &mut self,
        file: &'a RuleFile,
        text: &str,
        marked_as: Option<&str>,
        format: Format,
    ) -> Result<(), Error> {
        let options = self.speller.options;
        let owner = Product::owning(format);
        let usual = options.product.and_then(|product| product.profile().format);
        if let Some(product) = options.product
            && (usual.and_then(Product::owning) != owner
                || (usual.is_some() && owner.is_none() && !format.is_tree()))
        {
            let cause = format!(
                "a file of the format {} cannot be read with --product {}",
                format.name(),
                product.name()
            );
            return Err(refusal(&file.name, None, cause));
        }
        let Some(owner) = owner else { return self.add_table(file, text, format) };
        self.draft.products.insert(options.product.unwrap_or(owner));
        let text = match (owner, marked_as) {
            (Product::SpamAssassin, None) => file.bytes.iter().copied().map(char::from).collect(),
            (Product::SpamAssassin, Some("UTF-8")) => {
                file.bytes[3..].iter().copied().map(char::from).collect()
            }
            (Product::SpamAssassin, Some(_)) => text.bytes().map(char::from).collect(),
            _ => text.to_owned(),
        };
        let text: String = text.replace("\r\n", "\n");
        if let Some((offset, _)) = text.trim_end_matches('\r').match_indices('\r').next() {
            let cause = format!(
                "{owner} does not end a line at a carriage return; save the file with LF or CRLF line ends"
            );
            return Err(refusal(&file.name, Some(text[..offset].matches('\n').count() + 1), cause));
        }
        if owner == Product::SpamAssassin {
            let order = usize::from(!is_spamassassin_preamble(&file.name));
            self.readers.spamassassin[order]
                .extend(spamassassin::directives(&file.name, &file.path, &text, marked_as)?);
        } else {
            let text = lines::clean(&text).into_owned();
            self.readers.modsecurity.push(modsecurity::File { name: &file.name, path: &file.path, text });
        }
        Ok(())
    }

    /// A file of JSON, YAML, TOML, CSV or plain text.
    fn add_table(&mut self, file: &RuleFile, text: &str, format: Format) -> Result<(), Error> {
        let (speller, draft) = (self.speller, &mut self.draft);
        let rules_before = draft.rules.len() + self.readers.plain_rules;
        let mut found =
            read::read_whole(&file.name, &file.path, text, format, rules_before, &speller.options.files)?;
        let product = speller.options.product.unwrap_or_else(|| Product::recognise(&found));
        draft.products.extend((!found.rules.is_empty() || product != Product::Plain).then_some(product));
        let read = match product {
            Product::Gitleaks => gitleaks::read,
            Product::NoseyParker => noseyparker::read,
            Product::Uap => uap::read,
            _ => {
                // Whatever has a meaning in a tree is judged, so only the other formats leave anything out.
                found
                    .skipped
                    .iter()
                    .filter(|_| found.roots.is_empty())
                    .for_each(|(what, count)| draft.skip(what, *count));
                std::mem::take(&mut found.others).iter().for_each(|(name, text)| draft.describe(name, text));
                self.readers.plain_rules += found.rules.len();
                self.readers.plain.read(found, file, self.is_alone, speller);
                return Ok(());
            }
        };
        let [(_, root)] = &found.roots[..] else {
            let cause = format!("{product} reads a file of one document, and this is not one");
            return if found.roots.is_empty() { Ok(()) } else { Err(refusal(&file.name, None, cause)) };
        };
        read(Document { file: &file.name, path: &file.path, root, speller }, draft);
        Ok(())
    }

    fn finish(self, data_files: DataFiles) -> Result<Draft, Error> {
        let Self { speller, readers, mut draft, .. } = self;
        noseyparker::mark_named(&mut draft);
        readers.plain.finish(&mut draft);
        spamassassin::read(&Vec::from_iter(readers.spamassassin.into_iter().flatten()), speller, &mut draft);
        // Each rule that names a file gets a copy of it, as an alias in YAML does.
        let (read, copied) = (RefCell::new(HashSet::new()), Cell::new(0));
        let beside = |file: &modsecurity::File, name: &str| {
            let Some(path) = path_beside(file.path, name) else { return Ok(None) };
            let bytes = data_files(&path).map_err(|cause| refusal(file.name, None, cause))?;
            if !read.borrow_mut().insert(path) {
                copied.set(copied.get() + bytes.as_ref().map_or(0, Vec::len));
            }
            let limit = speller.options.files.max_expansion.unwrap_or(read::DEFAULT_EXPANSION);
            if copied.get() > limit {
                let place = Place { file: file.name.to_owned(), line: None, column: None };
                return Err(Error::TooMuchExpansion { place, limit });
            }
            Ok(bytes)
        };
        let product = speller.options.product.unwrap_or(Product::AnyModSecurity);
        modsecurity::read(&readers.modsecurity, product, speller, &beside, &mut draft)?;
        add_version_1(readers.version_1, speller, &mut draft);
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

/// In version 1 each regex is a rule of its own.
fn add_version_1(set: RuleSet, speller: Speller, draft: &mut Draft) {
    set.skipped.iter().for_each(|(what, count)| draft.skip(what, *count));
    for written in set.rules {
        let mut rule = DraftRule::new(Product::Plain, None, written.place.clone());
        let head = written.id.as_deref().and_then(|id| id.rsplit_once('.')).map(|(head, _)| head.to_owned());
        let (link_of, usual) = (
            head.filter(|_| written.dialect == Some(Dialect::ModSecurity)),
            version_1_reading(written.dialect),
        );
        let mut pattern = speller.free_pattern(written, usual);
        pattern.sealed.link_of = link_of;
        rule.patterns.push(pattern);
        draft.rules.push(rule);
    }
}
