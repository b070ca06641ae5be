//! Turns spans and releases into marks, merging those too small to tell apart.

use pollhunt_sim::{Batch, Instance, Rational};

use super::axis::Axis;
use super::lanes::Lanes;
use crate::decision::Decision;
use crate::exhibit::batch_name;
use crate::number::{counted, short};
use crate::timeline::{Activity, Timeline};

/// Spans narrower than this many points merge with others as close as this.
const RESOLUTION: f64 = 1.5;
/// The same for releases, whose marks are wider.
const RELEASE_RESOLUTION: f64 = 2.5;
/// With more batches than this, releases are a histogram with bars of this width.
const MOST_RELEASE_MARKS: usize = 60;
const BIN_WIDTH: f64 = 3.0;
/// The most batches that one label names.
const MOST_NAMED: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Service,
    Setup,
    Tour,
    Idle,
    /// Runs and setups too short to draw one by one.
    Crowd,
    Release,
    /// A release just after a decision of the policy.
    TimedRelease,
    /// Releases too close to draw one by one.
    ReleaseCrowd,
    /// A bar of the histogram of releases.
    ReleaseBin,
}

impl Kind {
    pub fn is_release(self) -> bool {
        matches!(self, Self::Release | Self::TimedRelease | Self::ReleaseCrowd | Self::ReleaseBin)
    }
}

#[derive(Debug, Clone)]
pub(super) struct Mark {
    pub kind: Kind,
    pub lane: usize,
    pub left: f64,
    pub right: f64,
    /// A histogram bar's part of the tallest.
    pub height: f64,
    /// The first few `(batch, count)` that it stands for.
    parts: Vec<(usize, u64)>,
    /// Jobs, or the setups of a tour.
    total: Rational,
}

impl Mark {
    pub fn new(kind: Kind, lane: usize, left: f64, right: f64) -> Self {
        Self { kind, lane, left, right, height: 1.0, parts: Vec::new(), total: Rational::ZERO }
    }

    fn of_jobs(self, batch: usize, count: u64) -> Self {
        Self { parts: vec![(batch, count)], total: count.into(), ..self }
    }

    fn absorb(&mut self, other: Self) {
        self.right = self.right.max(other.right);
        self.total += other.total;
        self.parts.extend(other.parts);
        self.parts.truncate(MOST_NAMED + 1);
    }

    /// Labels for the mark, the most telling first.
    pub fn captions(&self, instance: &Instance) -> Vec<String> {
        let list = |with_counts: bool| {
            let part = |(batch, count): &(usize, u64)| match batch_name(instance, *batch) {
                name if with_counts && *count > 1 => {
                    format!("{name}×{}", short(&(*count).into(), 13))
                }
                name => name,
            };
            self.parts.iter().map(part).collect::<Vec<_>>().join(", ")
        };
        let is_named = instance.jobs.len() <= 26 && self.parts.len() <= MOST_NAMED;
        match self.kind {
            Kind::Idle | Kind::ReleaseBin => Vec::new(),
            Kind::Setup => vec!["τ".to_owned()],
            Kind::Tour => vec![counted(self.total.clone(), "setup", "setups")],
            _ if self.parts.is_empty() => Vec::new(),
            _ if is_named => vec![list(true), list(false)],
            _ if self.total > Rational::ONE => vec![counted(self.total.clone(), "job", "jobs")],
            _ => Vec::new(),
        }
    }
}

pub(super) fn of_schedule(
    instance: &Instance,
    timeline: &Timeline,
    axis: &Axis,
    lanes: &Lanes,
) -> Vec<Mark> {
    let mut marks: Vec<Mark> = Vec::new();
    // For each lane, its last mark if that is made of narrow spans.
    let mut growing: Vec<Option<usize>> = vec![None; lanes.names.len()];
    let (mut free, mut at) = (axis.left(), None);
    for span in &timeline.spans {
        let (lane, left, right) = (lanes.of(span.queue), axis.x(&span.start), axis.x(&span.end));
        if left - free >= RESOLUTION {
            marks.push(Mark::new(Kind::Idle, at.unwrap_or(lane), free, left));
        }
        (free, at) = (right, Some(lane));
        let blank = |kind| Mark::new(kind, lane, left, right);
        let is_narrow = right - left < RESOLUTION;
        let mark = match span.activity {
            Activity::Service { batch, count } => blank(Kind::Service).of_jobs(batch, count),
            Activity::Tour if !is_narrow => {
                Mark { total: (&span.end - &span.start) / &instance.setup, ..blank(Kind::Tour) }
            }
            Activity::Setup | Activity::Tour => blank(Kind::Setup),
        };
        match growing[lane].map(|index| &mut marks[index]) {
            Some(last) if is_narrow && left - last.right < RESOLUTION => {
                // Jobs of size zero at one instant stay one bar of service.
                if last.kind != mark.kind || right > last.left {
                    last.kind = Kind::Crowd;
                }
                last.absorb(mark);
            }
            _ => {
                growing[lane] = is_narrow.then_some(marks.len());
                marks.push(mark);
            }
        }
    }
    marks
}

pub(super) fn of_releases(
    instance: &Instance,
    decisions: &[Option<Decision>],
    axis: &Axis,
    lanes: &Lanes,
) -> Vec<Mark> {
    let place =
        |(index, batch): (usize, &Batch)| (lanes.of(batch.queue), axis.x(&batch.release), index);
    let mut places: Vec<_> = instance.jobs.iter().enumerate().map(place).collect();
    places.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    if places.len() > MOST_RELEASE_MARKS {
        return histogram(instance, &places, axis);
    }
    let mut marks: Vec<Mark> = Vec::new();
    for (lane, x, index) in places {
        let is_timed = decisions.get(index).is_some_and(Option::is_some);
        let kind = if is_timed { Kind::TimedRelease } else { Kind::Release };
        let mark = Mark::new(kind, lane, x, x).of_jobs(index, instance.jobs[index].count);
        match marks.last_mut() {
            Some(last) if last.lane == lane && x - last.right < RELEASE_RESOLUTION => {
                if x > last.left {
                    last.kind = Kind::ReleaseCrowd;
                }
                last.absorb(mark);
            }
            _ => marks.push(mark),
        }
    }
    marks
}

/// `places` holds each batch's lane, place on the axis and index, sorted.
fn histogram(instance: &Instance, places: &[(usize, f64, usize)], axis: &Axis) -> Vec<Mark> {
    let bins = ((axis.right() - axis.left()) / BIN_WIDTH).floor();
    let width = (axis.right() - axis.left()) / bins;
    let bin = |x: f64| ((x - axis.left()) / width).floor().min(bins - 1.0);
    let bar = |members: &[(usize, f64, usize)]| {
        let (lane, x, _) = members[0];
        let left = axis.left() + bin(x) * width;
        let total = members.iter().map(|member| instance.jobs[member.2].count.into()).sum();
        Mark { total, ..Mark::new(Kind::ReleaseBin, lane, left, left + width) }
    };
    let mut bars: Vec<Mark> =
        places.chunk_by(|a, b| a.0 == b.0 && bin(a.1) == bin(b.1)).map(bar).collect();
    let tallest = bars.iter().map(|bar| bar.total.to_f64()).fold(1.0, f64::max);
    for bar in &mut bars {
        bar.height = bar.total.to_f64() / tallest;
    }
    bars
}

/// The scale of the histogram, if `releases` are one.
pub(super) fn histogram_note(releases: &[Mark]) -> Option<String> {
    let bars = releases.iter().filter(|mark| mark.kind == Kind::ReleaseBin);
    let tallest = bars.map(|bar| &bar.total).max()?.clone();
    Some(format!("The tallest bar of releases holds {}.", counted(tallest, "job", "jobs")))
}
