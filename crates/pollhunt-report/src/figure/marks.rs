//! Turns the spans of a schedule into marks, merging those too small to tell apart.

use pollhunt_sim::Rational;

use super::axis::Axis;
use super::lanes::Lanes;
use super::names::Names;
use crate::timeline::{Activity, Span, Timeline};

/// Spans narrower than this many points merge with others as close as this.
const RESOLUTION: f64 = 1.5;
/// The most batches that one label names.
pub(super) const MOST_NAMED: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Service,
    Setup,
    Tour,
    Idle,
    /// Runs and setups too short to draw one by one.
    Crowd,
    /// The runs and setups of a block's middle repetitions.
    Elided,
    Release,
    /// A release just after a decision of the policy.
    TimedRelease,
    /// Releases too close to draw one by one.
    ReleaseCrowd,
    /// The releases of a block's middle repetitions.
    ElidedReleases,
    /// A bar of the histogram of releases.
    ReleaseBin,
}

impl Kind {
    pub fn is_release(self) -> bool {
        self >= Self::Release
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
    pub parts: Vec<(usize, u64)>,
    /// Where the releases in it are.
    pub places: Vec<f64>,
    /// Whether it also stands for elided batches.
    pub has_elided: bool,
    /// Jobs, or the setups of a tour.
    pub total: Rational,
}

impl Mark {
    pub fn new(kind: Kind, lane: usize, left: f64, right: f64) -> Self {
        let (parts, places, total) = (Vec::new(), Vec::new(), Rational::ZERO);
        Self { kind, lane, left, right, height: 1.0, parts, places, has_elided: false, total }
    }

    pub fn of_jobs(self, batch: usize, count: u64) -> Self {
        Self { parts: vec![(batch, count)], total: count.into(), ..self }
    }

    pub fn absorb(&mut self, other: Self) {
        self.right = self.right.max(other.right);
        self.total += other.total;
        self.places.extend(other.places);
        self.has_elided |= other.has_elided;
        for (batch, count) in other.parts {
            match self.parts.iter_mut().find(|part| part.0 == batch) {
                Some(part) => part.1 = part.1.saturating_add(count),
                None => self.parts.push((batch, count)),
            }
        }
        self.parts.truncate(MOST_NAMED + 1);
    }
}

pub(super) fn of_schedule(
    names: Names,
    timeline: &Timeline,
    axis: &Axis,
    lanes: &Lanes,
) -> Vec<Mark> {
    let mut marks: Vec<Mark> = Vec::new();
    // For each lane, its last mark and that mark's last span, if it is made of narrow spans.
    let mut growing: Vec<Option<(usize, &Span)>> = vec![None; lanes.names.len()];
    let (mut free, mut at) = (axis.left, None);
    for (is_elided, spans) in stretches(names, &timeline.spans) {
        let (first, last) = (&spans[0], &spans[spans.len() - 1]);
        let (lane, left, right) = (lanes.of(first.queue), axis.x(&first.start), axis.x(&last.end));
        if left - free >= RESOLUTION {
            marks.push(Mark::new(Kind::Idle, at.unwrap_or(lane), free, left));
        }
        (free, at) = (right, Some(lanes.of(last.queue)));
        if axis.breaks.iter().any(|gap| gap.hides(first) && gap.hides(last)) {
            continue;
        }
        if is_elided {
            let is_used = |lane: &usize| spans.iter().any(|span| lanes.of(span.queue) == *lane);
            let used = (0..lanes.names.len()).filter(is_used);
            marks.extend(used.map(|lane| Mark::new(Kind::Elided, lane, left, right)));
            continue;
        }
        let blank = |kind| Mark::new(kind, lane, left, right);
        let is_narrow = right - left < RESOLUTION;
        let mark = match first.activity {
            Activity::Service { batch, .. } => {
                blank(Kind::Service).of_jobs(batch, spans.iter().map(Span::completions).sum())
            }
            Activity::Tour if !is_narrow => {
                let setups = |setup| (&first.end - &first.start) / setup;
                let total = names.instance.setup.equal().map(setups).unwrap_or_default();
                Mark { total, ..blank(Kind::Tour) }
            }
            Activity::Setup | Activity::Tour => blank(Kind::Setup),
        };
        match growing[lane] {
            Some((index, before)) if is_narrow && left - marks[index].right < RESOLUTION => {
                let merged = &mut marks[index];
                // Service with no pause that could be seen is still one bar of service.
                let pauses = before.end < first.start && right - merged.left >= RESOLUTION;
                if mark.kind != Kind::Service || merged.kind != mark.kind || pauses {
                    merged.kind = Kind::Crowd;
                }
                merged.absorb(mark);
                growing[lane] = Some((index, last));
            }
            _ => {
                growing[lane] = is_narrow.then_some((marks.len(), last));
                marks.push(mark);
            }
        }
    }
    marks
}

/// The spans in groups that are drawn as one: elided ones (`true`), or a batch's run with no pause.
fn stretches<'a>(names: Names, spans: &'a [Span]) -> Vec<(bool, &'a [Span])> {
    // A setup goes with the run that it prepares.
    let is_elided = |index: usize| {
        let batch = spans[index..].iter().take(2).find_map(Span::batch);
        batch.is_some_and(|batch| names.is_elided(batch))
    };
    let continues = |index: usize| {
        let (before, span) = (&spans[index - 1], &spans[index]);
        let is_same_run =
            span.batch().is_some() && span.batch() == before.batch() && span.start == before.end;
        is_same_run || is_elided(index - 1) && is_elided(index)
    };
    let (mut stretches, mut start) = (Vec::new(), 0);
    for end in (1..=spans.len()).filter(|end| *end == spans.len() || !continues(*end)) {
        stretches.push((is_elided(start), &spans[start..end]));
        start = end;
    }
    stretches
}
