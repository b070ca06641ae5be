//! The feed of a candidate with no blocks, which needs no writing out.

use pollhunt_sim::internal::World;
use pollhunt_sim::{Batch, Error};

use super::{LookupMeter, earliest_release};
use crate::anchor::{Anchor, Follow, Instant, Trace};
use crate::candidate::Entry;

pub(crate) struct FlatFeed<'a> {
    setups: (i64, &'a [i64]),
    jobs: &'a mut [Entry],
    anchors: &'a [Anchor],
    follow: Follow,
    /// Releases before this index are final.
    fixed: usize,
    taken: usize,
    trace: &'a mut Trace,
    pub meter: LookupMeter,
}

impl<'a> FlatFeed<'a> {
    #[inline]
    pub fn new(
        (setups, jobs): ((i64, &'a [i64]), &'a mut [Entry]),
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
            let (entry, instant) = ((self.setups, &*self.jobs, self.fixed), anchor.instant);
            let release = anchor.release(entry, self.follow, (self.trace, instant), previous);
            let Some(release) = release else { return };
            self.jobs[self.fixed].release = release.max(previous).max(now);
            self.fixed += 1;
        }
    }
}

impl World<i64> for FlatFeed<'_> {
    #[inline]
    fn next_release(&self) -> Option<&i64> {
        (self.taken < self.fixed).then(|| &self.jobs[self.taken].release)
    }

    #[inline]
    fn take(&mut self) -> Batch<i64> {
        self.taken += 1;
        self.jobs[self.taken - 1].batch()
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
