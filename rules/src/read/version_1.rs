//! Reads files for version 1 of the manifest, in which each regex is a rule of its own. All of this is frozen.

use std::collections::HashMap;

use crepe_core::{Engine, Reading};

use super::{Found, Sink};
use crate::written::{Dialect, WrittenPattern};
use crate::{Error, FileOptions, Format, Place, lines};

/// The ids that the files of one set have used so far, and where.
#[derive(Clone, Default)]
pub struct UsedIds(HashMap<String, Place>);

impl UsedIds {
    /// Reads the next file of a set that has so many `earlier_rules`. After an error, no id has been added.
    pub fn read(
        &mut self,
        file: &str,
        group: &str,
        text: &str,
        format: Format,
        earlier_rules: usize,
        options: &FileOptions,
    ) -> Result<Found, Error> {
        let text = lines::clean(text);
        let mut sink = Sink::new(file, text.len(), earlier_rules, options);
        super::read(&text, format, &mut sink)?;
        sink.found.prefix_groups(group);
        self.claim(&sink.found.rules)?;
        Ok(sink.found)
    }

    fn claim(&mut self, rules: &[WrittenPattern]) -> Result<(), Error> {
        let mut new = HashMap::new();
        for rule in rules {
            let Some(id) = &rule.id else { continue };
            if let Some(first) = self.0.get(id).or_else(|| new.get(id)) {
                let (first, second) = (first.clone(), rule.place.clone());
                return Err(Error::RepeatedId { id: id.clone(), first, second });
            }
            new.insert(id.clone(), rule.place.clone());
        }
        self.0.extend(new);
        Ok(())
    }
}

/// The id that a file gives to each of its regexes, if it gives one. It reads no pattern, so it is much quicker than
/// [`load`](crate::load).
///
/// ```
/// use crepe_rules::{Format, written_ids};
///
/// let ids = written_ids("[{id: pot, pattern: kettle}, {pattern: urn}]", Format::Yaml)?;
/// assert_eq!(ids, [Some("pot".to_owned()), None]);
/// # Ok::<(), crepe_rules::Error>(())
/// ```
pub fn written_ids(text: &str, format: Format) -> Result<Vec<Option<String>>, Error> {
    let found = UsedIds::default().read("", "", text, format, 0, &FileOptions::default())?;
    Ok(found.rules.into_iter().map(|rule| rule.id).collect())
}

/// How the patterns of a product are read.
pub fn reading(dialect: Option<Dialect>) -> Reading {
    match dialect {
        Some(Dialect::Gitleaks) => Reading::new(Some(Engine::Go), false),
        Some(Dialect::NoseyParker) => Reading::new(Some(Engine::Rust), true),
        Some(Dialect::Uap) => Reading::new(Some(Engine::JavaScript), false),
        Some(Dialect::ModSecurity | Dialect::SpamAssassin) => Reading::new(Some(Engine::Pcre), true),
        None => Reading::default(),
    }
}
