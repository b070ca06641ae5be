//! The panel of jobs not yet completed. Each counts from time 0, so a curve's area is its cost.

use pollhunt_sim::{Instance, Rational, Time};

use super::axis::Axis;
use super::{LARGE, LINE, SMALL, WIDTH};
use crate::draw::{Align, Colour, INK, Label, Pen, Point, Scene, text};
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
    /// It has no breaks, which would falsify the areas.
    pub axis: &'a Axis,
    /// The policy's schedule and the benchmark's, with their names.
    pub schedules: [(&'a str, &'a Timeline); 2],
    /// The number of jobs, as written at the top of the scale.
    pub total: &'a str,
}

/// Jobs that complete from `left` to `right`, on average at `mean`.
struct Fall {
    left: f64,
    right: f64,
    mean: f64,
    jobs: f64,
}

impl Backlog<'_> {
    /// Returns the top and bottom of the plot.
    pub fn draw(&self, scene: &mut Scene) -> (f64, f64) {
        scene.height += LINE + 8.0;
        let caption = "Jobs not yet completed (area = cost)";
        scene.write(Label::new(caption, (0.0, scene.height), LARGE));
        self.key(scene);

        let (left, top) = (self.axis.left, scene.height + 7.0);
        let bottom = top + HEIGHT;
        let curves = self.schedules.map(|(_, timeline)| self.curve(timeline, top));
        let pen = Pen::solid(INK, 0.5);
        scene.line([(left, top), (left, bottom)], pen);
        for (y, text) in [(top, self.total), (bottom, "0")] {
            scene.line([(left - 2.5, y), (left, y)], pen);
            scene.write(Label::new(text, (left - 6.0, y + 2.3), SMALL).anchored(Align::End));
        }
        for (curve, paint) in curves.into_iter().zip([shade, hatch]) {
            paint(scene, curve, bottom);
        }
        (top, bottom)
    }

    /// Names the two areas, at the right end of the caption's line.
    fn key(&self, scene: &mut Scene) {
        let (mut x, y) = (WIDTH, scene.height);
        for ((name, _), paint) in self.schedules.iter().zip([shade, hatch]).rev() {
            x -= text::width(name, SMALL) + 4.0;
            scene.write(Label::new(*name, (x, y), SMALL));
            paint(scene, vec![(x - 14.0, y - 5.5), (x - 3.0, y - 5.5), (x - 3.0, y)], y);
            x -= 14.0;
        }
    }

    fn curve(&self, timeline: &Timeline, top: f64) -> Vec<Point> {
        let falls = self.falls(timeline);
        let total: f64 = falls.iter().map(|fall| fall.jobs).sum();
        let mut points = vec![(self.axis.left, top)];
        let mut y = top;
        for Fall { left, right, mean, jobs } in falls {
            // A slope that is centred on the mean has the area of the steps that it stands for.
            let half = (mean - left).min(right - mean);
            points.push((mean - half, y));
            y += jobs / total * HEIGHT;
            points.push((mean + half, y));
        }
        points
    }

    /// A few hundred at most, however long the schedule.
    fn falls(&self, timeline: &Timeline) -> Vec<Fall> {
        let mut falls: Vec<Fall> = Vec::new();
        let mut add = |left: f64, right: f64, jobs: f64| {
            let mean = (left + right) / 2.0;
            match falls.last_mut() {
                Some(last) if right - last.left < RESOLUTION => {
                    last.jobs += jobs;
                    last.mean += (mean - last.mean) * jobs / last.jobs;
                    last.right = right;
                }
                _ => falls.push(Fall { left, right, mean, jobs }),
            }
        };
        // For each batch, the work done on a job that was preempted.
        let mut begun = vec![Rational::ZERO; self.instance.jobs.len()];
        for span in &timeline.spans {
            let Activity::Service { batch, count } = span.activity else { continue };
            let size = &self.instance.jobs[batch].processing;
            let origin = &span.start - &begun[batch];
            let last = &origin + size.times(count);
            begun[batch] = &span.end - &last;
            if count == 0 {
                continue;
            }
            let (first, step) = (self.axis.x(&(origin + size)), self.axis.width(size));
            if step < RESOLUTION {
                add(first, self.axis.x(&last), count as f64);
            } else {
                (0..count).map(|index| first + step * index as f64).for_each(|x| add(x, x, 1.0));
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
