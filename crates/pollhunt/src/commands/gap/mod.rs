//! `pollhunt gap`.

mod rows;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use pollhunt_search::Options;
use pollhunt_sim::{Benchmark, Bound, Class};
use pollhunt_theory::best_possible;
use rows::{POLICIES, Row, Value};

use super::Format;
use super::game::Game;
use crate::config::{Budget, Experiment, Shard};
use crate::results::{Folder, Manifest};
use crate::runner::{Progress, Runner};
use crate::signals::Stop;
use crate::{Exit, duration, files};

const BENCHMARKS: [Benchmark; 2] = [Benchmark::Srpt, Benchmark::Opt];
const MOST_THETAS: usize = 1_000;
/// The share of the time that the games get. The searches get what is then left.
const GAME_SHARE: f64 = 0.4;
/// The searches' own share of that; the rest goes on their certificates.
const SEARCH_SHARE: f64 = 0.85;

/// Tabulate the bounds on the best ratio that any policy can have, over theta
///
/// Lower bounds are proved, or certified by the game. Upper bounds are proved. The worst ratios
/// found for four policies stand beside them, and never count as either.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  pollhunt gap --theta 1/2 --theta 3 --out gap")]
pub struct Args {
    /// A bound on the setup time over the smallest size; repeat it for several
    #[arg(
        long,
        value_name = "T",
        value_delimiter = ',',
        default_value = "0,1/2,1,3/2,2,4,8",
        allow_negative_numbers = true
    )]
    theta: Vec<Bound>,
    /// The number of queues
    #[arg(long, value_name = "K", default_value_t = 2)]
    queues: usize,
    /// The time for the whole run
    #[arg(long, value_name = "TIME", default_value = "24s", value_parser = duration::parse)]
    time: Duration,
    /// The most batches in a policy's worst instance [default: chosen by the search, up to 20,000]
    #[arg(long, value_name = "N")]
    max_batches: Option<usize>,
    /// The results folder; what an earlier run found there is kept
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    format: Format,
}

impl Args {
    pub fn run(mut self) -> Result<Exit> {
        let began = Instant::now();
        self.theta.sort();
        self.theta.dedup();
        ensure!(self.theta.len() <= MOST_THETAS, "--theta: past the limit of {MOST_THETAS} values");
        self.theta.iter().try_for_each(|theta| self.class(theta).validate())?;
        self.options().validate().context("--max-batches")?;
        let stop = Stop::on_signals()?;
        let length = self.max_batches.map(|most| ("max_batches", most.to_string()));
        let fixed = [("queues", self.queues.to_string())].into_iter().chain(length);
        let folder = Folder::claim(&self.out, &Manifest::new("gap", fixed))?;
        let proved = |theta, benchmark| {
            Row::proved(theta, benchmark, best_possible(&self.class(theta), benchmark))
        };
        let mut rows: Vec<Row> = BENCHMARKS
            .iter()
            .flat_map(|benchmark| self.theta.iter().map(|theta| proved(theta, *benchmark)))
            .collect();
        self.play_games(&folder, &mut rows, &stop)?;
        self.attack_policies(&folder, &mut rows, self.time.saturating_sub(began.elapsed()), &stop)?;

        folder.write("gap.csv", rows::csv(&rows)?)?;
        for benchmark in BENCHMARKS {
            folder.write(
                format!("gap-{benchmark}.svg"),
                rows::plot(&rows, benchmark, self.queues).svg(),
            )?;
        }
        self.format.print(|| rows::json(&rows), || rows::text(&rows))?;
        Ok(stop.exit())
    }

    fn class(&self, theta: &Bound) -> Class {
        Class { queues: self.queues, gamma: Bound::Infinite, theta: theta.clone() }
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.any_length = self.max_batches.is_none();
        options.max_batches = self.max_batches.unwrap_or(options.max_batches);
        options
    }

    /// Plays wherever the proved bounds leave a gap.
    fn play_games(&self, folder: &Folder, rows: &mut [Row], stop: &Stop) -> Result<()> {
        let open: Vec<usize> = (0..rows.len())
            .filter(|index| rows[*index].lower.value < rows[*index].upper.value)
            .collect();
        let progress = Progress::new(open.len());
        let time = self.time.mul_f64(GAME_SHARE / open.len().max(1) as f64);
        for index in open.into_iter().take_while(|_| !stop.is_set()) {
            let Row { theta, benchmark, .. } = rows[index].clone();
            let name = format!(
                "strategies/{benchmark}-theta-{}.json",
                theta.to_string().replace('/', "-")
            );
            files::create_folder(&folder.path().join("strategies"))?;
            let tracker =
                progress.track(index, format!("the game for theta {theta} against {benchmark}"));
            let bound = Game { class: &self.class(&theta), benchmark, time }.play_into(
                &folder.path().join(&name),
                stop,
                &tracker,
            )?;
            // A larger theta allows every instance that this one does.
            for row in
                rows.iter_mut().filter(|row| row.benchmark == benchmark && row.theta >= theta)
            {
                if Bound::Finite(bound.clone()) > row.lower.value {
                    row.lower = Value {
                        value: Bound::Finite(bound.clone()),
                        kind: "certified",
                        source: name.clone(),
                    };
                }
            }
        }
        Ok(())
    }

    fn attack_policies(
        &self,
        folder: &Folder,
        rows: &mut [Row],
        time: Duration,
        stop: &Stop,
    ) -> Result<()> {
        let each = time.mul_f64(SEARCH_SHARE / (rows.len() * POLICIES.len()) as f64);
        let experiment = Experiment {
            policies: POLICIES.iter().map(|name| name.parse()).collect::<Result<_, _>>()?,
            queues: vec![self.queues],
            gammas: vec![Bound::Infinite],
            thetas: self.theta.clone(),
            benchmarks: BENCHMARKS.to_vec(),
            definitions: Default::default(),
            options: self.options(),
            budget: Budget { time: Some(each.max(Duration::from_millis(1))), evaluations: None },
            checkpoint_every: Experiment::CHECKPOINT_EVERY,
        };
        let path = folder.path().join("policies");
        files::create_folder(&path)?;
        let summary = Runner {
            experiment: &experiment,
            folder: &path,
            shard: Shard::WHOLE,
            start: None,
            stop,
        }
        .run()?;
        summary.announce_broken_bounds();
        for line in summary.lines() {
            let is_its_row = |row: &&mut Row| {
                row.theta == line.cell.class.theta && row.benchmark == line.cell.benchmark
            };
            let row = rows.iter_mut().find(is_its_row).context("each cell has a row")?;
            let source = format!("policies/{}", line.certificate());
            let found =
                Value { value: Bound::Finite(line.row.ratio.clone()), kind: "not refuted", source };
            row.found.insert(line.cell.policy.to_string(), found);
        }
        Ok(())
    }
}
