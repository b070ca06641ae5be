//! The limit of a sketch's ratio, from a few small members.
//!
//! On a run of large enough n, each cost of a sketch is a sum of powers of n. Finite differences
//! give its leading term exactly, however slowly the ratio nears its limit.

use std::collections::HashMap;

use pollhunt_sim::{Benchmark, Bound, Rational};

use super::Subject;
use super::sketch::Sketch;
use super::written::Written;
use crate::algebra::{Term, leading_term};
use crate::costs::Costs;
use crate::order::Order;

/// The most batches or decisions of a member, and of one that confirms a limit.
const MOST_WORK: u64 = 3_000;
const MOST_CONFIRMING: u64 = 30_000;
/// What a member costs beyond its batches and decisions.
const OVERHEAD: u64 = 30;
const MOST_POINTS: u64 = 12;
const DESCENT_WORK: usize = 20_000;
/// Where the work does not grow with n, members may as well be huge and divisible by anything.
const HUGE_STEP: u64 = 2_520;

/// What is known of a sketch's ratio.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Measure {
    /// Its limit, or else the ratio of one member.
    pub value: Bound,
    pub is_limit: bool,
    pub order: Order,
    /// The run of n that gave it, unless they were huge.
    run: Option<Run>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Run {
    first: u64,
    step: u64,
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

    fn spend(&mut self, work: u64) {
        self.work_left = self.work_left.saturating_sub(work + OVERHEAD);
    }

    fn costs(&mut self, written: &Written, order: &Order, n: u64, most_work: u64) -> Option<Costs> {
        self.spend(0);
        let member = written.member(self.subject, n, most_work)?;
        let costs =
            Costs::of(&member, (self.subject.policy, self.subject.benchmark), order, most_work)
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
        let (first, small) = [24, 6]
            .into_iter()
            .find_map(|n| Some((n, self.costs(written, order, n, MOST_WORK / 3)?)))?;
        let mut runs = vec![Run { first, step: 1 }, Run { first, step: first / 2 }];
        let huge = Run { first: 8 * HUGE_STEP, step: HUGE_STEP };
        if self.costs(written, order, huge.first, 2 * small.work + 10).is_some() {
            runs.insert(0, huge);
        }
        let mut ratio = None;
        for run in runs {
            let order = self.improved(written, order, run.first)?;
            let is_huge = run == huge;
            match self.limit(written, &order, run, MOST_WORK) {
                Ok(value) => {
                    return Some(Measure {
                        value,
                        is_limit: true,
                        order,
                        run: (!is_huge).then_some(run),
                    });
                }
                Err(last) => ratio = ratio.or(last.map(|last| (last, order))),
            }
            if is_huge && ratio.is_some() {
                break;
            }
        }
        ratio.map(|(ratio, order)| Measure {
            value: Bound::Finite(ratio),
            is_limit: false,
            order,
            run: None,
        })
    }

    fn improved(&mut self, written: &Written, order: &Order, n: u64) -> Option<Order> {
        if self.subject.benchmark == Benchmark::Srpt {
            return Some(Order::default());
        }
        let member = written.member(self.subject, n, MOST_WORK)?;
        let entries = written.length().0;
        self.spend((entries * entries * member.entry_of.len()).min(DESCENT_WORK) as u64 / 8);
        Some(order.descended(&member, DESCENT_WORK))
    }

    /// The limit, or else the ratio of the last member that could be run.
    fn limit(
        &mut self,
        written: &Written,
        order: &Order,
        run: Run,
        most_work: u64,
    ) -> Result<Bound, Option<Rational>> {
        let (lowest, highest) = written.powers();
        let (mut values, mut ratio) = ([Vec::new(), Vec::new()], None);
        for n in (0..MOST_POINTS).map(|place| run.first + place * run.step) {
            let Some(costs) = self.costs(written, order, n, most_work) else { break };
            let scale = Rational::from(n).pow(-lowest);
            values[0].push(&costs.online * &scale);
            values[1].push(&costs.offline * &scale);
            ratio = Some(costs.ratio());
            let [online, offline]: [Option<Term>; 2] =
                values.each_ref().map(|values| leading_term(values, run.step));
            // Two values may agree by chance, unless nothing depends on n.
            if let Some((online, offline)) =
                online.zip(offline).filter(|_| values[0].len() > 2 || highest == lowest)
            {
                let is_sound = !online.factor.is_negative() && !offline.factor.is_negative();
                return is_sound.then(|| online.over(&offline).limit()).ok_or(ratio);
            }
        }
        Err(ratio)
    }

    /// Whether much larger members have the same limit. A pattern may break only after a while.
    pub fn confirms(&mut self, written: &Written, measure: &Measure) -> bool {
        let Some(Run { first, step }) = measure.run else { return true };
        let mut limit = |factor: u64| {
            self.limit(
                written,
                &measure.order,
                Run { first: factor * first, step },
                MOST_CONFIRMING,
            )
        };
        match limit(12) {
            Err(None) => limit(3),
            outcome => outcome,
        }
        .is_ok_and(|limit| limit == measure.value)
    }
}
