//! Whatever step the checker accepts, true premises give a true conclusion.

use crepe_core::calculus::{Field, Inference, Row, Tag, TermId};

use crate::instance::{Instance, Judgement, given};
use crate::rounds;
use crate::world::{Sort, World};

const DRAWS_IN_A_WORLD: usize = 40;
const NEAR_MISSES: usize = 4;

/// Assume is the one rule whose conclusion is meant to be false.
fn inference_rules() -> impl Iterator<Item = Inference> {
    Inference::ALL.iter().copied().filter(|&rule| rule != Inference::Assume)
}

#[derive(Clone, Copy, Default)]
struct Tally {
    accepted: usize,
    with_true_premises: usize,
    /// Unsound near misses, each of which a weaker checker would have let through.
    unsound_refused: usize,
}

impl Tally {
    fn record(&mut self, instance: &Instance, world: &mut World) {
        let (accepted, judgement) = (instance.is_accepted(world), instance.judge(world));
        assert!(!accepted || judgement != Judgement::Unsound, "unsound: {}", instance.describe(world));
        self.accepted += usize::from(accepted);
        self.with_true_premises += usize::from(accepted && judgement == Judgement::Sound);
        self.unsound_refused += usize::from(judgement == Judgement::Unsound);
    }
}

#[test]
fn every_rule_preserves_truth() {
    let worlds = rounds(12);
    let mut tallies = vec![Tally::default(); Inference::ALL.len()];
    for seed in 0..worlds {
        for rule in inference_rules() {
            let mut world = World::new((seed * Inference::ALL.len() + rule as usize) as u64);
            for _ in 0..DRAWS_IN_A_WORLD {
                let instance = Instance::draw(&mut world, rule, None);
                tallies[rule as usize].record(&instance, &mut world);
                for _ in 0..NEAR_MISSES {
                    tallies[rule as usize].record(&instance.near_miss(&mut world), &mut world);
                }
            }
        }
    }
    let draws = worlds * DRAWS_IN_A_WORLD;
    for rule in inference_rules() {
        let tally = tallies[rule as usize];
        // The premises of a contradiction are never all true.
        let is_contradiction = rule.instruction().conclusion == Tag::Bottom;
        let telling = if is_contradiction { tally.accepted } else { tally.with_true_premises };
        assert!(telling >= draws / 20, "{rule:?}: only {telling} of {draws} steps put it to the test");
        assert!(
            tally.unsound_refused >= draws / 50,
            "{rule:?}: {} unsound near misses",
            tally.unsound_refused
        );
    }
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
    println!(
        "{} rules, {} steps: {} accepted, {} of them with true premises; {} unsound ones refused",
        inference_rules().count(),
        inference_rules().count() * draws * (1 + NEAR_MISSES),
        total(|tally| tally.accepted),
        total(|tally| tally.with_true_premises),
        total(|tally| tally.unsound_refused),
    );
}

/// Whether the model refutes one of the steps that `draw` makes.
fn is_refuted(draw: &dyn Fn(&mut World) -> Option<Instance>) -> bool {
    (0..100).map(World::new).any(|mut world| {
        (0..DRAWS_IN_A_WORLD)
            .any(|_| draw(&mut world).is_some_and(|step| step.judge(&mut world) == Judgement::Unsound))
    })
}

#[test]
fn every_rule_without_one_of_its_premises_is_refuted() {
    for rule in inference_rules() {
        for number in 0..given(rule).len() {
            let without = |world: &mut World| {
                let mut step =
                    Some(Instance::draw(world, rule, Some(number))).filter(|step| step.is_accepted(world))?;
                step.premises[number] = Row::default();
                Some(step)
            };
            assert!(is_refuted(&without), "{rule:?} does not need premise {number}");
        }
    }
}

#[test]
fn no_other_bisim_or_agree_premise_may_be_a_later_step() {
    let mut premises = 0;
    for rule in inference_rules().filter(|&rule| rule != Inference::ContraBisim) {
        for (number, (slot, later)) in given(rule).into_iter().enumerate() {
            if !later && matches!(rule.instruction().reads[slot].tag, Tag::Bisim | Tag::Agree) {
                let circular = |world: &mut World| {
                    let mut step =
                        Some(Instance::draw(world, rule, None)).filter(|step| step.is_accepted(world))?;
                    step.later[number] = true;
                    Some(step)
                };
                assert!(is_refuted(&circular), "{rule:?}, premise {number}");
                premises += 1;
            }
        }
    }
    assert!(premises > 0);
}

/// Both are true of equal languages, so only the graded meaning tells that a cycle could abuse them.
#[test]
fn bisim_gives_neither_an_equality_nor_a_bisim_of_derivatives() {
    for under_derivative in [false, true] {
        assert!(is_refuted(&|world| {
            let [p, q] = [(); 2].map(|()| world.draw(Sort::Term));
            let conclusion = if under_derivative {
                Row::new(Tag::Bisim, TermId(world.derive(0, p)), TermId(world.derive(0, q)))
            } else {
                Row::new(Tag::Equal, TermId(p), TermId(q))
            };
            let premises = vec![Row::new(Tag::Bisim, TermId(p), TermId(q))];
            Some(Instance { rule: Inference::Pad, premises, later: vec![false], conclusion })
        }));
    }
}

#[test]
fn assume_concludes_only_that_the_goal_is_false() {
    let mut world = World::new(0);
    let assumption = Instance::draw(&mut world, Inference::Assume, None);
    let (left, right) = world.proof.problem.goal();
    assert!(
        assumption.conclusion == Row::new(Tag::Unequal, left, right) && assumption.is_accepted(&mut world)
    );
    for _ in 0..200 {
        assert!(!assumption.near_miss(&mut world).is_accepted(&mut world));
    }
}

/// In the circuit some fields share their bits, so a stray one would change another.
#[test]
fn no_rule_concludes_a_row_with_a_stray_field() {
    let mut world = World::new(1);
    for &rule in Inference::ALL {
        let mut draws = std::iter::repeat_with(|| {
            Some(Instance::draw(&mut world, rule, None)).filter(|step| step.is_accepted(&mut world))
        });
        let step = draws.by_ref().take(1000).flatten().next().unwrap();
        let meant = crate::world::sorts(step.conclusion.tag);
        // Only an inclusion gives the `x` of a Bisim row a meaning.
        let is_bisim = rule.declaration().conclusion.starts_with("Bisim");
        let is_stray =
            |field: &Field| meant.iter().all(|(other, _)| other != field) || is_bisim && *field == Field::X;
        for field in Field::ALL.into_iter().filter(is_stray) {
            let stray = Instance { conclusion: step.conclusion.with(field, 1), ..step.clone() };
            assert!(!stray.is_accepted(&mut world), "{rule:?}, {field:?}");
        }
    }
}
