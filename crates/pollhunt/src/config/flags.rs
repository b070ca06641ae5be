//! The config's keys as flags.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, ensure};

use super::Experiment;
use super::file::{Given, Unresolved, read_definitions};

#[derive(clap::Args)]
#[command(next_help_heading = "Experiment (each flag is also a config key, and wins over it)")]
pub struct ExperimentArgs {
    /// An experiment in TOML; `pollhunt init` writes one
    #[arg(help_heading = None)]
    pub config: Option<PathBuf>,
    /// A policy, as name[:key=value,…]; repeat it for a grid
    #[arg(long, value_name = "P")]
    policy: Vec<String>,
    /// The number of queues; a list such as 2,3 makes a grid
    #[arg(long, value_name = "K", value_delimiter = ',', allow_negative_numbers = true)]
    queues: Vec<String>,
    /// The bound on the largest size over the smallest [default: inf]
    #[arg(long, value_name = "G", value_delimiter = ',', allow_negative_numbers = true)]
    gamma: Vec<String>,
    /// The bound on the setup time over the smallest size [default: inf]
    #[arg(long, value_name = "T", value_delimiter = ',', allow_negative_numbers = true)]
    theta: Vec<String>,
    /// opt or srpt [default: opt]
    #[arg(long, value_name = "B", value_delimiter = ',')]
    benchmark: Vec<String>,
    /// The time to spend: 90, 30s, 10m or 12h
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    time: Option<String>,
    /// The evaluations to spend; the first budget spent ends the work
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    evaluations: Option<String>,
    /// The most batches in an instance [default: the search chooses, up to 20000]
    #[arg(long, value_name = "N")]
    max_batches: Option<String>,
    /// The most jobs in one batch [default: 1000]
    #[arg(long, value_name = "N")]
    max_count: Option<String>,
    /// Under an inf bound: the largest size or setup over the smallest positive size [default: 1e7]
    #[arg(long, value_name = "X")]
    max_scale: Option<String>,
    /// The seed of every random choice [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<String>,
    /// Independent walkers, and so the most threads that one cell can use [default: 64]
    #[arg(long, value_name = "N")]
    islands: Option<String>,
    /// The share of the ratio that may go for a simpler instance [default: 1e-4]
    #[arg(long, value_name = "X")]
    simplify: Option<String>,
    /// How often the whole state is saved [default: 60s]
    #[arg(long, value_name = "TIME")]
    checkpoint_every: Option<String>,
    /// A TOML file of formula policies, under [policies.NAME]
    #[arg(long, value_name = "FILE")]
    policies: Option<PathBuf>,
}

impl ExperimentArgs {
    /// `default_time` is the budget where none is given.
    pub fn experiment(&self, default_time: Duration) -> Result<Experiment> {
        let mut config =
            self.config.as_deref().map(Unresolved::read).transpose()?.unwrap_or_default();
        let flags: [(&'static str, &[String]); 14] = [
            ("policy", &self.policy),
            ("queues", &self.queues),
            ("gamma", &self.gamma),
            ("theta", &self.theta),
            ("benchmark", &self.benchmark),
            ("time", self.time.as_slice()),
            ("evaluations", self.evaluations.as_slice()),
            ("max_batches", self.max_batches.as_slice()),
            ("max_count", self.max_count.as_slice()),
            ("max_scale", self.max_scale.as_slice()),
            ("seed", self.seed.as_slice()),
            ("islands", self.islands.as_slice()),
            ("simplify", self.simplify.as_slice()),
            ("checkpoint_every", self.checkpoint_every.as_slice()),
        ];
        for (key, texts) in flags.into_iter().filter(|(_, texts)| !texts.is_empty()) {
            config.given.insert(
                key,
                Given { place: format!("--{}", key.replace('_', "-")), texts: texts.to_vec() },
            );
        }
        config.definitions.extend(
            self.policies.as_deref().map(read_definitions).transpose()?.unwrap_or_default(),
        );
        let file = self
            .config
            .as_deref()
            .map(|path| format!("{}: ", crate::files::name(path)))
            .unwrap_or_default();
        for key in ["policy", "queues"] {
            ensure!(
                config.given.contains_key(key),
                "{file}`{key}` is not given: pass --{key}, or set it under [problem] in a config"
            );
        }
        config.resolve(default_time)
    }
}
