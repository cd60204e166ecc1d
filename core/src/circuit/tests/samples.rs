//! A valid step of each rule, in its proof.

use std::sync::LazyLock;

use super::{CALCULI, Case};
use crate::calculus::Calculus::Paper;
use crate::calculus::{Calculus, Inference, Row, Tag, TermId};
use crate::protocol::Version;
use crate::tables::{Premise, StepId};

/// Small pairs whose proofs use, between them, every rule that a generator does.
const PAIRS: [(&str, &str); 14] = [
    ("a", "a"),
    ("(a*a)*", "a*"),
    ("a|b*", "b*b*|a"),
    ("(a*b)*a*", "(a|b)*"),
    ("(a|b)*", "(a*b*)*"),
    ("(ab)*a", "a(ba)*"),
    ("(a?b?|)*", "(b|a)*|"),
    (r"[^\s\S]|b[^\s\S]", r"a[^\s\S]"),
    (r"[^\s\S]", r"a[^\s\S]|b[^\s\S]"),
    ("(aa)*|a(aa)*", "(ab|b|aa|a)*[^\\s\\S]|a*"),
    ("(a|ab)(b|)|b", "b|a(|b|bb)"),
    ("(a|b)*ab?", "(b|a)*(ab|a)"),
    ("[ab]{0,3}ab", "([ab]?){3}ab"),
    ("(ab|b)*(a|)", "(b|ab)*a?|b*b"),
];

/// The same for proofs by inclusion.
const INCLUSIONS: [(&str, &str); 5] = [
    ("ab|ac|aa", "a(a|b|c)"),
    ("a*a", "aa*"),
    ("[ab]c", "ac|bc"),
    ("a{0,4}b", "a{0,2}a{0,2}b"),
    ("a(b|c)|b|ca", "c(a|a)|ab|b|ac"),
];

/// A valid proof with steps of the paper's rules that its generator has no use for.
fn with_unused_rules() -> Case {
    let mut case = Case::open("a|a", "a", Paper);
    let (p, q) = case.proof.problem.goal();
    let Premise::Step(goal) = case.proof.steps.last().unwrap().premises[1] else { panic!() };
    let (assumed, equal) = (StepId(0).into(), goal.into());
    let flipped = case.add_step(Inference::Symm, &[equal], Row::new(Tag::Equal, q, p)).into();
    case.add_step(Inference::PredCongLEqual, &[equal, equal], Row::new(Tag::Equal, q, q));
    case.add_step(Inference::PredCongREqual, &[equal, flipped], Row::new(Tag::Equal, p, p));
    case.add_step(Inference::PredCongLUnequal, &[assumed, equal], Row::new(Tag::Unequal, q, q));
    case.add_step(Inference::PredCongRUnequal, &[assumed, flipped], Row::new(Tag::Unequal, p, p));
    let followed = case.add_term(Row::new(Tag::Concat, p, TermId::BLANK));
    case.add_step(Inference::ConcatBlankR, &[], Row::new(Tag::Equal, followed, p));
    for (rule, tag) in [(Inference::DeriveEmpty, Tag::Derive), (Inference::EpsilonEmpty, Tag::Epsilon)] {
        let term = case.add_term(Row::new(tag, TermId::EMPTY, TermId::EMPTY));
        case.add_step(rule, &[], Row::new(Tag::Equal, term, TermId::EMPTY));
    }
    case
}

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let generated = CALCULI.map(|calculus| PAIRS.map(|(left, right)| Case::open(left, right, calculus)));
    let included = INCLUSIONS.map(|(left, right)| Case::by_inclusion(left, right));
    let mut cases: Vec<Case> =
        generated.into_iter().flatten().chain(included).chain([with_unused_rules()]).collect();
    for case in &mut cases {
        case.add_step(Inference::Pad, &[], Row::default());
        case.proof.check().unwrap();
    }
    let is_used =
        |rule: &Inference| cases.iter().flat_map(|case| &case.proof.steps).any(|step| step.rule == *rule);
    assert_eq!(Inference::ALL.iter().find(|rule| !is_used(rule)), None);
    cases.sort_by_key(|case| case.proof.step_count());
    cases
});

/// The steps of this rule in the proofs that `version` can check, from the smallest up.
pub fn uses(version: Version, calculus: Calculus, rule: Inference) -> impl Iterator<Item = (Case, StepId)> {
    let fits = move |case: &&Case| {
        case.proof.calculus == calculus && case.proof.steps.iter().all(|step| step.rule.since() <= version)
    };
    CASES.iter().filter(fits).flat_map(move |case| {
        let steps = (0..).zip(&case.proof.steps).filter(move |(_, step)| step.rule == rule);
        steps.map(move |(id, _)| (case.under(version), StepId(id)))
    })
}

pub fn sample(version: Version, calculus: Calculus, rule: Inference) -> (Case, StepId) {
    uses(version, calculus, rule).next().unwrap()
}

pub fn body_rules(version: Version) -> impl Iterator<Item = (Calculus, Inference)> {
    CALCULI.into_iter().flat_map(move |calculus| calculus.rules_in(version).map(move |rule| (calculus, rule)))
}
