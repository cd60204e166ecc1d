//! `ImportService`: commitments that were exported, or made with no daemon.

use crepe_core::Limits;
use crepe_proto::v1::import_service_server::ImportService;
use crepe_proto::v1::{ImportOpeningRequest, ImportOpeningResponse};
use tonic::{Request, Response};
use zeroize::Zeroizing;

use super::owner::{OwnerApi, Reply, open};
use crate::store::commitments;

/// Above the text of any opening within the limits, whose three tables are each padded to less than twice their size.
pub fn max_request_bytes(limits: &Limits) -> usize {
    const BYTES_PER_ROW: u64 = 128;
    usize::try_from(limits.max_expanded_size.saturating_mul(BYTES_PER_ROW).saturating_add(1 << 20))
        .unwrap_or(usize::MAX)
}

#[tonic::async_trait]
impl ImportService for OwnerApi {
    async fn import_opening(&self, request: Request<ImportOpeningRequest>) -> Reply<ImportOpeningResponse> {
        let (owner, ImportOpeningRequest { opening_json, label, .. }) = open(request)?;
        let json = Zeroizing::new(opening_json);
        let (sha256, new) = self.parse(move |intake, now| intake.opening(&json, &label, now)).await?;
        let stored =
            self.runner.database.write(move |db| match commitments::find_record(db, &owner, sha256)? {
                Some(earlier) => Ok(earlier),
                None => commitments::insert(db, &owner, None, &new).map(|()| new.record),
            });
        let mut response = ImportOpeningResponse::default();
        response.commitment = Some(stored.await?);
        Ok(Response::new(response))
    }
}
