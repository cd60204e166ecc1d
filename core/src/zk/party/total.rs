//! The weighted sum of a run's assertions. A second thread computes the costly ones, where the CPU has more than one core.

use std::collections::VecDeque;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use zeroize::Zeroizing;

use super::Later;
use crate::zk::tagging::Answer;
use crate::zk::tally::{self, Work};
use crate::zk::vole::prg::{WeightSeed, WeightStream};
use crate::zk::wires::{Pool, Wires};
use crate::zk::{Phase, cores};

/// The most assertions that wait. That is enough for a small run's hashing to go on beside its steps.
const BACKLOG: usize = 48;

/// Each lane of each assertion has its own weight, from a seed that was drawn after its inputs were committed.
#[derive(Clone)]
struct Weights {
    stream: Arc<WeightStream>,
    next: u64,
}

struct Sums {
    /// The lowest power of Y that counts.
    first: usize,
    coefficients: Zeroizing<Answer>,
}

impl Sums {
    fn new(first: usize) -> Self {
        Self { first, coefficients: Zeroizing::default() }
    }

    fn add(&mut self, wires: &Wires, weights: &Weights) {
        wires.weigh_into(self.first, &mut *self.coefficients, |drawn| {
            weights.stream.fill(weights.next, drawn)
        });
    }
}

struct Job {
    later: Later,
    weights: Weights,
    phase: Phase,
}

impl Job {
    fn add_to(&self, sums: &mut Sums) {
        sums.add(&self.later.wires(), &self.weights);
    }
}

#[derive(Default)]
struct Jobs {
    waiting: VecDeque<Job>,
    /// They go back, so that their buffers return to the pool that they came from.
    done: Vec<(Job, Work)>,
    is_helper_idle: bool,
    is_closed: bool,
}

#[derive(Default)]
struct Shared {
    jobs: Mutex<Jobs>,
    changed: Condvar,
}

impl Shared {
    fn jobs(&self) -> MutexGuard<'_, Jobs> {
        self.jobs.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// It hands its sums over first, so that nobody waits while it wipes its pool.
    fn help(&self, mut sums: Sums, result: &SyncSender<Sums>) {
        let (_pool, mut jobs) = (Pool::open(), self.jobs());
        while !jobs.is_closed {
            if let Some(job) = jobs.waiting.pop_front() {
                drop(jobs);
                let ((), work) = tally::of(|| job.add_to(&mut sums));
                jobs = self.jobs();
                jobs.done.push((job, work));
            } else {
                jobs.is_helper_idle = true;
                jobs = self.changed.wait(jobs).unwrap_or_else(PoisonError::into_inner);
            }
        }
        drop(jobs);
        let _ = result.send(sums);
    }

    /// The helper finishes the job that it has, and takes no other.
    fn close(&self) {
        self.jobs().is_closed = true;
        self.changed.notify_one();
    }
}

/// Which thread computes an assertion changes nothing in the result.
pub struct Total {
    seed: WeightSeed,
    weights: Weights,
    sums: Sums,
    shared: Arc<Shared>,
    helper: Option<(JoinHandle<()>, Receiver<Sums>)>,
}

impl Total {
    /// It keeps the coefficients of Y^`first` and up.
    pub fn new(first: usize, seed: WeightSeed) -> Self {
        let shared = Arc::<Shared>::default();
        let (for_helper, (result, helped)) = (shared.clone(), sync_channel(1));
        let help = move || for_helper.help(Sums::new(first), &result);
        let helper = (cores::count() > 1).then(|| thread::Builder::new().spawn(help).ok()).flatten();
        let helper = helper.map(|thread| (thread, helped));
        let weights = Weights { stream: Arc::new(WeightStream::new(seed)), next: 0 };
        Self { seed, weights, sums: Sums::new(first), shared, helper }
    }

    pub fn reseed(&mut self, seed: WeightSeed) {
        if seed != self.seed {
            (self.seed, self.weights.stream) = (seed, Arc::new(WeightStream::new(seed)));
        }
    }

    pub fn add(&mut self, wires: &Wires) {
        self.sums.add(wires, &self.weights);
        self.weights.next += wires.lanes() as u64;
    }

    /// `enter` is told the phase of the work that is about to be counted.
    pub fn add_later(&mut self, later: Later, phase: Phase, enter: impl FnMut(Phase)) {
        let job = Job { weights: self.weights.clone(), later, phase };
        self.weights.next += job.later.lanes as u64;
        let mut jobs = self.shared.jobs();
        let done = std::mem::take(&mut jobs.done);
        if self.helper.is_none() || jobs.waiting.len() >= BACKLOG {
            drop(jobs);
            job.add_to(&mut self.sums);
        } else {
            jobs.waiting.push_back(job);
            let is_idle = std::mem::take(&mut jobs.is_helper_idle);
            drop(jobs);
            is_idle.then(|| self.shared.changed.notify_one());
        }
        count(done, enter);
    }

    pub fn finish(&mut self, mut enter: impl FnMut(Phase)) -> Zeroizing<Answer> {
        let last = || self.shared.jobs().waiting.pop_back();
        for job in std::iter::from_fn(last) {
            enter(job.phase);
            job.add_to(&mut self.sums);
        }
        self.shared.close();
        if let Some((_, helped)) = &self.helper {
            let helped = helped.recv().expect("the helper ends only by giving its sums");
            self.sums.coefficients.iter_mut().zip(*helped.coefficients).for_each(|(sum, part)| *sum += part);
        }
        count(std::mem::take(&mut self.shared.jobs().done), enter);
        std::mem::take(&mut self.sums.coefficients)
    }
}

impl Drop for Total {
    fn drop(&mut self) {
        self.shared.close();
        self.helper.take().map(|(thread, _)| thread.join());
    }
}

fn count(done: Vec<(Job, Work)>, mut enter: impl FnMut(Phase)) {
    for (job, work) in done {
        enter(job.phase);
        tally::add(work);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::RwLock;

    use super::*;
    use crate::zk::Check;
    use crate::zk::field::Gf128;

    fn wires(number: usize) -> Wires {
        Wires::numbers(1 + number % 9, |lane| (1 + number + lane) as u128)
    }

    /// The helper is held up, so that the backlog overflows, and both threads take some of what is left.
    #[test]
    fn the_sum_is_the_same_whichever_thread_computes_an_assertion() {
        let seed = |number: usize| WeightSeed { key: Gf128::ONE, stream: number as u64 / 20 };
        let [mut at_once, mut later] = [(); 2].map(|()| Total::new(0, seed(0)));
        let (gate, own) = (Arc::new(RwLock::new(())), thread::current().id());
        let closed = gate.write();
        for number in 0..3 * BACKLOG {
            at_once.reseed(seed(number));
            at_once.add(&wires(number));
            let gate = gate.clone();
            let compute = move || {
                let _passed = (thread::current().id() != own).then(|| gate.read());
                wires(number)
            };
            later.reseed(seed(number));
            later.add_later(
                Later::new(Check::new("test"), wires(number).lanes(), compute),
                Phase::Memory,
                drop,
            );
        }
        drop(closed);
        let expected = at_once.finish(drop);
        assert_ne!(expected[0], Gf128::ZERO);
        assert_eq!(later.finish(drop), expected);
    }
}
