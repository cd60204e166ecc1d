//! `crepe bench --release`: times a succinct release proof phase by phase, beside version 1 of the same release.

use std::io::Cursor;
use std::num::NonZero;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use crepe_core::release::{self, Rule, SealOptions, Secrets};
use crepe_core::{Limits, Progress, ProveOptions, Which, Work};
use rustix::time::{ClockId, clock_gettime};
use serde::Serialize;

use super::machine;
use super::pairs::Pair;
use crate::failure::{Exit, Failure, Result};
use crate::output::Console;
use crate::release::NO_VECTORS;
use crate::settings::Settings;
use crate::warnings::Warnings;

/// The time that some work took.
#[derive(Clone, Copy, Default, Serialize)]
struct Time {
    ms: f64,
    /// Of all threads together.
    processor_ms: f64,
}

/// Reads both clocks, and says how far they have gone since it last did.
struct Stopwatch(Instant, f64);

impl Stopwatch {
    fn start() -> Self {
        let used = clock_gettime(ClockId::ProcessCPUTime);
        Self(Instant::now(), used.tv_sec as f64 * 1e3 + used.tv_nsec as f64 / 1e6)
    }

    fn lap(&mut self) -> Time {
        let before = std::mem::replace(self, Self::start());
        Time { ms: (self.0 - before.0).as_secs_f64() * 1e3, processor_ms: self.1 - before.1 }
    }
}

#[derive(Serialize)]
struct Phase {
    name: &'static str,
    #[serde(flatten)]
    time: Time,
}

/// Adds up the time of each phase over all shards, in the order in which the phases first come.
struct PhaseClock {
    phases: Vec<Phase>,
    running: Option<usize>,
    watch: Stopwatch,
}

impl PhaseClock {
    fn switch_to(&mut self, next: Option<&'static str>) {
        let lap = self.watch.lap();
        if let Some(Phase { time, .. }) = self.running.map(|running| &mut self.phases[running]) {
            (time.ms, time.processor_ms) = (time.ms + lap.ms, time.processor_ms + lap.processor_ms);
        }
        self.running = next.map(|name| {
            self.phases.iter().position(|phase| phase.name == name).unwrap_or_else(|| {
                self.phases.push(Phase { name, time: Time::default() });
                self.phases.len() - 1
            })
        });
    }
}

#[derive(Serialize)]
struct Measurement {
    proved: usize,
    shards: usize,
    bytes: u64,
    prove: Time,
    check: Time,
    peak_mib: Option<f64>,
    phases: Vec<Phase>,
}

#[derive(Serialize)]
struct Report {
    pairs: usize,
    threads: usize,
    /// What the succinct prover's arithmetic ran on.
    instructions: Option<&'static str>,
    succinct: Measurement,
    version_1: Measurement,
}

/// Each pair's left side is a rule of the old release, and its right side the same rule of the new one.
pub fn run(
    pairs: &[(Pair, Settings)],
    options: ProveOptions,
    limits: Limits,
    console: &Console,
) -> Result<Exit> {
    let threads = std::thread::available_parallelism().map_or(1, NonZero::get);
    let (work, mut sides) = (Work::new(limits, threads, &|_| ()), [Vec::new(), Vec::new()]);
    for (number, (pair, settings)) in pairs.iter().enumerate() {
        if settings.claim.is_text(Which::Left) {
            return Err(Failure::bad_input("a release has no claims of membership").within(&pair.id));
        }
        let operands =
            settings.operands(pair.texts.clone(), &Warnings::prefixed(console, format!("{}: ", pair.id)))?;
        for (rules, operand) in sides.iter_mut().zip(operands) {
            rules.push(Rule::new(number.to_string(), operand.text.as_str().into(), operand.options));
        }
    }
    // Sealed apart, the two releases share no commitment, so every pair needs a proof.
    let [old, new] = sides.map(|rules| release::seal_set(rules, None, None, &SealOptions::default(), &work));
    let releases = [&old?.secrets, &new?.secrets];

    let succinct = measure(releases, options, &work, console)?;
    if succinct.proved == 0 {
        return Err(Failure::rejected("no pair was proved, so there is nothing to report"));
    }
    let mut baseline = options;
    baseline.is_version_1 = true;
    let version_1 = measure(releases, baseline, &work, console)?;
    let report =
        Report { pairs: pairs.len(), threads, instructions: crepe_core::vector_unit(), succinct, version_1 };
    if report.instructions.is_none() {
        console.warn(NO_VECTORS);
    }
    console.report(&report, || report.show(console));
    Ok(Exit::Success)
}

fn measure(
    releases: [&Secrets; 2],
    options: ProveOptions,
    work: &Work,
    console: &Console,
) -> Result<Measurement> {
    let clock = Mutex::new(PhaseClock { phases: Vec::new(), running: None, watch: Stopwatch::start() });
    let line = &console.progress;
    let on_progress = |Progress { stage, done, total, phase, .. }| {
        clock.lock().unwrap_or_else(PoisonError::into_inner).switch_to(phase);
        line.count(&stage.to_string(), done, total);
    };
    machine::reset_peak_memory();
    let (mut file, mut watch) = (Vec::new(), Stopwatch::start());
    let written = crepe_rules::prove(
        releases,
        options,
        &Work::new(work.limits, work.threads, &on_progress),
        &mut file,
    )?;
    let (prove, peak_mib) = (watch.lap(), machine::peak_memory_mib());

    let manifests = releases.map(|secrets| secrets.manifest().clone());
    watch.lap();
    let verified = crepe_rules::verify(&manifests, [Cursor::new(file)], work)?;
    let check = watch.lap();
    let proved = verified.report.rows.iter().filter(|row| row.change.relation().is_some()).count();
    let phases = clock.into_inner().unwrap_or_else(PoisonError::into_inner).phases;
    Ok(Measurement { proved, shards: written.shards, bytes: written.bytes, prove, check, peak_mib, phases })
}

impl Report {
    fn show(&self, console: &Console) {
        let Self { pairs, threads, succinct, version_1, .. } = self;
        let instructions = self.instructions.unwrap_or("no vector instructions");
        console.line(format_args!(
            "Proved {} of {pairs} pairs as one release, on {threads} threads with {instructions}.",
            succinct.proved
        ));
        console.line("");
        let figures = |name: &str, of: &Measurement| {
            let [prove, check] =
                [of.prove, of.check].map(|time| format!("{:.0} ({:.0})", time.ms, time.processor_ms));
            let peak = of.peak_mib.map_or("-".into(), |peak| format!("{peak:.0}"));
            [name.into(), of.shards.to_string(), format!("{:.0}", of.bytes as f64 / 1e3), prove, check, peak]
        };
        let titles = ["", "shards", "kB", "prove ms (processor)", "check ms (processor)", "peak MiB"]
            .map(String::from);
        console.table("", &[titles, figures("succinct", succinct), figures("version 1", version_1)]);
        console.line("");
        let mut rows = vec![["phase", "ms", "processor ms"].map(String::from)];
        let row = |Phase { name, time }: &Phase| {
            [(*name).into(), format!("{:.0}", time.ms), format!("{:.0}", time.processor_ms)]
        };
        rows.extend(succinct.phases.iter().map(row));
        console.table("", &rows);
    }
}
