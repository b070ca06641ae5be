//! The evidence that a ratio is reached, or approached.

use pollhunt_sim::internal::deserialize_result;
use pollhunt_sim::{Baseline, Bound, Checked, Effort, Error, Instance, Rational};
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::linear::{Inequality, coprime};
use crate::part::{Part, Shape};
use crate::symbolic::{Guide, UNIT};
use crate::trace::tracer;

/// A certificate comes within the inverse of this of a supremum, or passes this for an infinite one.
const NEAR: i64 = 1_000_000;
/// The most digits of the weight that takes a certificate near its limit.
const MOST_DIGITS: i32 = 120;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Witness {
    /// It attains the ratio, unless there is a `limit`.
    pub instance: Instance,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<Limit>,
}

/// A point on the border of the instance's region. The policy decides as it does on the instance all
/// the way to that point, and the ratio tends to the supremum.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    /// What the number 1 is in its times. With 0, they have outgrown every constant.
    #[serde(deserialize_with = "deserialize_result")]
    pub unit: Rational,
    pub instance: Instance,
}

impl Witness {
    /// `inside` lies in the region, and `border` in its closure. The scale is free unless the
    /// region or its cost `has_constants`.
    pub fn new(
        part: &Part,
        inside: &[Rational],
        border: Option<&[Rational]>,
        has_constants: bool,
    ) -> Self {
        let plain = |point: &[Rational]| {
            let mut point = point[..part.wait(0)].to_vec();
            if !has_constants {
                point[UNIT] = Rational::ZERO;
                point = coprime(point);
                point[UNIT] = Rational::ONE;
            }
            let unit = Some(point[UNIT].clone()).filter(|unit| !unit.is_zero());
            let scale = unit.unwrap_or(Rational::ONE);
            point.iter().map(|value| value / &scale).collect::<Vec<_>>()
        };
        let limit = border.map(plain).map(|point| Limit {
            unit: if has_constants { point[UNIT].clone() } else { Rational::ZERO },
            instance: part.instance_at(&point),
        });
        Self { instance: part.instance_at(&plain(inside)), limit }
    }

    /// The ratio that it shows for instances of `jobs` jobs.
    pub fn ratio(&self, problem: &Problem, jobs: usize) -> Result<Bound, Error> {
        let part = Self::part_of(&self.instance, problem, jobs)?;
        let Some(Limit { unit, instance }) = &self.limit else {
            let checked = problem.certify(self.instance.clone())?;
            return Ok(Bound::Finite(checked.ratio.clone()));
        };
        instance.validate().map_err(|error| error.at("limit"))?;
        let inside = part.point_of(&self.instance, &Rational::ONE);
        let border = part.point_of(instance, unit);
        let is_in_part = border.len() == inside.len()
            && !border.iter().any(Rational::is_negative)
            && part.instance_at(&border) == *instance
            && part.bounds.iter().all(|bound| bound.holds_at(&inside));
        let trace = tracer(problem).trace(&part, Vec::new(), Guide::Exact(inside));
        let answers = trace.answers.iter().map(|each| Inequality::answering(each, each.holds));
        let mut closure = answers.chain(part.bounds.iter().cloned()).map(|each| each.strict(false));
        let off_border = || Error::Invalid("the limit is not on the border of its region".into());
        let is_on_border = is_in_part && closure.all(|each| each.holds_at(&border));
        let costs = trace.costs.ok().filter(|_| is_on_border).ok_or_else(off_border)?;
        let baseline = Baseline::from(problem.benchmark);
        if !costs.has_ratio {
            return Err(baseline.has_no_ratio());
        }
        let online = costs.online.at(&border);
        let offline = baseline.schedule(instance, costs.objective, &Effort::default())?.cost;
        match (online.is_zero(), offline.is_zero()) {
            (_, false) => Ok(Bound::Finite(online / offline)),
            (false, true) => Ok(Bound::Infinite),
            (true, true) => Err(Error::Invalid("both costs are zero at the limit".into())),
        }
    }

    fn part_of(instance: &Instance, problem: &Problem, jobs: usize) -> Result<Part, Error> {
        instance.validate()?;
        problem.class.admits(instance)?;
        if instance.jobs.len() != jobs
            || instance.jobs.iter().any(|job| job.count != 1 || job.weight != Rational::ONE)
            || !instance.jobs.is_sorted_by_key(|job| &job.release)
        {
            return Err(Error::Invalid(format!(
                "it must list {jobs} single jobs of weight 1 by release"
            )));
        }
        Part::new(problem, &Shape::of(instance, &problem.class))
    }

    /// A certificate that attains `ratio`, or comes near it.
    pub fn certificate(&self, problem: &Problem, ratio: &Bound) -> Result<Checked, Error> {
        let Some(limit) = &self.limit else { return problem.certify(self.instance.clone()) };
        let part = Self::part_of(&self.instance, problem, self.instance.jobs.len())?;
        limit.instance.validate()?;
        let inside = part.point_of(&self.instance, &Rational::ONE);
        let border = part.point_of(&limit.instance, &limit.unit);
        let least =
            ratio.finite().map_or(NEAR.into(), |ratio| ratio - Rational::new(1, NEAR.into()));
        for digits in 1..=MOST_DIGITS {
            let weight = Rational::from(10).pow(digits);
            let sums: Vec<_> = inside.iter().zip(&border).map(|(a, b)| a + b * &weight).collect();
            let point: Vec<_> = sums.iter().map(|sum| sum / &sums[UNIT]).collect();
            let checked = problem.certify(part.instance_at(&point))?;
            if checked.ratio > least {
                return Ok(checked);
            }
        }
        Err(Error::Limit(format!("no instance of {MOST_DIGITS} digits comes near the limit")))
    }
}
