//! Whether two experiments are the same enough to resume or to merge.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use pollhunt_sim::PolicySpec;

use super::Experiment;
use crate::duration;

impl Experiment {
    /// Accepts only a larger budget and more cells.
    pub fn check_extends(&self, earlier: &Self) -> Result<()> {
        self.check_covers(earlier)?;
        self.check_settings(earlier, &[])?;
        let (now, before) = (self.budget, earlier.budget);
        check_not_smaller("time", now.time, before.time, duration::format)?;
        check_not_smaller("evaluations", now.evaluations, before.evaluations, |count| {
            count.to_string()
        })
    }

    /// Repeated runs of one experiment may differ in their seeds, islands and budgets.
    pub fn check_same_question(&self, other: &Self) -> Result<()> {
        self.check_covers(other)?;
        other.check_covers(self)?;
        self.check_settings(other, &["seed", "islands"])
    }

    fn identities(&self) -> [(&'static str, Vec<String>); 5] {
        let mut axes = self.axes();
        axes[0].1 = self.policies.iter().map(PolicySpec::canonical).collect();
        axes
    }

    fn check_covers(&self, earlier: &Self) -> Result<()> {
        for ((key, now), (_, before)) in self.identities().into_iter().zip(earlier.identities()) {
            let now: HashSet<String> = now.into_iter().collect();
            if let Some(missing) = before.iter().find(|value| !now.contains(*value)) {
                bail!("`{key}` has {missing} in one and not in the other");
            }
        }
        for (name, definition) in &earlier.definitions {
            ensure!(
                self.definitions.get(name) == Some(definition),
                "`policies.{name}` is defined differently"
            );
        }
        Ok(())
    }

    fn check_settings(&self, earlier: &Self, free: &[&str]) -> Result<()> {
        for ((key, now), (_, before)) in self.all_settings().into_iter().zip(earlier.all_settings())
        {
            let [now, before] = [now, before].map(|value| value.unwrap_or("not given".into()));
            ensure!(now == before || free.contains(&key), "`{key}` was {before} and is now {now}");
        }
        Ok(())
    }
}

fn check_not_smaller<T: PartialOrd>(
    key: &str,
    now: Option<T>,
    before: Option<T>,
    show: fn(T) -> String,
) -> Result<()> {
    match (now, before) {
        (Some(now), Some(before)) if now < before => {
            bail!("`{key}` was {} and is now {}; a budget may only grow", show(before), show(now))
        }
        (Some(now), None) => {
            bail!("`{key}` had no limit and is now {}; a budget may only grow", show(now))
        }
        _ => Ok(()),
    }
}
