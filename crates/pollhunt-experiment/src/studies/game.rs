//! A lower bound against every policy.

use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use pollhunt_game::{Progress, Strategy, play};
use pollhunt_sim::{Benchmark, Class, Rational};
use serde::{Deserialize, Serialize};

use crate::run::{Stage, Tracker};
use crate::store::answers::set_aside;
use crate::store::checkpoint::{self, Body};
use crate::store::{Folder, Manifest, STRATEGY};
use crate::{Error, Runner, files};

/// The checkpoint is small, so it can be saved often.
const SAVE_EVERY: Duration = Duration::from_secs(1);

/// The body of the file.
#[derive(Default, Serialize, Deserialize)]
struct GameCheckpoint {
    spent: Duration,
    game: Progress,
}

impl Body for GameCheckpoint {
    const FORMAT: u32 = Progress::FORMAT;
}

/// A search for an adversary that forces a ratio on every deterministic policy.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Game {
    /// The instances that the adversary may build.
    pub class: Class,
    /// What a policy's cost is divided by.
    pub benchmark: Benchmark,
    /// How long to refine the strategy.
    pub time: Duration,
}

impl Game {
    /// A game with these fields.
    pub fn new(class: Class, benchmark: Benchmark, time: Duration) -> Self {
        Self { class, benchmark, time }
    }
}

/// What a [`Game`] certified.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GameResult {
    /// No deterministic policy has a smaller ratio.
    pub lower_bound: Rational,
    /// The same, rounded down.
    pub lower_bound_decimal: f64,
    /// The path within the results folder of the strategy that forces it.
    pub strategy: String,
}

impl Runner<'_> {
    /// Plays `game`, as `pollhunt game` does. It goes on from whatever `out` holds, and the time
    /// spent there before counts.
    pub fn game(&self, game: &Game, out: impl AsRef<Path>) -> Result<GameResult, Error> {
        let Game { class, benchmark, .. } = game;
        class.validate()?;
        let fixed = [
            ("queues", class.queues.to_string()),
            ("gamma", class.gamma.to_string()),
            ("theta", class.theta.to_string()),
            ("benchmark", benchmark.to_string()),
        ];
        let folder = Folder::claim(out.as_ref(), &Manifest::new("game", fixed), self.observer)?;
        let stage = Stage::new(self.observer, 1);
        let tracker = stage.track(0, "the game".into());
        let (lower_bound, _) =
            self.play_into(game, &folder.path().join(STRATEGY), folder.path(), &tracker)?;
        let lower_bound_decimal = lower_bound.to_f64_down();
        Ok(GameResult { lower_bound, lower_bound_decimal, strategy: STRATEGY.into() })
    }

    /// Keeps the best verified strategy at `path` as the game goes on, and its checkpoint in
    /// `folder`. Returns the bound, and the time spent on it in all runs.
    pub(super) fn play_into(
        &self,
        game: &Game,
        path: &Path,
        folder: &Path,
        tracker: &Tracker,
    ) -> Result<(Rational, Duration)> {
        let held =
            files::read_text(path, &()).ok().and_then(|text| Strategy::from_json(&text).ok());
        let fits = |held: &Strategy| {
            held.class == game.class && held.benchmark == game.benchmark && held.verify().is_ok()
        };
        let held = held.filter(fits);
        if held.is_none() {
            set_aside(path, self.observer)?;
        }
        // The progress counts only together with the strategy that it led to.
        let saved = checkpoint::load(folder, self.observer)?.filter(|_| held.is_some());
        let GameCheckpoint { spent: spent_before, game: mut progress } = saved.unwrap_or_default();
        let mut best = held.as_ref().map(|held| held.lower_bound.clone()).unwrap_or_default();
        if held.is_some() && (spent_before >= game.time || self.is_stopped()) {
            return Ok((best, spent_before));
        }
        let (earlier, began) = (held.map(|held| (held, progress.clone())), Instant::now());
        let spent = || spent_before + began.elapsed();
        let save = |progress: &Progress| {
            files::create_folder(folder)?;
            checkpoint::save(folder, &GameCheckpoint { spent: spent(), game: progress.clone() })
        };
        let mut keep = |strategy: &Strategy| -> Result<()> {
            if strategy.lower_bound > best {
                strategy.verify().map_err(|why| {
                    anyhow!("the game made a strategy that does not verify: {why}")
                })?;
                files::write(path, strategy.to_json())?;
                best = strategy.lower_bound.clone();
            }
            tracker.update(spent().div_duration_f64(game.time).min(1.0), 0, Some(&best));
            Ok(())
        };
        let (failure, mut last_save) = (OnceLock::new(), began);
        let halt = || self.is_stopped() || failure.get().is_some() || spent() >= game.time;
        play((&game.class, game.benchmark), u32::MAX, earlier, &halt, |strategy, now| {
            let is_save_due = now.is_some() && last_save.elapsed() >= SAVE_EVERY;
            progress = now.unwrap_or(progress.clone());
            let mut written = keep(strategy);
            if is_save_due && failure.get().is_none() {
                (written, last_save) = (written.and_then(|()| save(&progress)), Instant::now());
            }
            let _ = written.map_err(|error| failure.set(error));
        })?;
        failure.into_inner().map_or_else(|| save(&progress), Err)?;
        Ok((best, spent()))
    }
}
