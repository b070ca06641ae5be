//! The simulator, the solver and the certificates. One binary compiles each policy once.

mod common;
mod doubling;
mod floors;
mod forecast;
mod formulas;
mod golden;
mod penalised;
mod policy_properties;
mod second_checker;
mod solver;
mod visits;
