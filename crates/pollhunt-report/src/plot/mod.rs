//! Line and scatter plots.

mod overlap;
mod scale;
mod series;

pub(crate) use self::scale::Tick;
use self::scale::{Scale, can_show};
use self::series::{Look, joined};
use crate::draw::text::{self, fit};
use crate::draw::{self, Align, Area, GRID, INK, Label, MUTED, Pen, Point, Scene};
use crate::number::counted;

const WIDTH: f64 = 340.0;
const FRAME_HEIGHT: f64 = 170.0;
const FONT: f64 = 8.0;
/// Entries of the legend start at multiples of this.
const COLUMN: f64 = WIDTH / 2.0;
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
    /// The data. A series has its colour from its place here, and the first nine differ. A line that
    /// later ones would hide is drawn wider.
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
    /// By straight lines with no markers, in the colour of any series before it. It breaks at a NaN.
    Curve,
}

impl Plot {
    /// The plot as an SVG document with a white background.
    pub fn svg(&self) -> String {
        self.svg_with_x_ticks(None)
    }

    /// The same plot as a `tikzpicture` 340 pt wide, to `\input` after `\usepackage{tikz}`.
    pub fn tikz(&self) -> String {
        draw::tikz::render(&self.spelt(draw::tex::printable).scene(None))
    }

    pub(crate) fn svg_with_x_ticks(&self, x_ticks: Option<Vec<Tick>>) -> String {
        draw::svg::render(&self.spelt(text::printable).scene(x_ticks))
    }

    /// With its names spelt as the output can show them, so that they are measured right.
    fn spelt(&self, printable: fn(&str) -> String) -> Self {
        let mut plot = self.clone();
        let names = plot.series.iter_mut().map(|series| &mut series.name);
        for name in names.chain([&mut plot.title, &mut plot.x_label, &mut plot.y_label]) {
            *name = printable(name);
        }
        plot
    }

    fn shows(&self, (x, y): &Point) -> bool {
        can_show(*x, self.log_x) && can_show(*y, self.log_y)
    }

    fn breaks(&self) -> usize {
        let curves = self.series.iter().filter(|series| series.style == Style::Curve);
        curves.flat_map(|series| &series.points).filter(|point| !self.shows(point)).count()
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

        let mut scene = Scene { title: self.title.clone(), width: WIDTH, ..Scene::default() };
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
        let looks = self.data(&mut scene, |point| (x(point.0), y(point.1)));
        self.legend(&mut scene, &looks);
        let hidden = all().filter(|point| !self.shows(point)).count() - self.breaks();
        if hidden > 0 {
            let points = counted(hidden, "point", "points");
            note(&mut scene, format!("Not shown: {points} with no place on these axes."));
        }
        scene.height += 3.0;
        scene
    }

    /// Draws the series, with each point at its `place`, and returns how each looks.
    fn data(&self, scene: &mut Scene, place: impl Fn(&Point) -> Point) -> Vec<Look> {
        let stretches = |series: &Series| -> Vec<Vec<Point>> {
            let stretches = series.points.split(|point| !self.shows(point));
            stretches.map(|stretch| stretch.iter().map(&place).collect()).collect()
        };
        let placed: Vec<_> = self.series.iter().map(stretches).collect();
        let join = |(stretches, series): (&Vec<Vec<Point>>, &Series)| {
            stretches.iter().map(|points| joined(points, series.style)).collect()
        };
        let lines: Vec<Vec<Vec<Point>>> = placed.iter().zip(&self.series).map(join).collect();
        let has_points = self.series.iter().any(|series| series.style == Style::Points);
        let mut looks = Vec::new();
        // A curve is thin, and hides nothing.
        let wide = |(lines, own): (&Vec<Vec<Point>>, &Series)| {
            if own.style == Style::Curve { Vec::new() } else { lines.clone() }
        };
        let depths = overlap::depths(&lines.iter().zip(&self.series).map(wide).collect::<Vec<_>>());
        for (index, (depth, lines)) in depths.into_iter().zip(lines).enumerate() {
            // Beside a scatter, markers on the lines would only cover it, and pass for part of it.
            let has_markers = !has_points || lines.iter().any(Vec::is_empty);
            let (style, has_own_colour) =
                (self.series[index].style, |own: &&Series| own.style != Style::Curve);
            let index = self.series[1..=index].iter().filter(has_own_colour).count();
            let look =
                Look { index, style, depth, has_markers: has_markers && style != Style::Curve };
            lines.into_iter().for_each(|line| look.line(scene, line));
            looks.push(look);
        }
        for (look, stretches) in looks.iter().zip(placed) {
            look.markers(scene, &stretches.concat());
        }
        looks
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
        let name = |name: &str, room, at| Label::new(fit(name, FONT, room), at, FONT);
        let below = name(&self.x_label, right - left, ((left + right) / 2.0, scene.height));
        let beside = name(&self.y_label, FRAME_HEIGHT + 10.0, (7.0, (top + bottom) / 2.0));
        scene.write(below.anchored(Align::Middle));
        scene.write(beside.anchored(Align::Upward));
    }

    fn legend(&self, scene: &mut Scene, looks: &[Look]) {
        let named = self.series.iter().zip(looks).filter(|(series, _)| !series.name.is_empty());
        let mut x = WIDTH;
        scene.height += 2.0;
        for (series, look) in named.clone().take(MOST_NAMED) {
            let name = fit(&series.name, FONT, WIDTH - 24.0);
            let needed = 24.0 + text::width(&name, FONT);
            if x + needed > WIDTH {
                (x, scene.height) = (0.0, scene.height + 11.0);
            }
            let y = scene.height - 2.8;
            look.line(scene, joined(&[(x, y), (x + 20.0, y)], look.style));
            look.markers(scene, &[(x + 10.0, y)]);
            scene.write(Label::new(name, (x + 24.0, scene.height), FONT));
            x += ((needed + 4.0) / COLUMN).ceil() * COLUMN;
        }
        let unnamed = named.count().saturating_sub(MOST_NAMED);
        if unnamed > 0 {
            note(scene, format!("The legend leaves out {unnamed} more."));
        }
    }
}

fn note(scene: &mut Scene, text: String) {
    scene.height += 11.0;
    scene.write(Label::new(text, (0.0, scene.height), 7.0).coloured(MUTED));
}
