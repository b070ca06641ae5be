//! Passes over visits that are all alike: each returns to one queue, and serves as many jobs of one
//! batch. The formulas are run on curves, which proves that for the whole stretch.

use super::Rules;
use super::scene::Scene;
use crate::engine::{Action, View};
use crate::error::Error;
use crate::formula::{Curve, Machine, Program, Stage, Tracer, Variable};
use crate::number::{Real, Time};

/// Fewer visits are quicker made than proved.
const FEWEST_VISITS: u64 = 8;
/// The like visits in a row before the first try. After each failure it waits for twice as many.
const FIRST_TRY: u64 = 2;
/// A curve takes about as long as this many values.
const EVALUATIONS_PER_CURVE: u64 = 10;

pub(super) struct Repeats<T: Time> {
    /// The visits that have ended since anything else happened, such as an arrival or a setup.
    streak: u64,
    next_try: u64,
    /// The batch of the last visit, and how many of its jobs that served.
    stride: (usize, u64),
    tracer: Tracer<T::Real>,
}

impl<T: Time> Repeats<T> {
    pub fn new(rules: &Rules<Program>) -> Self {
        let registers = rules.iter().map(|program| program.registers.len()).max().unwrap_or(0);
        Self { streak: 0, next_try: FIRST_TRY, stride: (0, 0), tracer: Tracer::new(registers) }
    }

    #[inline(always)]
    pub fn interrupt(&mut self) {
        (self.streak, self.next_try) = (0, FIRST_TRY);
    }

    /// Notes the end of a visit, with its batch and jobs if it was one run that has just ended.
    /// Says whether to try [`Self::action`] now.
    #[inline(always)]
    pub fn is_due(&mut self, stride: Option<(usize, u64)>, view: &View<T>) -> bool {
        let Some(stride @ (id, jobs)) = stride else {
            self.interrupt();
            return false;
        };
        if std::mem::replace(&mut self.stride, stride) != stride {
            self.interrupt();
        }
        self.streak += 1;
        // From the second on, a visit had no setup, so `cycle` is one stride ago.
        self.streak >= self.next_try && view.batches[id].count >= FEWEST_VISITS * jobs
    }

    /// Many more visits like the last, with their batch.
    #[inline(never)]
    pub fn action(
        &mut self,
        rules: &mut Rules<Machine<T>>,
        scene: &mut Scene<T>,
        view: &View<T>,
        evaluations: &mut u64,
    ) -> Result<Option<(usize, Action<T>)>, Error> {
        // Floats are not trusted with curves.
        if view.setting.must_be_exact {
            return Err(Error::Overflow);
        }
        self.next_try = 2 * self.streak;
        if scene.needs.rate {
            *evaluations += scene.update_rates(view);
        }
        let (batch, stride) = self.stride;
        let (tracer, most) = (&mut self.tracer, view.batches[batch].count / stride);
        let mut stretch = Stretch { tracer, scene, view, batch, stride, visits: most, evaluations };
        // Where a few visits are not alike, no longer stretch is.
        let mut holds = |visits: u64| stretch.holds_for(visits, rules);
        let times = match holds(most) {
            true => Some(most),
            false if !holds(FEWEST_VISITS) => None,
            false => (1..)
                .map(|halvings| (most >> halvings).max(FEWEST_VISITS))
                .find(|visits| holds(*visits)),
        };
        Ok(times.map(|times| (batch, Action::Repeat { batch, stride, times })))
    }

    /// Brings `scene` up to date after that action. Each of its visits began a cycle.
    pub fn conclude(&mut self, scene: &mut Scene<T>, view: &View<T>) {
        let (batch, stride) = self.stride;
        if view.progress > 0 {
            scene.cycle = view.now.minus(&view.batches[batch].processing.times(stride));
        }
        self.interrupt();
    }
}

/// The next `visits`, on the guess that each serves `stride` jobs of `batch`.
struct Stretch<'a, T: Time> {
    tracer: &'a mut Tracer<T::Real>,
    scene: &'a mut Scene<T>,
    view: &'a View<'a, T>,
    batch: usize,
    stride: u64,
    visits: u64,
    evaluations: &'a mut u64,
}

impl<T: Time> Stretch<'_, T> {
    fn holds_for(&mut self, visits: u64, rules: &mut Rules<Machine<T>>) -> bool {
        self.visits = visits;
        if self.returns(rules) != Some(true) {
            return false;
        }
        let cycle = std::mem::replace(&mut self.scene.cycle, self.view.now.clone());
        let holds = self.serves_a_stride(rules);
        self.scene.cycle = cycle;
        holds == Some(true)
    }

    /// The time that this many jobs of the batch take.
    fn time_for(&self, jobs: u64) -> T {
        self.view.batches[self.batch].processing.times(jobs)
    }

    /// The jobs that are served before the last of the visits.
    fn jobs(&self) -> u64 {
        (self.visits - 1) * self.stride
    }

    /// A formula's value for `queue`, from the first of the visits to the last.
    fn curve(&mut self, machine: &mut Machine<T>, queue: usize) -> Option<Curve<T::Real>> {
        *self.evaluations += EVALUATIONS_PER_CURVE;
        self.scene.load(machine, queue, self.view).ok()?;
        let (zero, jobs) = (|| T::Real::count(0), || T::Real::count(self.jobs()));
        let time = machine.to_real(&self.time_for(self.jobs()));
        let varying = machine.program.inputs.iter().filter(|input| input.stage() == Stage::Service);
        let changes: Vec<_> = varying
            .map(|&variable| match variable {
                Variable::Now | Variable::Cycle => (variable, time.clone()),
                Variable::Total => (variable, zero() - jobs()),
                _ if queue != self.scene.at => (variable, zero()),
                Variable::Waiting => (variable, zero() - jobs()),
                Variable::Weight => (
                    variable,
                    zero() - jobs() * machine.to_weight(&self.view.batches[self.batch].weight),
                ),
                _ => (variable, zero() - time.clone()),
            })
            .collect();
        for (variable, change) in changes {
            self.tracer.vary(variable, machine.registers[variable as usize].clone(), change);
        }
        let mut curve = Curve::default();
        self.tracer.trace(machine, &mut curve).then_some(curve)
    }

    /// The clock at each of the visits, once that has served `jobs`, in the units of `machine`.
    fn clock(&self, machine: &Machine<T>, jobs: u64) -> Curve<T::Real> {
        let first = self.view.now.plus(&self.time_for(jobs));
        Curve::line(machine.to_real(&first), machine.to_real(&self.time_for(self.jobs())))
    }

    /// Whether each choice is surely of the server's own queue.
    fn returns(&mut self, Rules { route, hold, .. }: &mut Rules<Machine<T>>) -> Option<bool> {
        let (at, queues) = (self.scene.at, Vec::from_iter(self.scene.occupied.occupied_queues()));
        let own = self.curve(route, at)?;
        for queue in queues {
            if let Some(hold) = hold {
                let wait = self.curve(hold, queue)?.minus(&self.clock(hold, 0));
                if queue == at && !wait.is_always(PartialOrd::le) {
                    return Some(false);
                }
                if wait.is_always(PartialOrd::gt) {
                    continue;
                }
            }
            let wins = if at < queue { PartialOrd::le } else { PartialOrd::lt };
            if queue != at && !own.minus(&self.curve(route, queue)?).is_always(wins) {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Whether each visit surely serves the batch, and ends after just the stride.
    fn serves_a_stride(&mut self, rules: &mut Rules<Machine<T>>) -> Option<bool> {
        let (at, stride) = (self.scene.at, self.stride);
        let constant = |value: T::Real| Curve::line(value, Real::count(0));
        let (first, outside) = self.scene.lanes[at].first_and_next_outside(self.scene.needs);
        let mut holds = first == Some(self.batch);
        if let Some(rule) = &mut rules.gate {
            let gate = self.curve(rule, at)?;
            let room =
                |id: usize| gate.minus(&constant(rule.to_real(&self.view.batches[id].release)));
            holds &= room(self.batch).is_always(PartialOrd::ge)
                && outside.is_none_or(|id| room(id).is_always(PartialOrd::lt));
        }
        // What is left of the limit and of the deadline, before the stride's last job and after it.
        let mut left = Vec::new();
        if let Some(rule) = &mut rules.limit {
            let limit = self.curve(rule, at)?;
            left.push([stride - 1, stride].map(|jobs| limit.minus(&constant(Real::count(jobs)))));
        }
        if let Some(rule) = &mut rules.deadline {
            let deadline = self.curve(rule, at)?;
            left.push([stride - 1, stride].map(|jobs| deadline.minus(&self.clock(rule, jobs))));
        }
        // No visit lingers, but the formula must not fail.
        if let Some(rule) = &mut rules.linger {
            self.curve(rule, at)?;
        }
        let goes_on =
            stride == 1 || left.iter().all(|[before, _]| before.is_always(PartialOrd::gt));
        Some(holds && goes_on && left.iter().any(|[_, after]| after.is_always(PartialOrd::le)))
    }
}
