//! Releases that stay attached to the policy's decisions.
//!
//! Worst cases release jobs at a decision, or one tick after it. Changing a size, a count or the
//! setup moves the decisions, so such releases are stated relative to them and fixed during the
//! simulation itself, as an adaptive adversary would fix them. The same goes for releases at a
//! *mark*: a time that a decision fixed, such as a gate, a deadline or the end of a hold.

use pollhunt_sim::{Batch, Time};

use crate::candidate::{Candidate, Entry, setup_of};
use crate::space::LONGEST;

/// A release this many ticks after an event still counts as tied to it.
const NEAR: i64 = 2;
/// A release is compared with this many of the marks before it.
const RECENT_MARKS: usize = 8;

/// A time at which the policy decided.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Instant {
    pub time: i64,
    /// Only a release caused it.
    pub woken: bool,
    /// The last run decided here, if `count` is positive: its entry, and when it starts.
    pub batch: usize,
    pub start: i64,
    pub count: u64,
}

impl Instant {
    #[inline(always)]
    pub fn at(time: i64, woken: bool) -> Self {
        Self { time, woken, batch: 0, start: 0, count: 0 }
    }
}

/// A time that the policy fixed at an instant.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Mark {
    pub instant: usize,
    pub time: i64,
}

/// The record of one simulation.
#[derive(Debug, Clone, Default)]
pub(crate) struct Trace {
    pub instants: Vec<Instant>,
    pub marks: Vec<Mark>,
    /// The instance written out, if the candidate has blocks.
    pub batches: Vec<Batch<i64>>,
    /// The decisions and marks of the rival, if there is one. Their `batch` is no entry's.
    pub rival: Vec<Instant>,
}

impl Trace {
    /// Records a mark of the last instant.
    pub fn mark(&mut self, time: i64) {
        self.marks.push(Mark { instant: self.instants.len() - 1, time: time.clamp(0, LONGEST) });
    }

    fn marks_of(&self, instant: usize) -> impl Iterator<Item = &Mark> {
        let first = self.marks.partition_point(|mark| mark.instant < instant);
        self.marks[first..].iter().take_while(move |mark| mark.instant == instant)
    }

    /// The time of an instant or of one of its marks, once that is known. The next instant stands
    /// in for a mark that was not made.
    #[inline(always)]
    fn time_of(&self, instant: usize, mark: Option<u8>) -> Option<i64> {
        let Some(mark) = mark else { return Some(self.instants.get(instant)?.time) };
        let made = self.marks_of(instant).nth(mark.into()).map(|mark| mark.time);
        made.or_else(|| Some(self.instants.get(instant.checked_add(1)?)?.time))
    }
}

/// A release as `instant + setups·τ + jobs·size + ticks`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Anchor {
    pub instant: usize,
    /// Which of the instant's marks takes its place.
    pub mark: Option<u8>,
    pub setups: i64,
    /// Whose size `jobs` counts in, and whose queue's setup `setups`.
    pub batch: usize,
    pub jobs: i64,
    /// Whether `jobs` is counted back from the batch's count.
    pub from_end: bool,
    pub ticks: i64,
    pub tie: Tie,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Tie {
    /// `ticks` is an arbitrary gap.
    #[default]
    Loose,
    /// At an event or just after it.
    Event,
    /// `ticks` after the release before it.
    Previous,
}

/// What a change does to the releases.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Follow {
    /// They keep their times.
    Nothing,
    /// Tied releases follow their events.
    Ties,
    /// Loose ones also keep their gap to the decision before them.
    All,
    /// As `All`, but a decision is known by the service before it and not by its number. This
    /// survives a change in the number of decisions, such as more repeats make.
    Service,
}

impl Anchor {
    /// The release of entry `index`, unless the simulation has yet to reach the anchor. `instant`
    /// stands in for the anchor's own, and `previous` is the release before it.
    #[inline(always)]
    pub fn release(
        &self,
        (setups, entries, index): ((i64, &[i64]), &[Entry], usize),
        follow: Follow,
        (trace, instant): (&Trace, usize),
        previous: i64,
    ) -> Option<i64> {
        let release = match self.tie {
            Tie::Previous => previous + self.ticks,
            Tie::Loose if follow == Follow::Ties => entries[index].release,
            _ => {
                let Entry { queue, processing, count, .. } = entries[self.batch];
                let jobs = self.jobs + if self.from_end { count as i64 } else { 0 };
                (trace.time_of(instant, self.mark)?)
                    .plus(&setup_of(setups, queue).times(self.setups as u64))
                    .plus(&processing.times(jobs.max(0) as u64))
                    .plus(&self.ticks)
            }
        };
        Some(release.min(LONGEST + 1))
    }
}

/// An anchor's instant, restated as the `after`-th one since some jobs of an entry were done.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Milestone {
    pub entry: usize,
    /// The jobs that were done, of all that the entry had.
    served: u64,
    total: u64,
    /// This close to either end of the entry, it keeps its distance from that end.
    near: u64,
    pub after: usize,
}

impl Milestone {
    /// The jobs that must be done now that the entry has `total`.
    pub fn served_of(&self, total: u64) -> u64 {
        let left = self.total - self.served;
        if left <= self.near {
            total.saturating_sub(left).max(1)
        } else if self.served <= self.near {
            self.served.min(total)
        } else {
            ((self.served as f64 / self.total as f64 * total as f64 + 0.5) as u64).clamp(1, total)
        }
    }
}

/// The anchors of a candidate's entries, and what [`Follow::Service`] needs besides.
#[derive(Debug, Clone, Default)]
pub(crate) struct Anchors {
    pub list: Vec<Anchor>,
    /// `None` for an anchor that no service precedes.
    pub milestones: Vec<Option<Milestone>>,
}

impl Anchors {
    #[inline]
    pub fn clear(&mut self) {
        self.list.clear();
        self.milestones.clear();
    }

    /// Works out what `follow` needs and is still missing, from the `trace` of `candidate`.
    #[inline]
    pub fn prepare(&mut self, candidate: &Candidate, trace: &Trace, follow: Follow) {
        if follow != Follow::Nothing && self.list.is_empty() {
            find_anchors(candidate, trace, &mut self.list);
        }
        if follow == Follow::Service && self.milestones.is_empty() {
            self.find_milestones(candidate, &trace.instants);
        }
    }

    fn find_milestones(&mut self, candidate: &Candidate, instants: &[Instant]) {
        // A run of size 0 takes no time, so the trace may have lost it.
        let is_run = |at: &Instant| at.count > 0 && candidate.jobs[at.batch].processing > 0;
        self.milestones.extend(self.list.iter().map(|anchor| {
            let before = &instants[..anchor.instant];
            let last = before.iter().rposition(is_run)?;
            let entry = before[last].batch;
            let served = before.iter().filter(|at| at.batch == entry).map(|at| at.count).sum();
            let (count, repeats) = (candidate.jobs[entry].count, candidate.repeats_of(entry));
            let total = count * repeats as u64;
            let near = (total / 4).min(if repeats > 1 { 2 * count } else { 2 });
            Some(Milestone { entry, served, total, near, after: anchor.instant - last - 1 })
        }));
    }
}

fn find_anchors(candidate: &Candidate, trace: &Trace, anchors: &mut Vec<Anchor>) {
    let Trace { instants, batches, .. } = trace;
    let (mut instant, mut previous) = (0, 0);
    let (mut blocks, mut further) = (candidate.blocks.iter().peekable(), 0);
    for (index, job) in candidate.jobs.iter().enumerate() {
        if let Some(block) = blocks.next_if(|block| block.range().end == index) {
            further += block.entries * (block.repeats - 1);
            previous = batches[index + further - 1].release;
        }
        while instants.get(instant + 1).is_some_and(|next| next.time < job.release) {
            instant += 1;
        }
        anchors.push(if job.release == previous {
            Anchor { tie: Tie::Previous, ..Anchor::default() }
        } else {
            let mut anchor = anchor_after(candidate, instants, instant, job.release);
            if anchor.tie == Tie::Loose && !trace.marks.is_empty() {
                anchor = anchor_at_mark(trace, instant, job.release).unwrap_or(anchor);
            }
            let ticks = job.release - previous;
            let trails = anchor.tie == Tie::Loose && ticks <= NEAR;
            if trails { Anchor { tie: Tie::Previous, ticks, ..Anchor::default() } } else { anchor }
        });
        previous = job.release;
    }
}

/// The anchor of a release that is just before, at or just after a mark made by `instant`.
fn anchor_at_mark(trace: &Trace, instant: usize, release: i64) -> Option<Anchor> {
    let made = &trace.marks[..trace.marks.partition_point(|mark| mark.instant <= instant)];
    let is_near = |mark: &Mark| (release - mark.time).abs() <= NEAR;
    let Mark { instant, .. } = *made.iter().rev().take(RECENT_MARKS).find(|mark| is_near(mark))?;
    let (place, mark) = trace.marks_of(instant).enumerate().find(|(_, mark)| is_near(mark))?;
    let (mark, ticks) = (Some(place.try_into().ok()?), release - mark.time);
    Some(Anchor { instant, mark, ticks, tie: Tie::Event, ..Anchor::default() })
}

fn anchor_after(candidate: &Candidate, trace: &[Instant], instant: usize, release: i64) -> Anchor {
    let from = &trace[instant];
    let gap = release - from.time;
    let event = Anchor { instant, ticks: gap, tie: Tie::Event, ..Anchor::default() };
    if gap <= NEAR {
        return event;
    }
    let Entry { processing: size, count, .. } = candidate.jobs[from.batch];
    if from.count > 0 && size > NEAR && release >= from.start {
        let (jobs, ticks) = ((release - from.start) / size, (release - from.start) % size);
        if ticks <= NEAR && jobs as u64 <= from.count {
            let from_end = 2 * jobs as u64 > count;
            let jobs = if from_end { jobs - count as i64 } else { jobs };
            let setups = i64::from(from.start > from.time);
            return Anchor { setups, batch: from.batch, jobs, from_end, ticks, ..event };
        }
    }
    let entries = if candidate.setups.is_empty() { 1 } else { candidate.jobs.len() };
    for (batch, job) in candidate.jobs[..entries].iter().enumerate() {
        let setup = candidate.setup_of(job.queue);
        if setup > NEAR && gap >= setup && gap % setup <= NEAR {
            return Anchor { setups: gap / setup, batch, ticks: gap % setup, ..event };
        }
    }
    if trace.get(instant + 1).is_some_and(|next| next.time == release && !next.woken) {
        return Anchor { instant: instant + 1, ticks: 0, ..event };
    }
    Anchor { tie: Tie::Loose, ..event }
}
