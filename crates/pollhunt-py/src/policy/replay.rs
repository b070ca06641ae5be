//! Asks a policy again what it was asked before. One that answers otherwise is random, or remembers
//! other instances, and its certificates would hold in no other process.

use std::sync::Arc;

use pollhunt_sim::internal::{Answer, Moment, Player};
use pollhunt_sim::{Batch, Error, Setting};
use pyo3::prelude::*;

use super::faults::Faults;
use super::player::{PythonPlayer, Starter};

/// Of a longer simulation, only the beginning is recorded.
const MOST_STEPS: usize = 100_000;

enum Step {
    Arrival(usize, Batch<Moment>),
    Decision { now: Moment, at: Option<usize>, served: u64, answer: Answer },
}

/// What a policy was told on one instance, and what it answered.
pub struct Recording {
    pub starter: Arc<Starter>,
    setting: Setting<Moment>,
    steps: Vec<Step>,
}

impl Recording {
    pub fn new(starter: Arc<Starter>, setting: &Setting<Moment>) -> Self {
        Self { starter, setting: setting.clone(), steps: Vec::new() }
    }

    /// The same, cut to what is quickly replayed.
    pub fn shortened(mut self) -> Self {
        self.steps.truncate(200);
        self.steps.shrink_to_fit();
        self
    }

    pub fn replay(&self, py: Python, faults: &Faults) -> Result<(), Error> {
        let mut player = PythonPlayer::new(&self.starter, faults, py, &self.setting);
        self.steps.iter().try_for_each(|step| match step {
            Step::Arrival(id, batch) => player.arrive(*id, batch.clone()),
            Step::Decision { now, at, served, answer } => {
                match player.decide(now.clone(), *at, *served)? == *answer {
                    true => Ok(()),
                    false => Err(player.contradicted()),
                }
            }
        })
    }
}

/// A player whose game goes into a recording.
pub struct Recorder<'a>(pub &'a mut dyn Player, pub &'a mut Recording);

impl Recorder<'_> {
    fn add(&mut self, step: Step) {
        if self.1.steps.len() < MOST_STEPS {
            self.1.steps.push(step);
        }
    }
}

impl Player for Recorder<'_> {
    fn arrive(&mut self, id: usize, batch: Batch<Moment>) -> Result<(), Error> {
        self.add(Step::Arrival(id, batch.clone()));
        self.0.arrive(id, batch)
    }

    fn decide(&mut self, now: Moment, at: Option<usize>, served: u64) -> Result<Answer, Error> {
        let answer = self.0.decide(now.clone(), at, served)?;
        self.add(Step::Decision { now, at, served, answer: answer.clone() });
        Ok(answer)
    }
}
