//! The parts of a class. Within a part each job has its queue, and the times are linear forms in
//! unknowns that are at least zero. The jobs are numbered in order of release.

use pollhunt_sim::{
    Batch, Benchmark, Bound, Error, Instance, Objective, Policy, Rational, Scope, Setting, Setups,
    Time,
};

use crate::Problem;
use crate::linear::Inequality;
use crate::symbolic::{Form, Tape, UNIT, UNKNOWNS};

const LEAST_SIZE: usize = 1;
/// `p_max - p_min`.
const SPREAD: usize = 2;
/// The one setup time. Where each queue has its own, none is above this, and they follow the jobs.
const SETUP: usize = 3;

/// The time from the release before.
fn gap(job: usize) -> usize {
    4 + 2 * job
}

/// The job's size less `p_min`.
fn excess(job: usize) -> usize {
    5 + 2 * job
}

/// What tells one part from another.
#[derive(Debug, Clone, PartialEq)]
pub struct Shape {
    pub queues: Vec<usize>,
    /// A finite γ allows sizes of zero only if all are. Taken apart, that case has few regions, and
    /// the other has fewer ties.
    pub has_zero_sizes: bool,
}

impl Shape {
    pub fn of(instance: &Instance, class: &Scope) -> Self {
        let queues = instance.jobs.iter().map(|job| job.queue).collect();
        Self { queues, has_zero_sizes: class.gamma != Bound::Infinite && instance.p_min.is_zero() }
    }

    /// Every shape in turn. If the policy treats all queues alike, they are numbered in the order
    /// of their first jobs. Their setups are unknowns under the same bounds, so they can follow.
    pub fn all(problem: &Problem, jobs: usize) -> impl Iterator<Item = Self> + use<> {
        let (count, is_symmetric) = (problem.class.queues, problem.policy.is_symmetric());
        let next = move |queues: &Vec<usize>| {
            let may_rise = |job: &usize| {
                let is_repeat = || queues[..*job].contains(&queues[*job]);
                queues[*job] < count && (!is_symmetric || is_repeat())
            };
            let job = (0..jobs).rfind(may_rise)?;
            let mut next = queues.clone();
            next[job] += 1;
            next[job + 1..].fill(1);
            Some(next)
        };
        let cases = if problem.class.gamma == Bound::Infinite { 1 } else { 2 };
        std::iter::successors(Some(vec![1; jobs]), next).flat_map(move |queues| {
            (0..cases).map(move |case| Self { queues: queues.clone(), has_zero_sizes: case == 1 })
        })
    }
}

pub struct Part {
    pub setting: Setting<Form>,
    pub jobs: Vec<Batch<Form>>,
    /// The unknowns that are above zero.
    pub positive: Vec<usize>,
    /// What keeps an instance in the class and, for completion times, its benchmark's above zero.
    pub bounds: Vec<Inequality>,
    reads_bounds: bool,
}

impl Part {
    pub fn new(problem: &Problem, shape: &Shape) -> Result<Self, Error> {
        let (class, jobs) = (&problem.class, shape.queues.len());
        let room = UNKNOWNS - gap(0);
        if class.has_unequal_setups() && gap(jobs) + class.queues > UNKNOWNS {
            return Err(Error::Limit(format!(
                "jobs = {jobs} and queues = {} are past the limit for sigma above 1: twice the jobs plus the queues may be {room}",
                class.queues
            )));
        }
        let (_, part) = Tape::default().record(|| Self::build(problem, shape));
        let keys =
            if class.has_unequal_setups() { "gamma, theta or sigma" } else { "gamma or theta" };
        part.map_err(|_| Error::Limit(format!("{keys} is past the limit of 18 digits")))
    }

    fn build(problem: &Problem, shape: &Shape) -> Self {
        let Scope { queues, gamma, theta, sigma, objective, .. } = &problem.class;
        let (gamma, theta, is_zero) = (gamma.finite(), theta.finite(), shape.has_zero_sizes);
        let unless = |is_zero: bool, index| if is_zero { Form::ZERO } else { Form::unknown(index) };
        let are_equal = is_zero || gamma == Some(&Rational::ONE);
        let least = unless(is_zero, LEAST_SIZE);
        let setup = unless(theta.is_some_and(|theta| is_zero || theta.is_zero()), SETUP);
        let greatest = least + unless(are_equal, SPREAD);
        let mut release = Form::ZERO;
        let job = |(job, &queue)| {
            release += Form::unknown(gap(job));
            let processing = least + unless(are_equal, excess(job));
            Batch { queue, release, processing, weight: Form::unknown(UNIT), count: 1 }
        };
        let jobs: Vec<_> = shape.queues.iter().enumerate().map(job).collect();
        let mut setting = Setting::new(*queues, setup, least, greatest);
        if problem.class.has_unequal_setups() && !setup.is_zero() {
            setting.setups = (gap(jobs.len())..).take(*queues).map(Form::unknown).collect();
        }

        let mut positive = vec![UNIT];
        positive.extend((gamma.is_some() && !is_zero).then_some(LEAST_SIZE));
        let above_zero = |form: &Form| Inequality::of(form).strict(true);
        let mut bounds: Vec<_> = positive.iter().map(|i| above_zero(&Form::unknown(*i))).collect();
        if !positive.contains(&LEAST_SIZE) && *objective == Objective::Completion {
            let first_setup = match problem.benchmark {
                Benchmark::Opt if setting.has_equal_setups() => setup,
                Benchmark::Opt => {
                    jobs.iter().fold(Form::ZERO, |sum, job| sum + *setting.setup_of(job.queue))
                }
                _ => Form::ZERO,
            };
            let times =
                jobs.iter().fold(first_setup, |sum, job| sum + job.release + job.processing);
            bounds.push(above_zero(&times));
        }
        let reads_bounds = problem.policy.reads_bounds();
        let multiple = |bound: &Rational| least.times_exactly(bound);
        let mut at_most = |low: &Form, high: Option<Form>| {
            let slack = high.map(|high| high.minus(low)).filter(|slack| !slack.is_zero());
            bounds.extend(slack.map(|slack| Inequality::of(&slack.primitive())));
        };
        let longest = if reads_bounds { Some(greatest) } else { gamma.map(multiple) };
        jobs.iter().for_each(|job| at_most(&job.processing, longest));
        at_most(&greatest, gamma.filter(|_| reads_bounds).map(multiple));
        at_most(&setup, theta.map(multiple));
        for own in &setting.setups {
            at_most(own, Some(setup));
            at_most(&setup, sigma.finite().map(|sigma| own.times_exactly(sigma)));
        }
        // So it is zero if they all are, which a policy may ask.
        at_most(&setup, setting.setups.iter().copied().reduce(|sum, own| sum + own));
        Self { setting, jobs, positive, bounds, reads_bounds }
    }

    /// The column of the time that `job` waits in the offline schedule.
    pub fn wait(&self, job: usize) -> usize {
        gap(self.jobs.len()) + self.setting.setups.len() + job
    }

    /// The number of unknowns, the waits included.
    pub fn unknowns(&self) -> usize {
        self.wait(self.jobs.len())
    }

    /// The cost under `objective` of a schedule with this sum of completion times.
    pub fn discounted(&self, completions: Form, objective: Objective) -> Form {
        let counted = self.jobs.iter().filter(|_| objective == Objective::Flow);
        counted.fold(completions, |cost, job| cost - job.release)
    }

    /// The instance at `point`, with the number 1 as the point has it.
    pub fn instance_at(&self, point: &[Rational]) -> Instance {
        let job = |job: &Batch<Form>| {
            Batch::new(job.queue, job.release.at(point), job.processing.at(point), 1)
        };
        let Setting { queues, setup, setups, p_min, p_max, .. } = &self.setting;
        let setups = match self.setting.has_equal_setups() {
            true => Setups::Equal(setup.at(point)),
            false => Setups::ByQueue(setups.iter().map(|setup| setup.at(point)).collect()),
        };
        let tight = Instance::with_setups(*queues, setups, self.jobs.iter().map(job).collect());
        match self.reads_bounds {
            true => Instance { p_min: p_min.at(point), p_max: p_max.at(point), ..tight },
            false => tight,
        }
    }

    /// The point of a valid `instance`, whose jobs must be in order of release.
    pub fn point_of(&self, instance: &Instance, unit: &Rational) -> Vec<Rational> {
        let Instance { setup, p_min, p_max, jobs, .. } = instance;
        let mut point = vec![unit.clone(), p_min.clone(), p_max - p_min, setup.longest().clone()];
        let mut earlier = &Rational::ZERO;
        for job in jobs {
            point.extend([&job.release - earlier, &job.processing - p_min]);
            earlier = &job.release;
        }
        point.extend(setup.times().iter().cycle().take(self.setting.setups.len()).cloned());
        point
    }
}
