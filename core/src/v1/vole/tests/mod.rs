//! Ferret runs on an ideal base; `end_to_end` runs every layer.

mod end_to_end;
mod ferret;

use crate::zk::field::Gf128;
use crate::zk::vole::tests::{Damage, Wire, assert_caught, balanced, bit, blocks, correlated, run};
use crate::zk::{Channel, Error, Result};
