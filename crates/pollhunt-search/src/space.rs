//! The candidates that a search may try, all of which lie in its class.

use pollhunt_sim::internal::TICK_LIMIT;
use pollhunt_sim::{
    Batch, Bound, Instance, Objective, Policy, PolicySpec, Rational, Scope, Setting, Time, Weights,
};

use crate::Options;
use crate::candidate::Candidate;

/// Ticks in the smallest positive size, finest first. Many small numbers divide each, so that
/// simple fractions are whole ticks.
const UNITS: [i64; 7] = [630_000, 126_000, 12_600, 1_260, 60, 12, 1];
/// No single time is larger, which leaves room to add a few.
pub(crate) const LONGEST: i64 = TICK_LIMIT / 8;
/// The least weight, where weights may differ.
const LIGHT: i64 = 630_000;
/// No weight is more times the least. That leaves room for thousands of such jobs.
const MOST_WEIGHT_RATIO: i64 = 1_000_000_000;
/// The total weight of an instance is below this, so that no cost overflows.
const MOST_WEIGHT: f64 = (1u64 << 62) as f64;
/// A bound σ that is no small fraction is rounded down to so many parts.
const SIGMA_PARTS: i64 = 1 << 20;
pub(crate) const MOST_MAGNITUDE: i32 = 9;
/// Of a candidate. A longer instance can only be a pattern's member.
const MOST_ENTRIES: usize = 1_000;
const MOST_DECISIONS: u64 = 250_000;
const DECISIONS_PER_BATCH: u64 = 3;
/// These limit a policy that takes quadratic time or more. A simulation in fractions then takes some
/// tenths of a second by default, which keeps a signal from waiting long.
const MOST_LOOKUPS: u64 = 4_000_000;
const LOOKUPS_PER_BATCH: u64 = 200;

#[derive(Debug, Clone)]
pub(crate) struct Space {
    pub queues: usize,
    pub max_batches: usize,
    /// A candidate whose simulation takes more than either is passed over.
    pub most_decisions: u64,
    pub most_lookups: u64,
    pub max_count: u64,
    /// The smallest positive size.
    pub unit: i64,
    pub max_size: i64,
    pub max_setup: i64,
    /// The least weight, which stands for 1, and the greatest.
    pub light: i64,
    pub max_weight: i64,
    pub has_queue_weights: bool,
    /// The least share of the longest setup that another may be, as a fraction. `None` if all are equal.
    pub least_share: Option<(i64, i64)>,
    pub objective: Objective,
    pub allows_zero_size: bool,
    pub reads_bounds: bool,
    pub is_scale_free: bool,
}

impl Space {
    pub fn new(
        (policy, rival): (&impl Policy, Option<&PolicySpec>),
        class: &Scope,
        options: &Options,
    ) -> Self {
        let scale = |bound: &Bound| bound.finite().unwrap_or(&options.max_scale).clone();
        let (gamma, theta) = (scale(&class.gamma), scale(&class.theta));
        let longest_run = (&gamma).max(&theta).to_f64() * options.max_count as f64;
        let fits = |unit: &i64| *unit as f64 * longest_run <= LONGEST as f64;
        // Where no unit leaves room for the extremes, candidates that overflow are passed over.
        let coarse = if (&gamma).max(&theta).to_f64() > 1e14 { 1 } else { 1_260 };
        let mut unit = UNITS.into_iter().find(fits).unwrap_or(1).max(coarse);
        for bound in [&gamma, &theta] {
            let missing = (bound * Rational::from(unit)).denominator().to_integer();
            let finer = missing.and_then(|parts| i64::try_from(parts).ok()?.checked_mul(unit));
            unit = finer.filter(|finer| *finer < 1 << 40 && fits(&(finer / 8))).unwrap_or(unit);
        }
        let ticks = |bound: &Rational| {
            let whole = (bound * Rational::from(unit)).floor().min(LONGEST.into());
            whole.to_integer().map_or(LONGEST, |ticks| ticks as i64)
        };
        // Each decision may be a run of the certificate, which must stay quick to check.
        let most_decisions = match options.batch_limit().is_none() {
            true => MOST_DECISIONS.min(50 * options.max_count),
            false => MOST_DECISIONS,
        };
        let omega = scale(&class.omega).min(MOST_WEIGHT_RATIO.into());
        let light = match class.has_weights() {
            true => (&omega * Rational::from(LIGHT))
                .to_small_parts()
                .filter(|(_, parts)| *parts < 1_000)
                .map_or(LIGHT, |(_, parts)| parts * LIGHT),
            false => 1,
        };
        let max_weight = if light > 1 {
            (omega * Rational::from(light)).floor().to_integer().map_or(light, |most| most as i64)
        } else {
            1
        };
        let least_share = class.has_unequal_setups().then(|| match class.sigma.finite() {
            None => (0, 1),
            Some(sigma) => (Rational::ONE / sigma).to_small_parts().unwrap_or_else(|| {
                ((Rational::from(SIGMA_PARTS) / sigma).ceil().to_f64() as i64, SIGMA_PARTS)
            }),
        });
        let mut space = Self {
            queues: class.queues,
            max_batches: 0,
            most_decisions,
            most_lookups: MOST_LOOKUPS,
            max_count: options.max_count,
            unit,
            max_size: ticks(&gamma),
            max_setup: ticks(&theta),
            light,
            max_weight,
            has_queue_weights: light > 1 && class.weights == Weights::Queue,
            least_share,
            objective: class.objective,
            allows_zero_size: class.gamma == Bound::Infinite
                && class.theta.finite().is_none_or(Rational::is_zero),
            reads_bounds: policy.reads_bounds() || rival.is_some_and(Policy::reads_bounds),
            is_scale_free: policy.is_scale_free() && rival.is_none_or(Policy::is_scale_free),
        };
        space.allow_batches(options.most_batches());
        space
    }

    /// Raises the limit on batches to at least `batches`.
    pub fn allow_batches(&mut self, batches: usize) {
        self.max_batches = self.max_batches.max(batches);
        self.most_decisions =
            self.most_decisions.max(DECISIONS_PER_BATCH * self.max_batches as u64);
        self.most_lookups = self.most_lookups.max(LOOKUPS_PER_BATCH * self.max_batches as u64);
    }

    pub fn max_entries(&self) -> usize {
        self.max_batches.min(MOST_ENTRIES)
    }

    /// The allowed size nearest to `ticks`. Zero stays zero where it is allowed.
    #[inline]
    pub fn size(&self, ticks: f64) -> i64 {
        if ticks <= 0.0 && self.allows_zero_size {
            return 0;
        }
        ((ticks + 0.5) as i64).clamp(self.unit, self.max_size)
    }

    #[inline]
    pub fn setup(&self, ticks: f64) -> i64 {
        ((ticks + 0.5) as i64).clamp(0, self.max_setup)
    }

    #[inline]
    pub fn weight(&self, weight: f64) -> i64 {
        ((weight + 0.5) as i64).clamp(self.light, self.max_weight)
    }

    #[inline]
    pub fn is_flow(&self) -> bool {
        self.objective == Objective::Flow
    }

    /// Whether weights or setups may differ.
    #[inline]
    pub fn is_uneven(&self) -> bool {
        self.has_weights() || self.least_share.is_some()
    }

    #[inline]
    pub fn has_weights(&self) -> bool {
        self.max_weight > self.light
    }

    /// The shortest setup that may stand beside the `longest`.
    pub fn least_setup(&self, longest: i64) -> i64 {
        self.least_share.map_or(longest, |(up, down)| longest.mul_div(&up, &down))
    }

    /// Mends what moves need not mind: it brings the setups into proportion and within σ, and where
    /// a queue has one weight, gives its batches that of the first. `None` if the weights are too large.
    pub fn conform(&self, candidate: &mut Candidate) -> Option<()> {
        let Candidate { setup, setups, jobs, .. } = candidate;
        if let Some(longest) = setups.iter().copied().max() {
            let least = self.least_setup(*setup);
            for own in setups.iter_mut() {
                *own =
                    if *own == longest { *setup } else { own.mul_div(setup, &longest).max(least) };
            }
        }
        for index in (1..jobs.len()).filter(|_| self.has_queue_weights) {
            let first = jobs.iter().find(|job| job.queue == jobs[index].queue)?;
            jobs[index].weight = first.weight;
        }
        is_light(jobs).then_some(())
    }

    #[inline]
    pub fn count(&self, count: f64) -> u64 {
        ((count + 0.5) as i64).clamp(1, self.max_count as i64) as u64
    }

    #[inline]
    pub fn release(&self, ticks: i64) -> i64 {
        ticks.clamp(0, LONGEST)
    }

    /// What the policy is told about `candidate`.
    #[inline]
    pub fn setting(&self, candidate: &Candidate) -> Setting<i64> {
        let mut setting = Setting::new(self.queues, candidate.setup, self.unit, self.max_size);
        if self.is_uneven() {
            setting = Setting::of(self.queues, candidate.all_setups(), self.unit, self.max_size);
            setting.per_weight = self.light as u64;
        }
        if self.reads_bounds {
            setting.p_max = candidate.largest_size().max(candidate.p_max);
            if candidate.jobs.iter().any(|job| job.processing == 0) {
                setting.p_min = 0;
            }
        }
        if !self.is_scale_free {
            let power = (0..candidate.magnitude.abs()).fold(1.0, |power, _| power * 10.0);
            let length = if candidate.magnitude < 0 { 1.0 / power } else { power };
            setting.tick = length / self.unit as f64;
            setting.exact_tick = self.tick_as_pair(candidate);
        }
        setting
    }

    /// The length of one tick of `candidate`.
    pub fn tick(&self, candidate: &Candidate) -> Rational {
        let (up, down) = self.tick_as_pair(candidate);
        Rational::new(up, down)
    }

    fn tick_as_pair(&self, candidate: &Candidate) -> (i128, i128) {
        let power = 10i128.pow(candidate.magnitude.unsigned_abs());
        let (up, down) = if candidate.magnitude < 0 { (1, power) } else { (power, 1) };
        (up, i128::from(self.unit) * down)
    }

    /// The exact instance that `candidate` stands for.
    pub fn instance(&self, candidate: &Candidate) -> Instance {
        let tick = self.tick(candidate);
        let exact = |ticks: i64| Rational::from(ticks) * &tick;
        let batch = |job: &Batch<i64>| Batch {
            queue: job.queue,
            release: exact(job.release),
            processing: exact(job.processing),
            weight: Rational::new(job.weight.into(), self.light.into()),
            count: job.count,
        };
        let jobs = candidate.jobs.iter().map(batch).collect();
        let tight = Instance::with_setups(
            self.queues,
            candidate.all_setups().map(|setup| exact(*setup)),
            jobs,
        );
        if !self.reads_bounds {
            return tight;
        }
        let setting = self.setting(candidate);
        Instance { p_min: exact(setting.p_min), p_max: exact(setting.p_max), ..tight }
    }

    /// Whether `candidate` is well formed and allowed.
    pub fn holds(&self, candidate: &Candidate) -> bool {
        let Candidate { setup, setups, p_max, magnitude, jobs, order } = candidate;
        let allowed = |job: &Batch<i64>| {
            (1..=self.queues).contains(&job.queue)
                && (1..=self.max_count).contains(&job.count)
                && (self.light..=self.max_weight).contains(&job.weight)
                && (0..=LONGEST).contains(&job.release)
                && ((self.unit..=self.max_size).contains(&job.processing)
                    || (self.allows_zero_size && job.processing == 0))
        };
        (0..=self.max_setup).contains(setup)
            && (setups.is_empty() || setups.len() == self.queues)
            && setups.iter().all(|own| (self.least_setup(*setup)..=*setup).contains(own))
            && (self.unit..=self.max_size).contains(p_max)
            && magnitude.abs() <= MOST_MAGNITUDE
            && (1..=self.max_batches).contains(&jobs.len())
            && jobs.iter().all(allowed)
            && jobs.is_sorted_by_key(|job| job.release)
            && order.len() == jobs.len()
            && (0..jobs.len()).all(|index| order.contains(&index))
    }
}

/// Whether the total weight is so small that no cost overflows.
pub(crate) fn is_light(batches: &[Batch<i64>]) -> bool {
    batches.iter().map(|batch| batch.weight as f64 * batch.count as f64).sum::<f64>() < MOST_WEIGHT
}
