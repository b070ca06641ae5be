//! Finds the lines that later ones would hide, so that they can be drawn wider.

use std::collections::HashMap;

use crate::draw::Point;

/// Lines that stay together for this many points do more than cross.
const LEAST_SHARED: usize = 12;
/// A line wider than this many steps would cover the plot.
const DEEPEST: u8 = 5;

/// For each series, given as its lines, how many lie on top of it along some stretch.
pub(super) fn depths(series: &[Vec<Vec<Point>>]) -> Vec<u8> {
    // For each square point, the depth that a line needs to show from under those drawn there.
    let mut needed = HashMap::<(i32, i32), u8>::new();
    let mut depths = vec![0; series.len()];
    for (lines, depth) in series.iter().zip(&mut depths).rev() {
        for line in lines {
            let along: Vec<u8> = cells(line).map(|c| *needed.get(&c).unwrap_or(&0)).collect();
            let shared = along.windows(LEAST_SHARED).filter_map(|stretch| stretch.iter().min());
            *depth = shared.fold(*depth, |deepest, depth| deepest.max(*depth));
        }
        for (x, y) in lines.iter().flat_map(|line| cells(line)) {
            for cell in [(x, y), (x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)] {
                let entry = needed.entry(cell).or_default();
                *entry = (*depth + 1).min(DEEPEST).max(*entry);
            }
        }
    }
    depths
}

/// The squares that a line passes through, each once for each pass.
fn cells(line: &[Point]) -> impl Iterator<Item = (i32, i32)> {
    let along = |pair: &[Point]| {
        let ((x, y), (right, down)) = (pair[0], (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1));
        let steps = right.abs().max(down.abs()).ceil().max(1.0);
        let parts = (0..=steps as u32).map(move |step| f64::from(step) / steps);
        parts.map(move |part| ((x + part * right) as i32, (y + part * down) as i32))
    };
    let mut last = None;
    line.windows(2).flat_map(along).filter(move |cell| last.replace(*cell) != Some(*cell))
}
