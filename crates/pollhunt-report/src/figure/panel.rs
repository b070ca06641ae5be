//! Draws one schedule: its lanes, marks and their labels.

use super::SMALL;
use super::axis::Axis;
use super::lanes::Lanes;
use super::marks::{Kind, Mark};
use super::names::Names;
use crate::draw::{Align, Area, Colour, GRID, INK, Label, MUTED, PAPER, Pen, Scene};

// Dark, middling and light, so that they differ in grey too.
const SERVICE: Colour = Colour { name: "Service", rgb: 0x1f4e79 };
const CROWD: Colour = Colour { name: "Crowd", rgb: 0x8fb0cf };
const SETUP: Colour = Colour { name: "Setup", rgb: 0xfde8bd };
const SETUP_EDGE: Colour = Colour { name: "SetupEdge", rgb: 0xa87414 };
const RELEASE: Colour = Colour { name: "Release", rgb: 0xb3261e };
const ELIDED: Colour = Colour { name: "Elided", rgb: 0xe6edf4 };
const RELEASES: Colour = Colour { name: "Releases", rgb: 0xf7d9d6 };

/// A shorter run or setup is widened to this, so that it is seen.
const LEAST_WIDTH: f64 = 1.0;
const BAR_HEIGHT: f64 = 10.0;
/// The strip above the bars that holds the releases.
const RELEASE_HEIGHT: f64 = 9.5;

pub(super) struct Panel<'a> {
    pub names: Names<'a>,
    pub axis: &'a Axis,
    pub lanes: &'a Lanes<'a>,
    pub top: f64,
    pub has_bars: bool,
}

impl Panel<'_> {
    fn lane_height(&self) -> f64 {
        RELEASE_HEIGHT + if self.has_bars { BAR_HEIGHT } else { 5.0 }
    }

    fn floor(&self, lane: usize) -> f64 {
        self.top + (lane + 1) as f64 * self.lane_height()
    }

    pub fn bottom(&self) -> f64 {
        self.floor(self.lanes.names.len() - 1)
    }

    pub fn draw(&self, scene: &mut Scene, marks: &[Mark]) {
        let (left, right) = (self.axis.left, self.axis.right);
        for (lane, name) in self.lanes.names.iter().enumerate() {
            let y = self.floor(lane);
            scene.line([(left, y), (right, y)], Pen::solid(GRID, 0.5));
            scene.write(Label::new(name, (left - 6.0, y - 2.5), SMALL).anchored(Align::End));
        }
        let mut placed: Vec<(&Mark, Area)> = marks.iter().map(|m| (m, self.area(m))).collect();
        // Service goes over setups, which could hide a job of size zero.
        placed.sort_by_key(|(mark, _)| (mark.kind.is_release(), mark.kind == Kind::Service));
        for (mark, area) in &placed {
            paint(scene, mark.kind, *area, &mark.places);
        }
        let (top, bottom) = (self.top, self.bottom());
        let gaps: Vec<Area> =
            self.axis.gaps().map(|(left, right)| Area { left, right, top, bottom }).collect();
        // A release may be named over a tour, which is as tall as the panel.
        let obstacles = |with_tours: bool| -> Vec<Area> {
            let marks = placed.iter().filter(|(mark, _)| with_tours || mark.kind != Kind::Tour);
            marks.map(|(_, area)| *area).chain(gaps.iter().copied()).collect()
        };
        let (of_bars, of_releases) = (obstacles(true), obstacles(false));
        // A bar has more places for its label than a release, so it chooses later.
        placed.sort_by_key(|(mark, _)| !mark.kind.is_release());
        for (mark, area) in &placed {
            let obstacles = if mark.kind.is_release() { &of_releases } else { &of_bars };
            self.label(scene, mark, widest_piece(*area, &gaps), obstacles);
        }
    }

    fn area(&self, mark: &Mark) -> Area {
        let floor = self.floor(mark.lane);
        let bar =
            Area { left: mark.left, right: mark.right, top: floor - BAR_HEIGHT, bottom: floor };
        match mark.kind {
            Kind::Release | Kind::TimedRelease | Kind::ReleaseCrowd | Kind::ElidedReleases => {
                let bottom = if self.has_bars { bar.top } else { floor };
                Area { top: bottom - 5.5, bottom, ..bar }.widened(2.4)
            }
            Kind::ReleaseBin => {
                let (bottom, room) =
                    if self.has_bars { (bar.top - 0.5, 7.0) } else { (floor, 13.0) };
                Area { top: bottom - (mark.height * room).max(0.8), bottom, ..bar }.widened(-0.3)
            }
            Kind::Tour => Area { top: self.top + RELEASE_HEIGHT, bottom: self.bottom(), ..bar },
            _ => bar.widened(((LEAST_WIDTH - (bar.right - bar.left)) / 2.0).max(0.0)),
        }
    }

    /// Writes the best caption that fits in the mark or beside it, if any does.
    fn label(&self, scene: &mut Scene, mark: &Mark, area: Area, obstacles: &[Area]) {
        let is_release = mark.kind.is_release();
        let y = match mark.kind {
            Kind::Tour => area.top + BAR_HEIGHT - 2.5,
            Kind::ElidedReleases => area.bottom - 1.0,
            _ if is_release => area.bottom - 2.0,
            _ => area.bottom - 2.5,
        };
        let middle = (area.left + area.right) / 2.0;
        for caption in self.names.captions(mark) {
            let at = |x, y, align| Label::new(&caption, (x, y), SMALL).anchored(align);
            let colour = if mark.kind == Kind::Service { PAPER } else { INK };
            let inside = at(middle, y, Align::Middle).coloured(colour);
            let is_solid = is_release && mark.kind != Kind::ElidedReleases;
            let fits = !is_solid && inside.area().left >= area.left + 0.5;
            if fits && scene.write_if_clear(inside, 0.0) {
                return;
            }
            if matches!(mark.kind, Kind::Setup | Kind::Tour) {
                return;
            }
            let mut places =
                vec![at(area.right + 1.5, y, Align::Start), at(area.left - 1.5, y, Align::End)];
            if !is_release {
                places.push(at(middle, area.top - 2.0, Align::Middle));
                places.push(at(area.right, area.top - 2.0, Align::End));
            } else if !self.has_bars {
                places.push(at(middle, area.top - 1.6, Align::Middle));
            }
            for label in places {
                let label = label.coloured(if is_release { RELEASE } else { SERVICE });
                let needed = label.area().widened(1.0);
                let is_free = needed.left >= self.axis.left - 5.0
                    && !obstacles.iter().any(|other| other.overlaps(&needed));
                if is_free && scene.write_if_clear(label, 2.0) {
                    return;
                }
            }
        }
    }
}

/// The widest part of `area` that none of the breaks in `gaps` runs through.
fn widest_piece(area: Area, gaps: &[Area]) -> Area {
    let within = || gaps.iter().filter(|gap| area.left < gap.left && gap.right < area.right);
    let lefts = [area.left].into_iter().chain(within().map(|gap| gap.right));
    let pieces = lefts.zip(within().map(|gap| gap.left).chain([area.right]));
    let widest = pieces.max_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
    widest.map_or(area, |(left, right)| Area { left, right, ..area })
}

/// Draws a mark of `kind` that fills `area`. A crowd of releases has a stroke at each of `places`.
pub(super) fn paint(scene: &mut Scene, kind: Kind, area: Area, places: &[f64]) {
    let Area { left, right, top, bottom } = area;
    let edge = Pen::solid(SETUP_EDGE, 0.4);
    let wedge = [(left, top), (right, top), (right - 2.4, bottom), (left + 2.4, bottom)];
    match kind {
        Kind::Service => {
            // The rim parts neighbouring runs, but would swallow a narrow one.
            let rim = (right - left > 2.0).then_some(Pen::solid(PAPER, 0.4));
            scene.rectangle(area, SERVICE, rim);
        }
        Kind::Setup => scene.rectangle(area, SETUP, Some(edge)),
        Kind::Tour => scene.rectangle(area, SETUP, Some(edge.dashed(2.0, 1.5))),
        Kind::ReleaseBin => scene.rectangle(area, RELEASE, None),
        Kind::Crowd => scene.rectangle(area, CROWD, None),
        Kind::Elided => scene.rectangle(area, ELIDED, None),
        Kind::ElidedReleases => scene.polygon(wedge, RELEASES, None),
        Kind::Idle => {
            let y = (top + bottom) / 2.0;
            scene.line([(left, y), (right, y)], Pen::solid(MUTED, 0.9).dashed(0.9, 1.3));
        }
        Kind::Release => scene.polygon(wedge, RELEASE, None),
        Kind::ReleaseCrowd => {
            scene.polygon(wedge, RELEASES, None);
            for x in places {
                scene.line([(*x, top), (*x, bottom)], Pen::solid(RELEASE, 0.7));
            }
        }
        Kind::TimedRelease => scene.polygon(wedge, PAPER, Some(Pen::solid(RELEASE, 0.8))),
    }
}
