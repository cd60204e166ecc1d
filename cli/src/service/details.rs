//! What a prover says of its records beyond their own fields. One that speaks only protocol 1 says nothing.

use crepe_proto::v1::{self, ProofState, SubmissionState};
use tonic::{Code, Response, Status};

use super::Service;
use crate::failure::Result;

/// A submission, with its details if the prover gives any.
pub struct Described {
    pub record: v1::Submission,
    pub details: v1::SubmissionDetails,
}

impl Described {
    /// For a submission whose details do not matter.
    pub fn bare(record: v1::Submission) -> Self {
        Self { record, details: v1::SubmissionDetails::default() }
    }

    /// A prover that does not say finds no other kind.
    pub fn has_shortest_witness(&self) -> bool {
        self.details.shortest_witness.unwrap_or(true)
    }

    /// The proofs that are ready in older protocols than the one that the record describes.
    pub fn older_proofs(&self) -> impl Iterator<Item = &v1::ProtocolProof> {
        self.details.proofs.iter().filter(|proof| proof.state() == ProofState::Ready).rev().skip(1)
    }
}

impl Service {
    pub(crate) fn describe(&self, record: v1::Submission) -> Result<Described> {
        Ok(self.describe_all(vec![record])?.swap_remove(0))
    }

    pub(crate) fn describe_all(&self, records: Vec<v1::Submission>) -> Result<Vec<Described>> {
        let answered = records
            .iter()
            .filter(|record| matches!(record.state(), SubmissionState::Holds | SubmissionState::Fails));
        let request = v1::DescribeSubmissionsRequest::new(answered.map(|record| &record.id));
        let found =
            self.call_if_offered(self.connection.details().describe_submissions(request))?.submissions;
        let describe = |record: v1::Submission| {
            let details = found.iter().find(|details| details.id == record.id).cloned().unwrap_or_default();
            Described { record, details }
        };
        Ok(records.into_iter().map(describe).collect())
    }

    /// How each commitment's pattern was read, where the prover has kept that.
    pub(crate) fn readings(&self, sha256s: &[&str]) -> Result<Vec<Option<v1::Reading>>> {
        let request = v1::DescribeCommitmentsRequest::new(sha256s.iter().copied());
        let found =
            self.call_if_offered(self.connection.details().describe_commitments(request))?.commitments;
        let reading = |sha256: &&str| found.iter().find(|details| details.sha256 == *sha256)?.reading.clone();
        Ok(sha256s.iter().map(reading).collect())
    }

    fn call_if_offered<T: Default>(
        &self,
        call: impl Future<Output = std::result::Result<Response<T>, Status>>,
    ) -> Result<T> {
        self.call(async {
            match call.await {
                Err(status) if status.code() == Code::Unimplemented => Ok(Response::new(T::default())),
                answer => answer,
            }
        })
    }
}
