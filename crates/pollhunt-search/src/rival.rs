//! Runs the rival on a candidate whose releases the policy's simulation has fixed.

use pollhunt_sim::internal::Engine;
use pollhunt_sim::{Batch, Error, Policy, PolicySpec, Setting};

use crate::anchor::{Follow, Instant, Trace};
use crate::feed::{Feed, LookupMeter};

/// A server of any kind. One call for each simulation keeps the evaluator free of its type.
type Play<'a> = dyn FnMut(&mut Engine<i64>, &Setting<i64>, &mut Feed) -> Result<i128, Error> + 'a;

pub(crate) struct Rival<'a> {
    play: Box<Play<'a>>,
    jobs: Vec<Batch<i64>>,
    trace: Trace,
}

impl<'a> Rival<'a> {
    pub fn new(policy: &'a PolicySpec) -> Self {
        let mut server = policy.server();
        let play: Box<Play> =
            Box::new(move |engine, setting, feed| engine.run(setting, &mut server, feed));
        Self { play, jobs: Vec::new(), trace: Trace::default() }
    }

    /// Its cost on `batches`, and the batches that it looked at. `decisions` gets the times at which
    /// it decided, and its marks.
    pub fn cost(
        &mut self,
        (engine, meter): (&mut Engine<i64>, LookupMeter),
        setting: &Setting<i64>,
        batches: &[Batch<i64>],
        decisions: &mut Vec<Instant>,
    ) -> (Result<i128, Error>, u64) {
        self.jobs.clear();
        self.jobs.extend_from_slice(batches);
        let candidate = ((setting.setup, &setting.setups[..]), &mut self.jobs[..]);
        let mut feed = Feed::new(candidate, (&[], Follow::Nothing), &mut self.trace, meter);
        let outcome = ((self.play)(engine, setting, &mut feed), feed.meter.lookups);
        std::mem::swap(decisions, &mut self.trace.instants);
        decisions.extend(self.trace.marks.iter().map(|mark| Instant::at(mark.time, false)));
        outcome
    }
}
