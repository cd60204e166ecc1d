//! The verifier's gRPC services, all of which are for its operators.

mod attestations;
mod releases;

use std::sync::Arc;

use crepe_proto::v1::file_verifier_service_server::FileVerifierServiceServer;
use crepe_proto::v1::release_verifier_service_server::ReleaseVerifierServiceServer;
use crepe_proto::v1::verifier_service_server::VerifierServiceServer;
use crepe_svc_common::identity::Role;
use crepe_svc_common::request::max_request_bytes;
use crepe_svc_common::server::Server;
use crepe_svc_common::{pieces, release_files};

pub use attestations::Api;

/// Adds every service to `server`, each with the largest request that it takes.
pub fn route(server: Server, api: Arc<Api>) -> Server {
    let most = max_request_bytes(&api.limits);
    let releases = ReleaseVerifierServiceServer::new(releases::ReleaseApi::new(api.clone()))
        .max_decoding_message_size(release_files::MAX_MESSAGE_BYTES);
    let statements = VerifierServiceServer::from_arc(api.clone()).max_decoding_message_size(most);
    let files = FileVerifierServiceServer::from_arc(api).max_decoding_message_size(most);
    server
        .route(Some(Role::Operator), releases)
        .route(Some(Role::Operator), statements.clone())
        .route(Some(Role::Operator), pieces::service_for(statements, most))
        .route(Some(Role::Operator), files)
}
