//! Draws one series so that it hides no other, and differs from them in grey too.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use super::Style;
use crate::draw::{Colour, PAPER, Pen, Point, Scene};

/// After Okabe and Ito's palette for colour-blind readers, without its yellow.
const COLOURS: [Colour; 9] = [
    Colour { name: "Blue", rgb: 0x0072b2 },
    Colour { name: "Vermilion", rgb: 0xd55e00 },
    Colour { name: "Green", rgb: 0x009e73 },
    Colour { name: "Black", rgb: 0x1a1a1a },
    Colour { name: "Pink", rgb: 0xcc79a7 },
    Colour { name: "Orange", rgb: 0xe69f00 },
    Colour { name: "Sky", rgb: 0x56b4e9 },
    Colour { name: "Purple", rgb: 0x6a3d9a },
    Colour { name: "Grey", rgb: 0x7f7f7f },
];
/// Corners, the turn of the first, and the radius.
type Shape = (u32, f64, f64);
/// On a line: a circle, square, triangle, diamond and wedge.
const MARKERS: [Shape; 5] =
    [(12, 0.0, 1.8), (4, 0.125, 2.3), (3, 0.75, 2.5), (4, 0.0, 2.4), (3, 0.25, 2.5)];
/// For points alone, strokes that show through each other: a circle, a cross, a square and a
/// diamond.
const OUTLINES: [Shape; 4] = [(16, 0.0, 2.3), CROSS, (4, 0.125, 4.6), (4, 0.0, 4.6)];
const CROSS: Shape = (4, 0.125, 3.6);
/// The lengths of a dash and of a gap.
const DASHES: [(f64, f64); 2] = [(4.0, 2.5), (1.5, 2.0)];
/// How much a line shows on each side of one that lies on it.
const RIM: f64 = 0.8;
/// A line with more points than this has markers only here and there.
const MOST_MARKED: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Look {
    pub index: usize,
    pub style: Style,
    /// How many lines lie on top of this one.
    pub depth: u8,
    pub has_markers: bool,
}

/// The corners of the line through `points`: none if `style` joins nothing.
pub(super) fn joined(points: &[Point], style: Style) -> Vec<Point> {
    let corner = |pair: &[Point]| [(pair[1].0, pair[0].1), pair[1]];
    match style {
        _ if points.len() < 2 => Vec::new(),
        Style::Points => Vec::new(),
        Style::Line | Style::Dashed | Style::Curve => thinned(points),
        Style::Steps => {
            let corners = points.windows(2).flat_map(corner);
            thinned(&[points[0]].into_iter().chain(corners).collect::<Vec<_>>())
        }
    }
}

impl Look {
    fn colour(&self) -> Colour {
        COLOURS[self.index % COLOURS.len()]
    }

    fn rim(&self) -> f64 {
        RIM * f64::from(self.depth)
    }

    pub fn line(&self, scene: &mut Scene, corners: Vec<Point>) {
        let width = if self.style == Style::Curve { 0.7 } else { 1.0 + 2.0 * self.rim() };
        let pen = Pen::solid(self.colour(), width);
        let (on, off) = DASHES[self.index % DASHES.len()];
        if !corners.is_empty() {
            scene
                .line(corners, if self.style == Style::Dashed { pen.dashed(on, off) } else { pen });
        }
    }

    pub fn markers(&self, scene: &mut Scene, points: &[Point]) {
        if !self.has_markers {
            return;
        }
        let is_sparse = self.style == Style::Points || points.len() <= MOST_MARKED;
        // Lines that coincide show their markers at different places.
        let cell = |(x, y): Point| match is_sparse {
            true => ((x / 2.0) as i64, (y / 2.0) as i64),
            false => (((x + 11.0 * self.index as f64) / 45.0) as i64, 0),
        };
        let mut taken = BTreeSet::new();
        for point in points.iter().filter(|point| taken.insert(cell(**point))) {
            self.marker(scene, *point);
        }
    }

    fn marker(&self, scene: &mut Scene, centre: Point) {
        if self.style == Style::Points {
            let shape = OUTLINES[self.index % OUTLINES.len()];
            let ends = corners(centre, shape);
            let outline = match shape == CROSS {
                true => vec![ends[0], ends[2], centre, ends[1], ends[3]],
                false => [&ends[..], &ends[..2]].concat(),
            };
            return scene.line(outline, Pen::solid(self.colour(), 0.8));
        }
        let (count, turn, radius) = MARKERS[self.index % MARKERS.len()];
        let fill =
            if (self.index / MARKERS.len()).is_multiple_of(2) { self.colour() } else { PAPER };
        let outline = corners(centre, (count, turn, radius + 1.5 * self.rim()));
        scene.polygon(outline, fill, Some(Pen::solid(self.colour(), 0.6)));
    }
}

fn corners((x, y): Point, (count, turn, radius): Shape) -> Vec<Point> {
    let corner = |index| {
        let angle = TAU * (turn + f64::from(index) / f64::from(count));
        (x + radius * angle.cos(), y + radius * angle.sin())
    };
    (0..count).map(corner).collect()
}

/// Keeps the first, lowest, highest and last of the points in each half point of width.
fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for column in points.chunk_by(|a, b| (a.0 * 2.0).floor() == (b.0 * 2.0).floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let all = 0..column.len();
        let extremes = [all.clone().min_by(by_height), all.max_by(by_height)];
        let chosen: BTreeSet<_> =
            extremes.into_iter().flatten().chain([0, column.len() - 1]).collect();
        kept.extend(chosen.into_iter().map(|index| column[index]));
    }
    kept
}
