//! Prometheus metrics. Every label is a constant, so none can carry a user's text.

use std::collections::BTreeMap;

use crepe_proto::v1::{Failure, Reason, RunStats};
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Metric, Registry};

const DENIALS: [&str; 6] = ["TLS", "TOO_MANY_CONNECTIONS", "SILENT", "UNAUTHENTICATED", "WRONG_ROLE", "BUSY"];
const WORK: [&str; 3] = ["job", "run", "older_proof"];

type Label = [(&'static str, &'static str); 1];

/// One daemon's metrics.
#[derive(Debug)]
pub struct Metrics {
    registry: Registry,
    calls: Family<Label, Counter>,
    denials: Family<Label, Counter>,
    jobs: Family<Label, Counter>,
    older_proofs: Family<Label, Counter>,
    runs: Family<Label, Counter>,
    reloads: Family<Label, Counter>,
    expiries: Family<Label, Gauge>,
    pub(crate) serving: Gauge,
    run_bytes: Counter,
    run_seconds: Histogram,
    pub(crate) queued: Family<Label, Gauge>,
    pub(crate) active: Family<Label, Gauge>,
    pub(crate) connections: Gauge,
    pub(crate) reserved_mib: Gauge,
}

fn add<M: Metric + Clone>(registry: &mut Registry, name: &str, help: &str, metric: M) -> M {
    registry.register(name, help, metric.clone());
    metric
}

fn start_at_zero<M: Default>(family: &Family<Label, M>, label: &'static str, values: &[&'static str]) {
    values.iter().for_each(|&value| drop(family.get_or_create(&[(label, value)])));
}

impl Metrics {
    pub(crate) fn new() -> Self {
        let mut registry = Registry::with_prefix("crepe");
        let to = &mut registry;
        let seconds = Histogram::new(exponential_buckets(0.01, 2.0, 16));
        let metrics = Self {
            calls: add(to, "calls", "Calls let through to a service", Family::default()),
            denials: add(to, "denials", "Connections and calls turned away", Family::default()),
            jobs: add(to, "jobs", "Finished generation jobs", Family::default()),
            older_proofs: add(to, "older_proofs", "Finished proofs in older protocols", Family::default()),
            runs: add(to, "runs", "Finished protocol runs", Family::default()),
            run_bytes: add(to, "run_bytes", "Protocol payload in both directions", Counter::default()),
            run_seconds: add(to, "run_seconds", "Length of protocol runs", seconds),
            queued: add(to, "queued", "Work waiting for its turn", Family::default()),
            active: add(to, "active", "Work that has its turn", Family::default()),
            connections: add(to, "connections", "Open incoming connections", Gauge::default()),
            reserved_mib: add(to, "reserved_memory_mib", "Memory set aside for work", Gauge::default()),
            reloads: add(to, "reloads", "Reloads of the configuration", Family::default()),
            expiries: add(
                to,
                "certificate_expiry_timestamp_seconds",
                "When the first expires",
                Family::default(),
            ),
            serving: add(to, "serving", "1 if the health service says so", Gauge::default()),
            registry,
        };
        // A rate misses the first event of a series that was not there before it.
        let failures = (1..).map_while(|number| Reason::try_from(number).ok()).map(Reason::name);
        let outcomes: Vec<_> = failures.chain(["OK"]).collect();
        for family in [&metrics.jobs, &metrics.older_proofs, &metrics.runs] {
            start_at_zero(family, "outcome", &outcomes);
        }
        start_at_zero(&metrics.denials, "reason", &DENIALS);
        start_at_zero(&metrics.reloads, "outcome", &["OK", "REFUSED"]);
        start_at_zero(&metrics.queued, "work", &WORK);
        start_at_zero(&metrics.active, "work", &WORK);
        metrics
    }

    pub(crate) fn add_service(&self, service: &'static str) {
        start_at_zero(&self.calls, "service", &[service]);
    }

    pub(crate) fn count_reload(&self, is_taken: bool) {
        self.reloads.get_or_create(&[("outcome", if is_taken { "OK" } else { "REFUSED" })]).inc();
    }

    pub(crate) fn set_expiries(&self, expiries: BTreeMap<&'static str, i64>) {
        self.expiries.clear();
        for (certificate, seconds) in expiries {
            self.expiries.get_or_create(&[("certificate", certificate)]).set(seconds);
        }
    }

    pub(crate) fn count_call(&self, service: &'static str) {
        self.calls.get_or_create(&[("service", service)]).inc();
    }

    pub(crate) fn count_denial(&self, reason: &'static str) {
        self.denials.get_or_create(&[("reason", reason)]).inc();
    }

    /// Counts a job that ended with `failure`, or with an answer. Which answer is the owner's secret.
    pub fn count_job(&self, failure: Option<&Failure>) {
        self.jobs.get_or_create(&outcome(failure)).inc();
    }

    pub fn count_older_proof(&self, failure: Option<&Failure>) {
        self.older_proofs.get_or_create(&outcome(failure)).inc();
    }

    pub fn count_run(&self, failure: Option<&Failure>) {
        self.runs.get_or_create(&outcome(failure)).inc();
    }

    pub(crate) fn measure_run(&self, stats: &RunStats) {
        self.run_bytes.inc_by(stats.bytes_sent + stats.bytes_received);
        self.run_seconds.observe(stats.zk_ms / 1e3);
    }

    /// All of them, in the OpenMetrics text format.
    pub(crate) fn to_text(&self) -> Option<String> {
        let mut text = String::new();
        encode(&mut text, &self.registry).ok().map(|()| text)
    }
}

fn outcome(failure: Option<&Failure>) -> Label {
    [("outcome", failure.map_or("OK", |failure| failure.reason().name()))]
}

/// Adds to a gauge for as long as it lives.
#[derive(Debug)]
pub(crate) struct Raised(Gauge, i64);

impl Raised {
    pub(crate) fn new(gauge: &Gauge, amount: i64) -> Self {
        gauge.inc_by(amount);
        Self(gauge.clone(), amount)
    }
}

impl Drop for Raised {
    fn drop(&mut self) {
        self.0.dec_by(self.1);
    }
}
