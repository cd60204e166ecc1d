//! How long each phase would take if one core did nothing but its cryptographic operations.

use std::collections::BTreeMap;

use crepe_core::zk::tally::Work;
use crepe_svc_common::{Account, TRANSPORT};
use serde::Serialize;

/// The nanoseconds that each operation takes on this machine at best.
#[derive(Serialize)]
pub struct Costs {
    pub aes_block: f64,
    pub product: f64,
    pub curve_product: f64,
    pub tabled_curve_product: f64,
    /// Over a bare TCP connection on loopback.
    pub byte: f64,
    /// Over the same, with the delay that the benchmark adds.
    pub round_trip: f64,
}

/// One party's phase of one run.
#[derive(Serialize)]
pub struct Distance {
    pub ms: f64,
    pub limit_ms: f64,
    pub ratio: Option<f64>,
    #[serde(flatten)]
    work: Work,
}

/// There is none for a phase with no counted operation.
pub fn ratio(ms: f64, limit_ms: f64) -> Option<f64> {
    (limit_ms > 0.0).then(|| ms / limit_ms)
}

impl Costs {
    pub fn distances(&self, account: &Account) -> BTreeMap<String, Distance> {
        let stats = &account.stats;
        let link = (stats.bytes_sent + stats.bytes_received) as f64 * self.byte
            + f64::from(stats.round_trips) * self.round_trip;
        let distance = |(phase, &ms): (&String, &f64)| {
            let work = account.work.get(phase.as_str()).copied().unwrap_or_default();
            let limit_ms = (self.of(work) + if phase == TRANSPORT { link } else { 0.0 }) / 1e6;
            (phase.clone(), Distance { ms, limit_ms, ratio: ratio(ms, limit_ms), work })
        };
        stats.phase_ms.iter().map(distance).collect()
    }

    fn of(&self, work: Work) -> f64 {
        work.aes_blocks as f64 * self.aes_block
            + work.products as f64 * self.product
            + work.curve_products as f64 * self.curve_product
            + work.tabled_curve_products as f64 * self.tabled_curve_product
    }
}
