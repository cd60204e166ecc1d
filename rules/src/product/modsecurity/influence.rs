//! Which way each ModSecurity rule pushes the verdict: by itself, through the scores that it adds to, and through the
//! rules that it switches off. The signs are passed round until none changes.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::chain::Chain;
use super::directives::Directives;
use super::effects::{Amount, Effects, Span, Write};
use super::names::{Key, Variable};
use crate::product::signs::Signs;

/// Each round follows one more step from a variable to the next. In a set with longer paths, no rule has a direction.
const MAX_ROUNDS: usize = 32;

/// Some signs for each variable, which can be asked about any variable that may be the same one.
#[derive(Default, PartialEq)]
pub struct ByVariable {
    exact: BTreeMap<Variable, Signs>,
    vague: BTreeMap<Variable, Signs>,
}

impl ByVariable {
    pub fn add(&mut self, variable: &Variable, signs: Signs) {
        let map = if matches!(variable.key, Key::Exact(_)) { &mut self.exact } else { &mut self.vague };
        *map.entry(variable.clone()).or_default() |= signs;
    }

    /// `None` if nothing is known of it.
    pub fn get(&self, variable: &Variable) -> Option<Signs> {
        let is_exact = matches!(variable.key, Key::Exact(_));
        let others = self.vague.iter().chain((!is_exact).then_some(&self.exact).into_iter().flatten());
        let alike = others.filter(|(other, _)| other.may_be(variable)).map(|(_, signs)| signs);
        alike.chain(self.exact.get(variable)).copied().reduce(|all, signs| all | signs)
    }
}

/// For each phase, how many of the first n rules that may run in it have each sign.
struct Counts([Vec<[u32; 2]>; 6]);

impl Counts {
    /// Phase 0 stands for every phase.
    fn new(chains: &[Chain], signs: &[Signs]) -> Self {
        Self(std::array::from_fn(|phase| {
            let counts = chains.iter().zip(signs).scan([0; 2], |counts, (chain, signs)| {
                if phase == 0 || chain.phase().is_none_or(|own| own == phase) {
                    *counts = [counts[0] + u32::from(signs.more), counts[1] + u32::from(signs.less)];
                }
                Some(*counts)
            });
            [[0; 2]].into_iter().chain(counts).collect()
        }))
    }

    fn within(&self, phase: Option<usize>, rules: Range<usize>) -> Signs {
        let [first, last] = [rules.start, rules.end].map(|index| self.0[phase.unwrap_or(0)][index]);
        Signs { more: last[0] > first[0], less: last[1] > first[1] }
    }
}

pub struct Influence {
    /// By rule.
    pub signs: Vec<Signs>,
    /// By rule: whether another rule uses the text that it matches.
    pub is_text_used: Vec<bool>,
}

fn writes(effects: &[Effects]) -> impl Iterator<Item = &Write> + Clone {
    effects.iter().flat_map(|effects| &effects.writes)
}

/// The variables whose value may be below zero. One that the set never writes is taken to be a score from elsewhere.
fn negative_variables(effects: &[Effects]) -> Option<ByVariable> {
    let mut negative = ByVariable::default();
    for _ in 0..MAX_ROUNDS {
        let may_fall = |write: &&Write| match &write.amount {
            _ if write.step == Some(Signs::LESS) => true,
            Amount::Number => false,
            Amount::Of(source) => negative.get(source).is_some(),
            Amount::Other(_) => true,
        };
        let mut next = ByVariable::default();
        writes(effects).filter(may_fall).for_each(|write| next.add(&write.variable, Signs::LESS));
        if next == negative {
            return Some(negative);
        }
        negative = next;
    }
    None
}

pub fn influence(chains: &[Chain], effects: &[Effects], directives: &Directives) -> Influence {
    let unknown =
        || Influence { signs: vec![Signs::BOTH; chains.len()], is_text_used: vec![true; chains.len()] };
    settled(chains, effects, directives).unwrap_or_else(unknown)
}

fn settled(chains: &[Chain], effects: &[Effects], directives: &Directives) -> Option<Influence> {
    let negative = negative_variables(effects)?;
    let mut open = ByVariable::default();
    effects
        .iter()
        .flat_map(|effects| &effects.open_thresholds)
        .for_each(|variable| open.add(variable, Signs::MORE));
    let can_gain_by_fewer_targets: Vec<bool> = effects
        .iter()
        .map(|effects| effects.counts_targets || effects.is_text_used.contains(&true))
        .collect();
    let engine_returns = effects.iter().any(|effects| effects.turns_engine_on);
    let markers: BTreeSet<(&str, usize)> =
        directives.markers.iter().map(|(name, place)| (&**name, *place)).collect();
    let own = |effects: &Effects| {
        if effects.turns_engine_off && engine_returns { Signs::BOTH } else { effects.own }
    };
    let mut signs: Vec<Signs> = effects.iter().map(own).collect();
    // Which way a higher value of each variable pushes the verdict. Every variable that is read has an entry.
    let mut values = ByVariable::default();
    for _ in 0..MAX_ROUNDS {
        let counts = Counts::new(chains, &signs);
        // A score that nothing here reads is there for a threshold elsewhere.
        let value_of = |values: &ByVariable, variable| values.get(variable).unwrap_or(Signs::MORE);
        let mut next_values = ByVariable::default();
        for (effects, &signs) in effects.iter().zip(&signs) {
            effects.reads.iter().for_each(|(variable, push)| next_values.add(variable, push.through(signs)));
        }
        let is_first_round = values == ByVariable::default();
        for Write { variable, step, amount } in writes(effects) {
            let (sources, push) = match amount {
                Amount::Number => continue,
                Amount::Of(source) => (std::slice::from_ref(source), step.unwrap_or(Signs::MORE)),
                Amount::Other(sources) => (&sources[..], Signs::BOTH),
            };
            let target = if is_first_round { Signs::NONE } else { value_of(&values, variable) };
            sources.iter().for_each(|source| next_values.add(source, push.through(target)));
        }
        let pushed = |(index, (effects, &known)): (usize, (&Effects, &Signs))| {
            let by_score = |Write { variable, step, amount }: &_| {
                let size = match amount {
                    Amount::Number => Signs::MORE,
                    Amount::Of(source) if negative.get(source).is_none() => Signs::MORE,
                    _ => Signs::BOTH,
                };
                // Even a subtraction sets the variable.
                (step.unwrap_or(Signs::BOTH).through(size) | open.get(variable).unwrap_or_default())
                    .through(next_values.get(variable).unwrap_or(Signs::MORE))
            };
            let (phase, later) = (chains[index].phase(), index + 1..chains.len());
            let all_others = || counts.within(None, 0..index) | counts.within(None, later.clone());
            let switched_off = |span: &Span| match span {
                // Without a later marker, ModSecurity 3 goes on skipping in the next phase.
                Span::Until(name) => match markers.range((&**name, later.start)..).next() {
                    Some((found, place)) if found == name => counts.within(phase, later.start..*place),
                    _ => all_others(),
                },
                Span::Next(_) => counts.within(phase, later.clone()),
                Span::All => all_others(),
                Span::Picked(selector) => {
                    let others = (0..)
                        .zip(chains)
                        .filter(|(other, chain)| *other != index && selector.may_pick(chain));
                    let is_reshaped =
                        |other: usize| effects.removes_targets && can_gain_by_fewer_targets[other];
                    others
                        .map(|(other, _)| if is_reshaped(other) { Signs::BOTH } else { signs[other] })
                        .collect()
                }
            };
            let by_traces = Signs::BOTH.through(traces(effects, &next_values));
            known
                | by_traces
                | effects.writes.iter().map(by_score).collect()
                | !effects.spans.iter().map(switched_off).collect::<Signs>()
        };
        let next: Vec<Signs> = effects.iter().zip(&signs).enumerate().map(pushed).collect();
        let is_settled = next == signs && next_values == values;
        (signs, values) = (next, next_values);
        if is_settled {
            let is_text_used =
                effects.iter().map(|effects| traces(effects, &values) != Signs::NONE).collect();
            return Some(Influence { signs, is_text_used });
        }
    }
    None
}

fn traces(effects: &Effects, values: &ByVariable) -> Signs {
    effects.traces.iter().filter_map(|variable| values.get(variable)).collect()
}

/// For each rule: whether it reads what a rule of free order writes, so that their order matters.
pub fn depend_on_order(effects: &[Effects]) -> Vec<bool> {
    let mut written = ByVariable::default();
    let scores = writes(effects).filter(|write| write.step.is_some()).map(|write| &write.variable);
    scores
        .chain(effects.iter().flat_map(|effects| &effects.traces))
        .for_each(|variable| written.add(variable, Signs::NONE));
    let depends = |effects: &Effects| {
        let sources = effects
            .writes
            .iter()
            .filter_map(|write| if let Amount::Of(source) = &write.amount { Some(source) } else { None });
        effects
            .reads
            .iter()
            .map(|(variable, _)| variable)
            .chain(sources)
            .any(|variable| written.get(variable).is_some())
    };
    effects.iter().map(depends).collect()
}
