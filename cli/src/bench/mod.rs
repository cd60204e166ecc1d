//! `crepe bench`: times whole proofs between the two services, beside baselines measured in the same run.

mod delay;
mod formats;
mod limit;
mod machine;
mod pairs;
mod release;
mod report;
mod socket;
mod z3;

use std::path::PathBuf;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use crepe_core::{Limits, ProveOptions, Which};
use crepe_svc_common::{Account, Hooks};
use serde_json::json;

use self::limit::Costs;
use self::pairs::Pair;
use self::report::{Measurement, Report};
use crate::answer::Answer;
use crate::failure::{Exit, Failure, Result};
use crate::input::batch::{Batch, Line};
use crate::limits::{LimitArgs, ShardArgs};
use crate::loopback::Loopback;
use crate::operand::Operand;
use crate::options::{ProofArgs, SideEngineArgs, SyntaxArgs};
use crate::output::Console;
use crate::service::{Described, embedded_json, required};
use crate::settings::Settings;
use crate::warnings::Warnings;

/// The prover's side of a run ends within moments of the verdict.
const ACCOUNT_WAIT: Duration = Duration::from_secs(10);

#[derive(Clone, Copy, ValueEnum)]
enum PairKind {
    /// Nested stars and unions over a and b
    TwoLetter,
    /// Patterns for e-mail addresses, URLs, dates, and IP and street addresses
    Formats,
}

#[derive(Args)]
#[command(after_help = "\
Each pair is proved as by `crepe prove`, over gRPC and mutual TLS on loopback. Claims that fail are left out.
A phase's limit is the time that its AES blocks and multiplications take one core of this machine.

Examples:
  crepe bench
  crepe bench --kind formats
  crepe bench --pairs rules.jsonl --z3 python3
  crepe bench --words 200,2000 --round-trip-ms 20
  crepe bench --release --kind formats")]
pub struct Bench {
    /// JSON Lines of {"id", "left", "right"} to prove as a --batch is, in place of generated pairs
    #[arg(long, value_name = "FILE", conflicts_with_all = ["kind", "count", "words", "print_pairs"])]
    pairs: Option<PathBuf>,
    /// Which pairs to generate
    #[arg(long, value_enum, default_value_t = PairKind::TwoLetter, conflicts_with = "words")]
    kind: PairKind,
    /// How many pairs to generate
    #[arg(long, value_name = "N", default_value_t = 100, conflicts_with = "words")]
    count: u16,
    /// Generate large pairs instead: for each N, a list of N words against the same list factored
    #[arg(long, value_name = "N,..", value_delimiter = ',')]
    words: Vec<u16>,
    /// The seed of the generated pairs
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print the generated pairs as JSON Lines, and prove nothing
    #[arg(long)]
    print_pairs: bool,
    /// Prove the pairs as one release instead, succinctly and in version 1 of the format, and time each phase
    #[arg(long, conflicts_with_all = ["round_trip_ms", "z3"])]
    release: bool,
    /// Delay the link between the two services by this round-trip time
    #[arg(long, value_name = "MS", default_value_t = 0)]
    round_trip_ms: u16,
    /// Also time Z3 on the same pairs, with this Python interpreter, which needs the z3-solver package
    #[arg(long, value_name = "PYTHON")]
    z3: Option<PathBuf>,
    #[command(flatten)]
    syntax: SyntaxArgs,
    #[command(flatten)]
    engines: SideEngineArgs,
    #[command(flatten)]
    proof: ProofArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    shards: ShardArgs,
}

impl Bench {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let limits = self.limits.limits();
        let pairs = self.pairs(&limits)?;
        if self.print_pairs {
            for (Pair { id, texts: [left, right] }, _) in &pairs {
                console.json_line(&json!({ "id": id, "left": **left, "right": **right }));
            }
            return Ok(Exit::Success);
        }
        if self.release {
            let mut options = ProveOptions::default();
            (options.recipe, options.shard_memory_mib) =
                (self.proof.method.recipe(), self.shards.memory_mib());
            return release::run(&pairs, options, limits, console);
        }
        if self.z3.is_some() && pairs.iter().any(|(_, settings)| *settings != Settings::default()) {
            return Err(Failure::bad_input(
                "--z3 times only claims of equality with no reading options, so its figures would be of other claims",
            ));
        }
        let round_trip = Duration::from_millis(self.round_trip_ms.into());
        let services = Loopback::start_routed(limits, Hooks::default(), |prover| {
            if round_trip.is_zero() { Ok(prover) } else { delay::relay(prover, round_trip / 2) }
        })?;
        let accounts = services.accounts();

        let kernels = machine::kernel_rates();
        let costs = machine::costs(&kernels, round_trip)?;
        let (mut proved, mut runs, mut exit) = (Vec::new(), Vec::new(), Exit::Success);
        for (position, (pair, settings)) in pairs.iter().enumerate() {
            console.progress.set_prefix(format!("pair {} of {}: ", position + 1, pairs.len()));
            match self.measure(pair, settings, &services, &accounts, &costs, console) {
                Ok(Some(measurement)) => {
                    proved.push(pair);
                    runs.push(measurement);
                }
                Ok(None) => {}
                Err(failure) => {
                    exit = exit.max(failure.exit);
                    console.warn(failure.within(&pair.id));
                }
            }
        }
        if runs.is_empty() {
            return Err(Failure::new(
                exit.max(Exit::Rejected),
                "no pair was proved, so there is nothing to report",
            ));
        }
        if let Some(python) = &self.z3 {
            console.progress.set_activity("running Z3");
            let times = z3::times(python, &proved, &limits)?;
            runs.iter_mut().zip(times).for_each(|(run, time)| run.z3_ms = Some(time));
        }
        let report = Report {
            pairs: pairs.len(),
            instructions: crepe_core::zk::instruction_set(),
            kernels,
            limit_ns: costs,
            runs,
        };
        console.report(&report, || report.show(console));
        Ok(exit)
    }

    fn pairs(&self, limits: &Limits) -> Result<Vec<(Pair, Settings)>> {
        let flags = self.syntax.settings(&self.engines);
        let Some(path) = &self.pairs else {
            let pairs = match (self.words.as_slice(), self.kind) {
                ([], PairKind::TwoLetter) => pairs::two_letter(self.seed, self.count),
                ([], PairKind::Formats) => formats::pairs(self.seed, self.count),
                (sizes, _) => sizes.iter().map(|&words| pairs::word_list(self.seed, words)).collect(),
            };
            return Ok(pairs.into_iter().map(|pair| (pair, flags)).collect());
        };
        let read = |line: Result<Line>| {
            let Line { entry, overrides, .. } = line?;
            let id = entry
                .id
                .map_or_else(|| format!("#{}", entry.line), |id| id.get().trim_matches('"').to_owned());
            Ok((Pair { id, texts: entry.pair? }, flags.with(overrides)))
        };
        Batch::open(path, limits)?.lines().map(read).collect()
    }

    /// `None` if the claim fails.
    fn measure(
        &self,
        pair: &Pair,
        settings: &Settings,
        services: &Loopback,
        accounts: &[mpsc::Receiver<Account>; 2],
        costs: &Costs,
        console: &Console,
    ) -> Result<Option<Measurement>> {
        accounts.iter().flat_map(mpsc::Receiver::try_iter).for_each(drop);
        machine::reset_peak_memory();
        let warnings = Warnings::prefixed(console, format!("{}: ", pair.id));
        let operands = settings.operands(pair.texts.clone(), &warnings)?;
        let request = self.proof.request(settings.claim, operands.each_ref().map(Operand::to_send));
        let started = Instant::now();
        let run = services.prove(request, &console.progress).map_err(|failure| match failure.side {
            Some(which) => operands[usize::from(which == Which::Right)].locate_failure(failure),
            None => failure,
        })?;
        let total_ms = started.elapsed().as_secs_f64() * 1e3;
        let Some(attestation) = run.attestation else {
            return match Answer::of(&Described::bare(run.submission))? {
                Answer::Error(failure) => Err(failure),
                _ => Ok(None),
            };
        };
        let [verifier, prover] =
            accounts.each_ref().map(|party| required(party.recv_timeout(ACCOUNT_WAIT).ok()));
        let (verifier, prover) = (verifier?, prover?);
        let (prover_limits, verifier_limits) = (costs.distances(&prover), costs.distances(&verifier));
        let (verifier, prover) = (verifier.stats, prover.stats);
        Ok(Some(Measurement {
            id: pair.id.clone(),
            steps: run.submission.steps,
            generate_ms: run.submission.generate_ms,
            zk_ms: verifier.zk_ms,
            total_ms,
            bytes: verifier.bytes_sent + verifier.bytes_received,
            round_trips: verifier.round_trips,
            peak_mib: machine::peak_memory_mib(),
            leaked: embedded_json(&attestation.leaked_json)?,
            prover_ms: prover.phase_ms.into_iter().collect(),
            verifier_ms: verifier.phase_ms.into_iter().collect(),
            prover_limits,
            verifier_limits,
            z3_ms: None,
        }))
    }
}
