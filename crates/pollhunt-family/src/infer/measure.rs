//! The limit of a sketch's ratio, from a few small members.
//!
//! On a run of large enough n, each cost of a sketch is a sum of powers of n. Finite differences
//! give its leading term exactly, however slowly the ratio nears its limit.

use std::collections::HashMap;

use pollhunt_sim::{Benchmark, Bound, Rational};

use super::Subject;
use super::differences::Differences;
use super::sketch::Sketch;
use super::written::Written;
use crate::costs::Costs;
use crate::order::Order;

/// The most batches or decisions of a member, and of one that confirms a limit.
const MOST_WORK: u64 = 3_000;
const MOST_CONFIRMING: u64 = 12_000;
/// What a member costs beyond its batches and decisions.
const OVERHEAD: u64 = 30;
const MOST_POINTS: u64 = 12;
const DESCENT_WORK: usize = 20_000;
/// Where the work does not grow with n, members may as well be huge and divisible by anything.
const HUGE_STEP: u64 = 2_520;
/// The n that a limit is confirmed at: the first whose member is within reach.
const CONFIRMING: [u64; 4] = [2_400, 600, 240, 60];

/// What is known of a sketch's ratio.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Measure {
    /// Its limit, or else the ratio of one member.
    pub value: Bound,
    pub order: Order,
    /// What gave the limit.
    fit: Option<Fit>,
}

impl Measure {
    pub fn is_limit(&self) -> bool {
        self.fit.is_some()
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Run {
    first: u64,
    step: u64,
}

/// Both costs on a run of n, each times n to the power `shift`.
#[derive(Debug, Clone, PartialEq)]
struct Fit {
    run: Run,
    shift: i32,
    costs: [Differences; 2],
}

impl Fit {
    fn limit(&self) -> Option<Bound> {
        let [online, offline] = self.costs.each_ref().map(|cost| cost.leading(self.run.step));
        let is_sound = !online.factor.is_negative() && offline.factor > Rational::ZERO;
        is_sound.then(|| online.over(&offline).limit())
    }
}

fn shifted(costs: &Costs, n: u64, shift: i32) -> [Rational; 2] {
    let scale = Rational::from(n).pow(shift);
    [&costs.online * &scale, &costs.offline * &scale]
}

/// Measures sketches until its work is spent. The same sketches always take the same work.
pub(super) struct Meter<'a> {
    subject: &'a Subject<'a>,
    work_left: u64,
    known: HashMap<Written, Option<Measure>>,
}

impl<'a> Meter<'a> {
    pub fn new(subject: &'a Subject<'a>, work: u64) -> Self {
        Self { subject, work_left: work, known: HashMap::new() }
    }

    pub fn allow(&mut self, work: u64) {
        self.work_left = work;
    }

    pub fn is_spent(&self) -> bool {
        self.work_left == 0 || (self.subject.halt)()
    }

    pub fn spend(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work + OVERHEAD);
    }

    fn costs(&mut self, written: &Written, order: &Order, n: u64, most_work: u64) -> Option<Costs> {
        self.spend(0);
        let member = written.member(self.subject, n, most_work)?;
        let costs =
            Costs::of(&member, (self.subject.policy, &self.subject.baseline), order, most_work)
                .ok();
        self.spend(costs.as_ref().map_or(most_work / 4, |costs| costs.work));
        costs
    }

    /// `None` if its members are too large, or are no instances of the class.
    pub fn measure(&mut self, sketch: &Sketch, written: &Written) -> Option<Measure> {
        self.spend(0);
        if let Some(known) = self.known.get(written) {
            return known.clone();
        }
        let measure = self.measure_anew(written, &sketch.order);
        self.known.insert(written.clone(), measure.clone());
        measure
    }

    fn measure_anew(&mut self, written: &Written, order: &Order) -> Option<Measure> {
        if !written.stays_in_class(self.subject) {
            return None;
        }
        let (first, small) = [24, 6]
            .into_iter()
            .find_map(|n| Some((n, self.costs(written, order, n, MOST_WORK / 3)?)))?;
        let settled = written.settled_from();
        let huge = Run { first: (8 + settled / 100) * HUGE_STEP, step: HUGE_STEP };
        let runs = if self.costs(written, order, huge.first, 2 * small.work + 10).is_some() {
            vec![huge]
        } else if settled < CONFIRMING[0] {
            vec![Run { first, step: 1 }, Run { first, step: first / 2 }]
        } else {
            return None;
        };
        let order = self.improved(written, order, runs[0].first)?;
        let mut ratio = None;
        for run in runs {
            match self.fit(written, &order, run) {
                Ok((value, fit)) => {
                    return Some(Measure { value, order, fit: Some(fit) });
                }
                Err(last) => ratio = ratio.or(last),
            }
        }
        Some(Measure { value: Bound::Finite(ratio?), order, fit: None })
    }

    fn improved(&mut self, written: &Written, order: &Order, n: u64) -> Option<Order> {
        if self.subject.baseline.benchmark() != Some(Benchmark::Opt) {
            return Some(Order::default());
        }
        let member = written.member(self.subject, n, MOST_WORK)?;
        let entries = written.length().0;
        self.spend((entries * entries * member.entry_of.len()).min(DESCENT_WORK) as u64 / 8);
        Some(order.descended(&member, DESCENT_WORK))
    }

    /// The limit, or else the ratio of the last member that could be run.
    fn fit(
        &mut self,
        written: &Written,
        order: &Order,
        run: Run,
    ) -> Result<(Bound, Fit), Option<Rational>> {
        let shift = -written.powers().0;
        let (mut values, mut ratio) = ([Vec::new(), Vec::new()], None);
        for place in 0..MOST_POINTS {
            let n = run.first + place * run.step;
            let Some(costs) = self.costs(written, order, n, MOST_WORK) else { break };
            values.iter_mut().zip(shifted(&costs, n, shift)).for_each(|(all, new)| all.push(new));
            ratio = Some(costs.ratio());
            let [Some(online), Some(offline)] = values.each_ref().map(|all| Differences::of(all))
            else {
                continue;
            };
            let fit = Fit { run, shift, costs: [online, offline] };
            // A cost that depends on a remainder of n may look like a polynomial for a while.
            if self.predicts(written, order, &fit, n + 7 * run.step, 3 * MOST_WORK) == Some(true) {
                return fit.limit().map(|limit| (limit, fit)).ok_or(ratio);
            }
        }
        Err(ratio)
    }

    /// Whether `fit` has the costs of the member `n` of its run. `None` if that is too large.
    fn predicts(
        &mut self,
        written: &Written,
        order: &Order,
        fit: &Fit,
        n: u64,
        most_work: u64,
    ) -> Option<bool> {
        let costs = shifted(&self.costs(written, order, n, most_work)?, n, fit.shift);
        let places = (n - fit.run.first) / fit.run.step;
        Some(fit.costs.each_ref().map(|cost| cost.at(places)) == costs)
    }

    /// Whether a much larger member has the same formulas. A pattern may break only after a while.
    pub fn confirms(&mut self, written: &Written, measure: &Measure) -> bool {
        let Some(fit) = &measure.fit else { return true };
        let (ladder, settled) = match fit.run.step {
            HUGE_STEP => ([40, 20, 10, 2].map(|factor| factor * fit.run.first), 0),
            _ => (CONFIRMING, written.settled_from()),
        };
        let mut larger = ladder.into_iter().filter(|n| *n > settled);
        larger.find_map(|n| self.predicts(written, &measure.order, fit, n, MOST_CONFIRMING))
            == Some(true)
    }
}
