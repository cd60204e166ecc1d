//! The prover in this process, called over real gRPC and TLS.

mod commitments;
mod databases;
mod details;
mod files;
mod history;
mod jobs;
mod operation;
mod protocols;
mod releases;
mod replicas;
mod rig;
mod runs;
mod sharing;
mod submissions;
mod warnings;
