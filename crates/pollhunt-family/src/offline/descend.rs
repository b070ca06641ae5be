//! Improves an order on one member, by moving one entry at a time.

use pollhunt_sim::internal::order_cost;
use pollhunt_sim::{Batch, Rational, Setups};

use crate::member::Member;
use crate::order::{Order, Sorting, Step};

/// The longest schedule, in ticks. The cost is continuous in the times, so rounding them is safe.
const HORIZON: f64 = 1e17;
/// Rounding must not pass for an improvement.
const LEAST_GAIN: f64 = 1e-13;

impl Order {
    /// A local optimum for `member`, or the best that serving about `work` batches finds. It names
    /// each entry of the member once.
    pub(crate) fn descended(&self, member: &Member, work: usize) -> Self {
        let (setup, jobs) = rounded(member);
        let by_entry = member.batches_by_entry();
        let cost = |order: &Self| {
            let pieces = order.pieces(&jobs, &by_entry, member.n).unwrap_or_default();
            order_cost(|queue| setup.of(queue), &jobs, pieces, |_, _, _| {}) as f64
        };
        let mut best = self.naming_each_once(&by_entry);
        let (mut least, mut tries) = (cost(&best), work / jobs.len());
        let entries: Vec<usize> = best.steps().flat_map(|step| step.entries.clone()).collect();
        let mut failures = 0;
        for entry in entries.iter().cycle() {
            let before = least;
            for order in best.with_moved(*entry, &by_entry).take(tries) {
                let cost = cost(&order);
                if cost < least * (1.0 - LEAST_GAIN) {
                    (best, least) = (order, cost);
                }
                tries -= 1;
            }
            failures = if least < before { 0 } else { failures + 1 };
            if failures == entries.len() || tries == 0 {
                break;
            }
        }
        best
    }

    /// With no partial step, and with just the entries that have batches.
    fn naming_each_once(&self, by_entry: &[Vec<usize>]) -> Self {
        let mut is_due: Vec<bool> = by_entry.iter().map(|batches| !batches.is_empty()).collect();
        let whole = self.steps().filter(|step| step.count.is_none()).cloned();
        let mut steps: Vec<Step> = whole.chain((0..by_entry.len()).map(Step::of)).collect();
        steps.retain_mut(|step| {
            step.entries.retain(|entry| is_due.get_mut(*entry).is_some_and(std::mem::take));
            !step.entries.is_empty()
        });
        steps.into_iter().collect()
    }

    /// The orders with `entry` at another place, alone or joined to a step with a block.
    fn with_moved<'a>(
        &self,
        entry: usize,
        by_entry: &'a [Vec<usize>],
    ) -> impl Iterator<Item = Self> + use<'a> {
        let mut steps: Vec<Step> = self.steps().cloned().collect();
        steps.retain_mut(|step| {
            step.entries.retain(|other| *other != entry);
            !step.entries.is_empty()
        });
        let repeats = |entry: &usize| by_entry[*entry].len() > 1;
        let ways = [false, true]
            .into_iter()
            .flat_map(|joins| [(joins, Sorting::Release), (joins, Sorting::Size)]);
        let places = steps.len() + 1;
        let moves = ways.flat_map(move |way| (0..places).map(move |place| (way, place)));
        moves.filter_map(move |((joins, by), place)| {
            let joined = if joins { &steps.get(place)?.entries[..] } else { &[] };
            let mut entries = [joined, &[entry]].concat();
            if (joins || by == Sorting::Size) && !entries.iter().any(repeats) {
                return None;
            }
            entries.sort_unstable();
            let mut moved = steps.clone();
            moved.splice(place..place + usize::from(joins), [Step { entries, by, count: None }]);
            Some(moved.into_iter().collect())
        })
    }
}

/// The setups and the batches in whole ticks.
fn rounded(member: &Member) -> (Setups<i64>, Vec<Batch<i64>>) {
    let instance = &member.instance;
    let times = instance.jobs.iter().flat_map(|batch| [&batch.release, &batch.processing]);
    let longest = times.fold(instance.setup.longest(), std::cmp::max);
    // Times may be past what a float holds, but their shares of the longest are not.
    let fits = longest.digits() < 200;
    let unit = longest.to_f64();
    let share = |time: &Rational| match time.is_zero() {
        true => 0.0,
        false if fits => time.to_f64() / unit,
        false => (time / longest).to_f64(),
    };
    let setup = share(instance.setup.longest());
    let shares: Vec<_> = instance
        .jobs
        .iter()
        .map(|batch| (share(&batch.release), share(&batch.processing)))
        .collect();
    let lengths = shares
        .iter()
        .zip(&instance.jobs)
        .map(|((_, size), batch)| setup + size * batch.count as f64);
    let ticks = HORIZON / (1.0 + lengths.sum::<f64>());
    let heaviest =
        instance.jobs.iter().map(|batch| &batch.weight).max().filter(|_| instance.has_weights());
    let most_weight = HORIZON / instance.job_count() as f64;
    let weight = |own: &Rational| {
        heaviest.map_or(1, |most| 1 + ((own / most).to_f64() * most_weight) as i64)
    };
    let batch = |((release, size), batch): (&(f64, f64), &Batch)| Batch {
        queue: batch.queue,
        release: (release * ticks) as i64,
        processing: (size * ticks) as i64,
        weight: weight(&batch.weight),
        count: batch.count,
    };
    (
        instance.setup.map(|setup| (share(setup) * ticks) as i64),
        shares.iter().zip(&instance.jobs).map(batch).collect(),
    )
}
