//! What a server does over time, setups included, rebuilt from a certificate.

use pollhunt_sim::internal::srpt_pieces;
use pollhunt_sim::{
    Batch, Benchmark, Certificate, Event, Instance, PolicySpec, Rational, Run, Time, trace,
};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Activity {
    Setup,
    /// Several setups in a row through empty queues; the span's queue is the last of them.
    Tour,
    /// `count` jobs complete in the span. A preempted piece completes none.
    Service {
        batch: usize,
        count: u64,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Span {
    pub start: Rational,
    pub end: Rational,
    pub queue: usize,
    pub activity: Activity,
}

impl Span {
    /// The batch that it serves, if it is service.
    pub fn batch(&self) -> Option<usize> {
        match self.activity {
            Activity::Service { batch, .. } => Some(batch),
            Activity::Setup | Activity::Tour => None,
        }
    }

    pub fn completions(&self) -> u64 {
        match self.activity {
            Activity::Service { count, .. } => count,
            Activity::Setup | Activity::Tour => 0,
        }
    }
}

/// Spans in time order. The server idles between them. Setups that take no time are left out.
#[derive(Debug, Default)]
pub(crate) struct Timeline {
    pub spans: Vec<Span>,
    /// The policy could not be replayed, so each setup is put right before the run that needs it.
    pub setups_are_guessed: bool,
}

enum SetUp {
    Early,
    Late,
}

impl Timeline {
    pub fn online(certificate: &Certificate) -> Self {
        let policy = certificate.policy_spec().ok();
        Self::of_policy(&certificate.instance, policy.as_ref(), &certificate.online.runs)
    }

    fn of_policy(instance: &Instance, policy: Option<&PolicySpec>, runs: &[Run]) -> Self {
        match policy.and_then(|policy| replayed(instance, policy, runs)) {
            Some(spans) => Self { spans, setups_are_guessed: false },
            None => Self {
                spans: with_setups(instance, runs, SetUp::Late),
                setups_are_guessed: !instance.setup.longest().is_zero(),
            },
        }
    }

    pub fn offline(certificate: &Certificate) -> Self {
        let instance = &certificate.instance;
        if let Some(rival) = certificate.baseline.rival() {
            return Self::of_policy(instance, Some(rival), &certificate.offline.runs);
        }
        let piece = |(batch, start, end, count): (usize, _, _, _)| Span {
            start,
            end,
            queue: instance.jobs[batch].queue,
            activity: Activity::Service { batch, count },
        };
        let spans = match certificate.baseline.benchmark().unwrap_or_default() {
            Benchmark::Opt => with_setups(instance, &certificate.offline.runs, SetUp::Early),
            Benchmark::Srpt if instance.validate().is_err() => Vec::new(),
            Benchmark::Srpt => srpt_pieces(instance).into_iter().map(piece).collect(),
        };
        Self { spans, setups_are_guessed: false }
    }

    /// The jobs that are completed in a row: their batch, the first completion and their number.
    pub fn completions<'a>(
        &self,
        instance: &'a Instance,
    ) -> impl Iterator<Item = (&'a Batch, Rational, u64)> {
        // For each batch, the work done on a job that was preempted.
        let mut begun = vec![Rational::ZERO; instance.jobs.len()];
        self.spans.iter().filter_map(move |span| {
            let Activity::Service { batch, count } = span.activity else { return None };
            let size = &instance.jobs[batch].processing;
            let origin = &span.start - &begun[batch];
            begun[batch] = &span.end - &origin - size.times(count);
            (count > 0).then(|| (&instance.jobs[batch], origin + size, count))
        })
    }

    pub fn end(&self) -> Option<&Rational> {
        self.spans.last().map(|span| &span.end)
    }
}

/// `None` for a run of a batch that does not exist, which an unverified certificate may hold.
fn service(instance: &Instance, Run { batch, start, count }: &Run) -> Option<Span> {
    let jobs = instance.jobs.get(*batch)?;
    Some(Span {
        start: start.clone(),
        end: start + jobs.processing.times(*count),
        queue: jobs.queue,
        activity: Activity::Service { batch: *batch, count: *count },
    })
}

/// The policy's own moves, if it makes the `stated` runs.
fn replayed(instance: &Instance, policy: &PolicySpec, stated: &[Run]) -> Option<Vec<Span>> {
    let (mut spans, mut runs) = (Vec::new(), Vec::<Run>::new());
    let mut last_end = Rational::ZERO;
    for event in trace(instance, policy).ok()? {
        let (start, end, queue) = match event {
            Event::Setup { start, queue } => {
                (start.clone(), start + instance.setup.of(queue), queue)
            }
            Event::Tour { start, end, queue } => (start, end, queue),
            Event::Run(run) => {
                let span = service(instance, &run)?;
                match runs.last_mut() {
                    Some(last) if last.batch == run.batch && last_end == run.start => {
                        last.count += run.count;
                    }
                    _ => runs.push(run),
                }
                last_end = span.end.clone();
                spans.push(span);
                continue;
            }
            _ => return None,
        };
        if start < end {
            let is_single = &end - &start == *instance.setup.of(queue);
            let activity = if is_single { Activity::Setup } else { Activity::Tour };
            spans.push(Span { start, end, queue, activity });
        }
    }
    (runs == stated).then_some(spans)
}

fn with_setups(instance: &Instance, runs: &[Run], when: SetUp) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for run in runs.iter().filter_map(|run| service(instance, run)) {
        let (last, setup) = (spans.last(), instance.setup.of(run.queue));
        if !setup.is_zero() && last.is_none_or(|last| last.queue != run.queue) {
            let start = match when {
                SetUp::Early => last.map_or(Rational::ZERO, |last| last.end.clone()),
                SetUp::Late => &run.start - setup,
            };
            let end = &start + setup;
            spans.push(Span { start, end, queue: run.queue, activity: Activity::Setup });
        }
        spans.push(run);
    }
    spans
}
