//! Random steps of any rule, built from its checking instruction and biased towards true premises.

use crepe_core::calculus::{
    Constraint, Field, Inference, Instruction, Operand, Place, Row, Source, Spot, Tag, TermId,
};
use crepe_core::tables::{Premise, Step, StepId};
use rand::prelude::*;
use rustc_hash::FxHashMap;

use crate::world::{EVERY_LENGTH, Grade, Sort, World, sorts};

const GRADES: [Grade; 6] = [0, 1, 2, 3, 4, EVERY_LENGTH];
const TRIES_FOR_A_TRUE_PREMISE: usize = 12;

#[derive(Clone)]
pub struct Instance {
    pub rule: Inference,
    pub premises: Vec<Row>,
    /// For each premise, whether it may be a later step, and so is known only one grade lower.
    pub later: Vec<bool>,
    pub conclusion: Row,
}

/// What the model makes of a step.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Judgement {
    Vacuous,
    Sound,
    Unsound,
}

/// The slot of each premise that a step names, and whether it may be a later step.
pub fn given(rule: Inference) -> Vec<(usize, bool)> {
    let slots = rule.instruction().reads.iter().enumerate();
    let named = slots.filter(|(_, read)| matches!(read.source, Source::Premise(_) | Source::LaterPremise(_)));
    named.map(|(slot, read)| (slot, matches!(read.source, Source::LaterPremise(_)))).collect()
}

impl Instance {
    /// No effort is made for the premise numbered `neglected`.
    pub fn draw(world: &mut World, rule: Inference, neglected: Option<usize>) -> Self {
        let grade = *GRADES[1..].choose(&mut world.rng).unwrap();
        let mut builder = Builder { world, instruction: rule.instruction(), chosen: FxHashMap::default() };
        let (slots, later): (Vec<usize>, Vec<bool>) = given(rule).into_iter().unzip();
        let mut wanted: Vec<usize> = (0..slots.len())
            .filter(|&number| Some(number) != neglected)
            .map(|number| slots[number])
            .collect();
        // A premise is easiest to make true before the others have fixed its variables.
        if builder.world.rng.random_ratio(1, 3) {
            wanted.reverse();
        }
        for slot in wanted {
            builder.satisfy(Place::Read(slot), grade);
        }
        let premises = slots.iter().map(|&slot| builder.row(Place::Read(slot))).collect();
        Self { rule, premises, later, conclusion: builder.row(Place::Conclusion) }
    }

    /// The same step with one field, or the tag, of one of its rows changed.
    pub fn near_miss(&self, world: &mut World) -> Self {
        let mut changed = self.clone();
        let at = world.rng.random_range(0..=self.premises.len());
        let row = changed.premises.get_mut(at).unwrap_or(&mut changed.conclusion);
        match sorts(row.tag).choose(&mut world.rng) {
            Some(&(field, sort)) if world.rng.random_ratio(9, 10) => {
                let before = row[field];
                while row[field] == before {
                    row[field] = world.draw(sort);
                }
            }
            _ => {
                let others =
                    [Tag::Bottom, Tag::Equal, Tag::Unequal, Tag::Bisim, Tag::SameStar, Tag::Nullable];
                row.tag = others.into_iter().filter(|&tag| tag != row.tag).choose(&mut world.rng).unwrap();
            }
        }
        changed
    }

    /// A premise that is a term's own row is cited as that row half of the time, and otherwise as a step.
    pub fn is_accepted(&self, world: &mut World) -> bool {
        let cite = |(number, row): (u32, &Row)| {
            if world.proof.terms.get(row[Field::X] as usize) == Some(row) && world.rng.random() {
                Premise::Term(TermId(row[Field::X]))
            } else {
                Premise::Step(StepId(number))
            }
        };
        let cited: Vec<Premise> = (0..).zip(&self.premises).map(cite).collect();
        world.proof.formulas = [&self.premises[..], &[self.conclusion]].concat();
        world.proof.steps = vec![Step::new(Inference::Pad, &[]); cited.len()];
        world.proof.steps.push(Step::new(self.rule, &cited));
        world.proof.check_step(StepId(cited.len() as u32)).is_ok()
    }

    pub fn judge(&self, world: &mut World) -> Judgement {
        let is_graded = matches!(self.conclusion.tag, Tag::Bisim | Tag::Agree);
        let judge_at = |&grade: &Grade| {
            let mut premises = self.premises.iter().zip(&self.later);
            if !premises.all(|(&row, &later)| world.holds(row, grade.saturating_sub(later.into()))) {
                Judgement::Vacuous
            } else if !world.holds(self.conclusion, grade) {
                Judgement::Unsound
            } else if grade > 1 {
                Judgement::Sound
            } else {
                Judgement::Vacuous
            }
        };
        // Only ⊥ may rest on a Bisim at every grade at once, since nothing is concluded from ⊥.
        let grades =
            if is_graded || self.conclusion.tag != Tag::Bottom && self.cites_graded() { 0.. } else { 5.. };
        GRADES[grades].iter().map(judge_at).max().unwrap()
    }

    fn cites_graded(&self) -> bool {
        self.premises.iter().any(|row| matches!(row.tag, Tag::Bisim | Tag::Agree))
    }

    pub fn describe(&self, world: &World) -> String {
        let lines: Vec<String> = world.proof.listing().map(|line| line.conclusion).collect();
        format!("{}: {}", self.rule.name(), lines.join("  ;  "))
    }
}

/// Whether the row at `place` is written `p ⊆ q`, and so has one term for both `a` and `b`.
fn is_within(instruction: &Instruction, place: Place) -> bool {
    let first = |field| instruction.binding((place, field)).unwrap_or(Operand::Spot((place, field)));
    matches!(place, Place::Read(slot) if instruction.reads[slot].tag == Tag::Bisim)
        && first(Field::A) == first(Field::B)
}

struct Builder<'a> {
    world: &'a mut World,
    instruction: &'static Instruction,
    /// The values of the rule's variables, by the spot where each first stands.
    chosen: FxHashMap<Spot, u32>,
}

impl Builder<'_> {
    fn satisfy(&mut self, place: Place, grade: Grade) {
        let before = self.chosen.clone();
        for _ in 0..TRIES_FOR_A_TRUE_PREMISE {
            self.chosen.clone_from(&before);
            if self.world.rng.random_ratio(2, 3) {
                self.suggest_answer(place);
            }
            let row = self.row(place);
            if self.world.holds(row, grade) {
                return;
            }
        }
    }

    /// If the premise's last term is still a free variable, gives it a value that is likely to fit.
    fn suggest_answer(&mut self, place: Place) {
        let tag = self.tag(place);
        if let Some(Operand::Spot(wide)) =
            self.instruction.binding((place, Field::B)).filter(|_| is_within(self.instruction, place))
        {
            let narrow = self.value((place, Field::X));
            let (other, near) = (self.world.draw(Sort::Term), self.neighbour(narrow));
            let wider = self.world.node(Tag::Union, other, narrow);
            let answer = *[narrow, wider, wider, near].choose(&mut self.world.rng).unwrap();
            self.chosen.entry(wide).or_insert(answer);
            return;
        }
        let Some(&(last, Sort::Term)) = sorts(tag).last() else { return };
        let a = self.value((place, Field::A));
        let answer = match tag {
            Tag::Union | Tag::Concat => {
                let b = self.value((place, Field::B));
                self.world.node(tag, a, b)
            }
            Tag::Nullable => self.world.node(Tag::Epsilon, a, 0),
            Tag::SameStar => self.world.node(Tag::Star, a, 0),
            Tag::Derivative => {
                let letter = self.value((place, Field::Lo));
                self.world.derive(letter, a)
            }
            Tag::Equal => a,
            _ => self.neighbour(a),
        };
        let answer = if self.world.rng.random() { self.world.synonym(answer) } else { answer };
        let spot = match self.instruction.binding((place, last)) {
            Some(Operand::Spot(first)) => first,
            _ => (place, last),
        };
        self.chosen.entry(spot).or_insert(answer);
    }

    /// A term that differs from `term` on longer strings only, if at all.
    fn neighbour(&mut self, term: u32) -> u32 {
        let mut extra = self.world.draw(Sort::Term);
        for _ in 0..self.world.rng.random_range(1..4) {
            let class = self.world.draw(Sort::Class);
            let leaf = self.world.node(Tag::Class, class, 0);
            extra = self.world.node(Tag::Concat, leaf, extra);
        }
        self.world.node(Tag::Union, term, extra)
    }

    fn tag(&self, place: Place) -> Tag {
        match place {
            Place::Conclusion => self.instruction.conclusion,
            Place::Read(slot) => self.instruction.reads[slot].tag,
            Place::Walk(slot) => self.instruction.walks[slot],
        }
    }

    fn row(&mut self, place: Place) -> Row {
        self.row_without(place, None)
    }

    fn row_without(&mut self, place: Place, skipped: Option<Field>) -> Row {
        let mut row = Row { tag: self.tag(place), ..Row::default() };
        for &(field, _) in sorts(row.tag).iter().filter(|(field, _)| Some(*field) != skipped) {
            row[field] = self.value((place, field));
        }
        row
    }

    fn value(&mut self, spot: Spot) -> u32 {
        let proof = &self.world.proof;
        for constraint in &self.instruction.constraints {
            match *constraint {
                Constraint::Equal(bound, operand) if bound == spot => {
                    return match operand {
                        Operand::Spot(first) => self.value(first),
                        Operand::Number(number) => number,
                        Operand::LetterCount => proof.alphabet.letter_count.0,
                        Operand::GoalLeft => proof.problem.goal().0.0,
                        Operand::GoalRight => proof.problem.goal().1.0,
                    };
                }
                Constraint::Follows(next, before) if next == spot => return self.value(before) + 1,
                _ => {}
            }
        }
        if let Some(built) = self.built(spot) {
            return built;
        }
        if !self.chosen.contains_key(&spot) {
            let value = self.free(spot);
            self.chosen.insert(spot, value);
        }
        self.chosen[&spot]
    }

    /// The term or string at `spot`, if the rule says how it is built.
    fn built(&mut self, spot: Spot) -> Option<u32> {
        let (place, result) = self.instruction.implied.iter().find_map(|&place| {
            let result = match self.tag(place) {
                Tag::Table => return None,
                Tag::Chain => Field::B,
                Tag::Prefix => Field::A,
                _ => Field::X,
            };
            (self.instruction.binding((place, result)) == Some(Operand::Spot(spot)))
                .then_some((place, result))
        })?;
        let row = self.row_without(place, Some(result));
        let world = &mut *self.world;
        let letters = world.spelling(row[Field::X]).to_vec();
        Some(match row.tag {
            Tag::Chain => letters.iter().fold(row[Field::A], |term, &letter| world.derive(letter, term)),
            Tag::Prefix => world.string(&[&letters, world.spelling(row[Field::B])].concat()),
            _ => world.add(row),
        })
    }

    fn free(&mut self, (place, field): Spot) -> u32 {
        if let (Place::Read(slot), Field::Lo | Field::Hi) = (place, field)
            && self.instruction.constraints.contains(&Constraint::Covers(slot))
        {
            let (covered, slack) =
                (self.value((Place::Conclusion, field)), self.world.rng.random_ratio(1, 5));
            return if field == Field::Lo {
                covered.saturating_sub(slack.into())
            } else {
                covered + u32::from(slack)
            };
        }
        if self.tag(place) == Tag::Bisim
            && field == Field::X
            && !is_within(self.instruction, place)
            && (place != Place::Conclusion
                || self.instruction.constraints.contains(&Constraint::Unused(field)))
        {
            return TermId::EMPTY.0;
        }
        let (_, sort) = sorts(self.tag(place)).iter().find(|(other, _)| *other == field).unwrap();
        self.world.draw(*sort)
    }
}
