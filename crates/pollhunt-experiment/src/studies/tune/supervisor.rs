//! The clock, the checkpoints and the progress of a tuning run.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use pollhunt_search::internal::{Snapshot, Supervisor, Trial, TuningSnapshot};
use serde::{Deserialize, Serialize};

use crate::run::Tracker;
use crate::store::checkpoint::{self, Body};
use crate::{Experiment, Runner};

/// The body of the file.
#[derive(Serialize, Deserialize)]
pub struct TuningCheckpoint {
    pub spent: Duration,
    pub tuning: TuningSnapshot,
}

impl Body for TuningCheckpoint {
    const FORMAT: u32 = Snapshot::FORMAT;
}

pub struct TuningSupervisor<'a> {
    runner: &'a Runner<'a>,
    experiment: &'a Experiment,
    folder: &'a Path,
    tracker: Tracker<'a>,
    /// The time that earlier processes spent, and when this one began.
    spent_before: Duration,
    began: Instant,
    last_save: Mutex<Instant>,
    /// The evaluations that the tracker knows of, once it knows of any.
    counted: AtomicU64,
}

impl<'a> TuningSupervisor<'a> {
    pub fn new(
        runner: &'a Runner<'a>,
        experiment: &'a Experiment,
        folder: &'a Path,
        tracker: Tracker<'a>,
        spent_before: Duration,
    ) -> Self {
        let (began, counted) = (Instant::now(), AtomicU64::new(u64::MAX));
        Self {
            runner,
            experiment,
            folder,
            tracker,
            spent_before,
            began,
            last_save: Mutex::new(began),
            counted,
        }
    }

    fn spent(&self) -> Duration {
        self.spent_before + self.began.elapsed()
    }
}

impl Supervisor for TuningSupervisor<'_> {
    fn should_stop(&self) -> bool {
        self.runner.is_stopped() || self.experiment.budget.is_spent(self.spent(), 0)
    }

    fn is_save_due(&self) -> bool {
        self.last_save.lock().is_ok_and(|last| last.elapsed() >= self.experiment.checkpoint_every)
    }

    fn save(&self, tuning: TuningSnapshot) -> Result<(), pollhunt_sim::Error> {
        checkpoint::save(self.folder, &TuningCheckpoint { spent: self.spent(), tuning })
            .map_err(|error| pollhunt_sim::Error::Invalid(format!("{error:#}")))?;
        *self.last_save.lock().expect("no holder panics") = Instant::now();
        Ok(())
    }

    fn progress(&self, leader: &Trial, evaluations: u64) {
        let more = evaluations.saturating_sub(self.counted.swap(evaluations, Ordering::Relaxed));
        let share = self.experiment.budget.share(self.spent(), evaluations);
        self.tracker.update(share, more, Some(leader.worst_case()));
    }
}
