//! Proofs in zero knowledge that two regular expressions accept the same strings, or that one accepts all that the
//! other does. Either may be hidden behind a commitment.
//!
//! | Step | Who | Gives |
//! |---|---|---|
//! | [`read`] | the owner | a pattern's meaning, to which an [`Opening`] commits |
//! | [`decide`] | the owner | whether a claim holds, or a string that refutes it |
//! | [`prove`] | the owner | a proof file |
//! | [`verify`] | anyone | [`Verified`], if the file proves the [`Statement`] |
//!
//! ```
//! use std::io::Cursor;
//!
//! use crepe_core::{Claim, Input, Limits, Opening, ReadOptions, Submission, Verdict};
//!
//! let (options, limits) = (ReadOptions::default(), Limits::default());
//! let secret = crepe_core::read("(a*b)*a*", options, &limits)?;
//! // The owner keeps the opening, and publishes its digest.
//! let opening = Opening::commit_within(&secret.regex, None, &limits)?;
//! let equal_to = |pattern: &str| {
//!     let public = Input::Public { pattern: pattern.into(), options };
//!     Submission::new(Claim::Equal, Input::Hidden(opening.clone()), public)
//! };
//!
//! let Verdict::Fails(refutation) = crepe_core::decide(&equal_to("a*b*"), &limits)? else { panic!() };
//! assert_eq!(refutation.witness, "ba");
//!
//! let (submission, mut file) = (equal_to("[ab]*"), Vec::new());
//! assert_eq!(crepe_core::prove(&submission, &limits, &mut file)?, Verdict::Holds(()));
//!
//! // The other party has the file and the statement, which holds the digest and the public pattern.
//! let statement = submission.statement();
//! let verified = crepe_core::verify(Cursor::new(&file), &statement, &limits)?;
//! assert_eq!(verified.statement(), &statement);
//! assert!(crepe_core::verify(Cursor::new(&file), &equal_to("a*b*").statement(), &limits).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Step by step
//!
//! Crêpe's own programs take the same steps one at a time, so that they can show progress and cancel the work. A
//! [`Monitor`] watches the search for a derivation, and a callback follows the writing and the checking of a file.
//!
//! ```
//! use std::io::Cursor;
//! use std::sync::Arc;
//!
//! use crepe_core::file::{self, ProofFile};
//! use crepe_core::{Budget, Claim, Input, Limits, Monitor, ProofSystem, Submission, Verdict};
//!
//! let public = |pattern: &str| Input::Public { pattern: pattern.into(), options: Default::default() };
//! let (submission, limits) = (Submission::new(Claim::Equal, public("(a*a)*"), public("a*")), Limits::default());
//!
//! // Another thread could call `monitor.cancel()`.
//! let monitor = Arc::new(Monitor::default());
//! let budget = Budget::monitored(limits, monitor.clone());
//! let Verdict::Holds(derivation) = submission.derive(ProofSystem::File, &budget)? else { panic!() };
//! let proof = ProofSystem::File.prepare(&submission, &derivation, &limits)?;
//!
//! let mut bytes = Vec::new();
//! file::write(&proof, &mut bytes, &mut |done, total| eprintln!("written: {done} of {total}"))?;
//!
//! let opened = ProofFile::open(Cursor::new(bytes), &limits)?;
//! assert_eq!(opened.statement(), &submission.statement());
//! opened.verify(&mut |done, total| eprintln!("checked: {done} of {total}"))?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A proof can also be a [`run`] between two parties who are both present. [`release`] seals, proves and checks many
//! patterns at once. To start from rule files, use the crate `crepe-rules`.
//!
//! # Features
//!
//! All are on by default. With none, the crate only checks proof files and release proofs, and builds for
//! `wasm32-unknown-unknown`.
//!
//! | Feature | Adds |
//! |---|---|
//! | `prover` | deciding claims, making commitments, and writing proofs; it needs the system's randomness |
//! | `runs` | both parties of a [`run`] |
//! | `protocol-1` | the first version of a run, for old peers |
//! | `threads` | work on several cores |
//! | `huge-pages` | large buffers that are mapped from the system, which is faster than the heap |
//! | `clock` | the time limit, [`Limits::max_seconds`] |
//! | `full` | all of the above |
//! | `compat` | the names that only earlier releases of this crate need |
//!
//! This crate opens no socket or file. Its inner modules are public but hidden here; `docs/architecture.md` in the
//! repository describes them.

#![warn(missing_docs)]
// The full build finds what is dead. A smaller one leaves the parts that it does not use to the linker.
#![cfg_attr(not(feature = "compat"), allow(dead_code))]

#[cfg(feature = "prover")]
pub mod advice;
#[doc(hidden)]
pub mod labels;
pub mod release;
#[doc(hidden)]
pub mod text;

// The lint on missing documentation passes over a hidden module, and these define parts of the front. So they are
// hidden only while the documentation is built.
#[cfg_attr(doc, doc(hidden))]
pub mod calculus;
#[cfg_attr(doc, doc(hidden))]
pub mod circuit;
#[cfg(feature = "prover")]
#[cfg_attr(doc, doc(hidden))]
pub mod generator;
#[cfg_attr(doc, doc(hidden))]
pub mod limits;
#[cfg(feature = "prover")]
#[cfg_attr(doc, doc(hidden))]
pub mod owner;
#[cfg_attr(doc, doc(hidden))]
pub mod pattern;
#[cfg_attr(doc, doc(hidden))]
pub mod protocol;
#[cfg_attr(doc, doc(hidden))]
pub mod statement;
#[cfg_attr(doc, doc(hidden))]
pub mod tables;
#[cfg_attr(doc, doc(hidden))]
pub mod work;
#[cfg_attr(doc, doc(hidden))]
pub mod zk;

mod air;
#[cfg(feature = "compat")]
#[doc(hidden)]
mod compat;
mod error;
mod front;
mod stark;
mod succinct;
#[cfg(feature = "protocol-1")]
#[doc(hidden)]
mod v1;

#[cfg(feature = "runs")]
#[doc(inline)]
pub use self::protocol::run;
#[doc(inline)]
pub use self::{
    calculus::{Calculus, Multiplex},
    error::Error,
    front::verify,
    limits::{Budget, Limit, LimitExceeded, Limits, Monitor, Stopped},
    pattern::{Engine, Parsed, ReadError, ReadOptions, Reading, Regex, read, read_within},
    protocol::file::{self, FileError},
    protocol::{Input, Padding, ProofKind, ProofSystem, Sizes, Submission, Verified, Version},
    statement::{Claim, Digest, Opening, Shape, ShapeError, Side, Statement, Which},
    tables::{Derivation, Problem},
    work::{Progress, Stage, Work},
};
#[cfg(feature = "prover")]
#[doc(inline)]
pub use self::{
    front::{decide, prove},
    generator::{Refutation, Verdict},
    owner::{
        Difference, ProveOptions, ProvedRelease, Recipe, Unproved, compare, prove_relation, prove_release,
        vector_unit,
    },
    protocol::{PrepareError, PreparedProof},
};
