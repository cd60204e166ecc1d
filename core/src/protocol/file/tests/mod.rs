//! `circuit::tests` has the provers with false witnesses.

mod agreement;
mod headers;
mod naive;
