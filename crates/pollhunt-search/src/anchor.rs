//! Releases that stay attached to the policy's decisions.
//!
//! Worst cases release jobs at a decision, or one tick after it. Changing a size, a count or the
//! setup moves the decisions, so such releases are stated relative to them and fixed during the
//! simulation itself, as an adaptive adversary would fix them. The same goes for releases at a
//! *mark*: a time that a decision fixed, such as a gate, a deadline or the end of a hold.

use pollhunt_sim::{Batch, Time};

use crate::candidate::{Candidate, setup_of};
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
    /// The last run decided here, if `count` is positive: its batch, and when it starts.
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
    /// The decisions and marks of the rival, if there is one. Their `batch` means nothing.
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
}

impl Anchor {
    /// The release of batch `index`, unless the simulation has yet to reach the anchor. `previous`
    /// is the release before it.
    #[inline(always)]
    pub fn release(
        &self,
        (setups, batches, index): ((i64, &[i64]), &[Batch<i64>], usize),
        follow: Follow,
        trace: &Trace,
        previous: i64,
    ) -> Option<i64> {
        let release = match self.tie {
            Tie::Previous => previous + self.ticks,
            Tie::Loose if follow == Follow::Ties => batches[index].release,
            _ => {
                let Batch { queue, processing, count, .. } = batches[self.batch];
                let jobs = self.jobs + if self.from_end { count as i64 } else { 0 };
                (trace.time_of(self.instant, self.mark)?)
                    .plus(&setup_of(setups, queue).times(self.setups as u64))
                    .plus(&processing.times(jobs.max(0) as u64))
                    .plus(&self.ticks)
            }
        };
        Some(release.min(LONGEST + 1))
    }
}

/// Fills `anchors`, unless it has them already, from the `trace` of `candidate`.
#[inline]
pub(crate) fn find_anchors(candidate: &Candidate, trace: &Trace, anchors: &mut Vec<Anchor>) {
    let (instants, mut instant, mut previous) = (&trace.instants, 0, 0);
    for job in &candidate.jobs[anchors.len()..] {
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
    let Batch { processing: size, count, .. } = candidate.jobs[from.batch];
    if from.count > 0 && size > NEAR && release >= from.start {
        let (jobs, ticks) = ((release - from.start) / size, (release - from.start) % size);
        if ticks <= NEAR && jobs as u64 <= from.count {
            let from_end = 2 * jobs as u64 > count;
            let jobs = if from_end { jobs - count as i64 } else { jobs };
            let setups = i64::from(from.start > from.time);
            return Anchor { setups, batch: from.batch, jobs, from_end, ticks, ..event };
        }
    }
    let tried = if candidate.setups.is_empty() { 1 } else { candidate.jobs.len() };
    for (batch, job) in candidate.jobs[..tried].iter().enumerate() {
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
