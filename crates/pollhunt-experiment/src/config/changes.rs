//! Whether two experiments are the same enough to resume or to merge.

use std::collections::HashSet;

use anyhow::{Result, bail, ensure};
use pollhunt_report::shell_quote;
use pollhunt_sim::PolicySpec;

use super::keys::{Key, Role, with_roles};
use super::values::without_repeats;
use crate::{Experiment, duration};

impl Experiment {
    /// Accepts only a larger budget and more cells.
    pub(crate) fn check_extends(&self, earlier: &Self) -> Result<()> {
        self.check_keeps_cells(earlier)?;
        self.check_same_definitions(earlier)?;
        self.check_settings(earlier, &[Role::Setting, Role::Path])?;
        let (now, before) = (self.budget, earlier.budget);
        check_not_smaller("time", now.time, before.time, duration::format)?;
        check_not_smaller("evaluations", now.evaluations, before.evaluations, |count| {
            count.to_string()
        })
    }

    /// Repeated runs of one experiment may differ in their seeds, islands and budgets.
    pub(crate) fn check_same_question(&self, other: &Self) -> Result<()> {
        if let Some((Key { name, .. }, value)) = self.lacks(other).or_else(|| other.lacks(self)) {
            bail!("`{name}` has {value} in one and not in the other");
        }
        self.check_same_definitions(other)?;
        self.check_settings(other, &[Role::Setting])
    }

    /// The values of an axis, the same however they are spelt.
    fn identities(&self, axis: &Key) -> Vec<String> {
        match self.policies_of(axis.name) {
            Some(policies) => policies.iter().map(PolicySpec::canonical).collect(),
            None => (axis.show)(self),
        }
    }

    /// An axis, and a value on it that only `other` has.
    fn lacks(&self, other: &Self) -> Option<(&'static Key, String)> {
        with_roles(&[Role::Axis]).find_map(|axis| {
            let own: HashSet<String> = self.identities(axis).into_iter().collect();
            Some((axis, other.identities(axis).into_iter().find(|value| !own.contains(value))?))
        })
    }

    /// Refuses to drop a cell, and gives the flags that would keep it.
    pub(crate) fn check_keeps_cells(&self, earlier: &Self) -> Result<()> {
        let Some((Key { name, .. }, value)) = self.lacks(earlier) else { return Ok(()) };
        ensure!(
            self.rivals.is_empty() == earlier.rivals.is_empty(),
            "`{name}` had {value}, and one grid cannot have both benchmarks and rivals"
        );
        let flags = with_roles(&[Role::Axis]).filter_map(|axis| {
            let own = self.identities(axis);
            let all =
                without_repeats([earlier.identities(axis), own.clone()].concat(), String::clone);
            let flag = |values: &String| format!("--{} {}", axis.flag(), shell_quote(values));
            let lists = if axis.names_policies() { all.clone() } else { vec![all.join(",")] };
            (all.len() > own.len()).then(|| lists.iter().map(flag).collect::<Vec<_>>().join(" "))
        });
        let flags = flags.collect::<Vec<_>>().join(" ");
        bail!(
            "`{name}` had {value}, which is now left out. To extend the grid instead, pass {flags}"
        )
    }

    fn check_same_definitions(&self, earlier: &Self) -> Result<()> {
        for (name, definition) in &earlier.formulas {
            ensure!(
                self.formulas.get(name) == Some(definition),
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
