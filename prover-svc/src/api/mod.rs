//! The prover's gRPC services, and who may call each.

mod details;
mod files;
mod history;
mod imports;
mod intake;
mod owner;
mod proofs;
mod releases;

use std::sync::Arc;

use crepe_proto::v1::details_service_server::DetailsServiceServer;
use crepe_proto::v1::history_service_server::HistoryServiceServer;
use crepe_proto::v1::import_service_server::ImportServiceServer;
use crepe_proto::v1::proof_file_service_server::ProofFileServiceServer;
use crepe_proto::v1::proof_service_server::ProofServiceServer;
use crepe_proto::v1::prover_service_server::ProverServiceServer;
use crepe_proto::v1::release_offer_service_server::ReleaseOfferServiceServer;
use crepe_proto::v1::release_service_server::ReleaseServiceServer;
use crepe_svc_common::identity::Role;
use crepe_svc_common::request::max_request_bytes;
use crepe_svc_common::server::Server;
use crepe_svc_common::{pieces, release_files};

use crate::config::Config;
use crate::work::Runner;

/// Adds every service to `server`, each with the largest request that it takes.
pub fn route(server: Server, runner: &Arc<Runner>, config: &Config) -> Server {
    let (most, buffers_mib) = (max_request_bytes(&config.limits), config.http2.buffers_mib());
    let (owner_api, release_api) = (owner::OwnerApi::new(runner), releases::ReleaseApi::new(runner));
    let owner = ProverServiceServer::new(owner_api.clone()).max_decoding_message_size(most);
    let details = DetailsServiceServer::new(details::DetailsApi::new(runner))
        .max_decoding_message_size(details::MAX_REQUEST_BYTES);
    let files = ProofFileServiceServer::new(files::FileApi::new(runner, buffers_mib))
        .max_decoding_message_size(files::MAX_REQUEST_BYTES);
    let history =
        HistoryServiceServer::new(owner_api.clone()).max_decoding_message_size(history::MAX_REQUEST_BYTES);
    let imports = ImportServiceServer::new(owner_api)
        .max_decoding_message_size(imports::max_request_bytes(&config.limits));
    let releases = ReleaseServiceServer::new(release_api.clone())
        .max_decoding_message_size(release_files::MAX_MESSAGE_BYTES);
    let offers = ReleaseOfferServiceServer::new(release_api)
        .max_decoding_message_size(releases::MAX_OFFER_REQUEST_BYTES);
    let proofs =
        ProofServiceServer::new(proofs::ProofApi::new(runner, buffers_mib)).max_decoding_message_size(most);
    server
        .route(Some(Role::Submitter), owner.clone())
        .route(Some(Role::Submitter), pieces::service_for(owner, most))
        .route(Some(Role::Submitter), details)
        .route(Some(Role::Submitter), files)
        .route(Some(Role::Submitter), history)
        .route(Some(Role::Submitter), imports)
        .route(Some(Role::Submitter), releases)
        .route(Some(Role::Verifier), offers)
        .route(Some(Role::Verifier), proofs)
}
