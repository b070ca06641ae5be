//! Exact simulator, offline solver and certificates for polling systems: one server, several
//! queues, a setup time to change queue, and a weighted sum of completion times or flow times as the cost.
//!
//! The crate touches no file, thread or terminal.
//!
//! ```
//! use pollhunt_sim::{Benchmark, Effort, Instance, PolicySpec, simulate, solve};
//!
//! let instance = Instance::from_json(
//!     r#"{"queues": 1, "setup": 1, "jobs": [{"queue": 1, "release": 0, "processing": 1}]}"#,
//! )?;
//! let online = simulate(&instance, &"om".parse::<PolicySpec>()?)?;
//! let offline = solve(&instance, Benchmark::Opt, &Effort::default())?;
//! assert_eq!((online.cost / offline.cost).to_string(), "3/2");
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

// The floors, from the lowest. Each imports only from those before it, which a test checks.
pub mod limits;

mod by_keys;
mod error;
mod heap;
mod json;
mod watch;

mod number;

mod model;

mod formula;

mod engine;

mod policy;

mod solver;

mod certificate;

pub use certificate::{
    Baseline, Certificate, Checked, Offline, Online, Optimality, Rejection, Unchecked,
};
pub use engine::{Action, Policy, Schedule, Server, Until, View, simulate, trace};
pub use error::Error;
pub use formula::{Definition, Formulas, NamedFormulas, OwnCode, VisitDefinition};
pub use model::{
    Batch, Benchmark, Bound, Class, Event, Instance, Objective, Run, Scope, Setting, Setups,
    Weights,
};
pub use number::{Rational, Time};
pub use policy::PolicySpec;
pub use solver::{Effort, Solution, Standing, solve};
pub use watch::{Halt, Watch};

/// What the other pollhunt crates need. Not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::by_keys::{ByKeys, by_keys, each_by_keys};
    pub use crate::certificate::BaselineFile;
    pub use crate::engine::{
        Engine, World, online_cost, online_cost_within, simulate_until, simulate_without_runs,
    };
    pub use crate::error::{excerpt, unknown};
    pub use crate::formula::{
        Answer, Arithmetic, Binary, Code, Expression, Node, Player, Program, Variable,
        parse as parse_formula, pointing,
    };
    pub use crate::json::{cause as json_cause, check_format, pretty};
    pub use crate::model::{
        Srpt, order_cost, preemptive_wspt, srpt_cost, srpt_pieces, weighted_releases,
    };
    pub use crate::number::{
        Count, Factor, Fault, Moment, Real, TICK_LIMIT, deserialize_count, deserialize_result,
        json_text,
    };
    pub use crate::policy::held::Held;
    pub use crate::policy::one_machine::OneMachine;
    pub use crate::policy::penalised::Penalised;
    pub use crate::policy::polling::{Order, Polling, Routing, Service, draw_below};
    pub use crate::policy::rulebook::{JobRules, PhaseRules, Plan, Rulebook, Tour, VisitRules};
    pub use crate::policy::{CATALOGUE, Kind, Rules, SHIPPED, Shipped, remark_on, visible};
}
