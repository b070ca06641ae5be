//! Draws one schedule: its lanes, marks and their labels.

use pollhunt_sim::Instance;

use super::SMALL;
use super::axis::Axis;
use super::lanes::Lanes;
use super::marks::{Kind, Mark};
use crate::draw::{Align, Area, Colour, GRID, INK, Label, MUTED, PAPER, Pen, Scene};

// Dark, middling and light, so that they differ in grey too.
const SERVICE: Colour = Colour { name: "Service", rgb: 0x1f4e79 };
const CROWD: Colour = Colour { name: "Crowd", rgb: 0x8fb0cf };
const SETUP: Colour = Colour { name: "Setup", rgb: 0xfde8bd };
const SETUP_EDGE: Colour = Colour { name: "SetupEdge", rgb: 0xa87414 };
const RELEASE: Colour = Colour { name: "Release", rgb: 0xb3261e };

const BAR_HEIGHT: f64 = 10.0;
/// The strip above the bars that holds the releases.
const RELEASE_HEIGHT: f64 = 9.5;

pub(super) struct Panel<'a> {
    pub instance: &'a Instance,
    pub axis: &'a Axis,
    pub lanes: &'a Lanes,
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
        let (left, right) = (self.axis.left(), self.axis.right());
        for (lane, name) in self.lanes.names.iter().enumerate() {
            let y = self.floor(lane);
            scene.line([(left, y), (right, y)], Pen::solid(GRID, 0.5));
            scene.write(Label::new(name, (left - 6.0, y - 2.5), SMALL).anchored(Align::End));
        }
        let mut placed: Vec<(&Mark, Area)> = marks.iter().map(|m| (m, self.area(m))).collect();
        // Service goes over setups, which could hide a job of size zero.
        placed.sort_by_key(|(mark, _)| (mark.kind.is_release(), mark.kind == Kind::Service));
        for (mark, area) in &placed {
            paint(scene, mark.kind, *area);
        }
        let obstacles: Vec<Area> = placed.iter().map(|(_, area)| *area).collect();
        for (mark, area) in &placed {
            self.label(scene, mark, *area, &obstacles);
        }
    }

    fn area(&self, mark: &Mark) -> Area {
        let floor = self.floor(mark.lane);
        let bar =
            Area { left: mark.left, right: mark.right, top: floor - BAR_HEIGHT, bottom: floor };
        match mark.kind {
            Kind::Release | Kind::TimedRelease | Kind::ReleaseCrowd => {
                let bottom = if self.has_bars { bar.top } else { floor };
                Area { top: bottom - 5.5, bottom, ..bar }.widened(2.4)
            }
            Kind::ReleaseBin => {
                let (bottom, room) =
                    if self.has_bars { (bar.top - 0.5, 7.0) } else { (floor, 13.0) };
                Area { top: bottom - (mark.height * room).max(0.8), bottom, ..bar }.widened(-0.3)
            }
            Kind::Tour => Area { top: self.top + RELEASE_HEIGHT, bottom: self.bottom(), ..bar },
            _ => bar.widened(((1.4 - (bar.right - bar.left)) / 2.0).max(0.0)),
        }
    }

    /// Writes the best caption that fits in the mark or beside it, if any does.
    fn label(&self, scene: &mut Scene, mark: &Mark, area: Area, obstacles: &[Area]) {
        let is_release = mark.kind.is_release();
        let y = match mark.kind {
            Kind::Tour => area.top + BAR_HEIGHT - 2.5,
            _ if is_release => area.bottom - 2.0,
            _ => area.bottom - 2.5,
        };
        let middle = (area.left + area.right) / 2.0;
        for caption in mark.captions(self.instance) {
            let at = |x, y, align| Label::new(&caption, (x, y), SMALL).anchored(align);
            let colour = if mark.kind == Kind::Service { PAPER } else { INK };
            let inside = at(middle, y, Align::Middle).coloured(colour);
            let fits = !is_release && inside.area().left >= area.left + 0.5;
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
                let is_blocked = |other: &&Area| other.overlaps(&needed);
                // A release may be named over a tour, which is as tall as the panel.
                let is_tall = |other: &Area| other.bottom - other.top > 2.0 * BAR_HEIGHT;
                let is_free = needed.left >= self.axis.left() - 5.0
                    && obstacles.iter().filter(is_blocked).all(|o| is_release && is_tall(o));
                if is_free && scene.write_if_clear(label, 2.0) {
                    return;
                }
            }
        }
    }
}

/// Draws a mark of `kind` that fills `area`.
pub(super) fn paint(scene: &mut Scene, kind: Kind, area: Area) {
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
        Kind::Idle => {
            let y = (top + bottom) / 2.0;
            scene.line([(left, y), (right, y)], Pen::solid(MUTED, 0.9).dashed(0.9, 1.3));
        }
        Kind::Release | Kind::ReleaseCrowd => scene.polygon(wedge, RELEASE, None),
        Kind::TimedRelease => scene.polygon(wedge, PAPER, Some(Pen::solid(RELEASE, 0.8))),
    }
}
