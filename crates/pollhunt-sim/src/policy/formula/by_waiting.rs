//! Picks the first job under a priority that reads `waiting`, and finds how long it stays first.

use crate::engine::View;
use crate::error::Error;
use crate::formula::{Curve, Machine, Program, Tracer, Variable};
use crate::heap::{MinHeap, precedes};
use crate::limits;
use crate::model::Batch;
use crate::number::{Real, Time};

/// The ranges tried in one decision. A release may cut the run short, which wastes them.
const MOST_TRIES: usize = 256;

/// An evaluation of the priority takes about as long as looking at this many batches.
const LOOKUPS_PER_EVALUATION: u64 = 3;
/// Unranked batches make the work quadratic, and a rerun in fractions slow. So an evaluation of one
/// counts as this many lookups more, and its curve as this many.
const LOOKUPS_PER_UNRANKED: u64 = 4;
const LOOKUPS_PER_UNRANKED_CURVE: u64 = 40;

/// The eligible batches of one queue.
struct Lane<R> {
    /// Jobs released and not served, held ones included.
    waiting: u64,
    /// Those whose order does not change with `waiting`, in that order for each value of `switch`.
    ranked: [MinHeap<R>; 2],
    /// The others, which every decision must look at.
    unranked: Vec<usize>,
    has_changed: bool,
    /// Tells the lane's current entry in `fronts` from its older ones.
    version: u64,
}

impl<R: Real> Lane<R> {
    fn new() -> Self {
        let ranked = Default::default();
        Self { waiting: 0, ranked, unranked: Vec::new(), has_changed: false, version: 0 }
    }

    /// The batches that may be first.
    #[inline]
    fn contenders(&self, switch: bool) -> impl Iterator<Item = usize> {
        let first = self.ranked[usize::from(switch)].peek().map(|first| first.id);
        first.into_iter().chain(self.unranked.iter().copied())
    }
}

pub(super) struct ByWaiting<T: Time> {
    lanes: Vec<Lane<T::Real>>,
    changed: Vec<usize>,
    /// The first batch of each queue that the server is not at, with the lane's version.
    fronts: MinHeap<T::Real, u64>,
    /// The queue of the last pick.
    serving: Option<usize>,
    evaluations: u64,
    /// The work done since [`Self::lookups`] was last called.
    lookups: u64,
    crosses_once: bool,
    keeps_order: bool,
    tracer: Tracer<T::Real>,
    /// The chosen batch's priority, a rival's, and their difference.
    curves: [Curve<T::Real>; 3],
}

impl<T: Time> ByWaiting<T> {
    pub fn new(priority: &Program) -> Self {
        Self {
            lanes: Vec::new(),
            changed: Vec::new(),
            fronts: MinHeap::default(),
            serving: None,
            evaluations: 0,
            lookups: 0,
            crosses_once: priority.crosses_once(),
            keeps_order: priority.keeps_order_in_a_queue(),
            tracer: Tracer::new(priority.registers.len()),
            curves: Default::default(),
        }
    }

    pub fn start(&mut self, queues: usize) {
        self.lanes.resize_with(queues + 1, Lane::new);
        for lane in &mut self.lanes {
            (lane.waiting, lane.has_changed) = (0, false);
            lane.ranked.iter_mut().for_each(MinHeap::clear);
            lane.unranked.clear();
        }
        self.changed.clear();
        self.fronts.clear();
        (self.serving, self.evaluations, self.lookups) = (None, 0, 0);
    }

    pub fn waiting(&self, queue: usize) -> u64 {
        self.lanes[queue].waiting
    }

    /// The work done since the last call.
    #[inline]
    pub fn lookups(&mut self) -> u64 {
        std::mem::take(&mut self.lookups)
    }

    #[inline]
    fn change(&mut self, queue: usize) -> &mut Lane<T::Real> {
        let lane = &mut self.lanes[queue];
        if !std::mem::replace(&mut lane.has_changed, true) {
            lane.version += 1;
            self.changed.push(queue);
        }
        lane
    }

    #[inline]
    pub fn arrive(&mut self, queue: usize, count: u64) {
        self.change(queue).waiting += count;
    }

    #[inline]
    pub fn admit(&mut self, id: usize, batch: &Batch<T>, priority: &mut Machine<T>) {
        // Any value of `waiting` ranks it. A division by zero here may never happen in earnest,
        // so it only leaves the batch unranked.
        priority.set(Variable::Waiting, 1);
        let mut key = |switch| {
            priority.set(Variable::Switch, switch);
            priority.evaluate(batch).ok()
        };
        let keys = self.keeps_order.then(|| key(0).zip(key(1))).flatten();
        let lane = self.change(batch.queue);
        match keys {
            Some((here, away)) => {
                lane.ranked[0].push(here, id, ());
                lane.ranked[1].push(away, id, ());
            }
            None => lane.unranked.push(id),
        }
    }

    /// The first batch of `queue`, with its priority.
    #[inline]
    fn front(
        &mut self,
        queue: usize,
        priority: &mut Machine<T>,
        view: &View<T>,
    ) -> Result<Option<(T::Real, usize)>, Error> {
        let (lane, switch) = (&self.lanes[queue], view.at != Some(queue));
        priority.set(Variable::Switch, switch.into());
        priority.set(Variable::Waiting, lane.waiting);
        let mut front: Option<(T::Real, usize)> = None;
        self.lookups += lane.unranked.len() as u64 * LOOKUPS_PER_UNRANKED;
        for id in lane.contenders(switch) {
            self.evaluations += 1;
            self.lookups += LOOKUPS_PER_EVALUATION;
            let key = priority.evaluate(&view.batches[id])?;
            if front.as_ref().is_none_or(|front| precedes((&key, id), (&front.0, front.1))) {
                front = Some((key, id));
            }
        }
        Ok(front)
    }

    /// The first batch, and how many of its jobs go first if no other job comes into play.
    #[inline]
    pub fn pick(
        &mut self,
        priority: &mut Machine<T>,
        view: &View<T>,
    ) -> Result<Option<(usize, u64)>, Error> {
        if self.evaluations > limits::FORMULA_EVALUATIONS {
            return Err(too_many_evaluations(priority.program));
        }
        if let Some(queue) = self.serving.take() {
            // The server has idled instead of going there, so the queue needs its front again.
            if view.at != Some(queue) {
                self.change(queue);
            }
            let lane = &mut self.lanes[queue];
            lane.waiting -= view.progress;
            lane.unranked.retain(|id| view.batches[*id].count > 0);
            for ranked in &mut lane.ranked {
                ranked.first_live(|id| view.batches[id].count == 0);
            }
        }
        // Queue 0 stands for no queue, and is always empty.
        let at = view.at.unwrap_or(0);
        while let Some(queue) = self.changed.pop() {
            self.lanes[queue].has_changed = false;
            if queue != at
                && let Some((key, id)) = self.front(queue, priority, view)?
            {
                self.fronts.push(key, id, self.lanes[queue].version);
            }
        }
        let version = |id: usize| self.lanes[view.batches[id].queue].version;
        while self.fronts.peek().is_some_and(|first| first.payload != version(first.id)) {
            self.fronts.pop();
        }
        let here = self.front(at, priority, view)?;
        let away = self.fronts.peek();
        let stays = |(key, id): &(T::Real, usize)| {
            away.is_none_or(|away| precedes((key, *id), (&away.key, away.id)))
        };
        if let Some((_, id)) = here.filter(stays) {
            self.serving = Some(at);
            return Ok(Some((id, self.stretch(id, priority, view))));
        }
        let Some(away) = self.fronts.pop() else { return Ok(None) };
        self.change(at);
        self.serving = Some(view.batches[away.id].queue);
        Ok(Some((away.id, 1)))
    }

    /// How many jobs of batch `id`, which is first now, surely go first in turn.
    fn stretch(&mut self, id: usize, priority: &mut Machine<T>, view: &View<T>) -> u64 {
        let count = view.batches[id].count;
        if count == 1 || self.stays_first(id, 1, count - 1, priority, view) {
            return count;
        }
        let (mut sure, mut stride) = (1, 1);
        for _ in 0..MOST_TRIES {
            stride = stride.min(count - sure);
            if stride == 0 {
                break;
            }
            if self.stays_first(id, sure, sure + stride - 1, priority, view) {
                sure += stride;
                stride *= 2;
            } else {
                stride /= 2;
            }
        }
        sure
    }

    /// Whether batch `id` surely is first after each number of its jobs in `from..=to` has gone.
    fn stays_first(
        &mut self,
        id: usize,
        from: u64,
        to: u64,
        priority: &mut Machine<T>,
        view: &View<T>,
    ) -> bool {
        let lane = &self.lanes[view.batches[id].queue];
        let contenders = lane.contenders(false).count() as u64;
        let more =
            if self.crosses_once { LOOKUPS_PER_UNRANKED } else { LOOKUPS_PER_UNRANKED_CURVE };
        self.evaluations += contenders;
        self.lookups += contenders * LOOKUPS_PER_EVALUATION + lane.unranked.len() as u64 * more;
        if self.crosses_once {
            // It is first now, so the far end decides.
            priority.set(Variable::Waiting, lane.waiting - to);
            let mut key = |batch: usize| priority.evaluate(&view.batches[batch]);
            let Ok(ours) = key(id) else { return false };
            let beats = |theirs: &T::Real, rival: usize| precedes((&ours, id), (theirs, rival));
            let mut rivals = lane.contenders(false).filter(|rival| *rival != id);
            return self.fronts.peek().is_none_or(|away| beats(&away.key, away.id))
                && rivals.all(|rival| key(rival).is_ok_and(|theirs| beats(&theirs, rival)));
        }
        self.tracer.vary(Variable::Waiting, Real::count(lane.waiting - to), Real::count(to - from));
        let [ours, theirs, difference] = &mut self.curves;
        let mut trace = |batch: usize, curve: &mut Curve<T::Real>| {
            priority.set_job(&view.batches[batch]).is_ok() && self.tracer.trace(priority, curve)
        };
        if !trace(id, ours) {
            return false;
        }
        let mut beats = |rival: usize, theirs: &Curve<T::Real>| {
            difference.set_sum(ours, theirs, true);
            difference.is_always(if id < rival { PartialOrd::le } else { PartialOrd::lt })
        };
        let beats_other_queues = self.fronts.peek().is_none_or(|away| {
            theirs.set_constant(away.key.clone());
            beats(away.id, theirs)
        });
        let mut rivals = lane.contenders(false).filter(|rival| *rival != id);
        beats_other_queues && rivals.all(|rival| trace(rival, theirs) && beats(rival, theirs))
    }
}

#[cold]
fn too_many_evaluations(priority: &Program) -> Error {
    Error::Limit(format!(
        "{}: past the limit of {} evaluations of a priority that reads `waiting`",
        priority.label,
        limits::FORMULA_EVALUATIONS
    ))
}
