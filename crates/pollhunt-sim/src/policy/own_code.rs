//! Runs a policy that is the user's own program.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::group::{Group, Member};
use crate::engine::{Action, Engine, STEP_LIMIT, Server, Until, View, World, too_many_steps};
use crate::error::{Error, excerpt};
use crate::formula::{Answer, Code, OwnCode, Player};
use crate::limits;
use crate::model::{Batch, Setting};
use crate::number::{Rational, Time};

/// Looking at so many waiting batches takes a program about as long as the rest of a decision.
/// Most programs look at them all, so a long queue would overrun a budget of mere decisions.
const BATCHES_PER_DECISION: u64 = 8;

/// The program with its parameters set, or else why it cannot be run.
#[derive(Debug, Clone)]
pub struct Program(Result<Arc<dyn Code>, Error>);

impl Program {
    pub(super) fn new(
        name: &str,
        own: &OwnCode,
        parameters: &BTreeMap<String, Rational>,
    ) -> Result<Self, Error> {
        Ok(Self(match &own.code {
            Some(code) => Ok(code.with(parameters)?),
            None => Err(Error::Invalid(format!(
                "`{name}` is the user's own {} code, which no file holds; \
                 in Python, pass the function or class as `policy=`",
                excerpt(&own.language)
            ))),
        }))
    }

    pub(super) fn check_is_supplied(&self) -> Result<(), Error> {
        self.0.as_ref().map(drop).map_err(Error::clone)
    }
}

/// Programs cannot be compared, so one equals only itself.
impl PartialEq for Program {
    fn eq(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Ok(own), Ok(other)) if Arc::ptr_eq(own, other))
    }
}

impl Group for Program {
    const MEMBERS: &[Member<Self>] = &[];

    type Server<'a, T: Time> = &'a Self;

    fn server<T: Time>(&self) -> &Self {
        self
    }

    fn is_scale_free(&self) -> bool {
        false
    }
}

impl<T: Time> Server<T> for &Program {
    fn decide(&mut self, _view: &View<T>) -> Result<Action<T>, Error> {
        Err(Error::Invalid("a user's own code can play only a whole simulation".into()))
    }

    #[inline(never)]
    fn play(
        &mut self,
        engine: &mut Engine<T>,
        setting: &Setting<T>,
        world: &mut impl World<T>,
    ) -> Result<T::Cost, Error> {
        let code = self.0.as_ref().map_err(Error::clone)?;
        let (told, mut cost) = (setting.map(T::moment), T::Cost::default());
        // A lower limit is the budget of a search or a family, and no limit of the simulator.
        let budget = Some(engine.step_limit).filter(|limit| *limit < STEP_LIMIT);
        code.play(&told, &mut |player| {
            let mut server = Interpreter { player, budget, idle: 0, waiting: 0, work: 0, last: 0 };
            let outcome = engine.run_loop(setting, &mut server, world);
            engine.steps = engine.steps.max(server.work / BATCHES_PER_DECISION);
            cost = outcome?;
            Ok(())
        })?;
        Ok(cost)
    }
}

/// Stands between the engine and a player.
struct Interpreter<'a> {
    player: &'a mut dyn Player,
    /// The decisions since a job was last served or released.
    idle: u64,
    /// The batches that have jobs waiting, and the one that was served last.
    waiting: u64,
    last: usize,
    /// The work so far, in looks at a batch, and the decisions that it may be worth.
    work: u64,
    budget: Option<u64>,
}

impl<T: Time> Server<T> for Interpreter<'_> {
    fn arrive(&mut self, _: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        (self.idle, self.waiting) = (0, self.waiting + 1);
        let Batch { queue, count, .. } = *batch;
        let [release, processing, weight] =
            [&batch.release, &batch.processing, &batch.weight].map(T::moment);
        self.player.arrive(id, Batch { queue, release, processing, weight, count })
    }

    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        self.idle = if view.progress > 0 { 0 } else { self.idle + 1 };
        if self.idle > limits::IDLE_DECISIONS {
            return Err(Error::Policy(format!(
                "the policy is past the limit of {} decisions in a row that serve no job",
                limits::IDLE_DECISIONS
            )));
        }
        self.waiting -= u64::from(view.progress > 0 && view.batches[self.last].count == 0);
        self.work += BATCHES_PER_DECISION + self.waiting;
        if let Some(budget) = self.budget.filter(|most| self.work / BATCHES_PER_DECISION > *most) {
            return Err(too_many_steps(budget));
        }
        Ok(match self.player.decide(view.now.moment(), view.at, view.progress)? {
            Answer::Serve { batch, count, until_release } => {
                self.last = batch;
                let until = if until_release { Until::Release } else { Until::Done };
                Action::Serve { batch, count, until }
            }
            Answer::Setup(queue) => Action::Setup { queue },
            Answer::Wait(until) => {
                let (up, down) = view.setting.exact_tick;
                Action::Wait {
                    until: until.map(|time| T::at_least(&time, &Rational::new(up, down))),
                }
            }
        })
    }
}
