//! How long a cell is searched.

use std::time::Duration;

/// The first of the two to be spent ends the work. `None` is no limit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Budget {
    pub time: Option<Duration>,
    pub evaluations: Option<u64>,
}

impl Budget {
    pub fn most_evaluations(&self) -> u64 {
        self.evaluations.unwrap_or(u64::MAX)
    }

    pub fn is_spent(&self, time: Duration, evaluations: u64) -> bool {
        self.time.is_some_and(|most| time >= most) || evaluations >= self.most_evaluations()
    }

    /// The key that ended a search of so many evaluations.
    pub fn key_spent(&self, evaluations: u64) -> &'static str {
        if self.time.is_none() || evaluations >= self.most_evaluations() {
            "evaluations"
        } else {
            "time"
        }
    }

    /// How much of it is spent, from 0 to 1.
    pub fn share(&self, time: Duration, evaluations: u64) -> f64 {
        let of_time = self.time.map_or(0.0, |most| time.as_secs_f64() / most.as_secs_f64());
        of_time.max(evaluations as f64 / self.most_evaluations() as f64).min(1.0)
    }
}
