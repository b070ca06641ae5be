//! Shows that no offline schedule beats a claim in one region, by branching on pairs of jobs.

use pollhunt_sim::Rational;

use super::Watcher;
use super::record::Record;
use crate::MOST_JOBS;
use crate::line::Word;
use crate::linear::{Basis, Multipliers, Precision, System};
use crate::offline::{Claim, Sides, precedence};
use crate::part::Part;
use crate::symbolic::Form;

/// Jobs that overlap by less are taken not to.
const LEAST_OVERLAP: f64 = 1e-7;
const BRANCHES_BETWEEN_LOOKS: u64 = 1 << 10;

/// Why the claim was not shown.
pub enum Interruption {
    Beaten(Box<Record>),
    Stopped,
}

pub struct Orders<'a> {
    pub part: &'a Part,
    pub sides: &'a Sides,
    pub claim: &'a Claim,
    /// It holds the region's inequalities, and is left so.
    pub system: &'a mut System,
    pub line: Option<&'a mut String>,
    pub watcher: Watcher<'a>,
}

struct Branching<'a> {
    orders: Orders<'a>,
    region: usize,
    decided: Vec<(usize, usize)>,
    branches: u64,
}

impl Orders<'_> {
    pub fn refute(self, basis: Basis) -> Result<(), Interruption> {
        let region = self.system.inequalities().len();
        self.system.push(self.sides.breach(self.claim));
        self.sides.least_waits(self.part).for_each(|inequality| self.system.push(inequality));
        let mut branching = Branching { orders: self, region, decided: Vec::new(), branches: 0 };
        let outcome = branching.refute(basis);
        branching.orders.system.truncate(region);
        outcome
    }
}

impl Branching<'_> {
    fn refute(&mut self, mut basis: Basis) -> Result<(), Interruption> {
        if let Some(multipliers) = self.orders.system.refute(&mut basis) {
            self.write(Word::Leaf(multipliers));
            return Ok(());
        }
        self.branches += 1;
        if self.branches.is_multiple_of(BRANCHES_BETWEEN_LOOKS) && self.orders.watcher.should_stop()
        {
            return Err(Interruption::Stopped);
        }
        let spans = self.spans(&basis.point);
        let worst = self.worst_overlap(&spans, &basis.point);
        if worst.is_none_or(|(overlap, _)| overlap < LEAST_OVERLAP) {
            let mut order: Vec<usize> = (0..spans.len()).collect();
            let middle = |job: &usize| spans[*job].0 + spans[*job].1;
            order.sort_by(|a, b| middle(a).total_cmp(&middle(b)));
            self.try_order(&order, Precision::Rough)?;
        }
        let Some((_, (a, b))) = worst else {
            let multipliers = self.settle_exactly()?;
            self.write(Word::Leaf(multipliers));
            return Ok(());
        };
        self.write(Word::Pair(a, b));
        self.decided.push((a, b));
        for (first, second, basis) in [(a, b, basis.clone()), (b, a, basis)] {
            self.orders.system.push(precedence(self.orders.part, first, second));
            self.refute(basis)?;
            self.orders.system.pop();
        }
        self.decided.pop();
        Ok(())
    }

    fn write(&mut self, word: Word) {
        self.orders.line.iter_mut().for_each(|line| word.append_to(line));
    }

    /// When each job starts and ends offline, if there is an order to choose.
    fn spans(&self, point: &[f64]) -> Vec<(f64, f64)> {
        let Orders { part, sides, .. } = self.orders;
        let jobs = part.jobs.iter().enumerate().filter(|_| sides.has_orders);
        jobs.map(|(index, job)| {
            let start = roughly(&job.release, point) + point[part.wait(index)];
            (start, start + roughly(&job.processing, point))
        })
        .collect()
    }

    /// Among the pairs not yet decided, the one that is furthest from either order.
    fn worst_overlap(&self, spans: &[(f64, f64)], point: &[f64]) -> Option<(f64, (usize, usize))> {
        let part = self.orders.part;
        let mut setups = [0.0; MOST_JOBS];
        for (setup, job) in setups.iter_mut().zip(&part.jobs) {
            *setup = roughly(part.setting.setup_of(job.queue), point);
        }
        let shortfall = |first: usize, second: usize| {
            let stays = part.jobs[first].queue == part.jobs[second].queue;
            spans[first].1 - spans[second].0 + if stays { 0.0 } else { setups[second] }
        };
        let pairs = (0..spans.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let overlap = |(a, b)| (shortfall(a, b).min(shortfall(b, a)), (a, b));
        let open = pairs.filter(|pair| !self.decided.contains(pair));
        open.map(overlap).max_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn try_order(&self, order: &[usize], precision: Precision) -> Result<(), Interruption> {
        let Orders { part, sides, claim, system, .. } = &self.orders;
        let region = &system.inequalities()[..self.region];
        let found = Record::best_in(part, region, sides, order, precision);
        let better = found.filter(|found| found.beats(Some(claim)));
        better.map_or(Ok(()), |better| Err(Interruption::Beaten(better.into())))
    }

    /// With every pair decided, floats saw a point that beats the claim but could not confirm it.
    fn settle_exactly(&self) -> Result<Multipliers, Interruption> {
        let Orders { part, sides, system, .. } = &self.orders;
        if let Some(point) = system.point(None, Precision::Exact) {
            let mut order: Vec<usize> = (0..part.jobs.len()).filter(|_| sides.has_orders).collect();
            order.sort_by_cached_key(|&index| {
                let job = &part.jobs[index];
                let start = job.release.at(&point) + &point[part.wait(index)];
                // Of empty jobs at one instant, those whose queue takes no setup can only be last.
                let is_free = part.setting.setup_of(job.queue).at(&point).is_zero();
                (start * Rational::from(2) + job.processing.at(&point), is_free)
            });
            self.try_order(&order, Precision::Exact)?;
        }
        Ok(system.refute_exactly().expect("a schedule that beats the claim has an order that does"))
    }
}

/// For a time of the instance, whose terms are whole.
fn roughly(form: &Form, point: &[f64]) -> f64 {
    form.terms.iter().zip(point).map(|(term, value)| *term as f64 * value).sum()
}
