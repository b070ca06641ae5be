//! Guesses good offline orders from a few members. The prover then tells their costs for all n.

use pollhunt_sim::{Benchmark, Effort, Rational, Run, solve};

use crate::algebra::Quotient;
use crate::family::{Domain, Family, Group};
use crate::formula::Formula;
use crate::member::Member;
use crate::order::{Order, Round, Sorting, Step};

/// The solver is asked only of members with at most this many batches.
const MOST_SOLVED: usize = 120;
/// Orders are compared on the largest member with at most this many.
const MOST_COMPARED: usize = 1_000;
const DESCENT_WORK: usize = 500_000;
/// Most counts at which a schedule splits a batch are whole on the multiples of this.
const SPLIT_STEP: u64 = 2_520;
/// The repetitions of a block that a round may serve together.
const GATHERED: [u64; 7] = [1, 2, 3, 4, 6, 8, 12];
/// The orders that are worth a proof.
const MOST_KEPT: usize = 3;

/// The solver's best schedule for `member` and its cost, starting from `order`.
fn solved(member: &Member, order: &Order, work: u64) -> Option<(Vec<Run>, Rational)> {
    let effort = Effort::default().work(work).starting_from(&order.runs(member).ok()?.0);
    let solution = solve(&member.instance, Benchmark::Opt, &effort).ok()?;
    Some((solution.runs, solution.cost))
}

/// The orders that are cheapest on a large member of `domain`, the best first.
pub(crate) fn good_orders(family: &Family, domain: Domain, solver_work: u64) -> Vec<Order> {
    let largest_with = |batches: usize| {
        let ladder = (0..=20).rev().map(|power| domain.next(1 << power));
        ladder.filter_map(|n| family.member_within(n, batches).ok()).next()
    };
    let Some(large) = largest_with(MOST_COMPARED) else { return Vec::new() };
    let mut orders = vec![family.order.descended(&large, DESCENT_WORK)];
    if let Some(small) = largest_with(MOST_SOLVED)
        && let Some((runs, _)) = solved(&small, &orders[0], solver_work)
    {
        let like = Order::like(&runs, &small.entry_of);
        orders.extend([like.descended(&large, DESCENT_WORK), like]);
        orders.extend(split_order(family, domain, &orders[0], solver_work));
    }
    if !family.class.objective.is_default() {
        let in_turns = orders
            .iter()
            .filter_map(|order| order.in_turns(&family.construction, Some(&family.class), 1));
        orders.extend(in_turns.collect::<Vec<_>>());
    }
    let gathered = GATHERED.iter().filter_map(|size| in_rounds(family, &orders[0], *size));
    orders.extend(gathered.collect::<Vec<_>>());
    let costed = |order: Order| Some((order.cost(&large, |_, _, _| {}).ok()?, order));
    let mut costed: Vec<_> = orders.into_iter().filter_map(costed).collect();
    costed.sort_by(|a, b| a.0.cmp(&b.0));
    costed.dedup_by(|a, b| a.0 == b.0);
    costed.into_iter().take(MOST_KEPT).map(|(_, order)| order).collect()
}

/// `order` with the first block that has several queues served `size` repetitions at a time, entry
/// by entry.
fn in_rounds(family: &Family, order: &Order, size: u64) -> Option<Order> {
    let entries: Vec<_> = family.construction.entries().collect();
    let is_mixed =
        |group: &Group| group.entries.iter().any(|own| own.queue != group.entries[0].queue);
    let first = entries.iter().position(|(group, _)| is_mixed(group))?;
    let (block, own) = (entries[first].0, first..first + entries[first].0.entries.len());
    let step = |entry: usize| {
        let count = Some(entries[entry].1.jobs_in(size, Some(&family.class))?);
        Some(Step { entries: vec![entry], by: Sorting::Release, count })
    };
    let steps = own.clone().map(step).collect::<Option<_>>()?;
    let mut round = Some(Round { repeat: block.repeat.clone(), steps });
    let rounds = order.steps().flat_map(|step| {
        let (replaced, entries): (Vec<usize>, _) =
            step.entries.iter().partition(|at| own.contains(at));
        let rest = Some(Step { entries, ..step.clone() }).filter(|rest| !rest.entries.is_empty());
        round.take_if(|_| !replaced.is_empty()).into_iter().chain(rest.map(Round::once))
    });
    Some(Order { rounds: rounds.collect() })
}

/// The order of the solver's schedules, if those of two members come back to some entry in the
/// same way. Each count is taken to be linear in n.
fn split_order(family: &Family, domain: Domain, start: &Order, solver_work: u64) -> Option<Order> {
    let step = domain.step.checked_mul(SPLIT_STEP)?;
    let stretches = |n: u64| {
        let member = family.member_within(n, MOST_SOLVED).ok()?;
        let (runs, cost) = solved(&member, start, solver_work)?;
        let mut stretches: Vec<_> =
            runs.iter().map(|run| (member.entry_of[run.batch], run.count)).collect();
        stretches.dedup_by(|next, stretch| {
            stretch.1 += if next.0 == stretch.0 { next.1 } else { 0 };
            next.0 == stretch.0
        });
        (cost != start.cost(&member, |_, _, _| {}).ok()?).then_some(stretches)
    };
    let n = Domain { step, ..domain }.next(1);
    let (first, second) = (stretches(n)?, stretches(n.checked_add(step)?)?);
    let steps_from_first =
        (Quotient::symbol(0) - Quotient::number(n)).over(&Quotient::number(step));
    let step = |(place, (entry, count)): (usize, &(usize, u64))| {
        let later = second.get(place).filter(|later| later.0 == *entry)?.1;
        if first[place + 1..].iter().all(|(other, _)| other != entry) {
            return Some(Step::of(*entry));
        }
        let [count, later] = [*count, later].map(Quotient::number);
        let count = (later - &count) * &steps_from_first + count;
        Some(Step { count: Formula::new(&count.to_string(), false).ok(), ..Step::of(*entry) })
    };
    first.iter().enumerate().map(step).collect()
}
