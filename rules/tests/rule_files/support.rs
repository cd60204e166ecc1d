use crepe_rules::{Error, Format, Options, Problem, Rule, RuleSet};

pub fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// Reads a file named `f`.
pub fn read_with(format: Format, text: &str, options: &Options) -> Result<RuleSet, Error> {
    let mut set = RuleSet::default();
    set.read("f", "", text, format, options).map(|()| set)
}

#[track_caller]
pub fn read(format: Format, text: &str) -> RuleSet {
    read_with(format, text, &Options::default()).unwrap()
}

#[track_caller]
pub fn refusal(format: Format, text: &str) -> String {
    read_with(format, text, &Options::default()).unwrap_err().to_string()
}

/// Each rule as `id=pattern`, or as `id=!` if it has a problem.
pub fn listed(set: &RuleSet) -> Vec<String> {
    let entry = |rule: &Rule| {
        let pattern = if rule.problem.is_some() { "!" } else { &rule.pattern };
        format!("{}={pattern}", rule.id.as_deref().unwrap_or_default())
    };
    set.rules.iter().map(entry).collect()
}

#[track_caller]
pub fn rules(format: Format, text: &str) -> Vec<String> {
    listed(&read(format, text))
}

pub fn lines(set: &RuleSet) -> Vec<usize> {
    set.rules.iter().map(|rule| rule.place.line.unwrap()).collect()
}

pub fn problems(set: &RuleSet) -> Vec<Option<Problem>> {
    set.rules.iter().map(|rule| rule.problem.clone()).collect()
}

pub fn skipped(set: &RuleSet) -> Vec<(&str, usize)> {
    set.skipped.iter().map(|(what, &count)| (what.as_str(), count)).collect()
}
