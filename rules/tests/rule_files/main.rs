//! Rule files, read and paired through the crate's public interface.

// As in the crate itself.
#![allow(clippy::result_large_err)]

mod csv;
mod formats;
mod json;
mod keys;
mod limits;
mod mangled;
mod modsecurity;
mod pairing;
mod samples;
mod sets;
mod spamassassin;
mod support;
mod text;
mod toml;
mod yaml;
