//! `DetailsService`: what the owner's records have no field for.

use crepe_core::Version;
use crepe_proto::parse_digest;
use crepe_proto::v1::details_service_server::DetailsService;
use crepe_proto::v1::{self, Failure, ProofState, ProtocolProof, SubmissionDetails, SubmissionState};
use crepe_svc_common::identity::Caller;
use crepe_svc_common::paging;
use crepe_svc_common::sql::{Database, Db};
use tonic::{Request, Response, Status};

use crate::store::older_proofs::{self, State};
use crate::store::{commitments, proofs, submissions};
use crate::work::Runner;

/// Room for a page of digests, and for a longer list to be refused by its count.
pub const MAX_REQUEST_BYTES: usize = 1 << 20;

pub struct DetailsApi {
    database: Database,
    min_protocol: Version,
}

impl DetailsApi {
    pub fn new(runner: &Runner) -> Self {
        Self { database: runner.database.clone(), min_protocol: runner.min_protocol }
    }
}

fn admit(field: &str, names: &[String]) -> Result<(), Failure> {
    if names.len() > paging::MAX_SIZE as usize {
        return Err(Failure::bad_input(format!("{field} has more than {} entries", paging::MAX_SIZE)));
    }
    Ok(())
}

fn describe(
    db: &Db<'_>,
    owner: &str,
    id: String,
    min_protocol: Version,
) -> Result<Option<SubmissionDetails>, Failure> {
    let Some((record, shortest)) = submissions::with_shortest_witness(db, owner, &id)? else {
        return Ok(None);
    };
    let mut details = SubmissionDetails::default();
    details.shortest_witness = (record.state() == SubmissionState::Fails).then_some(shortest);
    if let Some(answered) = proofs::protocol(db, &id)? {
        let mut known = older_proofs::of(db, &id)?;
        known.extend(
            Version::from_number(answered).map(|version| (version, State::Ready(record.leaked_json))),
        );
        details.proofs =
            Version::ALL.iter().copied().map(|version| proof(version, &known, min_protocol)).collect();
    }
    details.id = id;
    Ok(Some(details))
}

fn proof(version: Version, known: &[(Version, State<String>)], min_protocol: Version) -> ProtocolProof {
    let mut proof = ProtocolProof::default();
    proof.protocol = version.number();
    let state = match known.iter().find(|(other, _)| *other == version).map(|(_, state)| state) {
        _ if version < min_protocol => ProofState::Disabled,
        None => ProofState::NotMade,
        Some(State::Pending) => ProofState::Pending,
        Some(State::Ready(leaked_json)) => {
            proof.leaked_json = leaked_json.clone();
            ProofState::Ready
        }
        Some(State::Failed(failure)) => {
            proof.failure = Some(failure.clone());
            ProofState::Failed
        }
    };
    proof.set_state(state);
    proof
}

#[tonic::async_trait]
impl DetailsService for DetailsApi {
    async fn describe_submissions(
        &self,
        request: Request<v1::DescribeSubmissionsRequest>,
    ) -> Result<Response<v1::DescribeSubmissionsResponse>, Status> {
        let (Caller(owner), ids) = (Caller::of(&request)?, request.into_inner().ids);
        admit("ids", &ids)?;
        let min_protocol = self.min_protocol;
        let found = self.database.read(move |db| {
            ids.into_iter().filter_map(|id| describe(db, &owner, id, min_protocol).transpose()).collect()
        });
        let mut response = v1::DescribeSubmissionsResponse::default();
        response.submissions = found.await?;
        Ok(Response::new(response))
    }

    async fn describe_commitments(
        &self,
        request: Request<v1::DescribeCommitmentsRequest>,
    ) -> Result<Response<v1::DescribeCommitmentsResponse>, Status> {
        let (Caller(owner), sha256s) = (Caller::of(&request)?, request.into_inner().sha256s);
        admit("sha256s", &sha256s)?;
        let digests = sha256s.iter().map(|sha256| parse_digest(sha256)).collect::<Result<Vec<_>, _>>()?;
        let found = self.database.read(move |db| {
            digests
                .into_iter()
                .filter_map(|sha256| commitments::details(db, &owner, sha256).transpose())
                .collect()
        });
        let mut response = v1::DescribeCommitmentsResponse::default();
        response.commitments = found.await?;
        Ok(Response::new(response))
    }
}
