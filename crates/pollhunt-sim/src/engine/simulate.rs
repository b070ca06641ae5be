//! Runs a policy on an instance, exactly.

use super::{Engine, Policy, World};
use crate::error::Error;
use crate::limits;
use crate::model::{Batch, Event, Instance, Run, Setting, Ticked, arrival_order, joined};
use crate::number::{Rational, Time};
use crate::watch::Halt;

/// Stops a policy that never finishes. Built-in ones reach the limit on runs first.
pub(crate) const STEP_LIMIT: u64 = 5 * limits::RUNS as u64;
const STEPS_BETWEEN_FORECASTS: u64 = 1 << 13;
/// On fractions, more runs than this and four a batch are counted before they are kept. Otherwise a
/// schedule of long numbers could fill the memory on its way to the limit.
const RUNS_KEPT_ON_TRUST: usize = 300_000;

/// What a policy did on an instance.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Schedule {
    /// The weighted sum of completion times. For flow time, take off [`Objective::discount`](crate::Objective::discount).
    pub cost: Rational,
    /// The service, in time order.
    pub runs: Vec<Run>,
    /// The number of setups. Cycling through empty queues can take it past any machine integer.
    pub setups: Rational,
}

/// Runs `policy` on `instance`. The result is exact: ticks are used only where they lose nothing.
pub fn simulate(instance: &Instance, policy: &impl Policy) -> Result<Schedule, Error> {
    schedule(instance, policy, Keep::Runs, None)
}

/// As [`simulate`], but it asks `halt` after each decision, and fails once that holds.
pub fn simulate_until(
    instance: &Instance,
    policy: &impl Policy,
    halt: Halt,
) -> Result<Schedule, Error> {
    schedule(instance, policy, Keep::Runs, Some(halt))
}

/// As [`simulate`], with `runs` left empty.
pub fn simulate_without_runs(instance: &Instance, policy: &impl Policy) -> Result<Schedule, Error> {
    schedule(instance, policy, Keep::Nothing, None)
}

fn schedule(
    instance: &Instance,
    policy: &impl Policy,
    keep: Keep,
    halt: Option<Halt>,
) -> Result<Schedule, Error> {
    instance.validate()?;
    if let Some(ticked) = exact_ticks(instance, policy) {
        match play(&ticked.setting, &ticked.jobs, policy, keep, halt) {
            Err(Error::Overflow) => {}
            outcome => {
                let (cost, log) = outcome?;
                return Ok(log.schedule(instance, ticked.cost(cost), |time| ticked.exact(time)));
            }
        }
    }
    let (cost, log) = play_on_fractions(instance, policy, keep, halt)?;
    Ok(log.schedule(instance, cost, |time| time))
}

/// As [`simulate`], but never on ticks. The instance must be valid.
pub(crate) fn simulate_on_fractions(
    instance: &Instance,
    policy: &impl Policy,
    keep: Keep,
) -> Result<Schedule, Error> {
    let (cost, log) = play_on_fractions(instance, policy, keep, None)?;
    Ok(log.schedule(instance, cost, |time| time))
}

/// The cost of [`simulate`] and the decisions it took. The instance must be valid.
pub fn online_cost(instance: &Instance, policy: &impl Policy) -> Result<(Rational, u64), Error> {
    online_cost_within(instance, policy, STEP_LIMIT)
}

/// As [`online_cost`], but it fails after `steps` decisions.
pub fn online_cost_within(
    instance: &Instance,
    policy: &impl Policy,
    steps: u64,
) -> Result<(Rational, u64), Error> {
    let room = Room { steps: steps.min(STEP_LIMIT), runs_kept: 0, halt: None };
    if let Some(ticked) = exact_ticks(instance, policy) {
        match play_within(&ticked.setting, &ticked.jobs, policy, Keep::Nothing, room) {
            Err(Error::Overflow) => {}
            outcome => return outcome.map(|(cost, log)| (ticked.cost(cost), log.steps)),
        }
    }
    let (cost, log) =
        play_within(&instance.setting(), &instance.jobs, policy, Keep::Nothing, room)?;
    Ok((cost, log.steps))
}

/// Every setup and run of `policy` on `instance`, in time order.
pub fn trace(instance: &Instance, policy: &impl Policy) -> Result<Vec<Event>, Error> {
    instance.validate()?;
    let (_, log) = play_on_fractions(instance, policy, Keep::Setups, None)?;
    let mut moves = log.moves.into_iter().peekable();
    let mut events = Vec::new();
    for (index, (batch, start, count)) in log.runs.into_iter().enumerate() {
        while let Some(Move { start, tour_end, queue, .. }) =
            moves.next_if(|next| next.runs_before == index)
        {
            events.push(match tour_end {
                None => Event::Setup { start, queue },
                Some(end) => Event::Tour { start, end, queue },
            });
        }
        events.push(Event::Run(Run { batch, start, count }));
    }
    Ok(events)
}

fn exact_ticks(instance: &Instance, policy: &impl Policy) -> Option<Ticked> {
    let ticked = Ticked::new(instance)?;
    match policy.tick_parts(&ticked.setting)? {
        1 => Some(ticked),
        parts => ticked.refined(parts),
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) enum Keep {
    Nothing,
    Runs,
    Setups,
}

/// Past its steps a simulation fails, and past its runs it keeps none.
#[derive(Clone, Copy)]
struct Room<'a> {
    steps: u64,
    runs_kept: usize,
    halt: Option<Halt<'a>>,
}

struct Move<T> {
    runs_before: usize,
    start: T,
    tour_end: Option<T>,
    queue: usize,
}

struct Log<T> {
    runs: Vec<(usize, T, u64)>,
    moves: Vec<Move<T>>,
    /// The setups but for those of whole laps through empty queues.
    setups: u64,
    time_in_laps: T,
    /// The time that a lap takes, and its setups.
    lap: (T, u64),
    steps: u64,
    /// Whether it has all that it was to keep.
    is_whole: bool,
}

impl<T> Log<T> {
    fn schedule(
        self,
        instance: &Instance,
        cost: Rational,
        exact: impl Fn(T) -> Rational,
    ) -> Schedule {
        let (span, (lap, stops)) = (exact(self.time_in_laps), self.lap);
        let toured = if span.is_zero() { span } else { (span / exact(lap)).times(stops) };
        let run = |(batch, start, count)| Run { batch, start: exact(start), count };
        let runs = joined(instance, self.runs.into_iter().map(run).collect());
        Schedule { cost, runs, setups: toured + Rational::from(self.setups) }
    }
}

/// A fixed list of jobs, and the log of what the server did with them.
struct Replay<'a, T> {
    file_index: Vec<usize>,
    arrivals: std::vec::IntoIter<Batch<T>>,
    keep: Keep,
    /// Past this many runs, it keeps nothing.
    most_kept: usize,
    log: Log<T>,
    run_count: usize,
    /// The batch and end of the last run, unless a setup has followed it.
    open_run: Option<(usize, T)>,
    halt: Option<Halt<'a>>,
}

fn play_on_fractions(
    instance: &Instance,
    policy: &impl Policy,
    keep: Keep,
    halt: Option<Halt>,
) -> Result<(Rational, Log<Rational>), Error> {
    let (setting, jobs) = (instance.setting(), &instance.jobs);
    let room = Room { steps: STEP_LIMIT, runs_kept: RUNS_KEPT_ON_TRUST + 4 * jobs.len(), halt };
    let first = play_within(&setting, jobs, policy, keep, room)?;
    if first.1.is_whole { Ok(first) } else { play(&setting, jobs, policy, keep, halt) }
}

fn play<T: Time + Ord>(
    setting: &Setting<T>,
    jobs: &[Batch<T>],
    policy: &impl Policy,
    keep: Keep,
    halt: Option<Halt>,
) -> Result<(T::Cost, Log<T>), Error> {
    play_within(
        setting,
        jobs,
        policy,
        keep,
        Room { steps: STEP_LIMIT, runs_kept: usize::MAX, halt },
    )
}

fn play_within<T: Time + Ord>(
    setting: &Setting<T>,
    jobs: &[Batch<T>],
    policy: &impl Policy,
    keep: Keep,
    Room { steps, runs_kept: most_kept, halt }: Room,
) -> Result<(T::Cost, Log<T>), Error> {
    let file_index = arrival_order(jobs);
    let arrivals: Vec<_> = file_index.iter().map(|index| jobs[*index].clone()).collect();
    let log = Log {
        runs: Vec::new(),
        moves: Vec::new(),
        setups: 0,
        time_in_laps: T::zero(),
        lap: (T::zero(), 0),
        steps: 0,
        is_whole: true,
    };
    let arrivals = arrivals.into_iter();
    let mut replay =
        Replay { file_index, arrivals, keep, most_kept, log, run_count: 0, open_run: None, halt };
    let mut engine = Engine::new(steps);
    let cost = engine.run(setting, &mut policy.server(), &mut replay)?;
    Ok((cost, Log { steps: engine.steps, ..replay.log }))
}

impl<T: Time> Replay<'_, T> {
    fn log_move(&mut self, start: &T, tour_end: Option<&T>, queue: usize) {
        self.open_run = None;
        if self.keep == Keep::Setups {
            let (start, tour_end) = (start.clone(), tour_end.cloned());
            self.log.moves.push(Move { runs_before: self.run_count, start, tour_end, queue });
        }
    }
}

impl<T: Time> World<T> for Replay<'_, T> {
    fn next_release(&self) -> Option<&T> {
        self.arrivals.as_slice().first().map(|batch| &batch.release)
    }

    fn take(&mut self) -> Batch<T> {
        self.arrivals.next().expect("the engine takes only a batch whose release it has seen")
    }

    fn is_spent(&self) -> bool {
        self.arrivals.len() == 0
    }

    fn forecast(&mut self, steps: u64, runs_left: impl FnOnce() -> u64) -> Result<(), Error> {
        let is_due = steps.is_multiple_of(STEPS_BETWEEN_FORECASTS);
        if is_due && runs_left() > (limits::RUNS - self.run_count) as u64 {
            return Err(too_many_runs());
        }
        match self.halt.is_some_and(|halt| halt()) {
            true => Err(Error::Invalid("the simulation was stopped".into())),
            false => Ok(()),
        }
    }

    fn on_setup(&mut self, start: &T, queue: usize) {
        self.log.setups += 1;
        self.log_move(start, None, queue);
    }

    fn on_laps(&mut self, span: &T, lap: &T, stops: u64) {
        self.log.time_in_laps = self.log.time_in_laps.plus(span);
        self.log.lap = (lap.clone(), stops);
    }

    fn on_tour(&mut self, start: &T, end: &T, queue: usize, setups: u64) {
        self.log.setups += setups;
        self.log_move(start, Some(end), queue);
    }

    fn on_run(&mut self, id: usize, start: &T, size: &T, count: u64) -> Result<(), Error> {
        let continues =
            self.open_run.as_ref().is_some_and(|(open, end)| *open == id && end == start);
        self.open_run = Some((id, start.plus(&size.times(count))));
        if continues {
            if let Some((_, _, served)) = self.log.runs.last_mut() {
                *served += count;
            }
            return Ok(());
        }
        self.run_count += 1;
        if self.run_count > limits::RUNS {
            return Err(too_many_runs());
        }
        if self.run_count > self.most_kept && self.keep != Keep::Nothing {
            (self.keep, self.log.is_whole) = (Keep::Nothing, false);
            (self.log.runs, self.log.moves) = (Vec::new(), Vec::new());
        }
        if self.keep >= Keep::Runs {
            self.log.runs.push((self.file_index[id], start.clone(), count));
        }
        Ok(())
    }
}

#[cold]
fn too_many_runs() -> Error {
    Error::Limit(format!("the schedule is past the limit of {} runs", limits::RUNS))
}
