//! A schedule is refused early only if it would be past the limit on runs.

use crate::common::{instances, seeded};
use pollhunt_sim::internal::{Engine, World};
use pollhunt_sim::{Batch, Error, Policy, PolicySpec, Rational, Setting};
use proptest::prelude::*;

/// Asks for a forecast after every decision, and keeps the highest total that one implies.
struct Doubter {
    /// The last to arrive first.
    arrivals: Vec<Batch>,
    runs: u64,
    serving: Option<usize>,
    foreseen: u64,
}

impl World<Rational> for Doubter {
    fn next_release(&self) -> Option<&Rational> {
        self.arrivals.last().map(|batch| &batch.release)
    }

    fn take(&mut self) -> Batch {
        self.arrivals.pop().unwrap()
    }

    fn is_spent(&self) -> bool {
        self.arrivals.is_empty()
    }

    fn forecast(&mut self, _: u64, runs_left: impl FnOnce() -> u64) -> Result<(), Error> {
        self.foreseen = self.foreseen.max(self.runs + runs_left());
        Ok(())
    }

    fn on_run(&mut self, id: usize, _: &Rational, _: &Rational, _: u64) -> Result<(), Error> {
        self.runs += u64::from(self.serving.replace(id) != Some(id));
        Ok(())
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn no_forecast_exceeds_the_runs_that_are_made(instance in instances(6, 300), limit in 1..4) {
        let table: Vec<String> = (1..=instance.queues).chain([1, 1]).map(|queue| queue.to_string()).collect();
        let table = format!("table={}", table.join("-"));
        for keys in ["order=spt", "skip_empty=false", &table, "routing=longest-queue", "routing=most-work"] {
            let policy: PolicySpec = format!("limited:limit={limit},{keys}").parse().unwrap();
            let mut arrivals = instance.jobs.clone();
            arrivals.sort_by(|a, b| b.release.cmp(&a.release));
            let mut world = Doubter { arrivals, runs: 0, serving: None, foreseen: 0 };
            let (setup, p_min, p_max) = (instance.setup.clone(), instance.p_min.clone(), instance.p_max.clone());
            let setting = Setting::of(instance.queues, setup, p_min, p_max);
            Engine::new(u64::MAX).run(&setting, &mut policy.server(), &mut world).unwrap();
            prop_assert!(world.foreseen <= world.runs, "{policy}: {} > {}", world.foreseen, world.runs);
        }
    }
}
