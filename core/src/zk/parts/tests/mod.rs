mod balance;
mod integers;
mod memory;
mod sha256;

use crate::zk::Check;

const CHECK: Check = Check::new("the claim holds");
