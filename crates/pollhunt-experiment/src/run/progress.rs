//! Adds up the progress of a stage's tasks for the observer.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use pollhunt_sim::Rational;

use super::forecast::Forecast;
use crate::{Observer, Progress};

const TELL_EVERY: Duration = Duration::from_millis(50);

/// A list of tasks. Dropping it ends the stage.
pub struct Stage<'a> {
    observer: &'a dyn Observer,
    tasks: usize,
    began: Instant,
    tally: Mutex<Tally>,
}

struct Tally {
    forecast: Forecast,
    evaluations: u64,
    tell_after: Duration,
}

/// One running task. Dropping it counts the task as done.
pub struct Tracker<'a> {
    stage: &'a Stage<'a>,
    /// Its number and its kind.
    task: (usize, usize),
    label: String,
}

impl<'a> Stage<'a> {
    /// For tasks that are all alike.
    pub fn new(observer: &'a dyn Observer, tasks: usize) -> Self {
        Self::of_kinds(observer, std::iter::repeat_n(0, tasks))
    }

    /// For tasks of the given kinds. Those of one kind should take about as long.
    pub fn of_kinds(
        observer: &'a dyn Observer,
        kinds: impl ExactSizeIterator<Item = usize>,
    ) -> Self {
        let tasks = kinds.len();
        let tally =
            Tally { forecast: Forecast::new(kinds), evaluations: 0, tell_after: Duration::ZERO };
        Self { observer, tasks, began: Instant::now(), tally: Mutex::new(tally) }
    }

    pub fn track(&self, id: usize, label: String) -> Tracker<'_> {
        self.track_of_kind(id, 0, label)
    }

    pub fn track_of_kind(&self, id: usize, kind: usize, label: String) -> Tracker<'_> {
        Tracker { stage: self, task: (id, kind), label }
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        self.observer.stage_ended();
    }
}

impl Tracker<'_> {
    /// The task is a `share` of the way, after `evaluations` more.
    pub fn update(&self, share: f64, evaluations: u64, best: Option<&Rational>) {
        let Stage { observer, tasks, began, tally } = self.stage;
        let Ok(mut tally) = tally.lock() else { return };
        let elapsed = began.elapsed();
        tally.forecast.update(self.task, share, elapsed.as_secs_f64());
        tally.evaluations += evaluations;
        if elapsed < tally.tell_after {
            return;
        }
        tally.tell_after = elapsed + TELL_EVERY;
        let left = tally.forecast.seconds_left(elapsed.as_secs_f64());
        observer.progress(&Progress {
            task: &self.label,
            best,
            tasks_done: tally.forecast.done,
            tasks: *tasks,
            share: tally.forecast.tasks_done() / *tasks as f64,
            evaluations: tally.evaluations,
            elapsed,
            time_left: left.filter(|left| (0.0..1e12).contains(left)).map(Duration::from_secs_f64),
        });
    }
}

impl Drop for Tracker<'_> {
    fn drop(&mut self) {
        if let Ok(mut tally) = self.stage.tally.lock() {
            tally.forecast.finish(self.task, self.stage.began.elapsed().as_secs_f64());
        }
    }
}
