//! Each rule of the graph calculus in turn, within a whole proof.

use super::*;
use crate::air::Role;
use crate::calculus::{Field, Place, Source};
use crate::circuit::tests::rules::forward_citations;
use crate::circuit::tests::samples::sample;
use crate::protocol::Version;
use crate::succinct::checks::PREMISE_EARLIER;
use crate::succinct::{EDITION, buses};

/// A row holds only its rule's variables. So where a forged field repeats one or is a constant, the row concludes
/// something else than the forgery. Whatever it concludes, the tables may pass only if the plaintext checker does.
#[test]
fn a_forged_conclusion_of_each_rule_is_rejected_or_is_not_concluded() {
    let mut rejected = 0;
    for rule in Graph.rules_of(EDITION) {
        let (honest, id) = sample(Version::V2, Graph, rule);
        let tag = rule.instruction().conclusion;
        let answer = if matches!(tag, Tag::Union | Tag::Concat) { Field::X } else { Field::B };
        let variables = rule.variables().iter().filter(|spot| spot.0 == Place::Conclusion);
        for field in variables.map(|spot| spot.1).chain([answer]).collect::<BTreeSet<_>>() {
            let mut case = honest.clone();
            let copy = case.repeat_step(id).index();
            let value = &mut case.proof.formulas[copy][field];
            *value = value.checked_sub(1).unwrap_or(1);
            let sheet = Sheet::of(&[&case.proof]);
            if sheet.failures().is_empty() {
                let offered = &sheet.tuples(0, copy, buses::FACTS, Role::Offer)[0];
                assert_eq!(offered[1], tag as u32, "{rule:?}");
                case.proof.formulas[copy].fields.copy_from_slice(&offered[2..7]);
                assert_eq!(case.proof.check(), Ok(()), "{rule:?} {field:?}");
            } else {
                assert!(case.proof.check().is_err(), "{rule:?} {field:?}");
                rejected += 1;
            }
        }
    }
    assert!(rejected > 80, "{rejected}");
}

#[test]
fn only_the_permitted_premise_may_be_a_later_step() {
    let (mut permitted, mut refused) = (0, 0);
    for (case, source, slot) in
        forward_citations(Version::V2).filter(|(case, ..)| case.proof.calculus == Graph)
    {
        let is_permitted = matches!(source, Source::LaterPremise(_));
        let failures = (!is_permitted).then_some(PREMISE_EARLIER.at(slot)).into_iter().collect();
        assert_eq!(Sheet::of(&[&case.proof]).failures(), failures);
        *if is_permitted { &mut permitted } else { &mut refused } += 1;
    }
    assert!(refused > 50, "{refused}");
    assert_eq!(permitted, 2, "AgreeFirst and AgreeNext");
}

#[test]
fn only_the_graph_rules_have_a_selector() {
    let frame = [Inference::Assume, Inference::ContraBisim];
    let selected = LAYOUT.steps.choices.iter().map(|choice| choice.rule);
    assert!(selected.eq(Graph.rules_of(EDITION).chain(frame)));
}
