//! Line and scatter plots.

mod scale;
mod series;

pub(crate) use self::scale::Tick;
use self::scale::{Scale, can_show};
use self::series::Look;
use crate::draw::text::{self, fit, printable};
use crate::draw::{self, Align, Area, GRID, INK, Label, MUTED, Pen, Point, Scene};
use crate::number::counted;

const WIDTH: f64 = 340.0;
const FRAME_HEIGHT: f64 = 150.0;
const FONT: f64 = 8.0;
const MOST_NAMED: usize = 20;

/// Series over two axes, with a legend below.
#[derive(Debug, Clone, Default)]
pub struct Plot {
    /// The heading. May be empty.
    pub title: String,
    /// What the horizontal axis measures.
    pub x_label: String,
    /// What the vertical axis measures.
    pub y_label: String,
    /// Whether the horizontal axis is logarithmic.
    pub log_x: bool,
    /// Whether the vertical axis is logarithmic.
    pub log_y: bool,
    /// The data. The first nine differ in colour and in marker.
    pub series: Vec<Series>,
}

/// One curve or set of points.
#[derive(Debug, Clone, Default)]
pub struct Series {
    /// Its name in the legend. An empty name has no entry.
    pub name: String,
    /// `(x, y)` in drawing order. A point that an axis cannot show breaks the line, and is counted
    /// in a note.
    pub points: Vec<(f64, f64)>,
    /// How the points are joined.
    pub style: Style,
}

/// How the points of a series are joined.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Style {
    /// By straight lines.
    #[default]
    Line,
    /// By dashed straight lines.
    Dashed,
    /// Not at all.
    Points,
    /// Each value holds until the next point.
    Steps,
}

impl Plot {
    /// The plot as an SVG document with a white background.
    pub fn svg(&self) -> String {
        self.svg_with_x_ticks(None)
    }

    pub(crate) fn svg_with_x_ticks(&self, x_ticks: Option<Vec<Tick>>) -> String {
        draw::svg::render(&self.scene(x_ticks))
    }

    fn shows(&self, (x, y): &Point) -> bool {
        can_show(*x, self.log_x) && can_show(*y, self.log_y)
    }

    fn scene(&self, x_ticks: Option<Vec<Tick>>) -> Scene {
        let all = || self.series.iter().flat_map(|series| &series.points);
        let shown = || all().filter(|point| self.shows(point));
        let xs = Scale::new(shown().map(|point| point.0), self.log_x);
        let ys = Scale::new(shown().map(|point| point.1), self.log_y);
        let is_empty = shown().next().is_none();
        let (x_ticks, y_ticks) = match is_empty {
            true => (Vec::new(), Vec::new()),
            false => (x_ticks.unwrap_or_else(|| xs.ticks()), ys.ticks()),
        };

        let mut scene = Scene { title: printable(&self.title), width: WIDTH, ..Scene::default() };
        let title = text::wrap(&scene.title, 9.0, WIDTH / text::BOLD);
        for line in title.into_iter().filter(|line| !line.is_empty()).take(3) {
            scene.height += 11.0;
            scene.write(Label::new(line, (0.0, scene.height - 2.0), 9.0).bold());
        }
        let left = y_ticks.iter().map(|tick| text::width(&tick.1, FONT)).fold(0.0, f64::max) + 17.0;
        let top = scene.height + 6.0;
        let frame = Area { left, right: WIDTH - 8.0, top, bottom: top + FRAME_HEIGHT };
        let x = |value| frame.left + xs.part(value) * (frame.right - frame.left);
        let y = |value| frame.bottom - ys.part(value) * FRAME_HEIGHT;
        self.axes(
            &mut scene,
            frame,
            x_ticks.into_iter().map(|(value, text)| (x(value), text)),
            y_ticks.into_iter().map(|(value, text)| (y(value), text)),
        );
        if is_empty {
            let centre = ((frame.left + frame.right) / 2.0, top + FRAME_HEIGHT / 2.0);
            scene.write(Label::new("no data", centre, FONT).anchored(Align::Middle));
        }
        for (index, series) in self.series.iter().enumerate() {
            let look = Look { index, style: series.style };
            let mut placed = Vec::new();
            for stretch in series.points.split(|point| !self.shows(point)) {
                let points: Vec<Point> = stretch.iter().map(|p| (x(p.0), y(p.1))).collect();
                look.line(&mut scene, &points);
                placed.extend(points);
            }
            look.markers(&mut scene, &placed);
        }
        self.legend(&mut scene);
        let hidden = all().count() - shown().count();
        if hidden > 0 {
            let points = counted(hidden, "point", "points");
            note(&mut scene, format!("Not shown: {points} with no place on these axes."));
        }
        scene.height += 3.0;
        scene
    }

    /// The ticks are at places in the scene.
    fn axes(
        &self,
        scene: &mut Scene,
        Area { left, right, top, bottom }: Area,
        x_ticks: impl Iterator<Item = Tick>,
        y_ticks: impl Iterator<Item = Tick>,
    ) {
        let grid = Pen::solid(GRID, 0.4);
        for (x, text) in x_ticks {
            let label = Label::new(text, (x, bottom + 11.0), FONT).anchored(Align::Middle);
            if scene.write_if_clear(label, 3.0) {
                scene.line([(x, top), (x, bottom + 2.5)], grid);
            }
        }
        for (y, text) in y_ticks {
            let label = Label::new(text, (left - 4.0, y + 2.8), FONT).anchored(Align::End);
            if scene.write_if_clear(label, 0.0) {
                scene.line([(left - 2.5, y), (right, y)], grid);
            }
        }
        scene.line([(left, top), (left, bottom), (right, bottom)], Pen::solid(INK, 0.6));
        scene.height = bottom + 23.0;
        let name = |name: &str, room, at| Label::new(fit(&printable(name), FONT, room), at, FONT);
        let below = name(&self.x_label, right - left, ((left + right) / 2.0, scene.height));
        let beside = name(&self.y_label, FRAME_HEIGHT + 10.0, (7.0, (top + bottom) / 2.0));
        scene.write(below.anchored(Align::Middle));
        scene.write(beside.anchored(Align::Upward));
    }

    fn legend(&self, scene: &mut Scene) {
        let named = self.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
        let entries: Vec<(Look, String)> = (named.clone().take(MOST_NAMED))
            .map(|(index, Series { name, style, .. })| {
                (Look { index, style: *style }, fit(&printable(name), FONT, WIDTH - 30.0))
            })
            .collect();
        let widest = entries.iter().map(|entry| text::width(&entry.1, FONT)).fold(0.0, f64::max);
        let column = widest + 30.0;
        scene.height += 2.0;
        for row in entries.chunks(((WIDTH / column) as usize).max(1)) {
            scene.height += 11.0;
            for (place, (look, name)) in row.iter().enumerate() {
                let (x, y) = (place as f64 * column, scene.height - 2.8);
                look.line(scene, &[(x, y), (x + 20.0, y)]);
                look.marker(scene, (x + 10.0, y));
                scene.write(Label::new(name, (x + 24.0, scene.height), FONT));
            }
        }
        let unnamed = named.count() - entries.len();
        if unnamed > 0 {
            note(scene, format!("The legend leaves out {unnamed} more."));
        }
    }
}

fn note(scene: &mut Scene, text: String) {
    scene.height += 11.0;
    scene.write(Label::new(text, (0.0, scene.height), 7.0).coloured(MUTED));
}
