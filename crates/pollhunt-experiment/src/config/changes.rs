//! Whether two experiments are the same enough to resume or to merge.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use pollhunt_sim::PolicySpec;

use super::keys::{Key, Role, with_roles};
use crate::{Experiment, duration};

impl Experiment {
    /// Accepts only a larger budget and more cells.
    pub(crate) fn check_extends(&self, earlier: &Self) -> Result<()> {
        self.check_covers(earlier)?;
        self.check_settings(earlier, &[Role::Setting, Role::Path])?;
        let (now, before) = (self.budget, earlier.budget);
        check_not_smaller("time", now.time, before.time, duration::format)?;
        check_not_smaller("evaluations", now.evaluations, before.evaluations, |count| {
            count.to_string()
        })
    }

    /// Repeated runs of one experiment may differ in their seeds, islands and budgets.
    pub(crate) fn check_same_question(&self, other: &Self) -> Result<()> {
        self.check_covers(other)?;
        other.check_covers(self)?;
        self.check_settings(other, &[Role::Setting])
    }

    /// The values of an axis, the same however they are spelt.
    fn identities(&self, axis: &Key) -> Vec<String> {
        match axis.name {
            "policy" => self.policies.iter().map(PolicySpec::canonical).collect(),
            _ => (axis.show)(self),
        }
    }

    fn check_covers(&self, earlier: &Self) -> Result<()> {
        for axis @ Key { name: key, .. } in with_roles(&[Role::Axis]) {
            let now: HashSet<String> = self.identities(axis).into_iter().collect();
            let before = earlier.identities(axis);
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

    fn check_settings(&self, earlier: &Self, roles: &[Role]) -> Result<()> {
        for Key { name, show, .. } in with_roles(roles) {
            let [now, before] =
                [self, earlier].map(|one| show(one).pop().unwrap_or("not given".into()));
            ensure!(now == before, "`{name}` was {before} and is now {now}");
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
