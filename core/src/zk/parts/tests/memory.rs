use zeroize::Zeroizing;

use super::CHECK;
use crate::zk::parts::balance::settle;
use crate::zk::parts::memory::{Dimensions, Ids, Memory, Read, Turns};
use crate::zk::party::testing::{assert_caught_only_by, assert_holds, passes, record};
use crate::zk::party::{Cost, Party};
use crate::zk::wires::Wires;
use crate::zk::{Check, Result, Tape};

const ORDER: Check = Check::new("the row was there before");
const LATE_ONLY: Check = Check::new("only a late read follows a late read");
const SMALL: Dimensions =
    Dimensions { row_bits: 8, slot_bits: 1, id_bits: 3, has_late_reads: true, degree: 1 };
const LATE: u32 = 16;
const GIVEN: u32 = 0;
const MISSING: u32 = 255;

/// The second read may be late. It shares its slot with the insertion.
#[derive(Clone, Copy, Debug)]
struct Turn {
    id: u32,
    reads: [u32; 2],
    is_late: bool,
    inserted: u32,
}

fn turn(id: u32, reads: [u32; 2], inserted: u32) -> Turn {
    Turn { id, reads, is_late: false, inserted }
}

fn late(turn: Turn) -> Turn {
    Turn { is_late: true, ..turn }
}

#[derive(Debug)]
struct Script {
    dimensions: Dimensions,
    has_secret_ids: bool,
    turns: Vec<Turn>,
}

/// With public ids and with secret ones.
fn scripts(turns: &[Turn]) -> [Script; 2] {
    [false, true].map(|has_secret_ids| Script { dimensions: SMALL, has_secret_ids, turns: turns.into() })
}

impl Script {
    fn commit_turns(&self, party: &mut dyn Party) -> Result<Turns> {
        let (turns, lanes) = (&self.turns, self.turns.len());
        let is_late = Some(party.commit_bit(lanes, |lane| turns[lane].is_late)?);
        let mut rows = |row: fn(&Turn) -> u32| {
            party.commit(8, lanes, |lane| row(&turns[lane]).into()).map(|bits| Wires::pack(&bits))
        };
        let reads = vec![
            Read { row: rows(|turn| turn.reads[0])?, order: ORDER.at(0), is_late: None },
            Read { row: rows(|turn| turn.reads[1])?, order: ORDER.at(1), is_late },
        ];
        let ids = match self.has_secret_ids {
            true => Ids::Secret(Zeroizing::new(turns.iter().map(|turn| turn.id).collect())),
            false => Ids::From(turns[0].id),
        };
        Ok(Turns { lanes, ids, reads, inserted: Some(rows(|turn| turn.inserted)?) })
    }

    fn circuit(&self) -> impl Fn(&mut dyn Party) -> Result<()> {
        |party| {
            let mut memory = Memory::new(CHECK, self.dimensions);
            memory.give(Wires::number(1, GIVEN.into()));
            memory.add(self.commit_turns(party)?);
            let balance = memory.seal(party)?;
            settle(party, &[balance])
        }
    }

    /// The row and time that each access puts: the given row, then each turn's reads and insertion.
    fn puts(&self) -> Vec<(u32, u32)> {
        let of_turn = |&Turn { id, reads, is_late, inserted }: &Turn| {
            [(reads[0], 2 * id), (reads[1], 2 * id + 1 + LATE * u32::from(is_late)), (inserted, 2 * id + 1)]
        };
        [(GIVEN, 0)].into_iter().chain(self.turns.iter().flat_map(of_turn)).collect()
    }

    /// The tape on which each access takes the time that the one at its place in `from` puts.
    fn taking(&self, from: &[usize]) -> Tape {
        let (puts, lanes) = (self.puts(), self.turns.len());
        let time = |access: usize| u128::from(puts[from[access]].1);
        let commit = |party: &mut dyn Party| {
            self.commit_turns(party)?;
            party.commit(5, 1, |_| time(0))?;
            party
                .commit(if self.has_secret_ids { 3 } else { 0 }, lanes, |lane| self.turns[lane].id.into())?;
            (1..).zip([4, 5, 5]).try_for_each(|(first, width)| {
                party.commit(width, lanes, |lane| time(first + 3 * lane)).map(drop)
            })
        };
        record(&commit, &[])
    }

    /// Each way for every access to take one time of its own row.
    fn matchings(&self) -> Vec<Vec<usize>> {
        let puts = self.puts();
        puts.iter().fold(vec![Vec::new()], |matchings, (row, _)| {
            let longer = |from: &Vec<usize>| {
                let free = (0..puts.len()).filter(|at| puts[*at].0 == *row && !from.contains(at));
                free.map(|at| [from.as_slice(), &[at]].concat()).collect::<Vec<_>>()
            };
            matchings.iter().flat_map(longer).collect()
        })
    }

    fn is_true(&self) -> bool {
        let finds = |reader: &Turn, row, is_late| {
            row == GIVEN
                || self.turns.iter().any(|turn| turn.inserted == row && (is_late || turn.id < reader.id))
        };
        self.turns
            .iter()
            .all(|turn| finds(turn, turn.reads[0], false) && finds(turn, turn.reads[1], turn.is_late))
    }
}

/// The prover's own choice of times.
#[track_caller]
fn assert_caught(turns: &[Turn], check: Check) {
    for script in scripts(turns) {
        assert_caught_only_by(&script.circuit(), &record(&script.circuit(), &[]), check);
    }
}

#[track_caller]
fn assert_caught_taking(turns: &[Turn], from: &[usize], check: Check) {
    for script in scripts(turns) {
        assert_caught_only_by(&script.circuit(), &script.taking(from), check);
    }
}

#[test]
fn rows_that_were_inserted_are_read_at_the_stated_cost() {
    // Rows are inserted and read many times, and the times are wide enough for carries.
    let dimensions = Dimensions { id_bits: 17, ..SMALL };
    let turns: Vec<Turn> = (1..=150)
        .map(|id| Turn {
            is_late: id % 2 == 0,
            ..turn(id, [(id - 1) % 40 / 2, if id % 2 == 0 { 39 } else { GIVEN }], id % 40)
        })
        .collect();
    for mut script in scripts(&turns) {
        script.dimensions = dimensions;
        let is_secret = script.has_secret_ids;
        if is_secret {
            script.turns.reverse();
        }
        let each = Cost::bits(25)
            + Cost::bits(17) * is_secret.into()
            + dimensions.read_cost(is_secret, false)
            + dimensions.read_cost(is_secret, true)
            + dimensions.insertion_cost();
        let cost = each * 150 + dimensions.insertion_cost() + dimensions.balance_cost(1, 450);
        assert_eq!(assert_holds(&script.circuit()), cost);
    }
}

#[test]
fn a_row_that_was_never_inserted() {
    assert_caught(&[turn(1, [MISSING, GIVEN], 1)], CHECK);
    assert_caught(&[late(turn(1, [GIVEN, MISSING], 1))], CHECK);
}

#[test]
fn a_read_that_takes_its_own_time() {
    assert_caught_taking(&[turn(1, [MISSING, GIVEN], 1)], &[2, 1, 0, 3], ORDER.at(0));
    assert_caught_taking(&[turn(1, [GIVEN, MISSING], 1)], &[1, 0, 2, 3], ORDER.at(1));
}

#[test]
fn a_late_read_that_takes_its_own_time() {
    assert_caught_taking(&[late(turn(1, [GIVEN, MISSING], 1))], &[1, 0, 2, 3], ORDER.at(1));
}

#[test]
fn two_reads_that_vouch_for_each_other() {
    assert_caught_taking(&[turn(1, [MISSING; 2], 1)], &[0, 2, 1, 3], ORDER.at(0));
    let turns = [1, 2].map(|id| turn(id, [GIVEN, MISSING], id));
    for turns in [turns, turns.map(late)] {
        assert_caught_taking(&turns, &[4, 0, 5, 3, 1, 2, 6], ORDER.at(1));
    }
}

#[test]
fn an_early_read_that_takes_the_time_of_a_late_one() {
    let turns = [late(turn(1, [GIVEN, MISSING], 1)), turn(2, [GIVEN, MISSING], 2)];
    assert_caught_taking(&turns, &[4, 0, 5, 3, 1, 2, 6], LATE_ONLY);
}

#[test]
fn a_row_that_is_inserted_later() {
    assert_caught(&[turn(1, [2, GIVEN], 1), turn(2, [GIVEN; 2], 2)], ORDER.at(0));
    assert_caught(&[turn(1, [GIVEN, 2], 1), turn(2, [GIVEN; 2], 2)], ORDER.at(1));
}

#[test]
fn a_turn_that_reads_its_own_row() {
    assert_caught(&[turn(1, [1, GIVEN], 1)], ORDER.at(0));
    assert_caught(&[turn(1, [GIVEN, 1], 1)], ORDER.at(1));
}

#[test]
fn turns_with_one_secret_id_that_read_each_others_rows() {
    let [_, script] = scripts(&[turn(1, [GIVEN; 2], 5), turn(3, [GIVEN, 2], 1), turn(3, [5, 1], 2)]);
    assert_caught_only_by(&script.circuit(), &record(&script.circuit(), &[]), ORDER.at(1));
}

/// Other times than these matchings fail the balance.
#[test]
fn some_times_pass_just_if_every_row_was_there() {
    let ids = [(false, [1, 2]), (true, [1, 2]), (true, [7, 6]), (true, [3, 3]), (true, [0, 1])];
    let (mut true_scripts, mut false_scripts) = (0, 0);
    for choice in 0..1 << 11 {
        let (has_secret_ids, ids) = ids[choice % ids.len()];
        let row = |place: usize| [GIVEN, 1, 2, MISSING][choice >> (2 * place) & 3];
        let inserted = [1, 1 + (choice >> 10) as u32];
        let turns = [0, 1].map(|at| Turn {
            is_late: choice >> (8 + at) & 1 == 1,
            ..turn(ids[at], [row(2 * at), row(2 * at + 1)], inserted[at])
        });
        let script = Script { dimensions: SMALL, has_secret_ids, turns: turns.into() };
        let circuit = script.circuit();
        if !script.is_true() {
            assert!(
                !script.matchings().iter().any(|from| passes(&circuit, &script.taking(from))),
                "{script:?}"
            );
            false_scripts += 1;
        } else if ids[0] != ids[1] && ids[0] > 0 {
            // An honest prover's ids differ, and start at 1.
            assert!(passes(&circuit, &record(&circuit, &[])), "{script:?}");
            assert!(
                script.matchings().iter().any(|from| passes(&circuit, &script.taking(from))),
                "{script:?}"
            );
            true_scripts += 1;
        }
    }
    assert!(true_scripts > 20 && false_scripts > 1000);
}
