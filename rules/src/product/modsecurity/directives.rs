//! What the directives other than rules do to the rules.

use super::chain::{Action, Chain, actions};
use super::lexers::Statement;
use super::names::Selector;

#[derive(Default)]
pub struct Directives {
    /// How many there are so far.
    pub count: u32,
    /// Each `SecMarker` that is surely loaded, with the number of rules before it.
    pub markers: Vec<(String, usize)>,
    /// Those of every `SecDefaultAction`.
    pub defaults: Vec<Action>,
    pub updated_actions: Vec<(Selector, Vec<Action>)>,
    pub updated_targets: Vec<(Selector, String)>,
    /// Every selector of any directive.
    pub selectors: Vec<Selector>,
    pub includes: u32,
    /// How many of Apache's sections, such as `<Location>`, are open.
    open_sections: usize,
}

impl Directives {
    pub fn add(&mut self, statement: &Statement, rules_before: usize) {
        self.count += 1;
        let name = statement.name.to_ascii_lowercase();
        match &*name {
            "include" | "includeoptional" | "secremoterules" | "secrulescript" => self.includes += 1,
            _ if name.starts_with("</") => self.open_sections = self.open_sections.saturating_sub(1),
            _ if name.starts_with('<') => self.open_sections += 1,
            _ => {}
        }
        for words in statement.words.iter().flatten() {
            let words: Vec<&str> = words.iter().map(String::as_str).collect();
            let Some((&first, rest)) = words.split_first() else { continue };
            let is_update = name.starts_with("secruleupdate");
            let selectors = match &*name {
                _ if is_update => Selector::all(&name, &[first]),
                _ if name.starts_with("secruleremove") => Selector::all(&name, &words),
                _ => Vec::new(),
            };
            for selector in selectors {
                if name.starts_with("secruleupdateaction") {
                    self.updated_actions.push((selector.clone(), actions(&rest.join(","))));
                } else if is_update {
                    self.updated_targets.push((selector.clone(), rest.join("|")));
                }
                self.selectors.push(selector);
            }
            match &*name {
                "secdefaultaction" => self.defaults.extend(actions(first)),
                "secmarker" if self.open_sections == 0 => self.markers.push((first.to_owned(), rules_before)),
                _ => {}
            }
        }
        self.selectors.dedup();
        self.updated_targets.dedup();
    }

    /// The actions that `chain` may get from elsewhere.
    pub fn actions_for<'a>(&'a self, chain: &'a Chain) -> impl Iterator<Item = &'a Action> + Clone {
        self.updated_actions
            .iter()
            .filter(|(selector, _)| selector.may_pick(chain))
            .flat_map(|(_, actions)| actions)
    }

    pub fn targets_for<'a>(&'a self, chain: &'a Chain) -> impl Iterator<Item = &'a str> {
        self.updated_targets
            .iter()
            .filter(|(selector, _)| selector.may_pick(chain))
            .map(|(_, targets)| &**targets)
    }
}
