//! A status line on standard error, drawn only on a terminal and only once the work has taken a while.

use std::io::{IsTerminal, Write, stderr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use crepe_core::limits::Monitor;

use super::escape;

const REDRAW_EVERY: Duration = Duration::from_millis(250);
const ERASE_LINE: &str = "\r\x1b[2K";

#[derive(Default)]
struct Line {
    /// Progress through a batch.
    prefix: String,
    activity: Option<(String, Instant)>,
    monitor: Option<Arc<Monitor>>,
    drawn: bool,
}

impl Line {
    fn draw(&mut self) {
        let Some((activity, started)) = &self.activity else { return };
        if self.prefix.is_empty() && started.elapsed() < REDRAW_EVERY {
            return;
        }
        let lemmas = match self.monitor.as_ref().map(|monitor| monitor.lemmas()) {
            Some(count @ 1..) => format!(", {count} lemmas"),
            _ => String::new(),
        };
        let seconds = started.elapsed().as_secs();
        let text = escape::line(&format!("{}{activity}{lemmas} ({seconds} s)", self.prefix));
        let _ = write!(stderr(), "{ERASE_LINE}{text}");
        self.drawn = true;
    }

    fn erase(&mut self) {
        if std::mem::take(&mut self.drawn) {
            let _ = write!(stderr(), "{ERASE_LINE}");
        }
    }
}

#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<Line>>);

impl Progress {
    /// One that draws itself, if standard error is a terminal that can erase a line.
    pub fn on_terminal() -> Self {
        let progress = Self::default();
        if stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb") {
            let line = Arc::downgrade(&progress.0);
            // Without the thread there is no status line, and nothing else is lost.
            let _ = std::thread::Builder::new().spawn(move || redraw_until_dropped(&line));
        }
        progress
    }

    fn line(&self) -> MutexGuard<'_, Line> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_prefix(&self, prefix: String) {
        self.line().prefix = prefix;
    }

    /// Names what is being done. The clock runs from the first activity since the last output.
    pub fn set_activity(&self, activity: impl Into<String>) {
        let mut line = self.line();
        let started = line.activity.as_ref().map_or_else(Instant::now, |(_, started)| *started);
        line.activity = Some((activity.into(), started));
    }

    /// Shows how much of `activity` is done, when told so much of so much.
    pub(crate) fn percentage(&self, activity: &str) -> impl FnMut(u64, u64) {
        move |done, total| {
            self.set_activity(format!(
                "{activity}, {}%",
                done.saturating_mul(100).checked_div(total).unwrap_or(0)
            ));
        }
    }

    pub(crate) fn count(&self, activity: &str, done: u64, rules: u64) {
        self.set_activity(format!("{activity}, {done} of {rules} rules"));
    }

    /// A monitor whose count of lemmas is shown beside `activity`.
    pub fn watch(&self, activity: &str) -> Arc<Monitor> {
        self.set_activity(activity);
        self.line().monitor.insert(Arc::default()).clone()
    }

    /// Takes the line away until the next activity, so that other output starts on a clean one.
    pub fn clear(&self) {
        let mut line = self.line();
        line.erase();
        (line.activity, line.monitor) = (None, None);
    }
}

fn redraw_until_dropped(line: &Weak<Mutex<Line>>) {
    while let Some(line) = line.upgrade() {
        Progress(line).line().draw();
        std::thread::sleep(REDRAW_EVERY);
    }
}
