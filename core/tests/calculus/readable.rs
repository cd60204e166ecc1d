//! A witness is printable ASCII whenever such a text refutes the claim.

use crepe_core::calculus::Calculus;
use crepe_core::generator::{Outcome, Refutation, Verdict, decide, derive, settle};
use crepe_core::limits::{Budget, Limits};
use crepe_core::owner::compare;
use crepe_core::protocol::Version;
use crepe_core::statement::Claim::{self, Equal, Member, Subset};
use crepe_core::statement::Which::{Left, Right};
use crepe_core::tables::Problem;
use rand::prelude::*;

use crate::{SEARCH, WHOLE, problem};

fn budget() -> Budget {
    Budget::new(Limits::default())
}

fn refutation(problem: &Problem) -> Option<Refutation> {
    match settle(problem, &budget()).unwrap() {
        Verdict::Fails(found) => Some(found),
        Verdict::Holds(()) => None,
    }
}

#[test]
fn the_most_readable_kind_of_witness_is_given() {
    for (claim, left, right, witness, accepted_by, shortest) in [
        (Equal, "(?iu)sk", "[Ss][Kk]|Skx", "Skx", Right, false),
        (Subset, "(?iu)sk", "[Ss]K|Sk", "sk", Left, true),
        (Subset, r"[^a]b", r"[\0-y{-\x{ffff}]b", "zb", Left, true),
        (Equal, "é|abc", "ü", "abc", Left, false),
        (Equal, r"\n|\0|xy", r"\t", "xy", Left, false),
        // These have no printable witness.
        (Subset, r"(?:é|ee)\n", "x", "ee\n", Left, false),
        (Equal, "é|a", "a", "é", Left, true),
        (Equal, r"\0|a", "a", "\0", Left, true),
        (Member, "ſ", "s", "ſ", Left, true),
    ] {
        let problem = problem(claim, left, right, WHOLE);
        let found = refutation(&problem).unwrap();
        assert_eq!((&*found.witness, found.accepted_by, found.shortest), (witness, accepted_by, shortest));
        for calculus in [Calculus::Graph, Calculus::Paper] {
            let verdict = derive(&problem, calculus, Version::NEWEST, &budget()).unwrap();
            assert!(matches!(verdict, Verdict::Fails(same) if same == found), "{left}");
        }
    }
}

#[test]
fn a_printable_witness_crosses_a_gap() {
    let found = refutation(&problem(Subset, "é|^<.{40}>", "^<(?:.{0,39}|[^z]{40})>", SEARCH)).unwrap();
    assert_eq!((found.witness.len(), found.shortest), (42, false), "{}", found.witness);
    assert!(found.witness.starts_with('<') && found.witness.contains('z'), "{}", found.witness);
}

#[test]
fn protocol_1_keeps_to_a_shortest_counterexample() {
    for (left, right, witness) in [("é|abc", "x{9}", "é"), ("[éz]|abc", "x{9}", "z"), (r"\0|~", "x{9}", "~")]
    {
        let Outcome::Fails(found) = decide(&problem(Equal, left, right, WHOLE), &budget()).unwrap() else {
            panic!("{left} holds")
        };
        assert_eq!(found.witness, witness);
    }
}

#[test]
fn each_direction_of_a_change_gets_its_own_example() {
    for (old, new, gained, lost) in [
        ("é|old", "ü|new", Some("new"), Some("old")),
        ("é", "new", Some("new"), Some("é")),
        ("old", "ü", Some("ü"), Some("old")),
        ("a", "a|é|new", Some("new"), None),
        ("a|é|old", "a", None, Some("old")),
    ] {
        let Problem { left, right, .. } = problem(Equal, old, new, WHOLE);
        let difference = compare(&left, &right, &budget()).unwrap();
        let found = [&difference.gained, &difference.lost].map(|found| Some(&*found.as_ref()?.witness));
        assert_eq!(found, [gained, lost]);
    }
}

#[test]
fn the_first_witness_stays_where_the_work_runs_out() {
    // The shortest printable witness has 2·3·5···23 letters.
    let counts = [2, 3, 5, 7, 11, 13, 17, 19, 23].map(|n| format!("(a{{{n}}})*a{{1,{}}}", n - 1)).join("|");
    let found = refutation(&problem(Subset, "é|a+", &format!("(a{{29}})+|{counts}"), WHOLE)).unwrap();
    assert_eq!((&*found.witness, found.shortest), ("é", true));
}

#[test]
fn on_seeded_claims_a_witness_is_printable_if_one_can_be() {
    const ATOMS: [&str; 10] = ["a", "s", "é", r"\0", ".", "[^a]", r"\W", "(?iu:s)", r"(?u:\w)", "[a😀]"];
    let rng = &mut StdRng::seed_from_u64(3);
    let mut pattern = || -> String {
        let piece = |_| [*ATOMS.choose(rng).unwrap(), ["", "", "?", "*", "|"].choose(rng).unwrap()].concat();
        (0..3).map(piece).collect()
    };
    let holds =
        |claim: Claim, left: &str, right: &str| refutation(&problem(claim, left, right, WHOLE)).is_none();
    let (mut printable, mut others) = (0, 0);
    for claim in [Equal, Subset].repeat(300) {
        let sides = [pattern(), pattern()];
        let Some(found) = refutation(&problem(claim, &sides[0], &sides[1], WHOLE)) else { continue };
        let accepted = sides.each_ref().map(|side| holds(Member, &found.witness, side));
        assert_eq!(accepted, [found.accepted_by == Left, found.accepted_by == Right], "{sides:?}");
        // A lookahead confines the sides by other code than the generator's.
        let [left, right] = sides.each_ref().map(|side| format!(r"(?=[ -~]*\z)(?:{side})"));
        let is_printable = found.witness.chars().all(|character| (' '..='~').contains(&character));
        assert_eq!(is_printable, !holds(claim, &left, &right), "{sides:?}");
        *if is_printable { &mut printable } else { &mut others } += 1;
    }
    assert!(printable > 200 && others > 20, "{printable} were printable and {others} were not");
}
