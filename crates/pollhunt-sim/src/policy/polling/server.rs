//! The polling server's loop.

use super::backlog::Backlog;
use super::forecast::fewest_runs;
use super::route::Route;
use super::{Order, Polling, Routing, Service};
use crate::engine::{Action, Server, Until, View};
use crate::error::Error;
use crate::model::{Batch, Setting};
use crate::number::Time;
use crate::policy::group::Group;

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Between visits. The scan begins at `scan_from`.
    Choosing,
    /// Passing through empty queues.
    Touring,
    /// Setting up for `entry`.
    Arriving,
    Visiting,
}

pub(in crate::policy) struct PollingServer<'a, T> {
    policy: &'a Polling,
    route: Route,
    backlogs: Vec<Backlog<T>>,
    /// Batches that arrived at the queue being visited after its gate closed.
    behind_gate: Vec<usize>,
    phase: Phase,
    /// The table entry being visited, or visited last, and its queue.
    entry: usize,
    queue: usize,
    scan_from: usize,
    keeps_cycling: bool,
    visit_start: T,
    served_in_visit: u64,
    serving: Option<usize>,
    random_state: u64,
}

impl<'a, T: Time> PollingServer<'a, T> {
    pub fn new(policy: &'a Polling) -> Self {
        Self {
            policy,
            route: Route::default(),
            backlogs: Vec::new(),
            behind_gate: Vec::new(),
            phase: Phase::Choosing,
            entry: 0,
            queue: 0,
            scan_from: 0,
            keeps_cycling: false,
            visit_start: T::zero(),
            served_in_visit: 0,
            serving: None,
            random_state: 0,
        }
    }

    #[inline(always)]
    fn head_for(&mut self, entry: usize) {
        (self.entry, self.queue, self.phase) = (entry, self.route.table[entry], Phase::Arriving);
    }

    #[inline(always)]
    fn begin_visit(&mut self, start: T) {
        (self.phase, self.visit_start, self.served_in_visit) = (Phase::Visiting, start, 0);
    }

    #[inline(always)]
    fn record_service(&mut self, id: usize, view: &View<T>) {
        let batch = &view.batches[id];
        let backlog = &mut self.backlogs[batch.queue];
        backlog.remove(self.policy.routing, batch, view.progress, view.batches);
        self.route.toggle(batch.queue, backlog.jobs == 0);
        self.served_in_visit += view.progress;
        if let Service::Limited(limit) = self.policy.service
            && self.served_in_visit > limit
        {
            let visits_passed = (self.served_in_visit - 1) / limit;
            self.served_in_visit -= visits_passed * limit;
            self.entry = self.route.revisit(self.entry, visits_passed);
        }
    }

    /// The next action of the visit, or `None` if it is over.
    #[inline(always)]
    fn continue_visit(&mut self, view: &View<T>) -> Option<Action<T>> {
        let queue = self.queue;
        let allowance = match self.policy.service {
            Service::Limited(limit) => limit - self.served_in_visit,
            _ => u64::MAX,
        };
        let next = self.backlogs[queue].next_to_serve(self.policy.order, view.batches);
        if let Some(batch) = next.filter(|_| allowance > 0) {
            self.serving = Some(batch);
            let waiting = view.batches[batch].count;
            if waiting > allowance {
                let count = self.jobs_before_leaving(&view.batches[batch], allowance);
                return Some(Action::Serve { batch, count, until: Until::Release });
            }
            let is_fixed =
                self.policy.order == Order::Fcfs || self.policy.service == Service::Gated;
            let until = if is_fixed { Until::Done } else { Until::Release };
            return Some(Action::Serve { batch, count: waiting, until });
        }
        if self.policy.linger {
            let deadline = self.visit_start.plus(&view.setting.p_max.times(self.served_in_visit));
            if deadline > *view.now {
                return Some(Action::Wait { until: Some(deadline) });
            }
        }
        if !self.behind_gate.is_empty() {
            self.open_gate(view.batches);
        }
        None
    }

    fn open_gate(&mut self, batches: &[Batch<T>]) {
        let backlog = &mut self.backlogs[self.queue];
        for id in self.behind_gate.drain(..) {
            backlog.make_servable(self.policy, id, &batches[id].processing);
        }
    }

    /// How many jobs of `batch` a limited server serves in a row if nothing arrives: the rest of
    /// this visit, and every later visit for which the routing picks this queue again.
    #[inline(never)]
    fn jobs_before_leaving(&self, batch: &Batch<T>, allowance: u64) -> u64 {
        let Service::Limited(limit) = self.policy.service else { return allowance };
        let Batch { queue, processing, count, .. } = batch;
        if self.keeps_cycling {
            return allowance;
        }
        let rivals = || self.route.occupied_queues().filter(|other| other != queue);
        let routing = self.policy.routing;
        if rivals().next().is_none() {
            return *count;
        }
        if matches!(routing, Routing::Cyclic | Routing::Random) {
            return allowance;
        }
        let Some(rival) = self.preferred(rivals()) else { return allowance };
        let (mine, theirs) = (self.backlogs[*queue].summary(), self.backlogs[rival].summary());
        let returns_after = |visits: u64| {
            let mine = mine.without(processing, allowance + visits * limit);
            if *queue < rival {
                !theirs.beats(&mine, routing)
            } else {
                mine.beats(&theirs, routing)
            }
        };
        if !returns_after(0) {
            return allowance;
        }
        // Every rule's key moves one way as the batch drains, so bisection finds the last return.
        let (mut returns, mut leaves) = (0, (count - allowance).div_ceil(limit));
        while leaves - returns > 1 {
            let middle = returns + (leaves - returns) / 2;
            if returns_after(middle) { returns = middle } else { leaves = middle }
        }
        (allowance + leaves * limit).min(*count)
    }

    /// The first of `queues` that no other beats.
    #[inline]
    fn preferred(&self, mut queues: impl Iterator<Item = usize>) -> Option<usize> {
        let mut best = queues.next()?;
        let mut to_beat = self.backlogs[best].summary();
        for queue in queues {
            let summary = self.backlogs[queue].summary();
            if summary.beats(&to_beat, self.policy.routing) {
                (best, to_beat) = (queue, summary);
            }
        }
        Some(best)
    }

    /// The entry to visit next, if any job is waiting.
    #[inline(always)]
    fn choose(&mut self) -> Option<usize> {
        match self.policy.routing {
            Routing::Cyclic => self.route.next_occupied(self.scan_from),
            _ => self.choose_by_rule(),
        }
    }

    fn choose_by_rule(&mut self) -> Option<usize> {
        match self.policy.routing {
            Routing::Random => {
                let choices = self.route.occupied_queues().count() as u64;
                let drawn =
                    if choices > 1 { draw_below(&mut self.random_state, choices) } else { 0 };
                self.route.occupied_queues().nth(drawn as usize).map(|queue| queue - 1)
            }
            _ => self.preferred(self.route.occupied_queues()).map(|queue| queue - 1),
        }
    }

    /// The setups of a server that skips no entry, up to the next queue with jobs.
    fn tour(&self) -> Option<Action<T>> {
        let from = self.route.stop_at(self.scan_from);
        let stops = self.route.stop_entries.len();
        let setups = self
            .route
            .next_occupied(self.scan_from)
            .map(|target| ((self.route.stop_at(target) + stops - from) % stops + 1) as u64);
        (setups != Some(1)).then_some(Action::Tour { from, setups })
    }
}

/// A uniform draw from `0..bound` by SplitMix64 with rejection. It is spelt out here because a
/// certificate depends on every bit, on every platform and in every release.
pub fn draw_below(state: &mut u64, bound: u64) -> u64 {
    loop {
        *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mut bits = *state;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        bits ^= bits >> 31;
        if bits >= bound.wrapping_neg() % bound {
            return bits % bound;
        }
    }
}

impl<T: Time> Server<T> for PollingServer<'_, T> {
    #[inline]
    fn start(&mut self, setting: &Setting<T>) -> Result<(), Error> {
        let queues = setting.queues;
        if self.route.queues() != queues {
            self.policy.check_queues(queues)?;
            let table = self.policy.table.clone().unwrap_or_else(|| (1..=queues).collect());
            self.route = Route::new(table, queues);
            self.backlogs.resize_with(queues + 1, Backlog::default);
        }
        self.route.clear();
        self.backlogs.iter_mut().for_each(Backlog::clear);
        self.behind_gate.clear();
        (self.phase, self.entry, self.scan_from, self.serving) = (Phase::Choosing, 0, 0, None);
        self.keeps_cycling = !self.policy.skip_empty && queues > 1 && setting.setup > T::zero();
        self.random_state = self.policy.seed;
        Ok(())
    }

    #[inline(always)]
    fn arrive(&mut self, _: &Setting<T>, id: usize, batch: &Batch<T>) -> Result<(), Error> {
        let is_gated_out = self.policy.service == Service::Gated
            && self.phase == Phase::Visiting
            && batch.queue == self.queue
            && batch.release > self.visit_start;
        let backlog = &mut self.backlogs[batch.queue];
        self.route.toggle(batch.queue, backlog.jobs == 0);
        backlog.add(self.policy.routing, id, batch);
        if is_gated_out {
            self.behind_gate.push(id);
        } else {
            backlog.make_servable(self.policy, id, &batch.processing);
        }
        Ok(())
    }

    #[inline(always)]
    fn decide(&mut self, view: &View<T>) -> Result<Action<T>, Error> {
        if let Some(id) = self.serving.take() {
            self.record_service(id, view);
        }
        if self.phase == Phase::Touring {
            self.head_for(self.route.stop_entries[view.progress as usize]);
        }
        loop {
            if self.phase == Phase::Arriving {
                self.begin_visit(view.now.clone());
            }
            if self.phase == Phase::Visiting {
                if let Some(action) = self.continue_visit(view) {
                    return Ok(action);
                }
                self.phase = Phase::Choosing;
                self.scan_from = self.route.after(self.entry);
            }
            if self.keeps_cycling {
                let moves = view.at.is_some_and(|queue| queue != self.route.table[self.scan_from]);
                if let Some(tour) = moves.then(|| self.tour()).flatten() {
                    self.phase = Phase::Touring;
                    return Ok(tour);
                }
                self.head_for(self.scan_from);
            } else if let Some(entry) = self.choose() {
                self.head_for(entry);
            } else {
                self.scan_from = self.entry;
                return Ok(Action::Wait { until: None });
            }
            if view.at != Some(self.queue) {
                if self.keeps_cycling || self.policy.order != Order::Fcfs {
                    return Ok(Action::Setup { queue: self.queue });
                }
                // No arrival can go before the oldest job, so its service takes the setup along.
                self.begin_visit(view.now.plus(view.setting.setup_of(self.queue)));
            }
        }
    }

    fn fewest_runs_left(&self, setting: &Setting<T>) -> u64 {
        fewest_runs(self.policy, &self.route, &self.backlogs, &setting.p_max)
    }

    fn route(&self) -> &[usize] {
        &self.route.stop_queues
    }

    #[inline]
    fn lookups(&mut self, _: &View<T>) -> u64 {
        0
    }
}
