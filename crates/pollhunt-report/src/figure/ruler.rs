//! Draws a time axis under its panels: the ticks, their rules and the breaks.

use super::axis::Axis;
use super::ticks::Tick;
use super::{SMALL, WIDTH};
use crate::draw::{Align, GRID, INK, Label, MUTED, PAPER, Pen, Point, Scene, text};

/// How far the edge of a break swings to each side, and the height of one swing.
const SWING: f64 = 1.0;
const TOOTH: f64 = 3.0;

/// Names as many of `ticks` as fit, the earlier first. `panels` holds the top and bottom of each.
pub(super) fn draw(scene: &mut Scene, axis: &Axis, ticks: &[Tick], y: f64, panels: &[(f64, f64)]) {
    scene.height = y + 10.5;
    let pen = Pen::solid(INK, 0.5);
    scene.line([(axis.left, y), (axis.right, y)], pen);
    let name = Label::new("time", (axis.left - 7.0, scene.height), SMALL);
    scene.write(name.anchored(Align::End).coloured(MUTED));

    let drawn = std::mem::take(&mut scene.paths);
    for (time, text) in ticks {
        if !axis.pieces().any(|(from, to)| from <= *time && time <= to) {
            continue;
        }
        let x = axis.x(time);
        let centre = x.min(WIDTH - text::width(text, SMALL) / 2.0 - 0.01);
        let label = Label::new(text, (centre, scene.height), SMALL).anchored(Align::Middle);
        // A sum needs more room around it than between its terms.
        if scene.write_if_clear(label, if text.contains(' ') { 9.0 } else { 4.5 }) {
            scene.line([(x, y), (x, y + 3.0)], pen);
            for (top, bottom) in panels {
                scene.line([(x, *top), (x, *bottom)], Pen::solid(GRID, 0.4));
            }
        }
    }
    // The rules go behind the schedules.
    scene.paths.extend(drawn);

    for (left, right) in axis.gaps() {
        // A thin bar at the edge of a break stays in view.
        let gap = (left + 1.0, right - 1.0);
        for (index, (top, bottom)) in panels.iter().enumerate() {
            tear(scene, gap, *top, if index + 1 == panels.len() { y + 3.0 } else { bottom + 1.5 });
        }
    }
}

/// A blank strip with jagged edges, over whatever is drawn there.
pub(super) fn tear(scene: &mut Scene, (left, right): (f64, f64), top: f64, bottom: f64) {
    let teeth = ((bottom - top) / TOOTH).ceil() as u32;
    let edge = |x: f64| -> Vec<Point> {
        let corner = |index: u32| {
            let swing = if index.is_multiple_of(2) { SWING } else { -SWING };
            (x + swing, top + (bottom - top) * f64::from(index) / f64::from(teeth))
        };
        (0..=teeth).map(corner).collect()
    };
    let edges = [edge(left + SWING), edge(right - SWING)];
    let outline: Vec<Point> = edges[0].iter().chain(edges[1].iter().rev()).copied().collect();
    scene.polygon(outline, PAPER, None);
    for edge in edges {
        scene.line(edge, Pen::solid(MUTED, 0.5));
    }
}
