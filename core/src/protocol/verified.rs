//! The token of a passed check. Its fields are private to this file, and each function here that makes one first takes
//! a verifier through the whole circuit.

use serde::{Deserialize, Serialize};

use super::{ProofSystem, Version};
use crate::circuit::{self, Instance, Sizes};
use crate::statement::{Digest, Statement};
use crate::zk::party::Verifier;
use crate::zk::tagging::in_head::file::Survey;
use crate::zk::tagging::{Keys, Lengths};
use crate::zk::{Channel, Result};

/// Evidence that this verifier has checked a proof of a statement. Only a run or a proof file that has passed
/// every check makes one, so a function that must not act on an unproved claim can ask for it.
///
/// ```compile_fail,E0451
/// fn forge(other: crepe_core::Verified, statement: crepe_core::Statement) -> crepe_core::Verified {
///     crepe_core::Verified { statement, ..other }
/// }
/// ```
#[derive(Debug)]
pub struct Verified {
    version: Version,
    kind: ProofKind,
    statement: Statement,
    sizes: Sizes,
}

/// How a statement was proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
#[non_exhaustive]
pub enum ProofKind {
    /// A run, which convinces only its verifier.
    Interactive,
    /// A proof file, which anyone who has it can check again.
    File {
        /// The digest of the whole file.
        sha256: Digest,
    },
}

fn check(
    channel: &mut dyn Channel,
    keys: Box<dyn Keys>,
    lengths: Lengths,
    instance: &Instance,
) -> Result<()> {
    let mut verifier = Verifier::start(channel, keys, lengths)?;
    circuit::evaluate(&mut verifier, instance)?;
    verifier.finish()
}

impl Verified {
    /// The verifier's side of a run, after the hello.
    #[cfg(feature = "runs")]
    pub(super) fn by_run(
        version: Version,
        channel: &mut dyn Channel,
        statement: Statement,
        instance: Instance,
    ) -> Result<Self> {
        match version {
            #[cfg(feature = "protocol-1")]
            Version::V1 => crate::v1::run::verify(channel, &instance)?,
            Version::V2 => {
                let lengths = circuit::cost(&instance).lengths();
                let keys = crate::zk::tagging::verifier(channel, lengths)?;
                check(channel, keys, lengths, &instance)?;
            }
        }
        Ok(Self { version, kind: ProofKind::Interactive, statement, sizes: instance.sizes })
    }

    /// The second reading of a file's body. The first gave the `survey` and the digest.
    pub(super) fn by_file(
        channel: &mut dyn Channel,
        (survey, sha256): (Survey, Digest),
        statement: Statement,
        instance: Instance,
    ) -> Result<Self> {
        check(channel, survey.keys(), circuit::cost(&instance).lengths(), &instance)?;
        let version = ProofSystem::File.circuit();
        Ok(Self { version, kind: ProofKind::File { sha256 }, statement, sizes: instance.sizes })
    }

    /// Whether the proof was a run or a file.
    pub fn kind(&self) -> ProofKind {
        self.kind
    }

    /// The version of the protocol whose circuit the proof has.
    pub fn version(&self) -> Version {
        self.version
    }

    /// What was proved.
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// All that the proof revealed besides the statement.
    pub fn sizes(&self) -> &Sizes {
        &self.sizes
    }
}
