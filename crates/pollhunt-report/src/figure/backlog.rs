//! The panel of the weight that is not yet completed. A job counts from time 0, or for flow time
//! from its release, so a curve's area is its cost.

use pollhunt_sim::{Batch, Instance, Objective, Rational, Time};

use super::axis::Axis;
use super::{LARGE, LINE, SMALL, WIDTH};
use crate::draw::{Align, Colour, INK, Label, Pen, Point, Scene, text};
use crate::scope::is_weighted;
use crate::timeline::{Activity, Timeline};

const HEIGHT: f64 = 50.0;
/// Completions closer than this many points are drawn as a slope.
const RESOLUTION: f64 = 1.5;
/// The distance between the strokes that hatch an area.
const HATCHING: f64 = 4.0;

// The benchmark's area is hatched and its curve dashed, so that they hide none of the policy's.
const POLICY_AREA: Colour = Colour { name: "PolicyArea", rgb: 0xf1dfec };
const POLICY: Pen = Pen::solid(Colour { name: "Policy", rgb: 0x8e3b76 }, 0.9);
const OFFLINE: Colour = Colour { name: "Offline", rgb: 0x0b6b58 };

pub(super) struct Backlog<'a> {
    pub instance: &'a Instance,
    pub objective: Objective,
    /// It has no breaks, which would falsify the areas.
    pub axis: &'a Axis,
    /// The policy's schedule and the benchmark's, with their names.
    pub schedules: [(&'a str, &'a Timeline); 2],
    /// The top of the scale, from [`peak`], and how it is written.
    pub peak: &'a (Rational, String),
}

/// Weight that comes or goes from `left` to `right`, on average at `mean`.
struct Change {
    left: f64,
    right: f64,
    mean: f64,
    weight: f64,
}

impl Change {
    /// A slope that is centred on the mean has the area of the steps that it stands for.
    fn ends(&self) -> [f64; 2] {
        let half = (self.mean - self.left).min(self.right - self.mean);
        [self.mean - half, self.mean + half]
    }
}

/// Adds a change, or joins it to the last. So there are a few hundred at most.
fn add(changes: &mut Vec<Change>, left: f64, right: f64, weight: f64) {
    let mean = (left + right) / 2.0;
    match changes.last_mut() {
        Some(last) if right - last.left < RESOLUTION => {
            last.weight += weight;
            last.mean += (mean - last.mean) * weight / last.weight;
            last.right = right;
        }
        _ => changes.push(Change { left, right, mean, weight }),
    }
}

/// The jobs that are completed in a row: their batch, the first completion and their number.
fn completions<'a>(
    instance: &'a Instance,
    timeline: &'a Timeline,
) -> impl Iterator<Item = (&'a Batch, Rational, u64)> {
    // For each batch, the work done on a job that was preempted.
    let mut begun = vec![Rational::ZERO; instance.jobs.len()];
    timeline.spans.iter().filter_map(move |span| {
        let Activity::Service { batch, count } = span.activity else { return None };
        let size = &instance.jobs[batch].processing;
        let origin = &span.start - &begun[batch];
        begun[batch] = &span.end - &origin - size.times(count);
        (count > 0).then(|| (&instance.jobs[batch], origin + size, count))
    })
}

fn by_release(instance: &Instance) -> Vec<&Batch> {
    let mut batches: Vec<_> = instance.jobs.iter().collect();
    batches.sort_by_key(|batch| &batch.release);
    batches
}

/// The most weight that counts at one time, in any of the schedules.
pub(super) fn peak(instance: &Instance, objective: Objective, timelines: &[Timeline]) -> Rational {
    if objective.is_default() {
        return instance.jobs.iter().map(|batch| batch.weight.times(batch.count)).sum();
    }
    let (arrivals, mut peak) = (by_release(instance), Rational::ZERO);
    for timeline in timelines {
        let (mut runs, mut level) = (completions(instance, timeline).peekable(), Rational::ZERO);
        for Batch { release: now, weight, count, .. } in &arrivals {
            let is_over = |(batch, first, count): &(&Batch, Rational, u64)| {
                first + batch.processing.times(count - 1) <= *now
            };
            while let Some((batch, _, count)) = runs.next_if(is_over) {
                level = level - batch.weight.times(count);
            }
            level = level + weight.times(*count);
            let done = runs.peek().filter(|run| run.1 <= *now).map(|(batch, first, _)| {
                &batch.weight * (((now - first) / &batch.processing).floor() + Rational::ONE)
            });
            peak = peak.max(&level - done.unwrap_or_default());
        }
    }
    peak
}

impl Backlog<'_> {
    /// Returns the top and bottom of the plot.
    pub fn draw(&self, scene: &mut Scene) -> (f64, f64) {
        scene.height += LINE + 8.0;
        let what = if is_weighted(self.instance) { "Weight" } else { "Jobs" };
        let state = if self.objective.is_default() { "not yet completed" } else { "in the system" };
        scene.write(Label::new(
            format!("{what} {state} (area = cost)"),
            (0.0, scene.height),
            LARGE,
        ));
        self.key(scene);

        let (left, top) = (self.axis.left, scene.height + 7.0);
        let bottom = top + HEIGHT;
        let curves = self.schedules.map(|(_, timeline)| self.curve(timeline, top));
        let pen = Pen::solid(INK, 0.5);
        scene.line([(left, top), (left, bottom)], pen);
        for (y, text) in [(top, self.peak.1.as_str()), (bottom, "0")] {
            scene.line([(left - 2.5, y), (left, y)], pen);
            scene.write(Label::new(text, (left - 6.0, y + 2.3), SMALL).anchored(Align::End));
        }
        for (curve, paint) in curves.into_iter().zip(self.paints()) {
            paint(scene, curve, bottom);
        }
        (top, bottom)
    }

    fn paints(&self) -> [fn(&mut Scene, Vec<Point>, f64); 2] {
        [shade, if self.objective.is_default() { hatch } else { comb }]
    }

    /// Names the two areas, at the right end of the caption's line.
    fn key(&self, scene: &mut Scene) {
        let (mut x, y) = (WIDTH, scene.height);
        for ((name, _), paint) in self.schedules.iter().zip(self.paints()).rev() {
            x -= text::width(name, SMALL) + 4.0;
            scene.write(Label::new(*name, (x, y), SMALL));
            paint(scene, vec![(x - 14.0, y - 5.5), (x - 3.0, y - 5.5), (x - 3.0, y)], y);
            x -= 14.0;
        }
    }

    fn curve(&self, timeline: &Timeline, top: f64) -> Vec<Point> {
        // Weights may be past the range of floats, so they are taken as shares of the greatest.
        let heaviest = self.instance.jobs.iter().map(|batch| &batch.weight).max();
        let share = |weight: &Rational| (weight / heaviest.unwrap_or(weight)).to_f64().max(1e-200);
        let (falls, total) = (self.falls(timeline, share), share(&self.peak.0));
        if !self.objective.is_default() {
            let mut rises = Vec::new();
            for batch in by_release(self.instance) {
                let x = self.axis.x(&batch.release);
                add(&mut rises, x, x, share(&batch.weight) * batch.count as f64);
            }
            let height =
                |(x, level): Point| (x, top + HEIGHT * (1.0 - level / total).clamp(0.0, 1.0));
            return levels(self.axis.left, &rises, &falls).map(height).collect();
        }
        let mut points = vec![(self.axis.left, top)];
        let mut y = top;
        for fall in falls {
            let [left, right] = fall.ends();
            points.push((left, y));
            y += fall.weight / total * HEIGHT;
            points.push((right, y));
        }
        points
    }

    fn falls(&self, timeline: &Timeline, share: impl Fn(&Rational) -> f64) -> Vec<Change> {
        let mut falls = Vec::new();
        for (Batch { processing: size, weight, .. }, end, count) in
            completions(self.instance, timeline)
        {
            let (first, step, weight) = (self.axis.x(&end), self.axis.width(size), share(weight));
            if step < RESOLUTION {
                let last = self.axis.x(&(end + size.times(count - 1)));
                add(&mut falls, first, last, weight * count as f64);
            } else {
                let places = (0..count).map(|index| first + step * index as f64);
                places.for_each(|x| add(&mut falls, x, x, weight));
            }
        }
        falls
    }
}

/// What has come and not gone, just before and after each place from `start` on at which it turns.
fn levels(start: f64, rises: &[Change], falls: &[Change]) -> impl Iterator<Item = Point> {
    let mut places: Vec<f64> =
        rises.iter().chain(falls).flat_map(Change::ends).chain([start]).collect();
    places.sort_by(f64::total_cmp);
    places.dedup();
    let sum = |changes: &[Change], x: f64, is_after: bool| -> f64 {
        let part = |change: &Change| match change.ends() {
            [left, right] if left < right => ((x - left) / (right - left)).clamp(0.0, 1.0),
            [place, _] => f64::from(place < x || is_after && place == x),
        };
        changes.iter().map(|change| change.weight * part(change)).sum()
    };
    places.into_iter().flat_map(move |x| {
        [false, true].map(|is_after| (x, sum(rises, x, is_after) - sum(falls, x, is_after)))
    })
}

/// Draws a curve that falls to `bottom`, and fills the area under it.
fn shade(scene: &mut Scene, curve: Vec<Point>, bottom: f64) {
    scene.polygon([&curve[..], &[(curve[0].0, bottom)]].concat(), POLICY_AREA, None);
    scene.line(curve, POLICY);
}

/// The same, with diagonal strokes. Along each x + y is constant, so it meets the curve once.
fn hatch(scene: &mut Scene, curve: Vec<Point>, bottom: f64) {
    let (left, top) = curve[0];
    let mut sum = left + top + HATCHING;
    for pair in curve.windows(2) {
        let ((x, y), (next_x, next_y)) = (pair[0], pair[1]);
        while sum < next_x + next_y {
            let part = (sum - x - y) / (next_x + next_y - x - y);
            let end = (x + part * (next_x - x), y + part * (next_y - y));
            let start = (left.max(sum - bottom), bottom.min(sum - left));
            if end.0 - start.0 > 0.3 {
                scene.line([start, end], Pen::solid(OFFLINE, 0.35));
            }
            sum += HATCHING;
        }
    }
    scene.line(curve, Pen::solid(OFFLINE, 0.9).dashed(2.5, 1.5));
}

/// The same with upright strokes, for a curve that may rise too.
fn comb(scene: &mut Scene, curve: Vec<Point>, bottom: f64) {
    let mut stroke = curve[0].0 + HATCHING / 2.0;
    for pair in curve.windows(2) {
        let ((x, y), (next_x, next_y)) = (pair[0], pair[1]);
        while stroke < next_x {
            let top = y + (next_y - y) * (stroke - x) / (next_x - x);
            if bottom - top > 0.3 {
                scene.line([(stroke, bottom), (stroke, top)], Pen::solid(OFFLINE, 0.35));
            }
            stroke += HATCHING * 0.75;
        }
    }
    scene.line(curve, Pen::solid(OFFLINE, 0.9).dashed(2.5, 1.5));
}
