//! The clock: it shows a policy the jobs released so far and carries out what the policy decides.
//!
//! Only the engine knows the next release. It uses that to serve a whole run, or to pass many
//! empty queues, in one step.

use std::sync::atomic::AtomicU64;

use super::{Action, Server, Until, View};
use crate::error::Error;
use crate::model::{Batch, Setting};
use crate::number::Time;

/// The source of jobs and the recorder of one simulation.
pub trait World<T: Time> {
    /// Whether to call [`Self::on_instant`], which takes a comparison of times.
    const HEEDS_INSTANTS: bool = true;

    /// When the next batch arrives, if that is fixed yet.
    fn next_release(&self) -> Option<&T>;
    /// Hands over the next batch.
    fn take(&mut self) -> Batch<T>;
    /// Whether every batch has been handed over.
    fn is_spent(&self) -> bool;
    /// The clock has moved to `now`, and the policy is about to decide. `woken` says that only a
    /// release ended its wait. An adaptive world may fix releases at `now` or later.
    fn on_instant(&mut self, _now: &T, _woken: bool) {}
    /// The policy has decided, after looking at `lookups` batches. An error ends the simulation.
    fn on_decision(&mut self, _lookups: u64) -> Result<(), Error> {
        Ok(())
    }
    /// After a decision, `runs_left` can tell the fewest runs still to come, at some cost.
    #[inline]
    fn forecast(&mut self, _steps: u64, _runs_left: impl FnOnce() -> u64) -> Result<(), Error> {
        Ok(())
    }
    /// The decision at `now` has fixed `time`. An adaptive world may fix releases after `now`.
    fn on_mark(&mut self, _now: &T, _time: &T) {}
    /// The policy waits for a release. An adaptive world must fix one after `now`.
    fn on_stall(&mut self, _now: &T) {}
    /// One setup.
    fn on_setup(&mut self, _start: &T, _queue: usize) {}
    /// Whole laps of the route, which take `span` in all. Each has so many `stops`, and takes `lap`.
    fn on_laps(&mut self, _span: &T, _lap: &T, _stops: u64) {}

    /// From `start` to `end`, any such laps and then so many `setups`, the last for `queue`.
    fn on_tour(&mut self, _start: &T, _end: &T, _queue: usize, _setups: u64) {}
    /// `count` jobs of the `id`-th batch to arrive are served from `start`.
    fn on_run(&mut self, _id: usize, _start: &T, _size: &T, _count: u64) -> Result<(), Error> {
        Ok(())
    }
}

/// Runs simulations, keeping its buffers between them.
#[derive(Debug)]
pub struct Engine<T> {
    released: Vec<Batch<T>>,
    /// The decisions that the last simulation took.
    pub steps: u64,
    /// A simulation fails after this many decisions.
    pub step_limit: u64,
}

/// Where the server is, and what it has done.
struct Position<T: Time> {
    now: T,
    at: Option<usize>,
    waiting: u64,
    progress: u64,
    cost: T::Cost,
}

impl<T: Time> Engine<T> {
    /// An engine that gives up after `step_limit` decisions.
    pub fn new(step_limit: u64) -> Self {
        Self { released: Vec::new(), steps: 0, step_limit }
    }

    /// Plays `server` against `world`, and returns the cost.
    #[inline]
    pub fn run(
        &mut self,
        setting: &Setting<T>,
        server: &mut impl Server<T>,
        world: &mut impl World<T>,
    ) -> Result<T::Cost, Error> {
        server.play(self, setting, world)
    }

    /// The loop itself, compiled anew for each kind of server so that its decisions are inlined.
    #[inline(never)]
    pub(crate) fn run_loop<W: World<T>>(
        &mut self,
        setting: &Setting<T>,
        server: &mut (impl Server<T> + ?Sized),
        world: &mut W,
    ) -> Result<T::Cost, Error> {
        self.released.clear();
        self.steps = 0;
        server.start(setting)?;
        let mut state: Position<T> = Position {
            now: T::zero(),
            at: None,
            waiting: 0,
            progress: 0,
            cost: Default::default(),
        };
        world.on_instant(&state.now, false);
        loop {
            while world.next_release().is_some_and(|release| *release <= state.now) {
                let batch = world.take();
                state.waiting += batch.count;
                server.arrive(setting, self.released.len(), &batch)?;
                self.released.push(batch);
            }
            if state.waiting == 0 && world.is_spent() {
                return Ok(state.cost);
            }
            self.steps += 1;
            if self.steps > self.step_limit {
                return Err(too_many_steps(self.step_limit));
            }
            let view = View {
                setting,
                now: &state.now,
                at: state.at,
                batches: &self.released,
                progress: state.progress,
                scans: AtomicU64::new(0),
            };
            let action = server.decide(&view)?;
            world.on_decision(server.lookups(&view))?;
            world.forecast(self.steps, || server.fewest_runs_left(setting))?;
            server.take_marks(|time| world.on_mark(&state.now, time));
            let before = state.now.clone();
            let mut woken = false;
            state.progress = 0;
            match action {
                Action::Serve { batch, count, until } => {
                    self.serve(setting, world, &mut state, batch, count, until)?;
                }
                Action::Setup { queue } => {
                    if !(1..=setting.queues).contains(&queue) {
                        return Err(impossible("set up a queue that does not exist"));
                    }
                    state.set_up(setting, world, queue);
                }
                Action::Wait { until } => woken = state.wait(world, until)?,
                Action::Tour { from, setups } => {
                    state.tour(setting, world, server.route(), from, setups)?;
                }
                Action::Repeat { batch, stride, times } => {
                    let count = stride * self.strides(world, &state.now, batch, stride, times);
                    if count > 0 {
                        self.serve(setting, world, &mut state, batch, count, Until::Done)?;
                    }
                }
            }
            if state.now.overflowed() {
                return Err(Error::Overflow);
            }
            if W::HEEDS_INSTANTS && state.now > before {
                world.on_instant(&state.now, woken);
            }
        }
    }

    /// How many strides of a batch end by the next release, up to `most`.
    fn strides(&self, world: &impl World<T>, now: &T, id: usize, stride: u64, most: u64) -> u64 {
        let known = world.next_release().zip(self.released.get(id));
        known.map_or(most, |(release, batch)| {
            release.minus(now).steps_within(&batch.processing.times(stride), most)
        })
    }

    #[inline(always)]
    fn serve(
        &mut self,
        setting: &Setting<T>,
        world: &mut impl World<T>,
        state: &mut Position<T>,
        id: usize,
        mut count: u64,
        until: Until<T>,
    ) -> Result<(), Error> {
        let available = |batch: &&mut Batch<T>| (1..=batch.count).contains(&count);
        let Some(batch) = self.released.get_mut(id).filter(available) else {
            return Err(impossible("serve jobs that are not waiting"));
        };
        if state.at != Some(batch.queue) {
            state.set_up(setting, world, batch.queue);
        }
        let size = &batch.processing;
        if count > 1 && !matches!(until, Until::Done) {
            let mut stop_at =
                |time: &T| count = time.minus(&state.now).steps_to_reach(size, count).max(1);
            if let Some(release) = world.next_release() {
                stop_at(release);
            }
            if let Until::ReleaseOr(time) = &until {
                stop_at(time);
            }
        }
        let end = state.now.plus(&size.times(count));
        if end.overflowed() {
            return Err(Error::Overflow);
        }
        world.on_run(id, &state.now, size, count)?;
        state.cost += state.now.weighed_completions(size, &batch.weight, count);
        state.now = end;
        state.waiting -= count;
        state.progress = count;
        batch.count -= count;
        Ok(())
    }
}

/// All are inlined, even the rare ones, so that the position can live in registers.
impl<T: Time> Position<T> {
    #[inline(always)]
    fn set_up(&mut self, setting: &Setting<T>, world: &mut impl World<T>, queue: usize) {
        world.on_setup(&self.now, queue);
        self.now = self.now.plus(setting.setup_of(queue));
        self.at = Some(queue);
    }

    /// Returns whether a release ended the wait.
    #[inline(always)]
    fn wait(&mut self, world: &mut impl World<T>, until: Option<T>) -> Result<bool, Error> {
        match until {
            Some(time) if time <= self.now => Err(impossible("wait for a time that has passed")),
            Some(time) => {
                let release = world.next_release().filter(|release| **release < time);
                let woken = release.is_some();
                self.now = release.cloned().unwrap_or(time);
                Ok(woken)
            }
            None => {
                self.now = self.awaited_release(world)?;
                Ok(true)
            }
        }
    }

    #[inline(always)]
    fn awaited_release(&self, world: &mut impl World<T>) -> Result<T, Error> {
        if world.next_release().is_none() {
            world.on_stall(&self.now);
        }
        world.next_release().cloned().ok_or_else(|| impossible("wait for ever with jobs unserved"))
    }

    #[inline(always)]
    fn tour(
        &mut self,
        setting: &Setting<T>,
        world: &mut impl World<T>,
        route: &[usize],
        from: usize,
        setups: Option<u64>,
    ) -> Result<(), Error> {
        let stops = route.len() as u64;
        if stops == 0 || setups == Some(0) {
            return Err(impossible("make a tour that takes no time"));
        }
        let (start, tour) = (self.now.clone(), Tour { setting, route, from });
        let (made, length) = match setups {
            Some(most) => {
                tour.until(world.next_release().map(|release| release.minus(&start)), most)
            }
            None => {
                let gap = self.awaited_release(world)?.minus(&start);
                let (_, lap) = tour.until(None, stops);
                if lap <= T::zero() {
                    return Err(impossible("make a tour that takes no time"));
                }
                let mut laps = gap.round_down_to(&lap);
                // A lap may end with setups that take no time, and the release is seen before them.
                if !setting.has_equal_setups() && laps == gap {
                    laps = laps.minus(&lap);
                }
                world.on_laps(&laps, &lap, stops);
                self.now = start.plus(&laps);
                tour.until(Some(gap.minus(&laps)), stops)
            }
        };
        self.now = self.now.plus(&length);
        self.progress = (from as u64 + made + stops - 1) % stops;
        let queue = route[self.progress as usize];
        self.at = Some(queue);
        world.on_tour(&start, &self.now, queue, made);
        Ok(())
    }
}

/// The stops of a route in turn, beginning with `from`.
struct Tour<'a, T> {
    setting: &'a Setting<T>,
    route: &'a [usize],
    from: usize,
}

impl<T: Time> Tour<'_, T> {
    /// How many setups it takes to fill `gap`, up to `most`, and how long they are.
    #[inline(always)]
    fn until(&self, gap: Option<T>, most: u64) -> (u64, T) {
        let Self { setting, route, from } = *self;
        if setting.has_equal_setups() {
            let made = gap.map_or(most, |gap| gap.steps_to_reach(&setting.setup, most));
            return (made, setting.setup.times(made));
        }
        let (mut made, mut length) = (0, T::zero());
        while made < most && gap.as_ref().is_none_or(|gap| length < *gap) {
            length = length.plus(setting.setup_of(route[(from + made as usize) % route.len()]));
            made += 1;
        }
        (made, length)
    }
}

#[cold]
fn impossible(what: &str) -> Error {
    Error::Policy(format!("the policy tried to {what}"))
}

#[cold]
pub(crate) fn too_many_steps(limit: u64) -> Error {
    Error::Limit(format!("the schedule is past the limit of {limit} decisions"))
}
