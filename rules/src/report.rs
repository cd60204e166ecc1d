//! What a comparison or a release shows, whether that meets a requirement, and the words for both.

use std::fmt;

use crepe_core::release::{
    Change, Coverage, Direction, Doubt, Effect, Manifest, Relations, Requirement, RuleChange, Upgrade,
};

use crate::Product;

/// What became of each rule between two versions of a set.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// One for each pattern, and one for anything else that has changed.
    pub rows: Vec<RuleChange>,
    /// How much of the rules could be compared.
    pub coverage: Coverage,
    /// Some proof is in the paper's calculus, which the Coq proof of soundness does not cover.
    pub uses_paper: bool,
    /// The [names](Product::name) of the products that the new version was read for, on its owner's word.
    pub products: Vec<String>,
    /// How often the new version refers to a file that was not read with it.
    pub unread_files: u32,
}

/// What a new version is held to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Standard {
    /// What the new version must catch, beside the old.
    pub requirement: Requirement,
    /// A doubt fails too, as does a manifest of version 1 or a proof in the paper's calculus.
    pub is_strict: bool,
    /// Judge each regex alone, and ignore conditions and all other patterns.
    pub is_patterns_only: bool,
}

impl Standard {
    /// Judges whole rules, and lets doubts pass.
    pub fn new(requirement: Requirement) -> Self {
        Self { requirement, is_strict: false, is_patterns_only: false }
    }

    /// Whether one row meets it.
    pub fn is_met_by(self, row: &RuleChange) -> bool {
        self.is_shown_by(row) && (!self.is_strict || row.doubts.is_empty())
    }

    fn is_shown_by(self, row: &RuleChange) -> bool {
        if self.is_patterns_only {
            row.meets_by_pattern(self.requirement)
        } else {
            row.meets(self.requirement)
        }
    }
}

/// Whether a new version meets a [`Standard`]. It is displayed as one sentence that starts with `holds` or `fails`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Every row meets the standard.
    pub holds: bool,
    /// A sentence for each thing that the verdict does not cover.
    pub caveats: Vec<String>,
    sentence: String,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

/// As in `1 rule` and `2 rules`. The command words its own counts with it too.
#[doc(hidden)]
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Report {
    pub(crate) fn new(rows: Vec<RuleChange>, coverage: Coverage, last: &Manifest) -> Self {
        let (products, unread_files) =
            last.outline().map(|set| (set.products.clone(), set.unread_files)).unwrap_or_default();
        Self { rows, coverage, uses_paper: false, products, unread_files }
    }

    pub(crate) fn of_step(upgrade: &Upgrade, new: &Manifest, proved: &Relations) -> Self {
        Self::new(upgrade.changes(proved), upgrade.coverage(), new)
    }

    /// The products as their makers name them. It is empty for a manifest of version 1.
    pub fn product_titles(&self) -> Vec<String> {
        let title = |name: &String| {
            Product::from_name(name).map_or_else(|| name.clone(), |product| product.to_string())
        };
        self.products.iter().map(title).collect()
    }

    /// A sentence for each thing that the rows do not cover, whatever they are held to.
    pub fn caveats(&self) -> Vec<String> {
        let coverage = match self.coverage {
            Coverage::Whole => None,
            Coverage::OtherKeys => Some(
                "Conditions were not compared, because the new release was not sealed after the old one.",
            ),
            Coverage::Downgrade => Some(
                "A manifest of version 1 follows one of version 2, so it could hide any change to a rule's conditions.",
            ),
            _ => Some(
                "Conditions were not covered: a manifest of version 1 holds only regexes, and not their targets, actions or exceptions.",
            ),
        };
        let paper = self.uses_paper.then_some(
            "The proof uses the `paper` calculus, which the Coq proof of soundness does not cover.",
        );
        let files = (self.unread_files > 0).then(|| {
            let references = count(self.unread_files as usize, "reference");
            format!("The rules have {references} to other files. A change to such a file is covered only if it was read as one of the set's own.")
        });
        // A hidden id has no slash, and may be that of any kind of list.
        let is_changed_list = |row: &RuleChange| {
            row.extra
                && row.since.unwrap_or(row.change).relation().is_some()
                && (row.id.ends_with("/pm") || !row.id.contains('/'))
        };
        let is_modsecurity =
            self.products.iter().any(|name| name.starts_with(Product::AnyModSecurity.name()));
        let words = (is_modsecurity && self.rows.iter().any(is_changed_list)).then_some(
            "A list of words has changed. ModSecurity can miss a word that starts in the middle of another, and that is not covered.",
        );
        coverage.into_iter().chain(paper).chain(words).map(str::to_owned).chain(files).collect()
    }

    /// Judges the rows. If a strict standard fails the release as a whole, the set's own row gains a doubt.
    pub fn hold_to(&mut self, standard: Standard) -> Verdict {
        let mut caveats = self.caveats();
        if standard.is_patterns_only {
            caveats.push("Conditions were ignored, as --patterns-only asks.".into());
        } else if !standard.is_strict {
            caveats.extend(self.doubts());
        }
        if standard.is_strict && (self.uses_paper || self.coverage != Coverage::Whole) {
            if !self.rows.last().is_some_and(RuleChange::is_of_set) {
                self.rows.push(RuleChange::of_set());
            }
            self.rows.last_mut().into_iter().for_each(|set| set.doubts = vec![Doubt::Unknown]);
        }
        let meaning = match standard.requirement {
            Requirement::Equal => "exactly",
            Requirement::Wider => "at least",
            _ => "at most",
        };
        let claim = format!("the new release catches {meaning} what the old one did");
        let subjects = |is_missed: &dyn Fn(&RuleChange) -> bool| {
            let (set, rules): (Vec<_>, Vec<_>) =
                self.rows.iter().filter(|row| is_missed(row)).partition(|row| row.is_of_set());
            // A rule may have several rows, and a manifest that hides its ids does not show which.
            let noun = if rules.iter().any(|row| row.extra) { "row" } else { "rule" };
            let rules = (!rules.is_empty()).then(|| count(rules.len(), noun));
            rules
                .into_iter()
                .chain(set.first().map(|_| "the set as a whole".to_owned()))
                .reduce(|rules, set| format!("{rules} and {set}"))
        };
        let unread = (self.unread_files > 0).then(|| "the other files that its rules name".to_owned());
        let doubted = subjects(&|row| !row.doubts.is_empty());
        let exceptions = doubted.iter().map(|doubted| format!("a doubt about {doubted}")).chain(unread);
        let apart = exceptions.reduce(|doubt, files| format!("{doubt} and from {files}"));
        let sentence = match (subjects(&|row| !standard.is_shown_by(row)), doubted) {
            (Some(missed), _) => format!("fails: for {missed}, it is not shown that {claim}"),
            (_, Some(doubted)) if standard.is_strict => {
                format!("fails: there is a doubt about {doubted}, and --strict allows none")
            }
            _ if standard.is_patterns_only || self.coverage != Coverage::Whole => {
                format!("holds: by its patterns, {claim}")
            }
            _ => format!(
                "holds: {claim}{}",
                apart.map(|apart| format!(", apart from {apart}")).unwrap_or_default()
            ),
        };
        Verdict { holds: self.rows.iter().all(|row| standard.is_met_by(row)), caveats, sentence }
    }

    fn doubts(&self) -> impl Iterator<Item = String> {
        // Where the keys differ, the set's doubt is that of the coverage, which has its own sentence.
        let is_told = |row: &&RuleChange| !row.is_of_set() || self.coverage == Coverage::Whole;
        [Doubt::Captures, Doubt::Order, Doubt::Unknown].into_iter().filter_map(move |doubt| {
            let rows = self.rows.iter().filter(is_told).filter(|row| row.doubts.contains(&doubt)).count();
            (rows > 0).then(|| {
                format!("In doubt ({}): {}. --strict fails on this.", count(rows, "row"), doubt_words(doubt))
            })
        })
    }
}

fn doubt_words(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Captures => "the pattern was rewritten, and the product uses the text that it captures",
        Doubt::Order => "the order has changed, and the first match wins",
        _ => "something has changed whose meaning Crêpe does not know",
    }
}

/// What a reader should know of one row besides its change, as short phrases.
pub fn remarks(row: &RuleChange) -> Vec<String> {
    let is_lone =
        matches!(row.change, Change::Added | Change::Removed) && row.was.is_none() && row.since.is_none();
    let is_renamed_away =
        row.change == Change::Removed && (row.catches == Some(Effect::Same) || row.since.is_some());
    let is_explained = row.conditions || row.flipped || row.change == Change::Unproved;
    let has_effect = row.catches != Some(Effect::Same) && !is_explained;
    let direction = row.direction.filter(|_| has_effect);
    let phrases = [
        (row.flipped && row.negated, "flipped: it now fires when its pattern does not match"),
        (row.flipped && !row.negated, "flipped: it now fires when its pattern matches"),
        (row.negated && !row.flipped, "negated: it fires when its pattern does not match"),
        (row.link, "a link: with it, its chain catches less"),
        (row.reread, "read by another engine or with other options, says its owner"),
        (row.conditions && row.is_of_set(), "the set's own directives or settings have changed"),
        (row.conditions && !row.is_of_set(), "the rule's conditions have changed"),
        (
            row.change == Change::Unproved && row.is_of_set(),
            "a manifest of version 1 follows one of version 2",
        ),
        (is_renamed_away, "renamed"),
        (row.was.is_some() && row.since == Some(Change::Wider), "wider than it was"),
        (row.was.is_some() && row.since == Some(Change::Narrower), "narrower than it was"),
        (direction == Some(Direction::Less) && is_lone, "an exception: with it, the set catches less"),
        (
            direction == Some(Direction::Less) && !is_lone && !row.negated,
            "an exception: the more it matches, the less the set catches",
        ),
        (direction == Some(Direction::Unknown) && is_lone, "the set may catch more with this rule, or less"),
        (
            direction == Some(Direction::Unknown) && !is_lone,
            "no safe direction: other rules or tests depend on its match, so any rewrite may catch less",
        ),
        (
            row.disputed && has_effect,
            "ModSecurity 2, ModSecurity 3 and Coraza do not all confirm this; --product names yours",
        ),
    ];
    let phrases = phrases.into_iter().filter(|(applies, _)| *applies).map(|(_, phrase)| phrase.to_owned());
    let doubts = row.doubts.iter().map(|&doubt| format!("doubt: {}", doubt_words(doubt)));
    phrases.chain(doubts).collect()
}
