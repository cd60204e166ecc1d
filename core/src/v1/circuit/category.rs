//! Merges the checking instructions of several rules into one that hides which of them applies.
//!
//! A step commits one selector bit for each rule, exactly one of them set. A constraint that several rules
//! share is checked once, switched on by the sum of their selectors; sums cost no commitment.

use std::sync::OnceLock;

use super::Sizes;
use crate::calculus::{
    Calculus, Constraint, Edition, Field, Inference, Instruction, Multiplex, Operand, Place, Source, Spot,
    Tag,
};
use crate::tables::{MAX_READS, MAX_WALKS};

/// A set of the category's rules. It names the bit that says whether a step's rule is one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RuleSet(u16);

impl RuleSet {
    /// More than any category needs.
    pub const CAPACITY: usize = 1 << 10;
    const NONE: Self = Self(Self::CAPACITY as u16 - 1);

    /// The set of the category's rule i alone is at position i.
    pub fn position(self) -> usize {
        // The remainder changes nothing, and spares the inner loop its bounds checks.
        usize::from(self.0) % Self::CAPACITY
    }
}

/// A number that a step's constraints can compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Operand(Operand),
    /// The id of the step that concluded a read's row.
    Id(usize),
    /// The conclusion's bits that neither letter uses.
    Spare,
}

impl Value {
    const PER_PLACE: usize = Field::ALL.len();
    const ROWS_END: usize = (1 + MAX_READS + MAX_WALKS) * Self::PER_PLACE;
    const COUNT: usize = Self::ROWS_END + MAX_READS + 6;

    pub const fn of(spot: Spot) -> Self {
        Self::Operand(Operand::Spot(spot))
    }

    /// A distinct position, which fits in a byte. The only numbers that rules name are 0 and 1.
    pub fn position(self) -> usize {
        match self {
            Self::Operand(Operand::Spot((place, field))) => {
                place_position(place) * Self::PER_PLACE + field as usize
            }
            Self::Id(slot) => Self::ROWS_END + slot,
            Self::Spare => Self::COUNT - 6,
            Self::Operand(Operand::LetterCount) => Self::COUNT - 5,
            Self::Operand(Operand::GoalLeft) => Self::COUNT - 4,
            Self::Operand(Operand::GoalRight) => Self::COUNT - 3,
            Self::Operand(Operand::Number(number)) => Self::COUNT - 2 + number as usize,
        }
    }
}

pub fn place_position(place: Place) -> usize {
    match place {
        Place::Conclusion => 0,
        Place::Read(slot) => 1 + slot,
        Place::Walk(slot) => 1 + MAX_READS + slot,
    }
}

/// For each bit of a row's tag, the rules under which it is set.
pub type TagBits = [RuleSet; Tag::BITS];

pub struct ReadSlot {
    pub tag: TagBits,
    /// Whether any rule reads a step's conclusion here. If none does, the id is zero and is not committed.
    pub has_id: bool,
    pub must_be_earlier: Option<RuleSet>,
    pub must_cover: Option<RuleSet>,
}

pub struct WalkSlot {
    pub chain: RuleSet,
    pub prefix: RuleSet,
}

/// Two values, by [`Value::position`], that are equal under some rules.
pub struct Link {
    pub rules: RuleSet,
    pub positions: [u8; 2],
}

pub struct Category {
    /// Names this category's links among the circuit's checks.
    pub name: &'static str,
    pub rules: Vec<Inference>,
    /// In order: the first set's bit is the sum of the other two's.
    pub sums: Vec<[RuleSet; 3]>,
    pub conclusion: TagBits,
    pub reads: Vec<ReadSlot>,
    pub walks: Vec<WalkSlot>,
    pub links: Vec<Link>,
    /// Under these rules the first letter follows the second.
    pub successors: Vec<(RuleSet, Spot, Spot)>,
}

const ZERO: Value = Value::Operand(Operand::Number(0));

struct Sets<'a> {
    rules: &'a [Inference],
    /// The members of each set so far, as a mask of positions in `rules`.
    masks: Vec<u128>,
    sums: Vec<[RuleSet; 3]>,
}

impl<'a> Sets<'a> {
    fn new(rules: &'a [Inference]) -> Self {
        Self { rules, masks: (0..rules.len()).map(|at| 1 << at).collect(), sums: Vec::new() }
    }

    fn of(&mut self, applies: impl Fn(&'static Instruction) -> bool) -> RuleSet {
        self.build(
            self.rules.iter().rev().fold(0, |mask, rule| mask << 1 | u128::from(applies(rule.instruction()))),
        )
    }

    /// Starts from the nearest set so far, so that a step makes few additions.
    fn build(&mut self, mask: u128) -> RuleSet {
        let nearest = (0..)
            .map(RuleSet)
            .zip(self.masks.iter().copied())
            .min_by_key(|(_, known)| (known ^ mask).count_ones());
        let Some((nearest, known)) = nearest.filter(|_| mask != 0) else { return RuleSet::NONE };
        if known == mask {
            return nearest;
        }
        let rest = self.build(known ^ mask);
        let set = RuleSet(self.masks.len() as u16);
        assert!(set.0 < RuleSet::NONE.0, "the rules need more sets than a step has room for");
        self.masks.push(mask);
        self.sums.push([set, nearest, rest]);
        set
    }

    fn if_any(&mut self, applies: impl Fn(&'static Instruction) -> bool) -> Option<RuleSet> {
        self.rules.iter().any(|rule| applies(rule.instruction())).then(|| self.of(applies))
    }

    fn tag(&mut self, tag: impl Fn(&Instruction) -> Tag) -> TagBits {
        std::array::from_fn(|bit| self.of(|rule| tag(rule) as u8 >> bit & 1 == 1))
    }
}

fn source(rule: &Instruction, slot: usize) -> Option<Source> {
    rule.reads.get(slot).map(|read| read.source)
}

fn cites_a_step(rule: &Instruction, slot: usize) -> bool {
    matches!(source(rule, slot), Some(Source::Premise(_) | Source::LaterPremise(_)))
}

/// Every equality that `rule` needs, in a category with these slots.
fn equalities(rule: &Instruction, calculus: Calculus, reads: &[ReadSlot], walks: usize) -> Vec<[Value; 2]> {
    let has_letters = !rule.constraints.contains(&Constraint::Unused(Field::Lo));
    let own = rule.constraints.iter().filter_map(|constraint| match (*constraint, calculus) {
        (Constraint::Equal(spot, operand), _) => Some([Value::of(spot), Value::Operand(operand)]),
        (Constraint::Unused(Field::Hi), _) | (Constraint::Unused(Field::Lo), Calculus::Graph) => None,
        (Constraint::Unused(Field::X), Calculus::Graph) if has_letters => Some([Value::Spare, ZERO]),
        (Constraint::Unused(field), _) => Some([Value::of((Place::Conclusion, field)), ZERO]),
        (Constraint::Follows(..) | Constraint::Covers(_), _) => None,
    });
    let not_steps =
        (0..reads.len()).filter(|&slot| reads[slot].has_id && !cites_a_step(rule, slot)).map(Value::Id);
    let idle_walks = (rule.walks.len()..walks)
        .flat_map(|slot| [Field::X, Field::A, Field::B].map(|field| Value::of((Place::Walk(slot), field))));
    own.chain(not_steps.chain(idle_walks).map(|value| [value, ZERO])).collect()
}

fn distinct<T: PartialEq>(items: impl Iterator<Item = T>) -> Vec<T> {
    items.fold(Vec::new(), |mut seen, item| {
        if !seen.contains(&item) {
            seen.push(item);
        }
        seen
    })
}

impl Category {
    fn new(name: &'static str, rules: Vec<Inference>, calculus: Calculus) -> Self {
        let instructions = || rules.iter().map(|rule| rule.instruction());
        let most = |count: fn(&Instruction) -> usize| instructions().map(count).max().unwrap_or(0);
        let mut sets = Sets::new(&rules);
        let conclusion = sets.tag(|rule| rule.conclusion);
        let reads = (0..most(|rule| rule.reads.len())).map(|slot| ReadSlot {
            tag: sets.tag(|rule| rule.reads.get(slot).map_or(Tag::Inert, |read| read.tag)),
            has_id: instructions().any(|rule| cites_a_step(rule, slot)),
            must_be_earlier: sets.if_any(|rule| matches!(source(rule, slot), Some(Source::Premise(_)))),
            must_cover: sets.if_any(|rule| rule.constraints.contains(&Constraint::Covers(slot))),
        });
        let reads: Vec<ReadSlot> = reads.collect();
        let walks = (0..most(|rule| rule.walks.len())).map(|slot| WalkSlot {
            chain: sets.of(|rule| rule.walks.get(slot) == Some(&Tag::Chain)),
            prefix: sets.of(|rule| rule.walks.get(slot) == Some(&Tag::Prefix)),
        });
        let walks: Vec<WalkSlot> = walks.collect();

        let needs = |rule| equalities(rule, calculus, &reads, walks.len());
        let links = distinct(instructions().flat_map(needs)).into_iter().map(|pair| Link {
            rules: sets.of(|rule| needs(rule).contains(&pair)),
            positions: pair.map(|value| value.position() as u8),
        });
        let links = links.collect();
        let successors = distinct(instructions().flat_map(|rule| &rule.constraints)).into_iter().filter_map(
            |constraint| {
                let Constraint::Follows(next, before) = *constraint else { return None };
                Some((sets.of(|rule| rule.constraints.contains(constraint)), next, before))
            },
        );
        let successors = successors.collect();
        let sums = sets.sums;
        Self { name, rules, sums, conclusion, reads, walks, links, successors }
    }

    /// The categories in checking order, each with its number of steps. Assume and the contradiction occur once.
    pub fn schedule(sizes: &Sizes) -> impl Iterator<Item = (&'static Self, u32)> {
        static COMPILED: [[OnceLock<Vec<Category>>; 3]; 2] = [const { [const { OnceLock::new() }; 3] }; 2];
        let (calculus, multiplex): (Calculus, Multiplex) = (sizes.calculus, sizes.multiplex);
        let categories = COMPILED[calculus as usize][multiplex as usize].get_or_init(|| {
            let name = match calculus {
                Calculus::Graph => "a step fits its graph rule",
                Calculus::Paper => "a step fits its rule of the paper",
            };
            let padded =
                |rules: Vec<Inference>| Self::new(name, [rules, vec![Inference::Pad]].concat(), calculus);
            let first =
                Self::new("the first step assumes the statement false", vec![Inference::Assume], calculus);
            let last = Self::new("the last step is a contradiction", vec![calculus.last_rule()], calculus);
            [first]
                .into_iter()
                .chain(calculus.categories_of(Edition::First, multiplex).into_iter().map(padded))
                .chain([last])
                .collect()
        });
        categories.iter().zip([1].into_iter().chain(sizes.steps.iter().copied()).chain([1]))
    }
}
