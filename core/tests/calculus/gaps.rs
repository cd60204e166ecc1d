//! Counted gaps and large unions under a search: the cost follows the patterns' size, not their derivatives.

use crepe_core::generator::{Refutation, Verdict, settle};
use crepe_core::limits::{Budget, Limits};
use crepe_core::statement::{Claim, Which};

use crate::scale::on_a_small_stack;
use crate::{SEARCH, derivation_of, problem};

/// Claims with N for a gap's bound, H for half of it and M for one less.
const HOLDING: [(Claim, &str, &str); 13] = [
    (Claim::Equal, r"\w{0,N}a\w{0,N}(?:=|>)c", r"\w{0,N}a\w{0,N}[=>]c"),
    (Claim::Equal, "a.{1,N}b.{1,N}c", "a.{0,M}.b.{0,M}.c"),
    (Claim::Equal, r"[\w.-]{0,N}?token[\w.-]{0,H}=\d", r"token[\w.-]{0,H}=\d"),
    (Claim::Equal, r"^\d{1,N}$", r"^\d{0,H}\d{1,H}$"),
    (Claim::Equal, "a.{0,N}b|c.{0,N}d|e.{0,N}f", "e.{0,N}f|a.{0,H}.{0,H}b|c.{0,N}d"),
    (Claim::Equal, "x.{0,N}y", "x(?:.?){N}y"),
    (Claim::Equal, "x(?:ab){0,N}y", "x(?:ab){0,H}(?:ab){0,H}y"),
    (Claim::Equal, "a.{N}(?:bc|bd)", "a.{H}.{H}b[cd]"),
    (Claim::Equal, "a[ab]{N}c|x", "x|a(?:a|b){N}c"),
    (Claim::Subset, "a.{0,N}b.{0,N}c", "a.*b.*c"),
    (Claim::Subset, "a.{0,M}b", "a.{0,N}b"),
    (Claim::Subset, "key.{0,N}=[a-f0-9]{N}", "key.{0,N}=[a-z0-9]{N}"),
    (Claim::Subset, "a[a-d]{0,N}x", "[ab].{0,N}x|[cd].{0,N}y"),
];

fn with_bound(pattern: &str, bound: usize) -> String {
    let bounds = [('N', bound), ('H', bound / 2), ('M', bound - 1)];
    bounds
        .iter()
        .fold(pattern.to_owned(), |pattern, (name, value)| pattern.replace(*name, &value.to_string()))
}

fn steps(claim: Claim, left: &str, right: &str) -> usize {
    let proof = derivation_of(&problem(claim, left, right, SEARCH));
    assert_eq!(proof.check(), Ok(()), "{left} {right}");
    proof.step_count()
}

fn refutation(claim: Claim, left: &str, right: &str) -> Refutation {
    match settle(&problem(claim, left, right, SEARCH), &Budget::new(Limits::default())).unwrap() {
        Verdict::Fails(found) => found,
        Verdict::Holds(()) => panic!("{left} {right} holds"),
    }
}

#[test]
fn a_proof_grows_in_proportion_to_its_gaps() {
    on_a_small_stack(&|| {
        for (claim, left, right) in HOLDING {
            let [short, long] =
                [40, 400].map(|bound| steps(claim, &with_bound(left, bound), &with_bound(right, bound)));
            println!("{left} {right}: {short} and {long} steps");
            assert!(long <= 13 * short, "{left} {right}: {short} and {long} steps");
        }
    });
}

#[test]
fn a_witness_crosses_a_gap() {
    let cases = [
        ("a.{0,20}b", "a.{0,19}b", Which::Left, 22),
        ("a.{0,20}b", "a.*b", Which::Right, 23),
        ("(?i)select.{0,100}from", "(?i)select.*from", Which::Right, 111),
        ("key.{0,20}=[a-f0-9]{32}", "key.{0,30}=[a-z0-9]{32}", Which::Right, 36),
        ("a.{0,30}b.{0,30}c", "a.{0,30}b.{0,29}c", Which::Left, 33),
    ];
    for (left, right, accepted_by, length) in cases {
        let found = refutation(Claim::Equal, left, right);
        let accepts = |pattern| regex_automata::meta::Regex::new(pattern).unwrap().is_match(&found.witness);
        assert_eq!(
            [accepts(left), accepts(right)],
            [accepted_by == Which::Left, accepted_by == Which::Right]
        );
        assert_eq!(
            (found.accepted_by, found.witness.len(), found.shortest),
            (accepted_by, length, true),
            "{left}"
        );
    }
}

/// Each letter of the left side's gaps starts something on the right, so no set is narrower than another.
#[test]
fn a_witness_is_found_and_trimmed_where_a_shortest_one_is_out_of_reach() {
    let found = refutation(Claim::Subset, "^[ab]{60}c|^[ab]{90,120}d", "a[ab]{40}c|b[ab]{40}[ce]");
    assert_eq!((found.shortest, found.accepted_by, found.witness.len()), (false, Which::Left, 91));
    assert!(found.witness.strip_suffix('d').unwrap().chars().all(|letter| "ab".contains(letter)));
}

/// The first witness crosses both gaps in full, and the search for a shortest one outlasts its method's turn.
#[test]
fn a_witness_loses_the_gap_that_it_does_not_need() {
    let found = refutation(Claim::Equal, "a.{0,300}b.{0,300}c", "a.{0,300}b.{0,299}c");
    assert_eq!((found.accepted_by, found.witness.len()), (Which::Left, 303));
}

#[test]
fn a_union_of_rules_costs_what_its_rules_do() {
    let rule = |number: usize| {
        let name: String = number.to_string().bytes().map(|digit| char::from(digit - b'0' + b'k')).collect();
        let gap = 10 + number % 7;
        [
            format!(r"{name}_[a-z]{{0,{gap}}}(?:=|:=|:)\s*.{{0,{gap}}}[0-9a-f]{{16}}"),
            format!(
                r"{name}_(?:[a-z]{{1,{gap}}})?(?::=?|=)(?:\s+|).{{0,5}}.{{0,{}}}[\da-f]{{8}}[\da-f]{{8}}",
                gap - 5
            ),
        ]
    };
    let rules: Vec<[String; 2]> = (10..70).map(rule).collect();
    let apart: usize = rules.iter().map(|[left, right]| steps(Claim::Equal, left, right)).sum();
    let left: Vec<&str> = rules.iter().map(|[left, _]| left.as_str()).collect();
    let right: Vec<&str> = rules.iter().rev().map(|[_, right]| right.as_str()).collect();
    let together = steps(Claim::Equal, &left.join("|"), &right.join("|"));
    assert!(together <= apart, "{together} steps, against {apart}");
}
