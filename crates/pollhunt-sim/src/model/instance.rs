//! Instances: the jobs, the queues and their setup times.

use dashu_base::{BitTest, Gcd};
use dashu_int::UBig;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::{Setting, Setups};
use crate::by_keys::ByKeys;
use crate::error::Error;
use crate::limits;
use crate::number::{Count, Rational, deserialize_count};

/// `count` identical jobs. A schedule may split them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[serde(bound(serialize = "T: Serialize + PartialEq + From<i32>"))]
#[serde(bound(deserialize = "T: Deserialize<'de> + From<i32>"))]
#[schemars(rename = "Batch", bound = "T: JsonSchema + Serialize + PartialEq + From<i32>")]
pub struct Batch<T = Rational> {
    /// The queue that they join, from 1.
    #[serde(deserialize_with = "deserialize_count")]
    #[schemars(with = "Count")]
    pub queue: usize,
    /// When they arrive.
    pub release: T,
    /// The size of each.
    pub processing: T,
    /// What each unit of time counts for in the cost of each. It is positive, and by default 1.
    #[serde(default = "unit::<T>", skip_serializing_if = "is_unit")]
    pub weight: T,
    /// How many there are.
    #[serde(default = "one", deserialize_with = "deserialize_count")]
    #[schemars(with = "Count")]
    pub count: u64,
}

impl<T: From<i32>> Batch<T> {
    /// Jobs of weight 1.
    pub fn new(queue: usize, release: T, processing: T, count: u64) -> Self {
        Self { queue, release, processing, weight: unit(), count }
    }
}

fn unit<T: From<i32>>() -> T {
    1.into()
}

fn is_unit<T: PartialEq + From<i32>>(weight: &T) -> bool {
    *weight == unit()
}

fn one() -> u64 {
    1
}

/// The input of a polling system.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Instance {
    /// The number of queues.
    pub queues: usize,
    /// The time it takes to set up for a queue.
    pub setup: Setups,
    /// The least size that the policy is told to expect.
    pub p_min: Rational,
    /// The greatest size that the policy is told to expect.
    pub p_max: Rational,
    /// The jobs, in any order. The order breaks ties between equal releases.
    pub jobs: Vec<Batch>,
}

/// The input of a polling system.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "an instance: an object with queues, setup and jobs")]
struct InstanceFile {
    /// The number of queues.
    #[serde(deserialize_with = "deserialize_count")]
    #[schemars(with = "Count")]
    queues: usize,
    /// The time it takes to set up for a queue, or a list with that of each queue.
    setup: Setups,
    /// The least size that the policy is told to expect. Default: the smallest size.
    p_min: Option<Rational>,
    /// The greatest size that the policy is told to expect. Default: the largest size.
    p_max: Option<Rational>,
    /// The jobs, in any order.
    #[serde(deserialize_with = "deserialize_jobs")]
    jobs: Vec<Batch>,
}

/// Stops at the limit instead of reading the rest.
fn deserialize_jobs<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Batch>, D::Error> {
    struct Jobs;
    impl<'de> serde::de::Visitor<'de> for Jobs {
        type Value = Vec<Batch>;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a list of jobs")
        }

        fn visit_seq<A: serde::de::SeqAccess<'de>>(
            self,
            mut list: A,
        ) -> Result<Vec<Batch>, A::Error> {
            let mut jobs = Vec::new();
            let place = |index, error| serde::de::Error::custom(format!("jobs[{index}]: {error}"));
            while let Some(ByKeys(job)) =
                list.next_element().map_err(|error| place(jobs.len(), error))?
            {
                if jobs.len() == limits::BATCHES {
                    return Err(serde::de::Error::custom(too_many_batches()));
                }
                jobs.push(job);
            }
            Ok(jobs)
        }
    }
    deserializer.deserialize_seq(Jobs)
}

fn too_many_batches() -> Error {
    Error::Limit(format!("jobs: past the limit of {} batches", limits::BATCHES))
}

impl<'de> Deserialize<'de> for Instance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let file = InstanceFile::deserialize(deserializer)?;
        let tight = Self::with_setups(file.queues, file.setup, file.jobs);
        Ok(Self {
            p_min: file.p_min.unwrap_or(tight.p_min),
            p_max: file.p_max.unwrap_or(tight.p_max),
            ..tight
        })
    }
}

impl JsonSchema for Instance {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Instance".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        InstanceFile::json_schema(generator)
    }
}

impl Instance {
    /// An instance whose declared bounds are its smallest and largest size.
    pub fn new(queues: usize, setup: Rational, jobs: Vec<Batch>) -> Self {
        Self::with_setups(queues, setup.into(), jobs)
    }

    /// As [`Self::new`], where each queue may have a setup time of its own.
    pub fn with_setups(queues: usize, setup: Setups, jobs: Vec<Batch>) -> Self {
        let sizes = || jobs.iter().map(|batch| &batch.processing);
        let p_min = sizes().min().cloned().unwrap_or_default();
        let p_max = sizes().max().cloned().unwrap_or_default();
        Self { queues, setup: setup.joined(queues), p_min, p_max, jobs }
    }

    /// Reads and validates an instance.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        let instance: Self = serde_json::from_str(text)?;
        instance.validate()?;
        Ok(instance)
    }

    /// The number of jobs in all batches.
    pub fn job_count(&self) -> u64 {
        self.jobs.iter().fold(0, |total, batch| total.saturating_add(batch.count))
    }

    /// Whether its jobs differ in weight.
    pub fn has_weights(&self) -> bool {
        self.jobs.windows(2).any(|pair| pair[0].weight != pair[1].weight)
    }

    /// Whether every weight is 1 and there is one setup time, so that every release reads its file.
    pub fn is_plain(&self) -> bool {
        self.setup.equal().is_some() && self.jobs.iter().all(|batch| batch.weight == Rational::ONE)
    }

    /// The same instance with each time converted.
    #[doc(hidden)]
    pub fn with_times(&self, convert: impl Fn(&Rational) -> Rational) -> Self {
        let batch = |batch: &Batch| {
            let [release, processing] = [&batch.release, &batch.processing].map(&convert);
            Batch { release, processing, weight: batch.weight.clone(), ..*batch }
        };
        let [p_min, p_max] = [&self.p_min, &self.p_max].map(&convert);
        let (setup, jobs) =
            (self.setup.map(&convert).joined(self.queues), self.jobs.iter().map(batch).collect());
        Self { queues: self.queues, setup, p_min, p_max, jobs }
    }

    /// The indices of a lightest and a heaviest batch.
    pub(super) fn extreme_weights(&self) -> [usize; 2] {
        let (indices, weight) =
            (0..if self.has_weights() { self.jobs.len() } else { 1 }, |index: &usize| {
                &self.jobs[*index].weight
            });
        [indices.clone().min_by_key(weight), indices.rev().max_by_key(weight)]
            .map(Option::unwrap_or_default)
    }

    /// The indices of two batches of one queue that differ in weight.
    pub(super) fn unlike_in_a_queue(&self) -> Option<[usize; 2]> {
        let mut firsts = vec![None; self.queues + 1];
        self.jobs.iter().enumerate().find_map(|(index, batch)| {
            let first = *firsts[batch.queue].get_or_insert(index);
            (self.jobs[first].weight != batch.weight).then_some([first, index])
        })
    }

    /// Checks that the instance is well formed and within the [limits](crate::limits).
    pub fn validate(&self) -> Result<(), Error> {
        self.validate_form()?;
        self.validate_bounds()
    }

    pub(crate) fn validate_form(&self) -> Result<(), Error> {
        if self.queues == 0 {
            return Err(Error::Invalid("queues: there must be at least one".into()));
        }
        if self.queues > limits::QUEUES {
            let (queues, limit) = (self.queues, limits::QUEUES);
            return Err(Error::Limit(format!("queues: {queues} is past the limit of {limit}")));
        }
        if self.jobs.is_empty() {
            return Err(Error::Invalid("jobs: the list is empty".into()));
        }
        if self.jobs.len() > limits::BATCHES {
            return Err(too_many_batches());
        }
        self.setup.check_length(self.queues)?;
        self.setup.try_map(|time, place| not_negative(place, time))?;
        let mut are_whole = true;
        for (index, batch) in self.jobs.iter().enumerate() {
            self.validate_batch(batch).map_err(|error| error.at(format!("jobs[{index}]")))?;
            are_whole &= batch.weight.0.denominator().is_one();
        }
        not_negative("p_min", &self.p_min)?;
        common_denominator(self)?;
        if are_whole { Ok(()) } else { weight_denominator(self).map(drop) }
    }

    fn validate_batch(&self, batch: &Batch) -> Result<(), Error> {
        let Batch { queue, count, .. } = *batch;
        if !(1..=self.queues).contains(&queue) {
            let queues = self.queues;
            return Err(Error::Invalid(format!("queue {queue} is outside 1..{queues}")));
        }
        if count == 0 {
            return Err(Error::Invalid("count must be at least 1".into()));
        }
        if count > limits::COUNT {
            let limit = limits::COUNT;
            return Err(Error::Limit(format!("count {count} is past the limit of {limit}")));
        }
        if batch.weight.is_negative() || batch.weight.is_zero() {
            return Err(Error::Invalid(format!("weight {} is not positive", batch.weight)));
        }
        not_negative("release", &batch.release)?;
        not_negative("processing", &batch.processing)
    }

    fn validate_bounds(&self) -> Result<(), Error> {
        let (p_min, p_max) = (&self.p_min, &self.p_max);
        let outside = |batch: &Batch| batch.processing < *p_min || batch.processing > *p_max;
        match self.jobs.iter().position(outside) {
            None => Ok(()),
            Some(index) => Err(Error::Invalid(format!(
                "jobs[{index}]: processing {} is outside p_min = {p_min} and p_max = {p_max}",
                self.jobs[index].processing
            ))),
        }
    }

    pub(crate) fn setting(&self) -> Setting<Rational> {
        Setting::of(self.queues, self.setup.clone(), self.p_min.clone(), self.p_max.clone())
    }
}

fn not_negative(key: &str, value: &Rational) -> Result<(), Error> {
    if value.is_negative() {
        return Err(Error::Invalid(format!("{key} {value} is negative")));
    }
    Ok(())
}

/// The indices of `jobs` in the order they arrive: by release, then file order.
pub(crate) fn arrival_order<T: Ord + Clone>(jobs: &[Batch<T>]) -> Vec<usize> {
    // Keys are copied, as following a reference for each comparison misses the cache.
    let mut keyed: Vec<(T, usize)> =
        jobs.iter().map(|batch| batch.release.clone()).zip(0..).collect();
    keyed.sort_unstable();
    keyed.into_iter().map(|(_, index)| index).collect()
}

/// The least number that makes every time of `instance` whole.
pub(crate) fn common_denominator(instance: &Instance) -> Result<UBig, Error> {
    let times = instance.jobs.iter().flat_map(|batch| [&batch.release, &batch.processing]);
    let declared = instance.setup.times().iter().chain([&instance.p_min, &instance.p_max]);
    denominator_of("times", times.chain(declared))
}

/// The least number that makes every weight of `instance` whole.
pub(crate) fn weight_denominator(instance: &Instance) -> Result<UBig, Error> {
    denominator_of("weights", instance.jobs.iter().map(|batch| &batch.weight))
}

fn denominator_of<'a>(
    what: &str,
    numbers: impl Iterator<Item = &'a Rational>,
) -> Result<UBig, Error> {
    let mut common = UBig::ONE;
    for number in numbers {
        let denominator = number.0.denominator();
        if denominator.is_one() || (&common % denominator).is_zero() {
            continue;
        }
        common = denominator / (&common).gcd(denominator) * common;
        if common.bit_len() as f64 * std::f64::consts::LOG10_2 > limits::DENOMINATOR_DIGITS as f64 {
            return Err(Error::Limit(format!(
                "the common denominator of the {what} is past the limit of {} digits",
                limits::DENOMINATOR_DIGITS
            )));
        }
    }
    Ok(common)
}
