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
//! This crate opens no socket or file. Its modules are public for Crêpe's own programs, and hidden here;
//! `docs/architecture.md` in the repository describes them.

#[doc(hidden)]
pub mod advice;
#[doc(hidden)]
pub mod calculus;
#[doc(hidden)]
pub mod circuit;
mod front;
#[doc(hidden)]
pub mod generator;
#[doc(hidden)]
pub mod labels;
#[doc(hidden)]
pub mod limits;
#[doc(hidden)]
pub mod owner;
#[doc(hidden)]
pub mod pattern;
#[doc(hidden)]
pub mod protocol;
#[doc(hidden)]
pub mod release;
#[doc(hidden)]
pub mod statement;
#[doc(hidden)]
pub mod tables;
#[doc(hidden)]
pub mod text;
mod v1;
mod version;
#[doc(hidden)]
pub mod work;
#[doc(hidden)]
pub mod zk;

#[doc(inline)]
pub use self::{
    calculus::{Calculus, Multiplex},
    front::{Error, decide, prove, verify},
    generator::{Refutation, Verdict},
    limits::{LimitExceeded, Limits},
    owner::PrepareError,
    pattern::{Parsed, ReadError, ReadOptions, read},
    protocol::{Input, Padding, Sizes, Submission, Verified, file::FileError},
    statement::{Claim, Digest, Opening, Shape, Side, Statement, Which},
};
