//! A scene of paths and labels, in points from the top left, and its SVG and TikZ forms.

mod maths;
pub(crate) mod svg;
pub(crate) mod tex;
pub(crate) mod text;
pub(crate) mod tikz;

pub(crate) type Point = (f64, f64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Colour {
    /// Its name in TikZ, where a reader may want to change it.
    pub name: &'static str,
    pub rgb: u32,
}

pub(crate) const INK: Colour = Colour { name: "Ink", rgb: 0x1a1a1a };
pub(crate) const MUTED: Colour = Colour { name: "Muted", rgb: 0x5c5c5c };
pub(crate) const GRID: Colour = Colour { name: "Grid", rgb: 0xdedede };
pub(crate) const PAPER: Colour = Colour { name: "Paper", rgb: 0xffffff };

#[derive(Debug, Clone, Copy)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of a dash and of a gap.
    pub dash: Option<(f64, f64)>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: None }
    }

    pub const fn dashed(self, on: f64, off: f64) -> Self {
        Self { dash: Some((on, off)), ..self }
    }
}

/// A polygon if it has a fill, else an open line.
#[derive(Debug)]
pub(crate) struct Path {
    pub points: Vec<Point>,
    pub fill: Option<Colour>,
    pub pen: Option<Pen>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Align {
    Start,
    Middle,
    End,
    /// Centred, and read from bottom to top.
    Upward,
}

/// One line of text; `y` is its baseline.
#[derive(Debug, Clone)]
pub(crate) struct Label {
    pub text: String,
    pub x: f64,
    pub y: f64,
    pub size: f64,
    pub align: Align,
    pub colour: Colour,
    pub bold: bool,
    /// Whether a lone letter in it is a variable. Never so in a user's words.
    pub has_formulas: bool,
}

impl Label {
    pub fn new(text: impl Into<String>, (x, y): Point, size: f64) -> Self {
        let (text, align) = (text.into(), Align::Start);
        Self { text, x, y, size, align, colour: INK, bold: false, has_formulas: false }
    }

    pub fn anchored(self, align: Align) -> Self {
        Self { align, ..self }
    }

    pub fn coloured(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    pub fn bold(self) -> Self {
        Self { bold: true, ..self }
    }

    pub fn area(&self) -> Area {
        let width = text::width(&self.text, self.size) * if self.bold { text::BOLD } else { 1.0 };
        let (x, y, rise, drop) = (self.x, self.y, 0.75 * self.size, 0.2 * self.size);
        let left = match self.align {
            Align::Start => x,
            Align::Middle => x - width / 2.0,
            Align::End => x - width,
            Align::Upward => {
                let (top, bottom) = (y - width / 2.0, y + width / 2.0);
                return Area { left: x - rise, right: x + drop, top, bottom };
            }
        };
        Area { left, right: left + width, top: y - rise, bottom: y + drop }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Area {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl Area {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { left: self.left - margin, right: self.right + margin, ..self }
    }
}

/// Paths are painted in order, then the labels.
#[derive(Debug, Default)]
pub(crate) struct Scene {
    /// For readers who cannot see the picture.
    pub title: String,
    pub width: f64,
    pub height: f64,
    pub paths: Vec<Path>,
    pub labels: Vec<Label>,
}

impl Scene {
    pub fn line(&mut self, points: impl Into<Vec<Point>>, pen: Pen) {
        self.paths.push(Path { points: points.into(), fill: None, pen: Some(pen) });
    }

    pub fn polygon(&mut self, points: impl Into<Vec<Point>>, fill: Colour, pen: Option<Pen>) {
        self.paths.push(Path { points: points.into(), fill: Some(fill), pen });
    }

    pub fn rectangle(&mut self, area: Area, fill: Colour, pen: Option<Pen>) {
        let Area { left, right, top, bottom } = area;
        self.polygon([(left, top), (right, top), (right, bottom), (left, bottom)], fill, pen);
    }

    pub fn write(&mut self, label: Label) {
        self.labels.push(label);
    }

    /// Writes `label` if it lies within the scene's width and `margin` clear of every other.
    pub fn write_if_clear(&mut self, label: Label, margin: f64) -> bool {
        let area = label.area();
        let is_clear = area.left >= 0.0
            && area.right <= self.width
            && !self.labels.iter().any(|other| other.area().overlaps(&area.widened(margin)));
        if is_clear {
            self.write(label);
        }
        is_clear
    }
}

/// A coordinate to a hundredth of a point.
fn coordinate(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}
