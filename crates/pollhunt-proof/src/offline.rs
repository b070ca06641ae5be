//! The inequalities that say that an instance of a region beats a ratio.
//!
//! In an offline schedule a job starts at its release plus a wait of at least zero. It starts after
//! the first setup, and of any two jobs one starts after the other has ended and any setup is made.
//! That choice for each pair is what a proof branches on.

use pollhunt_sim::{Batch, Objective, Rational, Time};

use crate::linear::Inequality;
use crate::part::Part;
use crate::symbolic::Form;
use crate::trace::Costs;

/// That no instance has a higher ratio, nor the same unless it is attained. The order is that of
/// the evidence that each needs.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Claim {
    pub ratio: Rational,
    pub attained: bool,
}

/// The two costs in a region, as the left sides of inequalities.
pub struct Sides {
    pub online: Inequality,
    pub offline: Inequality,
    /// The quotient of the costs over that of the sides, whose denominators are cleared.
    scale: Rational,
    /// Whether the offline cost depends on an order of the jobs.
    pub has_orders: bool,
    has_ratio: bool,
    /// For the flow time of `srpt`: that the first wait is at least the total of its waits.
    total_wait: Option<Inequality>,
}

impl Sides {
    pub fn new(part: &Part, costs: &Costs) -> Self {
        let unhindered = || {
            let ends = part.jobs.iter().fold(Form::ZERO, |sum, j| sum + j.release + j.processing);
            part.discounted(ends, costs.objective)
        };
        // The simplex method takes no cost with a negative term, as this flow time may have.
        let total_wait = (costs.srpt.filter(|_| costs.objective == Objective::Flow))
            .map(|flow| Inequality::of(&(unhindered() - flow)).with_term(part.wait(0), 1));
        let form = costs.srpt.filter(|_| total_wait.is_none()).unwrap_or_else(unhindered);
        let has_orders = costs.srpt.is_none();
        let waits = if has_orders { part.jobs.len() } else { total_wait.iter().len() };
        let waits = (0..waits).map(|job| part.wait(job));
        Self {
            online: Inequality::of(&costs.online),
            offline: waits.fold(Inequality::of(&form), |sum, wait| sum.with_term(wait, 1)),
            scale: Rational::new(form.denominator.into(), costs.online.denominator.into()),
            has_orders,
            has_ratio: costs.has_ratio,
            total_wait,
        }
    }

    /// That the ratio is too high for `claim`.
    pub fn breach(&self, claim: &Claim) -> Inequality {
        if !self.has_ratio {
            return Inequality::of(&Form::ZERO).strict(true);
        }
        let factor = &claim.ratio / &self.scale;
        Inequality::difference(&self.online, &factor, &self.offline).strict(claim.attained)
    }

    /// `None` if the offline cost is zero.
    pub fn ratio_at(&self, point: &[Rational]) -> Option<Rational> {
        let offline = self.offline.at(point);
        (!offline.is_zero()).then(|| self.online.at(point) / offline * &self.scale)
    }

    /// What every offline schedule meets. Against `opt`, no job starts before a setup for its queue.
    pub fn least_waits(&self, part: &Part) -> impl Iterator<Item = Inequality> {
        let has_setups = self.has_orders && !part.setting.setup.is_zero();
        let jobs = part.jobs.iter().enumerate().filter(move |_| has_setups);
        let first_setups = jobs.map(|(index, job)| {
            let slack = job.release.minus(part.setting.setup_of(job.queue));
            Inequality::of(&slack).with_term(part.wait(index), 1)
        });
        first_setups.chain(self.total_wait.clone())
    }
}

/// Whether the benchmark's flow time is above zero. It is unless every size is zero and, if it
/// `makes_setups`, none keeps a job waiting. That is no convex set, so this asks the tape.
pub fn has_flow(part: &Part, makes_setups: bool) -> bool {
    let setup = |job: &Batch<Form>| *part.setting.setup_of(job.queue);
    let would_wait =
        |job: &Batch<Form>, after: &Batch<Form>| job.release < after.release + setup(job);
    let is_hindered = |(index, job): (usize, &Batch<Form>)| {
        let mut others = part.jobs[..index].iter().filter(|other| other.queue != job.queue);
        job.release < setup(job)
            || others.any(|other| would_wait(job, other) && would_wait(other, job))
    };
    part.jobs.iter().fold(Form::ZERO, |sum, job| sum + job.processing) > Form::ZERO
        || makes_setups && part.jobs.iter().enumerate().any(is_hindered)
}

/// That the job `second` starts after the job `first` has ended, and any setup between them.
pub fn precedence(part: &Part, first: usize, second: usize) -> Inequality {
    let (earlier, later) = (&part.jobs[first], &part.jobs[second]);
    let mut slack = later.release.minus(&earlier.release).minus(&earlier.processing);
    if earlier.queue != later.queue {
        slack = slack.minus(part.setting.setup_of(later.queue));
    }
    Inequality::of(&slack).with_term(part.wait(second), 1).with_term(part.wait(first), -1)
}
