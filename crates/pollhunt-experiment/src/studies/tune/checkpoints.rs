//! The clock and the checkpoints of a tuning run.

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use pollhunt_search::internal::{Keeper, Snapshot, TuningSnapshot};
use serde::{Deserialize, Serialize};

use crate::store::checkpoint::{self, Body};

/// The body of the file.
#[derive(Serialize, Deserialize)]
pub struct TuningCheckpoint {
    pub spent: Duration,
    pub tuning: TuningSnapshot,
}

impl Body for TuningCheckpoint {
    const FORMAT: u32 = Snapshot::FORMAT;
}

pub struct Checkpoints<'a> {
    folder: &'a Path,
    every: Duration,
    /// The time that earlier processes spent, and when this one began.
    spent_before: Duration,
    began: Instant,
    last_save: Mutex<Instant>,
}

impl<'a> Checkpoints<'a> {
    pub fn new(folder: &'a Path, every: Duration, spent_before: Duration) -> Self {
        let began = Instant::now();
        Self { folder, every, spent_before, began, last_save: Mutex::new(began) }
    }

    pub fn spent(&self) -> Duration {
        self.spent_before + self.began.elapsed()
    }
}

impl Keeper for Checkpoints<'_> {
    fn is_save_due(&self) -> bool {
        self.last_save.lock().is_ok_and(|last| last.elapsed() >= self.every)
    }

    fn save(&self, tuning: TuningSnapshot) -> Result<(), pollhunt_sim::Error> {
        checkpoint::save(self.folder, &TuningCheckpoint { spent: self.spent(), tuning })
            .map_err(|error| pollhunt_sim::Error::Invalid(format!("{error:#}")))?;
        *self.last_save.lock().expect("no holder panics") = Instant::now();
        Ok(())
    }
}
