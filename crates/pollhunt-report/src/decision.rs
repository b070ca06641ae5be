//! Finds the decision of the policy that a release comes just too late for.

use pollhunt_sim::{Certificate, Instance, Rational};

use crate::number::short;
use crate::timeline::{Activity, Span, Timeline};

/// A release is just after a setup or job starts if at most one part in this many has passed.
const PARTS_OF_AN_ACTION: i128 = 20;
/// Or if it follows the start of a setup or visit by at most one part in this many of τ.
const PARTS_OF_A_SETUP: i128 = 100;

/// For each batch, the decision of the policy that its release closely follows, if there is one:
/// `just after the policy starts its setup for queue 2 at 7`.
///
/// A release is just after the start of a setup or job if it falls in the first twentieth of it.
/// Failing that, it is just after the latest start of a setup or visit within τ/100 before it.
pub fn release_notes(certificate: &Certificate) -> Vec<Option<String>> {
    let decisions = preceding_decisions(&certificate.instance, &Timeline::online(certificate));
    let note = |decision: Decision| decision.note(&short(&decision.time, 24));
    decisions.into_iter().map(|decision| decision.map(note)).collect()
}

#[derive(Debug, Clone)]
pub(crate) struct Decision {
    pub time: Rational,
    choice: Choice,
}

#[derive(Debug, Clone, Copy)]
enum Choice {
    Setup { queue: usize },
    SetupOnTour,
    Visit { queue: usize },
    Job { queue: usize },
}

impl Decision {
    /// `time` is the decision's time as the reader should see it.
    pub fn note(&self, time: &str) -> String {
        format!("{} at {time}", self.untimed_note())
    }

    pub fn untimed_note(&self) -> String {
        let what = match self.choice {
            Choice::Setup { queue } => format!("its setup for queue {queue}"),
            Choice::SetupOnTour => "a setup on its round of the empty queues".to_owned(),
            Choice::Visit { queue } => format!("serving queue {queue}"),
            Choice::Job { queue } => format!("another job of queue {queue}"),
        };
        format!("just after the policy starts {what}")
    }
}

pub(crate) fn preceding_decisions(instance: &Instance, online: &Timeline) -> Vec<Option<Decision>> {
    let spans = &online.spans;
    let turns: Vec<usize> = (0..spans.len()).filter(|index| is_turn(spans, *index)).collect();
    let preceding = |release: &Rational| {
        let latest = spans.partition_point(|span| span.start < *release).checked_sub(1)?;
        just_begun(instance, spans, latest, release).or_else(|| {
            let turn = turns[turns.partition_point(|index| *index <= latest).checked_sub(1)?];
            let time = &spans[turn].start;
            let choice = choice(instance, spans, turn, time);
            let margin = instance.setup.of(spans[turn].queue) * Rational::new(1, PARTS_OF_A_SETUP);
            (release - time <= margin).then(|| Decision { time: time.clone(), choice })
        })
    };
    instance.jobs.iter().map(|batch| preceding(&batch.release)).collect()
}

/// Whether the span begins a setup or a visit.
fn is_turn(spans: &[Span], index: usize) -> bool {
    let serves = |span: &Span| matches!(span.activity, Activity::Service { .. });
    let span = &spans[index];
    !serves(span)
        || spans[..index].last().is_none_or(|last| !serves(last) || last.queue != span.queue)
}

/// The start of the single setup or job under way at `release`, if little of it has passed.
fn just_begun(
    instance: &Instance,
    spans: &[Span],
    index: usize,
    release: &Rational,
) -> Option<Decision> {
    let span = &spans[index];
    let length = match span.activity {
        Activity::Service { batch, .. } => &instance.jobs[batch].processing,
        Activity::Setup => instance.setup.of(span.queue),
        // A span does not tell which queues a tour has passed.
        Activity::Tour => instance.setup.equal()?,
    };
    if *release >= span.end || length.is_zero() {
        return None;
    }
    let finished = ((release - &span.start) / length).ceil() - Rational::ONE;
    let time = &span.start + finished * length;
    (release - &time <= length * Rational::new(1, PARTS_OF_AN_ACTION))
        .then(|| Decision { choice: choice(instance, spans, index, &time), time })
}

fn choice(instance: &Instance, spans: &[Span], index: usize, time: &Rational) -> Choice {
    let Span { start, end, queue, activity } = &spans[index];
    let queue = *queue;
    match activity {
        Activity::Tour if time + instance.setup.of(queue) < *end => Choice::SetupOnTour,
        Activity::Setup | Activity::Tour => Choice::Setup { queue },
        Activity::Service { .. } if time == start && is_turn(spans, index) => {
            Choice::Visit { queue }
        }
        Activity::Service { .. } => Choice::Job { queue },
    }
}
