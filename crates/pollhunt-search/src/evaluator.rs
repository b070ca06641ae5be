//! One evaluation: simulate a candidate and compare it with the baseline. It allocates nothing
//! once its buffers have grown.

use pollhunt_sim::internal::{Engine, Srpt, order_cost, weighted_releases};
use pollhunt_sim::{Baseline, Batch, Benchmark, Error, Server};

use crate::anchor::{Anchors, Follow, Trace};
use crate::candidate::{Candidate, Entry, Scored};
use crate::feed::{Buffers, FlatFeed, LookupMeter, RepeatingFeed};
use crate::offline::{Batches, Trains, descend};
use crate::rival::Rival;
use crate::space::{LONGEST, Space};
use crate::work::{LOOKUPS_PER_DECISION, OVERHEAD, Tier};

/// How much effort goes into the offline order.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Reorder {
    /// Keep the inherited order.
    Keep,
    /// Find this entry's best place.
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
    buffers: Buffers,
    srpt: Srpt<i64>,
    batches: Batches,
    trains: Trains,
    /// The last simulation: its record, the policy's cost, and the work that it took.
    pub trace: Trace,
    pub online: f64,
    pub simulation: Simulation,
    pub evaluations: u64,
    /// All work so far, in the [unit](crate::work) of one decision.
    pub work: u64,
    pub most_evaluations: u64,
    pub most_work: u64,
    /// The instance of the first candidate on which the policy or its rival failed.
    pub failure: Option<(Candidate, Vec<Batch<i64>>)>,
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
            buffers: Buffers::default(),
            srpt: Srpt::default(),
            batches: Batches::default(),
            trains: Trains::new(space.objective),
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

    /// By what factor an instance that took `simulation` can grow, and still be simulated.
    pub fn room_after(&self, simulation: Simulation) -> f64 {
        let decisions = self.engine.step_limit as f64 / simulation.decisions as f64;
        // A policy that scans its jobs takes quadratic time.
        decisions.min((self.most_lookups as f64 / simulation.lookups as f64).sqrt())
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
        self.evaluate(candidate, &Anchors::default(), Follow::Nothing, Reorder::All, 0.0)
    }

    /// As [`Self::score`], but keeping the offline order.
    pub fn score_as_ordered(&mut self, candidate: &mut Candidate) -> Option<f64> {
        self.evaluate(candidate, &Anchors::default(), Follow::Nothing, Reorder::Keep, 0.0)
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
        anchors: &Anchors,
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
        let batches = &mut self.trace.batches;
        if candidate.blocks.is_empty() {
            batches.clear();
            batches.extend(candidate.jobs.iter().map(Entry::batch));
        }
        let discount = weighted_releases(batches);
        let online = to_float(completions - discount);
        self.online = online;
        let offline = match self.benchmark {
            Some(Benchmark::Opt) => {
                let cutoff = (online / threshold + to_float(discount)) * (1.0 + 1e-12);
                if self.cost_of_order(candidate, reorder, cutoff) > cutoff {
                    return None;
                }
                let written = (!candidate.blocks.is_empty())
                    .then(|| self.trains.written_out(&candidate.order));
                let (batches, setups) = (&self.trace.batches, candidate.all_setups());
                let pieces = written
                    .as_ref()
                    .unwrap_or(&candidate.order)
                    .iter()
                    .map(|batch| (*batch, batches[*batch].count));
                order_cost(|queue| setups.of(queue), batches, pieces, |_, _, _| {})
            }
            _ => self.cost_of_other(candidate)?,
        };
        let offline = to_float(offline - discount);
        (offline > 0.0 && online >= threshold * offline).then(|| online / offline)
    }

    /// Only a cost below `cutoff` matters to the caller.
    #[inline(always)]
    fn cost_of_order(&mut self, candidate: &mut Candidate, reorder: Reorder, cutoff: f64) -> f64 {
        match candidate.blocks.is_empty() {
            true => self.cost_of_batches(candidate, reorder, cutoff),
            false => self.cost_of_trains(candidate, reorder, cutoff),
        }
    }

    /// That of the rival, or of `srpt`, against which all weights are 1.
    #[inline(always)]
    fn cost_of_other(&mut self, candidate: &Candidate) -> Option<i128> {
        match (self.benchmark, candidate.blocks.is_empty()) {
            (None, _) => self.cost_of_rival(candidate),
            (_, true) => self.srpt.cost(candidate.jobs.iter().map(Entry::batch)),
            (_, false) => {
                self.work += self.trace.batches.len() as u64;
                self.srpt.cost(&self.trace.batches)
            }
        }
    }

    /// The policy's weighted sum of completion times.
    #[inline]
    fn simulate(
        &mut self,
        candidate: &mut Candidate,
        anchors: &Anchors,
        follow: Follow,
    ) -> Option<i128> {
        if self.space.is_uneven() && self.space.conform(candidate).is_none() {
            self.work += OVERHEAD;
            return None;
        }
        let Self { space, engine, server, trace, buffers, .. } = self;
        let (setting, meter) = (space.setting(candidate), LookupMeter::new(self.most_lookups));
        let is_flat = candidate.blocks.is_empty() && follow != Follow::Service;
        let (outcome, meter) = if is_flat {
            let candidate = ((candidate.setup, &candidate.setups[..]), &mut candidate.jobs[..]);
            let mut feed = FlatFeed::new(candidate, (&anchors.list, follow), trace, meter);
            (engine.run(&setting, server, &mut feed), feed.meter)
        } else {
            let mut feed = RepeatingFeed::new(
                candidate,
                (anchors, follow),
                space.max_size,
                (trace, buffers),
                meter,
            );
            let outcome = (engine.run(&setting, server, &mut feed), feed.meter);
            self.work += trace.batches.len() as u64 / 2;
            outcome
        };
        self.simulation = Simulation { decisions: engine.steps, lookups: meter.lookups };
        self.work += OVERHEAD + self.simulation.work();
        match outcome {
            Ok(cost) => {
                let last = candidate.jobs.last()?.release;
                let last = if is_flat { last } else { trace.batches.last()?.release };
                (last <= LONGEST).then_some(cost)
            }
            Err(error) => {
                self.note_failure(&error, candidate, is_flat);
                None
            }
        }
    }

    /// The slower of the two simulations sets the candidate's tier.
    fn cost_of_rival(&mut self, candidate: &Candidate) -> Option<i128> {
        let Self { engine, trace: Trace { batches, rival: decisions, .. }, .. } = self;
        let (setting, is_flat) = (self.space.setting(candidate), candidate.blocks.is_empty());
        let (rival, means) =
            (self.rival.as_mut()?, (&mut *engine, LookupMeter::new(self.most_lookups)));
        let (outcome, lookups) = match is_flat {
            true => rival.cost(means, &setting, candidate.jobs.iter().map(Entry::batch), decisions),
            false => rival.cost(means, &setting, batches.iter().copied(), decisions),
        };
        self.work += Simulation { decisions: engine.steps, lookups }.work();
        self.simulation.decisions = self.simulation.decisions.max(engine.steps);
        self.simulation.lookups = self.simulation.lookups.max(lookups);
        outcome.inspect_err(|error| self.note_failure(error, candidate, is_flat)).ok()
    }

    #[inline(always)]
    fn cost_of_batches(&mut self, candidate: &mut Candidate, reorder: Reorder, cutoff: f64) -> f64 {
        let (inherited, floor) = Batches::cost_and_floor(candidate);
        if reorder == Reorder::Keep || floor > cutoff {
            return inherited;
        }
        self.batches.load(candidate);
        let (order, entries) = (&mut candidate.order, candidate.jobs.len());
        let mut reinsert = |entry, cutoff| {
            self.work += (entries * entries / 16) as u64;
            self.batches.reinsert(order, entry, cutoff)
        };
        match reorder {
            Reorder::Keep => inherited,
            Reorder::Batch(entry) => reinsert(entry, inherited.min(cutoff)).unwrap_or(inherited),
            Reorder::All => descend(entries, inherited, reinsert),
        }
    }

    fn cost_of_trains(&mut self, candidate: &mut Candidate, reorder: Reorder, cutoff: f64) -> f64 {
        let inherited = self.trains.load(candidate, &self.trace.batches);
        let (order, entries) = (&mut candidate.order, candidate.jobs.len());
        let mut reinsert = |entry, cutoff| self.trains.reinsert(order, entry, cutoff);
        let cost = match reorder {
            Reorder::Keep => inherited,
            Reorder::Batch(entry) => reinsert(entry, inherited.min(cutoff)).unwrap_or(inherited),
            Reorder::All => descend(entries, inherited, reinsert),
        };
        self.work += self.trains.lookups / LOOKUPS_PER_DECISION;
        cost
    }

    /// The batches of `candidate`, and their indices in the offline order. `None` if it has no
    /// score.
    pub fn write_out(&mut self, candidate: &Candidate) -> Option<(Vec<Batch<i64>>, Vec<usize>)> {
        if candidate.blocks.is_empty() {
            let batches = candidate.jobs.iter().map(Entry::batch).collect();
            return Some((batches, candidate.order.clone()));
        }
        self.simulate(&mut candidate.clone(), &Anchors::default(), Follow::Nothing)?;
        self.trains.load(candidate, &self.trace.batches);
        Some((self.trace.batches.clone(), self.trains.written_out(&candidate.order)))
    }

    #[cold]
    fn note_failure(&mut self, error: &Error, candidate: &Candidate, is_flat: bool) {
        if matches!(error, Error::Policy(_)) && self.failure.is_none() {
            let batches = match is_flat || self.trace.batches.is_empty() {
                true => candidate.jobs.iter().map(Entry::batch).collect(),
                false => self.trace.batches.clone(),
            };
            self.failure = Some((candidate.clone(), batches));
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
