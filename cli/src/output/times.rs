//! Times as answers give them.

use std::time::Instant;

pub fn milliseconds(since: Instant) -> f64 {
    to_microseconds(since.elapsed().as_secs_f64() * 1e3)
}

pub fn to_microseconds(milliseconds: f64) -> f64 {
    (milliseconds * 1e3).round() / 1e3
}
