//! Feeds a candidate to the engine, fixing anchored releases on the way, and records the trace.
//!
//! No release is ever fixed before the time of the simulation, so the instance that results gives
//! this same schedule.

use pollhunt_sim::internal::World;
use pollhunt_sim::{Batch, Error};

use crate::anchor::{Anchor, Follow, Instant, Trace};

pub(crate) struct Feed<'a> {
    setups: (i64, &'a [i64]),
    jobs: &'a mut [Batch<i64>],
    anchors: &'a [Anchor],
    follow: Follow,
    /// Releases before this index are final.
    fixed: usize,
    taken: usize,
    trace: &'a mut Trace,
    pub meter: LookupMeter,
}

impl<'a> Feed<'a> {
    #[inline]
    pub fn new(
        (setups, jobs): ((i64, &'a [i64]), &'a mut [Batch<i64>]),
        (anchors, follow): (&'a [Anchor], Follow),
        trace: &'a mut Trace,
        meter: LookupMeter,
    ) -> Self {
        trace.instants.clear();
        trace.marks.clear();
        let fixed = if follow == Follow::Nothing { jobs.len() } else { 0 };
        Self { setups, jobs, anchors, follow, fixed, taken: 0, trace, meter }
    }

    /// Fixes every release whose anchor has been reached.
    #[inline(always)]
    fn fix_reached(&mut self, now: i64) {
        while self.fixed < self.jobs.len() {
            let anchor = &self.anchors[self.fixed];
            let previous = self.fixed.checked_sub(1).map_or(0, |index| self.jobs[index].release);
            let batch = (self.setups, &*self.jobs, self.fixed);
            let release = anchor.release(batch, self.follow, self.trace, previous);
            let Some(release) = release else { return };
            self.jobs[self.fixed].release = release.max(previous).max(now);
            self.fixed += 1;
        }
    }
}

impl World<i64> for Feed<'_> {
    #[inline]
    fn next_release(&self) -> Option<&i64> {
        (self.taken < self.fixed).then(|| &self.jobs[self.taken].release)
    }

    #[inline]
    fn take(&mut self) -> Batch<i64> {
        self.taken += 1;
        self.jobs[self.taken - 1]
    }

    #[inline]
    fn is_spent(&self) -> bool {
        self.taken == self.jobs.len()
    }

    #[inline(always)]
    fn on_instant(&mut self, now: &i64, woken: bool) {
        self.trace.instants.push(Instant::at(*now, woken));
        if self.fixed < self.jobs.len() {
            self.fix_reached(earliest_release(&self.trace.instants, *now));
        }
    }

    #[inline(always)]
    fn on_decision(&mut self, lookups: u64) -> Result<(), Error> {
        self.meter.count(lookups)
    }

    fn on_mark(&mut self, now: &i64, time: &i64) {
        self.trace.mark(*time);
        self.fix_reached(now + 1);
    }

    fn on_stall(&mut self, now: &i64) {
        if let Some(job) = self.jobs.get_mut(self.fixed) {
            job.release = now + 1;
            self.fixed += 1;
            self.fix_reached(now + 1);
        }
    }

    #[inline]
    fn on_run(&mut self, id: usize, start: &i64, _: &i64, count: u64) -> Result<(), Error> {
        if let Some(instant) = self.trace.instants.last_mut() {
            (instant.batch, instant.start, instant.count) = (id, *start, count);
        }
        Ok(())
    }
}

/// The earliest release that may be fixed at the last of `instants`, which is at `now`. If a run of
/// several jobs of size 0 has just ended, a release at `now` would have cut it short.
#[inline(always)]
fn earliest_release(instants: &[Instant], now: i64) -> i64 {
    now + i64::from(matches!(instants, [.., before, _] if before.start == now && before.count > 1))
}

/// Ends the simulation of a policy that looks at too many batches.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LookupMeter {
    pub lookups: u64,
    most: u64,
}

impl LookupMeter {
    #[inline]
    pub fn new(most: u64) -> Self {
        Self { lookups: 0, most }
    }

    #[inline(always)]
    pub fn count(&mut self, lookups: u64) -> Result<(), Error> {
        self.lookups += lookups;
        // Nobody reads the message, and an empty one costs no allocation.
        if lookups > 0 && self.lookups > self.most {
            Err(Error::Limit(String::new()))
        } else {
            Ok(())
        }
    }
}
