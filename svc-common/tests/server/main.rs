//! A server with no services of its own but health, called over real TLS.

mod connections;
mod health;
mod rig;
