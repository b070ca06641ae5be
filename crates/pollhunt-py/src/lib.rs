//! `pollhunt._core`, which the Python in `python/pollhunt` wraps. Inputs and results cross as the
//! text of pollhunt's files, so both sides of the boundary stay thin.

mod commands;
mod means;
mod numbers;
mod policy;
mod source;
mod task;

use pyo3::prelude::*;

#[pymodule]
mod _core {
    use std::ffi::OsString;

    use pollhunt_experiment::internal::KEYS;
    use pollhunt_sim::Benchmark;
    use pollhunt_sim::internal::{CATALOGUE, SHIPPED};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::policy::{Batch, Serve, Setup, View, Wait};
    #[pymodule_export]
    use crate::task::{Failure, Task};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `pollhunt` command, and returns its exit status.
    #[pyfunction]
    fn run_command(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| pollhunt::run(arguments))
    }

    /// The names that mean a policy or a benchmark with no definition.
    #[pyfunction]
    fn taken_names() -> Vec<String> {
        let built_in = CATALOGUE.iter().map(|entry| entry.name);
        let policies = built_in.chain(SHIPPED.iter().map(|shipped| shipped.name)).map(Into::into);
        policies.chain([Benchmark::Opt, Benchmark::Srpt].map(|name| name.to_string())).collect()
    }

    /// What must be said beside a ratio of the policies with these names.
    #[pyfunction]
    fn remark_on(names: Vec<String>) -> Option<String> {
        pollhunt_sim::internal::remark_on(names)
    }

    /// The keys of a config.
    #[pyfunction]
    fn config_keys() -> Vec<&'static str> {
        KEYS.iter().map(|key| key.name).collect()
    }
}
