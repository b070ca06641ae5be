//! Finds the supremum for one number of jobs, and the tree that proves it.
//!
//! The work goes in waves of stretches, which run in parallel. Each begins with the record as it
//! stood before its wave, so neither the tree nor the witness depends on the threads.

mod orders;
mod record;
mod regions;

use std::collections::VecDeque;

use pollhunt_sim::{Batch, Bound, Checked, Error, Instance, Objective, Rational};
use rayon::prelude::*;

use self::record::Record;
use self::regions::{Branch, Stretch, Walk};
use crate::offline::Claim;
use crate::part::{Part, Shape};
use crate::{MOST_TREE_BYTES, Problem, Row};

/// The first waves are small, so that a good record is known early.
const FIRST_WAVE: usize = 4;
const MOST_STRETCHES: usize = 256;
const MOST_REGIONS: usize = 64;
/// With fewer branches open, new parts are begun and the oldest branch goes first, which spreads
/// the work. With more, the newest goes first, which bounds the memory.
const MANY_BRANCHES: usize = 4096;
const PARTS_PER_WAVE: usize = 64;

/// Hears the number of jobs, the regions that are done for it, and the highest ratio among them.
pub type Watcher<'a> = pollhunt_sim::Watch<'a, (usize, u64, Bound)>;

/// The work on one number of jobs.
#[derive(Debug)]
#[non_exhaustive]
pub struct Attempt {
    /// A certificate for the highest ratio found.
    pub certificate: Checked,
    /// The regions that were covered.
    pub regions: u64,
    row: Option<Row>,
}

impl Attempt {
    /// The result, unless the work was stopped.
    pub fn proved(self) -> Option<Row> {
        self.row
    }
}

/// Proves the supremum of the ratio over the instances with exactly `jobs` jobs. A bad instance as
/// a `hint` may save time, and makes the result of a stopped attempt better.
pub fn prove(
    problem: &Problem,
    jobs: usize,
    hint: Option<&Instance>,
    watcher: Watcher,
) -> Result<Attempt, Error> {
    Problem::check_jobs(jobs)?;
    let record = first_record(problem, jobs, hint, watcher)?;
    let mut sweep = Sweep::new(problem, jobs, record, watcher, true);
    let is_complete = sweep.run(|record| record.claim.is_none())?;
    let tree = if is_complete { sweep.tree()? } else { None };
    let ratio = sweep.record.ratio();
    let witness = sweep.record.witness.ok_or_else(|| problem.refusal("no instance has a ratio"))?;
    let row = Row { jobs, ratio, attained: witness.limit.is_none(), witness, tree };
    let certificate = row.certificate(problem)?;
    if is_complete {
        row.verify_witness(problem).map_err(|why| problem.refusal(why))?;
    }
    Ok(Attempt { certificate, regions: sweep.regions, row: is_complete.then_some(row) })
}

/// One region is begun in any case, so that there is a certificate.
fn first_record(
    problem: &Problem,
    jobs: usize,
    hint: Option<&Instance>,
    watcher: Watcher,
) -> Result<Record, Error> {
    let nothing = Record::unwitnessed(Claim { ratio: Rational::ZERO, attained: true });
    let walk = Walk { problem, watcher, keeps_lines: false, most_regions: 1 };
    if let Some(hint) = hint.filter(|hint| hint.jobs.len() == jobs) {
        let start = Branch::through(problem, &by_release(hint, problem)?)?;
        let record = walk.run(&start, &nothing)?.record;
        if record.witness.is_some() {
            return Ok(record);
        }
    }
    let start = if problem.class.objective == Objective::Flow {
        // The first region of a part may have only empty jobs, and so no ratio.
        let jobs = vec![Batch::new(1, Rational::ZERO, Rational::ONE, 1); jobs];
        Branch::through(problem, &Instance::new(problem.class.queues, Rational::ZERO, jobs))?
    } else {
        let shape = Shape { queues: vec![1; jobs], has_zero_sizes: false };
        Branch::root(0, Part::new(problem, &shape)?)
    };
    Ok(walk.run(&start, &nothing)?.record)
}

fn by_release(instance: &Instance, problem: &Problem) -> Result<Instance, Error> {
    instance.validate()?;
    problem.class.admits(instance)?;
    let mut sorted = instance.clone();
    sorted.jobs.sort_by(|a, b| a.release.cmp(&b.release));
    Ok(sorted)
}

/// Whether nothing beats `claim`, or `None` if the work was stopped.
pub(crate) fn derive_again(
    problem: &Problem,
    jobs: usize,
    claim: Claim,
    watcher: Watcher,
) -> Result<Option<bool>, Error> {
    let mut sweep = Sweep::new(problem, jobs, Record::unwitnessed(claim), watcher, false);
    let is_complete = sweep.run(|record| record.witness.is_some())?;
    Ok(is_complete.then_some(sweep.record.witness.is_none()))
}

/// Lines in a row of the tree.
struct Passage {
    start: Branch,
    lines: Vec<String>,
    /// The claim that their multipliers are for.
    claim: Option<Claim>,
}

/// A pass over all regions.
struct Sweep<'a> {
    problem: &'a Problem,
    jobs: usize,
    watcher: Watcher<'a>,
    shapes: Box<dyn Iterator<Item = (usize, Shape)>>,
    open: VecDeque<Branch>,
    record: Record,
    regions: u64,
    /// `None` once the tree is too large to keep.
    passages: Option<Vec<Passage>>,
    bytes: usize,
}

impl<'a> Sweep<'a> {
    fn new(
        problem: &'a Problem,
        jobs: usize,
        record: Record,
        watcher: Watcher<'a>,
        keeps_lines: bool,
    ) -> Self {
        let shapes = Box::new(Shape::all(problem, jobs).enumerate());
        let (open, passages) = (VecDeque::new(), keeps_lines.then(Vec::new));
        Self { problem, jobs, watcher, shapes, open, record, regions: 0, passages, bytes: 0 }
    }

    /// Goes on until every region is covered or the record `is_final`. Says whether it got there.
    fn run(&mut self, is_final: fn(&Record) -> bool) -> Result<bool, Error> {
        let mut size = FIRST_WAVE;
        while !is_final(&self.record) {
            let wave = self.next_wave(size)?;
            if wave.is_empty() {
                break;
            }
            let walk = self.walk(size.min(MOST_REGIONS) as u64);
            let (record, watcher) = (&self.record, self.watcher);
            let run = |branch| (!watcher.should_stop()).then(|| walk.run(branch, record));
            let stretches: Vec<_> = wave.par_iter().with_max_len(1).map(run).collect();
            let (claim, mut is_whole) = (record.claim.clone(), true);
            for (start, stretch) in wave.into_iter().zip(stretches) {
                let stretch = stretch.transpose()?;
                is_whole &= stretch.as_ref().is_some_and(|stretch| !stretch.was_stopped);
                stretch.into_iter().for_each(|stretch| self.take(start.clone(), stretch, &claim));
            }
            self.watcher.progress((self.jobs, self.regions, self.record.ratio()));
            if !is_whole {
                return Ok(is_final(&self.record));
            }
            size = (2 * size).min(MOST_STRETCHES);
        }
        Ok(true)
    }

    fn walk(&self, most_regions: u64) -> Walk<'a> {
        let Self { problem, watcher, .. } = *self;
        Walk { problem, watcher, keeps_lines: self.passages.is_some(), most_regions }
    }

    fn next_wave(&mut self, size: usize) -> Result<Vec<Branch>, Error> {
        if self.open.len() >= MANY_BRANCHES {
            return Ok(self.open.split_off(self.open.len() - size).into());
        }
        for (number, shape) in self.shapes.by_ref().take(PARTS_PER_WAVE) {
            self.open.push_back(Branch::root(number, Part::new(self.problem, &shape)?));
        }
        Ok(self.open.drain(..size.min(self.open.len())).collect())
    }

    fn take(&mut self, start: Branch, stretch: Stretch, claim: &Option<Claim>) {
        let Stretch { lines, regions, left, record, .. } = stretch;
        self.regions += regions;
        self.open.extend(left);
        if record.beats(self.record.claim.as_ref()) {
            self.record = record;
        }
        self.bytes += bytes(&lines);
        self.passages.take_if(|_| self.bytes > MOST_TREE_BYTES);
        if let Some(passages) = &mut self.passages {
            passages.push(Passage { start, lines, claim: claim.clone() });
        }
    }

    /// The lines of a complete pass. Those that were written for a lower record are written again.
    fn tree(&mut self) -> Result<Option<Vec<String>>, Error> {
        let (walk, record) = (self.walk(0), &self.record);
        let passages = self.passages.take().filter(|_| record.claim.is_some());
        let Some(mut passages) = passages else { return Ok(None) };
        passages.sort_by(|a, b| a.start.place.cmp(&b.start.place));
        let current = |Passage { start, lines, claim }| match claim == record.claim {
            true => Ok(lines),
            false => {
                let walk =
                    Walk { most_regions: lines.len() as u64, watcher: Watcher::default(), ..walk };
                walk.run(&start, record).map(|stretch| stretch.lines)
            }
        };
        let lines: Vec<_> = passages.into_par_iter().map(current).collect::<Result<_, _>>()?;
        let lines: Vec<String> = lines.into_iter().flatten().collect();
        Ok((bytes(&lines) <= MOST_TREE_BYTES).then_some(lines))
    }
}

fn bytes(lines: &[String]) -> usize {
    lines.iter().map(String::len).sum()
}
