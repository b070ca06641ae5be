//! Runs any policy on an instance. No particular policy appears here.

mod clock;
mod interface;
mod simulate;

pub(crate) use clock::too_many_steps;
pub use clock::{Engine, World};
pub use interface::{Action, Policy, Server, Until, View};
pub(crate) use simulate::{Keep, STEP_LIMIT, simulate_on_fractions};
pub use simulate::{
    Schedule, online_cost, online_cost_within, simulate, simulate_until, simulate_without_runs,
    trace,
};
