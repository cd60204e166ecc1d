//! Alters one message of a run. No party panics or hangs, nothing false is attested, and no secret shows.

use std::collections::BTreeMap;

use crepe_core::protocol::{PreparedProof, VerifyError, Version};
use crepe_core::statement::Statement;
use crepe_core::zk::Error;
use rand::prelude::*;

use crate::paths::Path;
use crate::stored::relabelled;
use crate::wire::{Party, Run, run, run_tampered};
use crate::{public, thorough};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Alteration {
    Flip {
        bit: usize,
    },
    /// Zeros are the identity point, and the challenge that erases the most.
    Fill(u8),
    Truncate,
    Extend,
    Drop,
    /// Arrives after the sender's next message.
    Reorder,
    /// Arrives twice.
    Repeat,
    /// Replaced by the same message of an earlier run.
    Replay,
}

#[derive(Clone, Copy, Debug)]
struct Attack {
    sender: Party,
    number: usize,
    name: &'static str,
    alteration: Alteration,
}

/// Two secrets with the same sizes, and a prover that tries to pass the first off as something false.
struct Scene {
    proof: PreparedProof,
    other_secret: PreparedProof,
    forgery: PreparedProof,
    earlier: Run,
}

impl Scene {
    fn new(path: Path) -> Self {
        let [proof, other_secret] = ["(a*a)*", "a*|(aa)+|a{3}"].map(|secret| path.proof(secret));
        assert_eq!(proof.sizes(), other_secret.sizes());
        let forgery =
            relabelled(&proof, &Statement { right: public("b*").side(), ..proof.statement().clone() });
        assert_eq!(run(&forgery).verified.unwrap_err(), Error::CheckFailed("constraint check").into());
        let earlier = path.run(&proof);
        Self { proof, other_secret, forgery, earlier }
    }

    /// Every message gets every alteration in a thorough run. Otherwise one message of each kind gets
    /// `per_kind` of them, in rotation.
    fn attacks(&self, sender: Party, per_kind: usize) -> Vec<Attack> {
        use Alteration::{Drop, Extend, Fill, Flip, Reorder, Repeat, Replay, Truncate};
        let mut rng = StdRng::seed_from_u64(sender as u64);
        let names = self.earlier.names(sender);
        let lengths: Vec<usize> = self.earlier.log(sender).sent.iter().map(Vec::len).collect();
        assert_eq!(names.len(), lengths.len());
        let (mut attacks, mut turn) = (Vec::new(), 0);
        for (number, (&name, length)) in names.iter().zip(lengths).enumerate() {
            let flip = Flip { bit: rng.random_range(0..8 * length) };
            let mut alterations = vec![flip, Replay, Truncate, Fill(0), Reorder, Extend, Repeat];
            if thorough() {
                alterations.extend([Flip { bit: 0 }, Flip { bit: 8 * length - 1 }, Fill(0xFF), Drop]);
            } else if number > 0 && names[number - 1] == name {
                continue;
            } else {
                alterations.rotate_left(turn % 7);
                alterations.truncate(per_kind);
                turn += per_kind;
            }
            attacks.extend(alterations.into_iter().map(|alteration| Attack {
                sender,
                number,
                name,
                alteration,
            }));
        }
        attacks
    }

    fn run(&self, proof: &PreparedProof, attack: Attack) -> Run {
        let mut held = None;
        run_tampered(proof, proof.statement(), &mut |sender, number, mut message| {
            if sender != attack.sender {
                return vec![message];
            }
            if number != attack.number {
                return [message].into_iter().chain(held.take()).collect();
            }
            match attack.alteration {
                Alteration::Flip { bit } => message[bit / 8] ^= 1 << (bit % 8),
                Alteration::Fill(byte) => message.fill(byte),
                Alteration::Truncate => message.truncate(message.len() - 1),
                Alteration::Extend => message.push(0),
                Alteration::Replay => message.clone_from(&self.earlier.log(sender).sent[number]),
                Alteration::Repeat => return vec![message.clone(), message],
                Alteration::Drop => return Vec::new(),
                Alteration::Reorder => {
                    held = Some(message);
                    return Vec::new();
                }
            }
            vec![message]
        })
    }

    /// Why the verifier may still accept a true statement after `attack`.
    fn excuse(&self, attack: Attack) -> Option<&'static str> {
        let is_last = attack.number + 1 == self.earlier.names(attack.sender).len();
        match (attack.alteration, attack.name) {
            (Alteration::Repeat, _) if is_last => Some("nothing is read after the last message"),
            (Alteration::Replay, "hello") => Some("the hello is the same in every run"),
            (Alteration::Flip { bit: 383 }, "reply to the tape")
            | (Alteration::Flip { bit: 255 }, "challenge")
                if self.proof.version() == Version::V2 =>
            {
                Some("both parties set the top bit of the circuit's challenge")
            }
            // In these three, the verifier reads a part or not as Δ says. A prover that guesses which is
            // caught half of the time for each bit that it would learn, which the protocol allows for.
            (Alteration::Flip { bit }, "base OT challenge") if bit < 128 * 128 => {
                Some("an OT's challenge is unused when its choice is 0")
            }
            (Alteration::Flip { .. }, "punctured PRF key") => Some("only one sum of each level is opened"),
            (Alteration::Flip { .. }, "OT extension correction" | "correction") => {
                Some("a group's correction is unused when its bits of Δ are 0")
            }
            _ => None,
        }
    }

    fn assert_withstands(&self, sender: Party, per_kind: usize) {
        let attacks = self.attacks(sender, per_kind);
        let mut excused = BTreeMap::<_, usize>::new();
        for &attack in &attacks {
            let altered = self.run(&self.proof, attack);
            let broke_off = matches!(
                altered.verified,
                Err(VerifyError::Protocol(Error::Malformed(_) | Error::Transport(_)))
            );
            if thorough() || !broke_off {
                assert!(self.run(&self.forgery, attack).verified.is_err(), "a forgery passed: {attack:?}");
            }
            if altered.verified.is_ok() {
                *excused
                    .entry(self.excuse(attack).unwrap_or_else(|| panic!("unnoticed: {attack:?}")))
                    .or_default() += 1;
            }
            if sender == Party::Verifier {
                self.assert_other_secret_ends_like(&altered, attack);
            }
        }
        let messages = self.earlier.names(sender).len();
        println!("{sender:?}, {messages} messages: {} alterations, harmless: {excused:?}", attacks.len());
    }

    fn assert_other_secret_ends_like(&self, first: &Run, attack: Attack) {
        // Whether a random point is still a point after a flip is chance, so that ending may take some tries.
        let is_chance =
            matches!(attack.alteration, Alteration::Flip { .. }) && attack.name.contains("points");
        let ends_alike = |_| {
            let second = self.run(&self.other_secret, attack);
            second.proved == first.proved
                && second.log(Party::Prover).events == first.log(Party::Prover).events
        };
        assert!((0..if is_chance { 200 } else { 1 }).any(ends_alike), "{attack:?}: {:?}", first.proved);
    }
}

#[test]
fn the_provers_messages_on_the_softspoken_path() {
    Scene::new(Path::SoftSpoken).assert_withstands(Party::Prover, 4);
}

#[test]
fn the_verifiers_messages_on_the_softspoken_path() {
    Scene::new(Path::SoftSpoken).assert_withstands(Party::Verifier, 4);
}

#[test]
fn the_provers_messages_on_the_ferret_path() {
    Scene::new(Path::Ferret).assert_withstands(Party::Prover, 1);
}

#[test]
fn the_verifiers_messages_on_the_ferret_path() {
    Scene::new(Path::Ferret).assert_withstands(Party::Verifier, 1);
}

#[test]
fn the_provers_messages_in_the_head() {
    Scene::new(Path::InHead).assert_withstands(Party::Prover, 7);
}

#[test]
fn the_verifiers_messages_in_the_head() {
    Scene::new(Path::InHead).assert_withstands(Party::Verifier, 7);
}

#[test]
fn the_provers_messages_of_a_large_run_of_protocol_2() {
    Scene::new(Path::ByOt).assert_withstands(Party::Prover, 2);
}

#[test]
fn the_verifiers_messages_of_a_large_run_of_protocol_2() {
    Scene::new(Path::ByOt).assert_withstands(Party::Verifier, 2);
}

#[test]
fn a_whole_earlier_run_is_not_accepted_again() {
    for path in Path::ALL {
        let proof = path.proof("(a*a)*");
        let earlier = path.run(&proof);
        for replayed in [Party::Prover, Party::Verifier] {
            let again = run_tampered(&proof, proof.statement(), &mut |sender, number, message| {
                vec![if sender == replayed { earlier.log(sender).sent[number].clone() } else { message }]
            });
            assert!(again.verified.is_err(), "{path:?}");
        }
    }
}
