//! The ways in which a run commits its bits. Its version and its size choose one.

use crepe_core::protocol::{Padding, PreparedProof, Submission, Version};
use crepe_core::statement::Claim;

use crate::wire::{Party, Run, run};
use crate::{hidden, prepared_in, public, submission};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    /// Protocol 1's small and large runs.
    SoftSpoken,
    Ferret,
    /// Protocol 2's.
    InHead,
    ByOt,
}

impl Path {
    pub const ALL: [Self; 4] = [Self::SoftSpoken, Self::Ferret, Self::InHead, Self::ByOt];

    /// A proof that `secret` is `a*`, padded to take this path.
    pub fn proof(self, secret: &str) -> PreparedProof {
        let (version, steps) = match self {
            Self::SoftSpoken => (Version::V1, 0),
            Self::Ferret => (Version::V1, 4096),
            Self::InHead => (Version::V2, 0),
            Self::ByOt => (Version::V2, 6144),
        };
        let padding = Padding { steps, ..Padding::default() };
        prepared_in(
            version,
            &Submission { padding, ..submission(Claim::Equal, hidden(secret), public("a*")) },
        )
    }

    /// An honest run, which is attested and has this path's messages.
    pub fn run(self, proof: &PreparedProof) -> Run {
        let run = run(proof);
        assert!(run.proved.is_ok() && run.verified.is_ok(), "{self:?}");
        let has = |word| run.names(Party::Verifier).iter().any(|name| name.contains(word));
        assert_eq!(
            [has("base OT"), has("tree")],
            [self != Self::InHead, matches!(self, Self::Ferret | Self::ByOt)],
            "{self:?}"
        );
        run
    }
}
