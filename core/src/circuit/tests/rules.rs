//! Each rule in turn, within a whole proof.

use std::collections::BTreeSet;

use super::committed::derivation;
use super::samples::{body_rules, sample, uses};
use super::{Case, MODES, is_thorough, versions};
use crate::calculus::Calculus::Graph;
use crate::calculus::{Field, Inference, Multiplex, Place, Source, Tag};
use crate::circuit::checks::PREMISE_EARLIER;
use crate::protocol::Version;
use crate::tables::{Premise, Step, StepId};

/// Protocol 2 commits only variables. So where the forged field repeats one or is a constant, it commits a true step.
fn rejects_a_forged_conclusion_of_each_rule_in_each_mode(version: Version) {
    for (turn, (calculus, rule)) in body_rules(version).enumerate() {
        let (honest, id) = sample(version, calculus, rule);
        let tag = rule.instruction().conclusion;
        let answer = if matches!(tag, Tag::Union | Tag::Concat) { Field::X } else { Field::B };
        for (mode, multiplex) in MODES.into_iter().enumerate() {
            let mut case = Case { multiplex, ..honest.clone() };
            let copy = case.repeat_step(id);
            assert_eq!(case.attempt().failures(), BTreeSet::new(), "{rule:?}");
            case.proof.formulas[copy.index()][answer] ^= 1;
            assert!(case.proof.check().is_err(), "{rule:?}");
            let attempt = case.attempt();
            if version > Version::V1 && attempt.failures().is_empty() {
                assert_eq!(derivation(&case, |_, _| ()).check(), Ok(()), "{rule:?}");
                continue;
            }
            assert_ne!(attempt.failures(), BTreeSet::new(), "{rule:?}");
            if turn % MODES.len() == mode || is_thorough() {
                assert!(!attempt.is_accepted(), "{rule:?}");
            }
        }
    }
}

#[test]
fn protocol_1_rejects_a_forged_conclusion_of_each_rule_in_each_mode() {
    rejects_a_forged_conclusion_of_each_rule_in_each_mode(Version::V1);
}

#[test]
fn protocol_2_rejects_a_forged_conclusion_of_each_rule_in_each_mode() {
    rejects_a_forged_conclusion_of_each_rule_in_each_mode(Version::V2);
}

/// The registers that hold a conclusion's variables are all that a prover of protocol 2 can forge it with.
#[test]
fn a_changed_variable_of_each_conclusion_passes_only_if_the_step_is_still_true() {
    let mut rejected = 0;
    for (turn, (calculus, rule)) in body_rules(Version::V2).enumerate() {
        let (honest, id) = sample(Version::V2, calculus, rule);
        for (count, &(_, field)) in
            rule.variables().iter().filter(|spot| spot.0 == Place::Conclusion).enumerate()
        {
            let mut case = Case { multiplex: MODES[(turn + count) % MODES.len()], ..honest.clone() };
            let copy = case.repeat_step(id);
            let value = &mut case.proof.formulas[copy.index()][field];
            *value = value.checked_sub(1).unwrap_or(1);
            if case.attempt().failures().is_empty() {
                assert_eq!(derivation(&case, |_, _| ()).check(), Ok(()), "{rule:?} {field:?}");
            } else {
                assert!(case.proof.check().is_err(), "{rule:?} {field:?}");
                rejected += 1;
            }
        }
    }
    assert!(rejected > 100, "{rejected}");
}

/// Protocol 1 has no selector for such a step, so the prover can only pass it off as one of another rule.
#[test]
fn a_rule_of_protocol_2_is_rejected_in_protocol_1() {
    for rule in Graph.rules_in(Version::V2).filter(|rule| rule.since() == Version::V2) {
        let (honest, id) = sample(Version::V2, Graph, rule);
        let mut case = honest.under(Version::V1);
        assert!(!case.attempt().is_accepted(), "{rule:?}");
        let steps = &mut case.proof.steps;
        steps
            .iter_mut()
            .filter(|step| step.rule.since() == Version::V2)
            .for_each(|step| step.rule = Inference::Pad);
        steps[id.index()].rule = Inference::BisimRefl;
        assert_ne!(case.attempt().failures(), BTreeSet::new(), "{rule:?}");
    }
}

/// Puts a copy of step `id` first, after copies of all that it rests on but its premise `number`, which it cites
/// in its old place. Also says whether that premise's row is to be found only there.
fn moved_ahead_of_its_premise(mut case: Case, id: StepId, number: usize) -> Option<(Case, bool)> {
    let proof = &mut case.proof;
    let cited = match proof.steps[id.index()].premises[number] {
        Premise::Step(cited) if cited != StepId(0) => proof.formulas[cited.index()],
        _ => return None,
    };
    let is_copied = |step: StepId, at: usize, premise: StepId| {
        (StepId(1)..step).contains(&premise) && (step, at) != (id, number)
    };
    let mut copied = BTreeSet::from([id]);
    for step in (1..=id.0).rev().map(StepId) {
        for (at, &premise) in proof.steps[step.index()].cited().iter().enumerate() {
            match premise {
                Premise::Step(premise) if copied.contains(&step) && is_copied(step, at, premise) => {
                    copied.insert(premise)
                }
                _ => false,
            };
        }
    }
    let renumbered = |step: usize, is_copy: bool| {
        let Step { rule, mut premises } = proof.steps[step];
        for (at, premise) in premises.iter_mut().enumerate() {
            match premise {
                Premise::Step(cited) if is_copy && is_copied(StepId(step as u32), at, *cited) => {
                    cited.0 = copied.range(..=*cited).count() as u32
                }
                Premise::Step(cited) if cited.0 > 0 => cited.0 += copied.len() as u32,
                _ => {}
            }
        }
        (Step { rule, premises }, proof.formulas[step])
    };
    let copies = copied.iter().map(|step| renumbered(step.index(), true));
    let originals = (1..proof.steps.len()).map(|step| renumbered(step, false));
    let (steps, formulas): (Vec<_>, Vec<_>) =
        [renumbered(0, false)].into_iter().chain(copies).chain(originals).unzip();
    let is_only_later = !formulas[..=copied.len()].contains(&cited) && !proof.terms.contains(&cited);
    (proof.steps, proof.formulas) = (steps, formulas);
    Some((case, is_only_later))
}

/// For each rule and each premise that is a step: a valid step that comes before that premise.
pub fn forward_citations(version: Version) -> impl Iterator<Item = (Case, Source, u32)> {
    body_rules(version).flat_map(move |(calculus, rule)| {
        (0..).zip(&rule.instruction().reads).filter_map(move |(slot, read)| {
            let (Source::Premise(number) | Source::LaterPremise(number)) = read.source else { return None };
            let mut moved = uses(version, calculus, rule)
                .filter_map(|(case, id)| moved_ahead_of_its_premise(case, id, number));
            // Protocol 2 does not look at where a step says that its premise is.
            let (case, _) = moved.find(|&(_, is_only_later)| is_only_later || version == Version::V1)?;
            Some((case, read.source, slot))
        })
    })
}

#[test]
fn only_the_permitted_premise_may_be_a_later_step() {
    for version in versions() {
        let (mut permitted, mut refused) = (0, 0);
        for (case, source, slot) in forward_citations(version) {
            let is_permitted = matches!(source, Source::LaterPremise(_));
            let failures: BTreeSet<_> =
                (!is_permitted).then_some(PREMISE_EARLIER.at(slot)).into_iter().collect();
            assert_eq!(case.proof.check().is_ok(), is_permitted);
            let attempts = [Multiplex::Full, Multiplex::Grouped]
                .map(|multiplex| Case { multiplex, ..case.clone() }.attempt());
            attempts.iter().for_each(|attempt| assert_eq!(attempt.failures(), failures));
            assert_eq!(attempts[refused % 2].is_accepted(), is_permitted);
            *if is_permitted { &mut permitted } else { &mut refused } += 1;
        }
        println!("protocol {version}: {refused} premises may not come later");
        assert!(refused > 80);
        assert_eq!(permitted, 2, "AgreeFirst and AgreeNext");
    }
}
