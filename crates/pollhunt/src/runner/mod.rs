//! Runs the cells of a grid, keeping every thread busy and the summary current.

mod cell_run;
mod forecast;
mod progress;

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use pollhunt_sim::{Instance, Run};
pub use progress::{Progress, Tracker};

use crate::config::{Experiment, Shard};
use crate::results::{Row, Summary};
use crate::signals::Stop;

/// An instance to begin from, with an offline schedule if one is known.
pub struct Start {
    pub instance: Instance,
    pub offline: Vec<Run>,
}

pub struct Runner<'a> {
    pub experiment: &'a Experiment,
    pub folder: &'a Path,
    pub shard: Shard,
    pub start: Option<&'a Start>,
    pub stop: &'a Stop,
}

/// The summary, rewritten as results come in but never so often that it slows a large grid.
struct Ledger<'a> {
    summary: Summary<'a>,
    next_write: Instant,
}

impl Ledger<'_> {
    fn enter(&mut self, folder: &Path, index: usize, row: Row) -> Result<()> {
        const CHEAP_ROWS: usize = 100;
        self.summary.rows.insert(index, row);
        let began = Instant::now();
        if began >= self.next_write || self.summary.rows.len() <= CHEAP_ROWS {
            self.summary.write(folder)?;
            self.next_write = began + Duration::from_secs(1).max(50 * began.elapsed());
        }
        Ok(())
    }
}

impl<'a> Runner<'a> {
    /// How many cells run at once. A cell with a time budget has all the threads it can use, so
    /// that its result does not depend on the size of the grid.
    fn lanes(&self) -> usize {
        let threads = rayon::current_num_threads();
        match self.experiment.budget.time {
            Some(_) => threads.div_ceil(self.experiment.options.islands),
            None => threads,
        }
    }

    pub fn run(&self) -> Result<Summary<'a>> {
        let mut summary = Summary::read(self.folder, self.experiment);
        let cells = self.shard.cells(self.experiment.cell_count());
        for index in cells.clone() {
            if let Some(row) = summary.rows.get_mut(&index) {
                row.finished &= self.experiment.budget.is_spent(
                    Duration::from_secs_f64(row.seconds.clamp(0.0, 1e12)),
                    row.evaluations,
                );
            }
        }
        let kind = |index| self.experiment.policy_of(index);
        let progress = Progress::of_kinds(cells.clone().map(kind));
        let lanes = self.lanes().min(cells.len());
        let (waiting, ledger) =
            (Mutex::new(cells), Mutex::new(Ledger { summary, next_write: Instant::now() }));
        let lane = || -> Result<()> {
            let take = || waiting.lock().expect("no lane panics").next();
            while let Some(index) = take().filter(|_| !self.stop.is_set()) {
                let cell = self.experiment.cell(index);
                let known =
                    ledger.lock().expect("no lane panics").summary.rows.get(&index).cloned();
                let enter =
                    |row| ledger.lock().expect("no lane panics").enter(self.folder, index, row);
                let tracker = progress.track_of_kind(index, kind(index), cell.to_string());
                let outcome = self.run_cell(&cell, known, &tracker, &enter);
                outcome.inspect_err(|_| self.stop.set()).with_context(|| cell.to_string())?;
            }
            Ok(())
        };
        let outcome = std::thread::scope(|scope| {
            let lanes: Vec<_> = (0..lanes).map(|_| scope.spawn(lane)).collect();
            lanes.into_iter().try_for_each(|lane| lane.join().expect("no lane panics"))
        });
        let summary = ledger.into_inner().expect("no lane panics").summary;
        outcome.and(summary.write(self.folder))?;
        Ok(summary)
    }
}
