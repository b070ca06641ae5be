//! The model and the class in words. Weights and setups by queue are told only where they matter.

use pollhunt_family::Parameter;
use pollhunt_sim::{Benchmark, Bound, Objective, PolicySpec, Rational, Scope};

use super::{Statement, built_in};

/// `bound` times the least of the numbers called `letter`, for math mode.
fn multiple_of_least(bound: &Rational, letter: char) -> String {
    match bound.to_integer() {
        Some(1) => format!("{{{letter}_{{\\min}}}}"),
        Some(_) => format!("{bound}{{{letter}_{{\\min}}}}"),
        None => format!("({bound}){{{letter}_{{\\min}}}}"),
    }
}

impl Statement<'_> {
    fn has_weights(&self) -> bool {
        let mut policies = self.policy.into_iter().chain(self.baseline.rival());
        self.states_weights
            || !self.class.omega.is_one()
            || self.open() == Some(Parameter::Omega)
            || policies.any(PolicySpec::needs_weighted_format)
    }

    pub(super) fn has_setups_by_queue(&self) -> bool {
        self.lists_setups || !self.class.sigma.is_one()
    }

    /// Such as `total weighted flow time`.
    pub(super) fn objective(&self) -> String {
        let weighted = if self.has_weights() { " weighted" } else { "" };
        format!("total{weighted} {} time", self.class.objective)
    }

    pub(super) fn model(&self) -> String {
        let (weight, each) = match self.has_weights() {
            true => (
                " It has a weight $w > 0$, which is 1 unless another is given.",
                ", each times its job's weight",
            ),
            false => ("", ""),
        };
        let (setup, known, tau) = match self.has_setups_by_queue() {
            true => (
                "a setup before its first job and whenever it changes queue, which takes the time \
                 $\\tau_q$ for queue $q$",
                "each $\\tau_q$",
                " In a policy's rules, $\\tau$ is the setup time of the queue in question.",
            ),
            false => (
                "the setup time $\\tau$ before its first job and whenever it changes queue",
                "$\\tau$",
                "",
            ),
        };
        let times = match self.class.objective {
            Objective::Completion => "completion times",
            Objective::Flow => "flow times, from release to completion",
        };
        let srpt = (self.baseline.benchmark() == Some(Benchmark::Srpt))
            .then(|| format!(" {}", built_in::SRPT));
        format!(
            "One server serves $k$ queues. A job joins its queue at its release $r$, and needs the \
             processing time $p$ without a break.{weight} The server needs {setup}. The cost of a \
             schedule is the sum of the {times}{each}. A policy learns of a job at its release, in \
             time for a decision at that instant. It knows $k$, {known}, and bounds ${{p_{{\\min}}}}$ \
             and ${{p_{{\\max}}}}$ on the processing times, which are here the least and greatest that \
             occur unless others are declared.{tau}{}",
            srpt.unwrap_or_default()
        )
    }

    /// What the class allows of sizes, weights and setups. A bound that is open is named, not given.
    pub(super) fn assumptions(&self) -> Vec<String> {
        let weights = self.has_weights().then(|| self.weights());
        [Some(self.sizes()), weights, Some(self.setups())].into_iter().flatten().collect()
    }

    fn sizes(&self) -> String {
        let (Scope { gamma, theta, .. }, open) = (self.class, self.open());
        let bounds_setup =
            open == Some(Parameter::Theta) || theta.finite().is_some_and(|theta| !theta.is_zero());
        match gamma.finite() {
            _ if open == Some(Parameter::Gamma) => {
                "processing times from ${p_{\\min}}$ to $\\gamma {p_{\\min}}$".to_owned()
            }
            None if bounds_setup => "processing times of at least ${p_{\\min}}$".to_owned(),
            None => "any processing times".to_owned(),
            Some(gamma) if *gamma == Rational::ONE => {
                "equal processing times ${p_{\\min}}$".to_owned()
            }
            Some(gamma) => {
                format!(
                    "processing times from ${{p_{{\\min}}}}$ to ${}$",
                    multiple_of_least(gamma, 'p')
                )
            }
        }
    }

    fn weights(&self) -> String {
        let up_to = |most: &str| format!("weights from ${{w_{{\\min}}}}$ to ${most}$");
        let weights = match &self.class.omega {
            _ if self.open() == Some(Parameter::Omega) => up_to("\\omega {w_{\\min}}"),
            omega if omega.is_one() => return "equal weights".to_owned(),
            Bound::Finite(omega) => up_to(&multiple_of_least(omega, 'w')),
            Bound::Infinite => "any weights".to_owned(),
        };
        weights
            + if self.class.weights.is_default() { "" } else { " that are equal within each queue" }
    }

    fn setups(&self) -> String {
        let most = match self.class.theta.finite() {
            _ if self.open() == Some(Parameter::Theta) => Some("\\theta {p_{\\min}}".to_owned()),
            Some(theta) if theta.is_zero() => return "no setup time".to_owned(),
            theta => theta.map(|theta| multiple_of_least(theta, 'p')),
        };
        if !self.has_setups_by_queue() {
            return most.map_or("any setup time".to_owned(), |most| {
                format!("a setup time $\\tau \\leq {most}$")
            });
        }
        let setups = most.map_or("any setup times".to_owned(), |most| {
            format!("setup times $\\tau_q \\leq {most}$")
        });
        match &self.class.sigma {
            Bound::Finite(sigma) => {
                format!("{setups} that differ by a factor of at most ${sigma}$")
            }
            Bound::Infinite => setups,
        }
    }

    /// What the proof takes for the setups, each of which is set for math mode.
    pub(super) fn setup_equation(&self, setups: &[String]) -> String {
        match setups {
            [only] if self.has_setups_by_queue() => {
                format!("the setup time $\\tau_q = {only}$ for every queue")
            }
            [only] => format!("the setup time $\\tau = {only}$"),
            _ => {
                let each = setups
                    .iter()
                    .zip(1..)
                    .map(|(time, queue)| format!("$\\tau_{{{queue}}} = {time}$"));
                format!("the setup times {}", each.collect::<Vec<_>>().join(", "))
            }
        }
    }
}
