//! The verdict on a proof.

use std::sync::Mutex;

use pollhunt_proof::{Failure, Proof, Watcher};
use pollhunt_sim::internal::remark_on;
use pollhunt_sim::{Bound, Policy};

use super::{FileVerdict, Verdict};
use crate::Runner;

/// Says why a check takes long, once for each row that is derived again.
struct Deriving<'a> {
    runner: &'a Runner<'a>,
    name: &'a str,
    announced: Mutex<usize>,
}

impl Watcher for Deriving<'_> {
    fn should_stop(&self) -> bool {
        self.runner.is_stopped()
    }

    fn progress(&self, jobs: usize, _: u64, _: &Bound) {
        if self.announced.lock().is_ok_and(|mut last| std::mem::replace(&mut *last, jobs) != jobs) {
            self.runner.observer.note(&format!(
                "{}: deriving the row for {jobs} jobs again, which takes as long as proving it did",
                self.name
            ));
        }
    }
}

impl Runner<'_> {
    pub(super) fn judge_proof(&self, name: &str, proof: &Proof) -> FileVerdict {
        let policy = &proof.problem.policy;
        self.warn_of(name, [Some(policy), None]);
        match proof.verify(&Deriving { runner: self, name, announced: Mutex::default() }) {
            Err(Failure::Stopped) => FileVerdict::new(name, Verdict::NotChecked, Failure::Stopped),
            Err(why) => FileVerdict::new(name, Verdict::Invalid, why),
            Ok(()) => {
                let (highest, jobs) = (proof.highest_ratio(), proof.rows.len());
                let plural = if jobs == 1 { "" } else { "s" };
                let reason =
                    format!("a proof: the worst case for up to {jobs} job{plural} is {highest}");
                FileVerdict {
                    ratio: highest.finite().cloned(),
                    remark: remark_on([policy]),
                    formula: policy.formulas().map(|_| policy.label()),
                    ..FileVerdict::new(name, Verdict::Valid, reason)
                }
            }
        }
    }
}
