//! Generates the messages, clients and servers with protox, so that building needs no `protoc`.

use std::path::PathBuf;
use std::{env, fs};

const FILES: &[&str] = &[
    "crepe/v1/prover.proto",
    "crepe/v1/details.proto",
    "crepe/v1/proof.proto",
    "crepe/v1/verifier.proto",
    "crepe/v1/files.proto",
    "crepe/v1/releases.proto",
    "crepe/v1/import.proto",
    "crepe/v1/history.proto",
    "grpc/health/v1/health.proto",
    "crepe/v1/pieces.proto",
];

/// Types that can gain a field or a variant without breaking a program.
const EXTENSIBLE: &[&str] = &[
    "AttestFileRequest",
    "AttestFileResponse",
    "AttestReleaseRequest",
    "AttestReleaseResponse",
    "CallRequest",
    "CallResponse",
    "CommitmentDetails",
    "DeleteReleaseRequest",
    "DeleteReleaseResponse",
    "DescribeCommitmentsRequest",
    "DescribeCommitmentsResponse",
    "DescribeSubmissionsRequest",
    "DescribeSubmissionsResponse",
    "FileLengths",
    "GetReleaseAttestationRequest",
    "GetReleaseAttestationResponse",
    "GetReleaseOfferRequest",
    "GetReleaseOfferResponse",
    "HistoryEntry",
    "ImportOpeningRequest",
    "ImportOpeningResponse",
    "ListHistoryRequest",
    "ListHistoryResponse",
    "ListReleaseAttestationsRequest",
    "ListReleaseAttestationsResponse",
    "ListReleasesRequest",
    "ListReleasesResponse",
    "ProofFileSummary",
    "ProofState",
    "ProtocolProof",
    "Reading",
    "Relation",
    "Release",
    "ReleaseAttestation",
    "ReleaseOptions",
    "RuleRelation",
    "SubmissionDetails",
    "SubmitReleaseRequest",
    "SubmitReleaseResponse",
    "WriteProofFileRequest",
    "WriteProofFileResponse",
];

/// Messages that can hold a secret. `lib.rs` gives each an opaque `Debug`.
const SECRET: [&str; 7] = [
    ".crepe.v1.CallRequest",
    ".crepe.v1.CallResponse",
    ".crepe.v1.Pattern",
    ".crepe.v1.Counterexample",
    ".crepe.v1.ExportOpeningResponse",
    ".crepe.v1.ImportOpeningRequest",
    ".crepe.v1.SubmitReleaseRequest",
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=crepe");
    println!("cargo::rerun-if-changed=grpc");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_imports(true).include_source_info(true).open_files(FILES)?;
    fs::write(
        PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"),
        compiler.encode_file_descriptor_set(),
    )?;
    EXTENSIBLE
        .iter()
        .fold(tonic_prost_build::configure(), |builder, name| {
            builder.type_attribute(format!(".crepe.v1.{name}"), "#[non_exhaustive]")
        })
        .build_transport(false)
        .bytes(".")
        .btree_map(".")
        .skip_debug(SECRET)
        .compile_fds(compiler.file_descriptor_set())?;
    Ok(())
}
