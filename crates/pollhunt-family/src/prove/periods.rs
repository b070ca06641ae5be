//! Runs a way of scheduling to its end, and passes over each period by induction.
//!
//! When the last two stretches of decisions have moved the state by the same amount, that may be a
//! period. Its decisions are then made once from "the state plus i times that amount". If they end
//! at i + 1, they repeat for as long as every comparison in them keeps its answer. Nothing rests on
//! the guess.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use pollhunt_sim::Rational;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cause::endless;
use super::judge::{Guard, Judge, Known, Outcome, PERIOD, Stop};
use super::state::{Memory, Server, State};
use super::stretch::{Run, Stretch, tidied};
use super::train::Trains;
use crate::algebra::Quotient;

/// Fewer repetitions are not worth a loop.
const LEAST_REPEATS: usize = 4;
/// The most decisions of a period that is lengthened to make its floors whole.
const MOST_LENGTHENED: usize = 5_000;

/// A way of scheduling, one decision at a time.
pub(super) trait Scheduler {
    type Memory: Memory;

    fn trains(&self) -> &Trains;

    /// Completes one job, or else lets time pass or changes its memory.
    fn decide(&self, state: &mut State<Self::Memory>, judge: &mut Judge) -> Outcome<Option<Run>>;
}

/// What was done, so that it can be done again from another state.
#[derive(Clone)]
struct Deed {
    /// A hash of all about it that is no number.
    signature: u64,
    /// `None` for one decision.
    repeated: Option<Rc<Loop>>,
}

struct Loop {
    body: Vec<Deed>,
    count: Quotient,
    /// How each number of the state moves.
    shift: Vec<Shift>,
    allows_slack: bool,
}

/// What the first period adds to a number, and how much more each next one does. The clock gains
/// ever more where sizes grow along a train.
#[derive(Clone)]
struct Shift {
    first: Quotient,
    gain: Quotient,
}

impl Shift {
    fn after(&self, periods: &Quotient) -> Quotient {
        if self.gain.is_zero() {
            return periods * &self.first;
        }
        let half = Quotient::number(Rational::new(1, 2));
        periods * (&self.first + &self.gain * half * (periods - Quotient::number(1)))
    }

    /// The same, where `periods` are taken as one.
    fn lengthened(&self, periods: &Quotient) -> Self {
        Self { first: self.after(periods), gain: &self.gain * periods * periods }
    }
}

/// A deed with what held before it, and what it served.
struct Record<M> {
    deed: Deed,
    shape: State<M>,
    numbers: Vec<Quotient>,
    known: Known,
    served: Option<Stretch>,
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

/// A state with zero for each number, and those numbers.
fn split<M: Memory>(mut state: State<M>) -> (State<M>, Vec<Quotient>) {
    let numbers = state.numbers().map(std::mem::take).collect();
    (state, numbers)
}

fn moved<M: Memory>(state: &State<M>, shift: &[Shift], times: &Quotient) -> State<M> {
    let mut state = state.clone();
    state.numbers().zip(shift).for_each(|(number, shift)| *number = &*number + shift.after(times));
    state
}

/// The whole schedule, for a scheduler that starts with `memory`.
pub(super) fn schedule<S: Scheduler>(
    scheduler: &S,
    memory: S::Memory,
    judge: &mut Judge,
) -> Outcome<Vec<Stretch>> {
    let state = State { server: Server::new(scheduler.trains()), memory };
    let sizes_vary = scheduler.trains().all.iter().any(|train| !train.size.step.is_zero());
    let (history, failed) = Default::default();
    let mut runner = Runner { scheduler, sizes_vary, state, history, failed };
    let outcome = runner.run(judge);
    let served = tidied(runner.history.into_iter().filter_map(|record| record.served).collect(), 1);
    match outcome {
        Err(Stop::Spent) => Err(Stop::Unproved(endless(&served, scheduler.trains()))),
        outcome => outcome.map(|()| served),
    }
}

struct Runner<'a, S: Scheduler> {
    scheduler: &'a S,
    sizes_vary: bool,
    state: State<S::Memory>,
    history: Vec<Record<S::Memory>>,
    /// For each period that failed since the last loop: the length of the history at which to try it
    /// again, and how long the wait for that was.
    failed: FxHashMap<u64, (usize, usize)>,
}

impl<S: Scheduler> Runner<'_, S> {
    fn run(&mut self, judge: &mut Judge) -> Outcome<()> {
        while !self.state.server.is_done() {
            let ((shape, numbers), known) = (split(self.state.clone()), judge.known.clone());
            let (signature, run) = decide(self.scheduler, &mut self.state, judge)?;
            let (deed, served) = (Deed { signature, repeated: None }, run.map(Stretch::Run));
            self.history.push(Record { deed, shape, numbers, known, served });
            while self.skip_a_period(judge)? {}
        }
        Ok(())
    }

    fn skip_a_period(&mut self, judge: &mut Judge) -> Outcome<bool> {
        let (end, mut matched) = (self.history.len(), Vec::new());
        judge.spend(end / 128)?;
        for length in 1..=end / 2 {
            let (earlier, later) = self.history[end - 2 * length..].split_at(length);
            let is_alike = |at: &usize| earlier[*at].deed.signature == later[*at].deed.signature;
            if !is_alike(&(length - 1)) || matched.iter().any(|shorter| length % shorter == 0) {
                continue;
            }
            let alike = (0..length).rev().take_while(is_alike).count();
            judge.spend(alike / 64)?;
            if alike < length || earlier[0].shape != later[0].shape {
                continue;
            }
            let (shape, numbers) = split(self.state.clone());
            judge.spend(numbers.len())?;
            let shift = |((first, second), third): ((&Quotient, &Quotient), &Quotient)| Shift {
                gain: third - second - (second - first),
                first: second - first,
            };
            let states = earlier[0].numbers.iter().zip(&later[0].numbers).zip(&numbers);
            let shift: Vec<Shift> = states.map(shift).collect();
            let is_steady = shift.iter().all(|shift| shift.gain.is_zero());
            if shape != later[0].shape || !(is_steady || self.sizes_vary) {
                continue;
            }
            matched.extend(is_steady.then_some(length));
            let body: Vec<Deed> = later.iter().map(|record| record.deed.clone()).collect();
            // A sum is the same wherever the period is cut.
            let name = body.iter().fold(0u64, |sum, deed| sum.wrapping_add(deed.signature));
            let (due, wait) = self.failed.get(&name).copied().unwrap_or((0, length));
            if end < due {
                continue;
            }
            if self.skip(end - 2 * length, &body, &shift, judge)? {
                self.failed.clear();
                return Ok(true);
            }
            self.failed.insert(name, (end + wait, 2 * wait));
        }
        Ok(false)
    }

    /// Replaces the history from `start` on by a loop of `body`, if that can be proved.
    fn skip(
        &mut self,
        start: usize,
        body: &[Deed],
        shift: &[Shift],
        judge: &mut Judge,
    ) -> Outcome<bool> {
        judge.periods_to_whole = Rational::ZERO;
        if self.try_loop(start, (body, shift, 1), true, judge)? {
            return Ok(true);
        }
        let periods = judge.periods_to_whole.to_integer().map_or(usize::MAX, |all| all as usize);
        let is_worth_it = periods > 1 && periods <= MOST_LENGTHENED / body.len();
        Ok(is_worth_it && self.try_loop(start, (body, shift, periods), false, judge)?
            || periods > 0 && self.try_loop(start, (body, shift, 1), false, judge)?)
    }

    /// Tries a loop whose body is `times` periods.
    fn try_loop(
        &mut self,
        start: usize,
        (period, shift, times): (&[Deed], &[Shift], usize),
        allows_slack: bool,
        judge: &mut Judge,
    ) -> Outcome<bool> {
        let record = &self.history[start];
        let mut first = record.shape.clone();
        first.numbers().zip(&record.numbers).for_each(|(number, was)| *number = was.clone());
        let mut found = Loop {
            body: period.iter().cycle().take(times * period.len()).cloned().collect(),
            count: Quotient::default(),
            shift: shift.iter().map(|shift| shift.lengthened(&Quotient::number(times))).collect(),
            allows_slack,
        };
        // The loop stands for the decisions since then, and so needs nothing that they did.
        let known = std::mem::replace(&mut judge.known, record.known.clone());
        judge.guards.clear();
        let proved = induction(self.scheduler, &first, &found, None, judge)
            .and_then(|served| Ok((repeats(LEAST_REPEATS.div_ceil(times), judge)?, served)));
        let (count, served) = match proved {
            Ok(proved) => proved,
            Err(Stop::Spent) => return Err(Stop::Spent),
            Err(_) => {
                judge.known = known;
                return Ok(false);
            }
        };
        (self.state, found.count) = (moved(&first, &found.shift, &count), count.clone());
        let signatures: Vec<u64> = found.body.iter().map(|deed| deed.signature).collect();
        self.history.truncate(start + 1);
        let record = &mut self.history[start];
        record.deed =
            Deed { signature: hash((signatures, &count)), repeated: Some(Rc::new(found)) };
        record.served = Some(Stretch::Repeat(count, served));
        Ok(true)
    }
}

/// One decision, with its signature.
fn decide<S: Scheduler>(
    scheduler: &S,
    state: &mut State<S::Memory>,
    judge: &mut Judge,
) -> Outcome<(u64, Option<Run>)> {
    let (depth, before) = (judge.depth(), state.server.rests.clone());
    judge.spend(3 * before.len())?;
    let run = scheduler.decide(state, judge);
    judge.forget_after(depth);
    let (run, (shape, numbers)) = (run?, split(state.clone()));
    for number in &numbers {
        judge.check_size(number)?;
        if number.last_symbol() > depth || !number.is_polynomial_in_counters() {
            return Err(Stop::Unsure);
        }
    }
    let changed = before.iter().zip(&state.server.rests).position(|(was, is)| was != is);
    let is_amid_batch = changed.is_some_and(|train| state.server.is_amid_batch(train));
    Ok((hash((shape, changed, is_amid_batch)), run))
}

/// Shows that the body leads from each state of the loop to the next, for a counter up to `last`.
fn induction<S: Scheduler>(
    scheduler: &S,
    first: &State<S::Memory>,
    Loop { body, shift, allows_slack, .. }: &Loop,
    last: Option<&Quotient>,
    judge: &mut Judge,
) -> Outcome<Vec<Stretch>> {
    let allowed_slack = judge.allows_slack;
    judge.allows_slack |= allows_slack;
    let served = judge.for_all(last, |judge, counter| {
        let (mut state, mut served) = (moved(first, shift, counter), Vec::new());
        for deed in body {
            if let Some(inner) = &deed.repeated {
                // Its count must be whole and positive for the n that are known now.
                let last = judge.floor(&inner.count)? - Quotient::number(1);
                judge.insist_at_most(&Quotient::default(), &last)?;
                let body = induction(scheduler, &state, inner, Some(&last), judge)?;
                state = moved(&state, &inner.shift, &inner.count);
                served.push(Stretch::Repeat(inner.count.clone(), body));
                continue;
            }
            let (signature, run) = decide(scheduler, &mut state, judge)?;
            if signature != deed.signature || state.server.is_done() {
                return Err(Stop::Unsure);
            }
            served.extend(run.map(Stretch::Run));
        }
        let next = moved(first, shift, &(counter + Quotient::number(1)));
        if state == next { Ok(served) } else { Err(Stop::Unsure) }
    });
    judge.allows_slack = allowed_slack;
    served
}

/// How many periods keep the answer of every guard. It fails if they are fewer than `least`.
fn repeats(least: usize, judge: &mut Judge) -> Outcome<Quotient> {
    let guards: Vec<Guard> = judge.guards.drain().collect();
    let ends = guards.iter().filter_map(|(guard, is_negative)| {
        let [first, slope] = guard.by_powers_of(PERIOD).try_into().ok()?;
        let turns = slope.leading()?.factor.is_negative() != *is_negative;
        let root = Quotient::default() - Quotient::from(first).over(&slope.into());
        turns.then_some((root, *is_negative))
    });
    let is_sooner = |(root, is_excluded): &(Quotient, bool), (least, _): &(Quotient, bool)| {
        root.ends_below(least) || *is_excluded && root == least
    };
    let soonest = ends.reduce(|least, end| if is_sooner(&end, &least) { end } else { least });
    let mut count = match soonest.ok_or(Stop::Unsure)? {
        (root, true) => Quotient::default() - judge.floor(&(Quotient::default() - root))?,
        (root, false) => judge.floor(&root)? + Quotient::number(1),
    };
    while !count.ends_below(&Quotient::number(least.max(2))) {
        let last = &count - Quotient::number(1);
        judge.insist_at_most(&Quotient::default(), &last)?;
        let kept = guards.iter().try_for_each(|(guard, is_negative)| {
            let answer = judge.is_below_zero_up_to(guard, PERIOD, &last)?;
            if answer == *is_negative { Ok(()) } else { Err(Stop::Unsure) }
        });
        // A curved guard may turn before any straight one.
        count = match (kept, count.as_constant()) {
            (Err(Stop::Unsure), Some(count)) => (count / Rational::from(2)).floor().into(),
            (kept, _) => return kept.map(|()| count),
        };
    }
    Err(Stop::Unsure)
}
