//! The bounds on the best ratio that any policy can have, over θ.

mod rows;
mod show;

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use pollhunt_family::{Curve, Parameter};
use pollhunt_sim::{Benchmark, Bound, Class};
use pollhunt_theory::best_possible;

use self::rows::POLICIES;
pub use self::rows::{GapRow, GapTable, PolicyRatio, Support};
pub use self::show::{GAP_HEADINGS, gap_cells};
use super::game::Game;
use crate::grid::stable_hash;
use crate::run::{GridRun, Stage};
use crate::store::{CONFIG, Folder, GAP_TABLE, Manifest, saved_experiment};
use crate::{Error, Experiment, Runner, files};

const BENCHMARKS: [Benchmark; 2] = [Benchmark::Srpt, Benchmark::Opt];
const MOST_THETAS: usize = 1_000;
/// The share of the time that the games get. The searches get what is then left.
const GAME_SHARE: f64 = 0.4;
/// The searches' own share of that; the rest goes on their certificates.
const SEARCH_SHARE: f64 = 0.85;

/// A study of the gap between the bounds on the best ratio, with no bound on sizes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Gap {
    /// The number of queues.
    pub queues: usize,
    /// The bounds on the setup time over the smallest size.
    pub thetas: Vec<Bound>,
    /// The time for the whole run.
    pub time: Duration,
    /// The most batches in a policy's worst instance. With `None` the search chooses.
    pub max_batches: Option<usize>,
}

impl Gap {
    /// A study with these fields, and no limit on batches.
    pub fn new(queues: usize, thetas: Vec<Bound>, time: Duration) -> Self {
        Self { queues, thetas, time, max_batches: None }
    }

    fn class(&self, theta: &Bound) -> Class {
        Class { queues: self.queues, gamma: Bound::Infinite, theta: theta.clone() }
    }

    /// The searches of the policies, as yet without a budget.
    fn experiment(&self) -> Result<Experiment> {
        let mut thetas = self.thetas.clone();
        thetas.sort();
        thetas.dedup();
        ensure!(!thetas.is_empty(), "gap needs a value of theta");
        ensure!(thetas.len() <= MOST_THETAS, "--theta: past the limit of {MOST_THETAS} values");
        thetas.iter().try_for_each(|theta| self.class(theta).validate())?;
        let mut experiment = Experiment {
            policies: POLICIES.iter().map(|name| name.parse()).collect::<Result<_, _>>()?,
            queues: vec![self.queues],
            thetas,
            benchmarks: BENCHMARKS.to_vec(),
            ..Experiment::defaults()
        };
        if let Some(most) = self.max_batches {
            experiment.options.max_batches = most;
            experiment.options.validate().context("--max-batches")?;
        }
        Ok(experiment)
    }
}

impl Runner<'_> {
    /// Tabulates and plots the bounds, as `pollhunt gap` does. It goes on from whatever `out`
    /// holds, also with more time or more values of θ.
    pub fn gap(&self, gap: &Gap, out: impl AsRef<Path>) -> Result<GapTable, Error> {
        let mut experiment = gap.experiment()?;
        let length = gap.max_batches.map(|most| ("max_batches", most.to_string()));
        let fixed = [("queues", gap.queues.to_string())].into_iter().chain(length);
        let (out, manifest) = (out.as_ref(), Manifest::new("gap", fixed));
        let folder = Folder::claim_if(out, &manifest, self.observer, || {
            experiment
                .check_keeps_cells(&Experiment { thetas: thetas_in(out)?, ..experiment.clone() })
        })?;
        folder.write(CONFIG, experiment.to_toml())?;
        let proved = |theta, benchmark| {
            GapRow::proved(theta, benchmark, best_possible(&gap.class(theta), benchmark))
        };
        let mut rows: Vec<GapRow> = BENCHMARKS
            .iter()
            .flat_map(|benchmark| experiment.thetas.iter().map(|theta| proved(theta, *benchmark)))
            .collect();
        let left = gap.time.saturating_sub(self.play_games(gap, &folder, &mut rows)?);
        let each = left.mul_f64(SEARCH_SHARE / experiment.cell_count() as f64);
        experiment.budget.time = Some(each.max(Duration::from_millis(1)));
        let Some(curves) = self.attack_policies(&experiment, &folder, &mut rows)? else {
            return Ok(GapTable { rows });
        };

        folder.write(GAP_TABLE, show::table(&rows)?)?;
        for benchmark in BENCHMARKS {
            let plot = show::plot(&rows, &curves, benchmark, gap.queues);
            folder.write(format!("gap-{benchmark}.svg"), plot.svg())?;
            folder.write(format!("gap-{benchmark}.tex"), plot.tikz())?;
        }
        Ok(GapTable { rows })
    }

    /// Plays wherever the proved bounds leave a gap. Returns the time spent on that in all runs.
    fn play_games(&self, gap: &Gap, folder: &Folder, rows: &mut [GapRow]) -> Result<Duration> {
        let open: Vec<usize> =
            (0..rows.len()).filter(|index| rows[*index].lower < rows[*index].upper).collect();
        let stage = Stage::new(self.observer, open.len());
        let time = gap.time.mul_f64(GAME_SHARE / open.len().max(1) as f64);
        let mut spent = Duration::ZERO;
        for index in open {
            let GapRow { theta, benchmark, .. } = rows[index].clone();
            let stem = format!("{benchmark}-theta-{}", in_file_name(&theta));
            let name = format!("strategies/{stem}.json");
            // After a stop, the strategies of earlier runs must still reach the table.
            if self.is_stopped() && !folder.path().join(&name).exists() {
                continue;
            }
            files::create_folder(&folder.path().join("strategies"))?;
            let tracker =
                stage.track(index, format!("the game for theta {theta} against {benchmark}"));
            let game = Game::new(gap.class(&theta), benchmark, time);
            let checkpoints = folder.path().join("checkpoints").join(stem);
            let (bound, took) =
                self.play_into(&game, &folder.path().join(&name), &checkpoints, &tracker)?;
            spent += took;
            // A larger theta allows every instance that this one does.
            for row in
                rows.iter_mut().filter(|row| row.benchmark == benchmark && row.theta >= theta)
            {
                row.offer_lower(&bound, &name);
            }
        }
        Ok(spent)
    }

    /// Returns the proved curves through what it found, or `None` if a stop came before the results of earlier runs were read.
    fn attack_policies(
        &self,
        experiment: &Experiment,
        folder: &Folder,
        rows: &mut [GapRow],
    ) -> Result<Option<Vec<Curve>>> {
        let path = folder.path().join("policies");
        files::create_folder(&path)?;
        let found = GridRun::new(self, experiment, &path).run()?;
        let mut cells = found.conclude(self.observer).cells;
        cells.sort_by(|a, b| a.policy.cmp(&b.policy));
        for cell in cells {
            let is_its_row = |row: &&mut GapRow| {
                row.theta == cell.theta && Some(row.benchmark) == cell.benchmark
            };
            let row = rows.iter_mut().find(is_its_row).context("each cell has a row")?;
            row.policies.push(PolicyRatio {
                policy: cell.policy,
                ratio: cell.ratio,
                ratio_decimal: cell.ratio_decimal,
                kind: Support::NotRefuted,
                certificate: format!("policies/{}", cell.certificate),
            });
        }
        let curves = || found.curves(&path, Parameter::Theta, &|| self.is_stopped());
        Ok(found.is_whole.then(|| curves().into_iter().map(|(_, curve)| curve).collect()))
    }
}

fn in_file_name(theta: &Bound) -> String {
    /// File systems allow 255 bytes, and the name has other parts.
    const LONGEST: usize = 220;
    let spelt = theta.to_string().replace('/', "-");
    if spelt.len() <= LONGEST {
        spelt
    } else {
        format!("{}_{:016x}", &spelt[..32], stable_hash(&spelt))
    }
}

/// The values of θ that `folder` has results for. The first release recorded them only in its table.
fn thetas_in(folder: &Path) -> Result<Vec<Bound>> {
    let table = folder.join(GAP_TABLE);
    if folder.join(CONFIG).exists() {
        Ok(saved_experiment(folder)?.thetas)
    } else if table.exists() {
        let text = files::read_text(&table, &())?;
        Ok(text.lines().filter_map(|row| row.split(',').next()?.parse().ok()).collect())
    } else {
        Ok(Vec::new())
    }
}
