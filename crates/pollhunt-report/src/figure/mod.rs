//! The figure of a certificate or instance: one lane a queue, over a shared time axis.

mod axis;
mod key;
mod lanes;
mod marks;
mod panel;

use std::collections::BTreeSet;

use pollhunt_sim::{Instance, Rational};

use self::axis::Axis;
use self::lanes::Lanes;
use self::panel::Panel;
use crate::decision::preceding_decisions;
use crate::draw::{self, Align, GRID, INK, Label, MUTED, Pen, Scene, text};
use crate::exhibit::Exhibit;
use crate::number::{short, time};
use crate::timeline::Timeline;

/// Points. The narrowest of LaTeX's articles has 345.
const WIDTH: f64 = 340.0;
/// Font sizes that Computer Modern has, and the distance between lines.
const SMALL: f64 = 7.0;
const LARGE: f64 = 8.0;
const LINE: f64 = 9.0;

impl Exhibit<'_> {
    /// The figure as an SVG document: the policy's schedule above the benchmark's, or the releases
    /// of a bare instance.
    pub fn svg(&self) -> String {
        draw::svg::render(&scene(self, text::printable))
    }

    /// The same figure as a `tikzpicture` 340 pt wide, to `\input` after `\usepackage{tikz}`.
    pub fn tikz(&self) -> String {
        draw::tikz::render(&scene(self, draw::tex::printable))
    }
}

/// `printable` spells users' names as the output can show them, so that they are measured right.
fn scene(exhibit: &Exhibit, printable: fn(&str) -> String) -> Scene {
    let instance = exhibit.instance;
    let schedules = schedules(exhibit);
    let timelines: Vec<&Timeline> = schedules.iter().map(|(_, timeline)| timeline).collect();
    let decisions = timelines.first().map(|online| preceding_decisions(instance, online));
    let decisions = decisions.unwrap_or_default();
    let lanes = Lanes::new(exhibit, printable);
    let names = lanes.names.iter().map(|name| text::width(name, SMALL));
    let axis = Axis::new(instance, &timelines, names.fold(18.0, f64::max) + 6.0, WIDTH - 4.0);
    let releases = marks::of_releases(instance, &decisions, &axis, &lanes);

    let mut scene = Scene { width: WIDTH, ..Scene::default() };
    heading(&mut scene, exhibit, printable);
    let (mut kinds, mut extents) = (BTreeSet::new(), Vec::new());
    for (caption, timeline) in &schedules {
        if let Some(caption) = caption {
            scene.height += LINE + 5.0;
            scene.write(Label::new(caption, (0.0, scene.height), LARGE));
        }
        let mut marks = marks::of_schedule(instance, timeline, &axis, &lanes);
        marks.extend(releases.iter().cloned());
        kinds.extend(marks.iter().map(|mark| mark.kind));
        let (top, has_bars) = (scene.height + 3.0, caption.is_some());
        let panel = Panel { instance, axis: &axis, lanes: &lanes, top, has_bars };
        panel.draw(&mut scene, &marks);
        scene.height = panel.bottom();
        extents.push((top, scene.height));
    }
    time_scale(&mut scene, &axis, instance, &timelines, &extents);

    key::legend(&mut scene, &kinds);
    let mut notes = Vec::from_iter(key::batches(&mut scene, instance, &decisions));
    notes.extend(marks::histogram_note(&releases));
    let simplifications = [
        (!axis.is_linear, "Time is not to scale: short intervals are magnified."),
        (lanes.has_shared_lane(), "The queues with the fewest jobs share the last lane."),
        (
            timelines.iter().any(|timeline| timeline.setups_are_guessed),
            "The policy's setups are inferred from its runs, each as late as possible.",
        ),
    ];
    notes.extend(simplifications.iter().filter(|note| note.0).map(|note| note.1.to_owned()));
    key::notes(&mut scene, &notes);
    scene.height += 3.0;
    scene
}

/// The panels and their captions. A bare instance has one, with nothing but releases.
fn schedules(exhibit: &Exhibit) -> Vec<(Option<String>, Timeline)> {
    let Some(certificate) = exhibit.certificate else {
        return vec![(None, Timeline::default())];
    };
    let caption = |name: &str, cost| Some(format!("{name}: cost {}", short(cost, 16)));
    vec![
        (caption("Policy", &certificate.online.cost), Timeline::online(certificate)),
        (
            caption(exhibit.offline_name(), &certificate.offline.cost),
            Timeline::offline(certificate),
        ),
    ]
}

fn heading(scene: &mut Scene, exhibit: &Exhibit, printable: fn(&str) -> String) {
    let title = text::fit(&printable(&exhibit.title), LARGE, WIDTH / text::BOLD);
    let summary = exhibit.summary();
    scene.title = if title.is_empty() { summary.clone() } else { format!("{title}. {summary}") };
    if !title.is_empty() {
        scene.height += LARGE;
        scene.write(Label::new(title, (0.0, scene.height), LARGE).bold());
    }
    for line in text::wrap(&summary, LARGE, WIDTH) {
        scene.height += LINE + 1.5;
        scene.write(Label::new(line, (0.0, scene.height), LARGE));
    }
}

/// The axis, with as many times as fit and a rule through the panels at each.
fn time_scale(
    scene: &mut Scene,
    axis: &Axis,
    instance: &Instance,
    timelines: &[&Timeline],
    extents: &[(f64, f64)],
) {
    let y = scene.height + 4.0;
    scene.height = y + 10.5;
    let pen = Pen::solid(INK, 0.5);
    scene.line([(axis.left(), y), (axis.right(), y)], pen);
    let name = Label::new("time", (axis.left() - 7.0, scene.height), SMALL);
    scene.write(name.anchored(Align::End).coloured(MUTED));

    let mut wanted: Vec<Rational> = vec![Rational::ZERO];
    if axis.is_linear && axis.knots.len() <= 4 && instance.jobs.len() > 4 {
        wanted.extend(axis.round_times());
    }
    wanted.extend(timelines.iter().filter_map(|timeline| timeline.end()).cloned());
    let releases = instance.jobs.iter().map(|batch| &batch.release);
    wanted.extend(releases.filter(|time| axis.knots.binary_search(time).is_ok()).take(50).cloned());
    let mut knots = axis.knots.clone();
    knots.sort_by_cached_key(|knot| time(knot, &instance.setup, 9).chars().count());
    wanted.extend(knots);

    let schedules = std::mem::take(&mut scene.paths);
    let mut written = BTreeSet::new();
    for instant in wanted {
        let (x, text) = (axis.x(&instant), time(&instant, &instance.setup, 9));
        let centre = x.min(WIDTH - text::width(&text, SMALL) / 2.0 - 0.01);
        let label = Label::new(&text, (centre, scene.height), SMALL).anchored(Align::Middle);
        // Two times may round to the same text.
        if !written.contains(&text) && scene.write_if_clear(label, 4.5) {
            written.insert(text);
            scene.line([(x, y), (x, y + 3.0)], pen);
            for (top, bottom) in extents {
                scene.line([(x, top + 3.0), (x, *bottom)], Pen::solid(GRID, 0.4));
            }
        }
    }
    // The rules go behind the schedules.
    scene.paths.extend(schedules);
}
