//! The figure of a certificate or instance: a lane for each queue, and the jobs not yet completed.

mod axis;
mod backlog;
mod batches;
mod breaks;
#[cfg(test)]
mod family_tests;
mod in_system;
mod key;
mod lanes;
mod marks;
mod names;
mod panel;
mod releases;
mod ruler;
mod ticks;

use std::collections::BTreeSet;

use pollhunt_sim::{Benchmark, Objective, Rational, Time};

use self::axis::Axis;
use self::backlog::Backlog;
use self::batches::Batches;
use self::lanes::Lanes;
use self::marks::{Kind, Mark};
use self::names::Names;
use self::panel::Panel;
use self::ticks::Tick;
use crate::decision::{Decision, preceding_decisions};
use crate::draw::text::{self, glued};
use crate::draw::{self, Label, Scene};
use crate::exhibit::Exhibit;
use crate::notation::Notation;
use crate::number::short;
use crate::symbols::Symbols;
use crate::timeline::Timeline;

/// Points. The narrowest of LaTeX's articles has 345.
const WIDTH: f64 = 340.0;
/// Font sizes that Computer Modern has, and the distance between lines.
const SMALL: f64 = 7.0;
const LARGE: f64 = 8.0;
const LINE: f64 = 9.0;
/// Past this ratio, the benchmark's area is hardly more than its outline.
const VISIBLE_RATIO: i32 = 200;

impl Exhibit<'_> {
    /// The figure as an SVG document: the policy's schedule above the benchmark's and the jobs that
    /// each has not yet completed, or the releases of a bare instance.
    pub fn svg(&self) -> String {
        draw::svg::render(&Figure::new(self, text::printable).scene())
    }

    /// The same figure as a `tikzpicture` 340 pt wide, to `\input` after `\usepackage{tikz}`.
    pub fn tikz(&self) -> String {
        draw::tikz::render(&Figure::new(self, draw::tex::printable).scene())
    }
}

/// What the parts of a figure share.
struct Figure<'a> {
    exhibit: &'a Exhibit<'a>,
    symbols: Option<&'a Symbols>,
    title: String,
    /// The policy's and the benchmark's. A bare instance has one, which is empty.
    timelines: Vec<Timeline>,
    decisions: Vec<Option<Decision>>,
    notation: Notation,
    lanes: Lanes<'a>,
    axis: Axis,
    /// For flow time, the weight in the system under each of the timelines.
    levels: Option<Vec<Vec<Rational>>>,
    /// The top of the lowest panel's scale, and how it is written.
    peak: (Rational, String),
}

impl<'a> Figure<'a> {
    /// `printable` spells users' names as the output can show them, so that they are measured right.
    fn new(exhibit: &'a Exhibit<'a>, printable: fn(&str) -> String) -> Self {
        let (instance, symbols) = (exhibit.instance, exhibit.symbols.as_ref());
        let timelines = match exhibit.certificate {
            Some(certificate) => {
                vec![Timeline::online(certificate), Timeline::offline(certificate)]
            }
            None => vec![Timeline::default()],
        };
        let lanes = Lanes::new(exhibit, printable);
        let releases = instance.jobs.iter().map(|batch| &batch.release);
        let end = timelines.iter().filter_map(Timeline::end).chain(releases).max().cloned();
        let end = end.filter(|end| *end > Rational::ZERO).unwrap_or(Rational::ONE);
        let is_flow = exhibit.certificate.is_some_and(|own| own.class.objective == Objective::Flow);
        let levels: Option<Vec<_>> = is_flow
            .then(|| timelines.iter().map(|own| in_system::levels(instance, own, &end)).collect());
        let all = || instance.jobs.iter().map(|batch| batch.weight.times(batch.count)).sum();
        let peak = levels.iter().flatten().flatten().max().cloned().unwrap_or_else(all);
        let total = match (exhibit.certificate, symbols) {
            (Some(_), None) => short(&peak, 7),
            _ => (if is_flow { "most" } else { "all" }).to_owned(),
        };
        let widths = lanes.names.iter().chain([&total]).map(|name| text::width(name, SMALL));
        let left = widths.fold(18.0, f64::max) + 6.0;
        let breaks = breaks::choose(instance, &timelines, &end);
        Self {
            exhibit,
            symbols,
            title: text::fit(&printable(&exhibit.title), LARGE, WIDTH / text::BOLD),
            decisions: preceding_decisions(instance, &timelines[0]),
            timelines,
            notation: Notation::of(instance),
            lanes,
            axis: Axis::new(end, breaks, left, WIDTH - 4.0),
            levels,
            peak: (peak, total),
        }
    }

    fn scene(&self) -> Scene {
        let Self { exhibit, decisions, lanes, notation, axis, .. } = self;
        let instance = exhibit.instance;
        let names = Names { instance, symbols: self.symbols };
        let releases = releases::marks(names, decisions, axis, lanes);

        let mut scene = Scene { width: WIDTH, ..Scene::default() };
        self.heading(&mut scene);
        let kinds = self.schedules(&mut scene, names, &releases);
        key::legend(&mut scene, &kinds, !axis.breaks.is_empty());
        self.backlog(&mut scene);

        scene.height += 3.0;
        let batches = Batches { instance, decisions, lanes, notation };
        let mut notes = Vec::from_iter(match self.symbols {
            Some(symbols) => batches.draw_entries(&mut scene, symbols),
            None => batches.draw(&mut scene),
        });
        notes.extend(releases::histogram_note(&releases));
        self.notes(&mut scene, notes);
        scene.height += 3.0;
        // The only words of a user in a family's figure are its title, which comes first.
        for label in scene.labels.iter_mut().skip(usize::from(!self.title.is_empty())) {
            label.has_formulas = self.symbols.is_some();
        }
        scene
    }

    fn heading(&self, scene: &mut Scene) {
        let summary = match self.symbols {
            Some(symbols) => symbols.summary.clone(),
            None => self.exhibit.summary_with(|time| self.notation.number(time)),
        };
        scene.title = summary.clone();
        if !self.title.is_empty() {
            scene.title = format!("{}. {summary}", self.title);
            scene.height += LARGE;
            scene.write(Label::new(&self.title, (0.0, scene.height), LARGE).bold());
        }
        paragraph(scene, &summary);
    }

    /// The lanes of each schedule and their axis. Returns the kinds of mark in them.
    fn schedules(&self, scene: &mut Scene, names: Names, releases: &[Mark]) -> BTreeSet<Kind> {
        let Self { axis, lanes, .. } = self;
        let captions = self.captions();
        let (mut kinds, mut extents) = (BTreeSet::new(), Vec::new());
        for (index, timeline) in self.timelines.iter().enumerate() {
            if let Some(captions) = &captions {
                scene.height += 3.5;
                paragraph(scene, &captions[index]);
            }
            let mut marks = marks::of_schedule(names, timeline, axis, lanes);
            marks.extend(releases.iter().cloned());
            kinds.extend(marks.iter().map(|mark| mark.kind));
            let top = scene.height + 3.0;
            let panel = Panel { names, axis, lanes, top, has_bars: captions.is_some() };
            panel.draw(scene, &marks);
            scene.height = panel.bottom();
            extents.push((top + 3.0, scene.height));
        }
        ruler::draw(scene, axis, &self.ticks(axis), scene.height + 4.0, &extents);
        kinds
    }

    /// Of the policy's schedule and the benchmark's.
    fn captions(&self) -> Option<[String; 2]> {
        let certificate = self.exhibit.certificate?;
        let Some(symbols) = self.symbols else {
            let caption = |name: &str, cost: &str, timeline: &Timeline| {
                let end = self.notation.time(timeline.end().unwrap_or(&Rational::ZERO));
                format!("{name}: cost {}, {}", glued(cost), glued(&format!("ends at {end}")))
            };
            let costs = self.notation.pair([&certificate.online.cost, &certificate.offline.cost]);
            return Some([
                caption("Policy", &costs[0], &self.timelines[0]),
                caption(self.exhibit.offline_name(), &costs[1], &self.timelines[1]),
            ]);
        };
        // That one member's schedule is optimal says nothing of the others.
        let offline = match certificate.baseline.benchmark() {
            Some(Benchmark::Opt) => "Offline schedule",
            _ => self.exhibit.offline_name(),
        };
        Some(match &symbols.costs {
            Some((own, other)) => {
                [format!("Policy: cost {own}"), format!("{offline}: cost {other}")]
            }
            None => ["Policy", offline].map(String::from),
        })
    }

    fn ticks(&self, axis: &Axis) -> Vec<Tick> {
        match self.symbols {
            Some(symbols) => symbols.times.clone(),
            None => ticks::at_events(self.exhibit.instance, &self.timelines, &self.notation)
                .unwrap_or_else(|| ticks::at_steps(axis, &self.notation)),
        }
    }

    fn backlog(&self, scene: &mut Scene) {
        let (Some(certificate), [online, offline]) =
            (self.exhibit.certificate, &self.timelines[..])
        else {
            return;
        };
        let name = match certificate.baseline.benchmark() {
            Some(Benchmark::Opt) => "offline",
            Some(Benchmark::Srpt) => "SRPT",
            None => "rival",
        };
        let (instance, axis) = (self.exhibit.instance, &self.axis.unbroken());
        let schedules = [("policy", online), (name, offline)];
        let (levels, peak) = (self.levels.as_deref(), &self.peak);
        let (top, bottom) = Backlog { instance, levels, axis, schedules, peak }.draw(scene);
        // Events that needed a break to be told apart would crowd this axis.
        let ticks = match self.axis.breaks.is_empty() || self.symbols.is_some() {
            true => self.ticks(axis),
            false => ticks::at_steps(axis, &self.notation),
        };
        ruler::draw(scene, axis, &ticks, bottom, &[(top, bottom)]);
    }

    /// Adds to `notes` what else the reader must be told, and writes them.
    fn notes(&self, scene: &mut Scene, mut notes: Vec<String>) {
        let notation = self.symbols.is_none().then_some(&self.notation);
        notes.extend(key::breaks_note(&self.axis.breaks, notation));
        if self.exhibit.certificate.is_some_and(|shown| shown.ratio > VISIBLE_RATIO.into()) {
            notes.push("The hatched area is too thin to see.".to_owned());
        }
        if self.lanes.has_shared_lane() {
            notes.push("The queues with the fewest jobs share the last lane.".to_owned());
        }
        if self.timelines[0].setups_are_guessed {
            let note = "The policy's setups are inferred from its runs, each as late as possible.";
            notes.push(note.to_owned());
        }
        let mut texts = scene.labels.iter().map(|label| &label.text).chain(&notes);
        match notation.map(Notation::epsilon) {
            None => notes.insert(0, "Lengths and areas are those of one member.".to_owned()),
            Some(Some(epsilon)) if texts.any(|text| text.contains('ε')) => {
                notes.insert(0, format!("ε stands for {}.", short(epsilon, 24)));
            }
            Some(_) => {}
        }
        key::notes(scene, &notes);
    }
}

fn paragraph(scene: &mut Scene, words: &str) {
    for line in text::wrap(words, LARGE, WIDTH) {
        scene.height += LINE + 1.5;
        scene.write(Label::new(line, (0.0, scene.height), LARGE));
    }
}
