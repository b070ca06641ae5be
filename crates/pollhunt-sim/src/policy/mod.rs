//! The built-in policies, formula policies, and the user's own programs.

mod doubling;
mod formula;
pub(crate) mod held;
pub(crate) mod one_machine;
mod own_code;
pub(crate) mod penalised;
pub(crate) mod polling;
mod visit;

/// Hands the list of every [`group::Group`] to a macro. A new one takes a line here.
macro_rules! groups {
    ($user:ident) => {
        $user! {
            polling::Polling,
            held::Held,
            one_machine::OneMachine,
            doubling::Doubling,
            penalised::Penalised,
            formula::Formula,
            visit::Visits,
            own_code::Program,
        }
    };
}

mod catalogue;
mod compiler;
mod group;
mod keys;
mod label;
mod phases;
pub(crate) mod rulebook;
mod shipped;
mod spec;
mod waits;

pub use catalogue::{CATALOGUE, Kind};
pub(crate) use label::label;
pub use label::{remark_on, visible};
pub use shipped::{SHIPPED, Shipped};
pub use spec::PolicySpec;
pub use visit::Rules;
