//! What stands under the axis: the legend, the batches and notes on what was simplified.

use std::collections::BTreeSet;

use pollhunt_sim::Instance;

use super::marks::Kind;
use super::panel::paint;
use super::{LINE, SMALL};
use crate::decision::Decision;
use crate::draw::{Area, Label, MUTED, Scene, text};
use crate::exhibit::batch_name;
use crate::number::{counted, short, time};

/// With more batches than this, only a few of those that follow a decision are listed.
const MOST_BATCHES: usize = 12;
const MOST_TIMED_BATCHES: usize = 4;

pub(super) fn legend(scene: &mut Scene, kinds: &BTreeSet<Kind>) {
    let mut x = 0.0;
    scene.height += LINE + 3.0;
    for kind in kinds {
        let (name, width) = match kind {
            Kind::Service => ("service", 11.0),
            Kind::Setup => ("setup", 11.0),
            Kind::Tour => ("setups through empty queues", 11.0),
            Kind::Idle => ("idle", 11.0),
            Kind::Crowd => ("many runs and setups, merged", 11.0),
            Kind::Release => ("release", 4.8),
            Kind::TimedRelease => ("release just after a decision", 4.8),
            Kind::ReleaseBin => ("jobs released", 2.4),
            Kind::ReleaseCrowd => ("many releases, merged", 14.0),
        };
        let needed = width + 3.0 + text::width(name, SMALL);
        if x + needed > scene.width {
            (x, scene.height) = (0.0, scene.height + LINE + 1.0);
        }
        let y = scene.height;
        paint(
            scene,
            *kind,
            Area { left: x + 0.5, right: x + 0.5 + width, top: y - 5.5, bottom: y },
        );
        scene.write(Label::new(name, (x + width + 3.0, y), SMALL));
        x += needed + 8.0;
    }
    scene.height += 3.0;
}

/// Lists the batches, and returns a note if some are left out.
pub(super) fn batches(
    scene: &mut Scene,
    instance: &Instance,
    decisions: &[Option<Decision>],
) -> Option<String> {
    let decision = |index: usize| decisions.get(index).and_then(Option::as_ref);
    let all = 0..instance.jobs.len();
    let timed = || all.clone().filter(|index| decision(*index).is_some());
    let listed: Vec<usize> = match all.len() {
        ..=MOST_BATCHES => all.clone().collect(),
        _ => timed().take(MOST_TIMED_BATCHES).collect(),
    };
    let name = |index: &usize| batch_name(instance, *index);
    let widths = listed.iter().map(|index| text::width(&name(index), SMALL) * text::BOLD);
    let indent = widths.fold(0.0, f64::max) + 4.0;
    for index in &listed {
        let batch = &instance.jobs[*index];
        let mut line = format!(
            "{} of size {} at {}",
            counted(batch.count, "job", "jobs"),
            short(&batch.processing, 14),
            time(&batch.release, &instance.setup, 18)
        );
        if let Some(decision) = decision(*index) {
            line += &format!(", {}", decision.note(&time(&decision.time, &instance.setup, 18)));
        }
        scene.write(Label::new(name(index), (0.0, scene.height + LINE), SMALL).bold());
        for line in text::wrap(&line, SMALL, scene.width - indent) {
            scene.height += LINE;
            scene.write(Label::new(line, (indent, scene.height), SMALL));
        }
    }
    (listed.len() < all.len()).then(|| match timed().count() {
        0 => format!("The {} batches are not listed.", all.len()),
        timed => format!(
            "Of {} batches, only those just after a decision are listed ({} of {timed}).",
            all.len(),
            listed.len()
        ),
    })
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
