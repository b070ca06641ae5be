//! Walks the regions below one branch of the policy's comparisons.

use std::sync::Arc;

use pollhunt_sim::{Error, Instance, Rational, Server, simulate};

use super::Watcher;
use super::orders::{Interruption, Orders};
use super::record::Record;
use crate::Problem;
use crate::line::Word;
use crate::linear::{Basis, Inequality, Precision, System};
use crate::offline::Sides;
use crate::part::{Part, Shape};
use crate::symbolic::{Form, Guide};
use crate::trace::{Halt, Trace, Tracer, tracer};
use crate::witness::Witness;

/// The instances of a part that give these first answers.
#[derive(Clone)]
pub struct Branch {
    part: Arc<Part>,
    /// Each answer, with whether it is a split.
    path: Vec<(bool, bool)>,
    /// The part's number, and each answer at which a line was left. It sorts as the tree's lines do.
    pub place: (usize, Vec<u16>),
    /// A point in it.
    guide: Guide,
}

impl Branch {
    pub fn root(number: usize, part: Part) -> Self {
        let mut system = System::new(part.unknowns());
        part.bounds.iter().for_each(|bound| system.push(bound.clone()));
        let mut basis = system.origin();
        system.settle(&mut basis);
        let guide = Guide::Rough(basis.point);
        Self { part: part.into(), path: Vec::new(), place: (number, Vec::new()), guide }
    }

    /// A branch whose first region holds `instance`, which is in the class and in order of release.
    pub fn through(problem: &Problem, instance: &Instance) -> Result<Self, Error> {
        let part = Part::new(problem, &Shape::of(instance, &problem.class))?;
        let guide = Guide::Exact(part.point_of(instance, &Rational::ONE));
        Ok(Self { guide, ..Self::root(0, part) })
    }
}

/// What came of a stretch of regions, which are lines in a row of the tree.
pub struct Stretch {
    pub lines: Vec<String>,
    pub regions: u64,
    /// The branches that it did not get to.
    pub left: Vec<Branch>,
    /// The record that it began with, unless it found a better one.
    pub record: Record,
    pub was_stopped: bool,
}

#[derive(Clone, Copy)]
pub struct Walk<'a> {
    pub problem: &'a Problem,
    pub watcher: Watcher<'a>,
    pub keeps_lines: bool,
    pub most_regions: u64,
}

impl Walk<'_> {
    /// The regions that it takes do not depend on `record`.
    pub fn run(self, branch: &Branch, record: &Record) -> Result<Stretch, Error> {
        let system = System::new(branch.part.unknowns());
        let open = vec![(branch.clone(), system.origin())];
        let (tracer, record) = (tracer(self.problem), record.clone());
        let mut walker = Walker { walk: self, tracer, system, open, record };
        let (mut lines, mut regions, mut was_stopped) = (Vec::new(), 0, false);
        while regions < self.most_regions
            && walker.record.claim.is_some()
            && !was_stopped
            && let Some((branch, basis)) = walker.open.pop()
        {
            let mut line = self.keeps_lines.then(String::new);
            was_stopped = !walker.cover(branch, basis, &mut line)?;
            lines.extend(line);
            regions += 1;
        }
        let left = walker.open.into_iter().rev().map(|(branch, _)| branch).collect();
        Ok(Stretch { lines, regions, left, record: walker.record, was_stopped })
    }
}

struct Walker<'a, S> {
    walk: Walk<'a>,
    tracer: Tracer<S>,
    system: System,
    open: Vec<(Branch, Basis)>,
    record: Record,
}

impl<S: Server<Form>> Walker<'_, S> {
    /// Covers the first region of `branch`, and opens the others. Says whether it got to the end.
    fn cover(
        &mut self,
        mut branch: Branch,
        mut basis: Basis,
        line: &mut Option<String>,
    ) -> Result<bool, Error> {
        let given = branch.path.iter().map(|(holds, _)| *holds).collect();
        let trace = self.tracer.trace(&branch.part, given, std::mem::take(&mut branch.guide));
        if let Err(halt) = &trace.costs {
            self.fail_unless_empty(&branch.part, &trace, halt)?;
        }
        let part = branch.part.clone();
        self.split(branch, &trace, &mut basis, line);
        let Ok(costs) = &trace.costs else {
            let multipliers = self.system.refute_exactly().expect("the region was found empty");
            line.iter_mut().for_each(|line| Word::Leaf(multipliers.clone()).append_to(line));
            return Ok(true);
        };
        let (sides, length) = (Sides::new(&part, costs), line.as_ref().map_or(0, String::len));
        while let Some(claim) = &self.record.claim {
            line.iter_mut().for_each(|line| line.truncate(length));
            let (system, watcher, line) = (&mut self.system, self.walk.watcher, line.as_mut());
            let orders = Orders { part: &part, sides: &sides, claim, system, line, watcher };
            match orders.refute(basis.clone()) {
                Ok(()) => break,
                Err(Interruption::Beaten(record)) => self.record = *record,
                Err(Interruption::Stopped) => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Tries the opposite of each new answer, and leaves the region's inequalities in the system.
    fn split(
        &mut self,
        branch: Branch,
        trace: &Trace,
        basis: &mut Basis,
        line: &mut Option<String>,
    ) {
        let Branch { part, mut path, place, .. } = branch;
        let system = &mut self.system;
        system.truncate(0);
        part.bounds.iter().for_each(|bound| system.push(bound.clone()));
        for (answer, _) in trace.answers.iter().zip(&path).filter(|(_, (_, is_split))| *is_split) {
            system.push(Inequality::answering(answer, answer.holds));
        }
        system.settle(basis);
        let first_opened = self.open.len();
        for answer in &trace.answers[path.len()..] {
            let mut opposite = basis.clone();
            system.push(Inequality::answering(answer, !answer.holds));
            let refutation = system.refute(&mut opposite);
            system.pop();
            let is_split = refutation.is_none();
            if is_split {
                let branch = Branch {
                    part: part.clone(),
                    path: [&path[..], &[(!answer.holds, true)]].concat(),
                    place: (place.0, [&place.1[..], &[path.len() as u16]].concat()),
                    guide: Guide::Rough(opposite.point.clone()),
                };
                self.open.push((branch, opposite));
                system.push(Inequality::answering(answer, answer.holds));
                system.settle(basis);
            }
            path.push((answer.holds, is_split));
            let word =
                refutation.map_or(Word::Split(answer.holds), |why| Word::Forced(answer.holds, why));
            line.iter_mut().for_each(|line| word.append_to(line));
        }
        self.open[first_opened..].reverse();
    }

    /// Floats may lead into an empty region, and there the policy may fail.
    fn fail_unless_empty(&mut self, part: &Part, trace: &Trace, halt: &Halt) -> Result<(), Error> {
        let answers = trace.answers.iter().map(|each| Inequality::answering(each, each.holds));
        self.system.truncate(0);
        part.bounds.iter().cloned().chain(answers).for_each(|each| self.system.push(each));
        let Some(point) = self.system.point(None, Precision::Exact) else { return Ok(()) };
        let problem = self.walk.problem;
        Err(match halt {
            Halt::Obstacle(obstacle) => problem.refusal(obstacle),
            Halt::Failure(error) => {
                let instance = Witness::new(part, &point, None, true).instance;
                let error = simulate(&instance, &problem.policy).err().unwrap_or(error.clone());
                let instance = serde_json::to_string(&instance)?;
                problem.refusal(format!("{error}\nIt fails on this instance: {instance}"))
            }
        })
    }
}
