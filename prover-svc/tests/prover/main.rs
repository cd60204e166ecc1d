//! The prover in this process, called over real gRPC and TLS.

mod commitments;
mod databases;
mod jobs;
mod operation;
mod rig;
mod runs;
mod sharing;
mod submissions;
