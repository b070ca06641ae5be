//! A progress bar on a terminal, and a plain line now and then elsewhere.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};
use pollhunt_sim::Rational;

use super::forecast::Forecast;
use crate::console;

const BAR_STEPS: u64 = 1_000;
const LOG_EVERY: Duration = Duration::from_secs(30);

pub struct Progress {
    bar: Option<ProgressBar>,
    tasks: usize,
    began: Instant,
    tally: Mutex<Tally>,
}

struct Tally {
    forecast: Forecast,
    evaluations: u64,
    lines_logged: u32,
}

/// One running task. Dropping it counts the task as done.
pub struct Tracker<'a> {
    progress: &'a Progress,
    /// Its number and its kind.
    task: (usize, usize),
    label: String,
}

impl Progress {
    /// For tasks that are all alike.
    pub fn new(tasks: usize) -> Self {
        Self::of_kinds(std::iter::repeat_n(0, tasks))
    }

    /// For tasks of the given kinds. Those of one kind should take about as long.
    pub fn of_kinds(kinds: impl ExactSizeIterator<Item = usize>) -> Self {
        let bar = std::io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("[{bar:16}] {wide_msg}")
                .expect("the template is valid");
            ProgressBar::new(BAR_STEPS).with_style(style.progress_chars("=> "))
        });
        let tasks = kinds.len();
        let tally = Tally { forecast: Forecast::new(kinds), evaluations: 0, lines_logged: 0 };
        Self { bar, tasks, began: Instant::now(), tally: Mutex::new(tally) }
    }

    pub fn track(&self, id: usize, label: String) -> Tracker<'_> {
        self.track_of_kind(id, 0, label)
    }

    pub fn track_of_kind(&self, id: usize, kind: usize, label: String) -> Tracker<'_> {
        Tracker { progress: self, task: (id, kind), label: console::printable(&label) }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}

impl Tracker<'_> {
    /// The task is a `share` of the way, after `evaluations` more.
    pub fn update(&self, share: f64, evaluations: u64, best: Option<&Rational>) {
        let Progress { bar, tasks, began, tally } = self.progress;
        let Ok(mut tally) = tally.lock() else { return };
        let elapsed = began.elapsed();
        tally.forecast.update(self.task, share, elapsed.as_secs_f64());
        tally.evaluations += evaluations;
        if bar.is_none() && elapsed < LOG_EVERY * (tally.lines_logged + 1) {
            return;
        }
        let left = tally.forecast.seconds_left(elapsed.as_secs_f64());
        let left = left.filter(|left| (0.0..1e12).contains(left)).map(Duration::from_secs_f64);
        let rate = (tally.evaluations as f64 / elapsed.as_secs_f64()) as u64;
        let message = format!(
            "best {}, {}{} left, {}/{tasks}: {}",
            best.map_or("?".into(), |best| best.decimal_down(4)),
            if rate > 0 { format!("{} evaluations/s, ", HumanCount(rate)) } else { String::new() },
            left.map_or("?".into(), |left| format!("{:#}", HumanDuration(left))),
            tally.forecast.done + 1,
            self.label,
        );
        match bar {
            Some(bar) => {
                bar.set_position(
                    (tally.forecast.tasks_done() / *tasks as f64 * BAR_STEPS as f64) as u64,
                );
                bar.set_message(message);
            }
            None => {
                tally.lines_logged = (elapsed.as_secs() / LOG_EVERY.as_secs()) as u32;
                console::progress(message);
            }
        }
    }
}

impl Drop for Tracker<'_> {
    fn drop(&mut self) {
        if let Ok(mut tally) = self.progress.tally.lock() {
            tally.forecast.finish(self.task, self.progress.began.elapsed().as_secs_f64());
        }
    }
}
