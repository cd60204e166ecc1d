//! The benchmark's figures, as JSON and as tables.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use serde_json::Value;

use super::limit::{Costs, Distance, ratio};
use super::machine::Rate;
use crate::output::Console;

const PHASES: [&str; 8] =
    ["setup", "base_ot", "vole", "commitment", "hashing", "constraints", "memory", "transport"];
/// With no more runs than this, each gets a line of its own.
const MOST_LISTED: usize = 12;

#[derive(Serialize)]
pub struct Measurement {
    pub id: String,
    pub steps: u64,
    pub generate_ms: f64,
    pub zk_ms: f64,
    /// From submitting the patterns to holding the attestation, the recording of the tape included.
    pub total_ms: f64,
    pub bytes: u64,
    pub round_trips: u32,
    /// Of both parties together.
    pub peak_mib: Option<f64>,
    pub leaked: Value,
    pub prover_ms: BTreeMap<String, f64>,
    pub verifier_ms: BTreeMap<String, f64>,
    pub prover_limits: BTreeMap<String, Distance>,
    pub verifier_limits: BTreeMap<String, Distance>,
    pub z3_ms: Option<f64>,
}

#[derive(Serialize)]
pub struct Report {
    pub pairs: usize,
    /// What the circuit's arithmetic ran on.
    pub instructions: &'static str,
    pub kernels: Vec<Rate>,
    pub limit_ns: Costs,
    pub runs: Vec<Measurement>,
}

type Party = fn(&Measurement) -> &BTreeMap<String, Distance>;

type Figure = (&'static str, usize, fn(&Measurement) -> Option<f64>);

/// Each figure's name, its decimals, and where to find it.
const FIGURES: [Figure; 9] = [
    ("steps", 0, |run| Some(run.steps as f64)),
    ("generate ms", 2, |run| Some(run.generate_ms)),
    ("Z3 ms", 2, |run| run.z3_ms),
    ("zk ms", 1, |run| Some(run.zk_ms)),
    ("total ms", 1, |run| Some(run.total_ms)),
    ("kB", 0, |run| Some(run.bytes as f64 / 1e3)),
    ("bytes a step", 0, |run| Some(run.bytes as f64 / run.steps as f64)),
    ("round trips", 0, |run| Some(run.round_trips.into())),
    ("peak MiB", 0, |run| run.peak_mib),
];

fn number(value: Option<f64>, decimals: usize) -> String {
    value.map_or_else(|| "-".into(), |value| format!("{value:.decimals$}"))
}

impl Report {
    fn quantile(&self, share: f64, figure: impl Fn(&Measurement) -> Option<f64>) -> Option<f64> {
        let mut values: Vec<f64> = self.runs.iter().filter_map(figure).collect();
        values.sort_by(f64::total_cmp);
        values.get((share * values.len().saturating_sub(1) as f64) as usize).copied()
    }

    pub fn show(&self, console: &Console) {
        self.show_runs(console);
        console.line("");
        self.show_phases(console);
        console.line("");
        self.show_machine(console);
    }

    fn show_runs(&self, console: &Console) {
        let classes: BTreeSet<String> = self.runs.iter().map(|run| run.leaked.to_string()).collect();
        console.line(format_args!(
            "Proved {} of {} pairs, with {} distinct sets of public sizes.",
            self.runs.len(),
            self.pairs,
            classes.len()
        ));
        console.line("");

        let line = |name: &str, value: &dyn Fn(&Figure) -> String| -> [String; FIGURES.len() + 1] {
            std::array::from_fn(|column| {
                column.checked_sub(1).map_or_else(|| name.into(), |at| value(&FIGURES[at]))
            })
        };
        let mut rows = vec![line("", &|figure| figure.0.into())];
        if self.runs.len() <= MOST_LISTED {
            rows.extend(
                self.runs.iter().map(|run| line(&run.id, &|(_, decimals, of)| number(of(run), *decimals))),
            );
        } else {
            let spread = [("median", 0.5), ("90th percentile", 0.9), ("maximum", 1.0)];
            rows.extend(spread.map(|(name, share)| {
                line(name, &|(_, decimals, of)| number(self.quantile(share, of), *decimals))
            }));
        }
        console.table("", &rows);
    }

    fn show_phases(&self, console: &Console) {
        // The medians of one party's time and limit in the phases that `counts`, and their ratio.
        let cells = |party: Party, counts: &dyn Fn(&str) -> bool| {
            let median = |of: fn(&Distance) -> f64| {
                self.quantile(0.5, |run| {
                    let phases = party(run).iter().filter(|(phase, _)| counts(phase));
                    Some(phases.fold(0.0, |sum, (_, distance)| sum + of(distance)))
                })
            };
            let (ms, limit_ms) = (median(|phase| phase.ms), median(|phase| phase.limit_ms));
            let times = ms.zip(limit_ms).and_then(|(ms, limit_ms)| ratio(ms, limit_ms));
            [number(ms, 2), number(limit_ms, 2), number(times, 1)]
        };
        let row = |name: &str, counts: &dyn Fn(&str) -> bool| {
            let [a, b, c] = cells(|run| &run.prover_limits, counts);
            let [d, e, f] = cells(|run| &run.verifier_limits, counts);
            [name.into(), a, b, c, d, e, f]
        };
        let mut rows =
            vec![["median ms", "prover", "limit", "ratio", "verifier", "limit", "ratio"].map(String::from)];
        rows.extend(PHASES.map(|name| row(name, &|phase| phase == name)));
        rows.push(row("all", &|_| true));
        console.table("", &rows);
        console.line("A party's transport includes its waits for the other's work.");
    }

    fn show_machine(&self, console: &Console) {
        let mut rows = vec![["this machine", "ns for 128 bits", "GB/s"].map(String::from)];
        let rate = |rate: &Rate| {
            [
                rate.kernel.into(),
                format!("{:.2}", rate.nanoseconds),
                format!("{:.2}", 16.0 / rate.nanoseconds),
            ]
        };
        rows.extend(self.kernels.iter().map(rate));
        console.table("", &rows);
        console.line(format_args!("The circuit's arithmetic uses {}.", self.instructions));
        let costs = &self.limit_ns;
        console.line(format_args!(
            "A curve multiplication takes {:.1} µs, or {:.1} µs with a table. Bare TCP carries {:.2} GB/s, with a round trip of {:.3} ms.",
            costs.curve_product / 1e3,
            costs.tabled_curve_product / 1e3,
            1.0 / costs.byte,
            costs.round_trip / 1e6
        ));
    }
}
