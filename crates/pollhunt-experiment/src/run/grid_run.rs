//! What the cells of one run of a grid share.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use super::runner::Runner;
use super::start::Start;
use crate::{Cell, Experiment, Shard};

pub struct GridRun<'a> {
    pub(super) runner: &'a Runner<'a>,
    pub(super) experiment: &'a Experiment,
    pub(super) folder: &'a Path,
    pub(super) shard: Shard,
    pub(super) start: Option<&'a Start>,
    /// Whether the folder gets a `report.html`.
    pub(super) has_report: bool,
    /// Set by a cell that fails, so that the others save and end. The runner's own flag is the
    /// caller's, and is never written.
    pub(super) has_failed: AtomicBool,
}

impl<'a> GridRun<'a> {
    /// A blind search of the whole grid.
    pub fn new(runner: &'a Runner<'a>, experiment: &'a Experiment, folder: &'a Path) -> Self {
        let (shard, has_failed) = (Shard::default(), AtomicBool::new(false));
        Self { runner, experiment, folder, shard, start: None, has_report: false, has_failed }
    }

    pub(super) fn should_stop(&self) -> bool {
        self.runner.is_stopped() || self.has_failed.load(Ordering::Relaxed)
    }

    /// The start, if the cell's class holds it.
    pub(super) fn start_for(&self, cell: &Cell) -> Option<&Start> {
        self.start.filter(|start| cell.class.admits(&start.instance).is_ok())
    }
}
