//! Protocol 1 is as it was released. Every digest here was made by the released code, which compiles this file.

use crepe_core::calculus::{Calculus, Multiplex, Rule};
use crepe_core::generator::{Outcome, prepare};
use crepe_core::limits::{Budget, Limits};
use crepe_core::pattern::ReadOptions;
use crepe_core::protocol::{Input, Padding, Submission};
use crepe_core::statement::{Claim, Encoding, Opening, Which};

const CLAIMS: [(Claim, &str, &str, bool); 9] = [
    (Claim::Equal, "(a*a)*", "a*", false),
    (Claim::Equal, "(a*b)*a*", "[ab]*", false),
    (Claim::Equal, "(ab|b)*(a|)", "(b|ab)*a?|b*b", false),
    (Claim::Equal, r"\d{1,9}x", r"\d{0,4}[0-9]{1,5}x", true),
    (
        Claim::Equal,
        "one|two|three|four|five|six|seven|eight|nine|ten",
        "t(?:en|wo|hree)|f(?:our|ive)|s(?:ix|even)|eight|(?:o|ni)ne",
        false,
    ),
    (Claim::Subset, "^é[0-4]", "é[0-9]", true),
    (Claim::Subset, "ab|cd", "a|d", true),
    (Claim::Member, "a.z", r"a\..+", false),
    (Claim::Equal, "a.{0,3}b", "a.{0,2}b", true),
];

fn hex(hasher: &blake3::Hasher) -> String {
    hasher.finalize().to_hex()[..32].to_owned()
}

#[test]
fn its_rules_are_as_released() {
    let mut hasher = blake3::Hasher::new();
    for rule in Rule::ALL {
        hasher.update(format!("{:?}{:?}", rule.declaration(), rule.instruction()).as_bytes());
    }
    assert_eq!(hex(&hasher), "5f0020215c2739f30770d15457ebd254");
}

/// The tape is all that the generator and the circuit make of a claim. Under the other modes it is shuffled.
#[test]
fn its_tapes_sizes_costs_and_witnesses_are_as_released() {
    let (limits, mut hasher) = (Limits::default(), blake3::Hasher::new());
    for (claim, left, right, search) in CLAIMS {
        let options = ReadOptions { search, unicode: false };
        let encoding = Encoding::new(&claim.read(Which::Left, left, options, &limits).unwrap().regex, None);
        let calculi: &[Calculus] =
            if search { &[Calculus::Graph] } else { &[Calculus::Graph, Calculus::Paper] };
        for &calculus in calculi {
            for multiplex in [Multiplex::Full, Multiplex::Grouped, Multiplex::None] {
                let left = Input::Hidden(Opening { salt: [7; 32], encoding: encoding.clone() });
                let right = Input::Public { pattern: right.into(), options };
                let submission =
                    Submission { claim, left, right, calculus, multiplex, padding: Padding::default() };
                match prepare(&submission, &Budget::new(limits)).unwrap() {
                    Outcome::Holds(proof) if multiplex == Multiplex::Full => hasher.update(&proof.to_bytes()),
                    Outcome::Holds(proof) => {
                        hasher.update(format!("{:?}{:?}", proof.sizes(), proof.cost()).as_bytes())
                    }
                    Outcome::Fails(found) => hasher.update(found.witness.as_bytes()),
                };
            }
        }
    }
    assert_eq!(hex(&hasher), "9aa54b6ac920d8a5ad925e71886671cb");
}
