//! The inequalities that say that an instance of a region beats a ratio.
//!
//! In an offline schedule a job starts at its release plus a wait of at least zero. It starts after
//! the first setup, and of any two jobs one starts after the other has ended and any setup is made.
//! That choice for each pair is what a proof branches on.

use pollhunt_sim::{Rational, Time};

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
}

impl Sides {
    pub fn new(part: &Part, costs: &Costs) -> Self {
        let unhindered =
            || part.jobs.iter().fold(Form::ZERO, |sum, j| sum + j.release + j.processing);
        let form = costs.srpt.unwrap_or_else(unhindered);
        let has_orders = costs.srpt.is_none();
        let waits = (0..part.jobs.len()).filter(|_| has_orders).map(|job| part.wait(job));
        Self {
            online: Inequality::of(&costs.online),
            offline: waits.fold(Inequality::of(&form), |sum, wait| sum.with_term(wait, 1)),
            scale: Rational::new(form.denominator.into(), costs.online.denominator.into()),
            has_orders,
        }
    }

    /// That the ratio is too high for `claim`.
    pub fn breach(&self, claim: &Claim) -> Inequality {
        let factor = &claim.ratio / &self.scale;
        Inequality::difference(&self.online, &factor, &self.offline).strict(claim.attained)
    }

    /// `None` if the offline cost is zero.
    pub fn ratio_at(&self, point: &[Rational]) -> Option<Rational> {
        let offline = self.offline.at(point);
        (!offline.is_zero()).then(|| self.online.at(point) / offline * &self.scale)
    }

    /// What every offline schedule meets: that no job starts before the first setup has ended.
    pub fn first_setup(&self, part: &Part) -> impl Iterator<Item = Inequality> {
        let setup = &part.setting.setup;
        let jobs = part.jobs.iter().enumerate().filter(|_| self.has_orders && !setup.is_zero());
        jobs.map(|(index, job)| {
            Inequality::of(&job.release.minus(setup)).with_term(part.wait(index), 1)
        })
    }
}

/// That the job `second` starts after the job `first` has ended, and any setup between them.
pub fn precedence(part: &Part, first: usize, second: usize) -> Inequality {
    let (earlier, later) = (&part.jobs[first], &part.jobs[second]);
    let mut slack = later.release.minus(&earlier.release).minus(&earlier.processing);
    if earlier.queue != later.queue {
        slack = slack.minus(&part.setting.setup);
    }
    Inequality::of(&slack).with_term(part.wait(second), 1).with_term(part.wait(first), -1)
}
