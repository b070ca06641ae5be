//! Bounds for `exhaustive`, `gated` and `limited`.

use pollhunt_sim::Benchmark::{Opt, Srpt};
use pollhunt_sim::Bound::{Finite, Infinite};
use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Order, Polling, Routing, Service};

use super::formulas::{kappa, square_root};
use super::{Bounds, OURS};

pub(super) fn add(bounds: &mut Bounds, policy: &Polling) {
    let queues = bounds.class.queues;
    let cycle = match &policy.table {
        None => Cycle { longest_gap: queues, setups_to_last: queues, is_plain: true },
        Some(table) => match Cycle::of(table, queues) {
            Some(cycle) => cycle,
            None => return,
        },
    };
    add_if_work_conserving(bounds, policy);
    // With one queue there is no route to choose, and a limit ends no visit for good.
    let is_cyclic = policy.routing == Routing::Cyclic || queues == 1;
    let limit = match policy.service {
        Service::Limited(limit) if queues > 1 => Some(limit),
        Service::Limited(_) | Service::Exhaustive | Service::Gated => None,
    };
    match limit {
        None if is_cyclic => add_whole_visits(bounds, &cycle, policy.linger),
        Some(limit) if is_cyclic && cycle.is_plain => {
            let value = bounds.linear_in_theta(Rational::ONE, Rational::new(1, limit.into()));
            let source = if value == Infinite { "Proposition 6" } else { OURS };
            bounds.at_least(Opt, value, source);
        }
        _ => {}
    }
    if bounds.theta().is_none() {
        match policy.routing {
            Routing::Cyclic => {
                bounds.at_least(Opt, Finite(cycle.setups_to_last.into()), "Theorem 3");
            }
            // Theorem 1 needs γ = ∞ for this rule, and there the ratio is unbounded.
            Routing::LongestQueue => {}
            Routing::OldestJob => bounds.at_least(Opt, Finite(queues.into()), OURS),
            Routing::ShortestJob
            | Routing::SmallestMax
            | Routing::SmallestMean
            | Routing::LeastWork
            | Routing::MostWork
            | Routing::Random => bounds.at_least(Opt, Finite(queues.into()), "Theorem 1"),
        }
    }
    if let Routing::ShortestJob
    | Routing::SmallestMax
    | Routing::SmallestMean
    | Routing::LeastWork = policy.routing
    {
        bounds.add_starving();
    }
    if policy.order != Order::Spt || (queues > 1 && is_cyclic && limit.is_none()) {
        bounds.add_long_jobs_first();
    }
    if let Some(gamma) = bounds.gamma().filter(|_| policy.linger) {
        // Part E: each visit but the last lasts γ times as long as its work.
        bounds.at_least(
            Opt,
            Finite(gamma - (gamma - Rational::ONE) / Rational::from(queues)),
            OURS,
        );
    }
    bounds.add_eager();
}

/// Theorem 2, unless the policy may wait or visit an empty queue while a job waits.
fn add_if_work_conserving(bounds: &mut Bounds, policy: &Polling) {
    let skips = policy.skip_empty || bounds.class.queues == 1 || bounds.has_no_setups();
    let lingers = policy.linger && bounds.gamma() != Some(&Rational::ONE);
    if skips && !lingers {
        bounds.add_work_conserving();
    }
}

/// A fixed cycle of visits, each serving all that waited at its start: Π1 to Π4 if it is plain.
fn add_whole_visits(bounds: &mut Bounds, cycle: &Cycle, lingers: bool) {
    let queues = bounds.class.queues;
    if cycle.is_plain {
        match bounds.gamma() {
            Some(gamma) => bounds.at_most(Opt, kappa(queues, gamma), "Theorem 5"),
            None if queues > 1 => bounds.at_least(Opt, Infinite, "Theorem 7"),
            None => {}
        }
        if bounds.theta().is_none() {
            bounds.at_least(Opt, Finite((queues + 1).into()), "Theorem 5");
        }
    }
    // Part E.
    let Some(gamma) = bounds.gamma() else { return };
    let gap = Rational::from(cycle.longest_gap);
    let service = if lingers { gamma.clone() } else { square_root(gamma).above };
    if let Some(theta) = bounds.theta() {
        bounds.at_most(Srpt, &service + (&gap * theta).max(Rational::ONE), OURS);
    }
    bounds.at_most(Opt, Rational::ONE + gap.max(service), OURS);
}

/// What the bounds need to know of a routing table.
struct Cycle {
    /// The most entries from one visit of a queue to its next.
    longest_gap: usize,
    /// The setups from the start until every queue has been reached.
    setups_to_last: usize,
    /// Whether each queue is named once.
    is_plain: bool,
}

impl Cycle {
    /// `None` unless the table names exactly the queues 1 to `queues`.
    fn of(table: &[usize], queues: usize) -> Option<Self> {
        let mut last_entry = vec![None; queues];
        let (mut longest_gap, mut setups, mut setups_to_last, mut at) = (0, 0, 0, 0);
        for (entry, &queue) in table.iter().chain(table).enumerate() {
            setups += usize::from(queue != at);
            at = queue;
            match last_entry.get_mut(queue.checked_sub(1)?)?.replace(entry) {
                Some(previous) => longest_gap = longest_gap.max(entry - previous),
                None => setups_to_last = setups,
            }
        }
        let cycle = Self { longest_gap, setups_to_last, is_plain: table.len() == queues };
        last_entry.iter().all(Option::is_some).then_some(cycle)
    }
}
