//! What the crate's first release offered, for the programs that were written against it.

use std::collections::BTreeMap;
use std::fmt;

pub use crate::options::FileOptions as Options;
pub use crate::pairing::Earlier;
use crate::read::Found;
use crate::read::version_1::UsedIds;
pub use crate::written::{Dialect, WrittenPattern as Rule};
use crate::{Error, Format, pairing};

/// The rules of one or more files, in the order read. It holds only each regex and its id; [`load`](crate::load) reads
/// whole rules.
///
/// ```
/// use crepe_rules::{Earlier, Format, Options, RuleSet, assign_ids};
///
/// let mut set = RuleSet::default();
/// set.read("rules.txt", "", "^ticket-[0-9]+\ncolou?r\n", Format::Text, &Options::default())?;
/// let before = [Earlier::new("#1", "", "colou?r", "")];
/// assert_eq!(assign_ids(&set.rules, &before, &[]), ["#1-2", "#1"]);
/// # Ok::<(), crepe_rules::Error>(())
/// ```
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct RuleSet {
    /// One for each regex.
    pub rules: Vec<Rule>,
    /// What was left out: a plural noun phrase, and how many.
    pub skipped: BTreeMap<String, usize>,
    /// The settings and the rules without a pattern, by name, in the form of [`Rule::others`].
    pub others: BTreeMap<String, String>,
    ids: UsedIds,
}

impl fmt::Debug for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("RuleSet")
            .field("rules", &self.rules)
            .field("skipped", &self.skipped)
            .finish_non_exhaustive()
    }
}

impl RuleSet {
    /// Adds one file's rules. `file` is the name for messages, and `group` the prefix of the rules' groups
    /// (`""` for a single file). After an error the set is as it was.
    pub fn read(
        &mut self,
        file: &str,
        group: &str,
        text: &str,
        format: Format,
        options: &Options,
    ) -> Result<(), Error> {
        let Found { mut rules, skipped, others, .. } =
            self.ids.read(file, group, text, format, self.rules.len(), options)?;
        self.rules.append(&mut rules);
        for (name, text) in others {
            self.others.entry(name).or_default().push_str(&text);
        }
        for (reason, count) in skipped {
            *self.skipped.entry(reason.to_owned()).or_default() += count;
        }
        Ok(())
    }
}

/// One id for each of `rules`: its own, or that of its partner among the `earlier` ones, or a new one that is not
/// `taken`, as in `os_parsers#17`. Give `earlier` in the order of its files.
pub fn assign_ids(rules: &[Rule], earlier: &[Earlier], taken: &[&str]) -> Vec<String> {
    pairing::assign_ids(&Vec::from_iter(rules), earlier, taken)
}

impl Dialect {
    /// The product's name, as its makers write it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gitleaks => "gitleaks",
            Self::NoseyParker => "Nosey Parker",
            Self::Uap => "uap-core",
            Self::ModSecurity => "ModSecurity",
            Self::SpamAssassin => "SpamAssassin",
        }
    }
}
