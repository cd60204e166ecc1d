//! Notices a peer that sends nothing.
//!
//! HTTP/2's pings begin only after the client's preface, and closing by them needs a peer that still reads.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use tokio::time::sleep;

/// The length of `PRI * HTTP/2.0…`, with which a client begins.
const PREFACE_BYTES: usize = 24;

/// A live peer answers a ping within two periods.
const SILENT_PERIODS: u32 = 3;

#[derive(Default)]
pub(super) struct Heard(AtomicUsize);

impl Heard {
    pub fn note(&self, bytes: &[u8]) {
        self.0.fetch_add(bytes.len(), Ordering::Relaxed);
    }

    /// Completes if the preface takes longer than `connect`, or the peer later falls silent.
    pub async fn nothing(&self, connect: Duration, keepalive: Duration) {
        let bytes = || self.0.load(Ordering::Relaxed);
        sleep(connect).await;
        if bytes() < PREFACE_BYTES {
            return;
        }
        loop {
            let before = bytes();
            sleep(SILENT_PERIODS * keepalive).await;
            if bytes() == before {
                return;
            }
        }
    }
}
