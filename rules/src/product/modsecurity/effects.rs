//! What one ModSecurity rule does when it fires, and what it reads that other rules write.

use crepe_core::Digest;

use super::captures::always_captures;
use super::chain::{Action, Chain, Link, Operator};
use super::directives::Directives;
use super::names::{MATCHED, RULE, SEVERITY, Selector, Variable};
use crate::product::is_in;
use crate::product::signs::Signs;

/// Actions that only describe a rule.
pub const NOTES: [&str; 8] = ["msg", "logdata", "tag", "ver", "rev", "maturity", "accuracy", "severity"];
/// Actions that do nothing to any other rule.
const LOCAL: &str = "auditlog capture chain id log multimatch noauditlog nolog pause phase sanitisearg sanitisematched \
    sanitisematchedbytes sanitiserequestheader sanitiseresponseheader status t xmlns";
pub const DISRUPTIVE: [&str; 7] = ["deny", "drop", "redirect", "proxy", "block", "pass", "allow"];
/// Operators that only test a value.
const TESTS: &str = "beginswith contains containsword detectsqli detectxss endswith eq fuzzyhash ge gt ipmatch ipmatchf \
    ipmatchfromfile le lt nomatch pm pmf pmfromfile rbl rx rxglobal streq strmatch unconditionalmatch validatebyterange \
    validatedtd validatehash validateschema validateurlencoding validateutf8encoding verifycc verifycpf verifyssn within";
/// Transformations that leave a number as it is.
const KEEP_NUMBERS: [&str; 5] = ["none", "lowercase", "urldecode", "urldecodeuni", "trim"];
/// In this phase nothing can be blocked any more, so what is logged there is a report and not a catch.
pub const LOGGING_PHASE: usize = 5;
/// Scores have 32 bits. Larger steps than this could make one wrap round to a negative number.
const GREATEST_AMOUNT: u32 = 100_000;

/// The rules that an exception switches off.
pub enum Span {
    /// The later ones of its phase, up to a marker.
    Until(String),
    /// The next so many.
    Next(usize),
    Picked(Selector),
    All,
}

/// The value that a `setvar` adds or assigns.
pub enum Amount {
    /// Even zero counts for something, since adding it creates the variable.
    Number,
    Of(Variable),
    /// Anything else, with the variables in it.
    Other(Vec<Variable>),
}

pub struct Write {
    pub variable: Variable,
    /// `MORE` for `=+`, `LESS` for `=-`, and `None` for an assignment or a deletion.
    pub step: Option<Signs>,
    pub amount: Amount,
}

#[derive(Default)]
pub struct Effects {
    /// What it does to the request by itself.
    pub own: Signs,
    pub is_exception: bool,
    pub turns_engine_off: bool,
    pub turns_engine_on: bool,
    pub spans: Vec<Span>,
    /// It takes only some targets away from the rules that it picks.
    pub removes_targets: bool,
    pub counts_targets: bool,
    /// Stands for the rules that its `skip` may pass over.
    pub skipped: Option<Digest>,
    pub writes: Vec<Write>,
    /// What it leaves behind by matching at all.
    pub traces: Vec<Variable>,
    /// What it reads of other rules' work, and which way a higher value pushes it.
    pub reads: Vec<(Variable, Signs)>,
    /// The scores that it tests against a macro. That may be zero or less, which any score passes once it is set.
    pub open_thresholds: Vec<Variable>,
    /// For each link: whether the text that it matches is used.
    pub is_text_used: Vec<bool>,
    /// It reads its own id or notes.
    pub reads_itself: bool,
}

impl Effects {
    pub fn of(chain: &Chain, directives: &Directives) -> Self {
        let mut effects = Self { is_text_used: vec![false; chain.links.len()], ..Self::default() };
        let is_decided = chain.actions().any(|action| DISRUPTIVE.contains(&&*action.name))
            && !chain.actions().chain(directives.actions_for(chain)).any(|action| action.name == "block");
        let defaults =
            directives.defaults.iter().filter(|action| !is_decided || !DISRUPTIVE.contains(&&*action.name));
        let inherited = defaults.chain(directives.actions_for(chain));
        let mut blocks = false;
        for (index, link) in chain.links.iter().enumerate() {
            for action in link.actions().chain(inherited.clone()) {
                blocks |= ["deny", "drop", "redirect", "block"].contains(&&*action.name);
                effects.add_action(action, &chain.links[..=index]);
            }
            let is_transformed = link.actions().chain(inherited.clone()).any(|action| {
                action.name == "t" && !KEEP_NUMBERS.contains(&&*action.value.to_ascii_lowercase())
            });
            for view in &link.views {
                let Some(operator) = &view.operator else { continue };
                effects.own |= if is_in(TESTS, &operator.name) { Signs::NONE } else { Signs::BOTH };
                let targets = directives
                    .targets_for(chain)
                    .chain([&*view.variables])
                    .flat_map(|list| list.split(['|', ',']));
                for (target, variable) in targets.filter_map(|target| Some((target, Variable::new(target)?)))
                {
                    let is_rising =
                        is_threshold(operator) && !is_transformed && !target.trim().starts_with(['&', '!']);
                    effects
                        .open_thresholds
                        .extend(operator.argument.starts_with("%{").then(|| variable.clone()));
                    effects.read(
                        variable,
                        if is_rising { Signs::MORE } else { Signs::BOTH },
                        &chain.links[..index],
                    );
                }
                for variable in Variable::in_macros(&operator.argument) {
                    effects.read(variable, Signs::BOTH, &chain.links[..index]);
                }
            }
        }
        let targets =
            chain.links.iter().flat_map(|link| &link.views).map(|view| view.variables.to_ascii_lowercase());
        let targets: String = targets.collect();
        effects.counts_targets = targets.contains('&');
        // ModSecurity 3 leaves the matches of the rule before in this collection, which can only make a test hold.
        if targets.contains("&matched_vars") || (effects.is_exception && targets.contains("matched_vars")) {
            effects.reads.push((Variable::whole(MATCHED), Signs::BOTH));
        }
        // What a later link reads as the matched text may be a score.
        if effects.is_text_used.contains(&true) {
            effects.reads.iter_mut().for_each(|(_, signs)| *signs = Signs::BOTH);
        }
        effects.traces.push(Variable::whole(MATCHED));
        effects.traces.sort_unstable();
        effects.traces.dedup();
        if chain.phase() != Some(LOGGING_PHASE) {
            // A rule that does nothing else is there to be logged.
            let is_alarm = !effects.is_exception && effects.writes.is_empty();
            effects.own |= Signs { more: blocks || is_alarm, less: effects.is_exception };
        }
        effects
    }

    /// `links` are those that have matched when the action runs.
    fn add_action(&mut self, Action { name, value, is_ambiguous, .. }: &Action, links: &[Link]) {
        let mut switch_off = |spans: Vec<Span>| {
            self.is_exception = true;
            self.spans.extend(spans);
        };
        let (setting, argument) = value.split_once('=').unwrap_or((value, ""));
        let setting = setting.to_ascii_lowercase();
        match (&**name, &*setting) {
            _ if *is_ambiguous => self.own = Signs::BOTH,
            ("allow", "") => switch_off(Vec::new()),
            ("allow", _) => switch_off(vec![Span::All]),
            ("skipafter", _) => switch_off(vec![Span::Until(value.clone())]),
            ("skip", _) => switch_off(vec![Span::Next(value.parse().unwrap_or(usize::MAX))]),
            ("ctl", "ruleengine") if argument.eq_ignore_ascii_case("on") => {
                (self.turns_engine_on, self.own) = (true, Signs::BOTH)
            }
            ("ctl", "ruleengine") => (self.is_exception, self.turns_engine_off) = (true, true),
            ("ctl", "auditengine") if !argument.eq_ignore_ascii_case("on") => switch_off(Vec::new()),
            ("ctl", "auditengine" | "auditlogparts" | "debugloglevel") => {}
            ("ctl", _) if setting.starts_with("ruleremove") => {
                let picked = if setting.contains("target") {
                    argument.split(';').next().unwrap_or_default()
                } else {
                    argument
                };
                switch_off(Selector::all(&setting, &[picked]).into_iter().map(Span::Picked).collect());
                self.removes_targets |= setting.contains("target");
            }
            ("setvar", _) => self.add_write(value, links),
            ("capture", _) => self.traces.extend((0..10).map(Variable::capture)),
            ("severity", _) => self.traces.push(Variable::whole(SEVERITY)),
            (name, _)
                if name.is_empty()
                    || NOTES.contains(&name)
                    || is_in(LOCAL, name)
                    || (DISRUPTIVE.contains(&name) && name != "proxy") => {}
            _ => self.own = Signs::BOTH,
        }
        if name != "setvar" && !NOTES.contains(&&**name) {
            Variable::in_macros(value).for_each(|variable| self.read(variable, Signs::BOTH, links));
        }
    }

    fn add_write(&mut self, text: &str, links: &[Link]) {
        let (target, value) = text.split_once('=').unwrap_or((text, ""));
        let Some(variable) = Variable::new(target) else { return self.own = Signs::BOTH };
        let (step, value) = match value.split_at_checked(1) {
            _ if target.starts_with('!') => (None, value),
            Some(("+", amount)) => (Some(Signs::MORE), amount),
            Some(("-", amount)) => (Some(Signs::LESS), amount),
            _ => (None, value),
        };
        let sources: Vec<Variable> = Variable::in_macros(value).collect();
        let is_one_macro = value
            .strip_prefix("%{")
            .and_then(|rest| rest.strip_suffix('}'))
            .is_some_and(|name| !name.contains(['{', '}']));
        let is_of_match = |source: &Variable| {
            source.group().is_some() || source.collection == MATCHED || source.collection == RULE
        };
        // Whatever goes into a variable's name, or comes from a match, can push the variable either way.
        for variable in
            Variable::in_macros(target).chain(sources.iter().filter(|source| is_of_match(source)).cloned())
        {
            self.read(variable, Signs::BOTH, links);
        }
        let amount = match (value.parse::<u32>(), &sources[..]) {
            (Ok(0..=GREATEST_AMOUNT), _) => Amount::Number,
            // A variable that is added to itself soon wraps round.
            (_, [source]) if is_one_macro && !is_of_match(source) && !source.may_be(&variable) => {
                Amount::Of(source.clone())
            }
            _ => Amount::Other(sources.into_iter().filter(|source| !is_of_match(source)).collect()),
        };
        // Only a score rises with the rule's matches. Any other value may be read outside this set, in any way.
        if step.is_none() || target.contains("%{") || matches!(amount, Amount::Other(_)) {
            self.own = Signs::BOTH;
        }
        self.writes.push(Write { variable, step, amount });
    }

    /// A match's text comes from the `earlier` links of the same chain if they surely set it, and else from other rules.
    fn read(&mut self, variable: Variable, signs: Signs, earlier: &[Link]) {
        let captures = |link: &Link| link.value("capture").is_some();
        let reads_match = variable.collection == MATCHED;
        let reads_capture = (0..10).any(|group| variable.may_be(&Variable::capture(group)));
        for (link, is_used) in earlier.iter().zip(&mut self.is_text_used) {
            *is_used |= reads_match || (reads_capture && captures(link));
        }
        let sets = |link: &Link| match (link.operator(), variable.group()) {
            (None, _) => false,
            (Some(_), None) => reads_match,
            (Some(operator), Some(group)) => {
                let has_group = if operator.is_regex() {
                    always_captures(&operator.argument, group)
                } else {
                    group == 0 && operator.name.starts_with("pm")
                };
                captures(link) && !operator.is_negated && has_group
            }
        };
        self.reads_itself |= variable.collection == RULE;
        if !earlier.iter().any(sets) && !self.reads.contains(&(variable.clone(), signs)) {
            self.reads.push((variable, signs));
        }
    }
}

/// Whether the test holds for a higher score if it holds for a lower one. A score that was never set fails it.
fn is_threshold(operator: &Operator) -> bool {
    let least = match &*operator.name {
        "ge" if !operator.is_negated => 1,
        "gt" if !operator.is_negated => 0,
        _ => return false,
    };
    operator.argument.starts_with("%{")
        || operator.argument.trim().parse::<i64>().is_ok_and(|bound| bound >= least)
}
