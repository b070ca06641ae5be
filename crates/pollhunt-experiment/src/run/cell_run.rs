//! One cell from start or checkpoint to certificate. The clock decides only when to save and when
//! to stop, never what the search does.

use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use pollhunt_search::{Limit, Outcome, Search};
use pollhunt_sim::{Effort, Policy, PolicySpec, Rational};

use super::grid_run::GridRun;
use super::progress::Tracker;
use crate::store::checkpoint::{self, Checkpoint};
use crate::store::{CONFIG, CellFolder, RAW, Row, START, Status, WORST};
use crate::{Cell, files};

const PUBLISH_EVERY: Duration = Duration::from_secs(1);

struct CellRun<'a> {
    grid: &'a GridRun<'a>,
    cell: &'a Cell<'a>,
    folder: CellFolder<'a>,
    search: Search<'a, PolicySpec>,
    replica: usize,
    /// The time that earlier processes spent, and when this one began.
    spent_before: Duration,
    began: Instant,
    /// The ratios of the certificates on disk.
    worst: Option<Rational>,
    raw: Option<Rational>,
}

fn keys(limits: &[Limit]) -> Vec<String> {
    limits.iter().map(Limit::to_string).collect()
}

impl GridRun<'_> {
    pub(super) fn run_cell(
        &self,
        cell: &Cell,
        known: Option<Row>,
        tracker: &Tracker,
        enter: &dyn Fn(Row) -> Result<()>,
    ) -> Result<()> {
        let folder = CellFolder::new(self.folder, cell, self.runner.observer);
        let worst = folder.ratio(WORST);
        if let Some(row) = known.filter(|row| row.finished && worst.as_ref() == Some(&row.ratio)) {
            return if row.limited_by.is_some() {
                Ok(())
            } else {
                self.add_limits(cell, &folder, enter)
            };
        }
        let mut run = CellRun::open(self, cell, folder, worst)?;
        run.search_until_spent(tracker, enter)?;
        let spent = run.spent();
        run.save(spent)?;
        let final_outcome =
            (!self.should_stop()).then(|| run.search.outcome_unless(self.runner.stop.clone()));
        // A signal may have cut that short, and then the result is not the final one.
        match final_outcome.filter(|_| !self.should_stop()) {
            Some(outcome) => enter(run.publish(&outcome?, spent, true)?),
            None => run.publish_interim(enter),
        }
    }

    /// Completes the status of a cell that the first release finished, and leaves the rest alone.
    fn add_limits(
        &self,
        cell: &Cell,
        folder: &CellFolder,
        enter: &dyn Fn(Row) -> Result<()>,
    ) -> Result<()> {
        let worst = folder.read(WORST, &Effort::default().work(0))?;
        let Some((worst, status)) = worst.zip(folder.status()) else { return Ok(()) };
        let options = self.experiment.options.clone();
        let mut search = Search::new(cell.policy, cell.class.clone(), cell.benchmark, options)?;
        search.start_from(&worst.instance, &worst.offline.runs)?;
        let status = Status { limited_by: Some(keys(&search.limited_by())), ..status };
        folder.write_status(&status)?;
        enter(Row::from(&status))
    }
}

impl<'a> CellRun<'a> {
    fn open(
        grid: &'a GridRun<'a>,
        cell: &'a Cell<'a>,
        folder: CellFolder<'a>,
        worst: Option<Rational>,
    ) -> Result<Self> {
        let experiment = grid.experiment;
        let saved = checkpoint::load(folder.path(), grid.runner.observer)?;
        let replica = saved
            .as_ref()
            .map_or(grid.shard.replica(experiment.cell_count()), |saved| saved.replica);
        let mut search = experiment.replica_of(cell, replica)?;
        if let Some(start) = grid.start_for(cell) {
            search.start_from(&start.instance, &start.offline).context("--start")?;
        }
        let mut spent_before = Duration::ZERO;
        if let Some(Checkpoint { spent, state, .. }) = saved {
            search.restore(state).with_context(|| folder.path().display().to_string())?;
            spent_before = spent;
        }
        let raw = folder.ratio(RAW);
        Ok(Self {
            grid,
            cell,
            folder,
            search,
            replica,
            spent_before,
            began: Instant::now(),
            worst,
            raw,
        })
    }

    fn spent(&self) -> Duration {
        self.spent_before + self.began.elapsed()
    }

    fn search_until_spent(
        &mut self,
        tracker: &Tracker,
        enter: &dyn Fn(Row) -> Result<()>,
    ) -> Result<()> {
        let (grid, experiment) = (self.grid, self.grid.experiment);
        let budget = experiment.budget;
        let (spent_before, began) = (self.spent_before, self.began);
        let (mut next_save, mut next_publish) =
            (began + experiment.checkpoint_every, began + PUBLISH_EVERY / 2);
        tracker.update(
            budget.share(self.spent(), self.search.evaluations()),
            0,
            self.search.ratio(),
        );
        // Even the shortest time allows one turn, so that there is something to report.
        while self.search.evaluations() == 0
            || !(grid.should_stop() || budget.is_spent(self.spent(), self.search.evaluations()))
        {
            let before = self.search.evaluations();
            let should_pause = || {
                grid.should_stop()
                    || budget.is_spent(spent_before + began.elapsed(), 0)
                    || Instant::now() >= next_save + PUBLISH_EVERY
            };
            self.search
                .advance_unless(budget.most_evaluations(), &should_pause, &|| grid.should_stop())?;
            let evaluations = self.search.evaluations();
            tracker.update(
                budget.share(self.spent(), evaluations),
                evaluations - before,
                self.search.ratio(),
            );
            let now = Instant::now();
            if now >= next_publish && self.search.ratio() > self.worst.as_ref() {
                self.publish_interim(enter)?;
                next_publish = now + PUBLISH_EVERY.max(5 * now.elapsed());
            }
            if now >= next_save {
                self.save(self.spent())?;
                next_save = Instant::now() + experiment.checkpoint_every;
            }
        }
        Ok(())
    }

    fn save(&self, spent: Duration) -> Result<()> {
        files::create_folder(self.folder.path())?;
        checkpoint::save(
            self.folder.path(),
            &Checkpoint { spent, replica: self.replica, state: self.search.snapshot() },
        )
    }

    fn publish_interim(&mut self, enter: &dyn Fn(Row) -> Result<()>) -> Result<()> {
        let Some(outcome) = self.search.interim_outcome()? else { return Ok(()) };
        enter(self.publish(&outcome, self.spent(), false)?)
    }

    fn publish(&mut self, outcome: &Outcome, spent: Duration, finished: bool) -> Result<Row> {
        self.folder.offer(RAW, &outcome.raw, &mut self.raw)?;
        self.folder.offer(WORST, &outcome.worst, &mut self.worst)?;
        let ratio = self.worst.clone().unwrap_or_default();
        let evaluations = self.search.evaluations();
        let mut progress = self.search.progress().to_vec();
        progress.push((evaluations, ratio.to_f64_down()));
        // Rounded up, so that a spent budget still reads as spent.
        let seconds = (spent.as_millis() + 1) as f64 / 1e3;
        let (limited_by, command) = (Some(keys(&outcome.limited_by)), self.command());
        let status =
            Status { ratio, evaluations, seconds, finished, limited_by, command, progress };
        self.folder.write_status(&status)?;
        Ok(Row::from(&status))
    }

    /// The command that makes the same evaluations, and so the same certificate.
    fn command(&self) -> Vec<String> {
        let Cell { policy, class, benchmark } = self.cell;
        let mut flags = vec![
            ("policy", policy.to_string()),
            ("queues", class.queues.to_string()),
            ("gamma", class.gamma.to_string()),
            ("theta", class.theta.to_string()),
            ("benchmark", benchmark.to_string()),
        ];
        flags.extend(self.grid.experiment.settings());
        flags.push(("evaluations", self.search.evaluations().to_string()));
        flags.extend(policy.definition().map(|_| ("policies", CONFIG.to_owned())));
        let start = self.grid.start_for(self.cell);
        flags.extend(start.map(|_| ("start", START.to_owned())));
        flags.extend(
            (self.replica > 0).then(|| ("shard", format!("{}/{}", self.replica, self.replica + 1))),
        );
        flags.push(("out", "../repeat".into()));
        let words =
            flags.into_iter().map(|(key, value)| format!("--{}={value}", key.replace('_', "-")));
        ["pollhunt".to_owned(), "search".to_owned()].into_iter().chain(words).collect()
    }
}
