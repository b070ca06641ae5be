//! Each policy as rules that do not depend on how jobs are stored, for the prover of families.
//!
//! A formula policy's rules are the programs that its server runs. A built-in one is stated in the
//! same language, and the prover's property tests compare that with its server.

use std::collections::BTreeMap;

use super::catalogue::Kind;
use super::held::Held;
use super::one_machine::OneMachine;
use super::polling::{Order, Polling, Routing, Service};
use super::spec::PolicySpec;
use super::visit::Rules;
use crate::formula::{Program, Role, Variable, compile};
use crate::number::Rational;

/// What a policy does.
#[derive(Debug, Clone)]
pub enum Rulebook {
    /// A job policy.
    Jobs(JobRules),
    /// A job policy for which a job is released when `srpt` completes it.
    AfterSrpt(JobRules),
    /// A polling policy.
    Visits(Box<VisitRules>),
    /// `doubling` or `penalised`.
    Phases(PhaseRules),
}

/// The formulas of a job policy.
#[derive(Debug, Clone)]
pub struct JobRules {
    /// The eligible job with the least goes first.
    pub priority: Program,
    /// The time before which a job is not eligible.
    pub hold: Option<Program>,
    /// The time before which the server idles rather than take the job that it has picked.
    pub not_before: Option<Program>,
}

impl JobRules {
    /// The priority, and then the others that are given.
    pub fn programs(&self) -> impl Iterator<Item = &Program> {
        std::iter::once(&self.priority).chain(&self.hold).chain(&self.not_before)
    }
}

/// The formulas of a polling policy, and the keys that no formula can state.
#[derive(Debug, Clone)]
pub struct VisitRules {
    /// As those of a visit policy.
    pub formulas: Rules<Program>,
    /// How the next queue is found.
    pub tour: Tour,
    /// Whether each job that is served adds `p_max` to the time until which a visit lingers.
    pub lingers_per_job: bool,
}

/// How a polling policy finds its next queue.
#[derive(Debug, Clone, PartialEq)]
pub enum Tour {
    /// By the formula `route`.
    Route,
    /// By a scan of a table.
    Table {
        /// The cycle of queues, if it is not `1-2-…-k`.
        table: Option<Vec<usize>>,
        /// Whether it passes empty queues without setting up.
        skip_empty: bool,
    },
    /// By a draw from this seed.
    Random(u64),
}

/// A policy that works in phases.
#[derive(Debug, Clone)]
pub struct PhaseRules {
    /// The start of the first phase, in units of τ.
    pub first: Rational,
    /// Each next starts at this times the last, less `lag` times τ.
    pub base: Rational,
    /// See `base`.
    pub lag: Rational,
    /// What a phase serves.
    pub plan: Plan,
    /// What it is if τ = 0.
    pub without_setups: JobRules,
}

/// What a phase serves.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Plan {
    /// That of `doubling`.
    LargestSet,
    /// That of `penalised`.
    LeastPenalty {
        /// Whether its clock is the slow one, whose base is ρ.
        is_slow: bool,
    },
}

impl PolicySpec {
    /// `None` for a policy that the prover cannot run, such as the user's own code.
    #[doc(hidden)]
    pub fn rulebook(&self) -> Option<Rulebook> {
        Some(match self.kind() {
            Kind::Program(_) => return None,
            Kind::Formula(formula) => Rulebook::Jobs(formula.rules()),
            Kind::Held(held) => Rulebook::Jobs(held.rules()),
            Kind::OneMachine(which) => {
                let priority = if *which == OneMachine::Plain { "0" } else { "p + tau * switch" };
                let priority = stated(Role::Priority, priority);
                Rulebook::AfterSrpt(JobRules { priority, hold: None, not_before: None })
            }
            Kind::Polling(polling) => Rulebook::Visits(Box::new(polling.rules())),
            Kind::Visits(visits) => Rulebook::Visits(Box::new(VisitRules {
                formulas: visits.rules().clone(),
                tour: Tour::Route,
                lingers_per_job: false,
            })),
            Kind::Doubling(doubling) => Rulebook::Phases(doubling.rules()),
            Kind::Penalised(penalised) => Rulebook::Phases(penalised.rules()),
        })
    }

    /// Whether its formulas have a variable or key that came with weights, which a file's format must show.
    #[doc(hidden)]
    pub fn needs_weighted_format(&self) -> bool {
        matches!(self.kind(), Kind::Formula(formula) if formula.rules().not_before.is_some())
            || self.has_formula(Program::reads_weights)
    }

    /// Whether a formula may act differently when all weights are multiplied alike.
    #[doc(hidden)]
    pub fn reads_weight_scale(&self) -> bool {
        self.has_formula(|program| program.reads_weight_scale)
    }

    fn has_formula(&self, test: fn(&Program) -> bool) -> bool {
        match self.kind() {
            Kind::Formula(formula) => formula.rules().programs().any(test),
            Kind::Visits(visits) => visits.rules().iter().any(test),
            _ => false,
        }
    }

    /// Whether it surely does the same if queues that get no job are added or taken away, and the
    /// others keep their order.
    #[doc(hidden)]
    pub fn ignores_unused_queues(&self) -> bool {
        use Variable::{At, Cycle, Distance, Now, Queue, Queues};
        let is_blind = |program: &Program| {
            [At, Distance, Queue, Queues].into_iter().all(|variable| !program.reads(variable))
        };
        match self.rulebook() {
            None => false,
            Some(Rulebook::Phases(_)) => true,
            Some(Rulebook::Jobs(rules) | Rulebook::AfterSrpt(rules)) => {
                rules.programs().all(is_blind)
            }
            Some(Rulebook::Visits(rules)) => {
                let route = &rules.formulas.route;
                // The nearest queue in cyclic order is the same with or without empty ones between.
                let is_cyclic = route.sole_input() == Some(Distance);
                // Under another gate, visits may serve nothing, and how many may do so depends on k.
                let is_plain = |gate: &Program| matches!(gate.sole_input(), Some(Now | Cycle));
                !matches!(rules.tour, Tour::Table { .. })
                    && rules.formulas.gate.iter().all(is_plain)
                    && (is_cyclic || is_blind(route))
                    && rules.formulas.iter().skip(1).all(is_blind)
            }
        }
    }
}

fn stated(role: Role, formula: &str) -> Program {
    stated_with(role, formula, Rational::ZERO)
}

/// The formula may read `key`.
fn stated_with(role: Role, formula: &str, key: Rational) -> Program {
    compile(formula, role, "a built-in policy", &BTreeMap::from([("key".to_owned(), key)]))
        .expect("each built-in formula compiles")
}

impl Held {
    pub(super) fn rules(&self) -> JobRules {
        let shifted = "if(tau <= p_min, p + tau - 2 * p_min, (p - p_min) * p_min / tau)";
        JobRules {
            priority: stated(Role::Priority, if *self == Self::Fcfs { "0" } else { "p" }),
            not_before: None,
            hold: match self {
                Self::Fcfs | Self::Spt => None,
                Self::ShiftedSpt => Some(stated(Role::JobHold, shifted)),
                Self::DelayedSpt { alpha } => {
                    Some(stated_with(Role::JobHold, "key * p", alpha.exact().clone()))
                }
            },
        }
    }
}

impl Polling {
    fn rules(&self) -> VisitRules {
        let route = match self.routing {
            Routing::Cyclic | Routing::Random => "distance",
            Routing::LongestQueue => "-waiting",
            Routing::ShortestJob => "shortest",
            Routing::SmallestMax => "longest",
            Routing::SmallestMean => "work / waiting",
            Routing::LeastWork => "work",
            Routing::MostWork => "-work",
            Routing::OldestJob => "oldest",
        };
        let order = match self.order {
            Order::Fcfs => None,
            Order::Spt => Some("p"),
            Order::Lpt => Some("-p"),
        };
        let limit = match self.service {
            Service::Limited(limit) => Some(stated_with(Role::Limit, "key", limit.into())),
            _ => None,
        };
        let formulas = Rules {
            route: stated(Role::Route, route),
            hold: None,
            order: order.map(|order| stated(Role::Order, order)),
            gate: (self.service == Service::Gated).then(|| stated(Role::Gate, "now")),
            limit,
            deadline: None,
            linger: self.linger.then(|| stated(Role::Linger, "now")),
        };
        let tour = match (self.routing, &self.table, self.skip_empty) {
            (Routing::Random, ..) => Tour::Random(self.seed),
            (_, None, true) => Tour::Route,
            (_, table, skip_empty) => Tour::Table { table: table.clone(), skip_empty },
        };
        VisitRules { formulas, tour, lingers_per_job: self.linger }
    }
}
