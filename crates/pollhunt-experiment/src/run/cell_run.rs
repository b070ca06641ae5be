//! One cell from start or checkpoint to certificate. The clock decides only when to save and when
//! to stop, never what the search does.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use pollhunt_family::CheckedFamily;
use pollhunt_report::Finding;
use pollhunt_search::{Limit, Outcome, Search};
use pollhunt_sim::{Policy, PolicySpec, Rational};

use super::bookkeeper::Bookkeeper;
use super::grid_run::GridRun;
use super::progress::Tracker;
use crate::store::checkpoint::{self, Checkpoint};
use crate::store::{CONFIG, CellFolder, RAW, Row, START, Status, WORST, time_now};
use crate::{Cell, files};

const PUBLISH_EVERY: Duration = Duration::from_secs(1);
/// The status is rewritten this often even with no news, to show that the run is alive.
const STATUS_EVERY: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, PartialEq)]
enum State {
    Running,
    Stopped,
    Finished,
}

struct CellRun<'a, 'grid> {
    grid: &'a GridRun<'a>,
    books: &'a Bookkeeper<'grid, 'a>,
    index: usize,
    cell: &'a Cell<'a>,
    folder: CellFolder<'a>,
    search: Search<'a, PolicySpec>,
    replica: usize,
    /// The time that earlier processes spent, and when this one began.
    spent_before: Duration,
    began: Instant,
    /// What the certificates on disk prove.
    worst: Option<Finding>,
    raw: Option<Rational>,
    family: Option<Arc<CheckedFamily>>,
    /// The limit of the search's family when that was last published.
    limit: f64,
}

fn keys(limits: &[Limit]) -> Vec<String> {
    limits.iter().map(Limit::to_string).collect()
}

impl GridRun<'_> {
    pub(super) fn run_cell(
        &self,
        index: usize,
        cell: &Cell,
        tracker: &Tracker,
        books: &Bookkeeper,
    ) -> Result<()> {
        let folder = CellFolder::new(self.folder, cell, self.runner.observer);
        match books.row(index).filter(|row| row.finished) {
            Some(Row { limited_by: Some(_), .. }) => {}
            Some(row) => self
                .add_limits(cell, &folder, row)?
                .map_or(Ok(()), |row| books.enter(index, row))?,
            None => {
                let halt = || self.should_stop();
                let mut run = CellRun::open(self, books, index, cell, folder)?;
                run.search.halt_on(&halt);
                run.run(tracker)?;
            }
        }
        if books.row(index).is_some_and(|row| self.awaits_family(&row)) {
            self.state_family(index, cell, books)?;
        }
        Ok(())
    }

    /// Completes the status of a cell that the first release finished, and leaves the rest alone.
    fn add_limits(&self, cell: &Cell, folder: &CellFolder, row: Row) -> Result<Option<Row>> {
        let Some((worst, status)) = folder.read_quickly(WORST)?.zip(folder.status()) else {
            return Ok(None);
        };
        let options = self.experiment.options.clone();
        let mut search =
            Search::against(cell.policy, cell.class.clone(), cell.baseline.clone(), options)?;
        search.start_from(&worst.instance, &worst.offline.runs)?;
        let status = Status { limited_by: Some(keys(&search.limited_by())), ..status };
        folder.write_status(&status)?;
        Ok(Some(Row::new(row.finding, row.family, &status)))
    }
}

impl<'a, 'grid> CellRun<'a, 'grid> {
    fn open(
        grid: &'a GridRun<'a>,
        books: &'a Bookkeeper<'grid, 'a>,
        index: usize,
        cell: &'a Cell<'a>,
        folder: CellFolder<'a>,
    ) -> Result<Self> {
        let experiment = grid.experiment;
        let saved: Option<Checkpoint> = checkpoint::load(folder.path(), grid.runner.observer)?;
        let replica = saved
            .as_ref()
            .map_or(grid.shard.replica(experiment.cell_count()), |saved| saved.replica);
        let mut search = experiment.replica_of(cell, replica)?;
        if let Some(start) = grid.start_for(cell) {
            start.give_to(&mut search)?;
        }
        let mut spent_before = Duration::ZERO;
        if let Some(Checkpoint { spent, state, .. }) = saved {
            search.restore(state).with_context(|| folder.path().display().to_string())?;
            spent_before = spent;
        }
        let (worst, raw) = (books.row(index).map(|row| row.finding), folder.ratio(RAW)?);
        Ok(Self {
            grid,
            books,
            index,
            cell,
            folder,
            search,
            replica,
            spent_before,
            began: Instant::now(),
            worst,
            raw,
            family: books.row(index).and_then(|row| row.family),
            limit: 0.0,
        })
    }

    fn spent(&self) -> Duration {
        self.spent_before + self.began.elapsed()
    }

    fn run(mut self, tracker: &Tracker) -> Result<()> {
        self.search_until_spent(tracker)?;
        let (grid, spent) = (self.grid, self.spent());
        self.save(spent)?;
        let outcome = (!grid.should_stop()).then(|| self.search.outcome());
        // A signal may have cut that short, and then the result is not the final one.
        if let Some(outcome) = outcome.filter(|_| !grid.should_stop()) {
            let outcome = outcome?;
            self.publish(&outcome)?;
            self.publish_family(outcome.family)?;
            return self.write_status(State::Finished, spent, &outcome.limited_by);
        }
        self.publish_interim()?;
        self.write_status(State::Stopped, spent, &[])
    }

    fn search_until_spent(&mut self, tracker: &Tracker) -> Result<()> {
        let (grid, experiment) = (self.grid, self.grid.experiment);
        let budget = experiment.budget;
        let (spent_before, began) = (self.spent_before, self.began);
        let (mut next_save, mut next_publish) =
            (began + experiment.checkpoint_every, began + PUBLISH_EVERY / 2);
        let mut next_status = next_publish;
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
            self.search.advance(budget.most_evaluations(), &should_pause)?;
            let evaluations = self.search.evaluations();
            tracker.update(
                budget.share(self.spent(), evaluations),
                evaluations - before,
                self.search.ratio(),
            );
            let now = Instant::now();
            let has_news = now >= next_publish
                && (self.search.ratio() > self.worst.as_ref().map(Finding::ratio)
                    || self.search.limit() > self.limit);
            if has_news {
                self.publish_interim()?;
                next_publish = now + PUBLISH_EVERY.max(5 * now.elapsed());
            }
            let is_save_due = now >= next_save;
            if is_save_due {
                self.save(self.spent())?;
            }
            if (has_news || is_save_due || now >= next_status) && self.worst.is_some() {
                self.write_status(State::Running, self.spent(), &[])?;
                self.books.refresh_report(is_save_due)?;
                next_status = now + STATUS_EVERY;
            }
            if is_save_due {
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

    fn publish(&mut self, Outcome { worst, raw, .. }: &Outcome) -> Result<()> {
        if self.folder.offer(RAW, raw, self.raw.as_ref())? {
            self.raw = Some(raw.ratio.clone());
        }
        if self.folder.offer(WORST, worst, self.worst.as_ref().map(Finding::ratio))? {
            self.worst = Some(Finding::of(worst, self.cell.certificate_path()));
        }
        Ok(())
    }

    /// Keeps the family that says the most, if that is more than the certificate does.
    fn publish_family(&mut self, family: Option<CheckedFamily>) -> Result<()> {
        let is_news = |family: &CheckedFamily| {
            self.worst.as_ref().is_some_and(|worst| family.passes(worst.ratio()))
                && self.family.as_ref().is_none_or(|held| family.is_as_good_as(held))
        };
        if let Some(family) = family.filter(is_news) {
            self.folder.write_family(&family)?;
            self.family = Some(Arc::new(family));
        }
        Ok(())
    }

    /// Publishes the best that the search has found so far, if anything.
    fn publish_interim(&mut self) -> Result<()> {
        self.search.interim_outcome()?.map_or(Ok(()), |outcome| self.publish(&outcome))?;
        if self.search.limit() > self.limit {
            self.limit = self.search.limit();
            self.publish_family(self.search.family())?;
        }
        Ok(())
    }

    /// A cell has a status once it has a certificate.
    fn write_status(&self, state: State, spent: Duration, limited_by: &[Limit]) -> Result<()> {
        let Some(worst) = &self.worst else { return Ok(()) };
        let ratio = worst.ratio().clone();
        let evaluations = self.search.evaluations();
        let mut progress = self.search.progress().to_vec();
        progress.push((evaluations, ratio.to_f64_down()));
        // Rounded up, so that a spent budget still reads as spent.
        let seconds = (spent.as_millis() + 1) as f64 / 1e3;
        let status = Status {
            ratio,
            evaluations,
            seconds,
            finished: state == State::Finished,
            running: state == State::Running,
            updated: (state != State::Finished).then(time_now),
            limited_by: Some(keys(limited_by)),
            family: None,
            command: self.command(),
            progress,
        };
        self.folder.write_status(&status)?;
        let row = Row::new(worst.clone(), self.family.clone(), &status);
        let is_overtaken = self.family.is_some() && row.family.is_none();
        self.books.enter(self.index, row)?;
        // Only now has the summary stopped naming it.
        if is_overtaken && state == State::Finished { self.folder.remove_family() } else { Ok(()) }
    }

    /// The command that makes the same evaluations, and so the same certificate.
    fn command(&self) -> Vec<String> {
        if !self.cell.own_code().is_empty() {
            return Vec::new();
        }
        let Cell { policy, class, baseline } = self.cell;
        let rival = baseline.rival();
        let mut flags = vec![
            ("policy", policy.to_string()),
            ("queues", class.queues.to_string()),
            ("gamma", class.gamma.to_string()),
            ("theta", class.theta.to_string()),
        ];
        flags.extend(class.departures());
        flags.push(
            rival.map_or(("benchmark", baseline.to_string()), |rival| ("rival", rival.to_string())),
        );
        flags.extend(self.grid.experiment.settings());
        flags.push(("evaluations", self.search.evaluations().to_string()));
        let formulas = policy.formulas().or_else(|| rival.and_then(Policy::formulas));
        flags.extend(formulas.map(|_| ("policies", CONFIG.to_owned())));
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
