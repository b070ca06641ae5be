//! A lower bound against every policy.

use std::path::Path;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use pollhunt_game::{Limits, Strategy, play};
use pollhunt_sim::{Benchmark, Class, Rational};
use serde::Serialize;

use crate::run::{Stage, Tracker};
use crate::store::{Folder, Manifest, STRATEGY};
use crate::{Error, Runner, files};

const LOOK_EVERY: Duration = Duration::from_millis(10);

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
    /// Plays `game`, as `pollhunt game` does. A better strategy that `out` already holds is kept.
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
        let lower_bound = self.play_into(game, &folder.path().join(STRATEGY), &tracker)?;
        let lower_bound_decimal = lower_bound.to_f64_down();
        Ok(GameResult { lower_bound, lower_bound_decimal, strategy: STRATEGY.into() })
    }

    /// Keeps the best verified strategy at `path` as the game goes on, and returns its bound.
    pub(super) fn play_into(
        &self,
        game: &Game,
        path: &Path,
        tracker: &Tracker,
    ) -> Result<Rational> {
        let earlier =
            std::fs::read_to_string(path).ok().and_then(|text| Strategy::from_json(&text).ok());
        let fits = |held: &Strategy| {
            held.class == game.class && held.benchmark == game.benchmark && held.verify().is_ok()
        };
        let mut best = earlier.filter(fits).map(|held| held.lower_bound).unwrap_or_default();
        let began = Instant::now();
        let mut keep = |strategy: &Strategy| -> Result<()> {
            if strategy.lower_bound > best {
                strategy.verify().map_err(|why| {
                    anyhow!("the game made a strategy that does not verify: {why}")
                })?;
                files::write(path, strategy.to_json())?;
                best = strategy.lower_bound.clone();
            }
            tracker.update(began.elapsed().div_duration_f64(game.time).min(1.0), 0, Some(&best));
            Ok(())
        };
        // A failed write ends the game too, but must not set the caller's flag. So the game has
        // its own, and a thread passes the caller's on until `_playing` is dropped.
        let limits = Limits { time: Some(game.time), ..Limits::default() };
        let end = || limits.stop.store(true, Ordering::Relaxed);
        let mut outcome = Ok(());
        let last = std::thread::scope(|scope| {
            let (_playing, watch) = mpsc::channel::<()>();
            scope.spawn(move || {
                while !self.is_stopped()
                    && watch.recv_timeout(LOOK_EVERY) == Err(RecvTimeoutError::Timeout)
                {
                }
                end();
            });
            play(&game.class, game.benchmark, &limits, |strategy| {
                if outcome.is_ok() {
                    outcome = keep(strategy).inspect_err(|_| end());
                }
            })
        })?;
        outcome.and_then(|()| keep(&last))?;
        Ok(best)
    }
}
