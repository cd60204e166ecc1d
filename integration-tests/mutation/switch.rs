//! Goes into the scratch copy of `crepe-core`, and never into the crate itself.
//!
//! `CREPE_SWITCH=SITE:ARM` turns one change on. Each site that runs is noted once in the file `CREPE_REACHED`.

use std::env;
use std::fs::File;
use std::io::Write;
use std::sync::atomic::{AtomicU8, Ordering};

const UNREAD: u8 = u8::MAX;
static ARMS: [AtomicU8; 1 << 14] = [const { AtomicU8::new(UNREAD) }; _];

/// Which arm this site takes. Arm 0 is the code as it was written.
#[inline(always)]
pub fn arm(site: usize) -> u8 {
    match ARMS[site].load(Ordering::Relaxed) {
        UNREAD => read(site),
        arm => arm,
    }
}

#[cold]
#[inline(never)]
fn read(site: usize) -> u8 {
    if let Some(path) = env::var_os("CREPE_REACHED") {
        File::options().append(true).open(path).unwrap().write_all(format!("{site}\n").as_bytes()).unwrap();
    }
    let switch = env::var("CREPE_SWITCH").unwrap_or_default();
    let arm = switch.strip_prefix(&format!("{site}:")).map_or(0, |arm| arm.parse().unwrap());
    ARMS[site].store(arm, Ordering::Relaxed);
    arm
}
