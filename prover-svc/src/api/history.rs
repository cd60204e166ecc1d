//! `HistoryService`: what verifiers have had proved of the owner's claims.

use crepe_proto::v1::history_service_server::HistoryService;
use crepe_proto::v1::{ListHistoryRequest, ListHistoryResponse};
use crepe_svc_common::paging::PageRequest;
use tonic::{Request, Response};

use super::owner::{OwnerApi, Reply, open};
use crate::store::history;

/// Room for a name and a token.
pub const MAX_REQUEST_BYTES: usize = 4096;

#[tonic::async_trait]
impl HistoryService for OwnerApi {
    async fn list_history(&self, request: Request<ListHistoryRequest>) -> Reply<ListHistoryResponse> {
        let (owner, request) = open(request)?;
        let page = PageRequest::new(request.page_size, &request.page_token)?;
        let page =
            self.runner.database.read(move |db| history::list(db, &owner, &request.verifier, page)).await?;
        let mut response = ListHistoryResponse::default();
        (response.entries, response.next_page_token) = (page.records, page.next_token);
        Ok(Response::new(response))
    }
}
