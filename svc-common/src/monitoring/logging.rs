//! Logs on standard error that cannot carry a pattern.

use tracing::level_filters::LevelFilter;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;
use tracing_subscriber::{Layer, fmt};

use crate::config::{Level, Log, LogFormat};

/// Installs the process's logger and panic hook.
pub(crate) fn install(log: Log) {
    // A failed write must not panic: the daemon outlives whatever reads its log.
    let layer = fmt::layer().with_writer(std::io::stderr).log_internal_errors(false);
    let layer = match log.format {
        LogFormat::Json => layer.json().flatten_event(true).boxed(),
        LogFormat::Text => layer.boxed(),
    };
    tracing_subscriber::registry().with(layer).with(filter(log.level)).init();

    // A panic's message can quote the data it choked on.
    std::panic::set_hook(Box::new(|panic| {
        tracing::error!(location = panic.location().map(ToString::to_string), "panicked");
    }));
}

/// Libraries describe frames and buffers below `info`, and nothing binds what they put there.
fn filter(level: Level) -> Targets {
    let level = match level {
        Level::Error => LevelFilter::ERROR,
        Level::Warn => LevelFilter::WARN,
        Level::Info => LevelFilter::INFO,
        Level::Debug => LevelFilter::DEBUG,
        Level::Trace => LevelFilter::TRACE,
    };
    Targets::new().with_target("crepe", level).with_default(level.min(LevelFilter::INFO))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn libraries_stay_quiet_at_trace_level() {
        let filter = filter(Level::Trace);
        assert!(filter.would_enable("crepe_prover::jobs", &tracing::Level::TRACE));
        for library in ["h2::codec", "tonic::codec", "rustls", "hyper::proto"] {
            assert!(!filter.would_enable(library, &tracing::Level::DEBUG));
            assert!(filter.would_enable(library, &tracing::Level::WARN));
        }
    }
}
