//! Learns a family's offline order from the exact solver's schedules for a few members.

use pollhunt_sim::{Benchmark, Effort, Rational, Run, solve};

use super::{Order, Step};
use crate::algebra::interpolate;
use crate::family::{Domain, Family};
use crate::formula::Formula;
use crate::member::Member;

/// The solver is asked only of members with at most this many batches.
pub(crate) const MOST_SOLVED: usize = 120;
/// Orders are compared on the largest member with at most this many.
const MOST_COMPARED: usize = 2_000;
const DESCENT_WORK: usize = 1_000_000;
/// Members from which the counts of a split batch are interpolated.
const SPLIT_POINTS: usize = 6;
/// Most counts at which a schedule splits a batch are whole on the multiples of this.
const SPLIT_STEP: u64 = 2_520;

/// The solver's best schedule for `member` and its cost, starting from `order`.
pub(crate) fn solved(member: &Member, order: &Order, work: u64) -> Option<(Vec<Run>, Rational)> {
    let effort = Effort::default().work(work).starting_from(&order.runs(member).ok()?.0);
    let solution = solve(&member.instance, Benchmark::Opt, &effort).ok()?;
    Some((solution.runs, solution.cost))
}

/// The best order found for large members. The family's own wins a tie.
pub(crate) fn best_order(family: &Family, domain: Domain, solver_work: u64) -> Order {
    let largest_with = |batches: usize| {
        let ladder = (0..=20).rev().map(|power| domain.next(1 << power));
        ladder.filter_map(|n| family.member_within(n, batches).ok()).next()
    };
    let own = &family.order;
    let Some(large) = largest_with(MOST_COMPARED) else { return own.clone() };
    let mut orders = vec![own.descended(&large, DESCENT_WORK)];
    if let Some(small) = largest_with(MOST_SOLVED)
        && let Some((runs, _)) = solved(&small, &orders[0], solver_work)
    {
        let like = Order::like(&runs, &small.entry_of);
        orders.extend([like.descended(&large, DESCENT_WORK), like]);
        orders.extend(split_order(family, domain, &orders[0], solver_work));
    }
    let own = Some(own.clone()).filter(|own| !own.steps.is_empty());
    let costed = |order: Order| Some((order.cost(&large, |_, _, _| {}).ok()?, order));
    let best = own.into_iter().chain(orders).filter_map(costed).min_by(|a, b| a.0.cmp(&b.0));
    best.map(|(_, order)| order).unwrap_or_default()
}

/// The order of the solver's schedules, if they all come back to some entry in the same way.
fn split_order(family: &Family, domain: Domain, start: &Order, solver_work: u64) -> Option<Order> {
    let step = domain.step.checked_mul(SPLIT_STEP)?;
    let mut schedules: Vec<(u64, Vec<(usize, u64)>)> = Vec::new();
    for n in (Domain { step, ..domain }).starting_at(1).take(SPLIT_POINTS) {
        let member = family.member_within(n, MOST_SOLVED).ok()?;
        let (runs, cost) = solved(&member, start, solver_work)?;
        if cost == start.cost(&member, |_, _, _| {}).ok()? {
            return None;
        }
        let mut stretches: Vec<_> =
            runs.iter().map(|run| (member.entry_of[run.batch], run.count)).collect();
        stretches.dedup_by(|next, stretch| {
            stretch.1 += if next.0 == stretch.0 { next.1 } else { 0 };
            next.0 == stretch.0
        });
        schedules.push((n, stretches));
    }
    let entries =
        |stretches: &[(usize, u64)]| stretches.iter().map(|(entry, _)| *entry).collect::<Vec<_>>();
    let served = entries(&schedules.first()?.1);
    if schedules.iter().any(|(_, stretches)| entries(stretches) != served) {
        return None;
    }
    let step = |(place, entry): (usize, &usize)| {
        if !served[place + 1..].contains(entry) {
            return Some(Step::of(*entry));
        }
        let counts: Vec<_> =
            schedules.iter().map(|(n, stretches)| (*n, stretches[place].1.into())).collect();
        let count = Formula::new(&interpolate(&counts)?.to_string(), false).ok()?;
        Some(Step { count: Some(count), ..Step::of(*entry) })
    };
    Some(Order { steps: served.iter().enumerate().map(step).collect::<Option<_>>()? })
}
