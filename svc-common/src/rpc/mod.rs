//! Both ends of a gRPC call, and the adaptor between a stream and the blocking protocol.

pub mod client;
pub mod health;
pub mod negotiation;
pub mod outbox;
pub mod pieces;
pub mod release_files;
pub mod request;
pub mod server;
pub mod stream;
