//! One evaluation: simulate a candidate and compare it with the baseline. It allocates nothing
//! once its buffers have grown.

use pollhunt_sim::internal::{Engine, Srpt, order_cost, weighted_releases};
use pollhunt_sim::{Baseline, Benchmark, Error, Server};

use crate::anchor::{Anchor, Follow, Trace};
use crate::candidate::{Candidate, Scored};
use crate::feed::{Feed, LookupMeter};
use crate::offline::Batches;
use crate::rival::Rival;
use crate::space::{LONGEST, Space};
use crate::work::{LOOKUPS_PER_DECISION, OVERHEAD, Tier};

/// How much effort goes into the offline order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reorder {
    /// Keep the inherited order.
    Keep,
    /// Find this batch's best place.
    Batch(usize),
    /// Descend to a local optimum.
    All,
}

pub(crate) struct Evaluator<'a, S> {
    pub space: &'a Space,
    /// `None` against a rival.
    benchmark: Option<Benchmark>,
    rival: Option<Rival<'a>>,
    server: S,
    engine: Engine<i64>,
    most_lookups: u64,
    srpt: Srpt<i64>,
    batches: Batches,
    /// The last simulation: its record, the policy's cost, and the work that it took.
    pub trace: Trace,
    pub online: f64,
    pub simulation: Simulation,
    pub evaluations: u64,
    /// All work so far, in the [unit](crate::work) of one decision.
    pub work: u64,
    pub most_evaluations: u64,
    pub most_work: u64,
    /// The first candidate on which the policy or its rival failed.
    pub failure: Option<Candidate>,
}

/// The size of a simulation.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Simulation {
    pub decisions: u64,
    pub lookups: u64,
}

impl Simulation {
    #[inline]
    pub fn work(self) -> u64 {
        self.decisions + self.lookups / LOOKUPS_PER_DECISION
    }

    pub fn tier(self) -> Tier {
        Tier::of(self.decisions.max(self.lookups.div_ceil(LOOKUPS_PER_DECISION)))
    }
}

impl<'a, S: Server<i64>> Evaluator<'a, S> {
    pub fn new(
        space: &'a Space,
        baseline: &'a Baseline,
        server: S,
        evaluations: u64,
        work: u64,
    ) -> Self {
        Self {
            space,
            benchmark: baseline.benchmark(),
            rival: baseline.rival().map(Rival::new),
            server,
            engine: Engine::new(space.most_decisions),
            most_lookups: space.most_lookups,
            srpt: Srpt::default(),
            batches: Batches::default(),
            trace: Trace::default(),
            online: 0.0,
            simulation: Simulation::default(),
            evaluations: 0,
            work: 0,
            most_evaluations: evaluations,
            most_work: work,
            failure: None,
        }
    }

    /// From now on, passes over candidates whose simulation lies above `tier`.
    pub fn keep_to(&mut self, tier: Tier) {
        self.engine.step_limit = self.space.most_decisions.min(tier.most_work());
        self.most_lookups = self.space.most_lookups.min(tier.most_work() * LOOKUPS_PER_DECISION);
    }

    #[inline]
    pub fn is_spent(&self) -> bool {
        self.evaluations >= self.most_evaluations || self.work >= self.most_work
    }

    /// Runs `prepare`, whose simulations count as work but not as evaluations. So even a budget of
    /// one evaluation gives a result.
    pub fn uncounted<T>(&mut self, prepare: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.evaluations, self.most_evaluations);
        self.most_evaluations = u64::MAX;
        let prepared = prepare(self);
        (self.evaluations, self.most_evaluations) = before;
        prepared
    }

    /// The score of `candidate` as it stands, with a good offline order.
    pub fn score(&mut self, candidate: &mut Candidate) -> Option<f64> {
        self.evaluate(candidate, &[], Follow::Nothing, Reorder::All, 0.0)
    }

    /// As [`Self::score`], but keeping the offline order.
    pub fn score_as_ordered(&mut self, candidate: &mut Candidate) -> Option<f64> {
        self.evaluate(candidate, &[], Follow::Nothing, Reorder::Keep, 0.0)
    }

    /// The candidate that was evaluated last, with its `score`.
    pub fn scored(&self, score: f64, candidate: Candidate) -> Scored {
        Scored { score, candidate, tier: self.simulation.tier() }
    }

    /// The score of `candidate`, if it has one and it is at least `threshold`. The releases and
    /// the order are updated in place. A score is always finite.
    #[inline]
    pub fn evaluate(
        &mut self,
        candidate: &mut Candidate,
        anchors: &[Anchor],
        follow: Follow,
        reorder: Reorder,
        threshold: f64,
    ) -> Option<f64> {
        if self.is_spent() {
            return None;
        }
        self.evaluations += 1;
        let online = self.simulate(candidate, anchors, follow)?;
        debug_assert!(self.space.holds(candidate), "{candidate:?}");
        if self.space.is_flow() {
            return self.flow_score(candidate, online, reorder, threshold);
        }
        let online = to_float(online);
        self.online = online;
        let offline = match self.benchmark {
            Some(Benchmark::Opt) => self.cost_of_order(candidate, reorder, online / threshold),
            _ => to_float(self.cost_of_other(candidate)?),
        };
        (offline > 0.0 && online >= threshold * offline).then(|| online / offline)
    }

    /// Flow time is a difference of two large sums, so floats only choose the order.
    #[inline(never)]
    fn flow_score(
        &mut self,
        candidate: &mut Candidate,
        completions: i128,
        reorder: Reorder,
        threshold: f64,
    ) -> Option<f64> {
        let discount = weighted_releases(&candidate.jobs);
        let online = to_float(completions - discount);
        self.online = online;
        let offline = match self.benchmark {
            Some(Benchmark::Opt) => {
                let cutoff = (online / threshold + to_float(discount)) * (1.0 + 1e-12);
                if self.cost_of_order(candidate, reorder, cutoff) > cutoff {
                    return None;
                }
                let (batches, setups) = (&candidate.jobs, candidate.all_setups());
                let pieces = candidate.order.iter().map(|batch| (*batch, batches[*batch].count));
                order_cost(|queue| setups.of(queue), batches, pieces, |_, _, _| {})
            }
            _ => self.cost_of_other(candidate)?,
        };
        let offline = to_float(offline - discount);
        (offline > 0.0 && online >= threshold * offline).then(|| online / offline)
    }

    /// That of the rival, or of `srpt`, against which all weights are 1.
    #[inline(always)]
    fn cost_of_other(&mut self, candidate: &Candidate) -> Option<i128> {
        match self.benchmark {
            None => self.cost_of_rival(candidate),
            Some(_) => self.srpt.cost(&candidate.jobs),
        }
    }

    /// The policy's weighted sum of completion times.
    #[inline]
    fn simulate(
        &mut self,
        candidate: &mut Candidate,
        anchors: &[Anchor],
        follow: Follow,
    ) -> Option<i128> {
        if self.space.is_uneven() && self.space.conform(candidate).is_none() {
            self.work += OVERHEAD;
            return None;
        }
        let Self { space, engine, server, trace, .. } = self;
        let (setting, meter) = (space.setting(candidate), LookupMeter::new(self.most_lookups));
        let instance = ((candidate.setup, &candidate.setups[..]), &mut candidate.jobs[..]);
        let mut feed = Feed::new(instance, (anchors, follow), trace, meter);
        let outcome = engine.run(&setting, server, &mut feed);
        self.simulation = Simulation { decisions: engine.steps, lookups: feed.meter.lookups };
        self.work += OVERHEAD + self.simulation.work();
        let cost = outcome.inspect_err(|error| self.note_failure(error, candidate)).ok()?;
        (candidate.jobs.last()?.release <= LONGEST).then_some(cost)
    }

    /// The slower of the two simulations sets the candidate's tier.
    fn cost_of_rival(&mut self, candidate: &Candidate) -> Option<i128> {
        let Self { engine, trace, .. } = self;
        let (setting, means) =
            (self.space.setting(candidate), (&mut *engine, LookupMeter::new(self.most_lookups)));
        let (outcome, lookups) =
            self.rival.as_mut()?.cost(means, &setting, &candidate.jobs, &mut trace.rival);
        self.work += Simulation { decisions: engine.steps, lookups }.work();
        self.simulation.decisions = self.simulation.decisions.max(engine.steps);
        self.simulation.lookups = self.simulation.lookups.max(lookups);
        outcome.inspect_err(|error| self.note_failure(error, candidate)).ok()
    }

    /// Only a cost below `cutoff` matters to the caller.
    #[inline(always)]
    fn cost_of_order(&mut self, candidate: &mut Candidate, reorder: Reorder, cutoff: f64) -> f64 {
        let (mut cost, floor) = Batches::cost_and_floor(candidate);
        if reorder == Reorder::Keep || floor > cutoff {
            return cost;
        }
        self.batches.load(candidate);
        let (order, length) = (&mut candidate.order, candidate.jobs.len());
        let mut reinsert = |batch, cutoff| {
            self.work += (length * length / 16) as u64;
            self.batches.reinsert(order, batch, cutoff)
        };
        if let Reorder::Batch(batch) = reorder {
            return reinsert(batch, cost.min(cutoff)).unwrap_or(cost);
        }
        let mut failures = 0;
        for batch in (0..length).cycle().take(8 * length) {
            match reinsert(batch, cost) {
                Some(lower) => (cost, failures) = (lower, 0),
                None if failures + 1 == length => break,
                None => failures += 1,
            }
        }
        cost
    }

    #[cold]
    fn note_failure(&mut self, error: &Error, candidate: &Candidate) {
        if matches!(error, Error::Policy(_)) && self.failure.is_none() {
            self.failure = Some(candidate.clone());
        }
    }
}

/// Faster than `as f64`, which calls into the runtime for 128 bits.
#[inline]
fn to_float(cost: i128) -> f64 {
    const LOW_BITS: u32 = 62;
    ((cost >> LOW_BITS) as i64) as f64 * (1u64 << LOW_BITS) as f64
        + ((cost as i64) & ((1 << LOW_BITS) - 1)) as f64
}
