//! The panel of the weight that is not yet completed. A job counts from time 0, or for flow time
//! from its release, so a curve's area is its cost.

use pollhunt_sim::{Batch, Instance, Rational, Time};

use super::axis::Axis;
use super::{LARGE, LINE, SMALL, WIDTH};
use crate::draw::{Align, Colour, INK, Label, Pen, Point, Scene, text};
use crate::scope::is_weighted;
use crate::timeline::Timeline;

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
    /// For flow time, the weight in the system in each column, under each schedule.
    pub levels: Option<&'a [Vec<Rational>]>,
    /// It has no breaks, which would falsify the areas.
    pub axis: &'a Axis,
    /// The policy's schedule and the benchmark's, with their names.
    pub schedules: [(&'a str, &'a Timeline); 2],
    /// The top of the scale, and how it is written.
    pub peak: &'a (Rational, String),
}

/// Weight that is completed from `left` to `right`, on average at `mean`.
struct Fall {
    left: f64,
    right: f64,
    mean: f64,
    weight: f64,
}

impl Backlog<'_> {
    /// Returns the top and bottom of the plot.
    pub fn draw(&self, scene: &mut Scene) -> (f64, f64) {
        scene.height += LINE + 8.0;
        let what = if is_weighted(self.instance) { "Weight" } else { "Jobs" };
        let state = if self.levels.is_none() { "not yet completed" } else { "in the system" };
        scene.write(Label::new(
            format!("{what} {state} (area = cost)"),
            (0.0, scene.height),
            LARGE,
        ));
        self.key(scene);

        let (left, top) = (self.axis.left, scene.height + 7.0);
        let bottom = top + HEIGHT;
        let curves = [0, 1].map(|index| match self.levels {
            Some(levels) => self.steps(&levels[index], bottom),
            None => self.curve(self.schedules[index].1, top),
        });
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
        [shade, if self.levels.is_none() { hatch } else { comb }]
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

    fn steps(&self, levels: &[Rational], bottom: f64) -> Vec<Point> {
        let Axis { left, right, .. } = *self.axis;
        let (mut points, mut done) = (vec![(left, bottom)], 0);
        let x = |column: usize| left + (right - left) * column as f64 / levels.len() as f64;
        for run in levels.chunk_by(|a, b| a == b) {
            let y = bottom - HEIGHT * (&run[0] / &self.peak.0).to_f64();
            points.extend([(x(done), y), (x(done + run.len()), y)]);
            done += run.len();
        }
        points.push((right, bottom));
        points
    }

    fn curve(&self, timeline: &Timeline, top: f64) -> Vec<Point> {
        let falls = self.falls(timeline);
        let total: f64 = falls.iter().map(|fall| fall.weight).sum();
        let mut points = vec![(self.axis.left, top)];
        let mut y = top;
        for Fall { left, right, mean, weight } in falls {
            // A slope that is centred on the mean has the area of the steps that it stands for.
            let half = (mean - left).min(right - mean);
            points.push((mean - half, y));
            y += weight / total * HEIGHT;
            points.push((mean + half, y));
        }
        points
    }

    /// A few hundred at most, however long the schedule.
    fn falls(&self, timeline: &Timeline) -> Vec<Fall> {
        let mut falls: Vec<Fall> = Vec::new();
        let mut add = |left: f64, right: f64, weight: f64| {
            let mean = (left + right) / 2.0;
            match falls.last_mut() {
                Some(last) if right - last.left < RESOLUTION => {
                    last.weight += weight;
                    last.mean += (mean - last.mean) * weight / last.weight;
                    last.right = right;
                }
                _ => falls.push(Fall { left, right, mean, weight }),
            }
        };
        // Weights may be past the range of floats, so they are taken as shares of the greatest.
        let heaviest = self.instance.jobs.iter().map(|batch| &batch.weight).max();
        for (Batch { processing: size, weight, .. }, end, count) in
            timeline.completions(self.instance)
        {
            let weight = (weight / heaviest.unwrap_or(weight)).to_f64().max(1e-200);
            let (first, step) = (self.axis.x(&end), self.axis.width(size));
            if step < RESOLUTION {
                add(first, self.axis.x(&(end + size.times(count - 1))), weight * count as f64);
            } else {
                (0..count).map(|index| first + step * index as f64).for_each(|x| add(x, x, weight));
            }
        }
        falls
    }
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
