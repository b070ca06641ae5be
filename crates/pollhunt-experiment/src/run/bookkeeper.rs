//! Keeps the summary and the report of a running grid current, but never so often that it slows.

use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::grid_run::GridRun;
use crate::store::{GridPage, Row, Rows, time_now};

/// Up to this many rows, the summary is written at every change.
const CHEAP_ROWS: usize = 100;
/// After a write, this many times as long goes by before the next.
const REST: u32 = 30;

pub(super) struct Bookkeeper<'a, 'run> {
    grid: &'run GridRun<'a>,
    /// Each with the time before which it is not written again.
    rows: Mutex<(Rows<'a>, Instant)>,
    page: Mutex<(GridPage, Option<Instant>)>,
}

impl<'a, 'run> Bookkeeper<'a, 'run> {
    pub fn new(grid: &'run GridRun<'a>, rows: Rows<'a>) -> Self {
        Self { grid, rows: Mutex::new((rows, Instant::now())), page: Mutex::default() }
    }

    fn rows(&self) -> MutexGuard<'_, (Rows<'a>, Instant)> {
        self.rows.lock().expect("no lane panics")
    }

    pub fn row(&self, index: usize) -> Option<Row> {
        self.rows().0.by_cell.get(&index).cloned()
    }

    pub fn enter(&self, index: usize, row: Row) -> Result<()> {
        let (rows, next_write) = &mut *self.rows();
        rows.rejected.remove(&index);
        if row.family_search.is_some() {
            rows.rejected_families.remove(&index);
        }
        rows.by_cell.insert(index, row);
        let began = Instant::now();
        if began >= *next_write || rows.by_cell.len() <= CHEAP_ROWS {
            rows.write_csv(self.grid.folder)?;
            *next_write = began + Duration::from_secs(1).max(REST * began.elapsed());
        }
        Ok(())
    }

    /// Writes the report if a checkpoint `is_new`, or if this run has yet to.
    pub fn refresh_report(&self, is_new: bool) -> Result<()> {
        let Ok(mut held) = self.page.try_lock() else { return Ok(()) };
        let ((page, next_write), began) = (&mut *held, Instant::now());
        let is_due = next_write.is_none_or(|next| is_new && began >= next);
        if is_due && self.grid.has_report && !self.grid.should_stop() {
            let rows = self.rows().0.clone();
            page.write(self.grid.folder, &rows, &running(), &|| true, &())?;
            *next_write = Some(began + REST * began.elapsed());
        }
        Ok(())
    }

    /// Writes both for the last time.
    pub fn close(self) -> Result<Rows<'a>> {
        let (rows, _) = self.rows.into_inner().expect("no lane panics");
        let (mut page, _) = self.page.into_inner().expect("no lane panics");
        let (folder, observer) = (self.grid.folder, self.grid.runner.observer);
        rows.write_csv(folder)?;
        if self.grid.has_report {
            let reported =
                page.write(folder, &rows, STOPPED, &|| self.grid.should_stop(), observer)?;
            reported
                .rejected
                .iter()
                .for_each(|why| observer.warning(&format!("left out of the report: {why}")));
        }
        Ok(rows)
    }
}

pub(super) const STOPPED: &str = "The search has stopped. Run the same command to go on.";

pub(super) fn running() -> String {
    format!("The search was still running when this page was written, at {}.", time_now())
}
