//! The verifier in this process, called over real gRPC and TLS, with a real prover or a scripted one.

mod attesting;
mod bad_provers;
mod files;
mod large_replies;
mod operation;
mod releases;
mod replicas;
mod rig;
