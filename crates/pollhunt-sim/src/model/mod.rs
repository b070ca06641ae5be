//! The polling system: instances, their classes and their schedules. No policy appears here.

mod class;
mod instance;
mod schedule;
mod scope;
mod setting;
mod setups;
mod srpt;
mod ticks;
mod wspt;

pub use class::{Benchmark, Bound, Class};
pub use instance::{Batch, Instance};
pub(crate) use instance::{arrival_order, common_denominator, weight_denominator};
pub use schedule::{Event, Run, order_cost, weighted_releases};
pub(crate) use schedule::{feasible_cost, joined};
pub use scope::{Objective, Scope, Weights};
pub use setting::Setting;
pub use setups::Setups;
pub(crate) use srpt::srpt_cost_on_fractions;
pub use srpt::{Srpt, srpt_cost, srpt_pieces};
pub(crate) use ticks::Ticked;
pub use wspt::preemptive_wspt;
