//! `crepe check`: decides a claim, and with `--proof` generates its proof and checks it in the clear.

use std::time::{Duration, Instant};

use clap::Args;
use crepe_core::{Budget, Derivation, Limits, Parsed, Problem, ProofSystem, Verdict, Which};

use crate::answer::{Answer, Evidence, Generated};
use crate::claims::{Case, Claims};
use crate::failure::{Exit, Failure, Result};
use crate::limits::LimitArgs;
use crate::options::{ClaimArgs, ProofArgs};
use crate::output::Console;

const MAX_PREMISES: usize = 4;
const RULE_WIDTH: usize = 16;

#[derive(Args)]
#[command(after_help = "\
The options of `crepe prove` that only concern a verifier are accepted, and change nothing.

Examples:
  crepe check 'a+' 'aa*'
  crepe check --search '.*=.*' '='
  crepe check --left-engine pcre --right-engine go --search '^id$' '^id\\n?$'
  crepe check --proof '(a*a)*' 'a*'")]
pub struct Check {
    /// Also generate the proof, check it in the clear and print its steps
    #[arg(long)]
    proof: bool,
    #[command(flatten)]
    claim: ClaimArgs,
    #[command(flatten)]
    proof_args: ProofArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Check {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let limits = self.limits.limits();
        Claims::read(&self.claim, &limits, console)?.answer(|case| self.answer(case, limits, console))
    }

    fn answer(&self, case: &Case, limits: Limits, console: &Console) -> Result<Answer> {
        let activity = if self.proof { "generating the proof" } else { "deciding" };
        let budget = Budget::monitored(limits, console.progress.watch(activity));
        let mut reading = Duration::ZERO;
        let mut read = |which: Which| -> Result<Parsed> {
            let started = Instant::now();
            let parsed = case.read(which, &budget)?;
            reading += started.elapsed();
            case.advise(which, &parsed);
            Ok(parsed)
        };
        let (left, right) = (read(Which::Left)?, read(Which::Right)?);
        let answer = self.decide(case, [&left, &right], reading, &budget, console)?;
        if let Answer::Holds(_) = answer {
            case.advise_of_engines([&left, &right], &limits);
        }
        Ok(answer)
    }

    /// `reading` is the time that the sides took to read, which counts as generating.
    fn decide(
        &self,
        case: &Case,
        sides: [&Parsed; 2],
        reading: Duration,
        budget: &Budget,
        console: &Console,
    ) -> Result<Answer> {
        let started = Instant::now();
        let problem = Problem::new(case.claim, sides.map(|side| &side.regex));
        let mut evidence = Evidence::new(case.claim);
        if !self.proof {
            return Ok(match problem.decide(budget)? {
                Verdict::Holds(()) => Answer::Holds(evidence),
                Verdict::Fails(found) => found.into(),
            });
        }
        let proof = match problem.derive(self.proof_args.calculus(), ProofSystem::File, budget)? {
            Verdict::Holds(proof) => proof,
            Verdict::Fails(found) => return Ok(found.into()),
        };
        let generate_ms = (reading + started.elapsed()).as_secs_f64() * 1e3;
        let generated = Generated::new(proof.step_count() as u64, generate_ms);
        console.progress.set_activity("checking the proof");
        proof
            .check()
            .map_err(|error| Failure::rejected(format!("the checker rejects the proof: {error}")))?;
        evidence.generated = Some(generated);
        evidence.details = Some(Box::new(move |console| list(&proof, generated, console)));
        Ok(Answer::Holds(evidence))
    }
}

/// Prints the steps as they are made into text, since a proof can have a million.
fn list(proof: &Derivation, Generated { steps, generate_ms }: Generated, console: &Console) {
    let id_width = (steps.to_string().len() + 1).max("Step".len());
    let premises_width = MAX_PREMISES * (id_width + ", ".len());
    let print = |id: &str, rule: &str, premises: &str, conclusion: &str| {
        console
            .line(format_args!("{id:>id_width$}  {rule:RULE_WIDTH$} {premises:premises_width$}{conclusion}"));
    };
    console.line("");
    proof.legend().iter().for_each(|letter| console.line(letter));
    console.line("");
    print("Step", "Rule", "Premises", "Conclusion");
    for line in proof.listing().take_while(|_| !console.is_closed()) {
        print(&format!("#{}", line.id), line.rule, &line.premises, &line.conclusion);
    }
    console.line("");
    console.line(format_args!("{steps} steps, generated in {generate_ms:.1} ms and checked in the clear."));
}
