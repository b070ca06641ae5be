//! What a figure or a proposition needs of a family beyond its file.

use std::collections::BTreeSet;

use pollhunt_sim::{
    Certificate, Checked, Effort, Error, Instance, PolicySpec, Rational, Run, Time,
};

use crate::family::Family;
use crate::member::Member;

#[doc(hidden)]
impl Family {
    /// The queues that get jobs, if the others make no difference to either schedule.
    fn queues_that_matter(&self) -> Option<BTreeSet<usize>> {
        // Listed setups go by the queues' numbers, which must then stay.
        let is_open = self.construction.setup.equal().is_some()
            && self.policies().all(PolicySpec::ignores_unused_queues);
        is_open.then(|| self.construction.entries().map(|(_, entry)| entry.queue).collect())
    }

    /// The number of those queues.
    pub fn fewest_queues(&self) -> Option<usize> {
        self.queues_that_matter().map(|queues| queues.len())
    }

    /// The same family with those queues numbered from 1. It has the same schedules.
    pub fn with_unused_queues_last(&self) -> Self {
        let mut family = self.clone();
        if let Some(queues) = self.queues_that_matter() {
            let entries =
                family.construction.groups.iter_mut().flat_map(|group| &mut group.entries);
            entries.for_each(|entry| entry.queue = queues.range(..=entry.queue).count());
        }
        family
    }

    /// The certificate of a member whose offline schedule is the family's order, even if a better
    /// one is easy to find.
    pub fn as_stated(&self, member: &Member) -> Result<Checked, Error> {
        let mut certificate =
            Certificate::from(self.certify(member.n, &Effort::default().work(0))?);
        if self.follows_order() {
            let (runs, completions) = self.order.runs(member)?;
            certificate.offline.runs = runs;
            certificate.offline.cost =
                completions - self.class.objective.discount(&member.instance);
            certificate.offline.optimal = false;
            certificate.ratio = &certificate.online.cost / &certificate.offline.cost;
            certificate.ratio_decimal = None;
        }
        Checked::fresh(certificate, &self.policy)
    }
}

/// When the last of `runs` ends.
pub fn end_of(instance: &Instance, runs: &[Run]) -> Option<Rational> {
    runs.last().map(|run| &run.start + instance.jobs[run.batch].processing.times(run.count))
}
