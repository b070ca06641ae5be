//! Takes a finalist from near its summit to the summit, keeping its counts and queues.

mod linear;
mod program;
mod simplex;
mod slope;

use pollhunt_sim::{Policy, Server};

use crate::candidate::Scored;
use crate::evaluator::Evaluator;
use crate::problem::Problem;
use crate::random::Random;

pub(crate) fn polish<P: Policy, S: Server<i64>>(
    problem: &Problem<P>,
    evaluator: &mut Evaluator<S>,
    finalist: &mut Scored,
    random: &mut Random,
) {
    if let Some(score) = evaluator.score(&mut finalist.candidate) {
        finalist.score = score;
    }
    // The linear program is exact only for a policy whose times are linear in the input.
    let solved = program::climb(problem, evaluator, finalist);
    if !solved || problem.may_round(&finalist.candidate) || random.percent(10) {
        simplex::climb(evaluator, finalist);
    }
}
