//! Answers and records the comparisons of one run. Operators take no context, so the tape of the
//! run under way belongs to its thread.

use std::cell::{Cell, RefCell};
use std::fmt;

use pollhunt_sim::Rational;

use super::Form;

/// It ends a run that would go on for ever.
const MOST_QUESTIONS_PER_JOB: usize = 200;
/// A float this near to zero is taken for a tie.
const TIE: f64 = 1e-7;

thread_local! {
    static TAPE: RefCell<Tape> = RefCell::default();
    static OBSTACLE: Cell<Option<Obstacle>> = const { Cell::new(None) };
}

/// Why a run on forms cannot go on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Obstacle {
    NotLinear,
    Endless,
    TooMany,
    TooLong,
    /// It asked more than the answers that it was given, and has no guide.
    Unanswered,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotLinear => {
                "its decisions are not linear in the times: it multiplies or divides one time by \
                 another"
            }
            Self::Endless => {
                "it has infinitely many regions, as any number of its phases or rounds of setups \
                 may pass before a job is served"
            }
            Self::TooMany => {
                let limit = MOST_QUESTIONS_PER_JOB;
                return write!(f, "it is past the limit of {limit} comparisons for each job");
            }
            Self::TooLong => {
                "a coefficient is past the limit of 18 digits; give its keys simpler fractions"
            }
            Self::Unanswered => "the policy makes a comparison that has no answer here",
        })
    }
}

/// The point whose answers a run takes once the given ones are used up.
#[derive(Debug, Clone, Default)]
pub enum Guide {
    #[default]
    None,
    Rough(Vec<f64>),
    Exact(Vec<Rational>),
}

/// Whether `form >= 0`.
#[derive(Debug, Clone)]
pub struct Answer {
    pub form: Form,
    pub holds: bool,
}

#[derive(Debug, Default)]
pub struct Tape {
    pub jobs: usize,
    /// How many unknowns are in use.
    pub unknowns: usize,
    /// The unknowns that are above zero. The others may also be zero.
    pub positive: Vec<usize>,
    /// The first answers.
    pub given: Vec<bool>,
    pub guide: Guide,
    /// Each question that was new, and that the signs of its terms did not settle.
    pub answers: Vec<Answer>,
}

impl Tape {
    /// After an obstacle, what `run` returns means nothing.
    pub fn record<R>(self, run: impl FnOnce() -> R) -> (Vec<Answer>, Result<R, Obstacle>) {
        TAPE.set(self);
        OBSTACLE.set(None);
        let result = run();
        (TAPE.take().answers, OBSTACLE.take().map_or(Ok(result), Err))
    }

    fn answer(&mut self, form: &Form) -> Result<bool, Obstacle> {
        if form.terms.iter().all(|term| *term <= 0)
            && self.positive.iter().any(|unknown| form.terms[*unknown] < 0)
        {
            return Ok(false);
        }
        let form = form.primitive();
        let used = ..self.unknowns;
        let is_same = |earlier: &&Answer| earlier.form.terms[used] == form.terms[used];
        if let Some(earlier) = self.answers.iter().rev().find(is_same) {
            return Ok(earlier.holds);
        }
        if self.answers.len() >= MOST_QUESTIONS_PER_JOB * self.jobs {
            return Err(Obstacle::TooMany);
        }
        let holds = match (self.given.get(self.answers.len()), &self.guide) {
            (Some(holds), _) => *holds,
            (None, Guide::None) => return Err(Obstacle::Unanswered),
            (None, Guide::Exact(point)) => !form.at(point).is_negative(),
            (None, Guide::Rough(point)) => {
                let products = form.terms.iter().zip(point).map(|(term, x)| *term as f64 * x);
                products.sum::<f64>() >= -TIE
            }
        };
        self.answers.push(Answer { form, holds });
        Ok(holds)
    }
}

/// Whether `form >= 0` in the region of this run.
pub(super) fn ask(form: &Form) -> bool {
    if form.terms.iter().fold(0, |signs, term| signs | term) >= 0 {
        return true;
    }
    !is_obstructed()
        && TAPE.with_borrow_mut(|tape| tape.answer(form)).unwrap_or_else(|obstacle| {
            obstruct(obstacle);
            false
        })
}

pub(super) fn jobs() -> u64 {
    TAPE.with_borrow(|tape| tape.jobs as u64)
}

/// Notes the first obstacle of the run, and gives a value to go on with.
#[cold]
pub(super) fn obstruct(obstacle: Obstacle) -> Form {
    OBSTACLE.set(OBSTACLE.get().or(Some(obstacle)));
    Form::ZERO
}

pub(super) fn is_obstructed() -> bool {
    OBSTACLE.get().is_some()
}
