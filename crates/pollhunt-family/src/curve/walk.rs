//! Proves one family over a range, case by case from its lower end.
//!
//! A case holds for all rational values in an open interval, but for finitely many. That is enough:
//! the competitive ratio never falls as the class grows, and a limit is continuous.

use pollhunt_sim::{Benchmark, Bound, Halt, Rational};

use super::range::{Gap, Limit, Range};
use crate::algebra::{Horizon, Polynomial, Term};
use crate::family::Family;
use crate::proof::{Offline, growth};
use crate::prove::{Failure, Grouping, Prover, Schedule, WORK};

/// After each failure in a row, it tries again this far into what is left, as one part in so many.
const RETRIES: [i64; 4] = [64, 8, 3, 2];

/// Two schedules that keep their form over some values.
#[derive(Debug, Clone)]
pub struct Case {
    /// The policy's.
    pub online: Schedule,
    /// As in a [`Proof`](crate::internal::Proof).
    pub offline: Schedule,
    /// How Lemma M makes a feasible schedule of that.
    pub grouping: Option<Grouping>,
}

/// Values over which a family has one limit.
#[derive(Debug, Clone)]
pub(super) struct Stretch {
    pub family: Family,
    pub range: Range,
    pub limit: Limit,
}

/// How hard to try.
#[derive(Clone, Copy)]
pub(super) struct Walk {
    /// The prover's work on one schedule, and on all.
    pub work: (usize, usize),
    pub most_cases: usize,
}

impl Case {
    fn new(online: Schedule, Offline { schedule: offline, grouping }: Offline) -> Self {
        Self { online, offline, grouping }
    }

    /// The leading term of each cost, as a formula.
    pub fn leading_costs(&self) -> [String; 2] {
        let leading = |own: &Schedule| own.cost.leading().map(Polynomial::from).unwrap_or_default();
        [&self.online, &self.offline].map(|own| leading(own).to_string())
    }

    fn limit(&self) -> Limit {
        Limit::of(&growth(&self.online.cost, &self.offline.cost).unwrap_or(Term::new(0, 0)))
    }

    fn horizon(&self) -> Option<Horizon> {
        self.online.known.and(&self.offline.known).horizon
    }
}

/// Where what holds up to `horizon` ends within `range`, and where the next case may start.
fn ends(horizon: Option<Horizon>, family: &Family, range: &Range) -> [Bound; 2] {
    let value = |end| Bound::Finite(family.unknown(range.parameter).parameter_at(&end));
    let ends = horizon.map(|horizon| [horizon.before, horizon.after].map(value));
    let start = Bound::Finite(range.from.clone());
    ends.unwrap_or([Bound::Infinite, Bound::Infinite])
        .map(|end| end.clamp(start.clone(), range.to.clone()))
}

fn cause(failure: Failure) -> String {
    match failure {
        Failure::Unproved(cause) => cause,
        Failure::Invalid(error, _) => error.to_string(),
    }
}

impl Walk {
    pub const THOROUGH: Self = Self { work: (WORK / 4, 4 * WORK), most_cases: 200 };
    /// For what is known to hold: it allows the work of a proof for a single value.
    pub const PATIENT: Self = Self { work: (WORK, WORK), ..Self::THOROUGH };

    /// The case at the lower end of `range`. Against `opt` it rests on Lemma M where that applies,
    /// unless the family's order gives the `wanted` limit.
    fn case(self, family: &Family, range: &Range, wanted: Option<&Limit>) -> Result<Case, Failure> {
        let prover = Prover::above(family, range.parameter, &range.from, self.work.0)?;
        let is_srpt = family.baseline == Benchmark::Srpt.into();
        let fluid = is_srpt
            .then(|| prover.grouped().ok()?.filter(|(_, own)| own.fluid.is_some()))
            .flatten();
        let (online, offline) = match fluid {
            Some((schedule, grouping)) => {
                (prover.online()?, Offline { schedule, grouping: Some(grouping) })
            }
            None => family.brief_sides(&prover)?,
        };
        let mut case = Case::new(online, offline);
        if let Some(wanted) = wanted.filter(|_| case.grouping.is_some())
            && let Ok(ordered) = prover.offline(&family.order)
        {
            // It is the easier to read, so it is taken where it serves as well.
            let ordered = Case::new(case.online.clone(), ordered.into());
            let [own, theirs] = [&ordered, &case].map(|case| ends(case.horizon(), family, range));
            let is_better =
                ordered.limit() == *wanted && (own >= theirs || case.limit() != *wanted);
            case = if is_better { ordered } else { case };
        }
        match case.offline.cost.is_zero() {
            true => {
                Err(Failure::Invalid(family.baseline.has_no_ratio(), case.offline.known.into()))
            }
            false => Ok(case),
        }
    }

    /// The cases that show `family` to have this `limit` all over `range`, or else why not.
    pub fn confirm(
        self,
        family: &Family,
        range: &Range,
        limit: &Limit,
    ) -> Result<Vec<Case>, String> {
        let (mut rest, mut cases, name) = (range.clone(), Vec::new(), range.parameter);
        // A piece may be joined of several walks.
        while cases.len() < 2 * self.most_cases {
            let place = format!("for {name} just above {}", rest.from);
            let case = self.case(family, &rest, Some(limit));
            let case = case.map_err(|failure| format!("{place}, {}", cause(failure)))?;
            if case.limit() != *limit {
                return Err(format!("{place}, the limit is {}, and not {limit}", case.limit()));
            }
            let [end, next] = ends(case.horizon(), family, &rest);
            cases.push(case);
            match end {
                _ if end == range.to => return Ok(cases),
                Bound::Finite(end) if next.finite() == Some(&end) => rest.from = end,
                _ => {
                    return Err(format!(
                        "the schedule changes at an irrational {name}, between {end} and {next}"
                    ));
                }
            }
        }
        Err(format!("the schedule changes more than {} times", cases.len()))
    }

    /// The stretches and the gaps that make up `range`, in order.
    pub fn over(self, family: &Family, range: &Range, halt: Halt) -> Vec<Result<Stretch, Gap>> {
        let (mut parts, name) =
            (Parts { family, rest: Some(range.clone()), all: Vec::new() }, range.parameter);
        let (mut work, mut retries) = (0, RETRIES.into_iter());
        for _ in 0..self.most_cases {
            let Some(rest) = parts.rest.clone().filter(|_| work < self.work.1 && !halt()) else {
                break;
            };
            let (horizon, outcome) = match self.case(family, &rest, None) {
                Ok(case) => {
                    (work, retries) =
                        (work + case.online.work + case.offline.work, RETRIES.into_iter());
                    (case.horizon(), Ok(case.limit()))
                }
                Err(Failure::Invalid(error, known)) => (known.horizon, Err(error.to_string())),
                Err(Failure::Unproved(cause)) => {
                    work += self.work.0;
                    let next = retries
                        .next()
                        .map(|parts| family.unknown(name).at(&a_little_into(&rest, parts)));
                    (next.map(|next| Horizon { before: next.clone(), after: next }), Err(cause))
                }
            };
            let [end, next] = ends(horizon, family, &rest);
            parts.add(end, outcome);
            parts
                .add(next, Err(format!("the schedule changes at an irrational {name} in between")));
        }
        let why = match parts.all.last() {
            _ if halt() => "the proof was stopped".to_owned(),
            Some(Err(gap)) => gap.why.clone(),
            _ => format!("the schedule keeps changing as {name} grows"),
        };
        parts.add(range.to.clone(), Err(why));
        parts.all
    }
}

/// A simple value that is about one of so many `parts` into `range`.
fn a_little_into(range: &Range, parts: i64) -> Rational {
    let ample = Rational::from(8) * (&range.from + Rational::ONE);
    let step = range.to.finite().map_or(ample, |to| to - &range.from) / Rational::from(parts);
    Rational::simplest_between(&(&range.from + &step / Rational::from(2)), &(&range.from + step))
}

/// A walk's findings so far.
struct Parts<'a> {
    family: &'a Family,
    /// What they have yet to cover.
    rest: Option<Range>,
    all: Vec<Result<Stretch, Gap>>,
}

impl Parts<'_> {
    /// Covers the values up to `end`, if there are any, with a limit or the cause of a gap.
    fn add(&mut self, end: Bound, outcome: Result<Limit, String>) {
        let Some(rest) = self.rest.take_if(|rest| end > Bound::Finite(rest.from.clone())) else {
            return;
        };
        self.rest = end
            .finite()
            .filter(|_| end < rest.to)
            .map(|end| rest.part(end.clone(), rest.to.clone()));
        match (self.all.last_mut(), outcome) {
            (Some(Ok(last)), Ok(limit)) if last.limit == limit => last.range.to = end,
            (Some(Err(last)), Err(why)) if last.why == why => last.range.to = end,
            (_, outcome) => self.all.push(match (outcome, rest.part(rest.from.clone(), end)) {
                (Ok(limit), range) => Ok(Stretch { family: self.family.clone(), range, limit }),
                (Err(why), range) => Err(Gap { range, why }),
            }),
        }
    }
}
