//! The legend of the marks, and the notes on what was simplified.

use std::collections::BTreeSet;

use super::breaks::Break;
use super::marks::Kind;
use super::panel::paint;
use super::ruler::tear;
use super::{LINE, SMALL};
use crate::draw::{Area, Label, MUTED, Scene, text};
use crate::notation::Notation;
use crate::number::short;

pub(super) fn legend(scene: &mut Scene, kinds: &BTreeSet<Kind>, has_breaks: bool) {
    let mut x = 0.0;
    scene.height += LINE + 3.0;
    // Writes a name, and returns the room for its mark.
    let mut entry = |scene: &mut Scene, name: &str, width: f64| {
        let needed = width + 3.0 + text::width(name, SMALL);
        if x + needed > scene.width {
            (x, scene.height) = (0.0, scene.height + LINE + 1.0);
        }
        let (left, y) = (x + 0.5, scene.height);
        scene.write(Label::new(name, (x + width + 3.0, y), SMALL));
        x += needed + 6.0;
        Area { left, right: left + width, top: y - 5.5, bottom: y }
    };
    for kind in kinds {
        let (name, width) = match kind {
            Kind::Service => ("service", 11.0),
            Kind::Setup => ("setup", 11.0),
            Kind::Tour => ("setups through empty queues", 11.0),
            Kind::Idle => ("idle", 11.0),
            Kind::Crowd => ("many runs and setups, merged", 11.0),
            Kind::Elided => ("further repeats", 11.0),
            Kind::Release => ("release", 4.8),
            Kind::TimedRelease => ("release just after a decision", 4.8),
            Kind::ReleaseBin => ("jobs released", 2.4),
            Kind::ReleaseCrowd => ("releases", 11.0),
            Kind::ElidedReleases => ("further releases", 11.0),
        };
        let area = entry(scene, name, width);
        paint(scene, *kind, area, &[3.0, 5.5, 8.0].map(|x| area.left + x));
    }
    if has_breaks {
        let area = entry(scene, "break in time", 6.0);
        tear(scene, (area.left, area.right), area.top - 1.5, area.bottom + 1.0);
    }
}

/// Without a `notation`, as in a family, it gives no lengths.
pub(super) fn breaks_note(breaks: &[Break], notation: Option<&Notation>) -> Option<String> {
    let describe = |gap: &Break| {
        let length = notation.map_or_else(String::new, |notation| {
            let exact = notation.tick(&gap.length()).filter(|text| !text.contains('.'));
            format!(" of {}", text::glued(&exact.unwrap_or_else(|| short(&gap.length(), 6))))
        });
        match gap.hides_spans {
            true => format!("a stretch{length} with further runs and setups"),
            false => format!("an uneventful stretch{length}"),
        }
    };
    let subject = match breaks.len() {
        0 => return None,
        1 => "The break leaves",
        _ => "The breaks leave",
    };
    let stretches = breaks.iter().map(describe).collect::<Vec<_>>().join(", then ");
    Some(format!("{subject} out {stretches}."))
}

pub(super) fn notes(scene: &mut Scene, notes: &[String]) {
    if notes.is_empty() {
        return;
    }
    scene.height += 2.0;
    for line in text::wrap(&notes.join(" "), SMALL, scene.width) {
        scene.height += LINE;
        scene.write(Label::new(line, (0.0, scene.height), SMALL).coloured(MUTED));
    }
}
