//! The parts of a class. Within a part each job has its queue, and the times are linear forms in
//! unknowns that are at least zero. The jobs are numbered in order of release.

use pollhunt_sim::{
    Batch, Benchmark, Bound, Class, Error, Instance, Policy, Rational, Setting, Time,
};

use crate::Problem;
use crate::linear::Inequality;
use crate::symbolic::{Form, Tape, UNIT};

const LEAST_SIZE: usize = 1;
/// `p_max - p_min`.
const SPREAD: usize = 2;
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
    pub fn of(instance: &Instance, class: &Class) -> Self {
        let queues = instance.jobs.iter().map(|job| job.queue).collect();
        Self { queues, has_zero_sizes: class.gamma != Bound::Infinite && instance.p_min.is_zero() }
    }

    /// Every shape in turn. If the policy treats all queues alike, they are numbered in the order
    /// of their first jobs.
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
    /// What keeps an instance in the class, with a benchmark cost above zero.
    pub bounds: Vec<Inequality>,
    reads_bounds: bool,
}

impl Part {
    pub fn new(problem: &Problem, shape: &Shape) -> Result<Self, Error> {
        let (_, part) = Tape::default().record(|| Self::build(problem, shape));
        part.map_err(|_| Error::Limit("gamma or theta is past the limit of 18 digits".into()))
    }

    fn build(problem: &Problem, shape: &Shape) -> Self {
        let Class { queues, gamma, theta } = &problem.class;
        let (gamma, theta, is_zero) = (gamma.finite(), theta.finite(), shape.has_zero_sizes);
        let unless = |is_zero: bool, index| if is_zero { Form::ZERO } else { Form::unknown(index) };
        let are_equal = is_zero || gamma == Some(&Rational::ONE);
        let least = unless(is_zero, LEAST_SIZE);
        let setup = unless(theta.is_some_and(|theta| is_zero || theta.is_zero()), SETUP);
        let greatest = least + unless(are_equal, SPREAD);
        let mut release = Form::ZERO;
        let job = |(job, &queue)| {
            release += Form::unknown(gap(job));
            Batch {
                queue,
                release,
                processing: least + unless(are_equal, excess(job)),
                weight: Form::ZERO,
                count: 1,
            }
        };
        let jobs: Vec<_> = shape.queues.iter().enumerate().map(job).collect();

        let mut positive = vec![UNIT];
        positive.extend((gamma.is_some() && !is_zero).then_some(LEAST_SIZE));
        let above_zero = |form: &Form| Inequality::of(form).strict(true);
        let mut bounds: Vec<_> = positive.iter().map(|i| above_zero(&Form::unknown(*i))).collect();
        if !positive.contains(&LEAST_SIZE) {
            let first_setup = if problem.benchmark == Benchmark::Opt { setup } else { Form::ZERO };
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
        let setting = Setting::new(*queues, setup, least, greatest);
        Self { setting, jobs, positive, bounds, reads_bounds }
    }

    /// The column of the time that `job` waits in the offline schedule.
    pub fn wait(&self, job: usize) -> usize {
        gap(self.jobs.len()) + job
    }

    /// The number of unknowns, the waits included.
    pub fn unknowns(&self) -> usize {
        self.wait(self.jobs.len())
    }

    /// The instance at `point`, with the number 1 as the point has it.
    pub fn instance_at(&self, point: &[Rational]) -> Instance {
        let job = |job: &Batch<Form>| {
            let (release, processing) = (job.release.at(point), job.processing.at(point));
            Batch::new(job.queue, release, processing, 1)
        };
        let Setting { queues, setup, p_min, p_max, .. } = &self.setting;
        let tight = Instance::new(*queues, setup.at(point), self.jobs.iter().map(job).collect());
        match self.reads_bounds {
            true => Instance { p_min: p_min.at(point), p_max: p_max.at(point), ..tight },
            false => tight,
        }
    }

    /// The point of `instance`, whose jobs must be in order of release.
    pub fn point_of(instance: &Instance, unit: &Rational) -> Vec<Rational> {
        let Instance { setup, p_min, p_max, jobs, .. } = instance;
        let mut point = vec![unit.clone(), p_min.clone(), p_max - p_min, setup.longest().clone()];
        let mut earlier = &Rational::ZERO;
        for job in jobs {
            point.extend([&job.release - earlier, &job.processing - p_min]);
            earlier = &job.release;
        }
        point
    }
}
