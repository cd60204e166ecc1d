//! A status line on standard error, drawn only on a terminal and only once the work has taken a while.

use std::io::{IsTerminal, Write, stderr};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use crepe_core::Monitor;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::escape;

const REDRAW_EVERY: Duration = Duration::from_millis(250);

#[derive(Default)]
struct StatusLine {
    /// Progress through a batch.
    prefix: String,
    activity: Option<(String, Instant)>,
    monitor: Option<Arc<Monitor>>,
    /// Present once the line has been drawn. Dropping it erases the line.
    bar: Option<ProgressBar>,
}

impl StatusLine {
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
        let bar = self.bar.get_or_insert_with(|| {
            let one_row = ProgressStyle::with_template("{wide_msg}").expect("the template is well formed");
            // indicatif's own target would stay hidden where `TERM` is not set, as in many containers.
            let terminal =
                ProgressDrawTarget::term_like_with_hz(Box::new(console::Term::buffered_stderr()), 20);
            ProgressBar::with_draw_target(None, terminal).with_style(one_row)
        });
        bar.set_message(escape::line(&format!("{}{activity}{lemmas} ({seconds} s)", self.prefix)));
        // indicatif leaves the cursor at the right edge. The echo of Ctrl-C would wrap from there, and the wrong row
        // would then be erased.
        let _ = write!(stderr(), "\r");
    }
}

#[derive(Clone, Default)]
pub struct Progress(Arc<Mutex<StatusLine>>);

impl Progress {
    /// One that draws itself, if standard error is a terminal that can erase a line.
    pub fn on_terminal() -> Self {
        let progress = Self::default();
        if stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb") {
            let line = Arc::downgrade(&progress.0);
            // indicatif's own ticker panics if its thread cannot start. Without this one only the status line is lost.
            let _ = std::thread::Builder::new().spawn(move || redraw_until_dropped(&line));
        }
        progress
    }

    fn line(&self) -> MutexGuard<'_, StatusLine> {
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
        (line.activity, line.monitor, line.bar) = (None, None, None);
    }
}

fn redraw_until_dropped(line: &Weak<Mutex<StatusLine>>) {
    while let Some(line) = line.upgrade() {
        Progress(line).line().draw();
        std::thread::sleep(REDRAW_EVERY);
    }
}
