//! The gRPC API of Crêpe's prover and verifier: generated code, and conversions to the core's types.

mod details;
mod failure;
mod files;
mod options;
mod pieces;
mod releases;
mod statement;

pub use files::MAX_PIECE_BYTES;
pub use pieces::Piecewise;
pub use prost_types::Timestamp;
pub use releases::FilePieces;
pub use statement::parse_digest;

/// The `crepe.v1` package.
pub mod v1 {
    tonic::include_proto!("crepe.v1");
}

/// The `grpc.health.v1` package.
pub mod health {
    tonic::include_proto!("grpc.health.v1");
}

/// The encoded `FileDescriptorSet` that reflection serves.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

macro_rules! opaque_debug {
    ($($message:ident),*) => {$(
        impl std::fmt::Debug for v1::$message {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(concat!(stringify!($message), "(..)"))
            }
        }
    )*};
}

opaque_debug!(CallRequest, CallResponse);
opaque_debug!(Pattern, Counterexample, ExportOpeningResponse, ImportOpeningRequest, SubmitReleaseRequest);
