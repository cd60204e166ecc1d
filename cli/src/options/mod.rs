//! The groups of options that several commands share.

mod claim;
mod reading;

pub(crate) use claim::MethodArgs;
pub use claim::{ClaimArgs, ProofArgs, ShapeArgs};
pub use reading::{PatternArgs, ReadArgs};
pub(crate) use reading::{SideEngineArgs, SyntaxArgs, engine_names};
