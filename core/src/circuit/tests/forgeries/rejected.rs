//! Forgeries that are not tied to one labelled check, and the honest proofs that are nearest to them.

use super::*;
use crate::owner::{PrepareError, arrange_in};
use crate::pattern::ReadOptions;
use crate::protocol::{Input, Submission};

#[track_caller]
fn assert_rejected(forgery: impl Forgery) {
    for version in versions() {
        forgery.in_protocol(version).assert_rejected();
    }
    forgery.in_succinct_tables().assert_rejected(None);
}

#[test]
fn a_chain_of_letters_that_stops_short() {
    CALCULI.into_iter().for_each(|calculus| assert_rejected(tables(stopping_short(calculus))));
}

#[test]
fn a_chain_of_letters_that_skips_one() {
    for (calculus, next) in
        [(Graph, Inference::AgreeNext), (Paper, Inference::MatchNext), (Paper, Inference::CoinductionNext)]
    {
        assert_rejected(changed(Case::open("(ab|ba|cc)*", "(cc|ab|ba)*(ab)*", calculus), |case| {
            let chain_slot = if next == Inference::AgreeNext { 3 } else { 0 };
            let steps = &mut case.proof.steps;
            let before = |at: usize| match steps[at].premises[chain_slot] {
                crate::tables::Premise::Step(step) if steps[at].rule == next => Some(step.index()),
                _ => None,
            };
            let (last, middle) = (0..steps.len())
                .find_map(|at| Some((at, before(at).filter(|&at| before(at).is_some())?)))
                .unwrap();
            steps[last].premises[chain_slot] = steps[middle].premises[chain_slot];
            // Protocol 2 would find the skipped step by its content.
            (steps[middle].rule, case.proof.formulas[middle]) = (Inference::Pad, Row::default());
        }));
    }
}

#[test]
fn an_assumption_about_other_terms() {
    for calculus in CALCULI {
        assert_rejected(false_claim(calculus, |case, a, _| {
            case.proof.formulas[0] = Row::new(Tag::Unequal, a, a);
            let (rule, tag) = if calculus == Graph {
                (Inference::BisimRefl, Tag::Bisim)
            } else {
                (Inference::Refl, Tag::Equal)
            };
            case.add_step(rule, &[], Row::new(tag, a, a))
        }));
    }
}

#[test]
fn an_honest_prover_notices_that_its_tape_is_false() {
    for version in versions() {
        assert!(Case::open("a", "a", Graph).in_protocol(version).0.satisfies_circuit());
        assert!(!hiding_z(Graph).in_protocol(version).0.satisfies_circuit());
    }
}

#[test]
fn a_member_may_name_its_last_class_and_not_the_next() {
    for (text, unused) in [("a", 1), ("abc", 3), ("abcde", 5), ("abcdefg", 7)] {
        let honest = claimed(Claim::Member, text, ".*");
        let row = EncodedNode { kind: NodeKind::Class, a: unused, b: 0 };
        let forged = changed(honest.clone(), |case| case.restate(|problem| problem.left.rows[28] = row));
        for version in versions() {
            assert_eq!(honest.in_protocol(version).failures(), [].into(), "{text}");
            assert_eq!(forged.in_protocol(version).sole_failure(), Some(MEMBER_CLASS_LIVE.at(1)), "{text}");
        }
        forged.in_succinct_tables().assert_rejected(None);
    }
}

/// A run hides only a tape that is true.
#[test]
fn tables_that_the_circuit_rejects_are_never_prepared() {
    let public = |text: &str| Input::Public { pattern: text.into(), options: ReadOptions::default() };
    for version in versions() {
        let arranged = |right, case: Case| {
            let submission = Submission::new(Claim::Equal, public("a"), public(right));
            arrange_in(version, &submission, &case.proof, &Limits::default()).map(drop)
        };
        assert_eq!(arranged("a", Case::open("a", "a", Graph)), Ok(()));
        assert_eq!(arranged("b", unproved(Graph)), Err(PrepareError::Invalid));
    }
}

#[test]
fn both_checkers_let_a_run_go_on_over_spare_letters() {
    let mut case = Case::open("ab", "ab", Graph);
    let atom = case.add_term(Row::new(Tag::Concat, TermId(2), BLANK));
    case.add_step(
        Inference::DerOutside,
        &[],
        Row::new(Tag::Derivative, atom, EMPTY).over(Letter(1), Letter(3)),
    );
    assert_eq!(case.proof.check(), Ok(()));
    assert!(versions().all(|version| case.in_protocol(version).is_accepted()));
}

#[test]
fn a_second_assumption() {
    assert_rejected(false_claim(Paper, |case, a, _| {
        let assumed = case.add_step(Inference::Assume, &[], Row::new(Tag::Unequal, a, a));
        case.proof.steps.last_mut().unwrap().premises[0] = assumed.into();
        case.add_step(Inference::Refl, &[], Row::new(Tag::Equal, a, a))
    }));
}

#[test]
fn padding_in_place_of_the_contradiction() {
    assert_rejected(false_claim(Graph, |case, _, _| {
        case.proof.steps[1].rule = Inference::Pad;
        case.proof.formulas[1] = Row::default();
        StepId(0)
    }));
}

#[test]
fn padding_that_concludes_something() {
    assert_rejected(false_claim(Graph, |case, a, b| {
        case.add_step(Inference::Pad, &[], Row::new(Tag::Bisim, a, b))
    }));
}

#[test]
fn a_pointer_past_the_term_table() {
    assert_rejected(changed(Case::open("a", "a", Paper), |case| {
        case.add_step(Inference::UnionSelf, &[], Row::new(Tag::Equal, TermId(255), BLANK));
    }));
}

#[test]
fn a_congruence_that_changes_the_function_or_its_letter() {
    let derive = |letter| Row::new(Tag::Derive, BLANK, EMPTY).at_letter(Letter(letter));
    for (rule, other) in
        [(Inference::FunCong1Derive, derive(1)), (Inference::FunCong1Star, Row::new(Tag::Star, BLANK, EMPTY))]
    {
        assert_rejected(changed(Case::open("ab", "ab", Paper), |case| {
            let (left, right) = (case.add_term(derive(0)), case.add_term(other));
            let same = case.add_step(Inference::Refl, &[], Row::new(Tag::Equal, BLANK, BLANK));
            case.add_step(rule, &[same.into()], Row::new(Tag::Equal, left, right));
        }));
    }
}

#[test]
fn a_substitution_that_changes_the_predicate_or_its_string() {
    for conclusion in [Row::new(Tag::Sync, BLANK, BLANK), Row::new(Tag::Equal, BLANK, BLANK)] {
        assert_rejected(changed(Case::open("ab", "ab", Paper), |case| {
            equal_sync(case, Letter(0), Letter(0), (BLANK, BLANK));
            let sync = StepId(case.next_step().0 - 1);
            let same = case.add_step(Inference::Refl, &[], Row::new(Tag::Equal, BLANK, BLANK));
            let used = case.add_step(Inference::PredCongLSync, &[sync.into(), same.into()], conclusion);
            case.add_step(Inference::Symm, &[used.into()], conclusion);
        }));
    }
}

#[test]
fn a_chain_through_a_node_that_is_no_derivative() {
    assert_rejected(changed(Case::open("ab", "ab", Paper), |case| {
        equal_sync(case, Letter(0), Letter(0), (BLANK, BLANK));
        case.proof.terms.last_mut().unwrap().tag = Tag::Star;
    }));
}

#[test]
fn a_string_longer_than_the_announced_length() {
    let case = Case::open("(aa)*", "(aa)*(aa)*", Paper);
    assert_eq!(case.proof.longest_string(), 2);
    let attempt = |version, string_length| {
        let case = case.under(version);
        case.attempt_with(crate::circuit::Sizes { string_length, ..case.sizes() }, &[], |_| ())
    };
    assert!(versions().all(|version| attempt(version, 2).is_accepted()));
    assert_rejected((case.in_succinct_tables(), |version| attempt(version, 1)));
}

#[test]
fn a_member_that_is_a_pattern() {
    for left in ["a*", "a|b", "a?"] {
        assert_rejected(tables(claimed(Claim::Member, left, ".*")));
    }
}

#[test]
fn a_rule_of_another_category() {
    let honest = Case::open("a|a", "a", Paper);
    assert_rejected((honest.in_succinct_tables(), |version| {
        let case = Case { version, multiplex: Multiplex::None, ..honest.clone() };
        case.attempt_with(case.sizes(), &[], |witness| {
            let mut real = (1..witness.turns.len() - 1).filter(|&at| witness.turns[at].step.is_some());
            let (first, last) = (real.next().unwrap(), real.next_back().unwrap());
            witness.turns.swap(first, last);
        })
    }));
}

#[test]
fn a_table_cell_read_with_the_wrong_answer() {
    assert_rejected(changed(Case::open("a", "a", Graph), |case| {
        let atom = case.add_term(Row::new(Tag::Concat, case.proof.problem.goal().0, BLANK));
        case.add_step(Inference::DerOutside, &[], Row::new(Tag::Derivative, atom, EMPTY).with(Field::Hi, 1));
    }));
}

/// Protocol 2 lets steps share an id, but then neither comes before the other.
#[test]
fn two_steps_with_one_id_that_cite_each_other() {
    let case = Case { multiplex: Multiplex::Grouped, ..each_others_reason() };
    let attempt = case.attempt_with(case.sizes(), &[], |witness| {
        witness.turns.iter_mut().filter(|turn| turn.id == 3).for_each(|turn| turn.id = 2);
    });
    // Their idle slots fail too, since they read one row at one time.
    assert!(attempt.failures().contains(&PREMISE_EARLIER.at(0)) && !attempt.is_accepted());
    case.in_succinct_tables().assert_rejected(None);
}
