//! Whatever sizes a prover announces, the verifier refuses them at once or stays within its limits.

use bytes::Bytes;
use crepe_core::calculus::Calculus;
use crepe_core::limits::{Limit, Limits};
use crepe_core::protocol::{PreparedProof, Sizes, Submission, VerifyError, Version, prove, verify_in};
use crepe_core::statement::{Claim, Shape, Statement};
use crepe_core::zk::{self, Channel};
use rand::prelude::*;

use crate::{CALCULI, MULTIPLEXES, VERSIONS, hidden, prepared_in, public, submission, thorough};

/// All that refusing a hello may allocate at once.
const REFUSAL_BYTES: u64 = 1 << 20;

/// `hello` as it would be for another statement and other sizes.
pub fn with_sizes(hello: &[u8], statement: &Statement, sizes: &Sizes) -> Vec<u8> {
    let sizes = serde_json::to_string(sizes).unwrap();
    [&hello[..4], format!(r#"{{"statement":"{}","sizes":{sizes}}}"#, statement.digest()).as_bytes()].concat()
}

/// A peer that holds one message and then hangs up.
struct OneMessage(Option<Vec<u8>>);

impl Channel for OneMessage {
    fn send(&mut self, message: Vec<u8>) -> zk::Result<()> {
        self.0 = Some(message);
        Err(zk::Error::Transport("hung up".into()))
    }

    fn receive(&mut self) -> zk::Result<Bytes> {
        self.0.take().map(Bytes::from).ok_or(zk::Error::Transport("hung up".into()))
    }
}

struct Listener {
    proof: PreparedProof,
    hello: Vec<u8>,
    limits: Limits,
}

impl Listener {
    fn new(version: Version, submission: &Submission, limits: Limits) -> Self {
        let (proof, mut peer) = (prepared_in(version, submission), OneMessage(None));
        prove(&mut peer, &proof).unwrap_err();
        Self { proof, hello: peer.0.unwrap(), limits }
    }

    /// Why the verifier refuses `hello`, if it does not go on to ask for the next message.
    fn refusal(&self, hello: Vec<u8>) -> Option<VerifyError> {
        let error = verify_in(
            self.proof.version(),
            &mut OneMessage(Some(hello)),
            self.proof.statement(),
            &self.limits,
        )
        .unwrap_err();
        Some(error).filter(|error| !matches!(error, VerifyError::Protocol(zk::Error::Transport(_))))
    }

    fn refusal_of(&self, sizes: &Sizes) -> Option<VerifyError> {
        let (hello, mut refusal) = (with_sizes(&self.hello, self.proof.statement(), sizes), None);
        let peak = allocation_counter::measure(|| refusal = self.refusal(hello)).bytes_max;
        if refusal.is_some() {
            assert!(peak <= REFUSAL_BYTES, "{peak} bytes to refuse {sizes:?}");
        } else {
            assert!(
                sizes.memory_bytes_in(self.proof.version()) <= self.limits.max_memory_mib << 20,
                "{sizes:?}"
            );
            assert!(peak <= sizes.memory_bytes_in(self.proof.version()), "{peak} bytes to admit {sizes:?}");
        }
        refusal
    }
}

fn numbers(sizes: &mut Sizes) -> Vec<&mut u32> {
    let Sizes {
        calculus: _,
        multiplex: _,
        left,
        right,
        letters,
        intervals,
        terms,
        strings,
        string_length,
        steps,
    } = sizes;
    let shapes =
        [left, right].into_iter().flat_map(|shape| [&mut shape.nodes, &mut shape.classes, &mut shape.ranges]);
    shapes.chain([letters, intervals, terms, strings, string_length]).chain(steps).collect()
}

fn listeners(limits: Limits) -> impl Iterator<Item = Listener> {
    let plain = submission(Claim::Equal, hidden("(a*a)*"), hidden("a*"));
    let modes = CALCULI.into_iter().flat_map(|calculus| MULTIPLEXES.map(|multiplex| (calculus, multiplex)));
    modes.flat_map(move |(calculus, multiplex)| {
        VERSIONS.map(|version| {
            Listener::new(version, &Submission { calculus, multiplex, ..plain.clone() }, limits)
        })
    })
}

#[test]
fn a_huge_value_of_any_size_is_refused() {
    for listener in listeners(Limits::default()) {
        let mut honest = listener.proof.sizes().clone();
        assert_eq!(listener.refusal_of(&honest), None);
        for position in 0..numbers(&mut honest).len() {
            for huge in [1 << 24, 1 << 27, (1 << 28) - 1, 1 << 28, 1 << 31, u32::MAX - 1, u32::MAX] {
                let mut sizes = honest.clone();
                *numbers(&mut sizes)[position] = huge;
                assert!(listener.refusal_of(&sizes).is_some(), "{sizes:?}");
            }
        }
    }
}

#[test]
fn random_extreme_sizes_are_refused_or_within_the_limits() {
    let mut rng = StdRng::seed_from_u64(1);
    let (mut admitted, mut refused) = (0, 0);
    for listener in listeners(Limits { max_memory_mib: 160, ..Limits::default() }) {
        for _ in 0..if thorough() { 20_000 } else { 300 } {
            let mut sizes = listener.proof.sizes().clone();
            match rng.random_range(0..12) {
                0 => sizes.steps.resize(rng.random_range(0..300), 1),
                1 => sizes.calculus = *CALCULI.choose(&mut rng).unwrap(),
                2 => sizes.multiplex = *MULTIPLEXES.choose(&mut rng).unwrap(),
                // With no steps, nothing multiplies the other sizes into the estimate of memory.
                3..6 => sizes.steps.fill(0),
                _ => {}
            }
            for _ in 0..rng.random_range(1..4) {
                let power = 1u32 << rng.random_range(0..32);
                let values = [0, 1, 2, power, power, power, power, power - 1, power + 1, u32::MAX];
                let mut numbers = numbers(&mut sizes);
                let among = if rng.random() { 11 } else { numbers.len() };
                *numbers[rng.random_range(0..among)] = *values.choose(&mut rng).unwrap();
            }
            *if listener.refusal_of(&sizes).is_some() { &mut refused } else { &mut admitted } += 1;
        }
    }
    println!("{refused} announcements refused, {admitted} admitted");
    assert!(admitted > 100 && refused > admitted);
}

#[test]
fn a_refusal_names_the_verifiers_limit() {
    let asked =
        Submission { calculus: Calculus::Paper, ..submission(Claim::Equal, hidden("a"), public("a")) };
    for version in VERSIONS {
        let listener = Listener::new(version, &asked, Limits::default());
        let refusal = |change: fn(&mut Sizes)| {
            let mut sizes = listener.proof.sizes().clone();
            change(&mut sizes);
            listener.refusal_of(&sizes).unwrap()
        };
        let exceeded = |limit| VerifyError::Limit(listener.limits.exceeded(limit));
        assert_eq!(refusal(|sizes| sizes.steps[0] = 1 << 25), exceeded(Limit::Steps));
        assert_eq!(refusal(|sizes| sizes.letters = 1 << 25), exceeded(Limit::MemoryMib));
        assert_eq!(refusal(|sizes| sizes.left.nodes = 1 << 22), exceeded(Limit::ExpandedSize));
    }
}

/// The same sizes pass for a hidden side, so nothing else refuses them.
#[test]
fn the_shape_of_each_public_side_is_the_verifiers_to_work_out() {
    const PATTERN: &str = "[acegi]";
    let changes: [fn(&mut Shape); 4] = [
        |shape| shape.nodes *= 2,
        |shape| shape.classes *= 2,
        |shape| shape.ranges *= 2,
        |shape| shape.ranges /= 2,
    ];
    for (version, is_left_public) in
        VERSIONS.into_iter().flat_map(|version| [(version, true), (version, false)])
    {
        let [left, right] = [is_left_public, !is_left_public]
            .map(|is_public| if is_public { public(PATTERN) } else { hidden(PATTERN) });
        let listener = Listener::new(version, &submission(Claim::Equal, left, right), Limits::default());
        for (change, of_left) in changes.into_iter().flat_map(|change| [(change, true), (change, false)]) {
            let mut sizes = listener.proof.sizes().clone();
            change(if of_left { &mut sizes.left } else { &mut sizes.right });
            let refusal =
                (of_left == is_left_public).then(|| zk::Error::Malformed("announcement of sizes").into());
            assert_eq!(listener.refusal_of(&sizes), refusal, "{sizes:?}");
        }
    }
}

#[test]
fn a_hello_has_one_spelling_and_one_version() {
    for version in VERSIONS {
        let listener =
            Listener::new(version, &submission(Claim::Equal, public("a"), public("a")), Limits::default());
        let (version, json) = (&listener.hello[..4], str::from_utf8(&listener.hello[4..]).unwrap());
        assert_eq!(listener.refusal(listener.hello.clone()), None);
        let respelled = [
            format!("{json} "),
            json.replace("[256]", "[256.0]"),
            json.replace("[256]", "[-1]"),
            json.replace("[256]", "[4294967552]"),
            json.replace("[256]", &"[".repeat(3000)),
            json.replace("[256]", &format!("[{}1]", "1,".repeat(100_000))),
            json.replace(r#""terms""#, r#""extra":0,"terms""#),
            json.replace(r#""terms""#, r#""terms":1,"terms""#),
        ];
        for json in respelled {
            let refusal = listener.refusal([version, json.as_bytes()].concat());
            assert_eq!(refusal, Some(zk::Error::Malformed("announcement of sizes").into()));
        }
        let refusal = listener.refusal([&[0xFF; 4], json.as_bytes()].concat());
        assert_eq!(refusal, Some(zk::Error::CheckFailed("agreement on the protocol version").into()));
    }
}
