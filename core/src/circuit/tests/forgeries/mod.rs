//! Named forgeries. In each protocol, each passes every check but one, and that check catches it.
//!
//! Each is also written into the tables of a succinct proof, which must reject it, and by the same check if they have it.

mod rejected;

use super::{Attempt, CALCULI, Case, encode, holds, problem, versions};
use crate::calculus::Calculus::{Graph, Paper};
use crate::calculus::{Calculus, Field, Inference, Letter, Multiplex, Row, StringId, Tag, TermId};
use crate::circuit::checks::*;
use crate::generator::{derive_by_inclusion, derive_over};
use crate::limits::{Budget, Limits};
use crate::pattern::CharIndex;
use crate::protocol::Version;
use crate::statement::{Claim, EncodedNode, EncodedRange, NodeKind, Which};
use crate::succinct::tests::Sheet;
use crate::tables::{Alphabet, Column, StepId};
use crate::zk::Check;

const EMPTY: TermId = TermId::EMPTY;
const BLANK: TermId = TermId::BLANK;

/// Tables, or something that makes an attempt of its own.
trait Forgery {
    fn in_protocol(&self, version: Version) -> Attempt;

    fn in_succinct_tables(&self) -> Sheet;
}

impl Forgery for Case {
    fn in_protocol(&self, version: Version) -> Attempt {
        self.under(version).attempt()
    }

    fn in_succinct_tables(&self) -> Sheet {
        Sheet::of(&[&self.proof])
    }
}

/// A lie that no derivation can hold is told to the succinct tables and to the circuit separately.
impl<F: Fn(Version) -> Attempt> Forgery for (Sheet, F) {
    fn in_protocol(&self, version: Version) -> Attempt {
        self.1(version)
    }

    fn in_succinct_tables(&self) -> Sheet {
        self.0.clone()
    }
}

macro_rules! forgeries {
    ($($test:ident: $check:expr, $index:literal => $forge:expr;)*) => {
        pub const CAUGHT_BY: &[Check] = &[$($check.at($index)),*];

        $(#[test]
        fn $test() {
            let forgery = $forge;
            versions().for_each(|version| forgery.in_protocol(version).assert_caught_only_by($check.at($index)));
            forgery.in_succinct_tables().assert_rejected(Some($check.at($index)));
        })*
    };
}

/// Forged tables, which the plaintext checker must refuse too.
fn tables(case: Case) -> Case {
    assert!(case.proof.check().is_err());
    case
}

fn changed(mut case: Case, change: impl FnOnce(&mut Case)) -> Case {
    change(&mut case);
    tables(case)
}

fn claimed(claim: Claim, left: &str, right: &'static str) -> Case {
    Case { public: [None, Some(right)], ..Case::hidden(&problem(claim, left, right), Graph) }
}

/// A true claim whose committed left side has this as row 30, which nothing uses.
fn with_node(claim: Claim, left: &str, kind: NodeKind, a: u32, b: u32) -> Case {
    let row = EncodedNode { kind, a, b };
    changed(claimed(claim, left, "(?:ab)?"), |case| case.restate(|problem| problem.left.rows[28] = row))
}

fn with_ranges(change: impl FnOnce(&mut [EncodedRange])) -> Case {
    let mut problem = problem(Claim::Subset, "[ac]", "(?s).");
    change(&mut problem.left.ranges);
    tables(Case::hidden(&problem, Graph))
}

fn range(class: u32, start: u32, end: u32) -> EncodedRange {
    EncodedRange { live: true, class, start, end }
}

fn with_term(calculus: Calculus, row: impl FnOnce(TermId) -> Row) -> Case {
    changed(Case::open("a", "a", calculus), |case| {
        case.add_term(row(TermId(case.proof.terms.len() as u32)));
    })
}

/// The false claim a = b, with only its first and last step.
pub fn unproved(calculus: Calculus) -> Case {
    let mut case = Case::open("a", "a", calculus);
    case.public[1] = Some("b");
    case.restate(|problem| problem.right = encode("b"));
    let proof = &mut case.proof;
    proof.alphabet = Alphabet::of(&proof.problem, &Budget::new(Limits::default())).unwrap();
    proof.steps.drain(1..proof.steps.len() - 1);
    proof.formulas.drain(1..proof.formulas.len() - 1);
    case
}

/// `derive` supplies the steps that show a = b.
pub fn false_claim(calculus: Calculus, derive: impl FnOnce(&mut Case, TermId, TermId) -> StepId) -> Case {
    changed(unproved(calculus), |case| {
        let (left, right) = case.proof.problem.goal();
        let goal = derive(case, left, right);
        case.conclude(goal);
    })
}

fn each_others_reason() -> Case {
    false_claim(Paper, |case, a, b| {
        let flipped = StepId(case.next_step().0 + 1);
        let goal = case.add_step(Inference::Symm, &[flipped.into()], Row::new(Tag::Equal, a, b));
        case.add_step(Inference::Symm, &[goal.into()], Row::new(Tag::Equal, b, a));
        goal
    })
}

pub fn within(narrow: TermId, wide: TermId) -> Row {
    Row::new(Tag::Bisim, wide, wide).naming(narrow)
}

/// An inclusion shares its tag with a Bisim. The true a ⊆ a|b must not pass for a = a|b, however it is cited.
#[test]
fn an_inclusion_is_no_equivalence() {
    let subset = derive_by_inclusion(&problem(Claim::Subset, "a", "a|b"), &Budget::new(Limits::default()));
    let mut case =
        Case { proof: holds(subset.unwrap()), public: [Some("a"), Some("a|b")], ..unproved(Graph) };
    let (narrow, wide) = (case.proof.problem.root(Which::Left), case.proof.problem.root(Which::Right));
    let premises = [case.proof.problem.goal().0.into(), case.proof.steps.last().unwrap().premises[1]];
    let included = case.add_step(Inference::WithinBisim, &premises, within(narrow, wide));
    assert!(case.attempt().is_accepted());

    case.restate(|problem| problem.claim = Claim::Equal);
    case.proof.formulas[0] = Row::new(Tag::Unequal, narrow, wide);
    let forged = changed(case.clone(), |case| case.conclude(included));
    assert!(!forged.attempt().is_accepted());
    forged.in_succinct_tables().assert_rejected(Some(FACTS));
    for (rule, premises, stray) in [
        (Inference::BisimMutual, [included.into(); 2], EMPTY),
        (Inference::WithinBisim, premises, narrow),
        (Inference::WithinRefl, premises, wide),
    ] {
        let forged = changed(case.clone(), |case| {
            let forged = case.add_step(rule, &premises, Row::new(Tag::Bisim, narrow, wide).naming(stray));
            case.conclude(forged);
        });
        assert!(!forged.attempt().is_accepted(), "{rule:?}");
        forged.in_succinct_tables().assert_rejected(Some(FACTS));
    }
}

#[test]
fn an_inclusion_that_reads_no_letter() {
    let case = false_claim(Graph, |case, a, b| {
        let [left, right] = [a, b].map(|term| {
            case.add_step(Inference::CatBlank, &[], Row::new(Tag::Concat, BLANK, term).naming(term))
        });
        let blank = case.add_step(Inference::WithinRefl, &[], within(BLANK, BLANK));
        let [forth, back] =
            [(left, right, within(a, b)), (right, left, within(b, a))].map(|(narrow, wide, claim)| {
                case.add_step(
                    Inference::WithinConcat,
                    &[narrow, wide, blank, case.next_step()].map(Into::into),
                    claim,
                )
            });
        case.add_step(Inference::BisimMutual, &[forth.into(), back.into()], Row::new(Tag::Bisim, a, b))
    });
    case.attempt().assert_caught_only_by(PREMISE_EARLIER.at(3));
    case.in_succinct_tables().assert_rejected(Some(PREMISE_EARLIER.at(3)));
}

/// Proves a|b = a over an alphabet whose n stops short of b.
fn without_the_last_letter(calculus: Calculus) -> Case {
    let (problem, budget) = (problem(Claim::Equal, "a|b", "a"), Budget::new(Limits::default()));
    let mut alphabet = Alphabet::of(&problem, &budget).unwrap();
    alphabet.letter_count = Letter(1);
    let proof =
        holds(derive_over(&problem, &alphabet, calculus, crate::calculus::Edition::First, &budget).unwrap());
    Case { proof, version: Version::NEWEST, public: [Some("a|b"), Some("a")], multiplex: Multiplex::Full }
}

/// The same proof over the true alphabet, so that its chains of letters end early.
fn stopping_short(calculus: Calculus) -> Case {
    let mut case = without_the_last_letter(calculus);
    case.proof.alphabet.letter_count = Letter(2);
    case
}

fn hiding_z(calculus: Calculus) -> Case {
    changed(Case::hidden(&problem(Claim::Equal, "[a-y]", "[a-y]"), calculus), |case| {
        case.restate(|problem| problem.left = encode("[a-z]"));
    })
}

/// Sync(s, a, b) for the one-letter string s, from δ(c, ε) = δ(c, ε).
fn equal_sync(case: &mut Case, s: Letter, c: Letter, (p, q): (TermId, TermId)) {
    let string = StringId(case.proof.strings.len() as u32);
    case.proof.strings.push(Row { tag: Tag::String, ..Row::default() }.on_string(string).at_letter(s));
    let chain = case.add_term(Row::new(Tag::Derive, BLANK, EMPTY).at_letter(c));
    let same = case.add_step(Inference::Refl, &[], Row::new(Tag::Equal, chain, chain));
    case.add_step(Inference::EqualSync, &[same.into()], Row::new(Tag::Sync, p, q).on_string(string));
}

forgeries! {
    rows_that_are_not_the_committed_ones: COMMITMENT, 0 => {
        let (honest, other) = (claimed(Claim::Equal, "a|a", "a"), claimed(Claim::Equal, "b", "b"));
        let sheet = honest.in_succinct_tables().stating(|all| all[0].left = other.attempt().0.statement.left);
        (sheet, move |version| {
            let mut attempt = honest.under(version).attempt();
            let other = other.attempt().0;
            (attempt.0.statement.left, attempt.0.instance.left) = (other.statement.left, other.instance.left);
            attempt
        })
    };
    a_committed_node_that_is_its_own_child: NODE_CHILD_EARLIER, 0 =>
        with_node(Claim::Subset, "ab", NodeKind::Star, 30, 0);
    a_committed_node_that_is_its_own_second_child: NODE_CHILD_EARLIER, 1 =>
        with_node(Claim::Subset, "ab", NodeKind::Union, 1, 30);
    a_committed_node_that_points_ahead: NODE_CHILD_EARLIER, 1 =>
        with_node(Claim::Subset, "ab", NodeKind::Union, 1, 31);
    a_committed_class_outside_its_side: CLASS_IN_RANGE, 0 =>
        with_node(Claim::Subset, "ab", NodeKind::Class, 4, 0);
    a_committed_star_with_two_children: NODE_HAS_ONE_CHILD, 0 =>
        with_node(Claim::Subset, "ab", NodeKind::Star, 1, 1);
    a_live_range_after_padding: LIVE_FIRST, 0 => with_ranges(|ranges| ranges[3] = range(1, 5, 6));
    a_padding_range_with_data: DEAD_IS_ZERO, 0 => with_ranges(|ranges| ranges[3].start = 5);
    a_reversed_range: RANGE_NOT_EMPTY, 0 => with_ranges(|ranges| ranges[2] = range(1, 6, 5));
    overlapping_ranges: RANGES_SORTED, 0 => with_ranges(|ranges| ranges[0].end = 120);
    a_range_past_the_last_character: BOUNDARIES, 0 =>
        with_ranges(|ranges| ranges[1].end = CharIndex::END.0 + 1);

    a_member_with_a_union: MEMBER_KIND, 0 => with_node(Claim::Member, "ab", NodeKind::Union, 1, 1);
    the_empty_language_as_a_member: MEMBER_NOT_EMPTY, 0 => tables(claimed(Claim::Member, r"[^\s\S]", "a"));
    a_member_that_starts_with_nothing: MEMBER_NOT_EMPTY, 1 => with_node(Claim::Member, "ab", NodeKind::Concat, 0, 1);
    a_member_that_ends_with_nothing: MEMBER_NOT_EMPTY, 2 => with_node(Claim::Member, "ab", NodeKind::Concat, 1, 0);
    a_member_with_a_class_but_no_ranges: MEMBER_CLASS_LIVE, 0 => with_node(Claim::Member, "", NodeKind::Class, 0, 0);
    a_member_with_an_empty_class: MEMBER_CLASS_LIVE, 1 => with_node(Claim::Member, "ab", NodeKind::Class, 2, 0);
    a_member_with_a_class_of_two_ranges: MEMBER_ONE_RANGE, 0 => tables(claimed(Claim::Member, "[ac]", "."));
    a_member_that_is_one_letter_but_two_characters: MEMBER_ONE_CHARACTER, 0 =>
        tables(claimed(Claim::Member, "[ab]", "[ab]"));

    a_split_that_hides_a_character: BOUNDARIES, 0 => hiding_z(Graph);
    a_split_that_hides_a_character_from_the_papers_rules: BOUNDARIES, 0 => hiding_z(Paper);
    intervals_out_of_order: INTERVALS_SORTED, 0 => changed(Case::open("a", "a", Graph), |case| {
        let [_, from, to] = &mut case.proof.alphabet.intervals[..] else { panic!() };
        std::mem::swap(&mut from.start, &mut to.start);
    });
    a_letter_left_out_of_the_alphabet: SPARE_COLUMN_ZERO, 0 => tables(without_the_last_letter(Graph));
    a_derivative_by_a_letter_outside_the_alphabet: SPARE_COLUMN_ZERO, 0 => changed(Case::open("a", "a", Paper), |case| {
        let (mut column, outside) = (Column::empty(8), Letter(2));
        column.toggle(0);
        case.proof.alphabet.columns.extend([Column::empty(8), column]);
        let derivative = case.add_term(Row::new(Tag::Derive, case.proof.problem.goal().0, EMPTY).at_letter(outside));
        case.add_step(Inference::DeriveCharSame, &[], Row::new(Tag::Equal, derivative, BLANK));
    });

    a_term_that_is_its_own_child: TERM_CHILD_EARLIER, 0 => with_term(Graph, |own| Row::new(Tag::Union, own, BLANK));
    a_term_that_is_its_own_second_child: TERM_CHILD_EARLIER, 1 => with_term(Graph, |own| Row::new(Tag::Union, BLANK, own));
    a_term_that_points_ahead: TERM_CHILD_EARLIER, 1 =>
        with_term(Paper, |own| Row::new(Tag::Concat, BLANK, TermId(own.0 + 1)));
    a_star_with_two_children: TERM_HAS_ONE_CHILD, 0 => with_term(Graph, |_| Row::new(Tag::Star, BLANK, BLANK));
    a_union_with_a_letter: NO_LETTER, 0 =>
        with_term(Paper, |_| Row::new(Tag::Union, BLANK, BLANK).at_letter(Letter(1)));
    a_string_that_is_its_own_tail: TAIL_EARLIER, 0 => changed(Case::open("a", "a", Paper), |case| {
        case.proof.strings.push(Row { tag: Tag::String, fields: [1, 1, 0, 0, 0] });
    });

    an_equality_that_is_its_own_reason: PREMISE_EARLIER, 0 => each_others_reason();
    a_bisimulation_that_reads_no_letter: PREMISE_EARLIER, 2 => false_claim(Graph, |case, a, b| {
        let [left, right] = [a, b].map(|term| case.add_step(Inference::OrEmptyL, &[], Row::new(Tag::Union, EMPTY, term).naming(term)));
        let nothing = case.add_step(Inference::BisimRefl, &[], Row::new(Tag::Bisim, EMPTY, EMPTY));
        let premises = [left, right, case.next_step(), nothing].map(Into::into);
        case.add_step(Inference::BisimUnion, &premises, Row::new(Tag::Bisim, a, b))
    });
    a_premise_that_no_step_concluded: FACTS, 0 => (unproved(Graph).in_succinct_tables().put("steps", 1, "time[1]=0"), |version| {
        let mut case = unproved(Graph).under(version);
        let (a, b) = case.proof.problem.goal();
        case.proof.steps[1].premises[1] = case.add_term(Row::new(Tag::Union, a, b)).into();
        let mut rows = [0, 1].map(|step| case.proof.rows_of(StepId(step), Letter(3)));
        rows[1].reads[1].row = Row::new(Tag::Bisim, a, b);
        let steps = vec![(Inference::Assume, rows[0]), (Inference::Pad, Default::default()), (Inference::ContraBisim, rows[1])];
        case.attempt_with(case.sizes(), &[], |witness| witness.lies.steps = steps)
    });

    a_chain_by_another_letter_than_its_string: FACTS, 0 =>
        changed(Case::open("ab", "ab", Paper), |case| equal_sync(case, Letter(0), Letter(1), (BLANK, BLANK)));
    a_chain_that_does_not_end_at_its_term: CONTINUES, 0 =>
        changed(Case::open("ab", "ab", Paper), |case| equal_sync(case, Letter(0), Letter(0), (EMPTY, BLANK)));
    an_empty_string_for_a_chain: ARRIVES, 0 => false_claim(Paper, |case, a, b| {
        let same = case.add_step(Inference::Refl, &[], Row::new(Tag::Equal, a, a));
        let sync = case.add_step(Inference::EqualSync, &[same.into()], Row::new(Tag::Sync, a, b));
        case.add_step(Inference::SyncEmpty, &[sync.into()], Row::new(Tag::Equal, a, b))
    });
    a_cycle_on_the_empty_string: FACTS, 0 => false_claim(Paper, |case, a, b| {
        let premises = [a, b].map(|term| case.add_step(Inference::Refl, &[], Row::new(Tag::Equal, term, term)).into());
        let sync = case.add_step(Inference::SyncCycle, &premises, Row::new(Tag::Sync, a, b));
        case.add_step(Inference::SyncEmpty, &[sync.into()], Row::new(Tag::Equal, a, b))
    });
}
