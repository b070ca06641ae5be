//! What a request may use while it runs, and what it tells its caller.

use std::sync::{Mutex, MutexGuard};

use pollhunt::views::stage_message;
use pollhunt_experiment::{Observer, Progress, Runner};
use pollhunt_sim::internal::{pretty, visible};
use pollhunt_sim::{Instance, NamedFormulas};

pub struct Means<'a> {
    pub outbox: &'a Outbox,
    pub runner: Runner<'a>,
    pub formulas: NamedFormulas,
    /// The JSON of the instance on which the request failed.
    pub instance: Option<String>,
}

impl Means<'_> {
    pub fn blame(&mut self, instance: &Instance) {
        self.instance = Some(pretty(instance));
    }
}

/// What a call has to tell its caller, who asks from another thread.
#[derive(Default)]
pub struct News {
    /// Each with whether it is a warning.
    pub messages: Vec<(bool, String)>,
    pub progress: Option<(f64, String)>,
    /// Python's id of the thread that runs the policies.
    pub thread: Option<u64>,
}

#[derive(Default)]
pub struct Outbox(Mutex<News>);

impl Outbox {
    pub fn news(&self) -> MutexGuard<'_, News> {
        self.0.lock().expect("no holder panics")
    }

    fn tell(&self, is_warning: bool, message: &str) {
        let lines: Vec<String> = message.lines().map(visible).collect();
        self.news().messages.push((is_warning, lines.join("\n")));
    }
}

impl Observer for Outbox {
    fn note(&self, message: &str) {
        self.tell(false, message);
    }

    fn warning(&self, message: &str) {
        self.tell(true, message);
    }

    fn progress(&self, progress: &Progress) {
        self.news().progress = Some((progress.share, stage_message(progress)));
    }
}
