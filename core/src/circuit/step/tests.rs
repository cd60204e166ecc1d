//! Whatever a step's registers hold, its rows are its rule's: each variable is free, and nothing else is.

use std::collections::HashMap;

use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::calculus::{self, Calculus, Constraint, Field, Place, Row, Spot, Tag};
use crate::circuit::checks::FACTS;
use crate::circuit::cost::memories;
use crate::circuit::tests::committed::{self, free_variables, instantiate};
use crate::circuit::tests::{CALCULI, MODES};
use crate::circuit::{Instance, KnownSide};
use crate::protocol::Version;
use crate::statement::{Claim, Digest, Shape};
use crate::zk::parts::balance::Section;
use crate::zk::parts::integers::value_of;
use crate::zk::parts::memory::Memory;
use crate::zk::party::Clear;
use crate::zk::party::testing::record;

/// Pointer bits and letter bits. Letters are narrower than half a pointer, as wide, and wider, and wider than a whole one.
const LAYOUTS: [(usize, usize); 6] = [(7, 1), (8, 4), (7, 5), (8, 13), (16, 3), (22, 12)];

fn instance(
    calculus: Calculus,
    multiplex: Multiplex,
    (pointer_bits, letter_bits): (usize, usize),
) -> Instance {
    let has_strings = u32::from(calculus == Calculus::Paper);
    let sizes = Sizes {
        calculus,
        multiplex,
        left: Shape::SMALLEST,
        right: Shape::SMALLEST,
        letters: 1 << letter_bits,
        intervals: 2,
        terms: 1 << pointer_bits,
        strings: 2 * has_strings,
        string_length: has_strings,
        steps: vec![1; calculus.categories_in(Version::V2, multiplex).len()],
    };
    let hidden = || KnownSide::Hidden(Digest([0; 32]));
    Instance { claim: Claim::Equal, left: hidden(), right: hidden(), sizes }
}

/// A step of one rule in each lane, whose register bits `is_set` gives by lane and position.
fn wired(
    instance: &Instance,
    wiring: &Wiring,
    rule: usize,
    lanes: usize,
    globals: committed::Globals,
    is_set: impl Fn(usize, usize) -> bool,
) -> Steps {
    let layout = Layout::of(&instance.sizes);
    let commit = |party: &mut dyn crate::zk::party::Party| {
        party.commit(wiring.rules.len() - 1, lanes, |_| 1 << rule)?;
        (0..register_width(wiring, layout))
            .try_for_each(|bit| party.commit_bit(lanes, |lane| is_set(lane, bit)).map(drop))
    };
    let tape = record(&commit, &[]);
    let mut clear = Clear::new(&tape, Default::default());
    let memory = || Memory::new(FACTS, memories(&instance.sizes)[0]);
    let mut circuit = Circuit {
        party: &mut clear,
        instance,
        layout,
        witness: None,
        facts: memory(),
        columns: memory(),
        boundaries: Section::new(1),
    };
    let [letter_count, goal_left, goal_right] =
        [globals.letter_count, globals.goal[0], globals.goal[1]].map(|value| Wires::number(1, value.into()));
    let steps =
        circuit.commit_steps(wiring, lanes, &[], &Globals { letter_count, goal_left, goal_right }).unwrap();
    assert!(clear.failures().is_empty());
    steps
}

/// The conclusion, the reads and the walks of each lane, packed.
fn packed_rows(steps: &Steps, wiring: &Wiring) -> Vec<Vec<u128>> {
    let rows = [&wiring.conclusion].into_iter().chain(wiring.reads.iter().map(|read| &read.row));
    let walks = wiring.walks.iter().map(|walk| {
        let tag = |gate, tag: Tag| steps.under(gate) * &Wires::number(steps.lanes, tag as u128);
        let (tag, ends) = (
            &tag(walk.chain, Tag::Chain) + &tag(walk.prefix, Tag::Prefix),
            walk.ends.each_ref().map(|end| steps.field(end)),
        );
        let starts = [Field::X, Field::A, Field::B].map(|field| steps.layout.bits_of(field).start);
        Wires::shifted_sum(ends.iter().zip(starts).chain([(&tag, 0)]))
    });
    let rows: Vec<Wires> = rows.map(|row| steps.row(row)).chain(walks).collect();
    assert!(rows.iter().all(|row| row.degree() <= 2));
    (0..steps.lanes).map(|lane| rows.iter().map(|row| row.value(lane)).collect()).collect()
}

fn width_of(layout: Layout, (_, field): Spot) -> usize {
    if matches!(field, Field::Lo | Field::Hi) { layout.letter_bits } else { layout.pointer_bits }
}

/// The same from the declaration. No two fields of a row may overlap, or leave their places.
fn declared_rows(rows: &StepRows, wiring: &Wiring, layout: Layout) -> Vec<u128> {
    let (reads, idle) = rows.reads.split_at(wiring.reads.len());
    assert!(idle.iter().all(|entry| entry.row == Row::default()));
    assert!(rows.walks[wiring.walks.len()..].iter().all(|&walk| walk == Row::default()));
    let all = [rows.conclusion]
        .into_iter()
        .chain(reads.iter().map(|entry| entry.row))
        .chain(rows.walks.into_iter().take(wiring.walks.len()));
    all.map(|row| {
        let packed = layout.pack(row);
        assert_eq!(
            packed.count_ones(),
            row.fields.iter().chain([&(row.tag as u32)]).map(|field| field.count_ones()).sum::<u32>(),
            "{row:?}"
        );
        assert_eq!(packed >> layout.row_bits(), 0);
        packed
    })
    .collect()
}

fn declared_relations(rule: Inference, rows: &StepRows) -> Vec<(bool, [u128; 2])> {
    let of_constraint = |constraint: &Constraint| match *constraint {
        Constraint::Follows(next, before) => vec![(true, [before, next])],
        Constraint::Covers(slot) => {
            let (own, read) = (Place::Conclusion, Place::Read(slot));
            let both = [[(read, Field::Lo), (own, Field::Lo)], [(own, Field::Hi), (read, Field::Hi)]];
            let is_free = |spots: &[Spot; 2]| free_variables(rule).any(|spot| spot == spots[0]);
            both.into_iter().filter(is_free).map(|spots| (false, spots)).collect()
        }
        Constraint::Equal(..) | Constraint::Unused(_) => Vec::new(),
    };
    let relations = rule.instruction().constraints.iter().flat_map(of_constraint);
    relations.map(|(is_successor, spots)| (is_successor, spots.map(|spot| rows.value(spot).into()))).collect()
}

fn assert_wired_as_declared(instance: &Instance, wiring: &Wiring, position: usize, rng: &mut SmallRng) {
    let (sizes, rule) = (&instance.sizes, wiring.rules[position]);
    let (layout, width) = (Layout::of(sizes), register_width(wiring, Layout::of(sizes)));
    let globals =
        committed::Globals { letter_count: sizes.letters - 1, goal: [sizes.terms - 1, sizes.terms - 2] };
    let declared =
        |value: &dyn Fn(Spot) -> u32| declared_rows(&instantiate(rule, globals, value), wiring, layout);

    // Alone, each register bit sets one bit of one variable, or nothing. Each bit of each variable has its own.
    let of_variable = |spot| (0..width_of(layout, spot)).map(move |bit| (spot, 1 << bit));
    let mut unclaimed: HashMap<Vec<u128>, (Spot, u32)> = free_variables(rule)
        .flat_map(of_variable)
        .map(|(spot, bit)| (declared(&|at| if at == spot { bit } else { 0 }), (spot, bit)))
        .collect();
    let alone =
        packed_rows(&wired(instance, wiring, position, width + 1, globals, |lane, bit| lane == bit), wiring);
    let owner = |rows: &Vec<u128>| {
        (*rows != declared(&|_| 0)).then(|| unclaimed.remove(rows).unwrap_or_else(|| panic!("{rule:?}")))
    };
    let owners: Vec<Option<(Spot, u32)>> = alone.iter().map(owner).collect();
    assert!(unclaimed.is_empty() && owners[width].is_none(), "{rule:?}");

    let registers: Vec<Vec<bool>> =
        (0..8).map(|lane| (0..width).map(|_| lane == 0 || rng.random()).collect()).collect();
    let steps = wired(instance, wiring, position, registers.len(), globals, |lane, bit| registers[lane][bit]);
    for (lane, (packed, bits)) in packed_rows(&steps, wiring).into_iter().zip(&registers).enumerate() {
        let set = || owners.iter().zip(bits).filter_map(|(owner, &is_set)| owner.filter(|_| is_set));
        let rows = instantiate(rule, globals, |spot| {
            set().filter(|owner| owner.0 == spot).map(|owner| owner.1).sum()
        });
        assert_eq!(packed, declared_rows(&rows, wiring, layout), "{rule:?}");

        let applies = |gate| steps.under(gate).value(lane) == 1;
        let compared = |relation: &crate::circuit::registers::Relation| {
            (
                relation.kind == Kind::Successor,
                relation.letters.map(|letter| value_of(steps.bits(letter), lane)),
            )
        };
        let mut relations = [
            wiring
                .relations
                .iter()
                .filter(|(gate, _)| applies(*gate))
                .map(|(_, relation)| compared(relation))
                .collect(),
            declared_relations(rule, &rows),
        ];
        relations.iter_mut().for_each(|relations| relations.sort_unstable());
        assert_eq!(relations[0], relations[1], "{rule:?}");

        for (slot, read) in wiring.reads.iter().enumerate() {
            let source = rule.instruction().reads.get(slot).map(|read| read.source);
            assert_eq!(
                read.is_late.is_some_and(applies),
                matches!(source, Some(calculus::Source::LaterPremise(_))),
                "{rule:?}"
            );
        }
    }
}

#[test]
fn each_rule_of_each_category_is_wired_as_declared() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for (calculus, multiplex) in CALCULI.into_iter().flat_map(|calculus| MODES.map(|mode| (calculus, mode))) {
        for instance in LAYOUTS.map(|layout| instance(calculus, multiplex, layout)) {
            for (wiring, _) in Wiring::schedule(&instance.sizes) {
                (0..wiring.rules.len())
                    .for_each(|rule| assert_wired_as_declared(&instance, wiring, rule, rng));
            }
        }
    }
}

/// `x` shares its bits with the letters, so a row would be ambiguous if its tag came with both.
#[test]
fn no_tag_of_the_graph_calculus_has_both_an_x_and_letters() {
    let (globals, mut has_x) = (committed::Globals { letter_count: 1, goal: [1; 2] }, HashMap::new());
    for rule in Calculus::Graph.rules_in(Version::V2) {
        let rows = instantiate(rule, globals, |_| 1);
        for row in rows.reads.iter().map(|entry| entry.row).chain([rows.conclusion]) {
            for field in [Field::X, Field::Lo, Field::Hi].into_iter().filter(|&field| row[field] != 0) {
                assert_eq!(*has_x.entry(row.tag).or_insert(field == Field::X), field == Field::X, "{rule:?}");
            }
        }
    }
}
