use std::collections::{BTreeMap, HashMap};
use std::fmt;

use crate::read::{self, Found, Sink};
use crate::{Error, Format, Place, Rule, lines};

/// How to read rule files.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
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

/// The rules of one or more files, in the order read.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct RuleSet {
    pub rules: Vec<Rule>,
    /// What was left out: a plural noun phrase, and how many.
    pub skipped: BTreeMap<String, usize>,
    /// The settings and the rules without a pattern, by name, in the form of [`Rule::others`].
    pub others: BTreeMap<String, String>,
    ids: HashMap<String, Place>,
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
        let text = lines::clean(text);
        let mut sink = Sink::new(file, text.len(), self.rules.len(), options);
        read::read(&text, format, &mut sink)?;
        sink.found.prefix_groups(group);
        let Found { mut rules, skipped, others, .. } = sink.found;
        self.claim_ids(&rules)?;
        self.rules.append(&mut rules);
        for (name, text) in others {
            self.others.entry(name).or_default().push_str(&text);
        }
        for (reason, count) in skipped {
            *self.skipped.entry(reason.to_owned()).or_default() += count;
        }
        Ok(())
    }

    fn claim_ids(&mut self, rules: &[Rule]) -> Result<(), Error> {
        let mut new = HashMap::new();
        for rule in rules {
            let Some(id) = &rule.id else { continue };
            if let Some(first) = self.ids.get(id).or_else(|| new.get(id)) {
                let (first, second) = (first.clone(), rule.place.clone());
                return Err(Error::RepeatedId { id: id.clone(), first, second });
            }
            new.insert(id.clone(), rule.place.clone());
        }
        self.ids.extend(new);
        Ok(())
    }
}
