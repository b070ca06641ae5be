//! Families from files and from worst cases.

mod any_family;
mod closed_forms;
mod common;
mod curves;
mod inference;
