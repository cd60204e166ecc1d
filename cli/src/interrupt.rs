//! Ctrl-C while a daemon works for this command. The work is stopped or named, and the process then dies of the signal.

use std::io::{Write, stderr};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

use crate::output::{Progress, escape};

/// How long Ctrl-C waits for each answer from the daemon. A second Ctrl-C does not wait.
pub const PATIENCE: Duration = Duration::from_secs(10);

/// Does what Ctrl-C calls for, and says what has become of the work.
type Parting = Box<dyn FnOnce() -> String + Send>;

struct State {
    parting: Option<(Parting, Progress)>,
    /// A request is on its way, and its answer will name the work.
    awaits_id: bool,
    is_interrupted: bool,
}

static STATE: Mutex<State> = Mutex::new(State { parting: None, awaits_id: false, is_interrupted: false });
static CHANGED: Condvar = Condvar::new();

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says what Ctrl-C does, for as long as it lives.
pub struct OnInterrupt(Progress);

impl OnInterrupt {
    pub fn say(progress: &Progress, words: impl Into<String>) -> Self {
        static LISTENING: Once = Once::new();
        // Without the listener Ctrl-C still ends the command, in silence.
        LISTENING.call_once(|| drop(listen()));
        let this = Self(progress.clone());
        this.then_say(words);
        this
    }

    /// Has Ctrl-C wait a while for the next [`Self::then`].
    pub fn once_named(self) -> Self {
        state().awaits_id = true;
        self
    }

    pub fn then_say(&self, words: impl Into<String>) {
        let words = words.into();
        self.then(|| words);
    }

    pub fn then(&self, parting: impl FnOnce() -> String + Send + 'static) {
        let mut state = state();
        state.parting = Some((Box::new(parting), self.0.clone()));
        yield_to_listener(state);
    }
}

impl Drop for OnInterrupt {
    fn drop(&mut self) {
        let mut state = state();
        if !state.is_interrupted {
            state.parting = None;
        }
        yield_to_listener(state);
    }
}

/// After Ctrl-C the command goes no further, so that it cannot exit before the listener has spoken.
fn yield_to_listener(mut state: MutexGuard<'_, State>) {
    state.awaits_id = false;
    CHANGED.notify_all();
    drop(CHANGED.wait_while(state, |state| state.is_interrupted));
}

fn listen() -> std::io::Result<()> {
    if is_ignored() {
        return Ok(());
    }
    let is_second = Arc::new(AtomicBool::new(false));
    flag::register_conditional_default(SIGINT, is_second.clone())?;
    flag::register(SIGINT, is_second)?;
    let mut signals = Signals::new([SIGINT])?;
    std::thread::Builder::new().spawn(move || signals.forever().for_each(|_| part())).map(drop)
}

/// A shell starts a script's background commands with Ctrl-C ignored, and they must stay so.
fn is_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (SIGINT - 1) & 1 == 1)
}

fn part() {
    let mut state = state();
    state.is_interrupted = true;
    let waited = CHANGED.wait_timeout_while(state, PATIENCE, |state| state.awaits_id);
    let (mut state, _) = waited.unwrap_or_else(PoisonError::into_inner);
    if let Some((parting, progress)) = state.parting.take() {
        let words = parting();
        progress.clear();
        let _ = writeln!(stderr(), "interrupted: {}", escape::visible(&words));
    }
    // A shell stops its script only for a command that died of the signal.
    let _ = low_level::emulate_default_handler(SIGINT);
}
