//! Runs the policy on the forms of a part.

use pollhunt_sim::internal::{Engine, Srpt, World};
use pollhunt_sim::{Batch, Benchmark, Error, Objective, Policy, Server};

use crate::Problem;
use crate::offline::has_flow;
use crate::part::Part;
use crate::symbolic::{Answer, Form, Guide, Obstacle, Tape};

/// A policy that takes more decisions than this for each job, asking nothing new, never ends.
const MOST_DECISIONS_PER_JOB: u64 = 10_000;

/// The answers that make up a region, and the costs there.
pub struct Trace {
    pub answers: Vec<Answer>,
    pub costs: Result<Costs, Halt>,
}

/// Both are under the objective.
#[derive(Default)]
pub struct Costs {
    /// If not, the benchmark's cost is zero in all the region, and the policy was not run.
    pub has_ratio: bool,
    pub online: Form,
    /// Against `srpt`, its cost.
    pub srpt: Option<Form>,
    pub objective: Objective,
}

/// Why a run has no costs.
pub enum Halt {
    Obstacle(Obstacle),
    Failure(Error),
}

struct Arrivals<'a>(&'a [Batch<Form>]);

impl World<Form> for Arrivals<'_> {
    const HEEDS_INSTANTS: bool = false;

    fn next_release(&self) -> Option<&Form> {
        self.0.first().map(|job| &job.release)
    }

    fn take(&mut self) -> Batch<Form> {
        *self.0.split_off_first().expect("the engine takes only a job whose release it has seen")
    }

    fn is_spent(&self) -> bool {
        self.0.is_empty()
    }
}

/// Keeps the server's buffers from one run to the next.
pub struct Tracer<S> {
    server: S,
    engine: Engine<Form>,
    srpt: Option<Srpt<Form>>,
    objective: Objective,
}

pub fn tracer(problem: &Problem) -> Tracer<impl Server<Form>> {
    let srpt = (problem.benchmark == Benchmark::Srpt).then(Srpt::default);
    let (server, objective) = (problem.policy.server(), problem.class.objective);
    Tracer { server, engine: Engine::new(0), srpt, objective }
}

impl<S: Server<Form>> Tracer<S> {
    /// The run that takes the `given` answers, and then those of `guide`.
    pub fn trace(&mut self, part: &Part, given: Vec<bool>, guide: Guide) -> Trace {
        let (jobs, positive) = (part.jobs.len(), part.positive.clone());
        self.engine.step_limit = MOST_DECISIONS_PER_JOB * jobs as u64;
        let (unknowns, answers) = (part.wait(0), Vec::with_capacity(8 * jobs));
        let tape = Tape { jobs, unknowns, positive, given, guide, answers };
        let (answers, outcome) = tape.record(|| self.costs(part));
        let costs = outcome.map_err(Halt::Obstacle).and_then(|costs| costs.map_err(Halt::Failure));
        Trace { answers, costs }
    }

    fn costs(&mut self, part: &Part) -> Result<Costs, Error> {
        let objective = self.objective;
        if objective == Objective::Flow && !has_flow(part, self.srpt.is_none()) {
            return Ok(Costs::default());
        }
        let online = self.engine.run(&part.setting, &mut self.server, &mut Arrivals(&part.jobs))?;
        let srpt = self.srpt.as_mut().map(|srpt| srpt.cost(&part.jobs).ok_or(Error::Overflow));
        let counted = |completions| part.discounted(completions, objective);
        let (online, srpt) = (counted(online), srpt.transpose()?.map(counted));
        Ok(Costs { has_ratio: true, online, srpt, objective })
    }
}
