//! The list that says what each letter stands for.

use pollhunt_sim::{Batch, Instance};

use super::lanes::Lanes;
use super::{LINE, SMALL};
use crate::decision::Decision;
use crate::draw::text::{self, glued};
use crate::draw::{Label, Scene};
use crate::exhibit::{LETTERS, batch_name, letter_or_index};
use crate::notation::Notation;
use crate::number::{counted, short};
use crate::scope::is_weighted;
use crate::symbols::{EntrySymbols, Symbols};

const MOST_LINES: usize = 12;
/// Of a longer list of batches, only this many say which decision they follow.
const MOST_TIMED: usize = 4;
/// Wider names do not push the other lines to the right.
const NAME_ROOM: f64 = 24.0;

/// A name and its meaning.
type Line = (String, String);

pub(super) struct Batches<'a> {
    pub instance: &'a Instance,
    pub decisions: &'a [Option<Decision>],
    pub lanes: &'a Lanes<'a>,
    pub notation: &'a Notation,
}

impl Batches<'_> {
    fn decision(&self, batch: usize) -> Option<&Decision> {
        self.decisions.get(batch)?.as_ref()
    }

    /// Lists the batches, and returns a note if some are left out.
    pub fn draw(&self, scene: &mut Scene) -> Option<String> {
        let all = self.instance.jobs.len();
        let timed = || (0..all).filter(|batch| self.decision(*batch).is_some());
        let groups = match all {
            ..=LETTERS => self.groups(),
            _ => timed().take(MOST_TIMED).map(|batch| vec![batch]).collect(),
        };
        let mut notes_left = if all <= MOST_LINES { all } else { MOST_TIMED };
        let line = |group: &Vec<usize>| {
            let mut meaning = self.meaning(group);
            if let (&[batch], 1..) = (&group[..], notes_left)
                && let Some(decision) = self.decision(batch)
            {
                let time = glued(&self.notation.time(&decision.time));
                meaning += &format!(", {}", decision.note(&time));
                notes_left -= 1;
            }
            (self.names(group), meaning)
        };
        write(scene, &groups.iter().map(line).collect::<Vec<_>>());

        let listed: usize = groups.iter().map(Vec::len).sum();
        (listed < all).then(|| match listed {
            0 => format!("The {all} batches are not listed."),
            _ if all <= LETTERS => format!("Only {listed} of the {all} batches are listed."),
            _ => format!(
                "Of {all} batches, only those just after a decision are listed ({listed} of {}).",
                timed().count()
            ),
        })
    }

    /// Batches share a line if they differ in nothing, or in a long list only in their release.
    fn groups(&self) -> Vec<Vec<usize>> {
        let jobs = &self.instance.jobs;
        let key = |index: usize| {
            let Batch { queue, release, processing, weight, count } = &jobs[index];
            (queue, processing, weight, count, (jobs.len() <= MOST_LINES).then_some(release))
        };
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in 0..jobs.len() {
            match groups.iter_mut().find(|group| key(group[0]) == key(index)) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups.truncate(MOST_LINES);
        groups
    }

    /// `F, G, I–X`.
    fn names(&self, group: &[usize]) -> String {
        let name = |index: &usize| batch_name(self.instance, *index);
        let range = |run: &[usize]| match run {
            [first, _, .., last] => format!("{}–{}", name(first), name(last)),
            _ => run.iter().map(name).collect::<Vec<_>>().join(", "),
        };
        group.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(", ")
    }

    fn meaning(&self, group: &[usize]) -> String {
        let jobs = &self.instance.jobs;
        let batch = &jobs[group[0]];
        let is_at_once = group.iter().all(|index| jobs[*index].release == batch.release);
        let time = |index: &usize| glued(&self.notation.time(&jobs[*index].release));
        let times = group[..if is_at_once { 1 } else { group.len() }].iter().map(time);
        let weight = is_weighted(self.instance).then(|| short(&batch.weight, 16));
        format!(
            "{}{} of size {}{} in {} at {}",
            if group.len() > 1 { "each " } else { "" },
            counted(batch.count, "job", "jobs"),
            glued(&self.notation.number(&batch.processing)),
            and_weight(weight.as_deref()),
            self.lanes.queue_name(batch.queue),
            times.collect::<Vec<_>>().join(", "),
        )
    }

    /// Lists a family's entries instead.
    pub fn draw_entries(&self, scene: &mut Scene, symbols: &Symbols) -> Option<String> {
        let has_weights = symbols.entries.iter().any(|entry| entry.weight.is_some());
        let line = |(index, entry): (usize, &EntrySymbols)| {
            let jobs = if entry.count == "1" { "job" } else { "jobs" };
            let [count, size, at] = [&entry.count, &entry.size, &entry.release].map(|f| glued(f));
            let queue = self.lanes.queue_name(entry.queue);
            let weight = and_weight(entry.weight.as_deref().or(has_weights.then_some("1")));
            let mut meaning = format!("{count} {jobs} of size {size}{weight} in {queue} at {at}");
            let batch = symbols.batches.iter().position(|batch| batch.entry == index);
            if let Some(repeat) = &entry.repeat {
                meaning += &format!(", for {}", glued(repeat));
            } else if let Some(decision) = batch.and_then(|batch| self.decision(batch)) {
                meaning += &format!(", {}", decision.untimed_note());
            }
            (letter_or_index(index, symbols.entries.len()), meaning)
        };
        write(
            scene,
            &symbols.entries.iter().enumerate().take(LETTERS).map(line).collect::<Vec<_>>(),
        );
        let all = symbols.entries.len();
        (all > LETTERS).then(|| format!("Only {LETTERS} of the {all} entries are listed."))
    }
}

fn and_weight(weight: Option<&str>) -> String {
    weight.map(|weight| format!(" and weight {}", glued(weight))).unwrap_or_default()
}

fn write(scene: &mut Scene, lines: &[Line]) {
    let width = |name: &str| text::width(name, SMALL) * text::BOLD;
    let widths = lines.iter().map(|(name, _)| width(name));
    let column = widths.filter(|width| *width <= NAME_ROOM).fold(0.0, f64::max);
    for (name, meaning) in lines {
        let indent = column.max(width(name)) + 4.0;
        scene.write(Label::new(name, (0.0, scene.height + LINE), SMALL).bold());
        for line in
            text::wrap(&meaning.replace("queue ", "queue\u{a0}"), SMALL, scene.width - indent)
        {
            scene.height += LINE;
            scene.write(Label::new(line, (indent, scene.height), SMALL));
        }
    }
}
