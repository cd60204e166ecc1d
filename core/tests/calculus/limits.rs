//! Work that passes a limit stops soon after it, and names it. Lemmas stand in for time.

use std::sync::Arc;

use crepe_core::calculus::Calculus;
use crepe_core::generator::{Outcome, decide, derive, generate, settle};
use crepe_core::limits::{Budget, Limit, Limits, Monitor, Stopped};
use crepe_core::protocol::Version;
use crepe_core::statement::Claim;
use crepe_core::tables::Problem;

use crate::{WHOLE, problem, proof_of};

const CALCULI: [Calculus; 2] = [Calculus::Graph, Calculus::Paper];

/// Every string, as those whose letter at `distance` from the end is an a, is a b, or is missing.
fn exponential(distance: usize) -> Problem {
    let cases = format!("[ab]*a[ab]{{{distance}}}|[ab]*b(a|b){{{distance}}}|[ab]{{0,{distance}}}");
    problem(Claim::Equal, &cases, "(a*b*)*", WHOLE)
}

pub fn distinct_characters(count: u32) -> String {
    (0..count).map(|index| char::from_u32(0x4E00 + 2 * index).unwrap()).collect()
}

/// Why the work stopped, and after how many lemmas.
fn stop(problem: &Problem, calculus: Calculus, limits: Limits) -> (Stopped, u64) {
    let monitor = Arc::new(Monitor::default());
    let stopped = generate(problem, calculus, &Budget::monitored(limits, monitor.clone())).unwrap_err();
    (stopped, monitor.lemmas())
}

#[test]
fn the_step_limit_admits_exactly_the_proofs_within_it() {
    let problem = problem(Claim::Equal, "(a*b)*a*", "[ab]*", WHOLE);
    let steps = proof_of(&problem, Calculus::Graph).step_count() as u64;
    let exact = Limits { max_steps: steps, ..Limits::default() };
    assert!(matches!(generate(&problem, Calculus::Graph, &Budget::new(exact)), Ok(Outcome::Holds(_))));
    let (stopped, _) = stop(&problem, Calculus::Graph, Limits { max_steps: steps - 1, ..exact });
    assert_eq!(stopped.to_string(), format!("the step limit was reached (max_steps = {})", steps - 1));
}

#[test]
fn unrolling_stops_at_the_step_limit() {
    let limits = Limits { max_steps: 10_000, ..Limits::default() };
    let (stopped, lemmas) = stop(&exponential(6), Calculus::Paper, limits);
    assert_eq!(stopped, limits.exceeded(Limit::Steps).into());
    assert!(lemmas <= 2 * limits.max_steps, "{lemmas}");
}

#[test]
fn an_exponential_search_stops_at_the_memory_limit() {
    let limits = Limits { max_memory_mib: 8, ..Limits::default() };
    for calculus in CALCULI {
        let (stopped, lemmas) = stop(&exponential(40), calculus, limits);
        assert_eq!(stopped.to_string(), "the memory limit was reached (max_memory_mib = 8)");
        assert!(lemmas < 100_000, "{lemmas}");
    }
    assert_eq!(decide(&exponential(40), &Budget::new(limits)), Err(limits.exceeded(Limit::MemoryMib).into()));
}

#[test]
fn an_exponential_search_stops_at_the_time_limit() {
    let limits = Limits { max_seconds: 1, max_memory_mib: 1 << 14, max_steps: 1 << 26, ..Limits::default() };
    let (stopped, _) = stop(&exponential(40), Calculus::Graph, limits);
    assert_eq!(stopped.to_string(), "the time limit was reached (max_seconds = 1)");
}

#[test]
fn a_claim_beyond_every_method_stops_at_a_limit() {
    let little_memory = Limits { max_memory_mib: 4, ..Limits::default() };
    let little_time = Limits { max_seconds: 1, ..Limits::default() };
    for (limits, limit) in [(little_memory, Limit::MemoryMib), (little_time, Limit::Seconds)] {
        let mut stopped = None;
        let work = || stopped = settle(&exponential(40), &Budget::new(limits)).err();
        let peak = allocation_counter::measure(work).bytes_max;
        assert_eq!(stopped, Some(limits.exceeded(limit).into()));
        assert!(peak <= limits.max_memory_mib << 20, "{peak} bytes");
    }
    let few_steps = Limits { max_steps: 1000, ..Limits::default() };
    let stopped =
        derive(&exponential(8), Calculus::Graph, Version::NEWEST, &Budget::new(few_steps)).unwrap_err();
    assert_eq!(stopped, few_steps.exceeded(Limit::Steps).into());
}

#[test]
fn a_search_stops_when_it_is_cancelled() {
    for &version in Version::ALL {
        let monitor = Arc::new(Monitor::default());
        let budget = Budget::monitored(Limits::default(), monitor.clone());
        let worker = std::thread::spawn(move || derive(&exponential(40), Calculus::Graph, version, &budget));
        while monitor.lemmas() < 5000 && !worker.is_finished() {
            std::thread::yield_now();
        }
        monitor.cancel();
        assert_eq!(worker.join().unwrap().unwrap_err(), Stopped::Cancelled);
    }
}

#[test]
fn thousands_of_distinct_characters_stop_before_the_search() {
    let problem = problem(Claim::Member, &distinct_characters(5000), ".*", WHOLE);
    let little_memory = Limits { max_memory_mib: 4, ..Limits::default() };
    let no_time = Limits { max_seconds: 0, ..Limits::default() };
    for calculus in CALCULI {
        for (limits, limit) in [(little_memory, Limit::MemoryMib), (no_time, Limit::Seconds)] {
            assert_eq!(stop(&problem, calculus, limits), (limits.exceeded(limit).into(), 0));
        }
    }
}
