//! Runs the cells of a grid, keeping every thread busy and the summary current.

use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::grid_run::GridRun;
use super::progress::Stage;
use crate::store::{Row, Rows};

/// The summary, rewritten as results come in but never so often that it slows a large grid.
struct SummaryWriter<'a> {
    rows: Rows<'a>,
    next_write: Instant,
}

impl SummaryWriter<'_> {
    fn enter(&mut self, folder: &Path, index: usize, row: Row) -> Result<()> {
        const CHEAP_ROWS: usize = 100;
        self.rows.by_cell.insert(index, row);
        let began = Instant::now();
        if began >= self.next_write || self.rows.by_cell.len() <= CHEAP_ROWS {
            self.rows.write_csv(folder)?;
            self.next_write = began + Duration::from_secs(1).max(50 * began.elapsed());
        }
        Ok(())
    }
}

impl<'a> GridRun<'a> {
    /// How many cells run at once. A cell with a time budget has all the threads it can use, so
    /// that its result does not depend on the size of the grid.
    fn lanes(&self) -> usize {
        let threads = rayon::current_num_threads();
        match self.experiment.budget.time {
            Some(_) => threads.div_ceil(self.experiment.options.islands),
            None => threads,
        }
    }

    pub fn run(&self) -> Result<Rows<'a>> {
        let mut rows = Rows::read(self.folder, self.experiment);
        let cells = self.shard.cells(self.experiment.cell_count());
        for index in cells.clone() {
            if let Some(row) = rows.by_cell.get_mut(&index) {
                row.finished &= self.experiment.budget.is_spent(
                    Duration::from_secs_f64(row.seconds.clamp(0.0, 1e12)),
                    row.evaluations,
                );
            }
        }
        let kind = |index| self.experiment.policy_of(index);
        let stage = Stage::of_kinds(self.runner.observer, cells.clone().map(kind));
        let lanes = self.lanes().min(cells.len());
        let (waiting, writer) =
            (Mutex::new(cells), Mutex::new(SummaryWriter { rows, next_write: Instant::now() }));
        let lane = || -> Result<()> {
            let take = || waiting.lock().expect("no lane panics").next();
            while let Some(index) = take().filter(|_| !self.should_stop()) {
                let cell = self.experiment.cell(index);
                let known =
                    writer.lock().expect("no lane panics").rows.by_cell.get(&index).cloned();
                let enter =
                    |row| writer.lock().expect("no lane panics").enter(self.folder, index, row);
                let tracker = stage.track_of_kind(index, kind(index), cell.to_string());
                let outcome = self.run_cell(&cell, known, &tracker, &enter);
                outcome
                    .inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed))
                    .with_context(|| cell.to_string())?;
            }
            Ok(())
        };
        let outcome = std::thread::scope(|scope| {
            let lanes: Vec<_> = (0..lanes).map(|_| scope.spawn(lane)).collect();
            lanes.into_iter().try_for_each(|lane| lane.join().expect("no lane panics"))
        });
        let rows = writer.into_inner().expect("no lane panics").rows;
        outcome.and(rows.write_csv(self.folder))?;
        Ok(rows)
    }
}
