//! Scores a pattern by its first member's ratio, or by the limit of its ratio.
//!
//! Both costs are quadratic in n, so two members cancel their linear terms. By Lemma M, `srpt` has
//! the leading term of `opt`, so no offline order is needed. With weights, preemptive WSPT does.
//! Flow time may grow only like n, so there the members cancel a constant, and the pattern's own order is served.

use pollhunt_family::pattern::{GRAIN, Pattern, UNIT};
use pollhunt_sim::internal::{Engine, Srpt, TICK_LIMIT, World, preemptive_wspt, weighted_releases};
use pollhunt_sim::{Batch, Benchmark, Error, Policy, Server, Setting, Setups, Time};

use super::member::grouped;
use crate::feed::LookupMeter;
use crate::problem::Problem;
use crate::space::{Space, is_light};
use crate::work::{LOOKUPS_PER_DECISION, OVERHEAD};

/// The decisions allowed for each job.
const DECISIONS_PER_JOB: u64 = 8;

/// A member is made larger if it has more jobs than this for each period of its longest stream.
const JOBS_PER_PERIOD: f64 = 10.0;
/// With flow time, a limit is taken to be at most this many times the larger member's ratio.
const MOST_GAIN: f64 = 1.5;
/// The jobs of the members by which patterns are ranked, and the same for a slow policy.
const RANKING_JOBS: (f64, f64) = (1_500.0, 120.0);

struct Feed<'a> {
    coming: &'a [Batch<i64>],
    meter: LookupMeter,
}

impl World<i64> for Feed<'_> {
    const HEEDS_INSTANTS: bool = false;

    fn next_release(&self) -> Option<&i64> {
        self.coming.first().map(|batch| &batch.release)
    }

    fn take(&mut self) -> Batch<i64> {
        let batch = self.coming[0];
        self.coming = &self.coming[1..];
        batch
    }

    fn is_spent(&self) -> bool {
        self.coming.is_empty()
    }

    fn on_decision(&mut self, lookups: u64) -> Result<(), Error> {
        self.meter.count(lookups)
    }
}

/// A server of any kind.
type Play<'a> =
    Box<dyn FnMut(&mut Engine<i64>, &Setting<i64>, &mut Feed) -> Result<i128, Error> + 'a>;

fn play<'a>(mut server: impl Server<i64> + 'a) -> Play<'a> {
    Box::new(move |engine, setting, feed| engine.run(setting, &mut server, feed))
}

pub(super) struct Scorer<'a> {
    space: &'a Space,
    /// The policy, and then any rival.
    players: Vec<Play<'a>>,
    engine: Engine<i64>,
    srpt: Srpt<i64>,
    batches: Vec<Batch<i64>>,
    is_against_opt: bool,
    /// The work of the last simulation, which is at least its batches.
    pub simulation: u64,
    /// Whether it ended at a limit on its work.
    pub was_cut_short: bool,
    /// The first member on which the policy or its rival failed, as a pattern and its n.
    pub failure: Option<(Pattern, i64)>,
    pub ranking_jobs: f64,
    pub evaluations: u64,
    pub work: u64,
    pub most_evaluations: u64,
}

impl<'a> Scorer<'a> {
    pub fn new<P: Policy>(problem: &'a Problem<P>, most_evaluations: u64) -> Self {
        let rival = problem.baseline.rival().map(|rival| play(rival.server()));
        Self {
            space: &problem.space,
            players: [play(problem.policy.server())].into_iter().chain(rival).collect(),
            engine: Engine::new(0),
            srpt: Srpt::default(),
            batches: Vec::new(),
            is_against_opt: problem.baseline == Benchmark::Opt.into(),
            simulation: 0,
            was_cut_short: false,
            failure: None,
            ranking_jobs: if problem.is_slow() { RANKING_JOBS.1 } else { RANKING_JOBS.0 },
            evaluations: 0,
            work: 0,
            most_evaluations,
        }
    }

    pub fn is_spent(&self) -> bool {
        self.evaluations >= self.most_evaluations
    }

    /// The limit as members of about `jobs` and twice as many show it, or 0 if it is below `least`.
    pub fn limit(&mut self, pattern: &Pattern, jobs: f64, least: f64) -> f64 {
        // Beside a large crowd, a stream would have too few periods to show its effect.
        let repeats = pattern
            .parts
            .iter()
            .map(|part| pattern.repeat_of(part))
            .filter(|repeat| repeat.grows());
        let per_period =
            repeats.map(|repeat| pattern.growing_jobs() / repeat.proportion).reduce(f64::min);
        let more = per_period.map_or(1.0, |jobs| (jobs / JOBS_PER_PERIOD).clamp(1.0, 4.0));
        self.extrapolated(pattern, pattern.scale_for(jobs * more), 1, least)
    }

    /// The same for a pattern with whole proportions, by members of the size that patterns are ranked at.
    pub fn limit_of_whole(&mut self, pattern: &Pattern, least: f64) -> f64 {
        let jobs = Some(pattern.growing_jobs()).filter(|jobs| *jobs > 0.0);
        let n = jobs.map_or(1.0, |jobs| self.ranking_jobs / jobs).max(1.0);
        self.extrapolated(pattern, jobs.map(|_| 1.0), n as i64, least)
    }

    /// From the members `n` and `2n`. A pattern has no `scale` if no count grows.
    fn extrapolated(&mut self, pattern: &Pattern, scale: Option<f64>, n: i64, least: f64) -> f64 {
        if self.is_spent() {
            return 0.0;
        }
        self.evaluations += 1;
        let score = scale.and_then(|scale| {
            // The plain ratio caps what rounding could add.
            let (online, offline) = self.costs(pattern, scale, 2 * n)?;
            if self.space.is_flow() {
                let most = Some(MOST_GAIN * online / offline).filter(|most| *most >= least)?;
                let (half_online, half_offline) = self.costs(pattern, scale, n)?;
                let offline = Some(offline - half_offline).filter(|offline| *offline > 0.0)?;
                return Some(most.min((online - half_online) / offline));
            }
            let ratio = Some(online / offline).filter(|ratio| *ratio >= least)?;
            let (half_online, half_offline) = self.costs(pattern, scale, n)?;
            let offline = Some(offline - 2.0 * half_offline).filter(|offline| *offline > 0.0)?;
            Some(ratio.min((online - 2.0 * half_online) / offline))
        });
        score.filter(|score| *score >= least).unwrap_or(0.0)
    }

    /// The ratio of the first member against a true schedule, or 0 if it is below `least` or its
    /// simulation takes more than about `most_work`.
    pub fn ratio(&mut self, pattern: &Pattern, most_work: u64, least: f64) -> f64 {
        if self.is_spent() {
            return 0.0;
        }
        self.evaluations += 1;
        let costs = self.costs_within(pattern, (1.0, 1), Some(most_work));
        let ratio =
            costs.filter(|(_, offline)| *offline > 0.0).map(|(online, offline)| online / offline);
        ratio.filter(|ratio| *ratio >= least).unwrap_or(0.0)
    }

    /// `None` if a policy fails on the member, or it is past the search's limits.
    pub fn costs(&mut self, pattern: &Pattern, scale: f64, n: i64) -> Option<(f64, f64)> {
        self.costs_within(pattern, (scale, n), None)
    }

    /// With a `most_work`, the offline cost is that of a true schedule, and not only in its leading term.
    fn costs_within(
        &mut self,
        pattern: &Pattern,
        member: (f64, i64),
        most_work: Option<u64>,
    ) -> Option<(f64, f64)> {
        let Self { space, engine, batches, .. } = self;
        let (setups, unit) = write(pattern, member, space, batches);
        self.work += OVERHEAD + batches.len() as u64;
        let (mut largest, mut last, mut jobs, mut length) = (0, 0, 0, 0);
        for batch in batches.iter() {
            (largest, last) = (largest.max(batch.processing), last.max(batch.release));
            jobs += batch.count;
            length = batch.processing.times(batch.count).plus(setups.longest()).plus(&length);
        }
        if length.max(last) > TICK_LIMIT / 8
            || *setups.shortest() < space.least_setup(*setups.longest())
            || space.has_weights() && !is_light(batches)
        {
            return None;
        }
        let is_ordered = self.is_against_opt && (space.is_flow() || most_work.is_some());
        let ordered = is_ordered.then(|| {
            let own = pattern.best_turns(member, &setups, batches).0;
            self.work += batches.len() as u64;
            if space.is_flow() || batches.len() <= pattern.parts.len() {
                return own;
            }
            self.work += 2 * batches.len() as u64;
            own.min(grouped(batches, &setups, unit, &[4]).0)
        });
        batches.sort_by_key(|batch| batch.release);
        let mut setting = Setting::of(space.queues, setups, unit, largest);
        setting.per_weight = space.light as u64;
        if !space.is_scale_free {
            (setting.tick, setting.exact_tick) = (1.0 / unit as f64, (1, unit.into()));
        }
        engine.step_limit = space.most_decisions.min(most_work.unwrap_or(DECISIONS_PER_JOB * jobs));
        let most_lookups = space
            .most_lookups
            .min(most_work.map_or(u64::MAX, |work| work.saturating_mul(LOOKUPS_PER_DECISION)));
        self.simulation = batches.len() as u64;
        let mut costs = [0; 2];
        for (cost, play) in costs.iter_mut().zip(&mut self.players) {
            let mut feed = Feed { coming: batches, meter: LookupMeter::new(most_lookups) };
            let outcome = play(engine, &setting, &mut feed);
            self.work += engine.steps + feed.meter.lookups / LOOKUPS_PER_DECISION;
            self.simulation =
                self.simulation.max(engine.steps).max(feed.meter.lookups / LOOKUPS_PER_DECISION);
            self.was_cut_short = matches!(outcome, Err(Error::Limit(_)));
            if matches!(outcome, Err(Error::Policy(_))) && self.failure.is_none() {
                self.failure = Some((pattern.scaled(member.0), member.1));
            }
            *cost = outcome.ok()?;
        }
        match (self.players.len(), space.has_weights()) {
            (1, _) if is_ordered => costs[1] = ordered?,
            (1, false) => costs[1] = self.srpt.cost(&*batches)?,
            (1, true) => preemptive_wspt(batches, |batch, first_end, count| {
                let Batch { processing: size, weight, .. } = batches[batch];
                costs[1] += first_end.minus(&size).weighed_completions(&size, &weight, count);
            }),
            _ => {}
        }
        let discount = if space.is_flow() { weighted_releases(batches) } else { 0 };
        Some(((costs[0] - discount) as f64, (costs[1] - discount) as f64))
    }
}

/// Writes a member in file order, and returns its setups and the ticks of a unit. Those are fewer where
/// the times would be too large for a float.
pub(super) fn write(
    pattern: &Pattern,
    member: (f64, i64),
    space: &Space,
    batches: &mut Vec<Batch<i64>>,
) -> (Setups<i64>, i64) {
    let setups = pattern.write(member, (GRAIN, space.light), batches);
    let length = |batch: &Batch<i64>| {
        (batch.processing as f64 + *setups.longest() as f64) * batch.count as f64
    };
    match batches.iter().map(length).sum::<f64>() < (1u64 << 52) as f64 {
        true => (setups, UNIT),
        false => (pattern.write(member, (1, space.light), batches), UNIT / GRAIN),
    }
}
