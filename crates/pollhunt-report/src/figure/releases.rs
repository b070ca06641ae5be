//! Turns releases into marks: one each, merged where they touch, or a histogram of many.

use pollhunt_sim::{Batch, Instance};

use super::axis::Axis;
use super::lanes::Lanes;
use super::marks::{Kind, Mark};
use super::names::Names;
use crate::decision::Decision;
use crate::number::counted;

/// Marks closer than this many points would overlap.
const RESOLUTION: f64 = 4.0;
/// Releases within this share one triangle.
const INSTANT: f64 = 2.0;
/// With more batches than this, releases are a histogram with bars of this width.
const MOST_MARKS: usize = 60;
const BIN_WIDTH: f64 = 3.0;

pub(super) fn marks(
    names: Names,
    decisions: &[Option<Decision>],
    axis: &Axis,
    lanes: &Lanes,
) -> Vec<Mark> {
    let instance = names.instance;
    let place =
        |(index, batch): (usize, &Batch)| (lanes.of(batch.queue), axis.x(&batch.release), index);
    let mut places: Vec<_> = instance.jobs.iter().enumerate().map(place).collect();
    places.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    if places.len() > MOST_MARKS && names.symbols.is_none() {
        return histogram(instance, &places, axis);
    }
    let mut marks: Vec<Mark> = Vec::new();
    for run in places.chunk_by(|a, b| a.0 == b.0 && names.is_elided(a.2) && names.is_elided(b.2)) {
        let ((lane, left, index), right) = (run[0], run[run.len() - 1].1);
        let blank = |kind| Mark { places: vec![left], ..Mark::new(kind, lane, left, right) };
        let is_timed = decisions.get(index).is_some_and(Option::is_some);
        let mark = match names.is_elided(index) {
            true => Mark { has_elided: true, places: Vec::new(), ..blank(Kind::ElidedReleases) },
            false => blank(if is_timed { Kind::TimedRelease } else { Kind::Release })
                .of_jobs(index, instance.jobs[index].count),
        };
        match marks.last_mut().filter(|last| last.lane == lane && touch(last, &mark)) {
            Some(last) => {
                last.kind = match right - last.left < INSTANT {
                    true if is_timed || last.kind == Kind::TimedRelease => Kind::TimedRelease,
                    true => Kind::Release,
                    false => Kind::ReleaseCrowd,
                };
                last.absorb(mark);
            }
            None => marks.push(mark),
        }
    }
    marks
}

/// An elided stretch that is wide enough to be seen stays apart from its neighbours.
fn touch(first: &Mark, second: &Mark) -> bool {
    let stands_alone =
        |mark: &Mark| mark.kind == Kind::ElidedReleases && mark.right - mark.left >= RESOLUTION;
    second.left - first.right < RESOLUTION && !stands_alone(first) && !stands_alone(second)
}

/// `places` holds each batch's lane, place on the axis and index, sorted.
fn histogram(instance: &Instance, places: &[(usize, f64, usize)], axis: &Axis) -> Vec<Mark> {
    let bins = ((axis.right - axis.left) / BIN_WIDTH).floor();
    let width = (axis.right - axis.left) / bins;
    let bin = |x: f64| ((x - axis.left) / width).floor().min(bins - 1.0);
    let bar = |members: &[(usize, f64, usize)]| {
        let (lane, x, _) = members[0];
        let left = axis.left + bin(x) * width;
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
