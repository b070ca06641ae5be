//! The verdict on a proof.

use std::sync::atomic::{AtomicUsize, Ordering};

use pollhunt_proof::{Failure, Proof, Watcher};
use pollhunt_sim::Policy;

use super::{FileVerdict, Verdict};
use crate::Runner;

impl Runner<'_> {
    pub(super) fn judge_proof(&self, name: &str, proof: &Proof) -> FileVerdict {
        let policy = &proof.problem.policy;
        self.warn_of(name, [Some(policy), None]);
        let announced = AtomicUsize::new(0);
        let announce = |(jobs, _, _)| {
            if announced.swap(jobs, Ordering::Relaxed) != jobs {
                self.observer.note(&format!(
                    "{name}: deriving the row for {jobs} jobs again, which takes as long as proving it did"
                ));
            }
        };
        match proof.verify(Watcher { halt: &|| self.is_stopped(), tell: Some(&announce) }) {
            Err(Failure::Stopped) => FileVerdict::new(name, Verdict::NotChecked, Failure::Stopped),
            Err(why) => FileVerdict::new(name, Verdict::Invalid, why),
            Ok(()) => {
                let (highest, jobs) = (proof.highest_ratio(), proof.rows.len());
                let plural = if jobs == 1 { "" } else { "s" };
                let reason =
                    format!("a proof: the worst case for up to {jobs} job{plural} is {highest}");
                FileVerdict {
                    ratio: highest.finite().cloned(),
                    remark: super::verdict::remark(&proof.problem.class, [policy]),
                    formula: policy.formulas().map(|_| policy.label()),
                    ..FileVerdict::new(name, Verdict::Valid, reason)
                }
            }
        }
    }
}
