//! What this machine can do at best, and how much of its memory a run takes.

use std::hint::black_box;
use std::time::{Duration, Instant};

use crepe_core::zk::field::{self, Gf128};
use crepe_core::zk::vole::kernels;
use serde::Serialize;

use super::limit::Costs;
use super::socket;
use crate::failure::{Failure, Result};

const TRIAL: Duration = Duration::from_millis(10);
const TRIALS: usize = 10;
const PRODUCTS: usize = 1024;

#[derive(Serialize)]
pub struct Rate {
    pub kernel: &'static str,
    /// For each 128-bit output.
    pub nanoseconds: f64,
}

fn best_rate(kernel: &'static str, outputs: usize, mut run: impl FnMut()) -> Rate {
    let trial = |_| {
        let (start, mut done) = (Instant::now(), 0);
        while start.elapsed() < TRIAL {
            run();
            done += outputs;
        }
        start.elapsed().as_nanos() as f64 / done as f64
    };
    Rate { kernel, nanoseconds: (0..TRIALS).map(trial).fold(f64::INFINITY, f64::min) }
}

/// Carry-less multiplication in GF(2^128) without reduction, AES, and the loops that are built on them.
pub fn kernel_rates() -> Vec<Rate> {
    let factors = vec![Gf128::new(u128::MAX / 7); PRODUCTS];
    let clmul =
        best_rate("clmul", PRODUCTS, || _ = black_box(field::inner_product(black_box(&factors), &factors)));
    let others =
        kernels::all().into_iter().map(|mut kernel| best_rate(kernel.name, kernel.blocks, || kernel.run()));
    [clmul].into_iter().chain(others).collect()
}

/// `delay` is what the benchmark adds to each round trip.
pub fn costs(rates: &[Rate], delay: Duration) -> Result<Costs> {
    let rate =
        |name| rates.iter().find(|rate| rate.kernel == name).expect("the kernel is built in").nanoseconds;
    let [curve_product, tabled_curve_product] =
        kernels::curve().map(|mut kernel| best_rate(kernel.name, kernel.blocks, || kernel.run()).nanoseconds);
    let (round_trip, byte) = socket::measure().map_err(|error| {
        Failure::service(format!("a bare connection on loopback cannot be timed: {error}"))
    })?;
    Ok(Costs {
        aes_block: rate("aes"),
        product: rate("clmul").min(rate("clmul-vector")),
        curve_product,
        tabled_curve_product,
        byte,
        round_trip: round_trip + delay.as_nanos() as f64,
    })
}

/// Where the system cannot do this, the peak is that of all runs so far.
pub fn reset_peak_memory() {
    let _ = std::fs::write("/proc/self/clear_refs", "5");
}

/// The resident peak of this process, which holds both parties. Only Linux reports it.
pub fn peak_memory_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().strip_suffix(" kB")?;
    Some(kib.parse::<f64>().ok()? / 1024.0)
}
