//! Rechecks a certificate on fractions, trusting nothing in it.

use super::{Certificate, Online};
use crate::engine::{Keep, Policy, simulate_on_fractions};
use crate::model::{Benchmark, Instance, Run, feasible_cost, joined, srpt_cost_on_fractions};
use crate::number::Rational;
use crate::policy::PolicySpec;
use crate::solver::{Effort, solve};

/// How far `ratio_decimal` may be from the ratio, relatively. Four decimals pass.
const DECIMAL_TOLERANCE: f64 = 1e-4;

/// Why a certificate is wrong.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Rejection(String);

/// What is known of the offline cost in a certificate whose ratio holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Optimality {
    /// The offline cost is the least possible, so the ratio is the instance's true one.
    Proved,
    /// The certificate does not say that it is.
    NotClaimed,
    /// The certificate says that it is, and the effort given neither proved nor refuted that.
    Unconfirmed,
}

fn reject(reason: impl ToString) -> Rejection {
    Rejection(reason.to_string())
}

fn same(key: &str, stated: &Rational, computed: &Rational) -> Result<(), Rejection> {
    if stated == computed {
        return Ok(());
    }
    Err(reject(format!("{key} is stated as {stated}, but is {computed}")))
}

impl Certificate {
    /// Rechecks the class, both schedules, both costs and the ratio. `effort` limits only the
    /// recheck of `offline.optimal`.
    pub fn verify(&self, policy: &impl Policy, effort: &Effort) -> Result<Optimality, Rejection> {
        self.verify_class()?;
        policy.check_scope(&self.class).map_err(reject)?;
        self.verify_rerun(policy, ("policy", "online"), &self.online.cost, &self.online.runs)?;
        self.verify_offline(self.baseline.rival())?;
        self.verify_ratio()?;
        self.verify_optimality(effort)
    }

    /// All of [`Self::verify`] but optimality, and that code which is not at hand makes its schedule.
    pub(super) fn verify_without_code(&self, policy: Option<&PolicySpec>) -> Result<(), Rejection> {
        let is_at_hand = |policy: &&PolicySpec| policy.check_is_supplied().is_ok();
        let Online { cost, runs } = &self.online;
        self.verify_class()?;
        match policy.filter(is_at_hand) {
            Some(policy) => self.verify_rerun(policy, ("policy", "online"), cost, runs)?,
            None => same("online.cost", cost, &self.cost_of("online", runs)?)?,
        }
        self.verify_offline(self.baseline.rival().filter(is_at_hand))?;
        self.verify_ratio()
    }

    fn verify_class(&self) -> Result<(), Rejection> {
        self.instance.validate().map_err(|error| reject(error.at("instance")))?;
        self.class.validate().and_then(|()| self.class.admits(&self.instance)).map_err(reject)?;
        self.baseline.check_scope(&self.class).map_err(reject)
    }

    /// The cost of a schedule with this weighted sum of `completions`.
    fn cost(&self, completions: Rational) -> Rational {
        completions - self.class.objective.discount(&self.instance)
    }

    fn verify_ratio(&self) -> Result<(), Rejection> {
        if self.offline.cost.is_zero() {
            return Err(reject(self.baseline.has_no_ratio()));
        }
        same("ratio", &self.ratio, &(&self.online.cost / &self.offline.cost))?;
        let exact = self.ratio.to_f64_down();
        let is_off = |decimal: &f64| (decimal - exact).abs() > DECIMAL_TOLERANCE * exact;
        if let Some(decimal) = self.ratio_decimal.filter(is_off) {
            return Err(reject(format!("ratio_decimal is stated as {decimal}, but is {exact}")));
        }
        Ok(())
    }

    /// Whether `policy` makes the schedule that the file has as `side`. Messages call it `who`.
    fn verify_rerun(
        &self,
        policy: &impl Policy,
        (who, side): (&str, &str),
        cost: &Rational,
        runs: &[Run],
    ) -> Result<(), Rejection> {
        let rerun = simulate_on_fractions(&self.instance, policy, Keep::Runs)
            .map_err(|error| reject(error.at(format!("rerunning the {who}"))))?;
        same(&format!("{side}.cost"), cost, &self.cost(rerun.cost))?;
        self.cost_of(side, runs)?;
        let stated = joined(&self.instance, runs.to_vec());
        match stated.iter().zip(&rerun.runs).find(|(stated, actual)| stated != actual) {
            None => Ok(()),
            Some((stated, actual)) => Err(reject(format!(
                "{side}.runs has {}, where the {who} serves {}",
                describe(stated),
                describe(actual)
            ))),
        }
    }

    /// A rival's schedule need only be feasible, unless it is given to `rerun`.
    fn verify_offline(&self, rerun: Option<&PolicySpec>) -> Result<(), Rejection> {
        let offline = &self.offline;
        if self.baseline.rival().is_some() && offline.optimal {
            return Err(reject("a rival's schedule cannot claim to be optimal"));
        }
        if let Some(rival) = rerun {
            return self.verify_rerun(rival, ("rival", "offline"), &offline.cost, &offline.runs);
        }
        let cost = match self.baseline.benchmark() {
            None | Some(Benchmark::Opt) => self.cost_of("offline", &offline.runs)?,
            Some(Benchmark::Srpt) => {
                if !offline.runs.is_empty() {
                    let without_setups =
                        Instance { setup: Rational::ZERO.into(), ..self.instance.clone() };
                    let cost = feasible_cost(&without_setups, &offline.runs)
                        .map_err(|why| reject(format!("offline.{why}")))?;
                    same("offline.cost", &offline.cost, &self.cost(cost))?;
                }
                self.cost(srpt_cost_on_fractions(&self.instance))
            }
        };
        same("offline.cost", &offline.cost, &cost)
    }

    fn cost_of(&self, side: &str, runs: &[Run]) -> Result<Rational, Rejection> {
        feasible_cost(&self.instance, runs)
            .map(|cost| self.cost(cost))
            .map_err(|why| reject(format!("{side}.{why}")))
    }

    fn verify_optimality(&self, effort: &Effort) -> Result<Optimality, Rejection> {
        if self.baseline == Benchmark::Srpt.into() {
            return Ok(Optimality::Proved);
        }
        if !self.offline.optimal {
            return Ok(Optimality::NotClaimed);
        }
        let effort = effort.clone().starting_from(&self.offline.runs);
        let best = solve(&self.instance, Benchmark::Opt, &effort).map_err(reject)?;
        let least = self.cost(best.cost);
        if least < self.offline.cost {
            return Err(reject(format!(
                "offline.optimal is claimed for the cost {}, but a schedule of cost {least} exists",
                self.offline.cost
            )));
        }
        Ok(if best.optimal { Optimality::Proved } else { Optimality::Unconfirmed })
    }
}

fn describe(run: &Run) -> String {
    format!("{} of batch {} from {}", run.count, run.batch, run.start)
}
