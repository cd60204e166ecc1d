//! Each version of the protocol runs with itself, and with no other.

use crepe_core::generator::Verdict;
use crepe_core::limits::{Budget, Limit, Limits};
use crepe_core::owner::{PrepareError, arrange_in, find_derivation};
use crepe_core::protocol::{
    Input, PreparedProof, StoredProofError, Submission, VerifyError, Version, prove, verify_in,
};
use crepe_core::statement::{Claim, Opening, Which};
use crepe_core::zk::{self, MemoryChannel};

use crate::honest::assert_attested;
use crate::{CALCULI, MULTIPLEXES, SEARCH, encode, hidden, prepared_in, public, submission};

fn across_a_gap(claim: Claim, left: &str, right: &str) -> Submission {
    let left = Input::Hidden(Opening::commit(encode(claim, Which::Left, left, SEARCH)));
    submission(claim, left, Input::Public { pattern: right.into(), options: SEARCH })
}

#[test]
fn protocol_1_is_attested_in_each_calculus_and_mode() {
    for calculus in CALCULI {
        for multiplex in MULTIPLEXES {
            let plain = submission(Claim::Equal, hidden("(a*b)*a*"), public("[ab]*"));
            let stored = prepared_in(Version::V1, &Submission { calculus, multiplex, ..plain }).to_bytes();
            let proof = PreparedProof::from_bytes(&stored).unwrap();
            assert_eq!(proof.version(), Version::V1);
            assert_attested(&proof);
        }
    }
}

#[test]
fn a_claim_across_a_gap_is_attested_in_protocol_2_alone() {
    let claims = [
        across_a_gap(Claim::Equal, r"\w{0,16}a\w{0,16}(?:=|>)c", r"\w{0,16}a\w{0,16}[=>]c"),
        across_a_gap(Claim::Subset, "a.{0,16}b.{0,16}c", "a.*b.*c"),
    ];
    let limits = Limits { max_memory_mib: 16, ..Limits::default() };
    for plain in claims {
        for multiplex in MULTIPLEXES {
            assert_attested(&prepared_in(Version::V2, &Submission { multiplex, ..plain.clone() }));
        }
        let stopped = find_derivation(&plain, Version::V1, &Budget::new(limits)).unwrap_err();
        assert_eq!(stopped, PrepareError::Stopped(limits.exceeded(Limit::MemoryMib).into()));
        let Ok(Verdict::Holds(tables)) = find_derivation(&plain, Version::V2, &Budget::new(limits)) else {
            panic!("not proved")
        };
        assert_eq!(
            arrange_in(Version::V1, &plain, &tables, &Limits::default()).unwrap_err(),
            PrepareError::Invalid
        );
    }
}

#[test]
fn a_proof_does_not_pass_as_one_of_another_version() {
    for [own, other] in [[Version::V1, Version::V2], [Version::V2, Version::V1]] {
        let proof = prepared_in(own, &submission(Claim::Equal, public("(a*a)*"), public("a*")));
        let (mut near, mut far) = MemoryChannel::pair();
        std::thread::scope(|scope| {
            scope.spawn(|| prove(&mut far, &proof).unwrap_err());
            let error = verify_in(other, &mut near, proof.statement(), &Limits::default()).unwrap_err();
            drop(near);
            assert_eq!(
                error,
                VerifyError::Protocol(zk::Error::CheckFailed("agreement on the protocol version"))
            );
        });
        let renumbered = [&other.number().to_le_bytes(), &proof.to_bytes()[4..]].concat();
        assert_eq!(PreparedProof::from_bytes(&renumbered).unwrap_err(), StoredProofError::Corrupt);
    }
}
