//! Each rule in turn: the circuit enforces exactly what the rule's declaration says.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::{Attempt, Case, FACTS, Sizes};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{
    Calculus, Constraint, Field, Inference, Letter, Multiplex, Operand, Place, Row, Source, Spot, Tag, TermId,
};
use crate::tables::{Premise, StepId, StepRows};
use crate::version::Version;
use crate::zk::backend::Check;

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
    let generated =
        [Graph, Paper].map(|calculus| PAIRS.map(|(left, right)| Case::open(left, right, calculus)));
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

/// The steps of this rule, from the smallest proofs up.
fn uses(calculus: Calculus, rule: Inference) -> impl Iterator<Item = (&'static Case, StepId)> {
    CASES.iter().filter(move |case| case.proof.calculus == calculus).flat_map(move |case| {
        (0..)
            .zip(&case.proof.steps)
            .filter(move |(_, step)| step.rule == rule)
            .map(move |(id, _)| (case, StepId(id)))
    })
}

fn sample(calculus: Calculus, rule: Inference) -> (&'static Case, StepId) {
    uses(calculus, rule).next().unwrap()
}

fn body_rules() -> impl Iterator<Item = (Calculus, Inference)> {
    [Graph, Paper]
        .into_iter()
        .flat_map(|calculus| calculus.rules_in(Version::NEWEST).map(move |rule| (calculus, rule)))
}

#[test]
fn a_forged_conclusion_of_each_rule_is_rejected_in_each_mode() {
    let modes = [Multiplex::Full, Multiplex::Grouped, Multiplex::None];
    for (turn, (calculus, rule)) in body_rules().enumerate() {
        let (honest, id) = sample(calculus, rule);
        for (mode, multiplex) in modes.into_iter().enumerate() {
            let mut case = Case { multiplex, ..honest.clone() };
            let copy = case.repeat_step(id);
            assert_eq!(case.attempt().failures(), BTreeSet::new(), "{rule:?}");
            let conclusion = &mut case.proof.formulas[copy.index()];
            let answer = if matches!(conclusion.tag, Tag::Union | Tag::Concat) { Field::X } else { Field::B };
            conclusion[answer] ^= 1;
            assert!(case.proof.check().is_err(), "{rule:?}");
            let attempt = case.attempt();
            assert_ne!(attempt.failures(), BTreeSet::new(), "{rule:?}");
            if turn % modes.len() == mode || super::is_thorough() {
                assert!(!attempt.is_accepted(), "{rule:?}");
            }
        }
    }
}

/// For each rule and each premise that is a step: a valid step that cites a later copy of that premise.
pub fn forward_citations() -> impl Iterator<Item = (Case, Source, u32)> {
    body_rules().flat_map(|(calculus, rule)| {
        (0..).zip(&rule.instruction().reads).filter_map(move |(slot, read)| {
            let (Source::Premise(number) | Source::LaterPremise(number)) = read.source else { return None };
            let (honest, id, cited) = uses(calculus, rule).find_map(|(case, id)| {
                match case.proof.steps[id.index()].premises[number] {
                    Premise::Step(cited) if cited != StepId(0) => Some((case, id, cited)),
                    _ => None,
                }
            })?;
            let mut case = honest.clone();
            let (copy, later) = (case.repeat_step(id), case.repeat_step(cited));
            case.proof.steps[copy.index()].premises[number] = later.into();
            Some((case, read.source, slot))
        })
    })
}

/// Protocol 1 has no selector for such a step, so the prover can only pass it off as one of another rule.
#[test]
fn a_rule_of_protocol_2_is_rejected_in_protocol_1() {
    for rule in Graph.rules_in(Version::V2).filter(|rule| rule.since() == Version::V2) {
        let (honest, id) = sample(Graph, rule);
        let mut case = Case { version: Version::V1, ..honest.clone() };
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

#[test]
fn only_the_permitted_premise_may_be_a_later_step() {
    let mut permitted = 0;
    for (case, source, slot) in forward_citations() {
        let attempt = case.attempt();
        if let Source::LaterPremise(_) = source {
            assert!(case.proof.check().is_ok() && attempt.is_accepted());
            permitted += 1;
        } else {
            assert!(case.proof.check().is_err());
            assert_eq!(
                attempt.failures(),
                BTreeSet::from([Check::new("a premise is an earlier step").at(slot)])
            );
            assert!(!attempt.is_accepted());
        }
    }
    assert_eq!(permitted, 2, "AgreeFirst and AgreeNext");
}

/// One step of a proof between its first and last, each with the rows that the prover chooses to present.
#[derive(Clone)]
struct Excerpt {
    case: &'static Case,
    steps: [(Inference, StepRows); 3],
    /// Which of the three is under test.
    turn: usize,
    walks: Vec<(Row, Vec<(Row, Row)>)>,
}

impl Excerpt {
    fn new((case, id): (&'static Case, StepId)) -> Self {
        let (proof, last) = (&case.proof, case.next_step());
        let turn = usize::from(id != StepId(0)) + usize::from(id == last);
        let mut steps = [StepId(0), if turn == 1 { id } else { StepId(1) }, last]
            .map(|id| (proof.steps[id.index()].rule, proof.rows_of(id, Letter(case.sizes().letters - 1))));
        for entry in steps.iter_mut().flat_map(|(_, rows)| &mut rows.reads) {
            entry.step = entry.step.and(Some(StepId(0)));
        }
        Self { case, steps, turn, walks: Vec::new() }
    }

    fn rule(&self) -> Inference {
        self.steps[self.turn].0
    }

    fn rows(&mut self) -> &mut StepRows {
        &mut self.steps[self.turn].1
    }

    fn cell(&mut self, (place, field): Spot) -> &mut u32 {
        match place {
            Place::Conclusion => &mut self.rows().conclusion[field],
            Place::Read(slot) => &mut self.rows().reads[slot].row[field],
            Place::Walk(slot) => &mut self.rows().walks[slot][field],
        }
    }

    /// Changes a variable wherever the rule has it.
    fn assign(&mut self, spot: Spot, value: u32) {
        let instruction = self.rule().instruction();
        let first = instruction.binding(spot).unwrap_or(Operand::Spot(spot));
        for constraint in &instruction.constraints {
            match *constraint {
                Constraint::Equal(bound, Operand::Spot(other)) if Operand::Spot(other) == first => {
                    (*self.cell(bound), *self.cell(other)) = (value, value);
                }
                _ => {}
            }
        }
    }

    fn attempt(&self) -> Attempt {
        self.case.attempt_with(Sizes { steps: vec![1], ..self.case.sizes() }, &[], |witness| {
            witness.lies = super::Lies { steps: self.steps.into(), walks: self.walks.clone() };
        })
    }

    /// The checks that fail, given a memory that holds whatever is asked of it.
    fn failures(&self) -> BTreeSet<Check> {
        self.attempt().failures().into_iter().filter(|check| check.name != FACTS).collect()
    }
}

/// Every field that a rule's constraints mention, and that the calculus's rows have room for.
fn constrained_spots(calculus: Calculus, rule: Inference) -> Vec<Spot> {
    let spots = rule.instruction().constraints.iter().flat_map(|constraint| match (*constraint, calculus) {
        (Constraint::Equal(spot, _) | Constraint::Follows(spot, _), _) => vec![spot],
        (Constraint::Covers(slot), _) => vec![(Place::Read(slot), Field::Lo), (Place::Read(slot), Field::Hi)],
        (Constraint::Unused(Field::Hi), _) | (Constraint::Unused(Field::Lo), Graph) => vec![],
        (Constraint::Unused(field), _) => vec![(Place::Conclusion, field)],
    });
    spots.collect()
}

/// Breaks each constraint of each rule, and returns the checks that were alone in catching one.
pub fn break_each_constraint() -> BTreeSet<Check> {
    let frame = [Graph, Paper].into_iter().flat_map(|calculus| {
        [Inference::Assume, Inference::Pad, calculus.contradiction().into()].map(|rule| (calculus, rule))
    });
    let mut alone = BTreeSet::new();
    for (calculus, rule) in body_rules().chain(frame) {
        let honest = Excerpt::new(sample(calculus, rule));
        assert_eq!(honest.failures(), BTreeSet::new(), "{rule:?}");
        let instruction = rule.instruction();
        let mut lies = Vec::new();
        for spot in constrained_spots(calculus, rule) {
            // In a row with letters, only the high bits of x are its own.
            let flips: &[u32] = if matches!(spot.1, Field::Lo | Field::Hi) { &[1, 2, 3] } else { &[1 << 7] };
            for flip in flips {
                let mut lie = honest.clone();
                *lie.cell(spot) ^= flip;
                let rows = *lie.rows();
                let is_valid = instruction
                    .constraints
                    .iter()
                    .all(|&constraint| lie.case.proof.satisfies(constraint, &rows));
                lies.push((lie, is_valid));
            }
        }
        if honest.turn == 1 {
            lies.extend(fill_idle_slots(&honest).map(|lie| (lie, false)));
        }
        for (lie, is_valid) in lies {
            let failures: Vec<Check> =
                lie.failures().into_iter().filter(|check| !check.name.starts_with("a walk")).collect();
            assert_eq!(failures.is_empty(), is_valid, "{rule:?}: {failures:?}");
            alone.extend(<[Check; 1]>::try_from(failures).ok().map(|[check]| check));
        }
    }
    alone
}

/// Puts data where the rule has none: a step's id on a row that it looks up, or a walk that it does not take.
fn fill_idle_slots(honest: &Excerpt) -> impl Iterator<Item = Excerpt> {
    let instruction = honest.rule().instruction();
    let (premise_slots, walk_slots) = if honest.case.proof.calculus == Graph { (4, 0) } else { (2, 2) };
    let cites = |slot: usize| {
        instruction
            .reads
            .get(slot)
            .is_some_and(|read| !matches!(read.source, Source::Pointer | Source::Table))
    };
    let ids = (0..premise_slots).filter(move |&slot| !cites(slot)).map(|slot| {
        let mut lie = honest.clone();
        lie.rows().reads[slot].step = Some(StepId(0));
        lie
    });
    let idle = (instruction.walks.len()..walk_slots)
        .flat_map(|slot| [Field::X, Field::A, Field::B].map(|field| (Place::Walk(slot), field)));
    ids.chain(idle.map(|spot| {
        let mut lie = honest.clone();
        *lie.cell(spot) = 1;
        lie
    }))
}

/// Lies about each end of each kind of walk, and returns the check that alone caught each.
pub fn break_each_walk() -> BTreeSet<Check> {
    let mut alone = BTreeSet::new();
    for (lane, rule, onward) in
        [(0, Inference::SyncCycle, Field::X), (1, Inference::CoinductionNext, Field::A)]
    {
        let rows_of = |excerpt: &Excerpt| excerpt.case.proof.walk(excerpt.steps[1].1.walks[0]);
        let honest = uses(Paper, rule).map(Excerpt::new).find(|excerpt| rows_of(excerpt).len() >= 2).unwrap();
        let (walk, rows) = (honest.steps[1].1.walks[0], rows_of(&honest));
        let lies = [
            (Field::X, walk[Field::X] ^ 1, rows.len(), Check::new("a walk follows its string")),
            (
                Field::A,
                walk[Field::A] ^ 1,
                rows.len(),
                Check::new("a walk's second row follows on from the last").at(lane),
            ),
            (
                Field::B,
                walk[Field::B] ^ 1,
                rows.len(),
                Check::new("a walk arrives where it is said to").at(lane),
            ),
            (Field::B, rows[0].1[onward], 1, Check::new("a walk ends where its string does").at(lane)),
        ];
        for (field, value, turns, check) in lies {
            let mut lie = honest.clone();
            lie.assign((Place::Walk(0), field), value);
            let claimed = lie.rows().walks;
            let second = honest.case.proof.walk(honest.steps[1].1.walks[1]);
            lie.walks = vec![(claimed[0], rows[..turns].to_vec()), (claimed[1], second)];
            assert_eq!(lie.failures(), BTreeSet::from([check]));
            alone.insert(check);
        }
    }
    alone
}
