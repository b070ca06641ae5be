//! Runs the cells of a grid, keeping every thread busy.

use std::sync::Mutex;
use std::sync::atomic::Ordering;

use anyhow::{Context, Result};
use rayon::ThreadPoolBuilder;

use super::bookkeeper::Bookkeeper;
use super::grid_run::GridRun;
use super::progress::Stage;
use crate::store::{CellFolder, FAMILY, Rows, WORST};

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

    /// If a stop comes before the earlier results have been rechecked, it writes nothing, and the
    /// rows are not whole.
    pub fn run(&self) -> Result<Rows<'a>> {
        let observer = self.runner.observer;
        let mut rows = Rows::read(self.folder, self.experiment, self.shard, &|| self.should_stop());
        if !rows.is_whole {
            return Ok(rows);
        }
        rows.reopen_unspent();
        for (name, rejected) in [(WORST, &rows.rejected), (FAMILY, &rows.rejected_families)] {
            for (index, why) in rejected {
                let cell = self.experiment.cell(*index);
                CellFolder::new(self.folder, &cell, observer).set_aside(name, why)?;
            }
        }
        let cells = self.shard.cells(self.experiment.cell_count());
        let kind = |index| self.experiment.policy_of(index);
        let stage = Stage::of_kinds(observer, cells.clone().map(kind));
        let lanes = self.lanes().min(cells.len());
        let (waiting, books) = (Mutex::new(cells), Bookkeeper::new(self, rows));
        let lane = || -> Result<()> {
            let take = || waiting.lock().expect("no lane panics").next();
            while let Some(index) = take().filter(|_| !self.should_stop()) {
                let cell = self.experiment.cell(index);
                let tracker = stage.track_of_kind(index, kind(index), cell.to_string());
                self.run_cell(index, &cell, &tracker, &books)
                    .inspect_err(|_| self.has_failed.store(true, Ordering::Relaxed))
                    .with_context(|| cell.to_string())?;
            }
            Ok(())
        };
        let outcomes = on_each_thread(|thread| if thread < lanes { lane() } else { Ok(()) });
        let outcome = outcomes.and_then(|outcomes| outcomes.into_iter().collect::<Result<()>>());
        outcome.and(books.close())
    }
}

/// A thread whose `work` has ended helps the others. The global pool is never taken over like this,
/// since other callers share it.
fn on_each_thread<R: Send>(work: impl Fn(usize) -> R + Sync) -> Result<Vec<R>> {
    let broadcast = || rayon::broadcast(|thread| work(thread.index()));
    if rayon::current_thread_index().is_some() {
        return Ok(broadcast());
    }
    let pool = ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build();
    Ok(pool.context("cannot start the threads")?.install(broadcast))
}
